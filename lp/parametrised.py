"""A model whose right-hand sides and costs are affine in parameters, in standard-library fractions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.rationals import Extended

Affine = tuple[Fraction, ...]  # The constant, and then the rate of each parameter.
Polynomial = Mapping[tuple[int, int], Fraction]  # By pairs k <= l of those places: of degree two at most.


def combined(*terms: tuple[Fraction | int, Affine]) -> Affine:
    scaled = (form if weight == 1 else [rate and weight * rate for rate in form] for weight, form in terms)
    return tuple(sum(filter(None, column), ZERO) for column in zip(*scaled))


def products(pairs: Sequence[tuple[Affine, Affine]]) -> dict[tuple[int, int], Fraction]:
    """The sum of each pair's product."""
    total: dict[tuple[int, int], Fraction] = {}
    for left, right in pairs:
        for (k, first), (m, second) in product(enumerate(left), enumerate(right)):
            if first and second:
                total[min(k, m), max(k, m)] = total.get((min(k, m), max(k, m)), ZERO) + first * second
    return {key: value for key, value in total.items() if value}


class Chain(NamedTuple):
    """A convex penalty of one row's shift: ``start`` at the first of its ``joints``, then in stretches between them.

    Each has its slope where it begins, and the coefficient of the square as its curvature. None at all is straight.
    """

    joints: Sequence[Affine]
    slopes: Sequence[Affine]
    start: Polynomial
    curvatures: Sequence[Fraction] = ()


@dataclass(frozen=True)
class Parametrised:
    """``rhs`` and ``costs`` replace the model's own, by index. ``constant`` is added to its objective.

    The parameters lie in their box, where each of the ``conditions`` is 0 or more. For a plan, ``stretches`` gives the
    row to whose shift each added column belongs.
    """

    model: Model
    parameters: Mapping[str, tuple[Extended, Extended]]
    rhs: Mapping[int, Affine]
    costs: Mapping[int, Affine]
    constant: Polynomial = field(default_factory=dict)
    conditions: Sequence[Affine] = ()
    stretches: Mapping[int, int] = field(default_factory=dict)
    # By column: the objective's coefficient of its square.
    curvatures: Mapping[int, Fraction] = field(default_factory=dict)

    def fixed(self, value: Fraction) -> Affine:
        return (value, *[ZERO] * len(self.parameters))

    def rhs_of(self, row: int) -> Affine:
        return self.rhs.get(row) or self.fixed(self.model.rows[row].rhs)

    def cost_of(self, column: int) -> Affine:
        return self.costs.get(column) or self.fixed(self.model.columns[column].cost)

    def least(self, form: Affine) -> Extended:
        """Over the box."""
        ends = zip(form[1:], self.parameters.values())
        return form[0] + sum(rate * (low if rate > 0 else high) for rate, (low, high) in ends if rate)

    def planned(self, chains: Mapping[int, Chain]) -> "Parametrised":
        """The minimax plan as one such model: each row starts at its lower end, and a column fills each stretch.

        A stretch whose length is not constant gets a row of its own. New rows and columns come last, in order.
        """
        sign, rows, columns = self.model.sign, list(self.model.rows), list(self.model.columns)
        rhs, costs, constant = dict(self.rhs), dict(self.costs), dict(self.constant)
        stretches, curvatures = {}, {}
        for row, (joints, slopes, start, bends) in sorted(chains.items()):
            rhs[row] = combined((1, self.rhs_of(row)), (1, joints[0]))
            constant |= {key: constant.get(key, ZERO) + sign * value for key, value in start.items()}
            for number, ((low, high), slope) in enumerate(zip(pairwise(joints), slopes), 1):
                name, length = f"stretch {number} of {rows[row].name}", combined((1, high), (-1, low))
                costs[len(columns)], stretches[len(columns)] = combined((sign, slope)), row
                if bends and bends[number - 1]:
                    curvatures[len(columns)] = sign * bends[number - 1]
                if any(length[1:]):
                    rhs[len(rows)] = length
                    columns.append(Column(name, ZERO, ZERO, None, (row, len(rows)), (Fraction(-1), Fraction(1))))
                    rows.append(Row(name, ZERO, None, ZERO))
                else:
                    columns.append(Column(name, ZERO, ZERO, length[0], (row,), (Fraction(-1),)))
        model = replace(self.model, rows=tuple(rows), columns=tuple(columns))
        return replace(
            self, model=model, rhs=rhs, costs=costs, constant=constant, stretches=stretches, curvatures=curvatures
        )
