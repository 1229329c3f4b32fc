"""The x whose largest regret is least, and the evidence for both bounds."""

import math
from dataclasses import replace

from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import changed_costs, of_columns
from minimaxlp.commands.common.parameters import in_own_terms
from minimaxlp.commands.regret.evidence import regret_proof
from minimaxlp.commands.regret.result import EndlessRegret, Regret
from minimaxlp.commands.solve.answer import no_optimum, outcome_of
from minimaxlp.lp.algebra.vectors import Vector, fraction
from minimaxlp.lp.intervals import rivals
from minimaxlp.lp.intervals.regret import LeastRegret
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.certified import proved_by


def _least_regret(box: Box, centre: Vertex) -> Regret:
    """Search from the optimum at the central costs, and return the best x with its bounds, even if time runs out."""
    model = box.model
    nominal = centre if model == box.own else solve_program(Program.of(box.own))
    found = LeastRegret(centre, box.radius.costs)
    found.solve()
    nominal_regret = found.regret_of(nominal) if isinstance(nominal, Vertex) else None
    best = found.best
    with unlimited():
        return Regret(
            status="optimal" if best.upper_bound == best.found == found.lower_bound.value else "bounded",
            x=of_columns(model, best.x),
            regret=math.inf if best.upper_bound is None else fraction(best.upper_bound),
            bound=fraction(found.lower_bound.value),
            worst_c=changed_costs(model, best.rival.changes),
            rival=of_columns(model, best.rival.vertex.x),
            attained=fraction(best.found),
            nominal_x=of_columns(model, nominal.x) if isinstance(nominal, Vertex) else None,
            nominal_regret=None if nominal_regret is None else fraction(nominal_regret),
            box=box,
            model=box.own,
            proof=regret_proof(model, found),
        )


def _endless_regret(box: Box, changes: Vector, ray: Ray) -> EndlessRegret:
    """Return the answer where the model is unbounded along the ray, after these changes to the central costs."""
    return EndlessRegret(
        status="unbounded",
        x=of_columns(box.model, ray.x),
        regret=math.inf,
        bound=math.inf,
        worst_c=changed_costs(box.model, changes),
        ray=of_columns(box.model, ray.direction),
        box=box,
        model=box.own,
    )


def regret_of(box: Box) -> Regret | EndlessRegret:
    """Return the x with the least largest regret over the box's costs, or costs at which the model is unbounded."""
    program = Program.of(box.model)
    centre = outcome_of(box.model, program)
    if isinstance(centre, Farkas):
        raise no_optimum(box.model, program, centre, f", {rest_held_fixed(box)}")
    if isinstance(centre, Ray):
        return _endless_regret(box, {}, centre)
    try:
        return _least_regret(box, centre)
    except rivals.UnboundedCosts as endless:
        return _endless_regret(box, endless.changes, endless.ray)


def own_regret_of(box: Box) -> Regret | EndlessRegret:
    """Return what ``regret_of`` does, in the user's terms even where parameters move."""
    result = regret_of(box)
    if box.reduction is None:
        return result
    by_column = ("x", "rival", "nominal_x") if isinstance(result, Regret) else ("x", "ray")
    own = replace(in_own_terms(result, box, by_column, costs=["worst_c"]), model=box.shown.own)
    return proved_by(own, result, box.reduction.directions)
