"""The exact rows of ``B⁻¹`` and columns of the tableau, for each basis in a tree of pivots.

A pivot changes each of those vectors by a multiple of one other. So a vector is taken from the nearest ancestor that
has it, and brought down the pivots between. Neighbouring regions mostly ask for the same variables, so that way is
short, and far cheaper than a solve. Only the root of the tree is factorised.
"""

from collections import OrderedDict
from dataclasses import dataclass, field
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

_Wanted = tuple[bool, int]  # Whether it is a row of the inverse, and its position or else its variable.


class _Pivot(NamedTuple):
    """In the basis before it: the pivot's row of ``B⁻¹``, and ``(column - unit vector) / pivot``."""

    before: "Lineage"
    position: int
    row: Packed
    eta: Packed


@dataclass(frozen=True, eq=False)
class Lineage:
    """A basis, by position, and the ``pivot`` that led to it unless it is a root.

    All bases of a tree share one ``memory`` of the vectors used last. It knows them by ``name``, to keep none alive.
    """

    program: Program
    basic: tuple[int, ...]
    pivot: _Pivot | None = None
    depth: int = 0
    known_factor: Factor | None = None
    name: object = field(default_factory=object)
    memory: OrderedDict[tuple[object, _Wanted], Packed] = field(default_factory=OrderedDict)

    @cached_property
    def _factor(self) -> Factor:
        return self.known_factor or Factor([self.program.columns[j] for j in self.basic], self.program.height, _SOLVES)

    def solved(self, is_row: bool, index: int) -> Packed:
        if is_row:
            return Packed.of(*self._factor.solve_transposed({index: ONE}))
        return Packed.of(*self._factor.solve(self.program.columns[index]))

    def _remember(self, name: object, wanted: _Wanted, vector: Packed) -> None:
        self.memory[name, wanted] = vector
        self.memory.move_to_end((name, wanted))
        if len(self.memory) * len(self.basic) > _KEPT_ENTRIES:
            self.memory.popitem(last=False)

    def _vector(self, is_row: bool, index: int) -> Packed:
        path, source, wanted = list[tuple[object, _Pivot]](), self, (is_row, index)
        while (vector := self.memory.get((source.name, wanted))) is None and source.pivot:
            path.append((source.name, source.pivot))
            source = source.pivot.before
        vector = source.solved(is_row, index) if vector is None else vector
        self._remember(source.name, wanted, vector)
        while path:
            checkpoint()
            name, (_, position, row, eta) = path.pop()
            vector = vector.less(eta[index], row) if is_row else vector.less(vector[position], eta)
            # It is kept 0, 1, 2, 4, ... pivots up: few copies, and one near wherever a relative's way branches off.
            if len(path).bit_count() <= 1:
                self._remember(name, wanted, vector)
        return vector

    def inverse_row(self, position: int) -> Packed:
        return self._vector(True, position)

    def column(self, variable: int) -> Packed:
        """By position."""
        return self._vector(False, variable)

    def eta(self, position: int, entering: int) -> Packed:
        """A pivot takes this from any vector by position, times that vector's entry at the pivot's position."""
        column = self.column(entering)
        return column.plus_at(position, -ONE).times(1 / column[position])

    def after(self, position: int, entering: int, eta: Packed) -> "Lineage":
        basic = (*self.basic[:position], entering, *self.basic[position + 1 :])
        if self.depth == _MOST_DEPTH:
            return Lineage(self.program, basic, memory=self.memory)
        pivot = _Pivot(self, position, self.inverse_row(position), eta)
        return Lineage(self.program, basic, pivot, self.depth + 1, memory=self.memory)
