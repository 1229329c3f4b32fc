"""An expression with Abs, Min, Max and Piecewise, taken apart into pieces without them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.losses import ERROR, SHIFT

_ROOT = sympy.Dummy("root")

# A derivation asks for the same algebra many times, and sympy does not remember its results.
remembered = lru_cache(maxsize=4096)
factored = remembered(sympy.factor)
differentiated = remembered(sympy.diff)


@remembered
def compared(left: sympy.Expr, relation: str, right: sympy.Expr = sympy.S.Zero) -> sympy.Basic:
    """Return the comparison, which is decided only if its sides differ by a number. All else is left to z3."""
    return sympy.Rel(left, right, relation, evaluate=(left - right).is_number)


class GuardedPiece(NamedTuple):
    """The expression equals ``formula`` where all of ``guard`` hold. The pieces' regions partition the whole."""

    formula: sympy.Expr
    guard: tuple[sympy.Rel, ...]


class _Switch(NamedTuple):
    """A ``node`` that becomes ``then`` where the ``test`` holds, and ``otherwise`` elsewhere."""

    node: sympy.Basic
    test: sympy.Basic
    then: sympy.Basic
    otherwise: sympy.Basic


def _innermost_switch(expression: sympy.Expr) -> _Switch | None:
    """Return a choice whose test has no further choice inside it, or None if the expression is one formula."""
    for node in sympy.postorder_traversal(expression):
        if isinstance(node, sympy.Abs):
            return _Switch(node, compared(node.args[0], ">="), node.args[0], -node.args[0])
        if isinstance(node, sympy.Max | sympy.Min):
            first, second, *rest = node.args
            wins = compared(first, ">=" if isinstance(node, sympy.Max) else "<=", second)
            then, otherwise = (node.func(winner, *rest, evaluate=False) for winner in (first, second))
            return _Switch(node, wins, then, otherwise)
        if getattr(node, "is_Relational", False):
            return _Switch(node, node, sympy.true, sympy.false)
    return None


def split(expression: sympy.Expr, context: Context, guard: tuple[sympy.Rel, ...] = ()) -> Iterator[GuardedPiece]:
    """Yield the pieces that the context allows. A test enters a guard only if it can go both ways."""
    switch = _innermost_switch(expression)
    if switch is None:
        yield GuardedPiece(expression, guard)
        return
    node, test, then, otherwise = switch
    sides = [(c, value) for c, value in ((test, then), (test.negated, otherwise)) if context.allows(*guard, c)]
    for condition, value in sides:
        yield from split(put_in(expression, node, value), context, (*guard, condition) if len(sides) > 1 else guard)


def _without_beaten(kind: type[sympy.Expr], alternatives: Iterable[sympy.Expr], context: Context) -> sympy.Expr:
    """Return the Max or the Min of the alternatives, without those that another beats throughout the context."""
    beats = ">=" if kind is sympy.Max else "<="
    flattened = (part for whole in alternatives for part in (whole.args if isinstance(whole, kind) else [whole]))
    kept = list(sympy.ordered(set(flattened)))
    for candidate in list(kept):
        if any(other != candidate and context.implies(compared(other, beats, candidate)) for other in kept):
            kept.remove(candidate)
    return kind(*kept, evaluate=False)


def resolved(node: sympy.Basic, context: Context) -> sympy.Basic:
    """Return the expression without the alternatives that the context rules out."""
    if not node.args:
        return node
    parts = [resolved(part, context) for part in node.args]
    if isinstance(node, sympy.Max | sympy.Min):
        return _without_beaten(node.func, parts, context)
    node = node.func(*parts)
    if isinstance(node, sympy.Abs):
        (inner,) = node.args
        if context.implies(compared(inner, ">=")):
            return inner
        if context.implies(compared(inner, "<=")):
            return -inner
    elif getattr(node, "is_Relational", False):
        if context.implies(node):
            return sympy.true
        if not context.allows(node):
            return sympy.false
    return node


@remembered
def put_in(node: sympy.Basic, old: sympy.Basic, new: sympy.Basic) -> sympy.Basic:
    """Return the expression or the condition with ``new`` in place of ``old``.

    Only numbers are compared on the way. sympy's own substitution tries to decide every comparison, and every pair of
    alternatives in a Max or a Min, which takes far longer than z3 does.
    """
    if node == old:
        return new
    parts = tuple(put_in(part, old, new) for part in node.args)
    if parts == node.args:
        return node
    if node.is_Relational:
        return compared(parts[0], node.rel_op, parts[1])
    if isinstance(node, sympy.Max | sympy.Min):
        return node.func(*parts, evaluate=all(part.is_number for part in parts))
    return node.func(*parts)


