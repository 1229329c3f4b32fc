"""Conditions as a person would write them: nothing implied twice, and the price alone on the left.

Every rewriting keeps the meaning only within a context, and z3 is asked before each. The finished rule is proved
afresh, so a slip here could cost a proof but never give a wrong rule.
"""

from collections.abc import Iterable

import sympy

from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.losses import PRICE
from minimaxlp.symbolic.rules.pieces import compared, remembered

_LONG = 100  # A condition of more characters than this is shortened with the help of the cases before it.


@remembered
def _text(condition: sympy.Basic) -> str:
    """Return the condition much as sympy prints it, but from the remembered texts of its comparisons."""
    if not isinstance(condition, sympy.And | sympy.Or):
        return str(condition)
    word = " & " if isinstance(condition, sympy.And) else " | "
    return word.join(f"({_text(part)})" for part in condition.args)


@remembered
def _factors(difference: sympy.Expr) -> tuple[sympy.Expr, ...]:
    """Return the factors that all terms of the numerator share, the rest of the numerator, and the divisors."""
    fraction = sympy.together(difference)
    return sympy.Mul.make_args(sympy.factor_terms(sympy.expand(sympy.numer(fraction))) / sympy.denom(fraction))


def _without_signed_factors(comparison: sympy.Rel, context: Context) -> sympy.Basic:
    """Return the difference of the sides compared with 0, without those factors whose sign the context fixes."""
    is_turned = False
    kept = []
    for factor in _factors(comparison.lhs - comparison.rhs):
        # An odd power has the sign of its base.
        base = factor.base if factor.is_Pow and factor.exp.is_Integer and factor.exp % 2 else factor
        if context.implies(compared(base, ">")):
            continue
        if context.implies(compared(base, "<")):
            is_turned = not is_turned
        else:
            kept.append(factor)
    relation = comparison.reversed.rel_op if is_turned else comparison.rel_op
    return compared(sympy.Mul(*kept), relation)


def _arranged(comparison: sympy.Rel, context: Context) -> sympy.Basic:
    """Return the comparison solved for the price if that is easy, and else with only positive terms on each side."""
    comparison = _without_signed_factors(comparison, context)
    if not comparison.is_Relational:
        return comparison
    if comparison.rel_op == "!=":
        for signed in (comparison.lhs > 0, comparison.lhs < 0):
            if context.given(comparison).implies(signed):
                comparison = signed
                break
    return _with_terms_sorted(comparison)


@remembered
def _with_terms_sorted(comparison: sympy.Rel) -> sympy.Basic:
    """Return a comparison with 0 solved for the price, or else with its negative terms moved to the other side."""
    difference = sympy.expand(comparison.lhs)
    slope = difference.coeff(PRICE)
    if slope.is_Rational and slope and not (rest := difference - slope * PRICE).has(PRICE):
        return (comparison if slope > 0 else comparison.reversed).func(PRICE, sympy.factor_terms(-rest / slope))
    negative = sympy.Add(*(term for term in sympy.Add.make_args(difference) if term.could_extract_minus_sign()))
    left, right = sympy.factor_terms(difference - negative), sympy.factor_terms(-negative)
    return comparison.func(left, right).reversed if left.is_number else comparison.func(left, right)


def _by_complexity(conditions: Iterable[sympy.Basic]) -> list[sympy.Basic]:
    """Return the conditions with the longest first, in an order that is the same in every run."""
    return sorted(conditions, key=lambda condition: (-len(text := _text(condition)), text))


def _comparisons(condition: sympy.Basic) -> list[sympy.Basic]:
    """Return the comparisons in a condition. z3 must not meet them in the order of a set, which differs by run."""
    return _by_complexity(condition.atoms(sympy.Rel))


def tidy(condition: sympy.Basic, context: Context) -> sympy.Basic:
    """Return a simpler condition that means the same within the context.

    A part of an ``and`` matters only where the others hold, and a part of an ``or`` only where they fail. So each part
    is dropped if it decides nothing in that narrower context, and is else rewritten there.
    """
    if condition.is_Relational:
        return _arranged(condition, context)
    if not isinstance(condition, sympy.And | sympy.Or):
        return condition
    is_and = isinstance(condition, sympy.And)
    parts = _by_complexity(condition.args)

    def where_it_matters(index: int) -> Context:
        others = parts[:index] + parts[index + 1 :]
        return context.given(*others) if is_and else context.unless(*others)

    for part in list(parts):
        index = parts.index(part)
        local = where_it_matters(index)
        if local.implies(part) if is_and else not local.allows(part):
            del parts[index]
        else:
            parts[index] = tidy(part, local)
    result = condition.func(*parts)
    return tidy(result, context) if _size(result) < _size(condition) else result


def simplest(condition: sympy.Basic, context: Context) -> sympy.Basic:
    """Return the condition tidied, and reduced to those of its comparisons that it implies if they say it all."""
    implied = sympy.And(*(atom for atom in _comparisons(condition) if context.given(condition).implies(atom)))
    return tidy(implied if context.given(implied).implies(condition) else condition, context)


def _size(condition: sympy.Basic) -> int:
    return len(_text(condition))


def shortened(condition: sympy.Basic, context: Context, earlier: list[sympy.Basic]) -> sympy.Basic:
    """Return a case's condition in a form that may rely on none of the ``earlier`` conditions having held.

    A plain ``and`` of inequalities is left to stand by itself. Any other becomes a single comparison of the price if
    one says the same, and of several such the one that overlaps the fewest earlier cases.
    """
    if not condition.has(sympy.Or, sympy.Eq):
        return condition
    remaining = context.unless(*earlier)
    comparisons = {_arranged(atom, context.given(condition)) for atom in _comparisons(condition) if atom.has(PRICE)}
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


def made_strict(condition: sympy.Basic, context: Context) -> sympy.Basic:
    """Return the condition with ``<`` for ``<=`` wherever the context leaves no case of equality."""
    local = context.given(condition)
    parts = []
    for part in sympy.And.make_args(condition):
        can_be_strict = part.is_Relational and part != part.strict and local.implies(part.strict)
        parts.append(part.strict if can_be_strict else part)
    return sympy.And(*parts)


def with_absolute_price(condition: sympy.Basic) -> sympy.Basic:
    """Return the condition with ``-a <= price <= a`` as ``|price| <= a``, and a range of one price as an equation."""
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
