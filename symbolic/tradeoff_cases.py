"""The trade-off (19) with one symbol left free: the best level by cases in that symbol.

The best level is an end of a piece of ``z(h)`` or a stationary point inside one. Which candidate wins can change only
where two candidates meet in level or in value, or where one appears or runs off. Those values of the symbol are real
roots of resultants, discriminants and leading coefficients (Collins, 1975). Between two of them, one exact sample
decides.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.base.work import tracked
from minimaxlp.lp.analysis.parametric import LinearPiece
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.rules.pieces import plainest
from minimaxlp.symbolic.tradeoff import H, Tradeoff, Z, ends_of

MAX_PIECES = 40

_VALUE = sympy.Dummy("v")


class LevelCase(NamedTuple):
    """While the free symbol meets the ``conditions``, the best level is ``h`` and the trade-off has this ``value``."""

    conditions: tuple[sympy.Rel, ...]
    h: sympy.Expr
    value: sympy.Expr


class _Range(NamedTuple):
    """Between two values of the free symbol, the best level and its value have these two formulas."""

    low: sympy.Expr
    high: sympy.Expr
    formulas: tuple[sympy.Expr, sympy.Expr]


class _Candidate(NamedTuple):
    """The level is a root of ``polynomial``, and the trade-off is ``function`` of the level around it."""

    polynomial: sympy.Expr
    function: sympy.Expr
    piece: LinearPiece


def _factors(expression: sympy.Expr, variable: sympy.Expr) -> list[sympy.Expr]:
    return [factor for factor, _ in sympy.factor_list(expression)[1] if factor.has(variable)]


def _on_piece(expression: sympy.Expr, piece: LinearPiece) -> sympy.Expr:
    """Return the expression with that piece's formula in h in place of z."""
    return expression.xreplace({Z: to_sympy(piece.intercept) + to_sympy(piece.slope) * H})


def _candidates(tradeoff: Tradeoff, pieces: Sequence[LinearPiece]) -> Iterator[_Candidate]:
    """Yield, for each piece, its two ends and each irreducible factor of the trade-off's derivative on it."""
    for piece in pieces:
        function = sympy.cancel(_on_piece(tradeoff.formula, piece))
        ends = [H - to_sympy(end) for end in ends_of(piece)]
        for polynomial in (*ends, *_factors(sympy.numer(sympy.cancel(function.diff(H))), H)):
            yield _Candidate(polynomial, function, piece)


def _projection(polynomials: Sequence[sympy.Expr], variable: sympy.Symbol) -> Iterator[sympy.Expr]:
    """Yield polynomials in the free symbol between whose zeros the real roots keep their number and their order."""
    factors = list(dict.fromkeys(sympy.Poly(f, variable) for p in polynomials for f in _factors(p, variable)))
    yield from (sympy.Poly(p, variable).content() for p in polynomials if p != 0)
    yield from (part for factor in factors for part in (factor.LC(), factor.discriminant()))
    yield from (first.resultant(second) for first, second in combinations(factors, 2))


def _critical_values(tradeoff: Tradeoff, candidates: Sequence[_Candidate], name: sympy.Symbol) -> list[sympy.Expr]:
    """Return, in rising order, all values of the symbol at which the winner or an assumption's truth can change."""
    levels = [candidate.polynomial for candidate in candidates]
    divisor = sympy.denom(sympy.together(tradeoff.formula))
    levels += [_on_piece(divisor, candidate.piece) for candidate in candidates]
    # Eliminating h gives a polynomial whose roots are a candidate's values.
    values = [sympy.resultant(p, _VALUE * sympy.denom(f) - sympy.numer(f), H) for p, f, _ in candidates]
    borders = [
        sympy.numer(sympy.together(c.lhs - c.rhs)) for node in tradeoff.assumptions for c in node.atoms(sympy.Rel)
    ]
    found = (*_projection(list(dict.fromkeys(levels)), H), *_projection(list(dict.fromkeys(values)), _VALUE), *borders)
    factors = {sympy.Poly(factor, name).monic() for p in found for factor in _factors(sympy.S(p).as_expr(), name)}
    # Roots of different irreducible polynomials differ, and sympy orders them by refining until it is sure.
    return sorted((root for factor in factors for root in factor.real_roots()), key=sympy.S)


def _between(low: sympy.Expr, high: sympy.Expr) -> sympy.Rational:
    """Return a short fraction strictly between two algebraic numbers, either of which may be infinite."""
    if low.is_infinite:
        return sympy.S.Zero if high.is_infinite else sympy.floor(high) - 1
    if high.is_infinite:
        return sympy.ceiling(low) + 1
    scale = 1
    while not (sample := (sympy.floor(low * scale) + 1) / sympy.Integer(scale)) < high:
        scale *= 16
    return sample


