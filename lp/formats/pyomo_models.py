"""A model from a Pyomo block, of ``pyomo.environ`` or of ``pyomo.kernel``.

Pyomo's own ``generate_standard_repn`` turns each expression into linear terms and a constant. Pyomo has no type
annotations, so its objects are ``Any`` here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, less, make_row, to_limits, unsupported
from minimaxlp.lp.rationals import to_fraction

# The kinds of component that are converted, or that constrain nothing by themselves. Any other is refused.
_KNOWN_KINDS = {
    *("Var", "Objective", "Constraint", "Block", "Expression", "Param", "Set", "RangeSet", "SetOf", "Suffix"),
    *("BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar", "Port", "Connector", "ContinuousSet"),
    *("IVariable", "IObjective", "IConstraint", "IBlock", "IExpression", "IParameter", "ISuffix"),
}
_TRANSFORMATIONS = {"Arc": "network.expand_arcs", "DerivativeVar": "dae.finite_difference"}


def from_pyomo(model: Any) -> Draft:
    """Convert the active parts of a concrete model. A fixed variable becomes a column with two equal bounds."""
    import pyomo.environ as pyomo

    variables, objectives, constraints = _active_parts(model)
    if len(objectives) > 1:
        raise unsupported("several objectives")
    draft = Draft(name=model.name or "", maximize=bool(objectives) and objectives[0].sense == pyomo.maximize)
    for variable in variables:
        _declare(draft, variable)
    for objective in objectives:
        draft.constant = _add_terms(draft, objective.name, objective.expr, OBJECTIVE)
    for index, constraint in enumerate(constraints):
        constant = _add_terms(draft, constraint.name, constraint.body, index)
        lower, upper = to_limits(constraint.lb, constraint.ub)
        draft.rows.append(make_row(constraint.name, less(lower, constant), less(upper, constant)))
        if _subtracts_a_number(constraint.expr):
            draft.summed_rows.add(index)
    _warn_of_fixed_values(variables)
    return draft


def _active_parts(model: Any) -> tuple[list[Any], list[Any], list[Any]]:
    """Return the variables, the objectives and the constraints, after refusing any part that would be lost."""
    import pyomo.environ as pyomo
    import pyomo.kernel as kernel

    if not hasattr(model, "is_constructed"):
        components = model.components()
        kinds = kernel.variable().ctype, kernel.objective().ctype, kernel.constraint().ctype
    elif model.is_constructed():
        components = model.component_data_objects(active=True)
        kinds = pyomo.Var, pyomo.Objective, pyomo.Constraint
    else:
        raise InputError("the Pyomo model is abstract; call create_instance() on it first")
    for component in components:
        kind = component.ctype.__name__
        if kind in _TRANSFORMATIONS:
            raise InputError(
                f"the {kind} {quoted(component.name)} has not been turned into constraints; "
                f"apply Pyomo's transformation {_TRANSFORMATIONS[kind]!r} first"
            )
        if kind not in _KNOWN_KINDS:
            raise unsupported(f"the {kind} {quoted(component.name)}")
    variables, objectives, constraints = (list(model.component_data_objects(kind, active=True)) for kind in kinds)
    return variables, objectives, constraints


def _declare(draft: Draft, variable: Any) -> None:
    if not variable.fixed:
        lower, upper = variable.bounds
        draft.declare(variable.name, lower, upper, is_integer=not variable.is_continuous())
    elif variable.value is None:
        raise InputError(f"the variable {quoted(variable.name)} is fixed, but has no value; give it one, or unfix it")
    else:
        draft.declare(variable.name, variable.value, variable.value, is_integer=False)


def _warn_of_fixed_values(variables: list[Any]) -> None:
    """Warn of variables that are fixed at a value that their own bounds or domain forbid."""

    def is_allowed(variable: Any) -> bool:
        value = to_fraction(variable.value)
        lower, upper = to_limits(*variable.bounds)
        return lower <= value <= upper and (value.denominator == 1 or not variable.is_integer())

    if stray := [variable for variable in variables if variable.fixed and not is_allowed(variable)]:
        warn(
            f"the variable {some_quoted([variable.name for variable in stray])} is fixed outside its bounds or its "
            f"domain, {quoted(stray[0].name)} at {stray[0].value}. The fixed value counts and the bounds do not; "
            "correct the one or the other"
        )


@contextmanager
def _unfixed(expression: Any) -> Iterator[None]:
    """Free the fixed variables of an expression for a moment, as Pyomo would otherwise replace them by their values."""
    from pyomo.core.expr import identify_variables

    fixed = [variable for variable in identify_variables(expression) if variable.fixed]
    try:
        for variable in fixed:
            variable.fixed = False
        yield
    finally:
        for variable in fixed:
            variable.fixed = True


def _add_terms(draft: Draft, name: str, expression: Any, row: int) -> Fraction:
    """Add the linear terms of an expression to a row or to the objective, and return its constant.

    A fixed variable keeps its coefficient. Only inside a term that would not be linear, such as ``price * amount``
    with a fixed price, does it stand for its value.
    """
    from pyomo.repn import generate_standard_repn

    with _unfixed(expression):
        parts = [generate_standard_repn(expression, quadratic=False)]
    if not parts[0].is_linear():
        parts.append(generate_standard_repn(parts[0].nonlinear_expr, quadratic=False))
        if not parts[1].is_linear():
            raise unsupported(f"a quadratic or other nonlinear term in {quoted(name)}")
    for part in parts:
        for variable, value in zip(part.linear_vars, part.linear_coefs):
            if variable.name not in draft.entries:
                _declare(draft, variable)
                _warn_of_fixed_values([variable])
            draft.add(variable.name, row, to_fraction(value))
    return sum((to_fraction(part.constant) for part in parts), Fraction(0))


def _subtracts_a_number(relation: Any) -> bool:
    """Return whether the right-hand side of a relation is a difference, as in ``x == 50 + y - demand``."""
    sides = list(getattr(relation, "args", ()))
    if len(sides) != 2:
        return False
    numbers = [*(-number for number in _numbers_in(sides[0])), *_numbers_in(sides[1])]
    return any(number < 0 for number in numbers) and any(number > 0 for number in numbers)


def _numbers_in(expression: Any) -> Iterator[float]:
    """Yield the terms of a sum that hold no variable."""
    from pyomo.core.expr import SumExpression, is_potentially_variable, value

    pending = [expression]
    while pending:
        term = pending.pop()
        if isinstance(term, SumExpression):
            pending += term.args
        elif not is_potentially_variable(term):
            yield value(term)
