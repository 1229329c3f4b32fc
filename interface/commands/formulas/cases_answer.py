"""The whole solution of a model with symbols, in the model's names."""

from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.formulas.cases_result import ByCases, CaseWithoutOptimum, OptimalCase
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.models.cases import solved_by_cases


def by_cases(problem: SymbolicProblem) -> ByCases:
    model, optimal, outside = problem.model, [], []
    for conditions, possible, status, basic, objective, x, prices in solved_by_cases(*problem):
        if status == "optimal":
            basis = tuple(variable_name(model, j) for j in sorted(basic, key=lambda j: (j < len(model.rows), j)))
            formulas = FrozenDict(zip(model.column_names, x)), FrozenDict(zip(model.row_names, prices))
            optimal.append(OptimalCase(conditions, objective, *formulas, basis, possible))
        else:
            outside.append(CaseWithoutOptimum(status, conditions, possible))
    # Every basis was tried, and none is dropped without a proof.
    return ByCases(tuple(problem.data.symbols), problem.assumptions, tuple(optimal), tuple(outside), True, problem)
