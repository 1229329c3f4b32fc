"""The optimal values of a sweep, and those of the plans that it judges."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.figures.canvas import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, Canvas, name_label
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.sweeps.quantiles import Weighted

if TYPE_CHECKING:
    from minimaxlp.commands.sweep.result import Sweep


_MAX_BINS = 60
_CURVE_BINS = 1500  # A distribution is drawn in so many steps, each narrower than a dot of the picture.
_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
_DASHES = ("--", "-.", ":")


def _finite(chunks: Iterable[Weighted]) -> Iterator[Weighted]:
    """Yield the finite values of each chunk that has any, with their weights."""
    for values, weights in chunks:
        if (is_finite := np.isfinite(values)).any():
            yield values[is_finite], None if weights is None else weights[is_finite]


def _range(chunks: Iterable[Weighted]) -> tuple[float, float]:
    """Return the least and the greatest finite value. Values that are all alike get a range of some width."""
    ends = [end for values, _ in _finite(chunks) for end in (values.min(), values.max())]
    low, high = min(ends, default=0.0), max(ends, default=0.0)
    margin = 0 if high - low > 1e-9 * abs(high) else (abs(high) / 100 or 1)
    return low - margin, high + margin


def _counts(chunks: Iterable[Weighted], edges: Floats) -> Floats:
    """Return the weight of the finite values in each bin."""
    counts = (np.histogram(values, edges, weights=weights)[0] for values, weights in _finite(chunks))
    return sum(counts, np.zeros(len(edges) - 1))


def histogram(result: Sweep) -> Canvas:
    """Draw the finite optimal values, with the median and two quantiles.

    The values may not fit in memory, so they are read a chunk at a time: first for their range, and then to count them.
    """
    canvas = Canvas()
    (panel,) = canvas.panels()
    solved = result.statuses["optimal"]
    edges = np.linspace(*_range(result.objectives()), min(math.isqrt(solved) + 5, _MAX_BINS) + 1)
    counts = _counts(result.objectives(), edges) / (result.weight if result.is_weighted else 1)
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
    panel.set(xlabel="optimal value", ylabel="probability" if result.is_weighted else "scenarios")
    panel.locator_params(axis="x", nbins=6)
    canvas.legend_below(2)
    return canvas


def distributions(result: Sweep) -> Canvas:
    """Draw, for hindsight and for each plan, the share of the scenarios in which it does as well as a value or better.

    So the higher curve is the better one, and a curve ends at the share in which its plan can be carried out.
    """
    canvas = Canvas(height=4 + len(result.plans) / 5)
    (panel,) = canvas.panels()
    plans = (result.hindsight(), *result.plans)
    low, high = _range(chunk for plan in plans for chunk in plan.objectives())
    margin = (high - low) / 25
    edges = np.linspace(low - margin, high + margin, _CURVE_BINS + 1)
    from_the_best = slice(None, None, result.model.sign)
    for plan in plans:
        counts = _counts(plan.objectives(), edges)[from_the_best] / (result.weight or 1)
        unbounded = max((plan.feasible_share or 0) - counts.sum(), 0)
        shares = 100 * (unbounded + np.cumsum(counts))[from_the_best]
        if plan.place is None:
            colour, dashes = "black", "-"
        else:
            colour, dashes = _COLOURS[plan.place % len(_COLOURS)], _DASHES[plan.place % len(_DASHES)]
        label = f"{name_label(plan.name)}: never carried out"
        if plan.mean is not None:
            mean = f"{plan.mean:,.0f}" if 1e5 <= abs(plan.mean) < 1e12 else f"{plan.mean:,.6g}"
            label = f"{name_label(plan.name)}: mean {mean.replace('-', '−')}"
            if plan.feasible < result.count:
                label += f" in the {plan.feasible:,} of {result.count:,} that it can meet"
        panel.plot((edges[:-1] + edges[1:]) / 2, shares, color=colour, linestyle=dashes, linewidth=1.5, label=label)
    at_most = "at least" if result.model.maximize else "at most"
    share = "probability" if result.is_weighted else "scenarios"
    panel.set(xlabel="objective", ylabel=f"{share} with {at_most} this objective, %", ylim=(-2, 102))
    panel.locator_params(axis="x", nbins=6)
    canvas.legend_below(1)
    return canvas
