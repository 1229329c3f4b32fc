"""A model from a Pyomo block, of ``pyomo.environ`` or of ``pyomo.kernel``.

Pyomo's own ``generate_standard_repn`` turns each expression into linear terms and a constant. Pyomo has no type
annotations, so its objects are ``Any`` here.

Those numbers are computed in floating point, and are kept exactly as Pyomo gives them. Where a mutable ``Param``
stands, ``pyomo_parameters.py`` finds the expression that gives the number, so that the parameter can move.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from operator import add
from typing import TYPE_CHECKING, Any

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.base.work import without_collection
from minimaxlp.lp.contents import ZERO, Contents
from minimaxlp.lp.entries import with_entries
from minimaxlp.lp.expressions import Entry, Expression, names_in, substituted, total
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, less, make_row, to_limit, to_limits, unsupported
from minimaxlp.lp.parameters import Place, divisor_conditions
from minimaxlp.lp.rationals import Extended, to_fraction

if TYPE_CHECKING:
    from minimaxlp.lp.formats.pyomo_parameters import Form, Parameters

_ROUNDING = Fraction(1, 10**12)

# The kinds of component that are converted, or that constrain nothing by themselves. Any other is refused.
_KNOWN_KINDS = {
    *("Var", "Objective", "Constraint", "Block", "Expression", "Param", "Set", "RangeSet", "SetOf", "Suffix"),
    *("BuildAction", "BuildCheck", "ExternalFunction", "BooleanVar", "Port", "Connector", "ContinuousSet"),
    *("IVariable", "IObjective", "IConstraint", "IBlock", "IExpression", "IParameter", "ISuffix"),
}
_TRANSFORMATIONS = {"Arc": "network.expand_arcs", "DerivativeVar": "dae.finite_difference"}


@without_collection()
def from_pyomo(model: Any, relax: bool) -> tuple[Contents | None, Contents]:
    """Return the active parts of a concrete model in Pyomo's numbers, and in its parameters.

    The first is None if the second says all: where there are no parameters, or where one has no value. A fixed variable
    becomes a column with two equal bounds.
    """
    from minimaxlp.lp.formats.pyomo_parameters import Parameters

    variables, objectives, constraints = _active_parts(model)
    if len(objectives) > 1:
        raise unsupported("several objectives")
    converter = _Converter(Parameters() if _may_have_parameters(model) else None)
    converter.convert(variables, objectives, constraints)
    if converter.held:
        converter = _Converter(Parameters(converter.held))
        converter.convert(variables, objectives, constraints)
    _warn_of_fixed_values(variables)
    for variable in converter.outside:
        _warn_of_fixed_values([variable])
    converter.draft.name = model.name or ""
    numbers = converter.draft.finish(relax)
    walker = converter.walker
    if walker is None or not walker.values:
        return None, numbers
    declarations = walker.declarations(divisor_conditions(converter.entries.values()))
    general = replace(with_entries(numbers, converter.entries), declarations=declarations)
    return None if walker.has_unknown else numbers, general


def _may_have_parameters(model: Any) -> bool:
    """Return whether the whole model around this block has a mutable ``Param``. A kernel's need not belong to it."""
    import pyomo.environ as pyomo

    if not hasattr(model, "is_constructed"):
        return True
    return any(component.mutable for component in (model.model() or model).component_objects(pyomo.Param))


