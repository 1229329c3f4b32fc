"""The reduced costs of a sparse tableau. It keeps the prices, and computes only those reduced costs that matter.

A reduced cost is a product of the prices with a column, and an entry of the pivot's row one of a row of ``B⁻¹``. In
fractions, those products with the whole matrix would be most of a pivot's work. So they are taken in doubles, from the
exact vectors, rounded. With the bound of ``floats.rounding`` that encloses them all, and shows which may cut a region
or win the dual ratio test. Only those are computed exactly. Among reduced costs that are exactly 0, the rates of δ
are compared in the same way.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpz_poly

from minimaxlp.lp.algebra.floats import Flags, Floats, Places, are_moderate, may_be_least, rounding
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import ZERO, Vector, sparse
from minimaxlp.lp.regions.parametric_tableau import Line
from minimaxlp.lp.regions.polytopes import Enclosed, IntegerVector
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Program


class _Data(NamedTuple):
    """A matrix and costs, exactly and in doubles."""

    program: Program
    rounded: FloatProgram
    costs: Vector
    rounded_costs: Floats
    is_moderate: bool


class _Products:
    """``costs - Aᵀ·weights``: exactly for one variable, or enclosed for all."""

    def __init__(self, data: _Data, weights: Packed) -> None:
        self.data, self.weights = data, weights
        self._known: Vector = {}

    def less(self, factor: fmpq, row: Packed) -> "_Products":
        """After a pivot on this row of the inverse. What is known outlasts a step of 0."""
        return _Products(self.data, self.weights.less(-factor, row)) if factor else self

    @cached_property
    def _integers(self) -> tuple[fmpz_poly, int]:
        return self.weights.integers()

    def __getitem__(self, variable: int) -> fmpq:
        if variable not in self._known:
            column, (numerators, denominator) = self.data.program.columns[variable], self._integers
            product = sum((value * numerators[row] for row, value in column.items()), ZERO)
            self._known[variable] = self.data.costs.get(variable, ZERO) - product / denominator
        return self._known[variable]

    @cached_property
    def enclosed(self) -> tuple[Floats, Floats]:
        """The values and their errors, which are infinite if doubles cannot hold the numbers."""
        program, rounded, _, costs, is_moderate = self.data
        if not is_moderate or (weights := self.weights.rounded(program.height)) is None:
            return np.zeros(len(costs)), np.full(len(costs), np.inf)
        products, sizes = rounded.weighed(weights)
        return costs - products, rounding(program.height) * (sizes + np.abs(costs))

    def enclosed_of(self, variables: Places, signs: Places) -> tuple[Floats, Floats]:
        values, errors = self.enclosed
        return values[variables] * signs, errors[variables]


class ReducedCosts(Mapping[int, Line]):
    """The lines of the first ``count`` variables, which never change. That of a basic variable is zero.

    They have so many ``parts``, and a layer for each part that is not zero throughout.
    """

    def __init__(
        self, no_costs: _Data, layers: Mapping[int, _Products], parts: int, count: int, zeros: set[int]
    ) -> None:
        self._no_costs, self._layers, self._parts, self._count = no_costs, layers, parts, count
        self._zeros = zeros  # Variables whose line is known to be zero, δ aside. It grows as more are found.

    @staticmethod
    def of(program: Program, start: Mapping[int, Line], parts: int) -> "ReducedCosts":
        """The lines at the start serve as costs, so the prices are counted from there."""
        rounded, size, layers = FloatProgram.of(program), len(program.cost), {}
        no_costs = _Data(program, rounded, {}, np.zeros(size), are_moderate(rounded.values))
        for part in range(parts):
            if costs := sparse(own := [start[j][part] if j in start else ZERO for j in range(size)]):
                rounded_costs = floats(own)
                is_moderate = no_costs.is_moderate and are_moderate(rounded_costs[list(costs)])
                layers[part] = _Products(_Data(program, rounded, costs, rounded_costs, is_moderate), Packed.of({}))
        return ReducedCosts(no_costs, layers, parts, size, set())

    def __getitem__(self, variable: int) -> Line:
        return [self._layers[part][variable] if part in self._layers else ZERO for part in range(self._parts)]

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._count))

    def __len__(self) -> int:
        return self._count

    def after(self, entering: int, pivot: fmpq, inverse_row: Packed) -> "ReducedCosts":
        """Less the multiple of the pivot's row that makes the entering variable's line zero."""
        layers = {part: layer.less(layer[entering] / pivot, inverse_row) for part, layer in self._layers.items()}
        zeros = self._zeros
        if entering not in zeros:
            # A column that the row does not meet keeps its line.
            rows, columns = set(inverse_row.support() if zeros else ()), self._no_costs.program.columns
            zeros = {j for j in zeros if rows.isdisjoint(columns[j])}
        return ReducedCosts(self._no_costs, layers, self._parts, self._count, zeros)

    @property
    def _without_delta(self) -> dict[int, _Products]:
        return {part: layer for part, layer in self._layers.items() if part < self._parts - 1}

    def of_slacks(self) -> "ReducedCosts":
        """For a region to keep: without δ, and without all that was computed from the prices."""
        layers = {part: _Products(layer.data, layer.weights) for part, layer in self._without_delta.items()}
        return ReducedCosts(self._no_costs, layers, self._parts, self._no_costs.program.height, set())

    def _enclosed(self, variables: Places, signs: Places) -> Enclosed:
        """Their lines without δ, each times its sign."""
        lines, errors = np.zeros((2, len(variables), self._parts - 1))
        for part, layer in self._without_delta.items():
            lines[:, part], errors[:, part] = layer.enclosed_of(variables, signs)
        return Enclosed(lines, errors)

    def _are_zero(self, variables: Places) -> Flags:
        """Exactly, δ aside."""
        layers, chosen = self._without_delta.values(), variables.tolist()
        self._zeros.update(j for j in chosen if j not in self._zeros and not any(layer[j] for layer in layers))
        return np.array([j in self._zeros for j in chosen], bool)

    def margins(self, variables: Places, signs: Places) -> Enclosed:
        """As for a ``ParametricTableau``."""
        lines, errors = self._enclosed(variables, signs)
        doubts = np.flatnonzero(~(np.abs(lines) > errors).any(axis=1))
        zeros = doubts[self._are_zero(variables[doubts])]
        lines[zeros] = errors[zeros] = 0
        if (perturbations := self._layers.get(self._parts - 1)) is None:
            lines[zeros, 0] = 1
        elif len(zeros):
            lines[zeros, 0], errors[zeros, 0] = perturbations.enclosed_of(variables[zeros], signs[zeros])
        return Enclosed(lines, errors)

    def entering_candidates(
        self, inverse_row: Packed, upward: bool, moves: Flags, point: IntegerVector
    ) -> dict[int, Any]:
        """As for a ``ParametricTableau``, with its open ``moves``."""
        negated_row = _Products(self._no_costs, inverse_row)
        entries, errors = negated_row.enclosed
        # A variable helps by a move that takes the leaving one back. A free variable has two moves.
        helps = np.array([entries, -entries] if upward else [-entries, entries])
        rises, variables = np.nonzero(moves & (helps > -errors))
        rates, errors, signs = helps[rises, variables], errors[variables], 2 * rises - 1
        with np.errstate(all="ignore"):
            kept = np.flatnonzero(may_be_least(*self._enclosed(variables, signs).at(point), rates, errors))
            if len(kept) > 1 and (perturbations := self._layers.get(self._parts - 1)) is not None:
                is_zero = self._are_zero(variables[kept])
                if len(ties := kept[is_zero]) > 1:
                    of_delta = perturbations.enclosed_of(variables[ties], signs[ties])
                    kept = np.append(kept[~is_zero], ties[may_be_least(*of_delta, rates[ties], errors[ties])])
        chosen = variables[kept].tolist()
        if len(chosen) == 1 and rates[kept[0]] > errors[kept[0]]:
            return {chosen[0]: 1 if entries[chosen[0]] < 0 else -1}
        return {j: -negated_row[j] for j in chosen if negated_row[j]}
