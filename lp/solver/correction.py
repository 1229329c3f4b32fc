"""The exact correction of prices that fixes the reduced costs of some variables at zero, for ``dual_bounds``.

The columns of those variables are kept in reduced echelon form, and each new one is eliminated against it. A column of
that form is a combination of the given columns, with 1 in its own pivot row and 0 in the pivot rows of the others. So
that row's price must change by the same combination of their reduced costs. A column that depends on the others adds
nothing to the form, and needs nothing if its cost depends on theirs in the same way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from flint import fmpq

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import SMALLEST, Floats, Places
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, dot, sparse
from minimaxlp.lp.solver.highs import floats
from minimaxlp.lp.solver.program import Program


@dataclass(frozen=True)
class _Combination:
    """A combination of columns: its entries by row, its cost, and its weights by place in ``variables``."""

    entries: Packed
    cost: fmpq
    weights: Packed

    def less(self, factor: fmpq, other: "_Combination") -> "_Combination":
        """Return this combination minus ``factor`` times another."""
        if not factor:
            return self
        entries, weights = self.entries.less(factor, other.entries), self.weights.less(factor, other.weights)
        return _Combination(entries, self.cost - factor * other.cost, weights)

    def times(self, factor: fmpq) -> "_Combination":
        """Return this combination times ``factor``."""
        return _Combination(self.entries.times(factor), self.cost * factor, self.weights.times(factor))

    @cached_property
    def exact_weights(self) -> Vector:
        """The weights as a sparse vector."""
        return self.weights.scaled().reduced()

    @cached_property
    def sizes(self) -> Floats:
        """The approximate sizes of the ``exact_weights``. Underflow makes none of them 0."""
        return np.abs(floats(list(self.exact_weights.values()))) + SMALLEST

    @cached_property
    def is_slack(self) -> bool:
        """Whether it is the column of its row's slack, at no cost."""
        return not self.cost and len(self.entries.support()) == 1


@dataclass(frozen=True)
class PriceCorrection:
    """The correction for these ``variables``. ``echelon`` has the echelon form of their columns, by pivot row."""

    program: Program
    variables: list[int] = field(default_factory=list)
    echelon: Mapping[int, _Combination] = field(default_factory=dict)

    def with_variable(self, variable: int) -> "PriceCorrection | None":
        """Return the correction for one more variable, or None if no prices make all their reduced costs zero."""
        checkpoint()
        program, echelon = self.program, self.echelon
        column = program.columns[variable]
        combined = _Combination(Packed.of(column), program.cost[variable], Packed.of({len(self.variables): ONE}))
        for row in column.keys() & echelon.keys():
            combined = combined.less(column[row], echelon[row])
        if rows := combined.entries.support():
            # Equations come first, as their prices may have either sign.
            own = min(rows, key=lambda row: (not program.is_fixed(row), row))
            combined = combined.times(1 / combined.entries[own])
            echelon = {row: other.less(other.entries[own], combined) for row, other in echelon.items()} | {
                own: combined
            }
        elif combined.cost:
            return None
        return PriceCorrection(program, [*self.variables, variable], echelon)

    @cached_property
    def sizes(self) -> Floats:
        """For each variable and row, by about how much the row's price changes for a unit of that reduced cost."""
        sizes = np.zeros((len(self.variables), self.program.height))
        for row, combined in self.echelon.items():
            sizes[list(combined.exact_weights), row] = combined.sizes
        return sizes

    @cached_property
    def unpriced(self) -> Places:
        """The rows whose corrected price is exactly 0."""
        return np.array([row for row, combined in self.echelon.items() if combined.is_slack], np.int64)

    def corrected(self, prices: Vector) -> Vector:
        """Return these prices, changed in the pivot rows so that the ``variables`` have no reduced cost."""
        program = self.program
        reduced = sparse(program.cost[j] - dot(program.columns[j], prices) for j in self.variables)
        changes = {row: dot(reduced, combined.exact_weights) for row, combined in self.echelon.items()}
        return sparse(prices.get(row, ZERO) + changes.get(row, ZERO) for row in range(program.height))
