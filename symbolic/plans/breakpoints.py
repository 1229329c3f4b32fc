"""The breakpoints and slopes of a piecewise quadratic penalty, for a map in which radii and weights are parameters.

**Problem.** The penalty of a shift d is ``P(d) = max(loss(d - r), loss(d + r))`` on ``[-r, r]``. A plan is an LP, or a
convex QP, if we know its breakpoints ``-r = k0 <= ... <= kn = r``, the slope and the curvature after each, and
``P(-r)``. Its regions are polyhedra if the breakpoints and slopes are affine in the parameters t, and the curvatures
are numbers.

**Method.** ``segments`` guesses them at one sample of t, and proves them for the whole box. Where two breakpoints
change their order, as Huber's do when the radius passes its threshold, the box is divided there. If the proof still
fails, the map is refused.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import NamedTuple, NoReturn

import sympy

from minimaxlp.base.errors import InputError
from minimaxlp.lp.affine import AffineForm, QuadraticForm, combined, products, value_at
from minimaxlp.lp.model import Model
from minimaxlp.lp.reductions.penalty import PiecewisePenalty, penalised
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.plans.segments import RowData, Segments
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import RADIUS

_NOT_AFFINE = (
    "the kinks and slopes of this penalty are not affine in the parameters over the whole box, so its regions are no "
    "polyhedra; keep the weights that place a kink in a fixed ratio, or make them numbers"
)


class AffinePenalty(NamedTuple):
    """A ``PiecewisePenalty`` whose entries are written as forms in a map's parameters."""

    breakpoints: Sequence[AffineForm]
    slopes: Sequence[AffineForm]
    start: QuadraticForm
    curvatures: Sequence[Fraction] = ()


def quadratic_in(expression: sympy.Expr, symbols: Sequence[sympy.Symbol], degree: int = 2) -> QuadraticForm | None:
    """Return the expression as a form, or None unless it is a rational polynomial of at most that degree."""
    try:
        terms = sympy.Poly(sympy.cancel(expression), *symbols, domain=sympy.QQ).terms()
    except sympy.polys.polyerrors.BasePolynomialError:
        return None
    form = {}
    for powers, value in terms:
        if sum(powers) > degree:
            return None
        # A term is keyed by the positions of its two factors, where 0 stands for the factor 1.
        *_, first, second = [0, 0, *(k for k, power in enumerate(powers, 1) for _ in range(power))]
        if value:
            form[first, second] = Fraction(value.p, value.q)
    return form


