"""A point for ``optimality`` to judge.

Users copy a point from a report or from another solver, where 4000/3 has become 1333.333. Taken exactly, that is
infeasible or not optimal. So a point that is within the rounding of its floats or long decimals of a vertex is taken as
that vertex, with a warning.
"""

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

_ROUNDED_FROM_DIGITS = 7  # Our reports print so many. A shorter decimal is meant as it stands.
# A solver in floating point may leave an error of this share of the largest value in every value.
_SOLVER_NOISE = Fraction(1, 10**12)


def _last_digit(written: object) -> Fraction:
    """Return the unit of the last digit of a number that looks rounded, and 0 for one that is meant exactly."""
    if isinstance(written, Rational):
        return ZERO
    try:
        _, digits, exponent = Decimal(str(written).strip()).as_tuple()
    except InvalidOperation:
        return ZERO
    # A whole number is exact, even where it is a float that prints with a final ".0".
    is_rounded = len(digits) >= _ROUNDED_FROM_DIGITS and int(exponent) < 0 and (digits[-1] or int(exponent) < -1)
    return Fraction(10) ** int(exponent) if is_rounded else ZERO


def read_point(given: Amounts, *models: Model) -> list[Fraction]:
    """Return the point's value for each column, where one that is left out is 0.

    The vertex that it is rounded to may be of any of the models, which share their columns.
    """
    finder = Finder("column", models[0].column_names)
    columns = range(len(finder.names))
    written = written_values("the point", given, finder)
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
