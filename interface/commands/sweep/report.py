"""The report of ``sweep``."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxlp.base.errors import option
from minimaxlp.commands.common.boxes import what_moves
from minimaxlp.commands.solve.report import title
from minimaxlp.numeric.sweeps.outcomes import STATUSES
from minimaxlp.render.document import Block, Document, Heading, Hint, Name, Paragraph, Table, listed

if TYPE_CHECKING:
    from minimaxlp.commands.sweep.result import Sweep


_MAX_SCENARIOS = 50
_MAX_BASES = 10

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


def sweep(result: Sweep) -> Document:
    """Return the report: counts and quantiles, and then the bases of samples, or else the first scenarios."""
    summary: list[tuple[str, int | Name]] = [("scenarios", result.count)]
    summary += [(status, count) for status, count in result.statuses.items() if count]
    if result.saved_as:
        summary.append(("written to", Name(result.saved_as)))
    blocks: list[Block] = [
        Table((), summary),
        *(what_moves(result.box) if result.box else ()),
        Paragraph(HINDSIGHT),
        Paragraph("The values are in floating point."),
        Table(("quantile", "objective"), list(result.quantiles.items())),
    ]
    if result.bases is not None:
        blocks += _bases(result)
    elif not result.saved_as:
        blocks += _first_scenarios(result)
    return Document(title("Sweep", result.model), blocks)


def _json_number(value: float) -> float | str:
    """Return the value for JSON, which has no infinity or NaN: those become text."""
    return value if math.isfinite(value) else str(value)


def _json_lists(result: Sweep) -> Iterator[str]:
    """Yield the JSON members that have an entry for each scenario, each after a comma, and a chunk at a time."""
    # Each member has the field of ``Outcomes`` that it comes from, and the conversion of one scenario's entry.
    members: dict[str, tuple[str, Callable[[Any], object]]] = {
        "objective": ("objective", _json_number),
        "status": ("codes", STATUSES.__getitem__),
        "x": ("x", lambda values: dict(zip(result.model.column_names, map(_json_number, values)))),
        "prices": ("prices", lambda values: dict(zip(result.model.row_names, map(_json_number, values)))),
    }
    for key, (field, convert) in members.items():
        if getattr(next(iter(result.parts)), field) is None:
            continue
        yield f',\n "{key}": ['
        separator = ""
        for chunk in result.chunks_of(field):
            if len(chunk):
                yield separator + json.dumps(list(map(convert, chunk.tolist())))[1:-1]
                separator = ", "
        yield "]"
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
    }
    yield json.dumps(summary).removesuffix("}")
    if not result.saved_as:
        yield from _json_lists(result)
    yield "}\n"
