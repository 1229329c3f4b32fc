"""The tables of a plan that holds whatever happens, for workbooks, CSV and pandas."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.outputs.records import Values
from minimaxlp.render.sheets import Sheet, Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.plan.waiting.result import NoPlan, WaitingPlan

# A name with two indices is written ship[a,b], ship(a,b), ship_(a,_b) or ship_a_b.
_BRACKETED = re.compile(r"(\w+?)_?[\[(]'?([^,]+?)'?,[_ ]?'?([^,]+?)'?[\])]")
_UNDERSCORED = re.compile(r"(\w+)_([^\W_]+)_([^\W_]+)")
_LONGEST_TITLE = 31  # A workbook allows no longer name for a sheet.


def _grids(x: Values, taken: Collection[str]) -> dict[str, Sheet]:
    """Return a table for each family of columns with two indices, with the first down and the second across."""
    families: dict[str, dict[str, dict[str, Fraction]]] = {}
    for name, value in x.items():
        if match := _BRACKETED.fullmatch(name) or _UNDERSCORED.fullmatch(name):
            stem, down, across = match.groups()
            families.setdefault(stem, {}).setdefault(across, {})[down] = value
    grids: dict[str, Sheet] = {}
    titles = {title.casefold() for title in taken}
    for stem, columns in families.items():
        sheet = Sheet(stem, columns)
        title = (f"{stem} table" if stem.casefold() in titles else stem)[:_LONGEST_TITLE]
        if len(columns) > 1 and len(sheet.labels) > 1 and title.casefold() not in titles:
            titles.add(title.casefold())
            grids[title] = sheet
    return grids


def plan_sheets(result: WaitingPlan) -> Sheets:
    """Return the columns with their stages and bands, the rules, the data, and the columns with two indices."""
    data = result.problem.staged.data
    rules: dict[str, Values] = {"value at the model's data": {name: result.x[name] for name in result.rules}}
    for datum in data:
        if rates := {name: rule[datum.name] for name, rule in result.rules.items() if datum.name in rule}:
            rules[str(datum.name)] = rates
    of_columns = {"x": result.x, "decided": result.decided, "lowest": result.lowest, "highest": result.highest}
    of_data: dict[str, Mapping[str, object]] = {
        "in_model": {datum.name: datum.own for datum in data},
        "lower": {datum.name: datum.value_at(-datum.below) for datum in data},
        "upper": {datum.name: datum.value_at(datum.above) for datum in data},
        "known": {datum.name: datum.known for datum in data},
        "worst": result.worst_data,
    }
    sheets = {
        "columns": Sheet("column", of_columns, "x"),
        "rules": Sheet("column", rules),
        "data": Sheet("datum", of_data),
    }
    return sheets | _grids(result.x, [*sheets, "summary", "rows", "history"])


def no_plan_sheets(result: NoPlan) -> Sheets:
    """Return each limit of the conflict, with its multiplier and the value of each datum that is off there."""
    columns: dict[str, dict[str, object]] = {"side": {}, "multiplier": {}}
    for limit in result.conflict_limits:
        label = f"{limit.side}({limit.column})" if limit.row is None else limit.row
        if label in columns["side"]:
            label = f"{label}, {limit.side}"
        columns["side"][label] = limit.side
        columns["multiplier"][label] = limit.multiplier
        for name, value in (limit.data or {}).items():
            columns.setdefault(f"at {name}", {})[label] = value
    return {"rows": Sheet("limit", columns)}
