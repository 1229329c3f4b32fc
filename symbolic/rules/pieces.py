"""An expression with Abs, Min, Max and Piecewise, taken apart into pieces without them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.losses import ERROR


class GuardedPiece(NamedTuple):
    """The expression equals ``formula`` where all of ``guard`` hold. The pieces' regions partition the whole."""

    formula: sympy.Expr
    guard: tuple[Any, ...]


def _innermost_switch(expression: Any) -> tuple[Any, Any, Any, Any] | None:
    """A node, the comparison that decides it, and what it becomes if that holds and if not."""
    for node in sympy.postorder_traversal(expression):
        if isinstance(node, sympy.Abs):
            return node, node.args[0] >= 0, node.args[0], -node.args[0]
        if isinstance(node, sympy.Max | sympy.Min):
            first, second, *rest = node.args
            wins = first >= second if isinstance(node, sympy.Max) else first <= second
            return node, wins, node.func(first, *rest), node.func(second, *rest)
        if getattr(node, "is_Relational", False):
            return node, node, sympy.true, sympy.false
    return None


def split(expression: Any, context: Context, guard: tuple[Any, ...] = ()) -> Iterator[GuardedPiece]:
    switch = _innermost_switch(expression)
    if switch is None:
        yield GuardedPiece(expression, guard)
        return
    node, test, then, otherwise = switch
    sides = [(c, value) for c, value in ((test, then), (~test, otherwise)) if context.allows(*guard, c)]
    for condition, value in sides:
        yield from split(expression.xreplace({node: value}), context, (*guard, condition) if len(sides) > 1 else guard)


def resolved(node: Any, context: Context) -> Any:
    """The expression without the alternatives that the context rules out."""
    if not node.args:
        return node
    node = node.func(*(resolved(part, context) for part in node.args))
    if isinstance(node, sympy.Abs):
        inner = node.args[0]
        return inner if context.implies(inner >= 0) else -inner if context.implies(inner <= 0) else node
    if isinstance(node, sympy.Max | sympy.Min):
        kept, beats = list(node.args), sympy.Ge if isinstance(node, sympy.Max) else sympy.Le
        for candidate in node.args:
            if any(other is not candidate and context.implies(beats(other, candidate)) for other in kept):
                kept.remove(candidate)
        return node.func(*kept)
    if getattr(node, "is_Relational", False):
        return sympy.true if context.implies(node) else node if context.allows(node) else sympy.false
    return node


def slope_of(formula: Any) -> Any:
    """In the error, without the quotients that sympy makes of ``e**(3/2)`` and ``log(cosh(e))``."""

    def derived(node: Any) -> Any:
        if not node.has(ERROR) or node == ERROR:
            return sympy.S(int(node == ERROR))
        if node.is_Add:
            return sympy.Add(*map(derived, node.args))
        if node.is_Mul:
            return sympy.Add(
                *(derived(f) * sympy.Mul(*node.args[:k], *node.args[k + 1 :]) for k, f in enumerate(node.args))
            )
        if isinstance(node, sympy.log) and isinstance(node.args[0], sympy.cosh):
            return sympy.tanh(*node.args[0].args) * derived(*node.args[0].args)
        return (node.exp * node.base ** (node.exp - 1) if node.is_Pow else node.fdiff()) * derived(node.args[0])

    return derived(formula)


def coefficients(polynomial: sympy.Expr, variable: sympy.Symbol) -> tuple[Any, Any, Any]:
    """Of 1, the variable and its square."""
    expanded = sympy.Poly(polynomial, variable)
    constant, linear, square = (sympy.factor(expanded.nth(power)) for power in range(3))
    return constant, linear, square


def beside(piece: GuardedPiece, variable: sympy.Symbol, point: Any, upward: bool) -> Any:
    """The condition that the piece applies just above the point, or just below it."""

    def holds_there(comparison: Any) -> Any:
        # Next to the point, a quadratic has the sign of its first Taylor term that is not zero.
        difference = comparison.lhs - comparison.rhs
        slope = difference.diff(variable)
        terms = [_at(term, variable, point) for term in (difference, slope if upward else -slope, slope.diff(variable))]
        condition = comparison.func(terms.pop(), 0)
        for term in reversed(terms):
            condition = _unless_zero(comparison, term, condition)
        return condition

    return sympy.And(*map(holds_there, piece.guard))


def _at(term: Any, variable: sympy.Symbol, point: Any) -> Any:
    """The value at the point. A zero that is hidden in fractions of roots is made plain: provers may not see it."""
    value = sympy.expand(term.subs(variable, point))
    return sympy.S.Zero if sympy.expand(sympy.numer(sympy.together(value))) == 0 else value


def _unless_zero(comparison: Any, term: Any, at_zero: Any) -> Any:
    """The comparison of ``term`` with zero, where ``at_zero`` decides the case that it is zero."""
    if comparison.rel_op == "==":
        return sympy.Eq(term, 0) & at_zero
    if comparison.rel_op == "!=":
        return sympy.Ne(term, 0) | at_zero
    strict, weak = comparison.strict.func(term, 0), comparison.weak.func(term, 0)
    return weak if at_zero is sympy.true else strict | (weak & at_zero)


def without_leading_minus(product: sympy.Expr) -> sympy.Expr:
    """``r·(v - u)`` for ``-r·(u - v)``."""
    sums = [factor for factor in sympy.Mul.make_args(product) if factor.is_Add]
    if product.is_Mul and product.could_extract_minus_sign() and sums:
        return -product / sums[0] * -sums[0]
    return product


def plainest(expression: Any) -> Any:
    """Of its usual forms, the one with the fewest operations. What stands inside a function or a root is left alone."""
    kept = [node for node in expression.atoms(sympy.Function, sympy.Pow) if not (node.is_Pow and node.exp.is_Integer)]
    held = {node: sympy.Dummy() for node in sympy.ordered(kept)}
    plain, back = expression.xreplace(held), {name: node for node, name in held.items()}
    forms = (sympy.factor(plain), sympy.factor_terms(plain), plain, sympy.expand(plain))
    return min((without_leading_minus(form.xreplace(back)) for form in forms), key=sympy.count_ops)


def roots(polynomial: sympy.Expr, variable: sympy.Symbol) -> Iterator[tuple[Any, Any]]:
    """Each root, with the condition under which its formula is one."""
    for factor, _ in sympy.factor_list(sympy.numer(sympy.together(polynomial)))[1]:
        if not factor.has(variable):
            continue
        c, b, a = coefficients(factor, variable)
        if a == 0:
            yield without_leading_minus(sympy.factor(-c / b)), sympy.Ne(b, 0)
            continue
        # This form needs no case for a = 0, and does not cancel in floating point as a nears 0.
        discriminant = sympy.factor(b**2 - 4 * a * c)
        if discriminant.is_negative:
            continue
        outside, factors = sympy.factor_list(discriminant)
        square = sympy.Mul(*(base ** (power // 2) for base, power in factors))
        root = square * sympy.sqrt(outside * sympy.Mul(*(base ** (power % 2) for base, power in factors)))
        for denominator in map(sympy.factor_terms, (-b - root, -b + root)):
            value = without_leading_minus(2 * c / denominator)
            yield value, sympy.Ne(sympy.denom(value), 0)
        yield sympy.factor(-b / a), sympy.Eq(c, 0) & sympy.Ne(a, 0)
