"""Checks of a map: that each region is right, that parts of the box have no optimum, and that regions cover the rest.

``map_data.py`` reads the program, ``region.py`` checks one region, and ``covering.py`` has the geometry.
"""

from collections.abc import Mapping
from fractions import Fraction

from minimaxlp.lp.affine import combined, integer_scaled
from minimaxlp.lp.certificates import covering, linear
from minimaxlp.lp.certificates.covering import IntegerForm, Polyhedron, VertexSet
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, numbers, sparse_vector
from minimaxlp.lp.certificates.map_data import MapData
from minimaxlp.lp.certificates.region import RegionCheck
from minimaxlp.lp.model import ZERO, Model


def _where_bounded(data: MapData, proof: Certificate) -> IntegerForm:
    """Return the half-space outside which the proof's ray improves the objective, so that there is no optimum."""
    model = data.model
    given = sparse_vector(proof, "ray", model.column_names)
    linear.check_ray(model, [given.get(j, ZERO) for j in range(len(model.columns))], "a ray")
    slope = [(model.sign * rate, data.cost_of(j)) for j, rate in given.items()]
    return integer_scaled(combined((1, data.fixed(ZERO)), *slope))


def _where_feasible(data: MapData, proof: Certificate) -> IntegerForm:
    """Return the half-space outside which the proof's multipliers give a contradiction.

    The margin of the contradiction is affine in the parameters, and the half-space is where it is not positive.
    """
    model = data.model
    given = sparse_vector(proof, "multipliers", model.row_names)
    if linear.has_crossed_limits(linear.rows_and_columns(model)):
        return integer_scaled(data.fixed(Fraction(-1)))
    y = [given.get(i, ZERO) for i in range(len(model.rows))]
    weights = [*y, *linear.reduced_costs(model, [ZERO] * len(model.columns), y)]
    margin = linear.least_within_limits(zip(linear.rows_and_columns(model), weights))
    moved = [(-weight, shift) for (_, shift), weight in zip(data.limit_shifts(), weights) if weight]
    return integer_scaled(combined((1, data.fixed(-margin)), *moved))


def _check_cover(possible: VertexSet, regions: Mapping[int, Polyhedron]) -> None:
    """Check that the regions, which are keyed by their numbers, cover all of ``possible``.

    Regions of a lower dimension are passed over. The others are closed, so they must cover it by themselves.
    """
    full_rank = covering.rank(possible)
    full = {index: region for index, region in regions.items() if covering.rank(region[1]) >= full_rank}
    if not full:
        raise Rejected("the regions are flat or missing, but the rest of the box is not proved to have no optimum")
    if (place := covering.open_facet(possible, list(full.values()))) is not None:
        raise Rejected(
            f"beyond a facet of region {list(full)[place]} there is no region, and no proof that none is needed"
        )


def check_map(model: Model, certificate: Certificate) -> None:
    """Check every region of a map, and if its status is ``complete``, that every point with an optimum is in one."""
    data = MapData(model, certificate)
    check_region = RegionCheck(data)
    needed_for_optimum = []
    for stated in field(certificate, "outside", list):
        proof = field({"outside": stated}, "outside", Mapping)
        needed_for_optimum.append(_where_bounded(data, proof) if "ray" in proof else _where_feasible(data, proof))
    regions_by_domain: list[dict[int, Polyhedron]] = [{} for _ in data.domains]
    for index, region in enumerate(field(certificate, "regions", list)):
        conditions = field(region, "conditions", list)
        halfspaces = [integer_scaled(numbers(form, data.size, "conditions")) for form in conditions]
        shapes = [covering.cut(domain, halfspaces) for domain in data.domains]
        try:
            if not any(shapes):
                raise Rejected("it holds no point of the box")
            check_region(region, {vertex: borders for shape in shapes for vertex, borders in shape.items()})
        except Rejected as rejection:
            raise Rejected(f"in region {index}, {rejection}") from None
        for regions, shape in zip(regions_by_domain, shapes):
            regions[index] = halfspaces, shape
    if certificate["status"] == "complete":
        for domain, regions in zip(data.domains, regions_by_domain):
            if possible := covering.cut(domain, needed_for_optimum):
                _check_cover(possible, regions)
