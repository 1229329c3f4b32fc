"""The values that a model's symbols may take, and questions about the signs of polynomials there.

Every question is of one kind: is there a point that meets the assumptions and some conditions? z3 decides that for
real numbers, and gives such a point, whose coordinates are fractions or algebraic numbers. A search asks thousands of
these, so polynomials go from FLINT to z3 directly, and reach sympy only when they are printed.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import sympy
import z3
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from minimaxlp.base.work import holding
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.expressions import Entry, evaluated
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.evaluation import RELATIONS
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.smt import Translator
from minimaxlp.symbolic.logic.solving import LOCK, STEPS, Effort
from minimaxlp.symbolic.models.quotients import Quotient, Value, quotient, total

QUICK = Effort(STEPS // 8)  # This is for a question whose answer only shortens the result.
THOROUGH = Effort(10 * STEPS)

_OPPOSITE = {">": "<=", ">=": "<", "<": ">=", "<=": ">", "==": "!=", "!=": "=="}
_MIRRORED = {">": "<", ">=": "<=", "<": ">", "<=": ">=", "==": "==", "!=": "!="}
_STRICT = {">=": ">", "<=": "<"}
_WEAK = {">": ">=", "<": "<="}
_MANY_CONDITIONS = 8  # From here on, z3's linear solver repays the time that it takes to start.


class UndecidedError(Exception):
    """z3 used up its steps on a question."""


class Polynomial:
    """A polynomial that a ``Space`` has made once, so that it is compared and hashed by identity."""

    __slots__ = ("degree", "terms")

    def __init__(self, terms: fmpq_mpoly) -> None:
        self.terms = terms
        self.degree = int(terms.total_degree())


class Comparison(NamedTuple):
    """The condition that a polynomial stands in this relation to zero."""

    polynomial: Polynomial
    relation: str

    @property
    def negated(self) -> "Comparison":
        """The condition that this one fails."""
        return Comparison(self.polynomial, _OPPOSITE[self.relation])

    @property
    def mirrored(self) -> "Comparison":
        """The same condition on the polynomial's negative."""
        return Comparison(self.polynomial, _MIRRORED[self.relation])

    @property
    def strict(self) -> "Comparison":
        """The inequality without its border."""
        return Comparison(self.polynomial, _STRICT.get(self.relation, self.relation))

    @property
    def weak(self) -> "Comparison":
        """The inequality with its border."""
        return Comparison(self.polynomial, _WEAK.get(self.relation, self.relation))


class Junction(NamedTuple):
    """The condition that all of the parts hold, or else that some part does."""

    needs_all: bool
    parts: tuple["Condition", ...]


Condition: TypeAlias = Comparison | Junction
Region: TypeAlias = tuple[Comparison, ...]  # It holds the points that meet all of these.


def all_of(parts: Iterable[Condition]) -> Junction:
    return Junction(True, tuple(parts))


def any_of(parts: Iterable[Condition]) -> Junction:
    return Junction(False, tuple(parts))


def outside(region: Iterable[Comparison]) -> Junction:
    """Return the condition that a point is not in the region."""
    return any_of(comparison.negated for comparison in region)


def interior(region: Iterable[Comparison]) -> Region:
    """Return the region without its borders."""
    return tuple(comparison.strict for comparison in region)


def _comparisons(conditions: Iterable[Condition]) -> Iterator[Comparison]:
    for condition in conditions:
        if isinstance(condition, Comparison):
            yield condition
        else:
            yield from _comparisons(condition.parts)


def _sign(number: fmpq) -> int:
    return (number > 0) - (number < 0)


class Point:
    """Values for the symbols. If some are irrational, z3's ``model`` holds them, and ``values`` are only near them."""

    def __init__(self, space: "Space", values: Sequence[fmpq], model: z3.ModelRef | None = None) -> None:
        self._space = space
        self.values = tuple(values)
        self._model = model

    @property
    def is_rational(self) -> bool:
        return self._model is None

    def sign_of(self, terms: fmpq_mpoly) -> int:
        """Return the exact sign of a polynomial here."""
        if self._model is None:
            return _sign(terms(*self.values))
        with holding(LOCK):
            term = self._space.z3_term(self._space.polynomial(terms))
            is_above, is_below = (z3.is_true(self._model.eval(test, True)) for test in (term > 0, term < 0))
        return is_above - is_below

    def sign(self, value: Value) -> int:
        """Return the exact sign of a value that is defined here."""
        if isinstance(value, Quotient):
            return self.sign_of(value.above) * self.sign_of(value.below)
        return _sign(value)

    def defines(self, value: Value) -> bool:
        """Whether the value has no pole here."""
        return not isinstance(value, Quotient) or value.below.is_one() or self.sign_of(value.below) != 0

    def number(self, value: Value) -> fmpq:
        """Return what the value is at the ``values``."""
        return value.above(*self.values) / value.below(*self.values) if isinstance(value, Quotient) else value

    def meets(self, condition: Condition) -> bool:
        """Whether the condition holds here."""
        if isinstance(condition, Comparison):
            return RELATIONS[condition.relation](self.sign_of(condition.polynomial.terms), 0)
        return (all if condition.needs_all else any)(map(self.meets, condition.parts))


