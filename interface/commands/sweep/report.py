"""The report of ``sweep``."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxlp.base.errors import option
from minimaxlp.commands.common.boxes import what_moves
from minimaxlp.commands.solve.report import title
from minimaxlp.numeric.sweeps.outcomes import STATUSES
from minimaxlp.render.document import Block, Cell, Document, Heading, Hint, Name, Paragraph, Table, listed

if TYPE_CHECKING:
    from minimaxlp.commands.sweep.judged import JudgedPlan
    from minimaxlp.commands.sweep.result import Sweep


_MAX_SCENARIOS = 50
_MAX_BASES = 10
_PLAN_DIGITS = 6

HINDSIGHT = (
    "A sweep decides with hindsight: each scenario is solved as if its data had been known beforehand. "
    "So in general no single plan attains these values."
)


def _bases(result: Sweep) -> list[Block]:
    """Return the table of the commonest optimal bases, without the variables that all of them share."""
    listed_bases = (result.bases or ())[:_MAX_BASES]
    common: set[str] = set()
    if len(listed_bases) > 1:
        common = set.intersection(*(set(share.basis) for share in listed_bases))
    rows = [
        (rank, share.share, tuple(listed([Name(n) for n in share.basis if n not in common], 6)))
        for rank, share in enumerate(listed_bases, 1)
    ]
    blocks: list[Block] = [
        Heading("Bases"),
        Table(("basis", "share", "variables not in all of these" if common else "variables"), rows),
    ]
    if rest := result.statuses["optimal"] - sum(share.count for share in listed_bases):
        blocks.append(Paragraph("Other bases have the share ", rest / result.count, "."))
    return blocks


def scenario_lines(result: Sweep, most: int | None = None) -> Iterator[list[Any]]:
    """Yield the header, and then the line of each scenario, or of at ``most`` so many in each chunk."""
    chunks = result.lines()
    first = next(chunks)
    yield list(first)
    for chunk in chain([first], chunks):
        columns = [column[:most].tolist() if isinstance(column, np.ndarray) else column for column in chunk.values()]
        yield from map(list, zip(*columns))


def _first_scenarios(result: Sweep) -> list[Block]:
    """Return the table of the first scenarios, and a hint on how to get the rest if there are more."""
    names, *lines = islice(scenario_lines(result, _MAX_SCENARIOS), _MAX_SCENARIOS + 1)
    rows = [(number, *line) for number, line in enumerate(lines, 1)]
    header = ("scenario", *(Name(name) if ":" in name else name for name in names))
    blocks: list[Block] = [Heading("Scenarios"), Table(header, rows)]
    if result.count > len(rows):
        blocks.append(Paragraph(f"These are the first {len(rows)}."))
        blocks.append(Hint(f"For all of them use {option('output', 'FILE.csv')} or the JSON format."))
    return blocks


def plan_lines(result: Sweep) -> list[list[Any]]:
    """Return the comparison of the plans as a header and a line each, after that of hindsight. None is no value."""
    tail = "0.05" if result.model.maximize else "0.95"
    header = ["plan", "carried out", "share", "mean", f"{float(tail):.0%} quantile", "worst", "mean regret"]
    lines: list[list[Any]] = [[*header, "mean shortfall"]]
    for plan in (result.hindsight(), *result.plans):
        figures = [plan.feasible, plan.feasible_share, plan.mean, plan.quantiles.get(tail), plan.worst]
        lines.append([plan.name, *figures, plan.mean_regret, None if plan.place is None else plan.mean_shortfall])
    return lines


def _plans(result: Sweep) -> list[Block]:
    """Return the table that puts the plans beside hindsight, and what a reader needs to compare them fairly."""
    header, *lines = plan_lines(result)
    rows: list[list[Cell]] = []
    for name, count, share, *figures in lines:
        carried_out = f"{count:,}" if share is None else f"{count:,} ({_percentage(share)})"
        rows.append([Name(name), carried_out, *map(_short, figures)])
    blocks: list[Block] = [Heading("Plans"), Table([*header[:2], *header[3:]], rows, of="plans")]
    notes = (
        "Hindsight solves each scenario as if its data had been known beforehand, so no plan does better. A plan holds "
        "its columns or follows its rules, and any other column is chosen anew for each scenario. Its regret is what "
        "it loses against hindsight."
    )
    blocks.append(Paragraph(notes))
    if failing := [plan.name for plan in result.plans if plan.feasible < result.count]:
        blocks.append(
            Paragraph(
                "The mean, the quantile, the worst value and the regret are only over the scenarios in which a plan "
                "can be carried out, so a plan that fails in the hard ones looks better than it is. The shortfall is "
                "the least total by which it misses the rows, and its mean is over all scenarios."
            )
        )
    if rigid := [Name(name) for name in failing if name in result.rigid_plans]:
        freeing = option("decided", "COLUMN=1")
        blocks.append(
            Hint("Every column is held in ", *listed(rigid), f". To free those that can wait, give {freeing}.")
        )
    return blocks


def _short(figure: float | None) -> Cell:
    """Return a figure with few digits, so that the plans' table stays in one piece. None is an empty cell."""
    if figure is None:
        return ""
    return round(figure, 0) if abs(figure) >= 10**_PLAN_DIGITS else float(f"{figure:.{_PLAN_DIGITS}g}")