class _Converter:
    """The state of converting one model.

    ``draft`` gets Pyomo's numbers, and ``entries`` what the ``walker`` finds in their places, if there is a walker.
    ``columns`` has each variable's position and name by its ``id``. ``outside`` are the variables of other blocks.

    A limit that is infinite at present is no limit of the model, so nothing could move with its parameters. Those are
    collected as ``held``, and are plain numbers when the model is converted again.
    """

    def __init__(self, walker: "Parameters | None") -> None:
        self.walker = walker
        self.draft = Draft()
        self.entries: dict[Place, Entry] = {}
        self.columns: dict[int, tuple[int, str]] = {}
        self.outside: list[Any] = []
        self.held: set[str] = set()

    def convert(self, variables: list[Any], objectives: list[Any], constraints: list[Any]) -> None:
        """Add all parts. Where Pyomo cannot compute a number, the error names the part."""
        import pyomo.environ as pyomo

        self.draft.maximize = bool(objectives) and objectives[0].sense == pyomo.maximize
        for take, parts in ((self._declare, variables), (self._objective, objectives), (self._row, constraints)):
            for part in parts:
                try:
                    take(part)
                except (ArithmeticError, TypeError, ValueError) as error:
                    raise self._refusal(part, error) from None

    def _refusal(self, part: Any, error: Exception) -> Exception:
        """Return the error for a part that could not be converted, with the parameters that may be its cause."""
        walker = self.walker
        if walker is not None and walker.not_finite:
            cause = f"the Param {quoted(next(reversed(walker.not_finite)))} is no finite number"
            return InputError(f"{quoted(part.name)} cannot be read ({error}), and {cause}; give it another value")
        if isinstance(error, InputError):
            return error
        return InputError(f"Pyomo cannot compute the numbers of {quoted(part.name)} ({error}); check its parameters")

    def _lacks_a_value(self) -> bool:
        """Return whether the expression that was walked last holds a parameter without a value."""
        walker = self.walker
        return walker is not None and walker.has_unknown and any(walker.values[name] is None for name in walker.met)

    def _limit(self, part: Any, side: str, attribute: str) -> tuple[Any, Entry]:
        """Return one limit as Pyomo's number, and as an entry if it holds a parameter. None is no limit or no entry."""
        if self.walker is None:
            return getattr(part, attribute), None
        expression = getattr(part, side)
        if expression is None:
            return None, None
        entry = self.walker.entry(expression)
        if entry is not None and self._lacks_a_value():
            return 0, entry
        if entry is not None and expression.is_parameter_type():
            return self.walker.values[self.walker.met[0]], entry
        return getattr(part, attribute), entry

    def _limits(self, part: Any) -> tuple[tuple[Extended, Extended], tuple[Entry, Entry]]:
        """Return the lower and the upper limit of a variable or a constraint as numbers, and as entries.

        An entry is None if that limit is infinite. The number is 0 if a parameter in it has no value.
        """
        numbers, entries = [], []
        for side, attribute, infinite in (("lower", "lb", -math.inf), ("upper", "ub", math.inf)):
            given, entry = self._limit(part, side, attribute)
            number = infinite if given is None else to_limit(given)
            if isinstance(number, float):
                # Infinity plus or times a parameter stays infinite, but a large number does not.
                if given is not None and entry is not None:
                    self.held.update(names_in(entry))
                entry = None
            elif not isinstance(entry, Expression):
                entry = number
            numbers.append(number)
            entries.append(entry)
        return (numbers[0], numbers[1]), (entries[0], entries[1])

    def _declare(self, variable: Any) -> tuple[int, str]:
        """Add a column, and return its position and its name."""
        draft = self.draft
        name = variable.name
        position = list(draft.entries).index(name) if name in draft.entries else len(draft.entries)
        if variable.fixed and variable.value is None:
            raise InputError(f"the variable {quoted(name)} is fixed, but has no value; give it one, or unfix it")
        if variable.fixed:
            draft.declare(name, variable.value, variable.value, is_integer=False)
        else:
            numbers, entries = self._limits(variable)
            draft.declare(name, None, None, is_integer=not variable.is_continuous())
            draft.lower[name], draft.upper[name] = numbers
            for side, entry in zip(("lower", "upper"), entries):
                if isinstance(entry, Expression):
                    self.entries[Place(column=position, side=side)] = entry
        self.columns[id(variable)] = position, name
        return position, name

    def _column(self, variable: Any) -> tuple[int, str]:
        """Return the position and the name of a variable's column, which is added if it belongs to another block."""
        if id(variable) in self.columns:
            return self.columns[id(variable)]
        self.outside.append(variable)
        return self._declare(variable)

    def _objective(self, objective: Any) -> None:
        self.draft.constant, entry = self._add_terms(objective, objective.expr, OBJECTIVE)
        if isinstance(entry, Expression):
            self.entries[Place()] = entry

    def _row(self, constraint: Any) -> None:
        """Add a row, with the constant of its body taken from both limits."""
        index = len(self.draft.rows)
        constant, constant_entry = self._add_terms(constraint, constraint.body, index)
        (lower, upper), (lower_entry, upper_entry) = self._limits(constraint)
        self.draft.rows.append(make_row(constraint.name, less(lower, constant), less(upper, constant)))
        rhs_entry = lower_entry if upper_entry is None else upper_entry
        moves = isinstance(rhs_entry, Expression) or isinstance(constant_entry, Expression)
        if moves and rhs_entry is not None:
            self.entries[Place(row=index)] = less(rhs_entry, constant_entry)
        if lower_entry is not None and upper_entry is not None and lower_entry != upper_entry:
            distance = lower_entry - upper_entry
            if moves or isinstance(distance, Expression):
                self.entries[Place(row=index, side="lower")] = distance
        has_numbers = self.walker is None or not self.walker.has_unknown
        if has_numbers and _subtracts_a_number(constraint.expr):
            self.draft.summed_rows.add(index)

    def _add_terms(self, part: Any, expression: Any, row: int) -> tuple[Fraction, Entry]:
        """Add the terms of an expression to a row or the objective. Return its constant as a number and as an entry."""
        walker = self.walker
        form = None if walker is None else walker.form(expression)
        names = [] if walker is None else walker.met
        if self._lacks_a_value():
            if form is None:
                raise unsupported(f"a term in {quoted(part.name)} that is not linear while a parameter has no value")
            for variable, _ in form.terms:
                self._column(variable)
            self._add_entries(self._coefficients(form), row, are_all_needed=True)
            return ZERO if isinstance(form.constant, Expression) else form.constant, form.constant
        # The walk has met every variable, which spares Pyomo's own search for them.
        is_walked = walker is not None and form is not None and not walker.uses_fixed_values
        exact = to_fraction if walker is None else walker.number
        terms, constant = _linear_terms(part, expression, form.terms if form and is_walked else None, exact)
        for variable, value in terms:
            self.draft.add(self._column(variable)[1], row, value)
        if walker is None or not names:
            return constant, constant
        has_columns = form is not None and all(id(variable) in self.columns for variable, _ in form.terms)
        if form is None or not has_columns or not (is_walked or _agrees(form, terms, constant, walker.values)):
            return constant, walker.opaque("expression", names, constant)
        self._add_entries(self._coefficients(form), row, are_all_needed=False)
        return constant, form.constant if isinstance(form.constant, Expression) else constant

    def _coefficients(self, form: "Form") -> dict[int, Entry]:
        """Return the coefficients of a form by the positions of their columns."""
        parts: dict[int, list[Entry]] = {}
        for variable, value in form.terms:
            parts.setdefault(self.columns[id(variable)][0], []).append(value)
        return {j: values[0] if len(values) == 1 else total(values) for j, values in parts.items()}

    def _add_entries(self, coefficients: dict[int, Entry], row: int, are_all_needed: bool) -> None:
        """Note the coefficients that are expressions, and the numbers too if Pyomo could not give those."""
        for j, entry in coefficients.items():
            if are_all_needed or isinstance(entry, Expression):
                self.entries[Place(None if row == OBJECTIVE else row, j)] = entry


