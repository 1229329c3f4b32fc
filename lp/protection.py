"""What a robust plan is protected against: uncertain numbers in the rows and the costs, and a budget on their errors.

An uncertain number is a direction in which the data move, with a least and a most error. An error e adds
``e·(terms·x + constant)`` to one row's left-hand side, or to the objective. For a single coefficient that form is
``x_j``. For a parameter that moves the row's coefficients by ``A′`` and its right-hand side by ``b′``, it is
``A′·x - b′``.

A number that goes some share of the way from its nominal value to an end of its interval spends that share of the
budget. Each row has the whole budget to itself, and so have the costs (Bertsimas and Sim, 2004).
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.model import ZERO

# This is the rate in a single coefficient's form. Products know this very object, and skip it.
ONE = Fraction(1)


class UncertainNumber(NamedTuple):
    """Its errors are counted from the model's data, and ``least <= nominal <= most``. Each may be an expression.

    ``nominal`` is the error at which it spends nothing of a budget. The ``name`` is used in those of added rows.
    """

    name: str
    terms: Mapping[int, Fraction]
    least: Fraction
    most: Fraction
    nominal: Fraction = ZERO
    constant: Fraction = ZERO

    def effect_at(self, x: Sequence[Fraction]) -> Fraction:
        """Return what an error of 1 adds at x."""
        total = self.constant
        for j, rate in self.terms.items():
            term = x[j] if rate is ONE else rate * x[j]
            total = term if total is ZERO else total + term
        return total


# The uncertain numbers of one row, or of the costs. The key of a single coefficient is its column.
UncertainNumbers = Mapping[int, UncertainNumber]


class Protection(NamedTuple):
    """The uncertain numbers of the ``matrix``, by row, and of the ``costs``. A ``budget`` of None sets no limit."""

    matrix: Mapping[int, UncertainNumbers]
    costs: UncertainNumbers
    budget: Fraction | None


def worst_errors(
    numbers: UncertainNumbers, x: Sequence[Fraction], budget: Fraction | None, side: int
) -> dict[int, Fraction]:
    """Return the errors that push their sum at x furthest up, for the ``side`` 1, or down, for -1.

    The budget goes to the numbers that can add most, to each in full, and to the last in part.
    """
    effects = {key: number.effect_at(x) for key, number in numbers.items()}
    ends = {}
    for key, number in numbers.items():
        rises_with_error = effects[key].numerator >= 0
        ends[key] = number.most if rises_with_error == (side > 0) else number.least
    if budget is None or budget >= len(numbers):
        return ends
    gains = {key: abs((ends[key] - number.nominal) * effects[key]) for key, number in numbers.items()}
    # Many gains tie at an optimum, and long fractions are far quicker to tell equal than to order.
    ranks = {gain: rank for rank, gain in enumerate(sorted(set(gains.values()), reverse=True))}
    errors = {key: number.nominal for key, number in numbers.items()}
    left = budget
    for key in sorted(numbers, key=lambda key: ranks[gains[key]]):
        if not left:
            break
        share = min(left, ONE)
        errors[key] += share * (ends[key] - errors[key])
        left -= share
    return errors


def added_by(numbers: UncertainNumbers, errors: Mapping[int, Fraction], x: Sequence[Fraction]) -> Fraction:
    """Return what these errors add to their row, or to the objective, at x."""
    return sum((error * numbers[key].effect_at(x) for key, error in errors.items() if error), ZERO)