def _formulas(
    candidates: Sequence[_Candidate], name: sympy.Symbol, sample: sympy.Rational, level: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the level and the value, as formulas in the symbol, of the candidate that has this level at the sample."""
    for polynomial, function, piece in candidates:
        start, end = map(to_sympy, ends_of(piece))
        if not start <= level <= end:
            continue
        if sympy.rem(polynomial.subs(name, sample), sympy.minimal_polynomial(level, H), H) != 0:
            continue
        if sympy.degree(polynomial, H) > 2:
            break
        h = next(root for root in sympy.roots(polynomial, H) if sympy.expand(root.subs(name, sample) - level).equals(0))
        simplified = sympy.factor if h.is_rational_function(name) else sympy.simplify
        return plainest(h), simplified(function.subs(H, h))
    raise InputError(
        f"the best level solves an equation of degree 3 or more in {quoted(name.name)}; give it a value with "
        f"{option('set')}"
    )


def _holds_at(
    tradeoff: Tradeoff, pieces: Sequence[LinearPiece], end: sympy.Expr, formulas: Sequence[sympy.Expr]
) -> bool:
    """Return whether a case includes that end of its range.

    A limit of best levels is best, so it does if the assumptions hold there and nothing is divided by zero.
    """
    (name,) = tradeoff.parameters
    if not all(sympy.simplify(formula.subs(name, end)).is_finite for formula in formulas):
        return False
    if not tradeoff.allows({name: end}):
        return False
    divisor = sympy.denom(sympy.together(tradeoff.formula)).subs(name, end)
    if not divisor.has(Z, H):
        return divisor != 0
    for piece in pieces:
        own = sympy.expand(_on_piece(divisor, piece))
        if own == 0 or sympy.Poly(own, H, extension=True).count_roots(*map(to_sympy, ends_of(piece))):
            return False
    return True


def _case(tradeoff: Tradeoff, pieces: Sequence[LinearPiece], found: _Range) -> LevelCase:
    """Return a range as a case in the user's own symbol, with a weak inequality at each end that belongs to it."""
    (name,) = tradeoff.parameters
    restored = tradeoff.user_symbols.restored
    conditions = []
    for end, strict, weak in ((found.low, ">", ">="), (found.high, "<", "<=")):
        if not end.is_infinite:
            relation = weak if _holds_at(tradeoff, pieces, end, found.formulas) else strict
            conditions.append(related(restored(name), relation, end))
    level, value = found.formulas
    return LevelCase(tuple(conditions), restored(level), restored(value))


def best_by_cases(
    tradeoff: Tradeoff, pieces: Sequence[LinearPiece], sense: str | None, maximizes: bool
) -> tuple[list[LevelCase], str]:
    """Return the cases by rising value of the free symbol, and the sense in which their levels are best."""
    (name,) = tradeoff.parameters
    if len(pieces) > MAX_PIECES:
        raise InputError(
            f"z(h) has more than {MAX_PIECES} pieces, too many for a free symbol; give it with {option('set')}"
        )
    candidates = list(_candidates(tradeoff, pieces))
    ends = [-sympy.oo, *_critical_values(tradeoff, candidates, name), sympy.oo]
    senses = set()
    ranges: list[_Range] = []
    for low, high in tracked("deciding the cases", list(pairwise(ends))):
        sample = _between(low, high)
        if not tradeoff.allows({name: sample}):
            continue
        numeric = tradeoff.at({name: sample})
        own_sense = sense or numeric.usual_sense(pieces[0], maximizes)
        senses.add(own_sense)
        level, _ = numeric.optimum(pieces, own_sense == "max")
        formulas = _formulas(candidates, name, sample, level)
        continues_last = ranges and ranges[-1].high == low and ranges[-1].formulas == formulas
        if continues_last and _holds_at(tradeoff, pieces, low, formulas):
            ranges[-1] = ranges[-1]._replace(high=high)
        else:
            ranges.append(_Range(low, high, formulas))
    if len(senses) != 1:
        why = f"give {option('tradeoff_sense')}"
        if not senses:
            why = f"no range of it meets the assumptions; use {option('set')}"
        raise InputError(f"the trade-off cannot be optimised for a free {quoted(name.name)}: {why}")
    return [_case(tradeoff, pieces, found) for found in ranges], senses.pop()
