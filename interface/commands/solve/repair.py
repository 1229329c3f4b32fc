"""The least change of limits that makes a model feasible, and the best solution after it."""

import math
from collections.abc import Sequence
from fractions import Fraction

from minimaxlp.base.errors import option, warn
from minimaxlp.commands.solve.answer import optimum, solution
from minimaxlp.commands.solve.result import Infeasible, Optimal, Repair
from minimaxlp.inputs.repairs import Widenable
from minimaxlp.lp.bounds import BoundName
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.model import Model
from minimaxlp.lp.reductions.repair import widening
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict


def _changes(model: Model, x: Sequence[Fraction]) -> FrozenDict[str, Fraction]:
    """Return by how much x passes the limit of each row that it does not meet. Below a lower limit that is negative."""
    changes = {}
    for row, value in zip(model.rows, activities(model, x)):
        if row.lower is not None and value < row.lower:
            changes[row.name] = value - row.lower
        elif row.upper is not None and value > row.upper:
            changes[row.name] = value - row.upper
    return FrozenDict(changes)


def repair_of(widenable: Widenable) -> Repair | None:
    """Return the least repair and the best x after it, or warn and return None if the held limits allow no repair."""
    model, weights = widenable
    elastic = widening(model, weights)
    vertex = solve_program(Program.of(elastic.model))
    if not isinstance(vertex, Vertex):
        warn(
            "there is no repair, as the limits that are held conflict by themselves; a bound of 0 is held unless "
            f"{option('weights')} names it, as in lower(x1)=1"
        )
        return None
    least = optimum(elastic.model, vertex)
    among_least = elastic.among_the_least(list(least.prices.values()))
    program = Program.of(among_least.model)
    best = solution(among_least.model, program, solve_program(program, vertex.basis))
    assert not isinstance(best, Infeasible)  # The optimum of the elastic program is feasible there.
    x = among_least.x(list(best.x.values()))
    evidence = {
        "bounds": [name for name in model.row_names if isinstance(name, BoundName)],
        "weights": {model.row_names[index]: weight for index, weight in weights.items()},
        "least": least.evidence,
        "best": {"status": best.status, **best.evidence},
    }
    objective = best.objective if isinstance(best, Optimal) else -model.sign * math.inf
    return Repair(
        least.objective, _changes(model, x), objective, FrozenDict(zip(model.column_names, x)), model, evidence
    )