def slope_of(formula: sympy.Expr) -> sympy.Expr:
    """Return the derivative in the error.

    sympy's own has quotients for ``e**(3/2)`` and ``log(cosh(e))``, which may be undefined where the slope is not.
    """
    if formula == ERROR:
        return sympy.S.One
    if not formula.has(ERROR):
        return sympy.S.Zero
    parts = formula.args
    if formula.is_Add:
        return sympy.Add(*map(slope_of, parts))
    if formula.is_Mul:
        return sympy.Add(*(slope_of(part) * sympy.Mul(*parts[:k], *parts[k + 1 :]) for k, part in enumerate(parts)))
    if isinstance(formula, sympy.log) and isinstance(parts[0], sympy.cosh):
        (inner,) = parts[0].args
        return sympy.tanh(inner) * slope_of(inner)
    outer = formula.exp * formula.base ** (formula.exp - 1) if formula.is_Pow else formula.fdiff()
    return outer * slope_of(parts[0])


@remembered
def coefficients(polynomial: sympy.Expr, variable: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr, sympy.Expr]:
    """Return a quadratic's coefficients of 1, of the variable and of its square, each in factors."""
    expanded = sympy.Poly(polynomial, variable)
    constant, linear, square = (factored(expanded.nth(power)) for power in range(3))
    return constant, linear, square


@remembered
def is_curved(comparison: sympy.Rel) -> bool:
    """Return whether a comparison is quadratic in the shift, as it is where a parabola crosses another piece."""
    return bool(sympy.expand((comparison.lhs - comparison.rhs).diff(SHIFT, 2)) != 0)


@remembered
def beside(piece: GuardedPiece, variable: sympy.Symbol, point: sympy.Expr, upward: bool) -> sympy.Basic:
    """Return the condition that the piece applies just above the point, or just below it."""
    return sympy.And(*(holds_beside(comparison, variable, point, upward) for comparison in piece.guard))


@remembered
def taylor_terms(
    comparison: sympy.Rel, variable: sympy.Symbol, point: sympy.Expr, upward: bool
) -> tuple[sympy.Expr, ...]:
    """Return the value, the slope and the curvature of the difference of the sides, as seen from the point that way.

    Next to the point, a quadratic has the sign of the first of these that is not zero.
    """
    difference = comparison.lhs - comparison.rhs
    slope = differentiated(difference, variable)
    terms = difference, slope if upward else -slope, differentiated(slope, variable)
    return tuple(_at(term, variable, point) for term in terms)


@remembered
def holds_beside(comparison: sympy.Rel, variable: sympy.Symbol, point: sympy.Expr, upward: bool) -> sympy.Basic:
    """Return the condition that a comparison holds just above the point, or just below it."""
    *earlier, last = taylor_terms(comparison, variable, point, upward)
    condition = compared(last, comparison.rel_op)
    for term in reversed(earlier):
        condition = _unless_zero(comparison, term, condition)
    return condition


def radicands(node: sympy.Basic) -> set[sympy.Expr]:
    """Return all that stands under a root in an expression or a condition."""
    return {power.base for power in node.atoms(sympy.Pow) if not power.exp.is_Integer}


def radicands_of_kinks(pieces: Iterable[GuardedPiece]) -> set[sympy.Expr]:
    """Return all that stands under a root in the shifts at which these pieces of a penalty may meet."""
    borders = {comparison.lhs - comparison.rhs for piece in pieces for comparison in piece.guard}
    kinks = (point for border in borders for point, _ in roots(border, SHIFT))
    return {radicand for kink in kinks for radicand in radicands(kink)}


def _is_zero_polynomial(polynomial: sympy.Expr, radicand: sympy.Expr = sympy.S.One) -> bool:
    """Return whether a polynomial in symbols and the root of the radicand is 0. Raise ``ValueError`` if it is none."""
    powers = (power for power in polynomial.atoms(sympy.Pow) if power.base == radicand and power.exp.is_Rational)
    in_root = polynomial.xreplace({power: _ROOT ** (2 * power.exp) for power in powers})
    ring = sympy.ring([_ROOT, *sorted(polynomial.free_symbols, key=str)], sympy.QQ)[0]
    return not ring(in_root) % ring(_ROOT**2 - radicand)


