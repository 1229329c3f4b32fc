"""The x whose largest regret is least, and the evidence for both bounds."""

import math
from typing import Any

from flint import fmpq

from minimaxlp.answers.naming import changed_costs, of_columns
from minimaxlp.answers.solving import no_optimum, outcome_of
from minimaxlp.base.work import unlimited
from minimaxlp.lp.algebra.vectors import Vector, fraction
from minimaxlp.lp.intervals import rivals
from minimaxlp.lp.intervals.regret import LeastRegret
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box
from minimaxlp.results.interval_programs import EndlessRegret, Regret
from minimaxlp.results.records import Values


def _proof(model: Model, found: LeastRegret) -> dict[str, Any]:
    def priced(prices: Vector) -> Values:
        return {model.row_names[i]: fraction(model.sign * price) for i, price in prices.items()}

    def name(variable: int) -> str:
        return model.column_names[variable - len(model.rows)]

    ranges = found.rivals.range_prices.items()
    return {
        "rivals": [
            {"weight": fraction(weight), "worst_c": changed_costs(model, changes), "rival": of_columns(model, vertex.x)}
            for weight, (changes, vertex) in found.floor.mixture
        ],
        "prices": priced(found.floor.prices),
        "lowest": {name(j): priced(prices) for (j, upward), prices in ranges if not upward},
        "highest": {name(j): priced(prices) for (j, upward), prices in ranges if upward},
        "search": [name(step) if isinstance(step, int) else priced(step) for step in found.best.root.in_order()],
    }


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
        "optimal" if best.ceiling == found.floor.value else "bounded",
        of_columns(model, best.x),
        math.inf if best.ceiling is None else fraction(best.ceiling),
        fraction(found.floor.value),
        changed_costs(model, best.rival.changes),
        of_columns(model, best.rival.vertex.x),
        fraction(best.found),
        of_columns(model, nominal.x) if isinstance(nominal, Vertex) else None,
        None if nominal_regret is None else fraction(nominal_regret),
        box,
        own,
        _proof(model, found),
    )


def regret_of(own: Model, box: Box) -> Regret | EndlessRegret:
    model, program = box.model, Program.of(box.model)
    if isinstance(centre := outcome_of(model, program), Farkas):
        raise no_optimum(model, program, centre)
    try:
        if isinstance(centre, Ray):
            raise rivals.Endless({}, centre)
        return _least(own, box, centre)
    except rivals.Endless as endless:
        x, ray = of_columns(model, endless.ray.x), of_columns(model, endless.ray.direction)
        return EndlessRegret("unbounded", x, math.inf, math.inf, changed_costs(model, endless.changes), ray, box, own)
