"""A sparse tableau for costs that do not move. It keeps the prices, and computes only the reduced costs that matter.

A dual pivot needs the least ratio of a reduced cost to its entry in the pivot's row. Both are products of a vector with
the whole matrix, which in fractions is most of a pivot's work. So they are taken in doubles, from the exact prices and
the exact row of ``B⁻¹``, rounded. With the bound of ``floats.rounding``, that encloses every ratio, and only
those that may be the least are computed exactly. Where some reduced costs are exactly 0, the least is among those, and
their rates of δ are compared in the same way.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.floats import Floats, are_moderate, rounding
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import ZERO, Vector, sparse
from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.parametric_tableau import Line, Lines
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex


class _Products:
    """``costs - Aᵀ·weights``: exactly for one variable, or enclosed for all."""

    def __init__(self, matrix: tuple[Program, FloatProgram], costs: tuple[Vector, Floats], weights: Packed) -> None:
        self._matrix, self._costs, self._weights = matrix, costs, weights
        self._known: Vector = {}

    def less(self, factor: fmpq, row: Packed) -> "_Products":
        """After a pivot on this row of the inverse. What is known outlasts a step of 0."""
        return _Products(self._matrix, self._costs, self._weights.less(-factor, row)) if factor else self

    def of(self, variables: Sequence[int]) -> list[fmpq]:
        columns, (numerators, denominator) = self._matrix[0].columns, self._weights.integers()
        for j in variables:
            if j not in self._known:
                product = sum((value * numerators[row] for row, value in columns[j].items()), ZERO)
                self._known[j] = self._costs[0].get(j, ZERO) - product / denominator
        return [self._known[j] for j in variables]

    def __getitem__(self, variable: int) -> fmpq:
        return self._known[variable] if variable in self._known else self.of([variable])[0]

    @cached_property
    def enclosed(self) -> tuple[Floats, Floats]:
        """The values and their errors, which are infinite if doubles cannot hold the numbers."""
        (program, rounded), costs = self._matrix, self._costs[1]
        if (weights := self._weights.rounded(program.height)) is None:
            return costs, np.full(len(costs), np.inf)
        products, sizes = rounded.weighed(weights)
        return costs - products, rounding(program.height) * (sizes + np.abs(costs))


class _ReducedCosts(Mapping[int, Line]):
    """The lines of the first ``count`` variables, from their layers. That of a basic variable is zero."""

    def __init__(self, layers: Sequence[_Products], count: int, parameters: int) -> None:
        self.layers, self._count, self._rates = layers, count, [ZERO] * parameters

    def __getitem__(self, variable: int) -> Line:
        constant, *perturbation = (layer[variable] for layer in self.layers)
        return constant, *self._rates, *perturbation

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._count))

    def __len__(self) -> int:
        return self._count


def _may_be_least(costs: Floats, cost_errors: Floats, rates: Floats, rate_errors: Floats) -> Any:
    """Which of ``costs / rates`` may be the least of those whose true rate is positive. No true cost is negative."""
    highest = np.where(rates > rate_errors, (costs + cost_errors) / (rates - rate_errors), np.inf)
    lowest = (costs - cost_errors) / (rates + rate_errors)
    return ~(lowest > np.fmin.reduce(highest, initial=np.inf) * (1 + rounding(0)))


class PricedTableau(SparseTableau):
    reduced: _ReducedCosts

    def __init__(self, family: Family, vertex: Vertex, relaxes_bounds: bool) -> None:
        super().__init__(family, vertex, relaxes_bounds)
        program, start = family.program, self.reduced
        size, self._matrix = len(program.cost), (program, FloatProgram.of(program))

        # The reduced costs at the start serve as costs, so the prices are counted from there.
        def from_start(place: int) -> _Products:
            costs = [start[j][place] if j in start else ZERO for j in range(size)]
            return _Products(self._matrix, (sparse(costs), floats(costs)), Packed.of({}))

        constants = [line[0] for line in start.values() if line[0]]
        self._is_screened = are_moderate(self._matrix[1].values) and are_moderate(floats(constants))
        self.reduced = _ReducedCosts([from_start(0), from_start(-1)], size, len(family.rhs))
        # For each variable, whether it may fall and whether it may rise.
        self._moves = np.array([[j in start and up in self.sides(j) for j in range(size)] for up in (False, True)])
        self._no_costs = Vector(), np.zeros(size)

    def exchange(self, entering: int, leaving: int, upward: bool) -> None:
        super().exchange(entering, leaving, upward)
        self._moves = self._moves.copy()  # It may be shared with a fork.
        self._moves[:, entering], self._moves[:, leaving] = False, [up in self.sides(leaving) for up in (False, True)]

    def _reprice(self, entering: int, leaving: int, inverse: fmpq) -> None:
        row = self._inverse_row(leaving)
        layers = [layer.less(layer[entering] * inverse, row) for layer in self.reduced.layers]
        self.reduced = _ReducedCosts(layers, len(self.reduced), len(self.family.rhs))

    def entering_candidates(self, leaving: int, upward: bool) -> Mapping[int, Any]:
        if not self._is_screened:
            return self.row(leaving)
        negated_row = _Products(self._matrix, self._no_costs, self._inverse_row(leaving))
        entries, errors = negated_row.enclosed
        # A variable helps by a move that takes the leaving one back. A free variable has two moves.
        helps = np.array([entries, -entries] if upward else [-entries, entries])
        rises, variables = np.nonzero(self._moves & (helps > -errors))
        rates, errors, signs = helps[rises, variables], errors[variables], 2 * rises - 1
        constants, perturbations = self.reduced.layers
        with np.errstate(all="ignore"):
            costs, cost_errors = (part[variables] for part in constants.enclosed)
            kept = np.flatnonzero(_may_be_least(signs * costs, cost_errors, rates, errors))
            if len(kept) > 1:
                ties = [k for k, cost in zip(kept.tolist(), constants.of(variables[kept].tolist())) if not cost]
                if (rates[ties] > errors[ties]).any():
                    costs, cost_errors = (part[variables[ties]] for part in perturbations.enclosed)
                    kept = np.compress(_may_be_least(signs[ties] * costs, cost_errors, rates[ties], errors[ties]), ties)
        chosen = variables[kept].tolist()
        if len(chosen) == 1 and rates[kept[0]] > errors[kept[0]]:
            return {chosen[0]: 1 if entries[chosen[0]] < 0 else -1}
        return {j: -entry for j, entry in zip(chosen, negated_row.of(chosen)) if entry}

    def formulas(self) -> tuple[Lines, Lines]:
        slack_costs = _ReducedCosts(self.reduced.layers[:1], self.family.program.height, len(self.family.rhs))
        return self._value_lines(), Lines(slack_costs)
