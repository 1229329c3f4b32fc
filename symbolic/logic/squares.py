"""Write a polynomial as a sum of terms that are visibly not negative: numbers times squares times known factors.

Given candidate terms, finding their numbers is a linear program, which is solved exactly (Handelman, 1988). The squares
come from an exact LDLᵀ for a quadratic, and else from a semidefinite program in floating point, whose solution is
rounded (Peyrl and Parrilo, 2008). Rounding can lose an identity but never invent one: the exact program has the last
word.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, islice, permutations
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy
from flint import fmpq, fmpq_mpoly_ctx
from sympy.polys.rings import PolyElement, PolyRing

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.vectors import ONE, ZERO, fraction
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.semidefinite import gram_guess
from minimaxlp.lp.solver.vertex import Vertex

MAX_DEGREE = 8

# Factoring cannot be stopped, and a constant such as 1.000001 can become an exponent of a million.
_MAX_FACTORED_DEGREE = 200
_MAX_CANDIDATES = 4000
_MAX_GRAM = 36  # The squares of one multiplier may have this many monomials.
_MAX_MULTIPLIERS = 60
_RANK_GAP = 1e-5  # An eigenvalue this far below the largest is taken for zero.
_RETRIES = 10  # This many more programs are solved for a shorter identity.
_SHORT = 14  # An identity of at most this length is taken as it is.
_READABLE = 45  # For a longer one, further sets of candidates are tried.
_FURTHER_SETS = 4
_COARSE = 10  # Denominators up to this keep an identity readable.

_Coefficient: TypeAlias = sympy.QQ.dtype
# A candidate term is the square of a polynomial, its root, times the known factors at some places.
_Candidate: TypeAlias = tuple[PolyElement, tuple[int, ...]]


class Known(NamedTuple):
    """A polynomial that is not negative, or positive if it ``is_strict``."""

    polynomial: PolyElement
    is_strict: bool


class Product(NamedTuple):
    """One term of an identity: ``weight·root²`` times the known polynomials at the places ``factors``."""

    weight: Fraction
    root: PolyElement
    factors: tuple[int, ...]


def _degree(polynomial: PolyElement) -> int:
    return max(map(sum, polynomial), default=0)


def _rational(number: _Coefficient) -> fmpq:
    return fmpq(int(number.numerator), int(number.denominator))


def factored(polynomial: PolyElement) -> tuple[sympy.Rational, list[tuple[PolyElement, int]]]:
    """Return a number and the irreducible factors with their powers, whose product is the polynomial.

    Each factor has whole coefficients without a common divisor, and a positive leading one. FLINT does the work, since
    sympy can take minutes in several variables and cannot be stopped. A polynomial of a huge degree is left whole.
    """
    if _degree(polynomial) > _MAX_FACTORED_DEGREE:
        return sympy.S.One, [(polynomial, 1)]
    ring = polynomial.ring
    context = fmpq_mpoly_ctx.get(("x", ring.ngens), "lex")
    scale, factors = context.from_dict({powers: _rational(value) for powers, value in polynomial.items()}).factor()
    found = []
    for factor, power in factors:
        terms = {tuple(map(int, powers)): sympy.QQ(int(value.p), int(value.q)) for powers, value in factor.terms()}
        found.append((ring.from_dict(terms), int(power)))
    return sympy.Rational(int(scale.p), int(scale.q)), found


def _monomial_count(ring: PolyRing, degree: int) -> int:
    return math.comb(ring.ngens + degree, degree)


def _monomials(ring: PolyRing, degree: int) -> list[PolyElement]:
    """Return all monomials of at most that degree, by rising degree."""
    powers = (own for size in range(degree + 1) for own in combinations_with_replacement(ring.gens, size))
    return [math.prod(own, start=ring.one) for own in powers]


def _completed_squares(quadratic: PolyElement, order: Sequence[PolyElement]) -> Iterator[PolyElement]:
    """Yield the roots of the squares of an LDLᵀ, by completing each square that has a positive coefficient."""
    for variable in order:
        if (leading := quadratic.coeff(variable**2)) > 0:
            root = quadratic.diff(variable) / (2 * leading)
            quadratic -= leading * root**2
            yield root


def _rounded(value: float, denominator: int) -> _Coefficient:
    return sympy.QQ(*Fraction(value).limit_denominator(denominator).as_integer_ratio())


def _echelon_form(rows: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """Return the reduced echelon form of these rows, and its pivot columns, which are sought from the last one back."""
    pivots: list[int] = []
    for column in reversed(range(rows.shape[1])):
        done = len(pivots)
        if done < len(rows) and np.abs(rows[done:, column]).max() > 1e-2:
            best = done + int(np.abs(rows[done:, column]).argmax())
            rows[[done, best]] = rows[[best, done]]
            rows[done] /= rows[done, column]
            others = np.arange(len(rows)) != done
            rows[others] -= np.outer(rows[others, column], rows[done])
            pivots.append(column)
    return rows[: len(pivots)], pivots


def _roots_of_gram(
    gram: np.ndarray, monomials: Sequence[PolyElement], floor: float, denominator: int
) -> list[PolyElement]:
    """Return rational polynomials among whose squares the Gram matrix is likely to be a sum with positive weights.

    At a zero of the polynomial every square must vanish, so the matrix's range must be hit exactly. Its reduced echelon
    form is unique, and so has simple entries. Within that range an error of rounding does no harm. Eigenvalues below
    ``floor`` count as zero.
    """
    values, vectors = np.linalg.eigh(gram)
    rows, pivots = _echelon_form(vectors[:, values > floor].T)
    zero = monomials[0].ring.zero
    basis = []
    for row in rows:
        terms = (_rounded(value, max(denominator, _COARSE)) * monomial for value, monomial in zip(row, monomials))
        basis.append(sum(terms, zero))
    try:
        triangle = np.linalg.cholesky(gram[np.ix_(pivots, pivots)])
    except np.linalg.LinAlgError:
        return basis
    # The factor's columns are put on a grid of one denominator, so that the numbers stay short.
    steps = np.rint(triangle / np.abs(triangle).max(axis=0, initial=0) * denominator).T
    fine = [sum((int(step) * polynomial for step, polynomial in zip(own, basis)), zero) for own in steps]
    roots = [*basis, *_with_pairs(basis), *fine]
    if denominator > _COARSE:
        roots += _with_pairs(fine)
    return roots


def _with_pairs(roots: Sequence[PolyElement]) -> list[PolyElement]:
    """Return the sum and the difference of every two roots, whose squares supply the mixed terms."""
    return [first + sign * second for first, second in combinations(roots, 2) for sign in (1, -1)]


def _length(term: Product) -> int:
    """Return about how much a reader has to take in: the term's factors, its monomials, and the digits beyond one."""
    scale, root = term.root.primitive()
    weight = term.weight * Fraction(int(scale.numerator), int(scale.denominator)) ** 2
    numbers = [weight.numerator, weight.denominator, *(int(value) for value in root.values())]
    return 3 + len(term.factors) + len(root) + sum(abs(number).bit_length() // 3 for number in numbers)


def _total_length(terms: Sequence[Product]) -> int:
    return sum(map(_length, terms))


class _Search:
    """The search for one target's terms, through ever larger sets of candidates."""

    def __init__(self, target: PolyElement, known: Sequence[Known], is_strict: bool, is_quick: bool) -> None:
        self._is_quick = is_quick
        self._columns: dict[_Candidate, PolyElement] = {}
        self._target = target
        self._known = known
        self._is_strict = is_strict
        self._ring = target.ring

    def _multipliers(self, degree: int, repeats: bool) -> Iterator[tuple[tuple[int, ...], PolyElement]]:
        """Yield the products of known factors up to that degree, each after its factors' places, the shortest first."""
        choose = combinations_with_replacement if repeats else combinations
        count = 0
        for size in range(degree + 1):
            for factors in choose(range(len(self._known)), size):
                if (count := count + 1) > _MAX_CANDIDATES:
                    return
                if sum(_degree(self._known[k].polynomial) for k in factors) <= degree:
                    yield factors, self._product(factors)

    def _product(self, factors: Sequence[int]) -> PolyElement:
        checkpoint()
        return math.prod((self._known[k].polynomial for k in factors), start=self._ring.one)

    def _weights(self, candidates: Sequence[_Candidate]) -> list[Product] | None:
        """Return candidates with positive weights that add up to the target, or None if there are none.

        This is an exact linear program, with a variable for each candidate and an equation for each monomial. Its costs
        prefer terms with few monomials.
        """
        checkpoint()
        for root, factors in candidates:
            if (root, factors) not in self._columns:
                self._columns[root, factors] = root**2 * self._product(factors)
        expanded = [self._columns[candidate] for candidate in candidates]
        monomials = dict.fromkeys(monomial for polynomial in (self._target, *expanded) for monomial in polynomial)
        row_of = {monomial: row for row, monomial in enumerate(monomials)}
        variables = []
        for polynomial, (root, factors) in zip(expanded, candidates):
            column = {row_of[monomial]: _rational(value) for monomial, value in polynomial.items()}
            variables.append(Variable(column, fmpq(1 + len(root) + len(factors)), ZERO, None))
        rows = Program.of_rows([_rational(self._target.get(monomial, 0)) for monomial in row_of], are_equations=True)
        if self._is_strict:
            # Some term must be positive everywhere, so the total weight of such terms is maximised, up to 1.
            costs = {
                rows.height + place: -ONE
                for place, (root, factors) in enumerate(candidates)
                if root == 1 and all(self._known[k].is_strict for k in factors)
            }
            priced = (variable._replace(cost=costs.get(j, ZERO)) for j, variable in enumerate(variables, rows.height))
            program = rows.extended(priced).with_inequalities([(dict.fromkeys(costs, ONE), ONE)])
        else:
            program = rows.extended(variables)
        outcome = solve_program(program)
        if not isinstance(outcome, Vertex):
            return None
        weights = outcome.x[program.height :]
        if self._is_strict and not any(weights[j - rows.height] for j in costs):
            return None
        return [Product(fraction(weight), *candidate) for weight, candidate in zip(weights, candidates) if weight]

    def _by_gram_matrices(self, degree: int) -> Iterator[list[_Candidate]]:
        """Yield candidates from a semidefinite program, whose solution is rounded ever more finely.

        The program writes the target as a sum of multipliers times ``mᵀGm``, where m is a vector of monomials and each
        Gram matrix G is positive semidefinite.
        """
        if _monomial_count(self._ring, degree // 2) > _MAX_GRAM:
            return
        multipliers = list(self._multipliers(degree, repeats=False))[:_MAX_MULTIPLIERS]
        bases = [_monomials(self._ring, (degree - _degree(product)) // 2) for _, product in multipliers]
        row_of = {monomial.LM: row for row, monomial in enumerate(_monomials(self._ring, degree))}
        blocks = []
        for (_, product), basis in zip(multipliers, bases):
            checkpoint()
            block = {}
            for j, second in enumerate(basis):
                for i, first in enumerate(basis[: j + 1]):
                    term = first * second * product
                    block[i, j] = {row_of[monomial]: float(value) for monomial, value in term.items()}
            blocks.append(block)
        scale = max(map(abs, self._target.values()), default=1)
        grams = gram_guess(blocks, [float(self._target.get(monomial, 0) / scale) for monomial in row_of])
        if grams is None:
            return
        floor = _RANK_GAP * max(1e-3, *(float(np.abs(gram).max()) for gram in grams))
        for denominator in (2, 3, 5, _COARSE, 40, 1000):
            yield [
                (root, factors)
                for gram, basis, (factors, _) in zip(grams, bases, multipliers)
                for root in (*basis, *_roots_of_gram(gram, basis, floor, denominator))
            ]

    def _without_squares(self, degree: int) -> list[_Candidate]:
        """Return the candidates up to that degree that are products of known factors alone."""
        return [(self._ring.one, factors) for factors, _ in self._multipliers(degree, repeats=True)]

    def _with_short_squares(self, degree: int) -> list[_Candidate]:
        """Return the candidates up to that degree whose root is a monomial, or a sum or difference of two."""
        candidates: list[_Candidate] = []
        for factors, product in self._multipliers(degree, repeats=False):
            root_degree = (degree - _degree(product)) // 2
            if len(candidates) < _MAX_CANDIDATES and _monomial_count(self._ring, root_degree) <= _MAX_GRAM:
                monomials = _monomials(self._ring, root_degree)
                candidates += [(root, factors) for root in (*monomials, *_with_pairs(monomials))]
        return candidates

    def _attempts(self) -> Iterator[list[_Candidate]]:
        """Yield ever larger sets of candidates, those that read best first."""
        degree = _degree(self._target)
        least = max(degree, min((_degree(known.polynomial) for known in self._known), default=0))
        products = self._without_squares(least)
        yield products
        if degree == 2:
            orders = islice(permutations(self._ring.gens), 24)
            squares = [(root, ()) for order in orders for root in _completed_squares(self._target, order)]
            yield products + squares
        if self._is_quick:
            yield products + self._with_short_squares(least)
            return
        # Terms of a higher degree than the target's can help, as their leading parts may cancel.
        for limit in range(least, min(least + 2, MAX_DEGREE) + 1):
            yield self._without_squares(limit) + self._with_short_squares(limit)
            yield from self._by_gram_matrices(limit)

    def _shortest(self, attempt: Sequence[_Candidate]) -> list[Product] | None:
        """Return a short identity among these candidates, or None if there is none at all.

        The fewest terms are no linear objective. So the longest term is struck from the candidates and the program is
        solved again, several times over, and the shortest identity that turns up is kept.
        """
        candidates = list(dict.fromkeys((root.monic(), factors) for root, factors in attempt if root))
        candidates = candidates[:_MAX_CANDIDATES]
        if (best := self._weights(candidates)) is None:
            return None
        latest = best
        needed = set()
        for _ in range(_RETRIES):
            spare = [term for term in latest if term[1:] not in needed]
            if _total_length(best) <= _SHORT or not spare:
                break
            struck = max(spare, key=_length)[1:]
            fewer = [candidate for candidate in candidates if candidate != struck]
            if (found := self._weights(fewer)) is None:
                needed.add(struck)
                continue
            candidates = fewer
            latest = found
            best = min(best, found, key=_total_length)
        return best

    def products(self) -> list[Product] | None:
        """Return the terms from the first set of candidates that has some, or from a later one if those are long."""
        outcomes = map(self._shortest, self._attempts())
        best = next((found for found in outcomes if found is not None), None)
        for _ in range(_FURTHER_SETS):
            if best is None or _total_length(best) <= _READABLE:
                break
            further = next(outcomes, None)
            best = min(best, further or best, key=_total_length)
        if best is not None and self._is_strict and _total_length(best) > _READABLE:
            # The program for a strict target has no costs that prefer short terms, so the others are sought anew.
            positive = [term for term in best if term.root == 1 and all(self._known[k].is_strict for k in term.factors)]
            rest = self._target
            for weight, _, factors in positive:
                rest -= sympy.QQ(weight.numerator, weight.denominator) * self._product(factors)
            if others := _Search(rest, self._known, is_strict=False, is_quick=self._is_quick).products():
                best = min(best, others + positive, key=_total_length)
        return best


def _visible_factors(target: PolyElement, known: Sequence[Known]) -> tuple[PolyElement, tuple[int, ...], PolyElement]:
    """Return a root, the places of known factors, and a rest, such that the target is ``root²·factors·rest``."""
    root = target.ring.one
    rest = target
    factors: list[int] = []
    if not target:
        return root, (), rest
    for base, power in factored(target)[1]:
        root = root * base ** (power // 2)
        rest = rest // base ** (power // 2 * 2)
    for place, (polynomial, _) in enumerate(known):
        if _degree(polynomial) and not rest % polynomial:
            factors.append(place)
            rest = rest // polynomial
    return root, tuple(factors), rest


def sum_of_products(
    target: PolyElement, known: Sequence[Known], is_strict: bool = False, is_quick: bool = False
) -> list[Product] | None:
    """Return terms that add up to the target, or None. If ``is_strict``, one is a product of positive factors.

    Squares and known factors of the whole target are taken out first, which leaves a search of a lower degree. A
    quick search solves no semidefinite program, and tries no term of a higher degree than the target's.
    """
    if not target and not is_strict:
        return []
    if _degree(target) > _MAX_FACTORED_DEGREE:
        return None
    root, factors, rest = _visible_factors(target, known)
    keeps_sign = not is_strict or (root == 1 and all(known[k].is_strict for k in factors))
    is_smaller = rest != target and keeps_sign and _degree(rest) <= MAX_DEGREE
    if is_smaller and (found := _Search(rest, known, is_strict, is_quick).products()):
        return [Product(weight, root * own, (*factors, *more)) for weight, own, more in found]
    return _Search(target, known, is_strict, is_quick).products() if _degree(target) <= MAX_DEGREE else None
