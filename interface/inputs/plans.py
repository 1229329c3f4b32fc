"""The plans that a sweep judges: from a table, from saved JSON, from a result or a mapping, or the model's own optimum.

A plan gives values to some columns. One that waits for the data also has *rules*: for each column that waits, its rate
by each datum, which is a right-hand side or a parameter. That column is then its value plus each rate times the
datum's distance from its *origin*, which is the number that the model had when the plan was made.
"""

import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, unknown_name, warn
from minimaxlp.base.files import FilePath
from minimaxlp.base.labels import is_frame, is_series
from minimaxlp.inputs.amounts import named_entries, number
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.points import read_point
from minimaxlp.inputs.scenario_model import ScenarioModel
from minimaxlp.inputs.tables import NumberStyle, find_header, holds_no_data, one_line_each, sheets_of, split
from minimaxlp.inputs.workbooks import TableText, frame_text
from minimaxlp.lp.bounds import SIDES, BoundName, nameable_bounds
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.entries import expression_entries
from minimaxlp.lp.expressions import Entry, parameter, total
from minimaxlp.lp.model import Model, general_of, values_of
from minimaxlp.lp.rationals import decimal_text

NOMINAL = "nominal"

_VALUE_HEADINGS = ("value", "x")  # Our own tables of columns have the second.
_AS_A_TABLE = "to judge its values all the same, give them as a table with the headings column and value"


class GivenPlan(NamedTuple):
    """A plan with its ``name`` in reports. ``values`` and ``rules`` go by the indices of the columns."""

    name: str
    values: Mapping[int, Fraction]
    rules: Mapping[int, Mapping[str, Fraction]] = {}
    origins: Mapping[str, Fraction] = {}


def _from_pairs(model: Model, pairs: Iterable[tuple[str, str, Any]]) -> dict[int, Fraction]:
    """Return the values of a table or a mapping. Each pair of a name and a value comes after the words for its place.

    A plan that gives every column may have been copied from a report, so it is read as a point that may be rounded.
    """
    finder = Finder("column", model.column_names, is_lenient=True)
    values: dict[int, Fraction] = {}
    written = {}
    for place, name, value in pairs:
        try:
            for j in finder(name):
                if j in values:
                    raise InputError(f"column {quoted(finder.names[j])} is listed twice; keep one")
                values[j] = number(f"the value of column {quoted(name)}", value, signed=True)
                written[finder.names[j]] = value
        except InputError as error:
            raise InputError(f"{place}{error}") from None
    if not values:
        raise InputError("the plan names no column; give at least one")
    return dict(enumerate(read_point(written, model))) if len(values) == len(model.columns) else values


def _value_place(headings: list[str]) -> int | None:
    folded = [heading.casefold() for heading in headings]
    return next((folded.index(heading) for heading in _VALUE_HEADINGS if heading in folded), None)


def _is_header(headings: list[str]) -> bool:
    return "column" in map(str.casefold, headings) and _value_place(headings) is not None


def _table_pairs(tables: Iterable[TableText]) -> list[tuple[str, str, str]]:
    """Return the lines of the first table that has the headings of a plan, as ``_from_pairs`` takes them."""
    for table in tables:
        lines = enumerate(one_line_each(table.lines), 1)
        header, _ = find_header(lines, _is_header)
        if header is None:
            continue
        table.announce()
        name_place = [heading.casefold() for heading in header.names].index("column")
        value_place = _value_place(header.names) or 0
        records = []
        style = NumberStyle(header.delimiter)
        for line, text in lines:
            cells = split(text, header.delimiter)
            if len(cells) > len(header.names):
                raise InputError(f"line {line}: {quoted(cells[-1])} has no heading; write decimals with a point")
            if not holds_no_data(cells, header.names):
                cells += [""] * len(header.names)
                style.learn(cells[value_place])
                records.append((f"line {line}: ", cells[name_place], cells[value_place]))
        pairs = []
        for place, name, value in records:
            try:
                if not value:
                    raise InputError(f"column {quoted(name)} has no value; give one, or remove the line to free it")
                pairs.append((place, name, style.plain(value)))
            except InputError as error:
                raise InputError(f"{place}{error}") from None
        return pairs
    raise InputError(
        "a plan is a table with the headings column and value, or the JSON of solve, plan or regret; this is neither"
    )


