"""The trade-off (19) with one symbol left free: the best level by cases in that symbol.

The best level is an end of a piece of ``z(h)`` or a stationary point inside one. Which candidate wins can change only
where two candidates meet in level or in value, or where one appears or runs off. Those values of the symbol are real
roots of resultants, discriminants and leading coefficients (Collins, 1975). Between two of them, one exact sample
decides.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.base.work import tracked
from minimaxlp.lp.analysis.parametric import LinearPiece
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.rules.pieces import plainest
from minimaxlp.symbolic.tradeoff import H, Tradeoff, Z, ends_of

MAX_PIECES = 40

_VALUE = sympy.Dummy("v")


class LevelCase(NamedTuple):
    conditions: tuple[Any, ...]
    h: Any
    value: Any


class _Candidate(NamedTuple):
    """The level is a root of ``polynomial``, and the trade-off is ``function`` of the level around it."""

    polynomial: Any
    function: Any
    line: LinearPiece


def _factors(expression: Any, variable: Any) -> list[Any]:
    return [factor for factor, _ in sympy.factor_list(expression)[1] if factor.has(variable)]


def _on_piece(expression: Any, line: LinearPiece) -> Any:
    """In h alone, with that piece in place of z."""
    return expression.xreplace({Z: to_sympy(line.intercept) + to_sympy(line.slope) * H})


def _candidates(tradeoff: Tradeoff, lines: Sequence[LinearPiece]) -> Iterator[_Candidate]:
    for line in lines:
        function = sympy.cancel(_on_piece(tradeoff.expression, line))
        ends = [H - to_sympy(end) for end in ends_of(line)]
        for polynomial in (*ends, *_factors(sympy.numer(sympy.cancel(function.diff(H))), H)):
            yield _Candidate(polynomial, function, line)


def _projection(polynomials: Sequence[Any], variable: Any) -> Iterator[Any]:
    """Where none of these is zero, the real roots of the polynomials keep their number and their order."""
    factors = list(dict.fromkeys(sympy.Poly(f, variable) for p in polynomials for f in _factors(p, variable)))
    yield from (sympy.Poly(p, variable).content() for p in polynomials if p != 0)
    yield from (part for factor in factors for part in (factor.LC(), factor.discriminant()))
    yield from (first.resultant(second) for first, second in combinations(factors, 2))


def _critical_values(tradeoff: Tradeoff, candidates: Sequence[_Candidate], name: Any) -> list[Any]:
    levels = [candidate.polynomial for candidate in candidates]
    divisor = sympy.denom(sympy.together(tradeoff.expression))
    levels += [_on_piece(divisor, candidate.line) for candidate in candidates]
    values = [sympy.resultant(p, _VALUE * sympy.denom(f) - sympy.numer(f), H) for p, f, _ in candidates]
    borders = [
        sympy.numer(sympy.together(c.lhs - c.rhs)) for node in tradeoff.assumptions for c in node.atoms(sympy.Rel)
    ]
    found = (*_projection(list(dict.fromkeys(levels)), H), *_projection(list(dict.fromkeys(values)), _VALUE), *borders)
    factors = {sympy.Poly(factor, name).monic() for p in found for factor in _factors(sympy.S(p).as_expr(), name)}
    # Roots of different irreducible polynomials differ, and sympy orders them by refining until it is sure.
    return sorted((root for factor in factors for root in factor.real_roots()), key=sympy.S)


def _between(low: Any, high: Any) -> Any:
    if low.is_infinite:
        return sympy.S.Zero if high.is_infinite else sympy.floor(high) - 1
    if high.is_infinite:
        return sympy.ceiling(low) + 1
    scale = 1
    while not (sample := (sympy.floor(low * scale) + 1) / sympy.Integer(scale)) < high:
        scale *= 16
    return sample


def _formulas(candidates: Sequence[_Candidate], name: Any, sample: Any, level: Any) -> tuple[Any, Any]:
    """Of the candidate that has this level at the sample."""
    for polynomial, function, line in candidates:
        start, end = map(to_sympy, ends_of(line))
        if (
            start <= level <= end
            and sympy.rem(polynomial.subs(name, sample), sympy.minimal_polynomial(level, H), H) == 0
        ):
            if sympy.degree(polynomial, H) > 2:
                break
            h = next(
                root for root in sympy.roots(polynomial, H) if sympy.expand(root.subs(name, sample) - level).equals(0)
            )
            value = (
                sympy.factor(function.subs(H, h))
                if h.is_rational_function(name)
                else sympy.simplify(function.subs(H, h))
            )
            return plainest(h), value
    raise InputError(
        f"the best level solves an equation of degree 3 or more in {quoted(name.name)}; give it a value with "
        f"{option('set')}"
    )


def _holds_at(tradeoff: Tradeoff, lines: Sequence[LinearPiece], name: Any, end: Any, formulas: Sequence[Any]) -> bool:
    """Whether the case includes that end. A limit of best levels is best, wherever all is defined."""
    if not all(sympy.simplify(formula.subs(name, end)).is_finite for formula in formulas) or not tradeoff.allows(
        {name: end}
    ):
        return False
    divisor = sympy.denom(sympy.together(tradeoff.expression)).subs(name, end)
    for line in lines if divisor.has(Z, H) or divisor == 0 else ():
        own = sympy.expand(_on_piece(divisor, line))
        if own == 0 or sympy.Poly(own, H, extension=True).count_roots(*map(to_sympy, ends_of(line))):
            return False
    return True


def best_by_cases(
    tradeoff: Tradeoff, lines: Sequence[LinearPiece], sense: str | None, maximizes: bool
) -> tuple[list[LevelCase], str]:
    """The cases by rising symbol, and the sense in which they are best."""
    (name,) = tradeoff.free
    if len(lines) > MAX_PIECES:
        raise InputError(
            f"z(h) has more than {MAX_PIECES} pieces, too many for a free symbol; give it with {option('set')}"
        )
    candidates, senses, runs = list(_candidates(tradeoff, lines)), set(), list[tuple[Any, Any, tuple[Any, Any]]]()
    for low, high in tracked(
        "deciding the cases", list(pairwise([-sympy.oo, *_critical_values(tradeoff, candidates, name), sympy.oo]))
    ):
        if tradeoff.allows({name: (sample := _between(low, high))}):
            numeric = tradeoff.at({name: sample})
            senses.add(own_sense := sense or numeric.usual_sense(lines[0], maximizes))
            formulas = _formulas(candidates, name, sample, numeric.optimum(lines, own_sense == "max")[0])
            goes_on = runs and runs[-1][1:] == (low, formulas) and _holds_at(tradeoff, lines, name, low, formulas)
            runs.append((runs.pop()[0] if goes_on else low, high, formulas))
    if len(senses) != 1:
        why = (
            f"give {option('tradeoff_sense')}"
            if senses
            else f"no range of it meets the assumptions; use {option('set')}"
        )
        raise InputError(f"the trade-off cannot be optimised for a free {quoted(name.name)}: {why}")
    cases = []
    for low, high, formulas in runs:
        ends = ((end, relation) for end, relation in ((low, ">"), (high, "<")) if not end.is_infinite)
        conditions = (
            sympy.Rel(name, end, relation + "=" * _holds_at(tradeoff, lines, name, end, formulas))
            for end, relation in ends
        )
        cases.append(LevelCase(tuple(conditions), *formulas))
    return cases, senses.pop()
