"""The report of ``audit``."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from minimaxlp.commands.prove.report import counterexample_spans, explained, value_spans
from minimaxlp.render.document import Block, Document, Heading, Name, Paragraph, Span, Table, listed, prose
from minimaxlp.render.sheets import Sheet, Sheets, columns_of

if TYPE_CHECKING:
    from minimaxlp.commands.audit.result import Audit, Finding


def _evidence(finding: Finding) -> tuple[Span, ...]:
    """Return what backs a verdict: the true value or a counterexample, and then any reason."""
    spans = counterexample_spans(finding)
    if finding.value is not None:
        spans = value_spans(finding.value)
        if finding.verdict != "holds":
            spans = ["claimed ", Name(finding.claimed), ", but it is ", *spans]
    if not finding.reason:
        return tuple(spans)
    return (*spans, "; ", finding.reason) if spans else (finding.reason,)


def audit(result: Audit) -> Document:
    """Return the report: a line for each claim, a tally, and the argument for each statement that was decided."""
    counts = Counter(finding.verdict for finding in result.claims)
    tally = listed([f"{verdict}: {counts[verdict]}" for verdict in ("holds", "refuted", "undecided")])
    rows = [(finding.name, finding.verdict, _evidence(finding) or "for all real values") for finding in result.claims]
    blocks: list[Block] = [
        Table(("claim", "verdict", "evidence"), rows, of="claims"),
        Paragraph(f"Of {len(rows)} claim(s), ", *tally, "."),
    ]
    arguments: list[Block] = []
    for finding in result.claims:
        if finding.proof is not None and finding.verdict != "undecided":
            arguments += [
                prose(f'The claim "{{}}" {"holds" if finding.proof else "is refuted"}.', finding.name),
                *explained(finding.proof),
            ]
    if arguments:
        blocks += [Heading("The statements"), *arguments]
    return Document("Audit", blocks, parts={"argument": arguments})


def audit_sheets(result: Audit) -> Sheets:
    """Return the findings as a sheet, without the arguments, which do not fit a cell."""
    columns = columns_of(dict(enumerate(result.claims)))
    return {"claims": Sheet("claim", {key: column for key, column in columns.items() if key != "argument"})}
