"""The least change of limits that makes a model feasible, and the best solution after it."""

import math
from itertools import islice

from minimaxlp.base.errors import option, warn
from minimaxlp.commands.solve.answer import solution
from minimaxlp.commands.solve.result import Infeasible, Optimal, Repair
from minimaxlp.inputs.repairs import Widenable
from minimaxlp.lp.bounds import BoundName
from minimaxlp.lp.certificates.linear import activities
from minimaxlp.lp.elastic import among_the_least, elastic
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.outputs.records import FrozenDict


def repair_of(widenable: Widenable) -> Repair | None:
    model, weights = widenable
    widened = elastic(model, weights)
    if not isinstance(vertex := solve_program(program := Program.of(widened)), Vertex):
        warn(
            "there is no repair, as the limits that are held conflict by themselves; a bound of 0 is held unless "
            f"{option('weights')} names it, as in lower(x1)=1"
        )
        return None
    least = solution(widened, program, vertex)
    assert isinstance(least, Optimal)
    second = among_the_least(model, widened, list(least.prices.values()))
    best = solution(second, program := Program.of(second), solve_program(program, vertex.basis))
    assert not isinstance(best, Infeasible)
    x, changes = FrozenDict(islice(best.x.items(), len(model.columns))), {}
    for row, value in zip(model.rows, activities(model, list(x.values()))):
        if row.lower is not None and value < row.lower:
            changes[row.name] = value - row.lower
        elif row.upper is not None and value > row.upper:
            changes[row.name] = value - row.upper
    evidence = {
        "bounds": [name for name in model.row_names if isinstance(name, BoundName)],
        "weights": {model.row_names[index]: weight for index, weight in weights.items()},
        "least": least.evidence,
        "best": {"status": best.status, **best.evidence},
    }
    objective = best.objective if isinstance(best, Optimal) else -model.sign * math.inf
    return Repair(least.objective, FrozenDict(changes), objective, x, model, evidence)
