"""Write a polynomial as a sum of terms that are visibly not negative: numbers times squares times known factors.

Given candidate terms, finding their numbers is a linear program, which is solved exactly (Handelman, 1988). The squares
come from an exact LDLᵀ for a quadratic, and else from a semidefinite program in floating point, whose solution is
rounded (Peyrl and Parrilo, 2008). Rounding can lose an identity but never invent one: the exact program has the last
word.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq
from sympy.polys.rings import PolyElement

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, ZERO, fraction
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.semidefinite import gram_guess
from minimaxlp.lp.solver.vertex import Vertex

MAX_DEGREE = 8

_MAX_CANDIDATES = 4000
_MAX_GRAM = 36  # Monomials in the squares of one multiplier.
_MAX_MULTIPLIERS = 60
_RANK_GAP = 1e-5  # An eigenvalue this far below the largest is taken for zero.
_COARSE = 10  # Denominators up to this keep an identity readable.


class Known(NamedTuple):
    """A polynomial that is not negative, or positive if it ``is_strict``."""

    polynomial: PolyElement
    is_strict: bool


class Product(NamedTuple):
    """``weight·root²`` times the known factors at these places."""

    weight: Fraction
    root: PolyElement
    factors: tuple[int, ...]


def _degree(polynomial: PolyElement) -> int:
    return max(map(sum, polynomial), default=0)


def _rational(number: Any) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def _monomials(ring: Any, degree: int) -> list[PolyElement]:
    powers = (own for size in range(degree + 1) for own in combinations_with_replacement(ring.gens, size))
    return [math.prod(own, start=ring.one) for own in powers]


def _completed_squares(quadratic: PolyElement) -> Iterator[PolyElement]:
    """The LDLᵀ: each variable's square is completed in turn, for as long as its coefficient is positive."""
    for variable in quadratic.ring.gens:
        if (leading := quadratic.coeff(variable**2)) > 0:
            root = quadratic.diff(variable) / (2 * leading)
            quadratic -= leading * root**2
            yield root


def _rounded(value: float, denominator: int) -> Any:
    return sympy.QQ(*Fraction(value).limit_denominator(denominator).as_integer_ratio())


def _roots_of_gram(gram: Any, monomials: Sequence[PolyElement], floor: float, denominator: int) -> list[PolyElement]:
    """Rational polynomials among whose squares the Gram matrix is likely to be a sum with positive weights.

    At a zero of the polynomial every square must vanish, so the matrix's range must be hit exactly. Its reduced echelon
    form is unique, and so has simple entries. Within that range there is room for error.
    """
    values, vectors = np.linalg.eigh(gram)
    rows, pivots = vectors[:, values > floor].T, list[int]()
    for column in reversed(range(len(monomials))):
        done = len(pivots)
        if done < len(rows) and np.abs(rows[done:, column]).max() > 1e-2:
            best = done + int(np.abs(rows[done:, column]).argmax())
            rows[[done, best]] = rows[[best, done]]
            rows[done] /= rows[done, column]
            others = np.arange(len(rows)) != done
            rows[others] -= np.outer(rows[others, column], rows[done])
            pivots.append(column)
    zero = monomials[0].ring.zero
    basis = [
        sum((_rounded(v, max(denominator, _COARSE)) * m for v, m in zip(row, monomials)), zero)
        for row in rows[: len(pivots)]
    ]
    try:
        triangle = np.linalg.cholesky(gram[np.ix_(pivots, pivots)])
    except np.linalg.LinAlgError:
        return basis
    # The factor's columns, on a grid of one denominator, so that the numbers stay short.
    steps = np.rint(triangle / np.abs(triangle).max(axis=0, initial=0) * denominator).T
    fine = [sum((int(step) * polynomial for step, polynomial in zip(own, basis)), zero) for own in steps]
    return [*basis, *_with_pairs(basis), *fine, *_with_pairs(fine) * (denominator > _COARSE)]


def _with_pairs(roots: Sequence[PolyElement]) -> list[PolyElement]:
    return [first + sign * second for first, second in combinations(roots, 2) for sign in (1, -1)]


