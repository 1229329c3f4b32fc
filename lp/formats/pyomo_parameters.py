"""The entries of a Pyomo model as expressions in its mutable ``Param``s.

Pyomo's own linear form holds numbers, which it computes in floating point. This module walks the same expression trees
in exact arithmetic and keeps each parameter's name, so it also finds a coefficient whose value is 0 at present.

What it cannot express, such as ``Expr_if`` or an external function, becomes an opaque function of the parameters in
it. Such an entry has no value but its present one, so moving or setting one of those parameters is an error.

Pyomo has no type annotations, so its objects are ``Any`` here. They overload ``==``, and are told apart by ``id``.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import pyomo.core.expr as nodes
from pyomo.core.base.component_namer import index_repr
from pyomo.core.base.param import ParamData
from pyomo.core.expr import numeric_expr
from pyomo.core.kernel.parameter import IParameter

from minimaxlp.base.errors import InputError
from minimaxlp.lp.contents import ZERO
from minimaxlp.lp.expressions import (
    OPAQUE,
    Computed,
    Entry,
    Expression,
    applied,
    names_in,
    parameter,
    substituted,
    total,
)
from minimaxlp.lp.parameters import Condition, Declarations
from minimaxlp.lp.rationals import to_fraction

_ONE = Fraction(1)
_MINUS_ONE = Fraction(-1)
_FUNCTIONS = {name: name for name in ("exp", "log", "sinh", "cosh", "tanh", "sin", "cos", "tan", "floor")}
_FUNCTIONS |= {"abs": "Abs", "max": "Max", "min": "Min", "ceil": "ceiling"}


class Form(NamedTuple):
    """An affine form. Its ``terms`` are variables with their coefficients, and a variable may have several."""

    terms: list[tuple[Any, Entry]]
    constant: Entry


class _InexpressibleError(Exception):
    """A part of an expression has no exact form here."""


def _times(left: Entry, right: Entry) -> Entry:
    """Return the product. Most coefficients are 1 and most constants 0, and arithmetic on fractions is slow."""
    if left is _ONE:
        return right
    if left is ZERO:
        return ZERO
    return -left if right is _MINUS_ONE else left * right


def _scaled(form: Form, factor: Entry) -> Form:
    return Form([(variable, _times(value, factor)) for variable, value in form.terms], _times(form.constant, factor))


def _added(forms: Iterable[Form]) -> Form:
    """Return the sum of the forms. The terms of one variable are added up later, and only once."""
    terms = []
    constants = []
    for form in forms:
        terms += form.terms
        if form.constant is not ZERO:
            constants.append(form.constant)
    if len(constants) > 1:
        return Form(terms, total(constants))
    return Form(terms, constants[0] if constants else ZERO)


class _Domain(NamedTuple):
    """The name of the set that a parameter is ``within``, and its relation to each end of that."""

    name: str
    limits: list[tuple[str, Fraction]]


_ANY = _Domain("Any", [])


def _domain_of(domain: Any) -> _Domain:
    """Return the least and the greatest value that a set of numbers allows, such as 0 for ``NonNegativeReals``."""
    if not hasattr(domain, "isdiscrete"):
        return _ANY
    try:
        ends = zip("><", domain.bounds())
        limits = [(sign + "=" if end in domain else sign, to_fraction(end)) for sign, end in ends if end is not None]
    except (InputError, TypeError, ValueError):
        return _ANY
    return _Domain(str(domain), limits)


class Parameters:
    """The walker of one model's expressions, which collects the parameters that it meets.

    ``values`` has each by its name, with None for one that has no value. A parameter that is ``held`` counts as its
    number, and so does one whose value is no finite number. ``not_finite`` has the names of those.

    Of the latest expression, ``met`` has the parameters' names. ``uses_fixed_values`` says whether a fixed variable had
    to stand for its value, in a term that would not be linear otherwise.
    """

    def __init__(self, held: Collection[str] = ()) -> None:
        self.held = held
        self.values: dict[str, Fraction | None] = {}
        self.not_finite: dict[str, None] = {}
        self.met: list[str] = []
        self.uses_fixed_values = False
        self.has_unknown = False
        self._opaque_count = 0
        self._conditions: dict[Entry, list[Condition]] = {}
        self._known: dict[int, tuple[Any, str, Entry]] = {}
        self._components: dict[int, tuple[str, _Domain]] = {}
        self._numbers: dict[tuple[type, Any], Fraction] = {}
        self._methods: dict[type, Callable[[Any], Form]] = {}

    def declarations(self, divisors: Iterable[Condition]) -> Declarations:
        """Return the parameters with their values. The conditions are their domains, and then the ``divisors``."""
        return Declarations(
            self.values, (*chain.from_iterable(self._conditions.values()), *divisors), are_implicit=True
        )

    def form(self, expression: Any) -> Form | None:
        """Return the affine form of an expression, or None if its variables stand in a way that has none here."""
        self.met = []
        self.uses_fixed_values = False
        try:
            return self._form(expression)
        except (_InexpressibleError, InputError, RecursionError):
            self.met = self._names_under(expression)
            return None

    def entry(self, expression: Any) -> Entry:
        """Return a bound or a limit, in which any variable is fixed. It is None if it holds no parameter."""
        if expression is None or expression.__class__ in nodes.native_numeric_types or expression.is_constant():
            return None
        form = self.form(expression)
        if not self.met:
            return None
        try:
            if form is not None:
                return self._value(form)
        except _InexpressibleError:
            pass
        return self.opaque("expression", self.met, self._computed(expression))

    def opaque(self, label: str, names: list[str], value: Fraction | None) -> Entry:
        """Return an unknown function of these parameters, which has this ``value`` at theirs, if they all have one.

        Each gets a number, as two with the same name would cancel in a difference.
        """
        self._opaque_count += 1
        function = f"{OPAQUE}{label}_{self._opaque_count}"
        return self._at_present(function, list(map(parameter, dict.fromkeys(names))), value)

    def _point(self, operands: list[Entry]) -> list[Fraction] | None:
        """Return the present values of the operands, or None if one has no value."""
        point = []
        for operand in operands:
            values = {name: value for name in names_in(operand) if (value := self.values[name]) is not None}
            point.append(substituted(operand, values))
        return None if any(isinstance(value, Expression) for value in point) else point

    def _at_present(self, function: str, operands: list[Entry], value: Fraction | None) -> Entry:
        """Return the function of the operands, with Pyomo's ``value`` as the one that it has at present."""
        point = self._point(operands)
        return applied(function if point is None or value is None else Computed.of(function, point, value), *operands)

    def _form(self, node: Any) -> Form:
        method = self._methods.get(node.__class__)
        if method is None:
            method = self._methods[node.__class__] = self._method_for(node)
        return method(node)

    def _method_for(self, node: Any) -> Callable[[Any], Form]:
        """Return the method that gives the form of any node of this one's class."""
        if not hasattr(node, "is_expression_type"):
            return lambda number: Form([], self._finite(number))
        if node.is_named_expression_type():
            return lambda named: self._form(named.expr)
        if node.is_variable_type():
            return lambda variable: Form([(variable, _ONE)], ZERO)
        if not node.is_expression_type():
            return self._leaf
        methods: dict[Any, Callable[[Any], Form]] = {
            nodes.MonomialTermExpression: self._monomial,
            nodes.SumExpression: self._sum,
            nodes.NPV_SumExpression: self._sum,
            nodes.NegationExpression: lambda negation: _scaled(self._form(negation.args[0]), _MINUS_ONE),
            nodes.ProductExpression: self._product,
            nodes.DivisionExpression: self._quotient,
            nodes.PowExpression: self._power,
        }
        return next((method for kind, method in methods.items() if isinstance(node, kind)), self._call)

    def number(self, value: Any) -> Fraction:
        """Return a finite number exactly, and refuse anything else. A float means its shortest decimal."""
        key = type(value), value
        if key not in self._numbers:
            self._numbers[key] = _ONE if value == 1 else to_fraction(value) or ZERO
        return self._numbers[key]

    def _finite(self, value: Any) -> Fraction:
        try:
            return self.number(value)
        except (InputError, TypeError, ValueError):
            raise _InexpressibleError from None

    def _leaf(self, leaf: Any) -> Form:
        """Return the form of a parameter, or of a constant such as a unit."""
        known = self._known.get(id(leaf))
        if known is None:
            # The leaf is kept, so that no other object can get its id.
            known = self._known[id(leaf)] = leaf, *self._new_leaf(leaf)
        _, name, entry = known
        if entry is None:
            raise _InexpressibleError
        if name:
            self.met.append(name)
        return Form([], entry)

    def _new_leaf(self, leaf: Any) -> tuple[str, Entry]:
        """Return a parameter's name and its entry. A constant has no name, and what is no finite number no entry."""
        name, domain = self._name_and_domain(leaf)
        given = leaf(exception=False)
        try:
            value = None if given is None else self._finite(given)
        except _InexpressibleError:
            self.not_finite[name or str(given)] = None
            return "", None
        # Only a parameter that belongs to no block, or to another model, can lack a name or repeat one.
        if not name or name in self.values or (name in self.held and value is not None):
            return "", value
        self.values[name] = value
        self.has_unknown |= value is None
        entry = parameter(name)
        if domain.limits:
            source = f"the Param {name} is within {domain.name}"
            self._conditions[entry] = [Condition(entry, relation, end, source) for relation, end in domain.limits]
        return name, entry

    def _name_and_domain(self, leaf: Any) -> tuple[str | None, _Domain]:
        """Return a parameter's name and its domain. Pyomo is slow to name a component, so it is asked once for each."""
        if not isinstance(leaf, ParamData):
            return leaf.name if isinstance(leaf, IParameter) else None, _ANY
        component = leaf.parent_component()
        if component is None or not component.mutable:
            return None, _ANY
        if id(component) not in self._components:
            self._components[id(component)] = component.name, _domain_of(component.domain)
        name, domain = self._components[id(component)]
        return name if component is leaf else name + index_repr(leaf.index()), domain

    def _names_under(self, expression: Any) -> list[str]:
        """Return the parameters anywhere in an expression. It does not recurse, so no tree is too deep for it."""
        earlier = self.met
        self.met = []
        pending = [expression]
        while pending:
            node = pending.pop()
            if not hasattr(node, "is_expression_type") or node.is_variable_type():
                continue
            if node.is_expression_type():
                pending += reversed(node.args)
            elif node.is_numeric_type():
                with suppress(_InexpressibleError):
                    self._leaf(node)
        names = list(dict.fromkeys(self.met))
        self.met = earlier + names
        return names

    def _sum(self, node: Any) -> Form:
        return _added(map(self._form, node.args))

    def _with_fixed_values(self, form: Form) -> Form:
        """Return the form in which each fixed variable stands for its value."""
        if not form.terms:
            return form
        free = [term for term in form.terms if not term[0].fixed]
        if len(free) == len(form.terms):
            return form
        self.uses_fixed_values = True
        fixed = [value * self._finite(variable.value) for variable, value in form.terms if variable.fixed]
        return Form(free, total([form.constant, *fixed]))

    def _value(self, form: Form) -> Entry:
        """Return the entry of a form in which no variable may be free."""
        terms, constant = self._with_fixed_values(form)
        if terms:
            raise _InexpressibleError
        return constant

    def _monomial(self, node: Any) -> Form:
        coefficient, variable = node.args
        return Form([(variable, self._form(coefficient).constant)], ZERO)

    def _product(self, node: Any) -> Form:
        """Return the form of a product. If both factors hold variables, all its fixed ones stand for their values."""
        left, right = map(self._form, node.args)
        if not right.terms:
            return _scaled(left, right.constant)
        if not left.terms:
            return _scaled(right, left.constant)
        left = self._with_fixed_values(left)
        right = self._with_fixed_values(right)
        return _scaled(left, self._value(right)) if left.terms else _scaled(right, left.constant)

    def _quotient(self, node: Any) -> Form:
        dividend, divisor = map(self._form, node.args)
        if divisor.terms:
            dividend = self._with_fixed_values(dividend)
        return _scaled(dividend, applied("**", self._value(divisor), _MINUS_ONE))

    def _power(self, node: Any) -> Form:
        base, exponent = map(self._form, node.args)
        if not exponent.terms and exponent.constant == 1:
            return base
        return self._applied(node, "**", [self._value(base), self._value(exponent)])

    def _call(self, node: Any) -> Form:
        """Return the form of a function of parameters and fixed variables, which is opaque if it is not known here."""
        is_known = isinstance(
            node, nodes.UnaryFunctionExpression | numeric_expr.MaxExpression | numeric_expr.MinExpression
        )
        name = node.getname()
        if is_known and (name in _FUNCTIONS or name == "sqrt"):
            operands = [self._value(self._form(operand)) for operand in node.args]
            if name == "sqrt":
                return self._applied(node, "**", [*operands, Fraction(1, 2)])
            if name in ("max", "min") and self._is_within(operands, ">" if name == "max" else "<"):
                return Form([], operands[0])
            return self._applied(node, _FUNCTIONS[name], operands)
        if not node.is_fixed():
            raise _InexpressibleError
        self.uses_fixed_values |= any(True for _ in nodes.identify_variables(node))
        names = self._names_under(node)
        value = self._computed(node)
        if not names and value is None:
            raise _InexpressibleError
        return Form([], self.opaque(name, names, value))

    def _is_within(self, operands: list[Entry], sign: str) -> bool:
        """Return whether the first of two operands is a parameter whose domain keeps it on one side of the second.

        Pyomo states the bound ``p`` of a variable in ``NonNegativeReals`` as ``max(p, 0)``, which is then just ``p``.
        """
        if len(operands) != 2 or isinstance(operands[1], Expression):
            return False
        conditions = self._conditions.get(operands[0], ())
        ends = [condition.right for condition in conditions if condition.relation.startswith(sign)]
        return any(end >= operands[1] if sign == ">" else end <= operands[1] for end in ends)

    def _applied(self, node: Any, function: str, operands: list[Entry]) -> Form:
        """Return the form of a function of entries. Where rational arithmetic gives it no value, it has Pyomo's."""
        point = self._point(operands)
        if point is None or not isinstance(applied(function, *point), Expression):
            return Form([], applied(function, *operands))
        value = self._computed(node)
        if value is None:
            raise _InexpressibleError
        return Form([], self._at_present(function, operands, value))

    def _computed(self, node: Any) -> Fraction | None:
        """Return Pyomo's value of a node, or None if it has none that is finite."""
        try:
            return self._finite(node(exception=False))
        except (ArithmeticError, TypeError, ValueError, _InexpressibleError):
            return None
