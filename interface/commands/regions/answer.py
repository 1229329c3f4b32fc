"""The map of critical regions, and the exact answer at one point of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import unlimited
from minimaxlp.commands.regions.result import Exclusion, Region, Regions
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.inputs.parameters import MapProblem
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
    """The programs to be mapped. A plan has one for each part of the box on which its penalties keep their form."""
    if problem.choice is None or problem.choice.loss is None:
        yield problem.data, {}
        return
    yield from plans_by_part(derive_rule(problem.choice.loss), problem.data, problem.penalised)


def _try_one_basis(found: Map, frame: Frame, problem: MapProblem) -> None:
    """At a degenerate optimum the perturbation may choose several bases where another holds over the whole box."""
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


def _exclusions(found: Map, data: AffineModel) -> tuple[Exclusion, ...]:
    """Only those that leave out some of the box."""
    box, rows, columns = data.domain, data.model.row_names, data.model.column_names
    exclusions = []
    for halfspace, proof in found.cuts.items():
        if isinstance(proof, Farkas):
            status, key, vector = "infeasible", "multipliers", {rows[i]: y for i, y in proof.multipliers.items()}
        else:
            moving = {j - len(rows): rate for j, rate in proof.direction.items() if j >= len(rows)}
            status, key, vector = "unbounded", "ray", {columns[j]: rate for j, rate in moving.items()}
        evidence = {key: {name: fraction(value) for name, value in vector.items()}}
        exclusions += [Exclusion(status, halfspace, evidence, data.parameters)] * (box.cut(halfspace) is not box)
    return tuple(exclusions)


def _part_of_map(problem: MapProblem, data: AffineModel, chains: Mapping[int, AffinePenalty], most: float) -> Regions:
    curvatures = {len(data.model.rows) + j: exact(data.model.sign * rate) for j, rate in data.curvatures.items()}
    found = Map(family := data.family(), list(data.parameters.values()), data.domain, curvatures)
    found.explore(most)
    frame = Frame(data, family, found.chart) if found.cells else None
    if frame is not None and found.first is not None:
        warn_of_huge_limits(data.model, found.first.program, found.first.x)
        _try_one_basis(found, frame, problem)
    with unlimited():
        regions = tuple(Region(piece, problem) for piece in pieces_of(found.cells, frame)) if frame else ()
        dimension = len(frame.chart.free) - 1 if frame else None
        outside = _exclusions(found, data)
    parameters = FrozenDict(data.parameters)
    return Regions(parameters, regions, found.is_complete, dimension, outside, problem, data, chains, found.timed_out)


def _joined(first: Regions, second: Regions) -> Regions:
    """A part whose optima lie only on its border adds nothing."""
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
    parts = _parts(problem)
    whole = _part_of_map(problem, *next(parts), most)
    try:
        for data, chains in parts:
            if not whole.complete or len(whole.regions) >= most:
                return replace(whole, complete=False, is_divided=True)
            whole = _joined(whole, _part_of_map(problem, data, chains, most - len(whole.regions)))
    except TimeLimitError:
        return replace(whole, complete=False, timed_out=True, is_divided=True)
    return whole
