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


def _bases(result: Sweep) -> list[Block]:
    listed_bases = (result.bases or ())[:_MAX_BASES]
    common = set.intersection(*(set(share.basis) for share in listed_bases)) if len(listed_bases) > 1 else set()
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
    """The header, and then the line of each scenario."""
    chunks = result.lines()
    yield list(first := next(chunks))
    for chunk in chain([first], chunks):
        yield from map(list, zip(*(c[:most].tolist() if isinstance(c, np.ndarray) else c for c in chunk.values())))


def _first_scenarios(result: Sweep) -> list[Block]:
    names, *lines = islice(scenario_lines(result, _MAX_SCENARIOS), _MAX_SCENARIOS + 1)
    rows = [(number, *line) for number, line in enumerate(lines, 1)]
    header = ("scenario", *(Name(name) if ":" in name else name for name in names))
    hint = Hint(f"For all of them use {option('output', 'FILE.csv')} or the JSON format.")
    more = [Paragraph(f"These are the first {len(rows)}."), hint] * (result.count > len(rows))
    return [Heading("Scenarios"), Table(header, rows), *more]


def sweep(result: Sweep) -> Document:
    counts = [(status, count) for status, count in result.statuses.items() if count]
    blocks: list[Block] = [
        Table(
            (),
            [
                ("scenarios", result.count),
                *counts,
                *([("written to", Name(result.saved_as))] if result.saved_as else []),
            ],
        ),
        *(what_moves(result.box) if result.box else ()),
        Paragraph("The values are in floating point."),
        Table(("quantile", "objective"), list(result.quantiles.items())),
    ]
    blocks += _bases(result) if result.bases is not None else [] if result.saved_as else _first_scenarios(result)
    return Document(title("Sweep", result.model), blocks)


def _json_number(value: float) -> Any:
    return value if math.isfinite(value) else str(value)


def json_parts(result: Sweep) -> Iterator[str]:
    summary = {
        "count": result.count,
        "statuses": result.statuses,
        "warnings": result["warnings"],
        "bases": result.bases and [dict(b) for b in result.bases],
    }
    yield json.dumps(summary | {"quantiles": {k: _json_number(v) for k, v in result.quantiles.items()}})[:-1]
    lists: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "objective": ("objective", _json_number),
        "status": ("codes", STATUSES.__getitem__),
        "x": ("x", lambda values: dict(zip(result.model.column_names, map(_json_number, values)))),
        "prices": ("prices", lambda values: dict(zip(result.model.row_names, map(_json_number, values)))),
    }
    for key, (name, convert) in () if result.saved_as else lists.items():
        if getattr(next(iter(result.parts)), name) is not None:
            texts = (
                json.dumps(list(map(convert, chunk.tolist())))[1:-1] for chunk in result.chunks_of(name) if len(chunk)
            )
            yield f',\n "{key}": ['
            yield from (", " * bool(index) + text for index, text in enumerate(texts))
            yield "]"
    for name in () if result.saved_as else next(iter(result.labels), ()):
        texts_of = [text for part in result.labels for text in part[name]]
        yield f",\n {json.dumps('label:' + name)}: {json.dumps(texts_of)}"
    yield "}\n"
