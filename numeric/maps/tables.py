"""The conditions and formulas of a map as tables of doubles, each rounded once, and a grid over its box."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.model import Model
from minimaxlp.lp.parametrised import Affine
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.regions.enclosures import rounded
from minimaxlp.lp.regions.pieces import RegionFormulas, planned_rhs

# A condition holds unless it fails by more than this share of its terms. That covers the rounding of its
# coefficients, of the point and of the sum, so a point on a border belongs to both sides.
SLACK = 2.0**-49

_CELLS_A_REGION = 400
_PADDING = 1e-6  # Of a cell, on every side.


class Grid(NamedTuple):
    """Cell k may hold the regions ``candidates[starts[k]:starts[k + 1]]``, the likeliest first.

    Region r has the conditions ``tests[firsts[r]:firsts[r + 1]]``.
    """

    low: Floats
    density: Floats
    side: int
    starts: NDArray[np.int32]
    candidates: NDArray[np.int32]
    firsts: NDArray[np.int32]
    tests: Floats


def _cells(piece: RegionFormulas, tests: Floats, low: Floats, widths: Floats, side: int) -> tuple[Any, Floats]:
    """The cells that no condition rules out, and how deep inside the region each middle lies."""
    corners = np.array([[approximate(value) for value in vertex] for vertex in piece.vertices])
    noise = 4 * SLACK * (np.abs(low) + side * widths)
    reach = (0.5 + _PADDING) * widths + noise
    with np.errstate(all="ignore"):
        ends = np.nan_to_num(
            [
                (corners.min(axis=0) - low - noise) / widths - _PADDING,
                (corners.max(axis=0) - low + noise) / widths + _PADDING,
            ]
        )
    first, last = np.floor(ends.clip(0, side - 1) * (widths > 0)).astype(int)
    places = np.stack(np.meshgrid(*map(np.arange, first, last + 1), indexing="ij"), axis=-1).reshape(-1, len(low))
    spans = np.abs(tests[:, 1:]) @ reach + 4 * SLACK * np.abs(tests[:, 0]) + 1e-300
    depths = (((low + (places + 0.5) * widths) @ tests[:, 1:].T + tests[:, 0]) / spans).min(axis=1)
    return (places @ side ** np.arange(len(low)))[depths >= -1], depths[depths >= -1]


@dataclass(frozen=True, eq=False)
class MapSource:
    parameters: Mapping[str, tuple[Extended, Extended]]
    pieces: Sequence[RegionFormulas]
    model: Model
    is_complete: bool

    def grid(self, most_cells: int) -> Grid:
        """Regions without end share one cell, and are tried in turn."""
        is_bounded = all(piece.is_bounded for piece in self.pieces)
        corners = [vertex for piece in self.pieces for vertex in piece.vertices] or [
            (Fraction(0),) * len(self.parameters)
        ]
        low, high = np.array([[approximate(min(values)), approximate(max(values))] for values in zip(*corners)]).T
        side = max(int(min(_CELLS_A_REGION * len(self.pieces), most_cells) ** (1 / len(low))), 1) if is_bounded else 1
        everywhere = [(1, *[0] * len(low))]
        widths, tests = (high - low) / side, [rounded(piece.halfspaces or everywhere) for piece in self.pieces]
        found = [
            _cells(piece, own, low, widths, side) if is_bounded else (np.zeros(1, int), np.zeros(1))
            for own, piece in zip(tests, tracked("placing the regions", self.pieces))
        ]
        cells, depths = (
            np.concatenate([np.empty(0, kind), *(pair[k] for pair in found)]) for k, kind in enumerate((int, float))
        )
        regions = np.repeat(np.arange(len(found), dtype=np.int32), [len(own) for own, _ in found])
        return Grid(
            low.copy(),
            np.divide(1, widths, out=np.zeros_like(widths), where=widths > 1e-300),
            side,
            np.concatenate([[0], np.bincount(cells, minlength=side ** len(low)).cumsum()]).astype(np.int32),
            regions[np.lexsort((-depths, cells))],
            np.cumsum([0, *map(len, tests)], dtype=np.int32),
            np.concatenate([np.empty((0, len(low) + 1)), *tests]),
        )

    @cached_property
    def fine_grid(self) -> Grid:
        return self.grid(2**18)

    def width(self, name: str) -> int:
        return {"x": len(self.model.columns), "objective": len(self.parameters) + 1, "region": 1}.get(
            name, len(self.model.rows)
        )

    def forms(self, name: str, index: int) -> Mapping[int, Affine]:
        """Those that are not zero. The objective's are a matrix Q, and its value is ``t·Q·t`` with 1 for ``t[0]``."""
        piece, size = self.pieces[index], len(self.parameters) + 1
        if name == "objective":
            return {k: tuple(piece.objective.get((k, m), Fraction(0)) for m in range(size)) for k in range(size)}
        if name == "region":
            return {0: piece.frame.data.fixed(Fraction(index))}
        if name == "b_star":
            return planned_rhs(piece, len(self.model.rows))
        return {k: form for k, form in (piece.x if name == "x" else piece.prices).items() if k < self.width(name)}

    def table(self, name: str) -> Floats:
        """By region, by the constant and each parameter, and by formula. A last region of NaN stands for none."""
        table = np.zeros((len(self.pieces) + 1, len(self.parameters) + 1, self.width(name)))
        table[-1] = np.nan
        for index in tracked("rounding the formulas", range(len(self.pieces))):
            for place, form in self.forms(name, index).items():
                table[index, :, place] = [approximate(rate) for rate in form]
        return table
