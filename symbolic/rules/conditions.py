"""Conditions as a person would write them: nothing implied twice, and the price alone on the left."""

from typing import Any

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.losses import PRICE

_LONG = 100


def _without_signed_factors(comparison: Any, context: Context) -> Any:
    """``h`` compared with zero, without its denominator and its factors of known sign, where that keeps the meaning."""
    difference = sympy.together(comparison.lhs - comparison.rhs)
    kind, kept = comparison.func, []
    for factor in sympy.Mul.make_args(
        sympy.factor_terms(sympy.expand(sympy.numer(difference))) / sympy.denom(difference)
    ):
        base = factor.base if factor.is_Pow and factor.exp.is_Integer and factor.exp % 2 else factor
        if base.is_positive or (not base.is_number and context.implies(base > 0)):
            continue
        if base.is_negative or (not base.is_number and context.implies(base < 0)):
            kind = comparison.reversed.func if kind is comparison.func else comparison.func
        else:
            kept.append(factor)
    return kind(sympy.Mul(*kept), 0)


def _arranged(comparison: Any, context: Context) -> Any:
    comparison = _without_signed_factors(comparison, context)
    if not comparison.is_Relational:
        return comparison
    if comparison.rel_op == "!=":
        for signed in (comparison.lhs > 0, comparison.lhs < 0):
            if context.given(comparison).implies(signed):
                comparison = signed
                break
    difference = sympy.expand(comparison.lhs)
    if (slope := difference.coeff(PRICE)).is_Rational and slope and not (rest := difference - slope * PRICE).has(PRICE):
        return (comparison if slope > 0 else comparison.reversed).func(PRICE, sympy.factor_terms(-rest / slope))
    negative = sympy.Add(*(term for term in sympy.Add.make_args(difference) if term.could_extract_minus_sign()))
    left, right = sympy.factor_terms(difference - negative), sympy.factor_terms(-negative)
    return comparison.func(left, right).reversed if left.is_number else comparison.func(left, right)


def _by_complexity(conditions: Any) -> list[Any]:
    return sorted(conditions, key=lambda condition: (-len(text := str(condition)), text))


def tidy(condition: Any, context: Context) -> Any:
    """A condition that means the same within the context."""
    if condition.is_Relational:
        return _arranged(condition, context)
    if not isinstance(condition, sympy.And | sympy.Or):
        return condition
    is_and, parts = isinstance(condition, sympy.And), _by_complexity(condition.args)
    for rewriting in (True, False):
        for part in list(parts):
            index = parts.index(part)
            others = parts[:index] + parts[index + 1 :]
            local = context.given(*others) if is_and else context.unless(*others)
            if rewriting:
                parts[index] = tidy(part, local)
            elif local.implies(part) if is_and else not local.allows(part):
                del parts[index]
    result = condition.func(*parts)
    return result if result == condition else tidy(result, context) if _size(result) < _size(condition) else result


def simplest(condition: Any, context: Context) -> Any:
    """The comparisons that it implies, if those say it all."""
    implied = sympy.And(*(atom for atom in condition.atoms(sympy.Rel) if context.given(condition).implies(atom)))
    return tidy(implied if context.given(implied).implies(condition) else condition, context)


def _size(condition: Any) -> int:
    return len(str(condition))


def shortened(condition: Any, context: Context, earlier: list[Any]) -> Any:
    """A short condition stands by itself. A long one may lean on the fact that no earlier one held."""
    if not condition.has(sympy.Or, sympy.Eq):
        return condition
    remaining = context.unless(*earlier)
    comparisons = {_arranged(atom, context.given(condition)) for atom in condition.atoms(sympy.Rel) if atom.has(PRICE)}
    singles = [
        made_strict(single, remaining)
        for single in _by_complexity(comparisons)[::-1]
        if single.has(PRICE)
        and remaining.given(single).implies(condition)
        and remaining.given(condition).implies(single)
    ]
    if singles:
        return min(singles, key=lambda single: sum(context.allows(single, other) for other in earlier))
    leaning = tidy(condition, remaining) if _size(condition) > _LONG else condition
    return leaning if leaning.has(PRICE) else condition


def made_strict(condition: Any, context: Context) -> Any:
    """With ``<`` for ``<=`` wherever the context leaves no case of equality."""
    parts, local = sympy.And.make_args(condition), context.given(condition)
    return sympy.And(*(p.strict if p.is_Relational and p != p.strict and local.implies(p.strict) else p for p in parts))


def with_absolute_price(condition: Any) -> Any:
    """``-a <= price <= a`` as ``|price| <= a``, or as ``price = 0`` if ``a`` is zero."""
    if isinstance(condition, sympy.Or):
        return sympy.Or(*map(with_absolute_price, condition.args))
    parts = set(sympy.And.make_args(condition))
    for part in _by_complexity(parts):
        if part in parts and part.is_Relational and part.lhs == PRICE and part.rel_op in ("<", "<="):
            mirrors = (p for p in parts if p.func is part.reversed.func and p.lhs == PRICE)
            if (mirror := next((p for p in mirrors if sympy.expand(p.rhs + part.rhs) == 0), None)) is not None:
                parts -= {part, mirror}
                parts.add(part.func(abs(PRICE), part.rhs) if part.rhs else sympy.Eq(PRICE, 0))
            elif (opposite := part.rhs <= PRICE) in parts and part.rel_op == "<=":
                parts -= {part, opposite}
                parts.add(sympy.Eq(PRICE, part.rhs))
    return sympy.And(*parts)
