"""Checks of one region of a map. An affine condition holds in it if it holds at the vertices.

A map has thousands of regions, and fractions would take a gcd at every step. So the model is multiplied once by a
number that makes it whole, and a region's x and its prices are each put over one denominator.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import lcm
from operator import mul
from typing import Any

from minimaxlp.lp.certificates import linear
from minimaxlp.lp.certificates.covering import IntegerForm, VertexSet, at
from minimaxlp.lp.certificates.document import Certificate, Rejected, by_index, field, numbers
from minimaxlp.lp.model import ZERO, Column, Row
from minimaxlp.lp.parametrised import Affine, Parametrised, combined

_Line = tuple[Sequence[int], Sequence[int]]  # A row or a column of the matrix: the places and the entries.
_Layers = list[list[int]]  # Many forms: all their constants, and then all their rates of each parameter.


def forms(section: Certificate, key: str, names: Sequence[str], size: int) -> dict[int, Affine]:
    return {index: numbers(value, size, key) for index, value in by_index(section, key, names).items()}


def limits(data: Parametrised) -> list[tuple[Row | Column, Affine]]:
    """Each row and column, and how far its limits have moved."""
    rows = [(row, combined((1, data.rhs_of(i)), (-1, data.fixed(row.rhs)))) for i, row in enumerate(data.model.rows)]
    return [*rows, *((column, data.fixed(ZERO)) for column in data.model.columns)]


def _whole(values: Sequence[Fraction], scale: int) -> IntegerForm:
    return tuple(value.numerator * (scale // value.denominator) for value in values)


def _layers(region: Any, key: str, names: Sequence[str], size: int) -> tuple[_Layers, int]:
    """The numerators of the region's forms, and their denominator."""
    stated = forms(region, key, names, size)
    numerators, denominator = linear.over_one_denominator([value for form in stated.values() for value in form])
    layers = [[0] * len(names) for _ in range(size)]
    for (index, k), numerator in zip(product(stated, range(size)), numerators):
        layers[k][index] = numerator
    return layers, denominator


def _products(lines: Sequence[_Line], vector: Sequence[int]) -> list[int]:
    if not any(vector):
        return [0] * len(lines)
    return [sum(map(mul, entries, map(vector.__getitem__, places))) for places, entries in lines]


def _signs(form: Sequence[int], shape: VertexSet) -> set[int]:
    values = [at(form, vertex) for vertex in shape] if any(form[1:]) else [form[0]]
    return {(value > 0) - (value < 0) for value in values}


class RegionCheck:
    """The data of a map, all times ``_scale``."""

    def __init__(self, data: Parametrised) -> None:
        self._data, self._size, columns = data, len(data.parameters) + 1, data.model.columns
        costs = [data.cost_of(j) for j in range(len(columns))]
        curvatures = [data.curvatures.get(j, ZERO) for j in range(len(columns))]
        # Each limit, with 1 for a lower one and -1 for an upper one.
        sides = [
            {
                side: combined((1, moved), (1, data.fixed(limit)))
                for side, limit in ((1, item.lower), (-1, item.upper))
                if limit is not None
            }
            for item, moved in limits(data)
        ]
        vectors = [*costs, curvatures, *(c.values for c in columns), *(form for own in sides for form in own.values())]
        self._scale = scale = lcm(*{value.denominator for vector in vectors for value in vector})
        self._sides = [{side: _whole(form, scale) for side, form in own.items()} for own in sides]
        self._costs = [_whole([form[k] for form in costs], scale) for k in range(self._size)]
        self._curvatures = _whole(curvatures, scale)
        self._columns = [(column.rows, _whole(column.values, scale)) for column in columns]
        self._rows: list[tuple[list[int], list[int]]] = [([], []) for _ in data.model.rows]
        for j, (rows, entries) in enumerate(self._columns):
            for row, entry in zip(rows, entries):
                self._rows[row][0].append(j)
                self._rows[row][1].append(entry)

    def _slopes(self, x: _Layers, x_scale: int, times: int) -> _Layers:
        """``c + times·curvature·x``, times both scales."""
        return [
            [cost * x_scale + times * bend * value for cost, bend, value in zip(costs, self._curvatures, layer)]
            for costs, layer in zip(self._costs, x)
        ]

    def _check_optimal(self, x: _Layers, x_scale: int, y: _Layers, y_scale: int, shape: VertexSet) -> None:
        """x is feasible, and whatever has a price anywhere in the region rests on that limit all over it."""
        model, sense = self._data.model, self._data.model.sign
        values = [[*_products(self._rows, layer), *(self._scale * value for value in layer)] for layer in x]
        # The objective is convex, so its gradient takes the place of the costs. Only signs matter, and so no scale.
        weights = [
            [
                *prices,
                *(slope * y_scale - used * x_scale for slope, used in zip(slopes, _products(self._columns, prices))),
            ]
            for prices, slopes in zip(y, self._slopes(x, x_scale, 2))
        ]
        for item, sides, value, weight in zip(linear.rows_and_columns(model), self._sides, zip(*values), zip(*weights)):
            signs = _signs(weight, shape)
            for side in (1, -1):
                rooms = {1}
                if side in sides:
                    rooms = _signs([side * (own - limit * x_scale) for own, limit in zip(value, sides[side])], shape)
                if -1 in rooms:
                    raise Rejected(f"{linear.label(item)} passes a limit")
                if side * sense in signs and rooms != {0}:
                    raise Rejected(f"{linear.label(item)} has a price, but is not at the limit for that sign")

    def _check_objective(self, stated: Affine, x: _Layers, x_scale: int, shape: VertexSet) -> None:
        keys = combinations_with_replacement(range(self._size), 2)
        error = {key: self._data.constant.get(key, ZERO) - rate for key, rate in zip(keys, stated)}
        error[0, 0] += self._data.model.constant
        # The value has half of the gradient's curved part.
        for (k, slopes), (m, layer) in product(enumerate(self._slopes(x, x_scale, 1)), enumerate(x)):
            error[min(k, m), max(k, m)] += Fraction(sum(map(mul, slopes, layer)), self._scale * x_scale**2)
        # A quadratic is zero on a polytope if its polar form is zero on every pair of vertices.
        pairs = combinations_with_replacement(shape, 2) if any(error.values()) else ()
        if any(sum(rate * (a[k] * b[m] + a[m] * b[k]) for (k, m), rate in error.items()) for a, b in pairs):
            raise Rejected("the objective is not c·x + constant")

    def __call__(self, region: Any, shape: VertexSet) -> None:
        model, size = self._data.model, self._size
        x, y = _layers(region, "x", model.column_names, size), _layers(region, "prices", model.row_names, size)
        self._check_optimal(*x, *y, shape)
        self._check_objective(numbers(field(region, "objective"), size * (size + 1) // 2, "objective"), *x, shape)
