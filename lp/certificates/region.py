"""Checks of one region of a map: its x and its prices meet the conditions for an optimum all over it.

Both are affine in the parameters, and an affine inequality holds in a polyhedron if it holds at the vertices.

A map has thousands of regions, and fractions would take a gcd at every step. So the model is multiplied once by a
number that makes it whole, and a region's x and its prices are each put over one denominator.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import lcm
from operator import mul
from typing import NamedTuple

from minimaxlp.lp.affine import AffineForm, combined, value_at
from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.covering import IntegerForm, VertexSet
from minimaxlp.lp.certificates.document import Certificate, Rejected, field, forms, numbers
from minimaxlp.lp.certificates.map_data import MapData
from minimaxlp.lp.model import ZERO

_SparseVector = tuple[Sequence[int], Sequence[int]]  # A row or a column of the matrix: its indices and its entries.
_LOWER, _UPPER = 1, -1  # The slack at a limit is this sign times the value less the limit.


class _AffineVector(NamedTuple):
    """A vector that is affine in the parameters, in whole numbers over one denominator.

    The first of the ``parts`` holds the constants of all entries, and each later one their rates in one parameter.
    """

    parts: list[list[int]]
    denominator: int


def _read_affine_vector(region: Certificate, key: str, names: Sequence[str], size: int) -> _AffineVector:
    """Read a region's x or its prices. An entry that is left out is zero."""
    stated = forms(region, key, names, size)
    numerators, denominator = linear.over_one_denominator([value for form in stated.values() for value in form])
    parts = [[0] * len(names) for _ in range(size)]
    for (index, k), numerator in zip(product(stated, range(size)), numerators):
        parts[k][index] = numerator
    return _AffineVector(parts, denominator)


def _whole(values: Sequence[Fraction], scale: int) -> IntegerForm:
    """Return the values times a scale that all their denominators divide."""
    return tuple(value.numerator * (scale // value.denominator) for value in values)


def _times(matrix: Sequence[_SparseVector], vector: Sequence[int]) -> list[int]:
    """Return the product of a sparse matrix and a dense vector."""
    if not any(vector):
        return [0] * len(matrix)
    return [sum(map(mul, entries, map(vector.__getitem__, indices))) for indices, entries in matrix]


def _signs(form: Sequence[int], shape: VertexSet) -> set[int]:
    """Return the signs, of -1, 0 and 1, that the affine form takes at the vertices."""
    values = [value_at(form, vertex) for vertex in shape] if any(form[1:]) else [form[0]]
    return {(value > 0) - (value < 0) for value in values}


class RegionCheck:
    """Checks any region of one map, when it is called. It holds the map's data times ``_scale``, in whole numbers."""

    def __init__(self, data: MapData) -> None:
        self._data = data
        columns = data.model.columns
        costs = [data.cost_of(j) for j in range(len(columns))]
        curvatures = [data.curvatures.get(j, ZERO) for j in range(len(columns))]
        limits = []
        for item, shift in data.limit_shifts():
            finite = [
                (side, limit) for side, limit in ((_LOWER, item.lower), (_UPPER, item.upper)) if limit is not None
            ]
            limits.append({side: combined((1, shift), (1, data.fixed(limit))) for side, limit in finite})
        vectors = [*costs, curvatures, *(column.values for column in columns)]
        vectors += [form for sides in limits for form in sides.values()]
        self._scale = scale = lcm(*{value.denominator for vector in vectors for value in vector})
        self._limits = [{side: _whole(form, scale) for side, form in sides.items()} for sides in limits]
        self._costs = [_whole([form[k] for form in costs], scale) for k in range(data.size)]
        self._curvatures = _whole(curvatures, scale)
        self._columns = [(column.rows, _whole(column.values, scale)) for column in columns]
        self._rows: list[tuple[list[int], list[int]]] = [([], []) for _ in data.model.rows]
        for j, (rows, entries) in enumerate(self._columns):
            for row, entry in zip(rows, entries):
                self._rows[row][0].append(j)
                self._rows[row][1].append(entry)

    def _slopes(self, x: _AffineVector, times: int) -> list[list[int]]:
        """Return the parts of ``c + times·curvature·x``, multiplied by the scale and by the denominator of x.

        With ``times = 2`` that is the objective's gradient. With 1, its product with x is the objective.
        """
        denominator = x.denominator
        return [
            [
                cost * denominator + times * curvature * value
                for cost, curvature, value in zip(costs, self._curvatures, part)
            ]
            for costs, part in zip(self._costs, x.parts)
        ]

    def _weights(self, x: _AffineVector, y: _AffineVector) -> list[list[int]]:
        """Return the parts of the rows' prices and then of the columns' reduced costs, each up to a positive factor.

        The objective is convex, so its gradient takes the place of the costs.
        """
        weights = []
        for prices, gradient in zip(y.parts, self._slopes(x, 2)):
            priced = _times(self._columns, prices)
            reduced = [slope * y.denominator - used * x.denominator for slope, used in zip(gradient, priced)]
            weights.append(prices + reduced)
        return weights

    def _check_optimal(self, x: _AffineVector, y: _AffineVector, shape: VertexSet) -> None:
        """Check that x is feasible, and that what has a price anywhere in the region is at that limit all over it."""
        model = self._data.model
        sense = model.sign
        denominator = x.denominator
        values = zip(*([*_times(self._rows, part), *(self._scale * value for value in part)] for part in x.parts))
        weights = zip(*self._weights(x, y))
        for item, limits, value, weight in zip(linear.rows_and_columns(model), self._limits, values, weights):
            weight_signs = _signs(weight, shape)
            for side in (_LOWER, _UPPER):
                slack_signs = {1}  # An infinite limit is never reached.
                if side in limits:
                    slack = [side * (own - limit * denominator) for own, limit in zip(value, limits[side])]
                    slack_signs = _signs(slack, shape)
                if -1 in slack_signs:
                    raise Rejected(f"{linear.label(item)} passes a limit")
                if side * sense in weight_signs and slack_signs != {0}:
                    raise Rejected(f"{linear.label(item)} has a price, but is not at the limit for that sign")

    def _check_objective(self, stated: AffineForm, x: _AffineVector, shape: VertexSet) -> None:
        """Check that the stated quadratic form is the objective at x, all over the region.

        In a region of lower dimension two different quadratic forms can agree. Their difference is zero on a
        polyhedron exactly if its symmetric bilinear form is zero on every pair of vertices.
        """
        keys = combinations_with_replacement(range(self._data.size), 2)
        error = {key: self._data.constant.get(key, ZERO) - rate for key, rate in zip(keys, stated)}
        error[0, 0] += self._data.model.constant
        for (k, slopes), (m, part) in product(enumerate(self._slopes(x, 1)), enumerate(x.parts)):
            error[min(k, m), max(k, m)] += Fraction(sum(map(mul, slopes, part)), self._scale * x.denominator**2)
        if not any(error.values()):
            return
        for a, b in combinations_with_replacement(shape, 2):
            if sum(rate * (a[k] * b[m] + a[m] * b[k]) for (k, m), rate in error.items()):
                raise Rejected("the objective is not c·x + constant")

    def __call__(self, region: Certificate, shape: VertexSet) -> None:
        """Check the region's x, its prices and its objective over the polyhedron with these vertices."""
        model = self._data.model
        size = self._data.size
        x = _read_affine_vector(region, "x", model.column_names, size)
        y = _read_affine_vector(region, "prices", model.row_names, size)
        self._check_optimal(x, y, shape)
        self._check_objective(numbers(field(region, "objective"), size * (size + 1) // 2, "objective"), x, shape)
