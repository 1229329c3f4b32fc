"""All ratio tests of a tableau at once. Doubles with proven error bounds discard the entries that cannot be least.

**Problem.** Ranging needs the least ``slack / |entry|`` in each row and each column of ``B⁻¹·A``, in both directions.
To compute that whole tableau in fractions would take far longer than the solve.

**Method.** The rows of ``B⁻¹`` are computed exactly, a block at a time, and multiplied with A in doubles. That encloses
each ratio in an interval. An entry is computed exactly only if its interval starts below the end of every other in its
test.

**Why it is right.** The rows of ``B⁻¹`` are rounded by a unit or two. An entry of their product with A, a sum of n
terms, is then off by less than ``(n + 6)·2⁻⁵²`` times the sum of the terms' sizes, as long as nothing overflows or
underflows. Numbers that might do so make the screening give up.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple, cast

import numpy as np

from minimaxlp.base.work import checkpoint, tracked
from minimaxlp.lp.algebra.floats import Floats, Places, quotients, rounding
from minimaxlp.lp.algebra.inverse import inverse_rows
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Scaled, Vector, dot
from minimaxlp.lp.analysis.responses import Slacks
from minimaxlp.lp.analysis.stops import Reach, Reaches, Stop, tighten
from minimaxlp.lp.solver.vertex import Vertex

# A block of rows ends when its product with A has so many terms, or its exact entries have about so many bits.
_BLOCK_TERMS = 2**20
_BLOCK_BITS = 2**30
_ROUNDING = 1 + 2.0**-48  # This factor covers the few operations that make a ratio's bounds.


def _in_range(values: Floats) -> Floats:
    """Return the values, or raise ``OverflowError`` if a product of three of them might overflow or underflow."""
    if values.size and not 1e-90 < (sizes := np.abs(values)).min() <= sizes.max() < 1e90:
        raise OverflowError
    return values


def _floats(vector: Scaled) -> Iterator[float]:
    values, scale = vector
    return map(float, values.values()) if scale is ONE else quotients(values.values(), scale)


def _rounded(vectors: Sequence[Vector], floats: Iterable[float] | None = None) -> tuple[Places, Places, Floats]:
    """Return, for all entries of the vectors in turn, each one's vector, its index there, and its value in doubles.

    For vectors that have a scale, ``floats`` gives the values.
    """
    values = np.fromiter(floats or map(float, chain.from_iterable(map(dict.values, vectors))), float)
    indices = np.fromiter(chain.from_iterable(vectors), np.int64, len(values))
    owners = np.repeat(np.arange(len(vectors)), list(map(len, vectors)))
    return owners, indices, _in_range(values)


class _Tests:
    """The primal or the dual ratio tests, one for each variable and direction, as far as the blocks have come.

    ``reaches`` holds the exact winners so far. Each test also has a proven upper bound on its least ratio, in doubles.
    """

    def __init__(self, slacks: Slacks, size: int) -> None:
        self.slacks = slacks
        self.reaches: dict[int, Reach] = defaultdict(lambda: [None, None])
        self._upper_bounds = np.full((2, size), np.inf)
        self._rounded_slacks = np.full((2, size), np.inf)
        for rounded, exact in zip(self._rounded_slacks, slacks):
            rounded[list(exact)] = 0
            _, variables, values = _rounded([{j: slack for j, slack in exact.items() if slack}])
            rounded[variables] = values

    def candidates(self, tests: Places, watched: Places, values: Floats, errors: Floats, upward: bool) -> Places:
        """Return the places of the entries whose ratio may be the least of their test, by rising lower bound.

        Entry e belongs to the test of the variable ``tests[e]``, and uses up a slack of ``watched[e]``. A test that
        has a ratio of surely 0 is decided here, and gets no candidates.
        """
        upper_bounds = self._upper_bounds[int(upward)]
        below, above = self._rounded_slacks
        of_positive, of_negative = (below, above) if upward else (above, below)
        # An entry whose sign is in doubt may use up either slack.
        slacks = np.minimum(
            np.where(values > -errors, of_positive[watched], np.inf),
            np.where(values < errors, of_negative[watched], np.inf),
        )
        places = np.flatnonzero((slacks < np.inf) & (upper_bounds[tests] > 0))
        tests, slacks, sizes, errors = tests[places], slacks[places], np.abs(values[places]), errors[places]

        # Only an entry whose sign is sure is known to limit the step at all.
        is_sure = sizes > errors
        np.minimum.at(upper_bounds, tests[is_sure], slacks[is_sure] / (sizes - errors)[is_sure] * _ROUNDING)

        # Of the ratios that are surely 0, one for each test is enough.
        zeros = np.flatnonzero(is_sure & (slacks == 0))
        firsts = zeros[np.unique(tests[zeros], return_index=True)[1]]
        for test, variable in zip(tests[firsts].tolist(), watched[places[firsts]].tolist()):
            if (stop := self.reaches[test][upward]) is None or stop.distance:
                self.reaches[test][upward] = Stop(ZERO, variable)

        lower_bounds = slacks / (sizes + errors)
        least = upper_bounds[tests]
        rest = np.flatnonzero((lower_bounds <= least) & (least > 0))
        return places[rest[np.argsort(lower_bounds[rest], kind="stable")]]


class _Entries(NamedTuple):
    """Entries of the tableau: each one's basic and non-basic variable, its value in doubles, and its error bound."""

    basic: Places
    nonbasic: Places
    values: Floats
    errors: Floats


