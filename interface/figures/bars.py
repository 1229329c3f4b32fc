"""Bar charts, for any number of rows: the per-coefficient box, the moves of a plan, and the tornado chart."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib.axes import Axes

from minimaxlp.figures.canvas import (
    BLUE,
    ORANGE,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    decimal_label,
    formula_label,
    name_label,
    number_label,
)
from minimaxlp.render.letters import Letters

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan
    from minimaxlp.commands.sensitivity.result import Sensitivity
    from minimaxlp.commands.tolerance.result import Tolerance
    from minimaxlp.lp.rationals import Extended
    from minimaxlp.outputs.records import Ends


_MAX_BARS = 30


def _chart(names: list[str], total: int, which: str, pitch: float = 0.24) -> tuple[Canvas, Axes]:
    """Return an empty chart with a place for each name, ``pitch`` inches apart, from the top down.

    If the names are fewer than ``total``, the title says ``which`` were chosen.
    """
    canvas = Canvas(6.0 if pitch < 0.3 else 7.5, 1.7 + pitch * len(names))
    (panel,) = canvas.panels()
    panel.set_yticks(range(len(names)), list(map(name_label, names)))
    panel.set_ylim(max(len(names), 1) - 0.4, -0.6)
    panel.axvline(0, color="black", linewidth=0.8)
    if total > len(names):
        panel.set_title(f"the {len(names)} {which} of {total}", fontsize=10)
    return canvas, panel


def _write(panel: Axes, text: str, at: tuple[float, float], offset: tuple[int, int], side: str) -> None:
    panel.annotate(text, at, offset, textcoords="offset points", size=8, ha=side, va="center")


def tolerance_box(result: Tolerance) -> Canvas:
    """Draw how far each coefficient may move in the per-coefficient box, the tightest first, beside the tolerance."""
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


def moves(plan: Plan) -> Canvas:
    """Draw where the plan puts each uncertain right-hand side within its interval. All intervals are drawn alike."""
    box = plan.problem.box
    shares = {
        row.name: coordinate((plan.b_star[row.name] - row.rhs) / r) for row, r in zip(box.model.rows, box.radii) if r
    }
    largest = set(sorted(shares, key=lambda name: -abs(shares[name]))[:_MAX_BARS])
    names = [name for name in shares if name in largest]
    b_star = formula_label(Letters.of(box.model).b_star)
    canvas, panel = _chart(names, len(shares), "that move furthest", pitch=0.42)
    places = range(len(names))
    panel.barh(places, 2, 0.3, left=-1, color=(SKY, 0.3), label="interval")
    for place, name in enumerate(names):
        index = box.model.row_index(name)
        centre, radius = box.model.rows[index].rhs, box.radii[index]
        chosen = plan.b_star[name]
        plus = "+" if chosen > centre else ""
        move = f" ({plus}{decimal_label(chosen - centre)})" if chosen != centre else " (no move)"
        _write(panel, decimal_label(centre - radius), (-1, place), (-9, 0), "right")
        _write(panel, decimal_label(centre + radius), (1, place), (9, 0), "left")
        _write(
            panel,
            f"{b_star} = {decimal_label(chosen)}{move}",
            (shares[name], place),
            (0, 11),
            "right" if shares[name] > 0 else "left",
        )
    panel.hlines(places, 0, [shares[name] for name in names], color=VERMILION, linewidth=2)
    panel.plot(
        [shares[name] for name in names],
        places,
        "*",
        color=VERMILION,
        markersize=12,
        markeredgecolor="black",
        label=f"plan {b_star}",
    )
    panel.set_xticks([-1, 0, 1], ["lower end", "centre", "upper end"])
    panel.set(xlim=(-1.4, 1.4), xlabel="right-hand side")
    canvas.legend_below(2)
    return canvas


class _Swing(NamedTuple):
    """The two ends of a coefficient's range, and the change of the optimal value at each."""

    name: str
    ends: Ends
    changes: list[float]

    @property
    def finite_sizes(self) -> list[float]:
        """The sizes of the changes that are finite."""
        return [abs(change) for change in self.changes if math.isfinite(change)]


