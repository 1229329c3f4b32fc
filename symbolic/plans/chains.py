"""A piecewise quadratic penalty as a chain of stretches, for a map in which radii and weights are parameters.

**Problem.** The penalty of a shift d is ``P(d) = max(loss(d - r), loss(d + r))`` on ``[-r, r]``. A plan is an LP, or a
convex QP, if we know its joints ``-r = k0 <= ... <= kn = r``, the slope and the curvature after each, and ``P(-r)``.
Its regions are polyhedra if the joints and slopes are affine in the parameters t, and the curvatures are numbers.

**Method.** Guess, then prove. At one sample of t the penalty is a list of arcs in numbers. Each kink found there is
matched with the formula that has that value at the sample, and each slope is the derivative of the piece that applies.
Where two joints change their order, as Huber's do when the radius passes its threshold, the box is divided there.

**Why it is right.** The sample only suggests. z3 then proves, for every t in the part and every d, that the joints are
in order, that the slopes rise, and that the chain equals the penalty's definition. If it cannot, the map is refused.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise, product
from typing import Any, NoReturn

import sympy

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.model import Model
from minimaxlp.lp.parametrised import Affine, Chain, Parametrised, Polynomial, combined, products
from minimaxlp.lp.regions.pieces import domain_of
from minimaxlp.lp.regions.polytopes import inner
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.logic.prover import decide_all
from minimaxlp.symbolic.logic.smt import STEPS, Effort
from minimaxlp.symbolic.plans.curves import curves_of
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import coefficients, roots

_NOT_AFFINE = (
    "the kinks and slopes of this penalty are not affine in the parameters over the whole box, so its regions are no "
    "polyhedra; keep the weights that place a kink in a fixed ratio, or make them numbers"
)


def polynomial_in(expression: Any, symbols: Sequence[Any], degree: int) -> Polynomial | None:
    """None unless it is a polynomial of that degree at most, with rational coefficients."""
    try:
        terms = sympy.Poly(sympy.cancel(expression), *symbols, domain=sympy.QQ).terms()
    except sympy.polys.polyerrors.BasePolynomialError:
        return None
    # A term is keyed by the places of its two factors, where 0 stands for the factor 1.
    places = [([0, 0] + [k for k, power in enumerate(powers, 1) for _ in range(power)])[-2:] for powers, _ in terms]
    if any(sum(powers) > degree for powers, _ in terms):
        return None
    return {(k, m): Fraction(value.p, value.q) for (k, m), (_, value) in zip(places, terms) if value}


def affine_in(expression: Any, symbols: Sequence[Any]) -> Affine | None:
    """The constant and each symbol's rate, or None if the expression is not affine."""
    terms = polynomial_in(expression, symbols, 1)
    return None if terms is None else tuple(terms.get((0, place), Fraction(0)) for place in range(len(symbols) + 1))


class _DividedError(Exception):
    """The chain may differ on the two sides of this form."""


