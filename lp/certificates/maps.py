"""Checks of a map: its data, the proofs that parts of the box have no optimum, and that regions cover the rest."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError
from minimaxlp.lp.certificates import covering, linear
from minimaxlp.lp.certificates.covering import IntegerForm, VertexSet, at, in_integers
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, exactly, field, number, numbers
from minimaxlp.lp.certificates.region import RegionCheck, forms, limits
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parametrised import Affine, Chain, Parametrised, combined, products
from minimaxlp.lp.rationals import Extended

_MAX_PARAMETERS = 10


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
        forms(certificate, key, names, len(ends) + 1)
        for key, names in (("rhs", model.row_names), ("cost", model.column_names))
    )
    where = [numbers(form, len(ends) + 1, "where") for form in field({"where": [], **certificate}, "where", list)]
    data = Parametrised(model, ends, rhs, costs, conditions=where)
    if "penalty" not in certificate:
        return data
    return data.planned(
        {row: _chain(data, chain) for row, chain in by_index(certificate, "penalty", model.row_names).items()}
    )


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
    if any(item.lower is not None and item.upper is not None and item.lower > item.upper for item, _ in limits(data)):
        return in_integers(data.fixed(Fraction(-1)))
    weights = [*vector, *linear.reduced_costs(model, [ZERO] * len(model.columns), vector)]
    sides = (
        (w, combined((1, data.fixed(linear.cheapest_side(item, w))), (1, moved)))
        for (item, moved), w in zip(limits(data), weights)
        if w
    )
    return in_integers(combined((0, data.fixed(ZERO)), *((-weight, side) for weight, side in sides)))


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
    domains, check_region = _domains(data), RegionCheck(data)
    proofs = field(certificate, "outside", list)
    excluded = [_possible(data, field({"outside": proof}, "outside", Mapping)) for proof in proofs]
    found: list[dict[int, tuple[list[IntegerForm], VertexSet]]] = [{} for _ in domains]
    for index, region in enumerate(field(certificate, "regions", list)):
        conditions = field(region, "conditions", list)
        halfspaces = [in_integers(numbers(form, len(data.parameters) + 1, "conditions")) for form in conditions]
        shapes = [covering.cut(domain, halfspaces) for domain in domains]
        try:
            if not any(shapes):
                raise Rejected("it holds no point of the box")
            check_region(region, {vertex: on for shape in shapes for vertex, on in shape.items()})
        except Rejected as rejection:
            raise Rejected(f"in region {index}, {rejection}") from None
        for own, shape in zip(found, shapes):
            own[index] = halfspaces, shape
    for domain, own in zip(domains, found):
        if certificate["status"] == "complete" and (possible := covering.cut(domain, excluded)):
            _check_cover(possible, own)