def _percentage(share: float) -> str:
    """Return a share as a percentage, which is 0% or 100% only if it is exactly that."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def sweep(result: Sweep) -> Document:
    """Return the report: counts, and then the plans, or else quantiles and the bases or the first scenarios."""
    summary: list[tuple[str, float | Name]] = [("scenarios", result.count)]
    summary += [(status, count) for status, count in result.statuses.items() if count]
    if result.mean is not None and not result.plans:
        summary.append(("mean of the optima", result.mean))
    if result.saved_as:
        summary.append(("written to", Name(result.saved_as)))
    weighting = " The scenarios' probabilities weight all means, shares and quantiles." if result.is_weighted else ""
    rounding = f", and the table rounds them to {_PLAN_DIGITS} digits" if result.plans else ""
    remark = Paragraph(f"The values are in floating point{rounding}.{weighting}")
    blocks: list[Block] = [Table((), summary), *(what_moves(result.box) if result.box else ())]
    if result.plans:
        blocks += [*_plans(result), remark]
        if not result.saved_as:
            blocks.append(Hint(f"For a line for each scenario use {option('output', 'FILE.csv')} or the JSON format."))
        return Document(title("Sweep", result.model), blocks)
    blocks += [Paragraph(HINDSIGHT), remark, Table(("quantile", "objective"), list(result.quantiles.items()))]
    if result.bases is not None:
        blocks += _bases(result)
    elif not result.saved_as:
        blocks += _first_scenarios(result)
    return Document(title("Sweep", result.model), blocks)


def _json_number(value: float) -> float | str:
    """Return the value for JSON, which has no infinity or NaN: those become text."""
    return value if math.isfinite(value) else str(value)


def _json_figure(value: Any) -> Any:
    """Return a figure of a summary for JSON. One that does not exist is null, and so is NaN."""
    if isinstance(value, Mapping):
        return {key: _json_figure(entry) for key, entry in value.items()}
    if isinstance(value, float):
        return None if math.isnan(value) else _json_number(value)
    return value


def _json_list(key: str, chunks: Iterable[Any], convert: Callable[[Any], object]) -> Iterator[str]:
    """Yield a JSON member that has an entry for each scenario, after a comma, and a chunk at a time."""
    yield f',\n "{key}": ['
    separator = ""
    for chunk in chunks:
        if len(chunk):
            yield separator + json.dumps(list(map(convert, chunk.tolist())))[1:-1]
            separator = ", "
    yield "]"


def _json_plan(result: Sweep, plan: JudgedPlan) -> Iterator[str]:
    """Yield the JSON of a judged plan, with its lists unless the scenarios were written to a file."""
    lists = {"objective": plan.objective_in, "shortfall": plan.shortfall_in}
    yield json.dumps({key: _json_figure(plan[key]) for key in plan if key not in lists}).removesuffix("}")
    for key, values_in in () if result.saved_as else lists.items():
        yield from _json_list(key, map(values_in, result.computed_parts()), _json_figure)
    yield "}"


def _json_lists(result: Sweep) -> Iterator[str]:
    """Yield the JSON members that have an entry for each scenario, each after a comma, and a chunk at a time."""
    # Each member has the field of ``Outcomes`` that it comes from, and the conversion of one scenario's entry.
    members: dict[str, tuple[str, Callable[[Any], object]]] = {
        "objective": ("objective", _json_number),
        "status": ("codes", STATUSES.__getitem__),
        "probability": ("probabilities", float),
        "x": ("x", lambda values: dict(zip(result.model.column_names, map(_json_number, values)))),
        "prices": ("prices", lambda values: dict(zip(result.model.row_names, map(_json_number, values)))),
    }
    for key, (field, convert) in members.items():
        if getattr(next(iter(result.parts)), field) is not None:
            yield from _json_list(key, result.chunks_of(field), convert)
    for name in next(iter(result.labels), ()):
        texts = [text for part in result.labels for text in part[name]]
        yield f",\n {json.dumps('label:' + name)}: {json.dumps(texts)}"


def json_parts(result: Sweep) -> Iterator[str]:
    """Yield the result's JSON in pieces, so that millions of scenarios are never one text in memory.

    If the scenarios' answers were written to a file, only the summary is given.
    """
    summary = {
        "count": result.count,
        "statuses": result.statuses,
        "warnings": result["warnings"],
        "bases": result.bases and [dict(share) for share in result.bases],
        "quantiles": {level: _json_number(value) for level, value in result.quantiles.items()},
        "mean": _json_figure(result.mean),
    }
    yield json.dumps(summary).removesuffix("}")
    if not result.saved_as:
        yield from _json_lists(result)
    yield ',\n "plans": ['
    for place, plan in enumerate(result.plans):
        yield ",\n " if place else ""
        yield from _json_plan(result, plan)
    yield "]}\n"
