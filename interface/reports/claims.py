"""The reports of ``audit`` and ``prove``."""

from collections import Counter
from fractions import Fraction
from typing import Any

from minimaxlp.render.document import Block, Document, Name, Paragraph, Span, Table, listed
from minimaxlp.render.sheets import Sheet, Sheets, columns_of
from minimaxlp.results.claims import Audit, Finding, Proof


def _value(value: Any) -> list[Span]:
    if isinstance(value, tuple):
        return ["[", *[span for item in value for span in (", ", *_value(item))][1:], "]"]
    return [
        value if isinstance(value, Fraction | float) else Name(str(value).lower() if isinstance(value, bool) else value)
    ]


def _counterexample(outcome: Finding | Proof) -> list[Span]:
    if outcome.counterexample is None:
        return []
    point = [
        span for name, value in outcome.counterexample.items() for span in (", ", Name(name), " = ", *_value(value))
    ]
    spans: list[Span] = ["fails", " at " * bool(point), *point[1:]]
    if outcome.sides:
        spans += [": left ", *_value(outcome.sides["left"]), ", right ", *_value(outcome.sides["right"])]
    return spans


def _evidence(finding: Finding) -> tuple[Span, ...]:
    spans = _counterexample(finding)
    if finding.value is not None:
        spans = _value(finding.value)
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


def proof(result: Proof) -> Document:
    blocks: list[Block] = [Paragraph("It ", *spans, ".")] if (spans := _counterexample(result)) else []
    blocks += [Paragraph(f"Reason: {result.reason}.")] if result.reason else []
    return Document("The statement holds" if result else f"The statement is {result.verdict}", blocks)


def audit_sheets(result: Audit) -> Sheets:
    return {"claims": Sheet("claim", columns_of(dict(enumerate(result.claims))))}
