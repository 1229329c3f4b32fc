"""All ratio tests of a tableau at once. Doubles with proven error bounds discard the entries that cannot be least.

The rows of ``B⁻¹`` are exact, and rounded by a unit or two. An entry of their product with A, a sum of n terms, is then
off by less than ``(n + 6)·2⁻⁵²`` times the sum of the terms' sizes, as long as nothing overflows or underflows.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from typing import Any

import numpy as np

from minimaxlp.base.work import checkpoint, tracked
from minimaxlp.lp.algebra.floats import Floats, Places, quotients, rounding
from minimaxlp.lp.algebra.inverse import inverse_rows
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, dot
from minimaxlp.lp.analysis.stops import Reach, Reaches, Room, Stop, tighten
from minimaxlp.lp.solver.vertex import Vertex

_BLOCK_TERMS = 2**20
_BLOCK_BITS = 2**30
_ROUNDING = 1 + 2.0**-48  # Covers the few operations that make a ratio's bounds.


def _in_range(values: Floats) -> Floats:
    if values.size and not 1e-90 < (sizes := np.abs(values)).min() <= sizes.max() < 1e90:
        raise OverflowError
    return values


def _floats(vector: Scaled) -> Iterator[float]:
    values, scale = vector
    return map(float, values.values()) if scale is ONE else quotients(values.values(), scale)


def _rounded(vectors: Sequence[Vector], floats: Iterable[float] | None = None) -> tuple[Places, Places, Floats]:
    """Each entry's vector, its index there, and its value. ``floats`` gives the values of vectors that are scaled."""
    values = np.fromiter(floats or map(float, chain.from_iterable(map(dict.values, vectors))), float)
    indices = np.fromiter(chain.from_iterable(vectors), np.int64, len(values))
    owners = np.repeat(np.arange(len(vectors)), list(map(len, vectors)))
    return owners, indices, _in_range(values)


class _Tests:
    """A ratio test for each variable and direction, and a proven upper bound on each least ratio."""

    def __init__(self, room: Room, size: int) -> None:
        self.room, self._upper_bounds = room, np.full((2, size), np.inf)
        self._float_room = np.full((2, size), np.inf)
        for side, rooms in zip(self._float_room, room):
            side[list(rooms)] = 0
            _, indices, values = _rounded([{j: gap for j, gap in rooms.items() if gap}])
            side[indices] = values
        self.reaches: dict[int, Reach] = defaultdict(lambda: [None, None])

    def candidates(self, tests: Places, watched: Places, values: Floats, errors: Floats, upward: bool) -> Places:
        """The entries whose ratio may be the least, the surest first. A test with a sure ratio of 0 is settled here."""
        upper_bounds = self._upper_bounds[int(upward)]
        of_positive, of_negative = self._float_room[:: 1 if upward else -1]
        # An entry whose sign is in doubt may use up either room.
        rooms = np.minimum(
            np.where(values > -errors, of_positive[watched], np.inf),
            np.where(values < errors, of_negative[watched], np.inf),
        )
        places = np.flatnonzero((rooms < np.inf) & (upper_bounds[tests] > 0))
        tests, rooms, sizes, errors = tests[places], rooms[places], np.abs(values[places]), errors[places]
        is_sure, lower_bounds = sizes > errors, rooms / (sizes + errors)
        np.minimum.at(upper_bounds, tests[is_sure], rooms[is_sure] / (sizes - errors)[is_sure] * _ROUNDING)
        least = upper_bounds[tests]
        # Of the ratios that are surely 0, one is enough.
        zeros = np.flatnonzero(is_sure & (rooms == 0))
        firsts = zeros[np.unique(tests[zeros], return_index=True)[1]]
        for test, variable in zip(tests[firsts].tolist(), watched[places[firsts]].tolist()):
            if (stop := self.reaches[test][upward]) is None or stop.distance:
                self.reaches[test][upward] = Stop(ZERO, variable)
        rest = np.flatnonzero((lower_bounds <= least) & (least > 0))
        return places[rest[np.argsort(lower_bounds[rest], kind="stable")]]


