"""What the tests of solutions by cases share: the cases that hold at a point, and points on their borders."""

from fractions import Fraction

import sympy


def at(**values):
    return {sympy.Symbol(name, real=True): sympy.Rational(value) for name, value in values.items()}


def holding(cases, point):
    return [case for case in cases if all(condition.xreplace(point) for condition in case.conditions)]


def number(formula, point):
    value = formula.xreplace(point)
    return Fraction(value.p, value.q)


def with_borders(found, points):
    """The points, and each of them moved onto each border that is solved for a symbol, within the assumptions."""
    borders = {c for case in (*found.cases, *found.outside) for c in case.conditions if c.lhs.is_Symbol}
    borders = [c for c in sympy.ordered(borders) if not c.rhs.has(c.lhs)]
    moved = (point | {c.lhs: c.rhs.xreplace(point)} for point in points for c in borders)
    distinct = {tuple(point.items()): point for point in (*points, *moved)}.values()
    return [point for point in distinct if all(condition.xreplace(point) for condition in found.assumptions)]
