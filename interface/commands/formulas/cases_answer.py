"""The whole solution of a model with symbols, in the model's names and the user's own symbols."""

from collections.abc import Iterable

import sympy

from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.formulas.cases_result import ByCases, CaseWithoutOptimum, OptimalCase, in_symbols
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.models.cases import solved_by_cases


def by_cases(problem: SymbolicProblem) -> ByCases:
    """Return every case of the problem, with an optimum or without."""
    model = problem.model

    def own(expressions: Iterable[sympy.Basic]) -> tuple[sympy.Basic, ...]:
        return tuple(in_symbols(expression, problem.own_symbols) for expression in expressions)

    optimal, outside = [], []
    for case in solved_by_cases(model, problem.data, problem.assumptions):
        if case.status != "optimal":
            outside.append(CaseWithoutOptimum(case.status, own(case.conditions), case.is_possible))
            continue
        columns_first = sorted(case.basic, key=lambda j: (j < len(model.rows), j))
        optimal.append(
            OptimalCase(
                conditions=own(case.conditions),
                objective=in_symbols(case.objective, problem.own_symbols),
                x=FrozenDict(zip(model.column_names, own(case.x))),
                prices=FrozenDict(zip(model.row_names, own(case.prices))),
                basis=tuple(variable_name(model, j) for j in columns_first),
                possible=case.is_possible,
            )
        )
    # The cases are complete, as every basis was tried and none is dropped without a proof.
    return ByCases(own(problem.data.symbols), own(problem.assumptions), tuple(optimal), tuple(outside), True, problem)