class _Search:
    def __init__(self, target: PolyElement, known: Sequence[Known], is_strict: bool) -> None:
        self._target, self._known, self._is_strict, self._ring = target, known, is_strict, target.ring

    def _multipliers(self, degree: int, repeats: bool) -> Iterator[tuple[tuple[int, ...], PolyElement]]:
        """Products of known factors up to that degree, the shortest first."""
        choose = combinations_with_replacement if repeats else combinations
        count = 0
        for size in range(degree + 1):
            for factors in choose(range(len(self._known)), size):
                if (count := count + 1) > _MAX_CANDIDATES:
                    return
                if sum(_degree(self._known[k].polynomial) for k in factors) <= degree:
                    yield factors, self._product(factors)

    def _product(self, factors: Sequence[int]) -> PolyElement:
        return math.prod((self._known[k].polynomial for k in factors), start=self._ring.one)

    def _weights(self, candidates: Sequence[tuple[PolyElement, tuple[int, ...]]]) -> list[Product] | None:
        """The exact linear program. Its costs prefer terms with few monomials."""
        checkpoint()
        candidates = list(dict.fromkeys((root.monic(), factors) for root, factors in candidates if root))
        candidates = candidates[:_MAX_CANDIDATES]
        expanded = [root**2 * self._product(factors) for root, factors in candidates]
        row_of = {m: row for row, m in enumerate(dict.fromkeys(m for p in (self._target, *expanded) for m in p))}
        height, rhs = len(row_of), [_rational(self._target.get(monomial, 0)) for monomial in row_of]
        variables = [
            Variable(
                {row_of[m]: _rational(value) for m, value in p.items()}, fmpq(1 + len(root) + len(own)), ZERO, None
            )
            for p, (root, own) in zip(expanded, candidates)
        ]
        rows = Program.of_rows(rhs, are_equations=True)
        program = rows.extended(variables)
        if self._is_strict:
            # Some term must be positive everywhere. First see how much of those can be had.
            positive = {
                height + place: -ONE
                for place, (root, factors) in enumerate(candidates)
                if root == 1 and all(self._known[k].is_strict for k in factors)
            }
            capped = rows.extended(v._replace(cost=positive.get(height + k, ZERO)) for k, v in enumerate(variables))
            program = capped.with_inequalities([(dict.fromkeys(positive, ONE), ONE)])
        outcome = solve_program(program)
        if not isinstance(outcome, Vertex) or (self._is_strict and not outcome.objective):
            return None
        weights = outcome.x[program.height :]
        return [Product(fraction(w), *candidate) for w, candidate in zip(weights, candidates) if w]

    def _by_gram_matrices(self, degree: int) -> Iterator[list[tuple[PolyElement, tuple[int, ...]]]]:
        multipliers = list(self._multipliers(degree, repeats=False))[:_MAX_MULTIPLIERS]
        bases = [_monomials(self._ring, (degree - _degree(product)) // 2) for _, product in multipliers]
        if len(bases[0]) > _MAX_GRAM:
            return
        row_of = {monomial.LM: row for row, monomial in enumerate(_monomials(self._ring, degree))}
        scale = max(map(abs, self._target.values()), default=1)
        blocks = [
            {
                (i, j): {row_of[m]: float(v) for m, v in (a * b * product).items()}
                for j, b in enumerate(basis)
                for i, a in enumerate(basis[: j + 1])
            }
            for (_, product), basis in zip(multipliers, bases)
        ]
        grams = gram_guess(blocks, [float(self._target.get(monomial, 0) / scale) for monomial in row_of])
        if grams is None:
            return
        floor = _RANK_GAP * max(1e-3, *(float(np.abs(gram).max()) for gram in grams))
        for denominator in (2, 3, 5, _COARSE, 40, 1000):
            yield [
                (root, factors)
                for gram, basis, (factors, _) in zip(grams, bases, multipliers)
                for root in (self._ring.one, *_roots_of_gram(gram, basis, floor, denominator))
            ]

    def _attempts(self) -> Iterator[list[tuple[PolyElement, tuple[int, ...]]]]:
        """Ever more candidates, those that read best first."""
        degree, one = _degree(self._target), self._ring.one
        least = max(degree, min((_degree(known.polynomial) for known in self._known), default=0))
        products = [(one, factors) for factors, _ in self._multipliers(least, repeats=True)]
        yield products
        yield products + [(root, ()) for root in _completed_squares(self._target)] * (degree == 2)
        for limit in range(least, min(least + 2, MAX_DEGREE) + 1):
            candidates: list[tuple[PolyElement, tuple[int, ...]]] = []
            for factors, product in self._multipliers(limit, repeats=False):
                monomials = _monomials(self._ring, (limit - _degree(product)) // 2)
                if len(candidates) < _MAX_CANDIDATES and len(monomials) <= _MAX_GRAM:
                    candidates += [(root, factors) for root in (*monomials, *_with_pairs(monomials))]
            yield [(one, factors) for factors, _ in self._multipliers(limit, repeats=True)] + candidates
            yield from self._by_gram_matrices(limit)

    def products(self) -> list[Product] | None:
        return next((found for attempt in self._attempts() if (found := self._weights(attempt)) is not None), None)


def _visible_factors(target: PolyElement, known: Sequence[Known]) -> tuple[PolyElement, tuple[int, ...], PolyElement]:
    """``target`` as ``root²``, known factors and a rest."""
    root, factors, rest = target.ring.one, list[int](), target
    for base, power in target.factor_list()[1]:
        root, rest = root * base ** (power // 2), rest // base ** (power // 2 * 2)
    for place, (polynomial, _) in enumerate(known):
        if _degree(polynomial) and not rest % polynomial:
            factors, rest = [*factors, place], rest // polynomial
    return root, tuple(factors), rest


def sum_of_products(target: PolyElement, known: Sequence[Known], is_strict: bool = False) -> list[Product] | None:
    """Terms that add up to the target, or None. If ``is_strict``, one of them is a product of positive factors."""
    if not target and not is_strict:
        return []
    root, factors, rest = _visible_factors(target, known) if target else (target.ring.one, (), target)
    keeps_sign = not is_strict or (root == 1 and all(known[k].is_strict for k in factors))
    is_smaller = rest != target and keeps_sign and _degree(rest) <= MAX_DEGREE
    if is_smaller and (found := _Search(rest, known, is_strict).products()):
        return [Product(weight, root * own, (*factors, *more)) for weight, own, more in found]
    return _Search(target, known, is_strict).products() if _degree(target) <= MAX_DEGREE else None