class _Tableau:
    def __init__(self, vertex: Vertex) -> None:
        self._vertex, columns = vertex, vertex.program.columns
        self.resting = [j for j in range(len(columns)) if j not in vertex.position]
        owners, rows, values = _rounded([columns[j] for j in self.resting])
        order = np.argsort(rows, kind="stable")
        self._variables, self._values = np.array(self.resting, np.int64)[owners[order]], values[order]
        self._counts = np.bincount(rows, minlength=len(vertex.basic))
        self._starts, self._size = np.cumsum(self._counts) - self._counts, len(columns)
        self._rounding = rounding(max(map(len, columns)))

    def blocks(self) -> Iterator[dict[int, Scaled]]:
        """Rows of the inverse by their basic variables, as many at a time as memory allows."""
        block: dict[int, Scaled] = {}
        counts, terms, bits = self._counts.tolist(), 0, 0
        basic = self._vertex.basic
        for variable, row in zip(tracked("ranging", basic), inverse_rows(self._vertex.factor, len(basic))):
            block[variable] = row
            terms += sum(map(counts.__getitem__, row.values))
            bits += len(row.values) * next(iter(row.values.values())).height_bits()
            if terms > _BLOCK_TERMS or bits > _BLOCK_BITS:
                yield block
                block, terms, bits = {}, 0, 0
        yield block

    def entries(self, block: dict[int, Scaled]) -> tuple[Places, Any, Any, Any]:
        """The basic and the non-basic variable of each entry, its value and its error."""
        floats = chain.from_iterable(map(_floats, block.values()))
        owners, rows, weights = _rounded([row.values for row in block.values()], floats)
        counts = self._counts[rows]
        places = np.arange(counts.sum()) + np.repeat(self._starts[rows] - np.cumsum(counts) + counts, counts)
        terms = np.repeat(weights, counts) * self._values[places]
        keys = np.repeat(owners * self._size, counts) + self._variables[places]
        if len(block) * self._size <= 8 * len(keys):
            sizes = np.bincount(keys, np.abs(terms))
            cells = np.flatnonzero(sizes)
            values, sizes = np.bincount(keys, terms)[cells], sizes[cells]
        else:
            cells, keys = np.unique(keys, return_inverse=True)
            values, sizes = np.bincount(keys, terms), np.bincount(keys, np.abs(terms))
        return np.array(list(block), np.int64)[cells // self._size], cells % self._size, values, self._rounding * sizes


def _screened(vertex: Vertex, rooms: tuple[Room, Room]) -> Reaches:
    tableau, columns = _Tableau(vertex), vertex.program.columns
    primal, dual = (_Tests(room, len(columns)) for room in rooms)
    for block in tableau.blocks():
        basic, resting, values, errors = tableau.entries(block)
        exact: Vector = {}  # One that doubles cannot tell from 0 is a candidate in all four tests.
        for upward, (own, tests, watched) in product((False, True), ((primal, resting, basic), (dual, basic, resting))):
            checkpoint()
            chosen = own.candidates(tests, watched, values, errors, upward)
            for place, k, j in zip(chosen.tolist(), basic[chosen].tolist(), resting[chosen].tolist()):
                weights, scale = block[k]
                if (entry := exact.get(place)) is None:
                    entry = exact[place] = dot(columns[j], weights)
                if entry:
                    test, variable = (j, k) if own is primal else (k, j)
                    tighten(own.reaches[test], own.room, variable, entry, scale, upward)
    return Reaches({j: primal.reaches[j] for j in tableau.resting}, {j: dual.reaches[j] for j in vertex.basic})


def screened(vertex: Vertex, rooms: tuple[Room, Room]) -> Reaches | None:
    """For every non-basic variable and every basic cost; None if some number is too large or small for doubles."""
    try:
        return _screened(vertex, rooms)
    except OverflowError:
        return None
