"""Checks of a map of regions. An affine condition holds in a region if it holds at the vertices."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates import covering, linear
from minimaxlp.lp.certificates.covering import IntegerForm, VertexSet, at, in_integers
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, numbers
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.parametrised import Affine, Chain, Parametrised, combined, products
from minimaxlp.lp.rationals import Extended

_MAX_PARAMETERS = 10


def _forms(section: Certificate, key: str, names: Sequence[str], size: int) -> dict[int, Affine]:
    return {index: numbers(value, size, key) for index, value in by_index(section, key, names).items()}


def _domains(data: Parametrised) -> list[VertexSet]:
    conditions = list(map(in_integers, data.conditions))
    return [covering.cut(part, conditions) for part in covering.boxes(list(data.parameters.values()))]


def _is_ever_negative(data: Parametrised, form: Affine) -> bool:
    return data.least(form) < 0 and any(at(form, vertex) < 0 for part in _domains(data) for vertex in part)


def _ends(pair: Any) -> tuple[Extended, Extended]:
    if not isinstance(pair, list) or len(pair) != 2:
        raise InputError("the certificate is broken: 'parameters' must be a list of 2 numbers")
    low = -math.inf if pair[0] == "-inf" else exactly(pair[0], "parameters")
    return low, math.inf if pair[1] == "inf" else exactly(pair[1], "parameters")


def _curved_chain(data: Parametrised, stated: Any) -> Chain:
    """``w·(|d| + r)²``, or if it is averaged ``w·(d² + r²)``."""
    r, w = numbers(field(stated, "radius"), len(data.parameters) + 1, "radius"), number(stated, "curvature")
    if w < 0 or _is_ever_negative(data, r):
        raise Rejected("a radius or a weight is negative in part of the box")
    lowest, zero = combined((-1, r)), data.fixed(ZERO)
    if not any(r):
        return Chain([r], [], {})
    if field(stated, "averaged", bool) or not w:
        return Chain([lowest, r], [combined((-2 * w, r))], products([(combined((2 * w, r)), r)]), [w])
    slopes = [combined((-4 * w, r)), combined((2 * w, r))]
    return Chain([lowest, zero, r], slopes, products([(combined((4 * w, r)), r)]), [w, w])


def _chain(data: Parametrised, stated: Any) -> Chain:
    """``max(u·(r + d), v·(r - d))``, where l1 has ``u = v``. Both are equal at the kink."""
    if isinstance(stated, Mapping) and "curvature" in stated:
        return _curved_chain(data, stated)
    size = len(data.parameters) + 1
    r, u, v = (numbers(field(stated, key), size, key) for key in ("radius", "if_lower", "if_higher"))
    kinks = [numbers(kink, size, "kinks") for kink in field(stated, "kinks", list)]
    lowest, falling = combined((-1, r)), combined((-1, v))
    if any(_is_ever_negative(data, form) for form in (r, u, v)):
        raise Rejected("a radius or a weight is negative in part of the box")
    if not any(r):
        return Chain([r], [], {})
    if not kinks and not (any(u) and any(v)):
        return Chain([lowest, r], [combined((1, u), (-1, v))], products([(combined((2, v)), r)]))
    if len(kinks) != 1 or products([(u, combined((1, r), (1, kinks[0]))), (falling, combined((1, r), (-1, kinks[0])))]):
        raise Rejected("a kink of the penalty is not where both ends are equally bad")
    if any(_is_ever_negative(data, combined((1, r), (side, kinks[0]))) for side in (1, -1)):
        raise Rejected("a kink of the penalty leaves its interval")
    return Chain([lowest, kinks[0], r], [falling, u], products([(combined((2, v)), r)]))


def _data(model: Model, certificate: Certificate) -> Parametrised:
    stated = field(certificate, "parameters", Mapping)
    ends = {name: _ends(pair) for name, pair in stated.items()}
    if not 0 < len(ends) <= _MAX_PARAMETERS or any(low > high for low, high in ends.values()):
        raise InputError(f"the certificate is broken: it needs 1 to {_MAX_PARAMETERS} parameters, the lower end first")
    rhs, costs = (
        _forms(certificate, key, names, len(ends) + 1)
        for key, names in (("rhs", model.row_names), ("cost", model.column_names))
    )
    where = [numbers(form, len(ends) + 1, "where") for form in field({"where": [], **certificate}, "where", list)]
    data = Parametrised(model, ends, rhs, costs, conditions=where)
    if "penalty" not in certificate:
        return data
    return data.planned(
        {row: _chain(data, chain) for row, chain in by_index(certificate, "penalty", model.row_names).items()}
    )


def _limits(data: Parametrised) -> list[tuple[Row | Column, Affine]]:
    """Each row and column, and how far its limits have moved."""
    rows = [(row, combined((1, data.rhs_of(i)), (-1, data.fixed(row.rhs)))) for i, row in enumerate(data.model.rows)]
    return [*rows, *((column, data.fixed(ZERO)) for column in data.model.columns)]


def _possible(data: Parametrised, proof: Any) -> IntegerForm:
    """The half-space outside which the multipliers give a contradiction, or the ray improves the objective."""
    model = data.model
    key, names = ("ray", model.column_names) if "ray" in proof else ("multipliers", model.row_names)
    given = by_index(proof, key, names)
    vector = [exactly(given.get(index, 0), key) for index in range(len(names))]
    if key == "ray":
        for item, rate in zip(linear.rows_and_columns(model), [*linear.activities(model, vector), *vector]):
            if rate and (item.upper if rate > 0 else item.lower) is not None:
                raise Rejected(f"a ray runs into a limit of {linear.label(item)}")
        return in_integers(
            combined(
                (0, data.fixed(ZERO)), *((model.sign * rate, data.cost_of(j)) for j, rate in enumerate(vector) if rate)
            )
        )
    if any(item.lower is not None and item.upper is not None and item.lower > item.upper for item, _ in _limits(data)):
        return in_integers(data.fixed(Fraction(-1)))
    weights = [*vector, *linear.reduced_costs(model, [ZERO] * len(model.columns), vector)]
    sides = (
        (w, combined((1, data.fixed(linear.cheapest_side(item, w))), (1, moved)))
        for (item, moved), w in zip(_limits(data), weights)
        if w
    )
    return in_integers(combined((0, data.fixed(ZERO)), *((-weight, side) for weight, side in sides)))


def _signs(form: Sequence[Fraction], shape: VertexSet) -> set[int]:
    values = [at(in_integers(form), vertex) for vertex in shape] if any(form[1:]) else [form[0]]
    return {(value > 0) - (value < 0) for value in values}


def _check_region(data: Parametrised, limits: list[tuple[Row | Column, Affine]], region: Any, shape: VertexSet) -> None:
    """x is feasible, and whatever has a price anywhere in the region rests on that limit all over it."""
    model, size, zero = data.model, len(data.parameters) + 1, data.fixed(ZERO)
    x, y = (
        [forms.get(i, zero) for i in range(len(names))]
        for key, names in (("x", model.column_names), ("prices", model.row_names))
        for forms in [_forms(region, key, names, size)]
    )
    # The objective is convex, so its gradient takes the place of the costs. Its value has half of the curved part.
    costs, mean_costs = (
        [combined((1, data.cost_of(j)), (times * data.curvatures.get(j, ZERO), x[j])) for j in range(len(x))]
        for times in (2, 1)
    )
    activities = zip(*(linear.activities(model, [form[k] for form in x]) for k in range(size)))
    reduced = zip(*(linear.reduced_costs(model, [c[k] for c in costs], [form[k] for form in y]) for k in range(size)))
    for (item, moved), value, weight in zip(limits, [*activities, *x], [*y, *reduced]):
        prices = {model.sign * sign for sign in _signs(weight, shape)}
        for side, limit in ((1, item.lower), (-1, item.upper)):
            room = [value[0] - moved[0] - (limit or 0), *(a - b for a, b in zip(value[1:], moved[1:]))]
            rooms = {1} if limit is None else {side * sign for sign in _signs(room, shape)}
            if -1 in rooms:
                raise Rejected(f"{linear.label(item)} passes a limit")
            if side in prices and rooms != {0}:
                raise Rejected(f"{linear.label(item)} has a price, but is not at the limit for that sign")
    error = products([*zip(mean_costs, x), (data.fixed(model.constant), data.fixed(Fraction(1)))])
    stated = numbers(field(region, "objective"), size * (size + 1) // 2, "objective")
    for key, rate in zip(combinations_with_replacement(range(size), 2), stated):
        error[key] = error.get(key, ZERO) + data.constant.get(key, ZERO) - rate
    # A quadratic is zero on a polytope if its polar form is zero on every pair of vertices.
    pairs = combinations_with_replacement(shape, 2) if any(error.values()) else ()
    if any(sum(rate * (a[k] * b[m] + a[m] * b[k]) for (k, m), rate in error.items()) for a, b in pairs):
        raise Rejected("the objective is not c·x + constant")


def _check_cover(possible: VertexSet, regions: Mapping[int, tuple[list[IntegerForm], VertexSet]]) -> None:
    size = covering.rank(possible)
    wide = {index: region for index, region in regions.items() if covering.rank(region[1]) >= size}
    if not wide:
        raise Rejected("the regions are flat or missing, but the rest of the box is not proved to have no optimum")
    if (place := covering.open_facet(possible, list(wide.values()))) is not None:
        raise Rejected(
            f"beyond a facet of region {list(wide)[place]} there is no region, and no proof that none is needed"
        )


def check_map(model: Model, certificate: Certificate) -> None:
    data = _data(model, certificate)
    domains, limits = _domains(data), _limits(data)
    proofs = field(certificate, "outside", list)
    excluded = [_possible(data, field({"outside": proof}, "outside", Mapping)) for proof in proofs]
    found: list[dict[int, tuple[list[IntegerForm], VertexSet]]] = [{} for _ in domains]
    for index, region in enumerate(field(certificate, "regions", list)):
        forms = field(region, "conditions", list)
        halfspaces = [in_integers(numbers(form, len(data.parameters) + 1, "conditions")) for form in forms]
        shapes = [covering.cut(domain, halfspaces) for domain in domains]
        try:
            if not any(shapes):
                raise Rejected("it holds no point of the box")
            _check_region(data, limits, region, {vertex: on for shape in shapes for vertex, on in shape.items()})
        except Rejected as rejection:
            raise Rejected(f"in region {index}, {rejection}") from None
        for own, shape in zip(found, shapes):
            own[index] = halfspaces, shape
    for domain, own in zip(domains, found):
        if certificate["status"] == "complete" and (possible := covering.cut(domain, excluded)):
            _check_cover(possible, own)