def _agrees(form: "Form", terms: list[tuple[Any, Fraction]], constant: Fraction, values: Mapping[str, Entry]) -> bool:
    """Return whether a form has Pyomo's numbers at the present values, but for rounding.

    With a fixed ``f``, ``(f + 1)*x`` may keep a term in ``f`` or not. Expressions and numbers can be mixed only where
    both did the same. The test decides no number: a form that fails it is opaque, and any use of that is refused.
    """
    exact: dict[int | None, Entry] = {}
    rounded: dict[int | None, Entry] = {}
    for sums, pairs in ((exact, [*form.terms, (None, form.constant)]), (rounded, [*terms, (None, constant)])):
        for variable, value in pairs:
            sums[id(variable)] = sums.get(id(variable), ZERO) + substituted(value, values)
    pairs = [(exact.get(key, ZERO), rounded.get(key, ZERO)) for key in exact.keys() | rounded.keys()]
    return all(not isinstance(a, Expression) and abs(a - b) <= _ROUNDING * abs(a) for a, b in pairs)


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
        # The items of an indexed Param that is not mutable are plain values.
        kind = component.ctype.__name__ if hasattr(component, "ctype") else "Param"
        if kind in _TRANSFORMATIONS:
            raise InputError(
                f"the {kind} {quoted(component.name)} has not been turned into constraints; "
                f"apply Pyomo's transformation {_TRANSFORMATIONS[kind]!r} first"
            )
        if kind not in _KNOWN_KINDS:
            raise unsupported(f"the {kind} {quoted(component.name)}")
    variables, objectives, constraints = (list(model.component_data_objects(kind, active=True)) for kind in kinds)
    return variables, objectives, constraints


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
def _unfixed(variables: Iterable[Any]) -> Iterator[None]:
    """Free the fixed ones of these variables for a moment, as Pyomo would otherwise replace them by their values."""
    fixed = [variable for variable in variables if variable.fixed]
    try:
        for variable in fixed:
            variable.fixed = False
        yield
    finally:
        for variable in fixed:
            variable.fixed = True


def _linear_terms(
    part: Any, expression: Any, walked: list[tuple[Any, Entry]] | None, exact: Callable[[Any], Fraction]
) -> tuple[list[tuple[Any, Fraction]], Fraction]:
    """Return Pyomo's own terms and constant of a part's expression.

    ``walked`` has its variables, if they are known, and ``exact`` converts a number.

    A fixed variable keeps its coefficient. Only inside a term that would not be linear, such as ``price * amount``
    with a fixed price, does it stand for its value.
    """
    from pyomo.core.expr import identify_variables
    from pyomo.repn import generate_standard_repn

    with _unfixed(identify_variables(expression) if walked is None else (variable for variable, _ in walked)):
        forms = [generate_standard_repn(expression, quadratic=False)]
    if not forms[0].is_linear():
        forms.append(generate_standard_repn(forms[0].nonlinear_expr, quadratic=False))
        if not forms[1].is_linear():
            raise unsupported(f"a quadratic or other nonlinear term in {quoted(part.name)}")
    terms = [term for form in forms for term in zip(form.linear_vars, map(exact, form.linear_coefs))]
    return terms, reduce(add, (exact(form.constant) for form in forms))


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