@remembered
def is_zero(expression: sympy.Expr) -> bool:
    """Return whether the expression is seen to be 0, once it is over one denominator and multiplied out."""
    numerator = expression.as_numer_denom()[0]
    under_roots = radicands(numerator)
    if len(under_roots) <= 1:
        # sympy multiplies its polynomials far quicker than its expressions, which only functions and roots need.
        with suppress(ValueError):
            return _is_zero_polynomial(numerator, *under_roots)
    return bool(sympy.expand(numerator) == 0)


@remembered
def _at(term: sympy.Expr, variable: sympy.Symbol, point: sympy.Expr) -> sympy.Expr:
    """Return the value at the point. A zero that is hidden in fractions of roots is made plain, for the provers."""
    value = sympy.expand(put_in(term, variable, point))
    return sympy.S.Zero if is_zero(value) else value


def _unless_zero(comparison: sympy.Rel, term: sympy.Expr, at_zero: sympy.Basic) -> sympy.Basic:
    """Return the same comparison of ``term`` with 0, except that ``at_zero`` decides where the term is 0."""
    if comparison.rel_op == "==":
        return compared(term, "==") & at_zero
    if comparison.rel_op == "!=":
        return compared(term, "!=") | at_zero
    direction = comparison.rel_op[0]
    strict = compared(term, direction)
    weak = compared(term, direction + "=")
    if at_zero is sympy.false:
        return strict
    return weak if at_zero is sympy.true else strict | (weak & at_zero)


def without_leading_minus(product: sympy.Expr) -> sympy.Expr:
    """Return the product with its minus sign moved into a sum, as ``r·(v - u)`` for ``-r·(u - v)``."""
    sums = [factor for factor in sympy.Mul.make_args(product) if factor.is_Add]
    if product.is_Mul and product.could_extract_minus_sign() and sums:
        return -product / sums[0] * -sums[0]
    return product


@remembered
def plainest(expression: sympy.Expr) -> sympy.Expr:
    """Return the shortest of the expression's usual forms. What stands inside a function or a root is left alone."""
    kept = [node for node in expression.atoms(sympy.Function, sympy.Pow) if not (node.is_Pow and node.exp.is_Integer)]
    held = {node: sympy.Dummy() for node in sympy.ordered(kept)}
    back = {name: node for node, name in held.items()}
    plain = expression.xreplace(held)
    forms = (sympy.factor(plain), sympy.factor_terms(plain), plain, sympy.expand(plain))
    return min((without_leading_minus(form.xreplace(back)) for form in forms), key=sympy.count_ops)


@remembered
def roots(polynomial: sympy.Expr, variable: sympy.Symbol) -> tuple[tuple[sympy.Expr, sympy.Basic], ...]:
    """Return each root, with a condition on the parameters that its formula needs. No factor may exceed degree two.

    A formula with a square root is a root only where it is defined, which the prover takes into account by itself.
    """
    return tuple(_roots(polynomial, variable))


def _roots(polynomial: sympy.Expr, variable: sympy.Symbol) -> Iterator[tuple[sympy.Expr, sympy.Basic]]:
    """Yield the roots of each factor in turn, each with its condition."""
    for factor, _ in sympy.factor_list(sympy.numer(sympy.together(polynomial)))[1]:
        if not factor.has(variable):
            continue
        c, b, a = coefficients(factor, variable)
        if a == 0:
            yield without_leading_minus(sympy.factor(-c / b)), sympy.Ne(b, 0)
            continue
        discriminant = sympy.factor(b**2 - 4 * a * c)
        if discriminant.is_negative:
            continue
        outside, factors = sympy.factor_list(discriminant)
        square = sympy.Mul(*(base ** (power // 2) for base, power in factors))
        root = square * sympy.sqrt(outside * sympy.Mul(*(base ** (power % 2) for base, power in factors)))
        # The form 2c/(-b ± root) needs no case for a = 0, and does not cancel in floating point as a nears 0.
        for denominator in map(sympy.factor_terms, (-b - root, -b + root)):
            value = without_leading_minus(2 * c / denominator)
            yield value, sympy.Ne(sympy.denom(value), 0)
        # For c = 0 that form gives only the root 0.
        yield sympy.factor(-b / a), sympy.Eq(c, 0) & sympy.Ne(a, 0)
