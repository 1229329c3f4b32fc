"""The derivative in a user's statement, which is defined only where the function is sure to have one.

sympy gives ``log(x)`` the derivative ``1/x`` at negative x too, and ``Abs(x)`` the derivative 0 at 0. A statement that
rests on such a value must not hold. So the formula is wrapped in a Piecewise with a single branch, which is undefined
wherever the function is, and at its corners and the borders of its pieces.
"""

from functools import reduce

import sympy

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic.domains import Requirement, requirements

MAX_ORDER = 10

_MAX_OPERATIONS = 2000
_SMOOTH = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.cosh, sympy.sinh, sympy.tanh)


def _guarded(value: sympy.Expr, needed: list[Requirement]) -> sympy.Expr:
    """Return an expression that has the value where the requirements are met, and is undefined elsewhere."""
    tests = [sympy.Rel(expression, 0, relation, evaluate=False) for expression, relation in dict.fromkeys(needed)]
    tests = [test for test in tests if not (test.lhs.is_Rational and test.func(*test.args))]
    if not tests:
        return value
    return sympy.Piecewise((value, sympy.And(*tests, evaluate=False)), evaluate=False)


def _between_corners(node: sympy.Expr, variable: sympy.Symbol, constants: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """Return a smooth formula for the node, with a new symbol for each part that is constant between its corners.

    ``constants`` receives what those symbols stand for.
    """

    def constant(value: sympy.Expr) -> sympy.Expr:
        name = sympy.Dummy(real=True)
        constants[name] = value
        return name

    def size(inner: sympy.Expr) -> sympy.Expr:
        return inner * constant(sympy.sign(inner.xreplace(constants), evaluate=False))

    if not node.args:
        return node
    if isinstance(node, sympy.sign) or (not node.has(variable) and not isinstance(node, _SMOOTH)):
        return constant(node)
    if not isinstance(node, (*_SMOOTH, sympy.Abs, sympy.Max, sympy.Min)):
        raise InputError(f"{quoted(str(node))} cannot be differentiated here; write its derivative out")
    parts = [_between_corners(part, variable, constants) for part in node.args]
    if isinstance(node, sympy.Abs):
        return size(parts[0])
    if isinstance(node, sympy.Max | sympy.Min):
        direction = 1 if isinstance(node, sympy.Max) else -1
        return reduce(lambda first, second: (first + second + direction * size(first - second)) / 2, parts)
    return node.func(*parts)


def _first_derivative(function: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Return the derivative, guarded by the conditions under which it exists. A Piecewise goes piece by piece."""
    checkpoint()
    if sympy.count_ops(function) > _MAX_OPERATIONS:
        raise InputError(f"a derivative is too large: the limit is {_MAX_OPERATIONS:,} operations")
    pieces = next((node for node in sympy.preorder_traversal(function) if isinstance(node, sympy.Piecewise)), None)
    if pieces is None:
        constants: dict[sympy.Expr, sympy.Expr] = {}
        slope = sympy.diff(_between_corners(function, variable, constants), variable)
        return _guarded(slope.xreplace(constants), list(requirements(function, variable)))
    branches = []
    off_borders = []
    for value, condition in pieces.args:
        with sympy.evaluate(False):
            piece = function.xreplace({pieces: value})
        branches.append((_first_derivative(piece, variable), condition))
        for test in sympy.ordered(condition.atoms(sympy.Rel)):
            if test.has(variable):
                off_borders += [*requirements(test, variable), Requirement(test.lhs - test.rhs, "!=")]
    return _guarded(sympy.Piecewise(*branches, evaluate=False), off_borders)


def derivative(function: sympy.Expr, *by: sympy.Basic) -> sympy.Expr:
    """Return the derivative by these variables in turn. As in sympy, a number after a variable is its order."""
    variables: list[sympy.Symbol] = []
    for before, item in zip((None, *by), by):
        if isinstance(item, sympy.Symbol):
            variables.append(item)
        elif isinstance(before, sympy.Symbol) and isinstance(item, sympy.Integer) and item >= 1:
            variables += [before] * min(int(item) - 1, MAX_ORDER)
        else:
            variables = []
            break
    if not 1 <= len(variables) <= MAX_ORDER:
        raise InputError(f"write diff(f, x), diff(f, x, y) or diff(f, x, 2), with an order of at most {MAX_ORDER}")
    return reduce(_first_derivative, variables, function)
