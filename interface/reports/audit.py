"""The report of ``audit``."""

from collections import Counter

from minimaxlp.render.document import Document, Name, Paragraph, Span, Table, listed
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.reports.prove import counterexample_spans, value_spans
from minimaxlp.results.audit import Audit, Finding


def _evidence(finding: Finding) -> tuple[Span, ...]:
    spans = counterexample_spans(finding)
    if finding.value is not None:
        spans = value_spans(finding.value)
        if finding.verdict != "holds":
            spans = ["claimed ", Name(finding.claimed), ", but it is ", *spans]
    return (*spans, *(["; " * bool(spans), finding.reason] if finding.reason else []))


def audit(result: Audit) -> Document:
    counts = Counter(finding.verdict for finding in result.claims)
    tally = listed([f"{verdict}: {counts[verdict]}" for verdict in ("holds", "refuted", "undecided")])
    rows = [(finding.name, finding.verdict, _evidence(finding) or "for all real values") for finding in result.claims]
    return Document(
        "Audit", [Table(("claim", "verdict", "evidence"), rows), Paragraph(f"Of {len(rows)} claim(s), ", *tally, ".")]
    )


def audit_sheets(result: Audit) -> Sheets:
    return {"claims": Sheet("claim", columns_of(dict(enumerate(result.claims))))}
