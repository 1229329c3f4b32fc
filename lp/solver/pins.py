"""The exact correction of prices that makes the reduced costs of some variables zero, for ``dual_bounds``.

The pinned columns are kept in reduced echelon form, and each new one is eliminated against it. A line of that form is a
sum of pinned columns with 1 in its own row and 0 in the rows of the other lines. So that row's price must change by the
same sum of their reduced costs. A column that depends on the others adds no line, and needs none if its cost depends
on theirs in the same way.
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
class _Line:
    """A sum of pinned columns: its entries by row, its cost, and its weights by the number of the pin."""

    entries: Packed
    cost: fmpq
    weights: Packed

    def less(self, factor: fmpq, other: "_Line") -> "_Line":
        if not factor:
            return self
        entries, weights = self.entries.less(factor, other.entries), self.weights.less(factor, other.weights)
        return _Line(entries, self.cost - factor * other.cost, weights)

    def times(self, factor: fmpq) -> "_Line":
        return _Line(self.entries.times(factor), self.cost * factor, self.weights.times(factor))

    @cached_property
    def by_pin(self) -> Vector:
        return self.weights.scaled().reduced()

    @cached_property
    def sizes(self) -> Floats:
        """About those of the weights ``by_pin``. Underflow makes none of them 0."""
        return np.abs(floats(list(self.by_pin.values()))) + SMALLEST

    @cached_property
    def is_slack(self) -> bool:
        """Whether it is the column of its row's slack, at no cost."""
        return not self.cost and len(self.entries.support()) == 1


@dataclass(frozen=True)
class Pins:
    """``lines`` has the echelon form, by each line's own row."""

    program: Program
    variables: list[int] = field(default_factory=list)
    lines: Mapping[int, _Line] = field(default_factory=dict)

    def with_variable(self, variable: int) -> "Pins | None":
        """None if no prices make all of their reduced costs zero."""
        checkpoint()
        program, column, lines = self.program, self.program.columns[variable], self.lines
        line = _Line(Packed.of(column), program.cost[variable], Packed.of({len(self.variables): ONE}))
        for row in column.keys() & lines.keys():
            line = line.less(column[row], lines[row])
        if rows := line.entries.support():
            # Equations come first, as their prices may have either sign.
            own = min(rows, key=lambda row: (not program.is_fixed(row), row))
            line = line.times(1 / line.entries[own])
            lines = {row: other.less(other.entries[own], line) for row, other in lines.items()} | {own: line}
        elif line.cost:
            return None
        return Pins(program, [*self.variables, variable], lines)

    @cached_property
    def sizes(self) -> Floats:
        """For each pin and row: by about how much that price changes for a unit of the pin's reduced cost."""
        sizes = np.zeros((len(self.variables), self.program.height))
        for row, line in self.lines.items():
            sizes[list(line.by_pin), row] = line.sizes
        return sizes

    @cached_property
    def unpriced(self) -> Places:
        """The rows whose corrected price is exactly 0."""
        return np.array([row for row, line in self.lines.items() if line.is_slack], np.int64)

    def corrected(self, prices: Vector) -> Vector:
        program = self.program
        reduced = sparse(program.cost[j] - dot(program.columns[j], prices) for j in self.variables)
        changes = {row: dot(reduced, line.by_pin) for row, line in self.lines.items()}
        return sparse(prices.get(row, ZERO) + changes.get(row, ZERO) for row in range(program.height))
