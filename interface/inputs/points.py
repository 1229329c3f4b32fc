"""A point to judge. One that is within the rounding of its floats or long decimals of a vertex is that vertex."""

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational

from minimaxlp.base.errors import warn
from minimaxlp.inputs.amounts import numbers_of, written_values
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.snapping import vertex_near
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.solver.program import Program

_ROUNDED_FROM_DIGITS = 7  # What our reports print. A shorter decimal is meant as it stands.
_SOLVER_NOISE = Fraction(1, 10**12)  # Of the largest value: what a solver in floating point leaves in each.


def _last_digit(written: object) -> Fraction:
    """The unit of the last digit of a number that looks rounded, and else 0."""
    try:
        _, digits, exponent = Decimal("0" if isinstance(written, Rational) else str(written).strip()).as_tuple()
    except InvalidOperation:
        return ZERO
    is_rounded = len(digits) >= _ROUNDED_FROM_DIGITS and int(exponent) < 0 and (digits[-1] or int(exponent) < -1)
    return Fraction(10) ** int(exponent) if is_rounded else ZERO


def read_point(given: Amounts, *models: Model) -> list[Fraction]:
    """By column, where one that is left out is 0. The vertex may be of any of the models, which share their columns."""
    finder = Finder("column", models[0].column_names)
    written, columns = written_values("the point", given, finder), range(len(finder.names))
    values = numbers_of("the point", written, finder, signed=True)
    point = [values.get(j, ZERO) for j in columns]
    units = {j: _last_digit(value) for j, value in written.items()}
    if not any(units.values()) and all(isinstance(value, Rational | str) for value in written.values()):
        return point
    noise = _SOLVER_NOISE * max(map(abs, point))
    errors = [exact(units.get(j, ZERO) / 2 + noise) for j in columns]
    for model in dict.fromkeys(models):
        vertex = vertex_near(Program.of(model), [exact(value) for value in point], errors)
        if vertex is not None:
            found = [fraction(value) for value in vertex]
            if found != point:
                distance = decimal_text(max(abs(a - b) for a, b in zip(found, point)), 2)
                warn(f"the point is within rounding of a vertex, {distance} away, and is taken as that vertex")
            return found
    return point
