"""The report of ``sweep``."""

from itertools import chain, islice
from typing import TYPE_CHECKING

from minimaxlp.render.document import Block, Document, Heading, Name, Paragraph, Table, listed
from minimaxlp.reports.solutions import title

if TYPE_CHECKING:
    from minimaxlp.api.sweeping import Sweep

_MAX_SCENARIOS = 50
_MAX_BASES = 10


def _bases(result: "Sweep") -> list[Block]:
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


def _first_scenarios(result: "Sweep") -> list[Block]:
    chunks = result._columns()
    first = next(chunks)
    lines = chain.from_iterable(
        zip(*(column[:_MAX_SCENARIOS].tolist() for column in chunk.values())) for chunk in chain([first], chunks)
    )
    rows = [(number, *line) for number, line in enumerate(islice(lines, _MAX_SCENARIOS), 1)]
    header = ("scenario", *(Name(name) if ":" in name else name for name in first))
    more = [Paragraph(f"These are the first {len(rows)}; -o FILE.csv or the JSON format gives all.")] * (
        result.count > len(rows)
    )
    return [Heading("Scenarios"), Table(header, rows), *more]


def sweep(result: "Sweep") -> Document:
    counts = [(status, count) for status, count in result.statuses.items() if count]
    blocks: list[Block] = [
        Table(
            (),
            [
                ("scenarios", result.count),
                *counts,
                *([("written to", Name(result._saved_as))] if result._saved_as else []),
            ],
        ),
        Paragraph("The values are in floating point."),
        Table(("quantile", "objective"), list(result.quantiles.items())),
    ]
    blocks += _bases(result) if result.bases is not None else [] if result._saved_as else _first_scenarios(result)
    return Document(title("Sweep", result._model), blocks)
