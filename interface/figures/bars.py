"""For any number of rows: the per-coefficient box, and the moves of a plan."""

import math
from typing import TYPE_CHECKING, Any

from minimaxlp.figures.canvas import BLUE, SKY, VERMILION, Canvas, coordinate, name_label, number_label

if TYPE_CHECKING:
    from minimaxlp.api.planning import Plan
    from minimaxlp.api.tolerance import Tolerance

_MAX_BARS = 30


def _chart(names: list[str], total: int, which: str) -> tuple[Canvas, Any]:
    canvas = Canvas(6.0, 1.7 + 0.24 * len(names))
    (panel,) = canvas.panels()
    panel.set_yticks(range(len(names)), list(map(name_label, names)))
    panel.set_ylim(max(len(names), 1) - 0.4, -0.6)
    panel.axvline(0, color="black", linewidth=0.8)
    if total > len(names):
        panel.set_title(f"the {len(names)} {which} of {total}", fontsize=10)
    return canvas, panel


def tolerance_box(result: "Tolerance") -> Canvas:
    ends = {name: [coordinate(end) for end in pair] for name, pair in result.box.items() if result.scale[name]}
    names = sorted(ends, key=lambda name: sorted(map(abs, ends[name])))[:_MAX_BARS]
    canvas, panel = _chart(names, len(ends), "tightest")
    edge = 1.2 * (max((abs(end) for name in names for end in ends[name] if math.isfinite(end)), default=0) or 1)
    for place, name in enumerate(names):
        low, high = max(ends[name][0], -edge), min(ends[name][1], edge)
        panel.barh(place, high - low, 0.6, left=low, color=SKY, edgecolor=BLUE, label="the basis holds")
        for end, drawn, marker in zip(ends[name], (low, high), "<>"):
            if math.isinf(end):
                panel.plot(drawn, place, marker, color="black", label="without end")
    if not isinstance(result.tolerance, float):
        for side in (-1, 1):
            label = f"tolerance {number_label(result.tolerance)}"
            panel.axvline(side * coordinate(result.tolerance), color=VERMILION, linestyle="--", label=label)
    panel.set(
        xlim=(-1.05 * edge, 1.05 * edge),
        xlabel=f"{result.unit} change of the {'cost' if result.of == 'cost' else 'right-hand side'}",
    )
    canvas.legend_below(3)
    return canvas


def moves(plan: "Plan") -> Canvas:
    box = plan._problem.box
    shares = {
        row.name: coordinate((plan.b_star[row.name] - row.rhs) / r) for row, r in zip(box.model.rows, box.radii) if r
    }
    largest = set(sorted(shares, key=lambda name: -abs(shares[name]))[:_MAX_BARS])
    names = [name for name in shares if name in largest]
    canvas, panel = _chart(names, len(shares), "that move furthest")
    places = range(len(names))
    panel.barh(places, 2, 0.6, left=-1, color=(SKY, 0.3), label="interval")
    panel.hlines(places, 0, [shares[name] for name in names], color=VERMILION, linewidth=2)
    panel.plot(
        [shares[name] for name in names],
        places,
        "*",
        color=VERMILION,
        markersize=12,
        markeredgecolor="black",
        label="plan b*",
    )
    panel.set_xticks([-1, 0, 1], ["lower end", "centre", "upper end"])
    panel.set(xlim=(-1.1, 1.1), xlabel="right-hand side")
    canvas.legend_below(2)
    return canvas