def _swings(result: Sensitivity) -> list[_Swing]:
    """Return the right-hand sides and costs that change the optimal value, by the falling sum of finite changes."""
    items: list[tuple[str, Any]] = list(result.rows.items())
    items += [(f"cost of {name}", column) for name, column in result.columns.items()]
    swings = []
    for name, item in items:
        changes = [v if isinstance(v, float) else coordinate(v - result.objective) for v in item.objective_at]
        if any(changes):
            swings.append(_Swing(name, item.range, changes))
    return sorted(swings, key=lambda swing: -sum(swing.finite_sizes))


def _end_label(end: Extended) -> str:
    if isinstance(end, Fraction):
        return f"at {decimal_label(end)}"
    return "−∞" if end < 0 else "∞"


def tornado(result: Sensitivity) -> Canvas:
    """Draw the change of the optimal value at each end of each range. An infinite change runs to the edge."""
    swings = _swings(result)
    drawn = swings[: _MAX_BARS * 2 // 3]
    canvas, panel = _chart([swing.name for swing in drawn], len(swings), "that change it most", pitch=0.3)
    edge = 1.1 * (max((size for swing in drawn for size in swing.finite_sizes), default=0) or 1)
    for place, swing in enumerate(drawn):
        for end, change, colour, side in zip(swing.ends, swing.changes, (SKY, ORANGE), ("low", "high")):
            length = max(min(change, edge), -edge)
            hatch = "//" if math.isinf(change) else None
            label = "without end" if math.isinf(change) else f"to the {side} end of its range"
            panel.barh(place, length, 0.6, color=colour, hatch=hatch, edgecolor="white", label=label)
            if change > 0:
                _write(panel, _end_label(end), (length, place), (4, 0), "left")
            elif change < 0:
                _write(panel, _end_label(end), (length, place), (-4, 0), "right")
    panel.plot([], [], color="black", linewidth=0.8, label=f"now: {decimal_label(result.objective)}")
    panel.set(xlim=(-1.35 * edge, 1.35 * edge), xlabel="change of the optimal value")
    canvas.legend_below(2)
    return canvas


def swings(result: Sensitivity, ranked: Mapping[str, Ends]) -> Canvas:
    """Draw the change of the optimal value at both ends of each interval, in the order given.

    An end without an optimum runs to the edge.
    """
    names = list(ranked)[: _MAX_BARS * 2 // 3]
    changes = [[v if isinstance(v, float) else coordinate(v - result.objective) for v in ranked[n]] for n in names]
    canvas, panel = _chart(names, len(ranked), "that change it most", pitch=0.4)
    edge = 1.1 * (max((abs(change) for ends in changes for change in ends if math.isfinite(change)), default=0) or 1)
    for place, (name, ends) in enumerate(zip(names, changes)):
        # Both ends may change the value in the same direction, so each has its own half of the line.
        sides = zip(result.intervals[name], ends, (-0.17, 0.17), (SKY, ORANGE), ("lower", "upper"))
        for end, change, offset, colour, side in sides:
            length = max(min(change, edge), -edge)
            text = f"at {decimal_label(end)}"
            if math.isinf(change):
                text += ": infeasible" if change * result.model.sign > 0 else ": unbounded"
            hatch = "//" if math.isinf(change) else None
            label = "no optimum" if hatch else f"at the {side} end"
            panel.barh(place + offset, length, 0.34, color=colour, hatch=hatch, edgecolor="white", label=label)
            _write(
                panel, text, (length, place + offset), (-4 if change < 0 else 4, 0), "right" if change < 0 else "left"
            )
    panel.plot([], [], color="black", linewidth=0.8, label=f"now: {decimal_label(result.objective)}")
    panel.set(xlim=(-1.6 * edge, 1.6 * edge), xlabel="change of the optimal value")
    canvas.legend_below(4)
    return canvas