class Chains:
    """The chains of one loss over one box of parameters. Rows with the same radius and weights share theirs."""

    def __init__(self, derivation: Derivation, data: Parametrised) -> None:
        if derivation.smooth:
            raise InputError("regions needs a penalty that is piecewise linear or quadratic, such as l1 or squared")
        # The map's parameters may share their names with those of the loss.
        self._derivation, self._symbols = derivation, [symbol(f"parameter {name}") for name in data.parameters]
        self._domain = domain_of(data)

        self._made: dict[tuple[Affine, ...], Chain] = {}

    @cached_property
    def _box(self) -> list[Any]:
        return [
            inner(halfspace, [1, *self._symbols]) >= 0 for halfspace in self._domain.halfspaces if any(halfspace[1:])
        ]

    @cached_property
    def _sample(self) -> dict[Any, Any]:
        """A point inside, with weights that no ordinary data could have in common."""
        weights = [sympy.prime(400 + 37 * k) for k in range(len(self._domain.generators))]
        scale, *sample = (inner(weights, column) for column in zip(*self._domain.generators))
        return {t: sympy.Rational(value, scale) for t, value in zip(self._symbols, sample)}

    @cached_property
    def _kinks(self) -> list[Any]:
        boundaries = {c.lhs - c.rhs for piece in self._derivation.pieces for c in piece.guard if c.has(SHIFT)}
        return [kink for boundary in sorted(boundaries, key=str) for kink, _ in roots(boundary, SHIFT)]

    def _affine(self, expression: Any) -> Affine:
        if (form := affine_in(expression, self._symbols)) is None:
            raise InputError(_NOT_AFFINE)
        return form

    def _chain(self, data: Mapping[Any, Any]) -> Chain:
        """``data`` gives the radius and each parameter of the loss as an affine expression in the map's parameters."""
        derivation, radius = self._derivation, data[RADIUS]
        at_sample = {name: value.xreplace(self._sample) for name, value in data.items()}
        arcs = curves_of(derivation).arcs([exact(Fraction(v.p, v.q)) for v in at_sample.values()]) if radius else []
        # The kinks at the sample, and for each the formula that puts it there.
        places = [to_sympy(first.end) for first, second in pairwise(arcs) if first[3:5] != second[3:5]]
        kinks = [next(k.xreplace(data) for k in self._kinks if k.xreplace(at_sample) == place) for place in places]
        joints, slopes, bends = [-radius, *map(sympy.cancel, kinks), radius] if radius else [radius], [], []
        # The piece that applies in the middle of a stretch gives its slope.
        for low, high in pairwise(joints):
            middle = at_sample | {SHIFT: ((low + high) / 2).xreplace(self._sample)}
            piece = next(p for p in derivation.pieces if sympy.And(*p.guard).xreplace(middle))
            slopes.append(piece.formula.diff(SHIFT).xreplace(data).xreplace({SHIFT: low}))
            bends.append(sympy.cancel(coefficients(piece.formula, SHIFT)[2].xreplace(data)))
        if not all(bend.is_Rational for bend in bends):
            raise InputError("the weights of a quadratic penalty must be numbers, or its regions are no polyhedra")
        lowest = at_sample | {SHIFT: -at_sample[RADIUS]}
        piece = next(p for p in derivation.pieces if sympy.And(*p.guard).xreplace(lowest))
        start = piece.formula.subs(SHIFT, -RADIUS).xreplace(data)
        chain = [self._affine(joint) for joint in joints], [self._affine(slope) for slope in slopes]
        terms = polynomial_in(start, self._symbols, 2)
        if terms is None or not self._is_penalty(data, joints, slopes, bends, start):
            self._divide(joints, [kink.xreplace(data) for kink in self._kinks])
        return Chain(*chain, terms, [Fraction(bend.p, bend.q) for bend in bends])

    def _divide(self, joints: Sequence[Any], kinks: Sequence[Any]) -> NoReturn:
        """Where two joints meet, or else where another kink enters the chain."""
        for first, second in (*pairwise(joints), *product(joints, kinks)):
            if (form := affine_in(first - second, self._symbols)) is not None:
                values = [inner(form, point) for point in self._domain.generators]
                if min(values) < 0 < max(values):
                    raise _DividedError(form)
        raise InputError(_NOT_AFFINE)

    def _is_penalty(
        self, data: Mapping[Any, Any], joints: list[Any], slopes: list[Any], bends: list[Any], value: Any
    ) -> bool:
        """The proof over the whole box. ``value`` is that at the first joint, and grows along the stretches."""
        penalty = self._derivation.definition.xreplace(data)
        claims = [sympy.Eq(penalty.xreplace({SHIFT: joints[0]}), value, evaluate=False)]
        claims += [low <= high for low, high in pairwise(joints)]
        claims += [assumption.xreplace(data) for assumption in self._derivation.assumptions]
        for (low, high), slope, bend, following in zip(pairwise(joints), slopes, bends, [*slopes[1:], None]):
            formula = value + slope * (SHIFT - low) + bend * (SHIFT - low) ** 2
            claims.append(
                sympy.Or(low > SHIFT, high < SHIFT, sympy.Eq(penalty, formula, evaluate=False), evaluate=False)
            )
            claims += [] if following is None else [slope + 2 * bend * (high - low) <= following]
            value = formula.xreplace({SHIFT: high})
        return decide_all(((claim, self._box) for claim in claims), Effort(10 * STEPS), refuting=False).holds

    def of(self, radius: Affine, parameters: Sequence[Affine]) -> Chain:
        """For a row with this radius and these parameters of the loss."""
        key = (radius, *parameters)
        if key not in self._made:
            are_numbers = not any(rate for form in parameters for rate in form[1:])
            general = _for_any_radius(self._derivation, tuple(form[0] for form in parameters)) if are_numbers else None
            self._made[key] = self.proved(key) if general is None else _at_radius(general, radius)
        return self._made[key]

    def proved(self, forms: Sequence[Affine]) -> Chain:
        """``forms`` is the radius, and then the parameters."""
        values = (sum(rational(rate) * t for rate, t in zip(form, [1, *self._symbols])) for form in forms)
        return self._chain(dict(zip((RADIUS, *self._derivation.loss.parameters), values)))


@lru_cache(maxsize=1024)
def _for_any_radius(derivation: Derivation, parameters: tuple[Fraction, ...]) -> Chain | None:
    """The chain in the one parameter r, if it has one form for all r >= 0. Then one proof serves every row."""
    zero = Fraction(0)
    radii = Parametrised(Model((), ()), {"r": (zero, math.inf)}, {}, {})
    try:
        return Chains(derivation, radii).proved([(zero, Fraction(1)), *((value, zero) for value in parameters)])
    except (_DividedError, InputError):
        return None


def _at_radius(chain: Chain, radius: Affine) -> Chain:
    one = (Fraction(1), *[Fraction(0)] * (len(radius) - 1))
    powers = one, radius
    joints, slopes = ([combined(*zip(form, powers)) for form in forms] for forms in (chain.joints, chain.slopes))
    start = products([(combined((rate, powers[k])), powers[m]) for (k, m), rate in chain.start.items()])
    return Chain(joints, slopes, start, chain.curvatures) if any(radius) else Chain([radius], [], start)


def chains_by_part(
    derivation: Derivation, data: Parametrised, rows: Mapping[int, tuple[Affine, ...]]
) -> Iterator[tuple[Parametrised, dict[int, Chain]]]:
    """Parts of the box, and on each the chain of every row, given its radius and its parameters."""
    try:
        chains = Chains(derivation, data)
        found = {row: chains.of(radius, parameters) for row, (radius, *parameters) in rows.items()}
    except _DividedError as divided:
        for side in (-1, 1):
            part = replace(data, conditions=(*data.conditions, combined((side, divided.args[0]))))
            yield from chains_by_part(derivation, part, rows)
    else:
        yield data, found