def _check_names(kind: str, found: Collection[str], needed: Iterable[str], allowed: Collection[str]) -> None:
    """Refuse a saved answer unless its rows or its columns are those of the model."""
    if unknown := [name for name in found if name not in allowed]:
        fault = f"it has the {kind} {some_quoted(unknown)}, which this model lacks"
    elif missing := [name for name in needed if name not in found]:
        fault = f"it lacks the {kind} {some_quoted(missing)}"
    else:
        return
    raise InputError(f"the plan belongs to another model: {fault}; give the model that it was made for")


def _check_activities(model: Model, values: Mapping[int, Fraction], saved: Mapping[str, Any]) -> None:
    """Refuse a saved answer whose rows have other left-hand sides at its x than this model's have.

    Right-hand sides, costs and parameters are what scenarios change, so a plan may well have been made for others.
    """
    here = activities(model, [values[j] for j in range(len(model.columns))])
    general = general_of(model)
    with_parameters = {place.row for place, _ in expression_entries(general)} if general else set()
    for i, name in enumerate(model.row_names):
        if i not in with_parameters and name in saved:
            activity = number(f"the activity of row {quoted(name)}", saved[name], signed=True)
            if activity != here[i]:
                raise InputError(
                    f"the plan belongs to another model: there its row {quoted(name)} comes to "
                    f"{decimal_text(activity)}, and here to {decimal_text(here[i])}; {_AS_A_TABLE}"
                )


