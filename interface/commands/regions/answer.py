"""The computation of ``regions``: the map of each part of the box, and those maps joined into one."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import unlimited
from minimaxlp.commands.regions.result import Exclusion, Region, Regions
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.inputs.map_problem import MapProblem
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.stability import stable_basis
from minimaxlp.lp.regions.affine_model import AffineModel
from minimaxlp.lp.regions.exploring import Map
from minimaxlp.lp.regions.pieces import Frame, RegionFormulas, pieces_of
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.plans.breakpoints import AffinePenalty, plans_by_part
from minimaxlp.symbolic.rules.derivation import derive_rule


def _parts(problem: MapProblem) -> Iterator[tuple[AffineModel, dict[int, AffinePenalty]]]:
    """Yield the programs to map. A plan has one for each part of the box on which its penalties keep their form."""
    if problem.choice is None or problem.choice.loss is None:
        yield problem.data, {}
        return
    yield from plans_by_part(derive_rule(problem.choice.loss), problem.data, problem.penalised)


def _try_one_basis(found: Map, frame: Frame, problem: MapProblem) -> None:
    """Replace all regions by one, if a single basis holds over the whole box.

    At a degenerate optimum the search's tie-breaking may choose several bases where another would do everywhere.
    """
    if problem.box is None or found.first is None or found.cuts or not found.is_complete or len(found.cells) < 2:
        return
    first = RegionFormulas(found.cells[0], frame).objective
    try:
        if all(RegionFormulas(cell, frame).objective == first for cell in found.cells):
            verdict = stable_basis(found.first, problem.box.reach)
            if verdict.witness is None:
                found.holds_alone(verdict.vertex)
    except TimeLimitError:
        return  # The map is whole as it is.


def _exclusions(found: Map, data: AffineModel, problem: MapProblem) -> tuple[Exclusion, ...]:
    """Return each proof that there is no optimum, by name, unless it rules out no point of the box."""
    rows, columns = data.model.row_names, data.model.column_names
    exclusions = []
    for halfspace, proof in found.cuts.items():
        if data.domain.cut(halfspace) is data.domain:
            continue
        if isinstance(proof, Farkas):
            status = "infeasible"
            evidence = {"multipliers": {rows[i]: fraction(y) for i, y in proof.multipliers.items()}}
        else:
            status = "unbounded"
            of_columns = {j - len(rows): rate for j, rate in proof.direction.items() if j >= len(rows)}
            evidence = {"ray": {columns[j]: fraction(rate) for j, rate in of_columns.items()}}
        exclusions.append(Exclusion(status, halfspace, evidence, data.parameters, problem.symbols))
    return tuple(exclusions)


def _part_of_map(
    problem: MapProblem, data: AffineModel, penalties: Mapping[int, AffinePenalty], most: float
) -> Regions:
    """Return the map of one program over its part of the box, with at ``most`` so many regions."""
    curvatures = {len(data.model.rows) + j: exact(data.model.sign * rate) for j, rate in data.curvatures.items()}
    family = data.family()
    found = Map(family, list(data.parameters.values()), data.domain, curvatures)
    found.explore(most)
    frame = Frame(data, family, found.chart) if found.cells else None
    if frame is not None and found.first is not None:
        warn_of_huge_limits(data.model, found.first.program, found.first.x)
        _try_one_basis(found, frame, problem)
    with unlimited():
        regions = tuple(Region(piece, problem) for piece in pieces_of(found.cells, frame)) if frame else ()
        dimension = len(frame.chart.free) - 1 if frame else None
        outside = _exclusions(found, data, problem)
    parameters = FrozenDict(data.parameters)
    return Regions(
        parameters, regions, found.is_complete, dimension, outside, problem, data, penalties, found.timed_out
    )


def _joined(first: Regions, second: Regions) -> Regions:
    """Return the map of two parts of the box. A part whose optima lie only on its border adds no region."""
    dimensions = [part.dimension for part in (first, second) if part.dimension is not None]
    widest = max(dimensions, default=None)
    return replace(
        first,
        regions=tuple(region for part in (first, second) if part.dimension == widest for region in part.regions),
        complete=first.complete and second.complete,
        dimension=widest,
        outside=tuple({exclusion.half: exclusion for exclusion in (*first.outside, *second.outside)}.values()),
        timed_out=second.timed_out,
        is_divided=True,
    )


def regions_of(problem: MapProblem, most: float) -> Regions:
    """Return the map of the whole box, or as much of it as the limits of time and of regions allow."""
    parts = _parts(problem)
    whole = _part_of_map(problem, *next(parts), most)
    try:
        for data, penalties in parts:
            if not whole.complete or len(whole.regions) >= most:
                return replace(whole, complete=False, is_divided=True)
            whole = _joined(whole, _part_of_map(problem, data, penalties, most - len(whole.regions)))
    except TimeLimitError:
        return replace(whole, complete=False, timed_out=True, is_divided=True)
    return whole
