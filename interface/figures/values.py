"""Value functions with their exact breakpoints, and the paper's Figure 2."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from minimaxlp.figures.canvas import (
    BLUE,
    GREEN,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    formula_label,
    name_label,
    number_label,
    symbol_label,
)
from minimaxlp.render.letters import Letters

if TYPE_CHECKING:
    from minimaxlp.commands.fuzzy.result import Fuzzy
    from minimaxlp.commands.parametric.result import Parametric, Piece


_MAX_LABELS = 8


def _value(pieces: Sequence[Piece], point: Fraction) -> Fraction:
    return next(piece.at(point) for piece in pieces if point <= piece.to)


def _value_function(panel: Axes, pieces: Sequence[Piece], around: Fraction) -> None:
    """Draw a piecewise linear function, with its breakpoints marked, and labelled if there are few.

    A piece without an end is drawn a little past the last breakpoint, or past ``around`` if that is further out.
    """
    breaks = sorted({end for piece in pieces for end in (piece.from_, piece.to) if isinstance(end, Fraction)})
    low, high = min([*breaks, around]), max([*breaks, around])
    margin = (high - low) / 5 or abs(around) or Fraction(1)
    start = pieces[0].from_ if isinstance(pieces[0].from_, Fraction) else low - margin
    end = pieces[-1].to if isinstance(pieces[-1].to, Fraction) else high + margin

    def draw(points: Sequence[Fraction], style: str, **options: Any) -> None:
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
            alignment: dict[str, Any] = {"ha": "left" if right > 0 else "right", "va": "bottom" if above > 0 else "top"}
            place = (coordinate(point), coordinate(_value(pieces, point)))
            offset = (5 * right, 4 * above)
            panel.annotate(f"at {number_label(point)}", place, offset, textcoords="offset points", size=9, **alignment)
    panel.margins(y=0.1)


def parametric(result: Parametric) -> Canvas:
    """Draw the optimal value along one coefficient or direction, and mark where the model itself stands."""
    canvas = Canvas()
    (panel,) = canvas.panels()
    first, last = result.pieces[0].from_, result.pieces[-1].to
    label = f"the model, at {number_label(result.current)}"
    _value_function(panel, result.pieces, result.current)
    if first <= result.current <= last:
        now = coordinate(result.current), coordinate(_value(result.pieces, result.current))
        panel.plot(*now, "D", color=VERMILION, markeredgecolor="black", label=label)
    else:
        panel.axvline(coordinate(result.current), color=VERMILION, linestyle=":", label=f"{label}: {result.beyond}")
    letters = Letters.of(result.model)
    is_parameter = result.name == result.variable and result.name in result.model.parameters
    variable = symbol_label(result.variable if is_parameter else letters.name(result.variable))
    what = variable
    if result.name is None:
        what = f"step {variable} along the direction"
    elif not is_parameter:
        is_row = result.variable == "b"
        what += (
            f": right-hand side of {name_label(result.name)}" if is_row else f": cost of {symbol_label(result.name)}"
        )
    value = formula_label(letters("z"))
    panel.set(xlabel=what, ylabel=f"optimal value {value}")
    canvas.legend_below(3)
    return canvas


def _membership(panel: Axes, what: str, corners: Sequence[Fraction], level: Fraction, letter: str) -> None:
    """Draw the fuzzy number of ``what`` and its level set. ``letter`` is the label of a level.

    Its four ``corners`` are the lower end, the two peaks and the upper end.
    """
    places = [coordinate(corner) for corner in corners]
    panel.fill(places, [0, 1, 1, 0], facecolor=(SKY, 0.25), edgecolor=BLUE, linewidth=2)
    lower, peak_lower, peak_upper, upper = corners
    panel.plot(
        [coordinate(lower + level * (peak_lower - lower)), coordinate(upper + level * (peak_upper - upper))],
        [float(level)] * 2,
        "|--",
        color=GREEN,
        markersize=10,
        label=f"level set at {letter} = {number_label(level)}",
    )

    panel.set(xlabel=what, ylabel=f"membership {letter}", ylim=(0, 1.05))


def fuzzy(result: Fuzzy) -> Canvas:
    """Draw the best value against the level, beside the fuzzy number of the first uncertain parameter or row."""
    canvas = Canvas(7.0, 3.6)
    box = result.box
    free = result.tradeoff.free if result.tradeoff and result.tradeoff.cases is not None else ()
    letters = Letters.of(box.model, *box.named, *free)
    letter = formula_label(letters("h"))
    first = next((i for i, radius in enumerate(box.radii) if radius), None)
    inner_level = next((level.h for level in result.levels if 0 < level.h < 1), Fraction(1, 2))
    if box.named:
        left, panel = canvas.panels(2)
        name, interval = next(iter(box.named.items()))
        low, high = interval.ends
        _membership(
            left,
            symbol_label(name),
            (low, *(interval.peaks or (interval.centre, interval.centre)), high),
            inner_level,
            letter,
        )
    elif first is None:
        (panel,) = canvas.panels()
    else:
        left, panel = canvas.panels(2)
        row, radius = box.model.rows[first], box.radii[first]
        corners = (row.rhs - radius, *box.peaks.get(first, (row.rhs, row.rhs)), row.rhs + radius)
        _membership(left, f"right-hand side of {name_label(row.name)}", corners, inner_level, letter)
    _value_function(panel, result.pieces, Fraction(0))
    if result.plan is not None and "cost" in result.plan:
        label = "minimax plan, before its penalty"
        panel.axhline(coordinate(result.plan["cost"]), color=VERMILION, linestyle="-.", label=label)
    panel.set(xlabel=f"level {letter}", ylabel=f"best value {formula_label(letters('z(h)'))}")
    canvas.legend_below(2)
    return canvas
