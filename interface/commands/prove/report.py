"""The report of ``prove``: the statement, and the argument for it or the point at which it fails."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, Any

import sympy

from minimaxlp.render.document import (
    Block,
    Document,
    Environment,
    Equations,
    Formula,
    Name,
    Paragraph,
    Span,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.symbolic.logic.arguments import MAX_CASES, ArguedCase, evaluated
from minimaxlp.symbolic.logic.prover import Claim, failing_comparison
from minimaxlp.symbolic.logic.squares import MAX_DEGREE

if TYPE_CHECKING:
    from minimaxlp.commands.audit.result import Finding
    from minimaxlp.commands.prove.result import Proof


_SHOW = Notation()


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


def _restated(claim: Claim, is_true: bool) -> list[Block]:
    names = sorted({s for node in (claim.statement, *claim.assumptions) for s in node.free_symbols}, key=str)
    given = prose(" with {}", series(_SHOW(evaluated(a)) for a in claim.assumptions)).spans if claim.assumptions else ()
    lead = "For all real {}{}," if is_true else "The claim is that for all real {}{},"
    opening = prose(lead, series(map(_SHOW, names)), given) if names else Paragraph("The claim is that")
    return [opening, Equations(_SHOW(evaluated(claim.statement)))]


def _sum(terms: Sequence[Any]) -> Formula:
    def bracketed(term: Any) -> Formula:
        return (
            _SHOW("(", term, ")")
            if len(terms) > 1 and (term.is_Add or term.could_extract_minus_sign())
            else _SHOW(term)
        )

    return separated(map(bracketed, terms), " + ") if terms else _SHOW(0)


def _identity(case: ArguedCase) -> Formula:
    if case.is_empty:
        return _SHOW(_sum(case.terms), " = ", case.gap)
    larger, smaller = case.goal.args if case.gap == case.goal.lhs - case.goal.rhs else case.goal.args[::-1]
    is_compound = smaller.is_Add or smaller.could_extract_minus_sign()
    difference = _SHOW(larger, *(() if smaller == 0 else (" - (", smaller, ")") if is_compound else (" - ", smaller)))
    total = _sum(case.terms)
    return _SHOW(difference, " = ", total) if total != difference or not case.terms else _SHOW(total, " >= 0")


def _argued(cases: Sequence[ArguedCase]) -> Iterator[Block]:
    if len(cases) > 1 and any(case.where for case in cases):
        yield Paragraph("We go by cases.")
    for _, alike in groupby(cases, key=lambda case: (case.where, case.goal)):
        case, *twin = alike
        where = series(map(_SHOW, case.where))
        if case.is_empty:
            yield prose("It cannot be that {}, since then", where)
        else:
            yield prose("If {}, then", where) if where else Paragraph("We have")
        yield Equations(*map(_identity, (case, *twin)))
        if twin and not case.is_empty:
            yield Paragraph("and as neither difference is negative, both are 0.")
        if case.is_empty:
            yield Paragraph("although no term is negative", " and one is positive." if case.gap == 0 else ".")
    if any(case.terms for case in cases if not case.is_empty):
        is_strict = any(case.goal.rel_op in ("<", ">") for case in cases if not case.is_empty)
        yield Paragraph(
            "Each term on the right is a product of squares and of factors that are known not to be negative",
            ", and for a strict inequality one of them is positive." if is_strict else ".",
        )


def _refutation(claim: Claim, counterexample: Mapping[str, Any], sides: Mapping[str, Any] | None) -> Iterator[Block]:
    symbols = {s.name: s for node in (claim.statement, *claim.assumptions) for s in node.free_symbols}
    point = {symbols[name]: sympy.S(value) for name, value in counterexample.items()}
    where = prose(" at {}", series(_SHOW(name, " = ", value) for name, value in point.items())).spans if point else ()
    comparison = failing_comparison(claim.statement, point)
    if sides is None or comparison is None:
        yield Paragraph("It fails", *where, ".")
        return
    yield Paragraph("It fails", *where, ". There the two sides are")
    lines = []
    for side, value in zip(evaluated(comparison).args, sides.values()):
        forms = dict.fromkeys((_SHOW(side), _SHOW(value) if side.is_Symbol else Notation.at(point)(side), _SHOW(value)))
        lines.append(separated(forms, " = "))
    yield Equations(*lines)


def explained(result: Proof) -> list[Block]:
    """The statement with its proof or its counterexample."""
    if result:
        undecided = (
            f"This was decided by z3. No identity that shows it was found within the limits: {MAX_CASES} cases, "
            f"degree {MAX_DEGREE}, and the time allowed."
        )
        steps = list(_argued(result.cases)) if result.cases else [Paragraph(undecided)]
        return [Environment("theorem", _restated(result.claim, is_true=True)), Environment("proof", steps)]
    blocks = _restated(result.claim, is_true=False)
    if result.counterexample is not None:
        blocks += _refutation(result.claim, result.counterexample, result.sides)
    return blocks + [Paragraph(f"Reason: {result.reason}.")] * bool(result.reason)


def proof(result: Proof) -> Document:
    blocks, title = explained(result), "The statement holds" if result else f"The statement is {result.verdict}"
    parts = {"theorem": blocks[:1], "proof": blocks[1:], "argument": blocks[1:]} if result else {}
    return Document(title, blocks, parts=parts)