def affine_in(expression: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> AffineForm | None:
    """Return the constant and each symbol's rate, or None if the expression is not affine."""
    terms = quadratic_in(expression, symbols, 1)
    return None if terms is None else tuple(terms.get((0, k), Fraction(0)) for k in range(len(symbols) + 1))


class _DividedError(Exception):
    """The penalty may have other breakpoints on each side of the form that is this error's argument."""


class _Penalties:
    """The penalties of one loss over one box of parameters. Rows with the same radius and weights share theirs."""

    def __init__(self, derivation: Derivation, data: AffineModel) -> None:
        if derivation.smooth:
            raise InputError("regions needs a penalty that is piecewise linear or quadratic, such as l1 or squared")
        self._derivation = derivation
        self._segments = Segments(derivation)
        # The map's parameters may share their names with those of the loss, so they get names that no loss can have.
        self._symbols = [symbol(f"parameter {name}") for name in data.parameters]
        self._domain = data.domain
        self._known: dict[tuple[AffineForm, ...], AffinePenalty] = {}

    @cached_property
    def _box(self) -> list[sympy.Basic]:
        """The conditions that the parameters meet."""
        return [value_at(form, [1, *self._symbols]) >= 0 for form in self._domain.halfspaces if any(form[1:])]

    @cached_property
    def _sample(self) -> dict[sympy.Symbol, sympy.Rational]:
        """A point inside the box. Its corners are weighted by large primes, so that ordinary data make no tie there."""
        weights = [sympy.prime(400 + 37 * k) for k in range(len(self._domain.generators))]
        scale, *sample = (value_at(weights, column) for column in zip(*self._domain.generators))
        return {t: sympy.Rational(value, scale) for t, value in zip(self._symbols, sample)}

    def _affine(self, expression: sympy.Expr) -> AffineForm:
        form = affine_in(expression, self._symbols)
        if form is None:
            raise InputError(_NOT_AFFINE)
        return form

    def _derived(self, data: RowData) -> AffinePenalty:
        """Return the proved penalty of one row, or raise ``_DividedError`` if it changes its form within the box."""
        guess = self._segments.guessed(data, self._sample)
        breakpoints, slopes, start, curvatures = guess
        if not all(curvature.is_Rational for curvature in curvatures):
            raise InputError("the weights of a quadratic penalty must be numbers, or its regions are no polyhedra")
        breakpoint_forms = list(map(self._affine, breakpoints))
        slope_forms = list(map(self._affine, slopes))
        start_form = quadratic_in(start, self._symbols)
        if start_form is None or not self._segments.is_penalty(data, guess, self._box):
            self._divide(breakpoints, [kink.xreplace(data) for kink in self._segments.kinks])
        return AffinePenalty(breakpoint_forms, slope_forms, start_form, [Fraction(c.p, c.q) for c in curvatures])

    def _divide(self, breakpoints: Sequence[sympy.Expr], kinks: Sequence[sympy.Expr]) -> NoReturn:
        """Divide the box where two breakpoints meet, or else where another kink passes one. If none does, refuse."""
        for first, second in (*pairwise(breakpoints), *product(breakpoints, kinks)):
            form = affine_in(first - second, self._symbols)
            if form is not None:
                values = [value_at(form, point) for point in self._domain.generators]
                if min(values) < 0 < max(values):
                    raise _DividedError(form)
        raise InputError(_NOT_AFFINE)

    def of(self, radius: AffineForm, parameters: Sequence[AffineForm]) -> AffinePenalty:
        """Return the penalty of a row with this radius and these parameters of the loss."""
        key = (radius, *parameters)
        if key not in self._known:
            are_numbers = not any(rate for form in parameters for rate in form[1:])
            general = _for_any_radius(self._derivation, tuple(form[0] for form in parameters)) if are_numbers else None
            self._known[key] = self.proved(key) if general is None else _at_radius(general, radius)
        return self._known[key]

    def proved(self, forms: Sequence[AffineForm]) -> AffinePenalty:
        """Derive and prove the penalty whose radius is the first form, and whose parameters are the others."""
        values = (value_at(map(rational, form), [1, *self._symbols]) for form in forms)
        return self._derived(dict(zip((RADIUS, *self._derivation.loss.parameters), values)))


@lru_cache(maxsize=1024)
def _for_any_radius(derivation: Derivation, parameters: tuple[Fraction, ...]) -> AffinePenalty | None:
    """Return the penalty in the one parameter r, if it has one form for all r >= 0. Then one proof serves every row."""
    zero = Fraction(0)
    radii = AffineModel(Model((), ()), {"r": (zero, math.inf)})
    try:
        return _Penalties(derivation, radii).proved([(zero, Fraction(1)), *((value, zero) for value in parameters)])
    except (_DividedError, InputError):
        return None


def _at_radius(general: AffinePenalty, radius: AffineForm) -> AffinePenalty:
    """Return a penalty in the one parameter r, with this form put in for r."""
    one = (Fraction(1), *[Fraction(0)] * (len(radius) - 1))
    powers = one, radius
    start = products([(combined((rate, powers[k])), powers[m]) for (k, m), rate in general.start.items()])
    if not any(radius):
        return AffinePenalty([radius], [], start)
    breakpoints = [combined(*zip(form, powers)) for form in general.breakpoints]
    slopes = [combined(*zip(form, powers)) for form in general.slopes]
    return AffinePenalty(breakpoints, slopes, start, general.curvatures)


def _planned(data: AffineModel, penalties: Mapping[int, AffinePenalty]) -> AffineModel:
    """Return the plan's own program, which is what a map of the plan explores."""
    in_parameters = {
        row: PiecewisePenalty(
            list(map(data.entry, breakpoints)), list(map(data.entry, slopes)), data.quadratic_entry(start), curvatures
        )
        for row, (breakpoints, slopes, start, curvatures) in penalties.items()
    }
    reduction = penalised(data.in_parameters(), in_parameters)
    return replace(data.after(reduction), curvatures=reduction.curvatures)


def plans_by_part(
    derivation: Derivation, data: AffineModel, rows: Mapping[int, tuple[AffineForm, ...]]
) -> Iterator[tuple[AffineModel, dict[int, AffinePenalty]]]:
    """Yield the plan's program on each part of the box, and the penalty there of each of the ``rows``.

    Each row is given by its radius, and then the parameters of its loss.
    """
    try:
        penalties = _Penalties(derivation, data)
        found = {row: penalties.of(radius, parameters) for row, (radius, *parameters) in rows.items()}
    except _DividedError as divided:
        for side in (-1, 1):
            part = replace(data, conditions=(*data.conditions, combined((side, divided.args[0]))))
            yield from plans_by_part(derivation, part, rows)
    else:
        yield _planned(data, found), found