class _Tableau:
    """The tableau in doubles, which is computed a block of rows at a time."""

    def __init__(self, vertex: Vertex) -> None:
        """Round the non-basic columns of the matrix, and store them as compressed sparse rows."""
        self._vertex = vertex
        columns = vertex.program.columns
        self._size = len(columns)
        self._rounding = rounding(max(map(len, columns)))
        self.nonbasic = [j for j in range(len(columns)) if j not in vertex.position]
        owners, rows, values = _rounded([columns[j] for j in self.nonbasic])
        order = np.argsort(rows, kind="stable")
        self._variables = np.array(self.nonbasic, np.int64)[owners[order]]
        self._values = values[order]
        self._counts = np.bincount(rows, minlength=len(vertex.basic))
        self._starts = np.cumsum(self._counts) - self._counts

    def blocks(self) -> Iterator[dict[int, Scaled]]:
        """Yield the exact rows of the inverse by their basic variables, as many at a time as memory allows."""
        basic = self._vertex.basic
        counts = self._counts.tolist()
        block: dict[int, Scaled] = {}
        terms = bits = 0
        for variable, row in zip(tracked("ranging", basic), inverse_rows(self._vertex.factor, len(basic))):
            block[variable] = row
            terms += sum(map(counts.__getitem__, row.values))
            bits += len(row.values) * next(iter(row.values.values())).height_bits()
            if terms > _BLOCK_TERMS or bits > _BLOCK_BITS:
                yield block
                block = {}
                terms = bits = 0
        yield block

    def entries(self, block: dict[int, Scaled]) -> _Entries:
        """Multiply a block of rows of the inverse with the matrix. An entry that has no term at all is left out."""
        floats = chain.from_iterable(map(_floats, block.values()))
        owners, rows, weights = _rounded([row.values for row in block.values()], floats)
        # Each weight gives one term with each entry in its row of the matrix.
        counts = self._counts[rows]
        places = np.arange(counts.sum()) + np.repeat(self._starts[rows] - np.cumsum(counts) + counts, counts)
        terms = np.repeat(weights, counts) * self._values[places]
        # The terms with one key, which numbers the cells of the block row by row, add up to one entry.
        keys = np.repeat(owners * self._size, counts) + self._variables[places]
        if len(block) * self._size <= 8 * len(keys):
            # The block is dense enough for a sum in every cell to be quicker than sorting the keys.
            sizes = np.bincount(keys, np.abs(terms))
            cells = np.flatnonzero(sizes)
            values, sizes = np.bincount(keys, terms)[cells], sizes[cells]
        else:
            cells, keys = np.unique(keys, return_inverse=True)
            values, sizes = np.bincount(keys, terms), np.bincount(keys, np.abs(terms))
        basic = np.array(list(block), np.int64)[cells // self._size]
        return _Entries(basic, cells % self._size, cast(Floats, values), cast(Floats, self._rounding * sizes))


def _screened(vertex: Vertex, primal_slacks: Slacks, dual_slacks: Slacks) -> Reaches:
    """Screen each block of the tableau, and count the entries that are left in their ratio tests exactly."""
    columns = vertex.program.columns
    tableau = _Tableau(vertex)
    primal, dual = _Tests(primal_slacks, len(columns)), _Tests(dual_slacks, len(columns))
    for block in tableau.blocks():
        basic, nonbasic, values, errors = tableau.entries(block)
        # An entry that doubles cannot tell from 0 is a candidate in all four of its tests, and is computed only once.
        exact: Vector = {}
        # A primal test runs down a non-basic variable's column, and a dual test along a basic variable's row.
        kinds = (primal, nonbasic, basic), (dual, basic, nonbasic)
        for upward, (own, tests, watched) in product((False, True), kinds):
            checkpoint()
            chosen = own.candidates(tests, watched, values, errors, upward)
            for place, row, column in zip(chosen.tolist(), basic[chosen].tolist(), nonbasic[chosen].tolist()):
                weights, scale = block[row]
                if (entry := exact.get(place)) is None:
                    entry = exact[place] = dot(columns[column], weights)
                if entry:
                    test, variable = (column, row) if own is primal else (row, column)
                    tighten(own.reaches[test], own.slacks, variable, entry, scale, upward)
    return Reaches({j: primal.reaches[j] for j in tableau.nonbasic}, {j: dual.reaches[j] for j in vertex.basic})


def screened(vertex: Vertex, primal_slacks: Slacks, dual_slacks: Slacks) -> Reaches | None:
    """Return the range of every non-basic variable and every basic cost, or None if doubles cannot hold the numbers."""
    try:
        return _screened(vertex, primal_slacks, dual_slacks)
    except OverflowError:
        return None
