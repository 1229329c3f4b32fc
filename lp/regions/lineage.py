"""The exact rows of ``B⁻¹`` and columns of the tableau, for each basis in a tree of pivots.

A pivot changes each of those vectors by a multiple of one other. So a vector is taken from the nearest ancestor that
has it, and brought down the pivots between. Neighbouring regions mostly ask for the same variables, so that way is
short, and it costs a tenth of a solve. Only the root of the tree is factorised.
"""

from collections import OrderedDict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import ONE
from minimaxlp.lp.solver.program import Program

_MOST_DEPTH = 32  # From further up, a vector is dearer than from a new root's factors.
_KEPT_ENTRIES = 2_000_000  # Of all the vectors that are remembered.
_SOLVES = 20  # That a root expects.


class _Pivot(NamedTuple):
    """In the basis before it: the pivot's row of ``B⁻¹``, and ``(column - unit vector) / pivot``."""

    before: "Lineage"
    position: int
    row: Packed
    eta: Packed


class Lineage:
    """A basis, by position. Its descendants share its memory of the vectors that were used last."""

    def __init__(self, program: Program, basic: Sequence[int]) -> None:
        self._program, self.basic, self._depth = program, tuple(basic), 0
        self._pivot: _Pivot | None = None
        self._name = object()  # The memory must not keep a basis alive.
        self._memory = OrderedDict[tuple[object, bool, int], Packed]()

    @cached_property
    def _factor(self) -> Factor:
        return Factor([self._program.columns[j] for j in self.basic], self._program.height, _SOLVES)

    def _solved(self, is_row: bool, index: int) -> Packed:
        if is_row:
            return Packed.of(*self._factor.solve_transposed({index: ONE}))
        return Packed.of(*self._factor.solve(self._program.columns[index]))

    def _remember(self, is_row: bool, index: int, vector: Packed) -> None:
        self._memory[self._name, is_row, index] = vector
        self._memory.move_to_end((self._name, is_row, index))
        if (len(self._memory) - 2) * len(self.basic) > _KEPT_ENTRIES:
            self._memory.popitem(last=False)

    def _vector(self, is_row: bool, index: int) -> Packed:
        path, source = list[tuple[Lineage, _Pivot]](), self
        while (vector := self._memory.get((source._name, is_row, index))) is None and source._pivot:
            path.append((source, source._pivot))
            source = source._pivot.before
        vector = source._solved(is_row, index) if vector is None else vector
        source._remember(is_row, index, vector)
        while path:
            checkpoint()
            basis, (_, position, row, eta) = path.pop()
            vector = vector.less(eta[index], row) if is_row else vector.less(vector[position], eta)
            # It is kept 0, 1, 2, 4, ... pivots up: few copies, and one near wherever a relative's way branches off.
            if len(path).bit_count() <= 1:
                basis._remember(is_row, index, vector)
        return vector

    def inverse_row(self, position: int) -> Packed:
        return self._vector(True, position)

    def column(self, variable: int) -> Packed:
        """By position."""
        return self._vector(False, variable)

    def after(self, position: int, entering: int) -> "Lineage":
        child = Lineage(self._program, (*self.basic[:position], entering, *self.basic[position + 1 :]))
        child._memory = self._memory
        if self._depth < _MOST_DEPTH:
            column = self.column(entering)
            eta = column.plus_at(position, -ONE).times(1 / column[position])
            child._pivot, child._depth = _Pivot(self, position, self.inverse_row(position), eta), self._depth + 1
        return child
