"""Regions of the symbols' values: where some values keep their signs, in as few conditions as possible."""

from collections.abc import Iterable, Sequence

from flint import fmpq

from minimaxlp.symbolic.models.quotients import Quotient, Value
from minimaxlp.symbolic.models.space import (
    QUICK,
    Comparison,
    Point,
    Region,
    Space,
    UndecidedError,
    all_of,
    any_of,
    interior,
    outside,
)

_SHRINKING = fmpq(3, 4)
_STEPS_BACK = 30


def _denominator_signs(space: Space, point: Point, value: Quotient) -> list[Comparison]:
    """Return the conditions that each factor of the denominator keeps the sign that it has at the point."""
    factors = [] if value.below.is_one() else space.factors(value.below)[1]
    return [Comparison(factor, ">" if point.sign_of(factor.terms) > 0 else "<") for factor, _ in factors]


def _numerator_signs(space: Space, point: Point, value: Quotient, is_strict: bool) -> list[Comparison]:
    """Return a sign for each factor of the numerator, such that the value is not negative, or positive if strict.

    A factor gets the sign that it has at the point. If it is zero there, it gets the sign that the product needs.
    """
    number, factors = space.factors(value.above)
    signs = {factor: point.sign_of(factor.terms) for factor, power in factors if power % 2 or is_strict}
    product = point.sign(number) * point.sign_of(value.below)
    for factor, power in factors:
        product *= (signs.get(factor) or 1) ** power
    for factor in signs:
        if not signs[factor]:
            signs[factor] = product
            product = 1
    comparisons = [Comparison(factor, ">" if sign > 0 else "<") for factor, sign in signs.items()]
    return comparisons if is_strict else [comparison.weak for comparison in comparisons]


def region_around(
    space: Space,
    point: Point,
    nonnegative: Iterable[Value] = (),
    positive: Iterable[Value] = (),
    defined: Iterable[Value] = (),
) -> Region:
    """Return a region that holds the point, and in which the values are all defined and have the signs asked for.

    They must have those signs at the point. Each condition is on one irreducible factor, so where a product can be
    positive in two ways, the region is that of one of them.
    """
    found: list[Comparison] = []
    for values, is_strict in ((nonnegative, False), (positive, True), (defined, None)):
        for value in values:
            if isinstance(value, Quotient):
                found += _denominator_signs(space, point, value)
                if is_strict is not None:
                    found += _numerator_signs(space, point, value, is_strict)
    return tuple(dict.fromkeys(found))


def _first_crossed(conditions: Iterable[Comparison], inside: Point, beyond: Point) -> Comparison:
    """Return the simplest of the conditions that fail at ``beyond``, and of those the first to fail on the way there.

    The distance is estimated linearly. For affine conditions it is exact, and the one returned is then a facet.
    """

    def rank(comparison: Comparison) -> tuple[int, fmpq]:
        start, end = (comparison.polynomial.terms(*point.values) for point in (inside, beyond))
        return comparison.polynomial.degree, start / (start - end) if start != end else fmpq(0)

    return min((comparison for comparison in conditions if not beyond.meets(comparison)), key=rank)


def _just_beyond(space: Space, comparison: Comparison, inside: Point, beyond: Point) -> Point:
    """Return a point on the way between the two at which the comparison fails, a little past where it begins to."""

    def along(share: fmpq) -> Point:
        return Point(space, [a + share * (b - a) for a, b in zip(inside.values, beyond.values)])

    share = fmpq(1)
    for _ in range(_STEPS_BACK):
        if along(share * _SHRINKING).meets(comparison):
            break
        share *= _SHRINKING
    return along(share)


def irredundant(space: Space, region: Region, inside: Point) -> tuple[Region, list[Point]]:
    """Return the region without the conditions that the others imply, and some points beyond its borders.

    Most conditions of a basis are implied. So we start from none, and add one only when z3 shows a point that meets
    those kept and not the rest. A condition is left out only with a proof.
    """
    kept: list[Comparison] = []
    rest = list(region)
    try:
        while rest and (point := space.find(*kept, outside(rest), effort=QUICK)):
            kept.append(_first_crossed(rest, inside, point))
            rest.remove(kept[-1])
    except UndecidedError:
        kept += rest
    beyond = []
    for comparison in sorted(kept, key=lambda c: (-c.polynomial.degree, -len(c.polynomial.terms))):
        others = [other for other in kept if other != comparison]
        try:
            point = space.find(*others, comparison.negated, effort=QUICK)
        except UndecidedError:
            continue
        if point is None:
            kept = others
        else:
            beyond.append(_just_beyond(space, comparison, inside, point))
    return tuple(kept), beyond


def has_interior(space: Space, region: Region, inside: Point) -> bool:
    """Whether some point may meet all of the region's conditions strictly. ``inside`` is any point of it."""
    if any(comparison.relation == "==" for comparison in region):
        return False
    return inside.meets(all_of(interior(region))) or not space.excludes(*interior(region))


def with_equations(space: Space, region: Region, inside: Point) -> Region:
    """Return the same region, with an equation for each inequality that is tight in all of it."""
    tight = [c for c in region if not inside.meets(c.strict) and space.excludes(*region, c.strict)]
    if not tight:
        return region
    stated = (Comparison(c.polynomial, "==") if c in tight else c for c in region)
    return irredundant(space, tuple(dict.fromkeys(stated)), inside)[0]


def union_of(space: Space, regions: Sequence[Region], points: Sequence[Point]) -> Region | None:
    """Return the union of the regions as one region, or None if their own conditions cannot describe it so.

    The candidate has those of their conditions that hold in all of them. It contains the union, and z3 tells whether
    it contains more. The ``points`` lie in the union, and rule out most conditions without a question.
    """
    candidates = dict.fromkeys(form for region in regions for c in region for form in (c, c.weak))
    likely = [comparison for comparison in candidates if all(point.meets(comparison) for point in points)]
    elsewhere = list(map(outside, regions))
    # Leaving out more conditions only adds points, so this one question settles most failures.
    if not space.excludes(*likely, *elsewhere):
        return None
    anywhere = any_of(map(all_of, regions))
    shared = tuple(comparison for comparison in likely if space.excludes(anywhere, comparison.negated))
    if len(shared) < len(likely) and not space.excludes(*shared, *elsewhere):
        return None
    return irredundant(space, shared, points[0])[0]