def _mapping_in(answer: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Return a field of a saved answer that gives something by name. One that is absent is empty."""
    field = answer.get(key)
    if field is not None and not isinstance(field, Mapping):
        raise InputError(f"its field {quoted(key)} does not go by name; give the JSON of solve, plan or regret")
    return field or {}


def _from_answer(model: Model, name: str, answer: Mapping[str, Any]) -> GivenPlan:
    """Return the plan in the fields of a result of ``solve``, ``plan`` or ``regret``, or in its JSON."""
    status = answer.get("status")
    if "box" in answer and "named" in answer:
        raise InputError("this is a certificate, which has columns of its own; give the JSON that plan -o saves")
    if status in ("infeasible", "unbounded"):
        raise InputError(f"this answer holds no plan, as it is {status}; give one that has an optimum")
    x = _mapping_in(answer, "x")
    if not x:
        raise InputError("this answer holds no plan, as it has no x; give the answer of solve, plan or regret")
    columns = {column: j for j, column in enumerate(model.column_names)}
    _check_names("column", x, columns, columns)
    data = {*model.row_names, *nameable_bounds(model), *model.parameters}
    data.update(row.twin for row in model.row_names if isinstance(row, BoundName))
    saved = _mapping_in(answer, "activity")
    if saved:
        _check_names("row", saved, (row for row in model.row_names if not isinstance(row, BoundName)), data)
    values = {j: number(f"the value of column {quoted(key)}", x[key], signed=True) for key, j in columns.items()}
    if saved and not answer.get("worst_matrix"):
        _check_activities(model, values, saved)
    rules = {}
    saved_rules = _mapping_in(answer, "rules")
    _check_names("column", saved_rules, (), columns)
    for column in saved_rules:
        rates = _mapping_in(saved_rules, column)
        _check_names("row or parameter", rates, (), data)
        what = f"a rate of column {quoted(column)}"
        rules[columns[column]] = {datum: number(what, rate, signed=True) for datum, rate in rates.items()}
    own_data = _mapping_in(answer, "own_data")
    origins = {datum: number(f"the value of {quoted(datum)}", own_data[datum], signed=True) for datum in own_data}
    return GivenPlan(name, values, rules, origins)


def _from_file(model: Model, name: str, path: FilePath) -> GivenPlan:
    """Return the plan in a file, whose content tells whether it is JSON or a table."""
    tables = sheets_of(path)
    first = next(tables, TableText(name, iter(())))
    lines = list(first.lines)
    text = "\n".join(lines)
    if not text.lstrip().startswith("{"):
        return GivenPlan(name, _from_pairs(model, _table_pairs(chain([first._replace(lines=iter(lines))], tables))))
    try:
        answer = json.loads(text, parse_float=str, parse_int=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is damaged ({error}); save it again") from None
    return _from_answer(model, name, answer) if _is_answer(model, answer) else _from_mapping(model, name, answer)


def _is_answer(model: Model, given: Mapping[str, Any]) -> bool:
    """Return whether a mapping holds the fields of a result, and not the values of columns."""
    has_status = "status" in given and "status" not in model.column_names
    return has_status or any(isinstance(value, Mapping | list) for value in given.values())


def _from_mapping(model: Model, name: str, given: Any) -> GivenPlan:
    entries = named_entries("the plan", given, model.column_names)
    if entries is None:
        raise InputError("a Series needs the names of columns as its index")
    return GivenPlan(name, _from_pairs(model, (("", column, value) for column, value in entries)))


def _plan_of(model: Model, name: str, given: Any, nominal: Callable[[], Mapping[int, Fraction]]) -> GivenPlan:
    """Return one plan, from whatever form it has."""
    if isinstance(given, str) and given == NOMINAL:
        return GivenPlan(name, nominal())
    if isinstance(given, str | os.PathLike):
        return _from_file(model, name, given)
    if is_frame(given):
        return GivenPlan(name, _from_pairs(model, _table_pairs([frame_text(given)])))
    if is_series(given) or (isinstance(given, Mapping) and not _is_answer(model, given)):
        return _from_mapping(model, name, given)
    if hasattr(given, "keys"):
        wanted = {"status", "x", "rules", "own_data", "activity", "worst_matrix"}.intersection(given.keys())
        return _from_answer(model, name, {key: given[key] for key in wanted})
    raise InputError(f"a plan is a file, a result, a mapping by column or {NOMINAL!r}, and not {type(given).__name__}")


def read_plans(model: Model, given: Any, nominal: Callable[[], Mapping[int, Fraction]]) -> list[GivenPlan]:
    """Return one plan or a list of them, each with a name of its own. ``nominal`` gives the model's own optimum."""
    sources = list(given) if isinstance(given, list | tuple) else [given]
    paths = [os.fspath(source) if isinstance(source, str | os.PathLike) else "" for source in sources]
    names = [os.path.basename(path) for path in paths]
    plans = []
    for position, (source, path, name) in enumerate(zip(sources, paths, names), 1):
        if names.count(name) > 1:
            name = path if paths.count(path) == 1 else ""
        name = name or f"plan {position}"
        try:
            plans.append(_plan_of(model, name, source, nominal))
        except InputError as error:
            # The readers of files name the file themselves.
            start = f"{path or name}{', ' if str(error).startswith('line ') else ': '}"
            raise InputError(str(error) if path and str(error).startswith(path) else f"{start}{error}") from None
    return plans


def _datum_in(model: Model, moving: ScenarioModel, datum: str) -> tuple[Entry, Fraction]:
    """Return a row's right-hand side, a bound or a parameter as a scenario has it, and the model's own number."""
    row = Finder("row", model.row_names).exactly(datum)
    if row is not None:
        return moving.general.rows[row].rhs, model.rows[row].rhs
    if datum in model.parameters:
        value = values_of(model)[datum]
        return parameter(datum) if datum in moving.own else value, value
    if datum not in (bounds := nameable_bounds(model)):
        raise unknown_name("row or parameter", datum, [*model.row_names, *model.parameters])
    j, is_upper = bounds[datum]
    now, own = (getattr(each.columns[j], SIDES[is_upper]) for each in (moving.general, model))
    if own is None:
        raise InputError(f"the plan belongs to another model: its rules go by {quoted(datum)}, which is infinite here")
    return now, own


def held_values(model: Model, moving: ScenarioModel, plan: GivenPlan, waiting: Collection[int]) -> dict[int, Entry]:
    """Return the value of each column that the plan holds, as an expression in the scenarios' columns.

    A plan with rules follows those. Any other plan leaves the ``waiting`` columns to be chosen anew.
    """
    if not plan.rules:
        held = {j: value for j, value in plan.values.items() if j not in waiting}
        if not held:
            warn(f"{option('decided')} frees every column of {quoted(plan.name)}, so it does what hindsight does")
        return held
    data = dict.fromkeys(datum for rates in plan.rules.values() for datum in rates)
    entries = {datum: _datum_in(model, moving, datum) for datum in data}
    changes = {datum: now - plan.origins.get(datum, own) for datum, (now, own) in entries.items()}
    if data and all(now == own for now, own in entries.values()):
        warn(f"the rules of {quoted(plan.name)} go by {some_quoted(list(data))}, which the scenarios do not move")
    return {
        j: total([value, *(rate * changes[datum] for datum, rate in plan.rules.get(j, {}).items())])
        for j, value in plan.values.items()
    }
