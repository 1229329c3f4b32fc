"""The conditions and formulas of a map as tables of doubles, each rounded once, and a grid that finds a point's region.

To test a point against every region would take time in proportion to the map. So a grid of equal cells is laid over the
box of the regions, and each cell lists the few regions that may meet it. A list may be too long, but never too short:
a region is left out only where one of its conditions fails on the whole cell, padded by more than any rounding.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.work import tracked
from minimaxlp.lp.affine import AffineForm
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.enclosures import rounded
from minimaxlp.lp.regions.pieces import RegionFormulas, own_forms

# A condition holds unless it fails by more than this share of its terms. That covers the rounding of its
# coefficients, of the point and of the sum, so a point on a border belongs to both sides.
TOLERANCE = 2.0**-49

_CELLS_A_REGION = 400
_PADDING = 1e-6  # A cell is widened by this share of its width, on every side.


class Grid(NamedTuple):
    """A grid of ``side`` cells along each parameter, and the conditions of the regions.

    Along parameter k, a point t lies in the cell ``(t[k] - low[k])·density[k]``, rounded down. Those numbers are the
    digits of the cell's index in the base ``side``, the first parameter's being the lowest.

    Cell c may hold the regions ``candidates[starts[c]:starts[c + 1]]``, the likeliest first. Region r has the
    conditions ``tests[firsts[r]:firsts[r + 1]]``, which are affine forms that must be 0 or more.
    """

    low: Floats
    density: Floats
    side: int
    starts: NDArray[np.int32]
    candidates: NDArray[np.int32]
    firsts: NDArray[np.int32]
    tests: Floats


def _cells(piece: RegionFormulas, tests: Floats, low: Floats, widths: Floats, side: int) -> tuple[Places, Floats]:
    """Return the cells that may meet a bounded region with these conditions, and how deep in it each one's middle lies.

    A depth is the least of the conditions' values at the middle, each over the most that it changes within the cell.
    So below -1 some condition fails on the whole cell.
    """
    corners = np.array([[approximate(value) for value in vertex] for vertex in piece.vertices])
    noise = 4 * TOLERANCE * (np.abs(low) + side * widths)
    with np.errstate(all="ignore"):
        lowest = (corners.min(axis=0) - low - noise) / widths - _PADDING
        highest = (corners.max(axis=0) - low + noise) / widths + _PADDING
    # Only the cells in the region's own bounding box are tried. Along a parameter of no width there is one.
    first, last = np.floor(np.nan_to_num([lowest, highest]).clip(0, side - 1) * (widths > 0)).astype(int)
    digits = np.stack(np.meshgrid(*map(np.arange, first, last + 1), indexing="ij"), axis=-1).reshape(-1, len(low))

    half_widths = (0.5 + _PADDING) * widths + noise
    changes = np.abs(tests[:, 1:]) @ half_widths + 4 * TOLERANCE * np.abs(tests[:, 0]) + 1e-300
    middles = low + (digits + 0.5) * widths
    depths = ((middles @ tests[:, 1:].T + tests[:, 0]) / changes).min(axis=1)
    may_meet = depths >= -1
    return (digits @ side ** np.arange(len(low)))[may_meet], depths[may_meet]


@dataclass(frozen=True, eq=False)
class MapSource:
    """A map's exact regions, from which its tables are made.

    An output of the map has one of the names ``objective``, ``x``, ``prices``, ``b_star`` and ``region``.
    """

    parameters: Mapping[str, tuple[Extended, Extended]]
    pieces: Sequence[RegionFormulas]
    model: Model
    is_complete: bool

    def _bounding_box(self) -> Floats:
        """Return the least and the greatest value of each parameter at any region's vertex, as two rows."""
        corners = [vertex for piece in self.pieces for vertex in piece.vertices] or [(ZERO,) * len(self.parameters)]
        return np.array([[approximate(min(values)), approximate(max(values))] for values in zip(*corners)]).T

    def grid(self, most_cells: int) -> Grid:
        """Return a grid of at most so many cells. If a region has no end, one cell holds all, to be tried in turn."""
        dimension = len(self.parameters)
        is_bounded = all(piece.is_bounded for piece in self.pieces)
        cell_count = min(_CELLS_A_REGION * len(self.pieces), most_cells) if is_bounded else 1
        side = max(int(cell_count ** (1 / dimension)), 1)
        low, high = self._bounding_box()
        widths = (high - low) / side
        everywhere = [(1, *[0] * dimension)]
        tests = [rounded(piece.halfspaces or everywhere) for piece in self.pieces]

        # These get one entry for each pair of a region and a cell that it may meet. A map may have no region at all.
        cells, depths, regions = [np.empty(0, int)], [np.empty(0)], [np.empty(0, np.int32)]
        for index, piece in enumerate(tracked("placing the regions", self.pieces)):
            if is_bounded:
                own_cells, own_depths = _cells(piece, tests[index], low, widths, side)
            else:
                own_cells, own_depths = np.zeros(1, int), np.zeros(1)
            cells.append(own_cells)
            depths.append(own_depths)
            regions.append(np.full(len(own_cells), index, np.int32))
        all_cells = np.concatenate(cells)
        order = np.lexsort((-np.concatenate(depths), all_cells))
        counts = np.bincount(all_cells, minlength=side**dimension)
        return Grid(
            low=low.copy(),
            density=np.divide(1, widths, out=np.zeros_like(widths), where=widths > 1e-300),
            side=side,
            starts=np.concatenate([[0], counts.cumsum()]).astype(np.int32),
            candidates=np.concatenate(regions)[order],
            firsts=np.cumsum([0, *map(len, tests)], dtype=np.int32),
            tests=np.concatenate([np.empty((0, dimension + 1)), *tests]),
        )

    @cached_property
    def fine_grid(self) -> Grid:
        """The grid that all kernels of this map share."""
        return self.grid(2**18)

    def width(self, name: str) -> int:
        """Return how many affine forms the output of this name has in each region."""
        widths = {"x": len(self.model.columns), "objective": len(self.parameters) + 1, "region": 1}
        return widths.get(name, len(self.model.rows))

    def forms(self, name: str, index: int) -> Mapping[int, AffineForm]:
        """Return an output's exact forms in the region of this index, by their place. One that is left out is zero.

        The objective is quadratic. Its forms are the rows of a matrix Q, and its value is ``(1, t)·Q·(1, t)``.
        """
        piece = self.pieces[index]
        if name == "objective":
            places = range(self.width(name))
            return {k: tuple(piece.objective.get((k, m), ZERO) for m in places) for k in places}
        if name == "region":
            return {0: (Fraction(index), *[ZERO] * len(self.parameters))}
        return {k: form for k, form in enumerate(own_forms(piece, name)) if form}

    def table(self, name: str) -> Floats:
        """Return an output's forms in doubles, indexed by the region, the coefficient and the form's place.

        One more region comes last, whose entries are NaN. It stands for a point that lies in none.
        """
        table = np.zeros((len(self.pieces) + 1, len(self.parameters) + 1, self.width(name)))
        table[-1] = np.nan
        for index in tracked("rounding the formulas", range(len(self.pieces))):
            for place, form in self.forms(name, index).items():
                table[index, :, place] = [approximate(coefficient) for coefficient in form]
        return table
