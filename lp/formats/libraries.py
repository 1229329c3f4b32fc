"""Models from PuLP, Pyomo and HiGHS objects."""

import math
from fractions import Fraction
from itertools import count, pairwise
from typing import Any

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.lp.contents import ZERO
from minimaxlp.lp.formats.arrays import checked_names
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, less, make_row, related_row, to_limit, unsupported
from minimaxlp.lp.rationals import Extended, to_fraction

# The kinds of Pyomo component that are converted, or that constrain nothing by themselves. Any other is refused.
_PYOMO_KINDS = {
    *("Var", "Objective", "Constraint", "Block", "Expression", "Param", "Set", "RangeSet", "SetOf", "Suffix"),
    *("BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar", "Port", "Connector", "ContinuousSet"),
    *("IVariable", "IObjective", "IConstraint", "IBlock", "IExpression", "IParameter", "ISuffix"),
}
_PYOMO_TRANSFORMATIONS = {"Arc": "network.expand_arcs", "DerivativeVar": "dae.finite_difference"}


def _limits(lower: Any, upper: Any) -> tuple[Extended, Extended]:
    return -math.inf if lower is None else to_limit(lower), math.inf if upper is None else to_limit(upper)


def _declare(draft: Draft, name: str, lower: Any, upper: Any, is_integer: bool) -> None:
    draft.entries.setdefault(name, {})
    draft.lower[name], draft.upper[name] = _limits(lower, upper)
    if is_integer:
        draft.integers[name] = None


def from_pulp(problem: Any) -> Draft:
    if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
        raise unsupported("SOS constraints")
    draft = Draft(name=problem.name, maximize=problem.sense == -1)
    variables = problem.variables()
    checked_names([variable.name for variable in variables], "column", "x", len(variables))
    for variable in variables:
        _declare(draft, variable.name, variable.lowBound, variable.upBound, variable.cat != "Continuous")
    if problem.objective is not None:
        draft.constant = to_fraction(problem.objective.constant)
        for variable, value in problem.objective.items():
            draft.add(variable.name, OBJECTIVE, to_fraction(value))
    # A mapping up to PuLP 3.2, and a method since.
    listed = problem.constraints() if callable(problem.constraints) else problem.constraints.values()
    unnamed = (f"_C{number}" for number in count(1))
    for index, constraint in enumerate(listed):
        name = constraint.name or next(unnamed)
        relation = {-1: "<=", 0: "=", 1: ">="}[constraint.sense]
        draft.rows.append(related_row(name, relation, -to_limit(constraint.constant)))
        for variable, value in constraint.items():
            draft.add(variable.name, index, to_fraction(value))
    checked_names([row.name for row in draft.rows], "row", "r", len(draft.rows))
    return draft


def from_pyomo(model: Any) -> Draft:
    import pyomo.environ as pyomo
    import pyomo.kernel as kernel
    from pyomo.repn import generate_standard_repn

    is_kernel = not hasattr(model, "is_constructed")
    if not is_kernel and not model.is_constructed():
        raise InputError("the Pyomo model is abstract; call create_instance() on it first")
    for component in model.components() if is_kernel else model.component_data_objects(active=True):
        kind = component.ctype.__name__
        if kind in _PYOMO_TRANSFORMATIONS:
            raise InputError(
                f"the {kind} {quoted(component.name)} has not been turned into constraints; "
                f"apply Pyomo's transformation {_PYOMO_TRANSFORMATIONS[kind]!r} first"
            )
        if kind not in _PYOMO_KINDS:
            raise unsupported(f"the {kind} {quoted(component.name)}")
    kinds = (kernel.variable().ctype, kernel.objective().ctype, kernel.constraint().ctype)
    variables, objectives, constraints = (
        list(model.component_data_objects(kind, active=True))
        for kind in (kinds if is_kernel else (pyomo.Var, pyomo.Objective, pyomo.Constraint))
    )
    if len(objectives) > 1:
        raise unsupported("several objectives")
    draft = Draft(name=model.name or "", maximize=bool(objectives) and objectives[0].sense == pyomo.maximize)

    def declare(variable: Any) -> None:
        lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
        _declare(draft, variable.name, lower, upper, not variable.fixed and not variable.is_continuous())

    def add_terms(name: str, expression: Any, row: int) -> Any:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise unsupported(f"a quadratic or other nonlinear term in {quoted(name)}")
        for variable, value in zip(terms.linear_vars, terms.linear_coefs):
            if variable.name not in draft.entries:
                declare(variable)
            draft.add(variable.name, row, to_fraction(value))
        return to_fraction(terms.constant)

    for variable in variables:
        declare(variable)
    for objective in objectives:
        draft.constant = add_terms(objective.name, objective.expr, OBJECTIVE)
    for index, constraint in enumerate(constraints):
        constant = add_terms(constraint.name, constraint.body, index)
        lower, upper = _limits(constraint.lb, constraint.ub)
        draft.rows.append(make_row(constraint.name, less(lower, constant), less(upper, constant)))
    return draft


def _highs_objective(highs: Any, lp: Any) -> tuple[bool, list[Fraction], Fraction]:
    """Whether it maximises, its costs and its constant. Objectives from ``addLinearObjective`` replace the LP's own."""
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
    terms = zip(*([*objective.coefficients, objective.offset] for objective in objectives))
    *costs, constant = (sum((w * to_fraction(v) for w, v in zip(weights, term)), ZERO) for term in terms)
    return False, costs, constant


def from_highs(highs: Any) -> Draft:
    if (hasattr(highs, "getHessianNumNz") and highs.getHessianNumNz()) or (
        hasattr(highs, "hessian_") and any(highs.hessian_.value_)
    ):
        raise unsupported("a quadratic objective")
    lp = highs.getLp() if hasattr(highs, "getLp") else getattr(highs, "lp_", highs)

    def names(given: list[str], kind: str, prefix: str, size: int) -> list[str]:
        padded = [*given, *[""] * (size - len(given))]
        return checked_names([name or f"{prefix}{k + 1}" for k, name in enumerate(padded)], kind, prefix, size)

    columns, rows = names(lp.col_names_, "column", "x", lp.num_col_), names(lp.row_names_, "row", "r", lp.num_row_)
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * len(columns)
    if any(kind.startswith("kSemi") for kind in kinds):
        raise unsupported("a semi-continuous column")
    maximize, costs, constant = _highs_objective(highs, lp)
    draft = Draft(name=lp.model_name_, maximize=maximize, constant=constant)
    for name, cost, lower, upper, kind in zip(columns, costs, lp.col_lower_, lp.col_upper_, kinds):
        _declare(draft, name, lower, upper, kind != "kContinuous")
        draft.add(name, OBJECTIVE, cost)
    draft.rows = [make_row(name, *_limits(*sides)) for name, *sides in zip(rows, lp.row_lower_, lp.row_upper_)]
    matrix = lp.a_matrix_
    starts, indices, values, by_column = matrix.start_, matrix.index_, matrix.value_, matrix.format_.name == "kColwise"
    for outer, (start, end) in enumerate(pairwise(starts)):
        for inner, value in zip(indices[start:end], values[start:end]):
            column, row = (outer, inner) if by_column else (inner, outer)
            draft.add(columns[column], row, to_fraction(value))
    return draft
