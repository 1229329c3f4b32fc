"""The optimal values of a sweep."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.figures.canvas import BLUE, SKY, VERMILION, Canvas
from minimaxlp.lp.algebra.floats import Floats

if TYPE_CHECKING:
    from minimaxlp.commands.sweep.result import Sweep


_MAX_BINS = 60


def histogram(result: Sweep) -> Canvas:
    """Draw the finite optimal values, with the median and two quantiles.

    The values may not fit in memory, so they are read a chunk at a time: first for their range, and then to count them.
    """

    def finite() -> Iterator[Floats]:
        return (kept for chunk in result.chunks_of("objective") if len(kept := chunk[np.isfinite(chunk)]))

    canvas = Canvas()
    (panel,) = canvas.panels()
    solved = result.statuses["optimal"]
    low, high = min(map(np.min, finite()), default=0.0), max(map(np.max, finite()), default=0.0)
    # Values that are all alike still need bins of some width.
    margin = 0 if high - low > 1e-9 * abs(high) else (abs(high) / 100 or 1)
    edges = np.linspace(low - margin, high + margin, min(math.isqrt(solved) + 5, _MAX_BINS) + 1)
    counts = sum((np.histogram(values, edges)[0] for values in finite()), np.zeros(len(edges) - 1))
    panel.stairs(
        counts, edges, fill=True, facecolor=SKY, edgecolor=BLUE, linewidth=1, label=f"{solved:,} with an optimum"
    )
    for level, name, dashes in (("0.05", "5%", ":"), ("0.5", "median", "--"), ("0.95", "95%", "-.")):
        if math.isfinite(value := result.quantiles.get(level, math.nan)):
            panel.axvline(
                value, color=VERMILION, linestyle=dashes, label=f"{name} of all: {value:.6g}".replace("-", "−")
            )
    if rest := [f"{count:,} {status}" for status, count in result.statuses.items() if count and status != "optimal"]:
        panel.set_title(f"not drawn: {', '.join(rest)}", fontsize=10)
    panel.set(xlabel="optimal value", ylabel="scenarios")
    panel.locator_params(axis="x", nbins=6)
    canvas.legend_below(2)
    return canvas