def _is_linear(assumption: sympy.Basic, symbols: Sequence[sympy.Symbol]) -> bool:
    """Whether the assumption compares only affine forms."""
    gaps = [(part.lhs - part.rhs).as_poly(*symbols) for part in assumption.atoms(sympy.Rel)] if symbols else []
    return all(gap is not None and gap.total_degree() <= 1 and gap.domain.is_Numerical for gap in gaps)


def _z3_array(parts: Sequence[z3.ExprRef]) -> tuple[object, int, object]:
    """Return the arguments with which z3's own functions take several parts. Its Python layer is ten times slower."""
    return z3.main_ctx().ref(), len(parts), (z3.Ast * len(parts))(*(part.as_ast() for part in parts))


class Space:
    """The real values of the ``symbols`` that meet the ``assumptions``.

    Its polynomials have one variable more than there are symbols. That is the ``second`` value of one symbol, for a
    question that compares two points.
    """

    def __init__(self, symbols: Sequence[sympy.Symbol], assumptions: Sequence[sympy.Basic]) -> None:
        self.symbols = tuple(symbols)
        self.assumptions = tuple(assumptions)
        self.second = sympy.Dummy("second", real=True)
        self.ring = fmpq_mpoly_ctx.get(("t", len(symbols) + 1))
        self._one = self.ring.constant(1)
        self._by_name = {name.name: Quotient(t, self._one) for name, t in zip(symbols, self.ring.gens())}
        self._translator = Translator()
        self._has_linear_assumptions = all(_is_linear(assumption, symbols) for assumption in assumptions)
        self._polynomials: dict[str, Polynomial] = {}
        self._z3_terms: dict[Polynomial, z3.ArithRef] = {}
        self._z3_conditions: dict[Condition, z3.BoolRef] = {}
        self._fixed_signs: dict[Polynomial, int] = {}
        self._random = random.Random(0)
        with holding(LOCK):
            self._variables = [self._translator.term(name).numerator for name in (*symbols, self.second)]
        parts = (part for assumption in assumptions for part in sympy.And.make_args(assumption))
        strict = [part.strict if isinstance(part, sympy.Ge | sympy.Le) else part for part in parts]
        self._inner_assumptions = self.assumptions
        with suppress(UndecidedError):
            if self.find(given=strict, effort=QUICK):
                self._inner_assumptions = tuple(strict)

    def value(self, entry: Entry) -> Value:
        """Return a model's entry as a value. It must be a quotient of polynomials in the symbols."""

        def apply(function: str, *operands: Value) -> Value:
            if function == "*":
                return math.prod(operands, start=fmpq(1))
            base, exponent = operands
            assert isinstance(exponent, fmpq)
            power = math.prod([base] * abs(int(exponent.p)), start=fmpq(1))
            return 1 / power if exponent < 0 else power

        return evaluated(entry, self._by_name.__getitem__, exact, apply, total)

    def as_value(self, terms: fmpq_mpoly) -> Value:
        return quotient(terms, self._one)

    def polynomial(self, terms: fmpq_mpoly) -> Polynomial:
        """Return the one object that stands for this polynomial."""
        key = str(terms)
        if key not in self._polynomials:
            self._polynomials[key] = Polynomial(terms)
        return self._polynomials[key]

    def factors(self, terms: fmpq_mpoly) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
        """Return a number, and irreducible factors with their powers. Each has whole, coprime coefficients."""
        number, factors = terms.factor()
        return number, [(self.polynomial(factor), int(power)) for factor, power in factors]

    def expression(self, terms: fmpq_mpoly) -> sympy.Expr:
        """Return a polynomial in sympy's form."""
        names = (*self.symbols, self.second)
        monomials = (
            sympy.Mul(to_sympy(rate), *(name ** int(power) for name, power in zip(names, powers) if power))
            for powers, rate in terms.terms()
        )
        return sympy.Add(*monomials)

    def condition(self, comparison: Comparison) -> sympy.Rel:
        """Return a comparison in sympy's form, with 0 on its right."""
        return related(self.expression(comparison.polynomial.terms), comparison.relation, 0)

    def z3_term(self, polynomial: Polynomial) -> z3.ArithRef:
        """Return the polynomial in z3's form. The caller holds z3's lock."""
        if polynomial not in self._z3_terms:
            monomials = []
            for powers, rate in polynomial.terms.terms():
                factors = [variable for variable, power in zip(self._variables, powers) for _ in range(power)]
                factors.insert(0, z3.RealVal(str(rate)))
                monomials.append(z3.ArithRef(z3.Z3_mk_mul(*_z3_array(factors))))
            self._z3_terms[polynomial] = z3.ArithRef(z3.Z3_mk_add(*_z3_array(monomials or [z3.RealVal(0)])))
        return self._z3_terms[polynomial]

    def _z3_condition(self, condition: Condition) -> z3.BoolRef:
        if condition not in self._z3_conditions:
            if isinstance(condition, Comparison):
                made = RELATIONS[condition.relation](self.z3_term(condition.polynomial), 0)
            else:
                parts = list(map(self._z3_condition, condition.parts)) or [z3.BoolVal(condition.needs_all)]
                made = z3.BoolRef((z3.Z3_mk_and if condition.needs_all else z3.Z3_mk_or)(*_z3_array(parts)))
            self._z3_conditions[condition] = made
        return self._z3_conditions[condition]

    def find(
        self, *conditions: Condition, given: Sequence[sympy.Basic] = (), effort: Effort = THOROUGH
    ) -> Point | None:
        """Return a point that meets the assumptions, the conditions and what is ``given``, or None if there is none.

        ``given`` may hold only variants of the assumptions. If z3 gives up, ``UndecidedError`` is raised.
        """
        facts = [*self.assumptions, *given]
        degrees = [comparison.polynomial.degree for comparison in _comparisons(conditions)]
        is_linear = self._has_linear_assumptions and len(degrees) >= _MANY_CONDITIONS and max(degrees) <= 1
        with holding(LOCK):
            self._translator.is_linear = is_linear
            constraints = [self._translator.truth(fact).holds for fact in facts]
            constraints += map(self._z3_condition, conditions)
            verdict, model = self._translator.search(constraints, facts, effort)
            if verdict == z3.unknown:
                raise UndecidedError
            if model is None:
                return None
            values = [model.eval(variable, model_completion=True) for variable in self._variables]
            near = [value if z3.is_rational_value(value) else value.approx(20) for value in values]
            is_rational = all(map(z3.is_rational_value, values))
            return Point(self, [fmpq(value.as_string()) for value in near], None if is_rational else model)

    def excludes(self, *conditions: Condition) -> bool:
        """Whether z3 quickly proves that no point meets the conditions."""
        try:
            return self.find(*conditions, effort=QUICK) is None
        except UndecidedError:
            return False

    def sign_within(self, region: Iterable[Comparison], polynomial: Polynomial) -> int:
        """Return 1 or -1 if the polynomial is proved to have that sign in all of the region, and else 0."""
        for sign, other in ((1, "<="), (-1, ">=")):
            if self.excludes(*region, Comparison(polynomial, other)):
                return sign
        return 0

    def fixed_sign(self, terms: fmpq_mpoly) -> int:
        """Return 1 or -1 if the assumptions are proved to give the polynomial that sign, and else 0."""
        if terms.is_constant():
            return _sign(terms.leading_coefficient())
        polynomial = self.polynomial(terms)
        if polynomial not in self._fixed_signs:
            self._fixed_signs[polynomial] = self.sign_within((), polynomial)
        return self._fixed_signs[polynomial]

    def admits(self, point: Point, given: Sequence[sympy.Basic] = ()) -> bool:
        """Whether a rational point is proved to meet the assumptions, and what is ``given``."""
        if not self.assumptions:
            return True
        there = (Comparison(Polynomial(t - value), "==") for t, value in zip(self.ring.gens(), point.values))
        try:
            return self.find(*there, given=given, effort=QUICK) is not None
        except UndecidedError:
            return False

    def nudged(self, point: Point, *conditions: Condition, given: Sequence[sympy.Basic] = ()) -> Point | None:
        """Return a random rational point nearby that meets the assumptions and the conditions, if one is found.

        z3 likes round numbers, at which a model has ties. A random point lies on no border, but for bad luck.
        """
        for bits in range(6, 70, 7):
            values = []
            for value in point.values:
                step = fmpq(2) ** (int(value.p).bit_length() - int(value.q).bit_length() - bits) / 1009
                values.append(((value / step).floor() + self._random.randrange(-1000, 1000)) * step)
            nearby = Point(self, values)
            if nearby.meets(all_of(conditions)) and self.admits(nearby, given):
                return nearby
        return None

    def find_generic(self, *conditions: Condition, effort: Effort = THOROUGH) -> Point | None:
        """Return a point as ``find`` does, but off the assumptions' borders, and if possible a random one."""
        point = self.find(*conditions, given=self._inner_assumptions, effort=effort)
        return point and (self.nudged(point, *conditions) or point)
