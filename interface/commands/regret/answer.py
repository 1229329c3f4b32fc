"""The x whose largest regret is least, and the evidence for both bounds."""

import math

from flint import fmpq

from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.common.naming import changed_costs, of_columns
from minimaxlp.commands.regret.evidence import regret_proof
from minimaxlp.commands.regret.result import EndlessRegret, Regret
from minimaxlp.commands.solve.answer import no_optimum, outcome_of
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.intervals import rivals
from minimaxlp.lp.intervals.regret import LeastRegret
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box


def _least(own: Model, box: Box, centre: Vertex) -> Regret:
    nominal = centre if box.model == own else solve_program(Program.of(own))
    found = LeastRegret(centre, box.radius.costs)
    found.solve()
    nominal_regret = found.regret_of(nominal) if isinstance(nominal, Vertex) else None
    with unlimited():
        return _answer(own, box, found, nominal, nominal_regret)


def _answer(own: Model, box: Box, found: LeastRegret, nominal: Outcome, nominal_regret: fmpq | None) -> Regret:
    model, best = box.model, found.best
    return Regret(
        "optimal" if best.upper_bound == best.found == found.lower_bound.value else "bounded",
        of_columns(model, best.x),
        math.inf if best.upper_bound is None else fraction(best.upper_bound),
        fraction(found.lower_bound.value),
        changed_costs(model, best.rival.changes),
        of_columns(model, best.rival.vertex.x),
        fraction(best.found),
        of_columns(model, nominal.x) if isinstance(nominal, Vertex) else None,
        None if nominal_regret is None else fraction(nominal_regret),
        box,
        own,
        regret_proof(model, found),
    )


def regret_of(own: Model, box: Box) -> Regret | EndlessRegret:
    model, program = box.model, Program.of(box.model)
    if isinstance(centre := outcome_of(model, program), Farkas):
        raise no_optimum(model, program, centre, f", {rest_held_fixed(box)}")
    try:
        if isinstance(centre, Ray):
            raise rivals.UnboundedCosts({}, centre)
        return _least(own, box, centre)
    except rivals.UnboundedCosts as endless:
        x, ray = of_columns(model, endless.ray.x), of_columns(model, endless.ray.direction)
        return EndlessRegret("unbounded", x, math.inf, math.inf, changed_costs(model, endless.changes), ray, box, own)
