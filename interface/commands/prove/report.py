"""The report of ``prove``: the statement, and the argument for it or the point at which it fails."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.prove.narration import Narrator
from minimaxlp.commands.prove.written import as_written
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.render.document import (
    Block,
    Document,
    Environment,
    Equations,
    Name,
    Paragraph,
    Span,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.render.tex_math import tex_number
from minimaxlp.symbolic.logic.cases import MAX_CASES, evaluated
from minimaxlp.symbolic.logic.expansion import MAX_TERMS
from minimaxlp.symbolic.logic.parser import symbol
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


def _in_order(claim: Claim) -> list[sympy.Symbol]:
    """Return the symbols in the order in which the user first wrote them."""
    names = re.findall(r"\w+", " ".join(map(str, claim.written)))
    return sorted(claim.symbols, key=lambda name: names.index(name.name) if name.name in names else len(names))


def _narrator(claim: Claim) -> Narrator:
    """Return a narrator that orders the factors of a product as the user does, so that ``n*x`` stays ``n*x``."""
    text = " ".join(map(str, claim.written))
    order = [name.name for name in _in_order(claim)]
    for first, second in reversed(re.findall(r"(\w+) ?\* ?(?=(\w+))", text)):
        if first in order and second in order[: order.index(first)]:
            order.remove(first)
            order.insert(order.index(second), first)
    has_derivative = any(re.search(r"\b(diff|Derivative) *\(", str(statement)) for statement in claim.written[:1])
    return Narrator([symbol(name) for name in order], has_derivative)


def _restated(claim: Claim, is_true: bool) -> list[Block]:
    """Return the statement with its symbols and assumptions, worded as a theorem if it is true, else as a claim."""
    statement, *given_as = map(as_written, claim.written or (claim.statement, *claim.assumptions))
    opening = Paragraph("We have" if is_true else "The claim is that")
    if claim.symbols:
        assumptions = series(given_as)
        given = prose(" with {}", assumptions).spans if claim.assumptions else ()
        lead = "For all real {}{}," if is_true else "The claim is that for all real {}{},"
        opening = prose(lead, series(map(_SHOW, _in_order(claim))), given)
    return [opening, Equations(statement)]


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
            f"This was decided by z3. No argument that shows it was found within the limits: {MAX_CASES} cases, "
            f"degree {MAX_DEGREE}, {MAX_TERMS:,} terms, and the time allowed."
        )
        cases = result.cases
        steps = [Paragraph(undecided)] if cases is None else list(_narrator(result.claim).proof(cases))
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
