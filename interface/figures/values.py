"""Value functions with their exact breakpoints, and the paper's Figure 2."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from minimaxlp.figures.canvas import (
    BLUE,
    GREEN,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    name_label,
    number_label,
)

if TYPE_CHECKING:
    from minimaxlp.commands.fuzzy.result import Fuzzy
    from minimaxlp.commands.parametric.result import Parametric, Piece


_MAX_LABELS = 8


def _value(pieces: Sequence[Piece], point: Fraction) -> Fraction:
    return next(piece.at(point) for piece in pieces if point <= piece.to)


def _value_function(panel: Any, pieces: Sequence[Piece], around: Fraction) -> None:
    breaks = sorted({end for piece in pieces for end in (piece.from_, piece.to) if isinstance(end, Fraction)})
    low, high = min([*breaks, around]), max([*breaks, around])
    margin = (high - low) / 5 or abs(around) or Fraction(1)
    start = pieces[0].from_ if isinstance(pieces[0].from_, Fraction) else low - margin
    end = pieces[-1].to if isinstance(pieces[-1].to, Fraction) else high + margin

    def draw(points: Sequence[Fraction], style: str, **options: object) -> None:
        panel.plot(
            [coordinate(p) for p in points],
            [coordinate(_value(pieces, p)) for p in points],
            style,
            color=BLUE,
            **options,
        )

    draw([start, *breaks, end], "-", linewidth=2, label="optimal value")
    draw(breaks, "o", markersize=5, markerfacecolor="white", label="breakpoint")

    # A label goes where the curve is not: under a concave one or over a convex one, on the side that it bends to.
    above = 1 if pieces[0].slope < pieces[-1].slope else -1
    for point in breaks if len(breaks) <= _MAX_LABELS else ():
        if start < point < end:
            slope = next(piece.slope for piece in pieces if point <= piece.to)
            right = 1 if slope * above <= 0 else -1
            alignment = {"ha": "left" if right > 0 else "right", "va": "bottom" if above > 0 else "top"}
            place, offset = (coordinate(point), coordinate(_value(pieces, point))), (5 * right, 4 * above)
            panel.annotate(f"at {number_label(point)}", place, offset, textcoords="offset points", size=9, **alignment)
    panel.margins(y=0.1)


def parametric(result: Parametric) -> Canvas:
    canvas = Canvas()
    (panel,) = canvas.panels()
    first, last, label = result.pieces[0].from_, result.pieces[-1].to, f"the model, at {number_label(result.current)}"
    _value_function(panel, result.pieces, result.current)
    if first <= result.current <= last:
        now = coordinate(result.current), coordinate(_value(result.pieces, result.current))
        panel.plot(*now, "D", color=VERMILION, markeredgecolor="black", label=label)
    else:
        panel.axvline(coordinate(result.current), color=VERMILION, linestyle=":", label=f"{label}: {result.beyond}")
    what = {"b": "right-hand side of ", "c": "cost of ", "t": "step t along the direction"}[result.variable]
    panel.set(xlabel=what + name_label(result.name or ""), ylabel="optimal value")
    canvas.legend_below(3)
    return canvas


def _membership(panel: Any, name: str, corners: Sequence[Fraction], level: Fraction) -> None:
    places = [coordinate(corner) for corner in corners]
    panel.fill(places, [0, 1, 1, 0], facecolor=(SKY, 0.25), edgecolor=BLUE, linewidth=2)
    panel.plot(
        [coordinate(end + level * (peak - end)) for end, peak in (corners[:2], corners[:1:-1])],
        [float(level)] * 2,
        "|--",
        color=GREEN,
        markersize=10,
        label=f"level set at h = {number_label(level)}",
    )

    panel.set(xlabel=f"right-hand side of {name_label(name)}", ylabel="membership h", ylim=(0, 1.05))


def fuzzy(result: Fuzzy) -> Canvas:
    canvas, box = Canvas(7.0, 3.6), result.box
    uncertain = [
        (row.name, (row.rhs - radius, *box.peaks.get(i, (row.rhs, row.rhs)), row.rhs + radius))
        for i, (row, radius) in enumerate(zip(box.model.rows, box.radii))
        if radius
    ][:1]
    *left, panel = canvas.panels(1 + len(uncertain))
    for triangle, row in zip(left, uncertain):
        _membership(triangle, *row, next((level.h for level in result.levels if 0 < level.h < 1), Fraction(1, 2)))
    _value_function(panel, result.pieces, Fraction(0))
    if result.plan is not None and "cost" in result.plan:
        panel.axhline(
            coordinate(result.plan["cost"]), color=VERMILION, linestyle="-.", label="minimax plan, before its penalty"
        )
    panel.set(xlabel="level h", ylabel="best value z(h)")
    canvas.legend_below(2)
    return canvas
