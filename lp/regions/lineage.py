"""The exact rows of ``B⁻¹`` and columns of the tableau, for each basis in a tree of pivots.

A map reaches each basis by a pivot from an earlier one, its parent. A pivot changes each of those vectors by a multiple
of one other, as in the product form of the inverse. So a vector is taken from the nearest ancestor that has it, and
updated through the pivots between. Neighbouring regions mostly ask for the same variables, so that way is short, and
far cheaper than a solve. Only the root of a tree is factorised.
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
_KEPT_ENTRIES = 2_000_000  # The vectors in the cache have at most so many entries together.
_SOLVES = 20  # A root is factorised for about so many solves.

_Wanted = tuple[bool, int]  # True and a position name a row of the inverse. False and a variable name its column.


class _Pivot(NamedTuple):
    """A pivot at a position of the ``parent``, with that basis's row of ``B⁻¹`` there and the pivot's eta vector."""

    parent: "Lineage"
    position: int
    row: Packed
    eta: Packed


@dataclass(frozen=True, eq=False)
class Lineage:
    """A basis, with its variables by position, and the ``pivot`` that led to it unless it is a root.

    All bases of a map share one ``cache`` of the vectors used last. It knows a basis by its ``key``, and so does not
    keep the basis or its ancestors alive.
    """

    program: Program
    basic: tuple[int, ...]
    pivot: _Pivot | None = None
    depth: int = 0
    known_factor: Factor | None = None
    key: object = field(default_factory=object)
    cache: OrderedDict[tuple[object, _Wanted], Packed] = field(default_factory=OrderedDict)

    @cached_property
    def _factor(self) -> Factor:
        return self.known_factor or Factor([self.program.columns[j] for j in self.basic], self.program.height, _SOLVES)

    def solved(self, is_row: bool, index: int) -> Packed:
        """Compute a row of the inverse, or a variable's column, from this basis's own factors."""
        if is_row:
            return Packed.of(*self._factor.solve_transposed({index: ONE}))
        return Packed.of(*self._factor.solve(self.program.columns[index]))

    def _remember(self, key: object, wanted: _Wanted, vector: Packed) -> None:
        """Put a vector into the cache as the newest, and drop the oldest if the cache is full."""
        self.cache[key, wanted] = vector
        self.cache.move_to_end((key, wanted))
        if len(self.cache) * len(self.basic) > _KEPT_ENTRIES:
            self.cache.popitem(last=False)

    def _vector(self, is_row: bool, index: int) -> Packed:
        """Return a row or a column: climb to an ancestor that has it or to the root, and update it on the way back."""
        wanted = is_row, index
        path: list[tuple[object, _Pivot]] = []
        ancestor = self
        while (vector := self.cache.get((ancestor.key, wanted))) is None and ancestor.pivot:
            path.append((ancestor.key, ancestor.pivot))
            ancestor = ancestor.pivot.parent
        if vector is None:
            vector = ancestor.solved(is_row, index)
        self._remember(ancestor.key, wanted, vector)
        while path:
            checkpoint()
            key, (_, position, row, eta) = path.pop()
            vector = vector.less(eta[index], row) if is_row else vector.less(vector[position], eta)
            # It is kept 0, 1, 2, 4, ... pivots up: few copies, and one near wherever another basis's way branches off.
            if len(path).bit_count() <= 1:
                self._remember(key, wanted, vector)
        return vector

    def inverse_row(self, position: int) -> Packed:
        """Return the row of ``B⁻¹`` at this position of the basis."""
        return self._vector(True, position)

    def column(self, variable: int) -> Packed:
        """Return the variable's column of the tableau, by position."""
        return self._vector(False, variable)

    def eta(self, position: int, entering: int) -> Packed:
        """Return the eta vector of a pivot, which is ``(column - unit vector) / pivot``.

        The pivot turns any column v of the tableau into ``v - v[position]·eta``.
        """
        column = self.column(entering)
        return column.plus_at(position, -ONE).times(1 / column[position])

    def after(self, position: int, entering: int, eta: Packed) -> "Lineage":
        """Return the basis after a pivot with this eta vector. Too far from its root, it becomes a root itself."""
        basic = (*self.basic[:position], entering, *self.basic[position + 1 :])
        if self.depth == _MOST_DEPTH:
            return Lineage(self.program, basic, cache=self.cache)
        pivot = _Pivot(self, position, self.inverse_row(position), eta)
        return Lineage(self.program, basic, pivot, self.depth + 1, cache=self.cache)
