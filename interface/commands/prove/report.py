"""The report of ``prove``: the statement, and the argument for it or the point at which it fails."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, groupby
from typing import TYPE_CHECKING

import sympy

from minimaxlp.lp.rationals import decimal_text
from minimaxlp.render.document import (
    Block,
    Document,
    Environment,
    Equations,
    Formula,
    Name,
    Paragraph,
    Span,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.render.tex_math import tex_number
from minimaxlp.symbolic.logic.arguments import MAX_CASES, ArguedCase, evaluated
from minimaxlp.symbolic.logic.expansion import MAX_TERMS
from minimaxlp.symbolic.logic.prover import Claim
from minimaxlp.symbolic.logic.squares import MAX_DEGREE
from minimaxlp.symbolic.logic.user_symbols import replaced

if TYPE_CHECKING:
    from minimaxlp.commands.audit.result import Finding
    from minimaxlp.commands.prove.result import Proof


_SHOW = Notation()


def _with_commas(items: Iterable[list[Span]]) -> list[Span]:
    return [span for item in items for span in (", ", *item)][1:]


def value_spans(value: object) -> list[Span]:
    """Return a value as running text: a number, a word, or a tuple of those in brackets."""
    if isinstance(value, tuple):
        return ["[", *_with_commas(map(value_spans, value)), "]"]
    if isinstance(value, Fraction | float):
        return [value]
    return [Name(str(value).lower() if isinstance(value, bool) else value)]


def counterexample_spans(outcome: Finding | Proof) -> list[Span]:
    """Return a counterexample and its two sides in one line, for a table. Without one, the line is empty."""
    if outcome.counterexample is None:
        return []
    spans: list[Span] = ["fails"]
    if outcome.counterexample:
        values = outcome.counterexample.items()
        spans += [" at ", *_with_commas([Name(name), " = ", *value_spans(value)] for name, value in values)]
    if outcome.sides:
        spans += [": left ", *value_spans(outcome.sides["left"]), ", right ", *value_spans(outcome.sides["right"])]
    return spans


def _restated(claim: Claim, is_true: bool) -> list[Block]:
    """Return the statement with its symbols and assumptions, worded as a theorem if it is true, else as a claim."""
    opening = Paragraph("The claim is that")
    if claim.symbols:
        assumptions = series(_SHOW(evaluated(assumption)) for assumption in claim.assumptions)
        given = prose(" with {}", assumptions).spans if claim.assumptions else ()
        lead = "For all real {}{}," if is_true else "The claim is that for all real {}{},"
        opening = prose(lead, series(map(_SHOW, claim.symbols)), given)
    return [opening, Equations(_SHOW(evaluated(claim.statement)))]


def _sum(terms: Sequence[sympy.Expr]) -> Formula:
    """Return the terms in their order, with brackets around any that would otherwise run into its neighbours."""

    def bracketed(term: sympy.Expr) -> Formula:
        if len(terms) > 1 and (term.is_Add or term.could_extract_minus_sign()):
            return _SHOW("(", term, ")")
        return _SHOW(term)

    return separated(map(bracketed, terms), " + ") if terms else _SHOW(0)


def _identity(case: ArguedCase) -> Formula:
    """Return the line of one case: the larger side minus the smaller, and the terms that this equals."""
    total = _sum(case.terms)
    if case.is_empty:
        return _SHOW(total, " = ", case.gap)
    larger, smaller = case.goal.args
    if case.gap != larger - smaller:
        larger, smaller = smaller, larger
    if smaller == 0:
        difference = _SHOW(larger)
    elif smaller.is_Add or smaller.could_extract_minus_sign():
        difference = _SHOW(larger, " - (", smaller, ")")
    else:
        difference = _SHOW(larger, " - ", smaller)
    if case.terms and total == difference:
        return _SHOW(total, " >= 0")
    return _SHOW(difference, " = ", total)


def _argued(cases: Sequence[ArguedCase]) -> Iterator[Block]:
    """Yield the proof, case by case. The two directions of an equation are set together."""
    if len(cases) > 1 and any(case.where for case in cases):
        yield Paragraph("We go by cases.")
    for _, alike in groupby(cases, key=lambda case: (case.where, case.goal)):
        case, *reverse = alike
        where = series(map(_SHOW, case.where))
        if case.is_empty:
            yield prose("It cannot be that {}, since then", where)
        else:
            yield prose("If {}, then", where) if where else Paragraph("We have")
        yield Equations(*map(_identity, (case, *reverse)))
        if reverse and not case.is_empty:
            yield Paragraph("and as neither difference is negative, both are 0.")
        if case.is_empty:
            yield Paragraph("although no term is negative", " and one is positive." if case.gap == 0 else ".")
    if any(case.terms for case in cases if not case.is_empty):
        is_strict = any(case.goal.rel_op in ("<", ">") for case in cases if not case.is_empty)
        yield Paragraph(
            "Each term on the right is a product of squares and of factors that are known not to be negative",
            ", and for a strict inequality one of them is positive." if is_strict else ".",
        )


def _root_names(values: Iterable[sympy.Expr], claim: Claim) -> dict[sympy.CRootOf, sympy.Symbol]:
    """Return a new symbol for each number among the values that has no formula in radicals."""
    roots = dict.fromkeys(root for value in values for root in sympy.ordered(value.atoms(sympy.CRootOf)))
    taken = {name.name for name in claim.symbols}
    candidates = (f"alpha_{number}" for number in count(1))
    return dict(zip(roots, (sympy.Symbol(name) for name in candidates if name not in taken)))


def _root_definition(root: sympy.CRootOf, name: sympy.Symbol) -> Iterator[Block]:
    """Yield what identifies an algebraic number: its polynomial, its place among the real roots, and a decimal."""
    near = sympy.Rational(root.evalf(20))
    digits = decimal_text(Fraction(near.p, near.q))
    value = _SHOW(name, notation(f" ≈ {digits}", rf" \approx {tex_number(digits)}"))
    if root.poly.count_roots() == 1:
        yield prose("Here {} is the only real root of", value)
    else:
        yield prose(f"Here {{}} is real root number {root.index + 1}, counted from the least, of", value)
    yield Equations(_SHOW(root.poly.as_expr(name), " = 0"))


def _refutation(result: Proof, exact_point: dict[sympy.Symbol, sympy.Expr]) -> Iterator[Block]:
    """Yield the counterexample, and both sides of the failing comparison with its values put in."""
    sides = [sympy.S(value) for value in (result.sides or {}).values()]
    roots = _root_names([*exact_point.values(), *sides], result.claim)
    point = {name: replaced(value, roots) for name, value in exact_point.items()}
    where = prose(" at {}", series(_SHOW(name, " = ", value) for name, value in point.items())).spans if point else ()
    if result.comparison is None:
        yield Paragraph("It fails", *where, ".")
    else:
        yield Paragraph("It fails", *where, ". There the two sides are")
        lines = []
        for side, exact_value in zip(evaluated(result.comparison).args, sides):
            value = _SHOW(replaced(exact_value, roots))
            substituted = value if side.is_Symbol else Notation.at(point)(side)
            # A form that reads like an earlier one is left out.
            lines.append(separated(dict.fromkeys((_SHOW(side), substituted, value)), " = "))
        yield Equations(*lines)
    for root, name in roots.items():
        yield from _root_definition(root, name)


def explained(result: Proof) -> list[Block]:
    """Return the statement with its proof, with its counterexample, or with the reason why it is undecided."""
    if result:
        undecided = (
            f"This was decided by z3. No identity that shows it was found within the limits: {MAX_CASES} cases, "
            f"degree {MAX_DEGREE}, {MAX_TERMS:,} terms, and the time allowed."
        )
        steps = list(_argued(result.cases)) if result.cases else [Paragraph(undecided)]
        return [Environment("theorem", _restated(result.claim, is_true=True)), Environment("proof", steps)]
    blocks = _restated(result.claim, is_true=False)
    if (point := result.point) is not None:
        blocks += _refutation(result, point)
    if result.reason:
        blocks.append(Paragraph(f"Reason: {result.reason}."))
    return blocks


def proof(result: Proof) -> Document:
    """Return the report. That of a true statement has its theorem and its proof as parts, for a paper."""
    blocks = explained(result)
    if not result:
        return Document(f"The statement is {result.verdict}", blocks)
    parts = {"theorem": blocks[:1], "proof": blocks[1:], "argument": blocks[1:]}
    return Document("The statement holds", blocks, parts=parts)
