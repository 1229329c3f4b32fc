"""The report of ``prove``."""

from fractions import Fraction
from typing import Any

from minimaxlp.render.document import Block, Document, Name, Paragraph, Span
from minimaxlp.results.audit import Finding
from minimaxlp.results.prove import Proof


def value_spans(value: Any) -> list[Span]:
    if isinstance(value, tuple):
        return ["[", *[span for item in value for span in (", ", *value_spans(item))][1:], "]"]
    return [
        value if isinstance(value, Fraction | float) else Name(str(value).lower() if isinstance(value, bool) else value)
    ]


def counterexample_spans(outcome: Finding | Proof) -> list[Span]:
    if outcome.counterexample is None:
        return []
    point = [
        span
        for name, value in outcome.counterexample.items()
        for span in (", ", Name(name), " = ", *value_spans(value))
    ]
    spans: list[Span] = ["fails", " at " * bool(point), *point[1:]]
    if outcome.sides:
        spans += [": left ", *value_spans(outcome.sides["left"]), ", right ", *value_spans(outcome.sides["right"])]
    return spans


def proof(result: Proof) -> Document:
    blocks: list[Block] = [Paragraph("It ", *spans, ".")] if (spans := counterexample_spans(result)) else []
    blocks += [Paragraph(f"Reason: {result.reason}.")] if result.reason else []
    return Document("The statement holds" if result else f"The statement is {result.verdict}", blocks)
