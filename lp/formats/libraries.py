"""Models from the objects of PuLP and HiGHS, which are ``Any`` here so that neither library is imported to ask."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

from minimaxlp.lp.contents import ZERO
from minimaxlp.lp.formats.arrays import checked_names
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, make_row, related_row, to_limit, to_limits, unsupported
from minimaxlp.lp.rationals import to_fraction

_PULP_RELATIONS = {-1: "<=", 0: "=", 1: ">="}


def from_pulp(problem: Any) -> Draft:
    """Convert an ``LpProblem``. PuLP holds a constraint as terms and a constant that are compared with 0."""
    has_sos = problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2
    if has_sos:
        raise unsupported("SOS constraints")
    draft = Draft(name=problem.name, maximize=problem.sense == -1)
    variables = problem.variables()
    checked_names([variable.name for variable in variables], "column", "x", len(variables))
    for variable in variables:
        draft.declare(variable.name, variable.lowBound, variable.upBound, variable.cat != "Continuous")
    if problem.objective is not None:
        draft.constant = to_fraction(problem.objective.constant)
        for variable, value in problem.objective.items():
            draft.add(variable.name, OBJECTIVE, to_fraction(value))
    # The constraints are a mapping up to PuLP 3.2, and a method since.
    listed = problem.constraints() if callable(problem.constraints) else problem.constraints.values()
    unnamed = (f"_C{number}" for number in count(1))
    for index, constraint in enumerate(listed):
        name = constraint.name or next(unnamed)
        relation = _PULP_RELATIONS[constraint.sense]
        draft.rows.append(related_row(name, relation, -to_limit(constraint.constant)))
        for variable, value in constraint.items():
            draft.add(variable.name, index, to_fraction(value))
    checked_names([row.name for row in draft.rows], "row", "r", len(draft.rows))
    return draft


def _highs_objective(highs: Any, lp: Any) -> tuple[bool, list[Fraction], Fraction]:
    """Return whether the model maximises, its costs and its constant.

    Objectives from ``addLinearObjective`` replace the LP's own, and HiGHS minimises their weighted sum.
    """
    count = highs.getNumLinearObjectives() if hasattr(highs, "getNumLinearObjectives") else 0
    if not count:
        return lp.sense_.name == "kMaximize", list(map(to_fraction, lp.col_cost_)), to_fraction(lp.offset_)
    objectives = [highs.getLinearObjective(k) for k in range(count)]
    weights = [to_fraction(objective.weight) for objective in objectives]
    if not highs.getOptionValue("blend_multi_objectives")[1]:
        # HiGHS then takes them one by one, and a weight gives only the sense.
        if count > 1:
            raise unsupported("several objectives in order of priority")
        (only,) = objectives
        return weights[0] < 0, list(map(to_fraction, only.coefficients)), to_fraction(only.offset)

    def blended(values: Iterable[float]) -> Fraction:
        return sum((weight * to_fraction(value) for weight, value in zip(weights, values)), ZERO)

    costs = list(map(blended, zip(*(objective.coefficients for objective in objectives))))
    return False, costs, blended(objective.offset for objective in objectives)


def from_highs(highs: Any) -> Draft:
    """Convert a ``Highs``, a ``HighsModel`` or a ``HighsLp``. Rows and columns without a name are numbered."""
    if (hasattr(highs, "getHessianNumNz") and highs.getHessianNumNz()) or (
        hasattr(highs, "hessian_") and any(highs.hessian_.value_)
    ):
        raise unsupported("a quadratic objective")
    lp = highs.getLp() if hasattr(highs, "getLp") else getattr(highs, "lp_", highs)

    def names(given: list[str], kind: str, prefix: str, size: int) -> list[str]:
        padded = [*given, *[""] * (size - len(given))]
        return checked_names([name or f"{prefix}{k + 1}" for k, name in enumerate(padded)], kind, prefix, size)

    columns = names(lp.col_names_, "column", "x", lp.num_col_)
    rows = names(lp.row_names_, "row", "r", lp.num_row_)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(columns)
    if any(kind.startswith("kSemi") for kind in kinds):
        raise unsupported("a semi-continuous column")
    maximize, costs, constant = _highs_objective(highs, lp)
    draft = Draft(name=lp.model_name_, maximize=maximize, constant=constant)
    for name, cost, lower, upper, kind in zip(columns, costs, lp.col_lower_, lp.col_upper_, kinds):
        draft.declare(name, lower, upper, kind != "kContinuous")
        draft.add(name, OBJECTIVE, cost)
    draft.rows = [make_row(name, *to_limits(*sides)) for name, *sides in zip(rows, lp.row_lower_, lp.row_upper_)]
    matrix = lp.a_matrix_
    # highspy copies an array each time that it is asked for.
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    by_column = matrix.format_.name == "kColwise"
    for outer, (start, end) in enumerate(pairwise(starts)):
        for inner, value in zip(indices[start:end], values[start:end]):
            column, row = (outer, inner) if by_column else (inner, outer)
            draft.add(columns[column], row, to_fraction(value))
    return draft
