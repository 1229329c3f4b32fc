"""A map of regions: the value curve for one parameter, and the plane for two."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon

from minimaxlp.figures.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    name_label,
    number_label,
)
from minimaxlp.lp.regions.polytopes import Polytope
from minimaxlp.results.regions import Regions

_MAX_LABELS = 40
_FILLS = [(colour, 0.35) for colour in (SKY, ORANGE, GREEN, PURPLE, BLUE, VERMILION)]
_OUTSIDE = {"infeasible": ("infeasible", "//"), "unbounded": ("unbounded", "..")}


def _floats(points: Sequence[Sequence[Fraction]]) -> Any:
    return np.array([[coordinate(value) for value in point] for point in points])


def _without_optimum(result: Regions) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Parts of the box, by their corners and their style."""
    rest = Polytope.box(list(result.parameters.values()))
    for exclusion in sorted(result.outside, key=lambda exclusion: exclusion.status):
        if (kept := rest.cut(exclusion.half)) is not rest:
            part, (label, hatch) = rest.cut(tuple(-rate for rate in exclusion.half)), _OUTSIDE[exclusion.status]
            corners = _floats([[Fraction(value, vertex[0]) for value in vertex[1:]] for vertex in part.vertices])
            has_both = exclusion.status == "unbounded" and any(any(form[1:]) for form in result.solved.rhs.values())
            yield (
                corners,
                {
                    "facecolor": "0.93",
                    "edgecolor": "0.6",
                    "linewidth": 0,
                    "hatch": hatch,
                    "label": label + " or infeasible" * has_both,
                },
            )
            rest = kept


def _label(result: Regions, place: int) -> str:
    """With the coefficient, if the parameter is just that."""
    data, name = result.problem.data, list(result.parameters)[place - 1]
    for what, names, forms in (
        ("right-hand side", data.model.row_names, data.rhs),
        ("cost", data.model.column_names, data.costs),
    ):
        for index, form in forms.items():
            if result.problem.box is not None and form[place]:
                return f"{name}: {what} of {name_label(names[index])}"
    return name_label(name)


def _finish(canvas: Canvas, panel: Any, result: Regions) -> Canvas:
    if not result.complete:
        panel.set_title(f"the first {len(result.regions):,} regions; the white part is undecided", fontsize=10)
    canvas.legend_below(3)
    return canvas


def curve(result: Regions) -> Canvas:
    canvas, ((low, high),) = Canvas(), result.parameters.values()
    (panel,) = canvas.panels()
    for corners, style in _without_optimum(result):
        panel.axvspan(corners.min(), corners.max(), **style)
    ends = {low, high}
    for index, region in enumerate(result.regions):
        (start,), (end,) = min(region.vertices), max(region.vertices)
        steps = [start + (end - start) * Fraction(k, 20) for k in range(21)]
        points = _floats(
            [(t, sum(rate * t ** (k + m) for (k, m), rate in region.piece.objective.items()) + 0 * t) for t in steps]
        )
        panel.plot(
            *points.T, "-o", color=BLUE, markevery=20, markersize=4, markerfacecolor="white", label="optimal value"
        )
        if len(result.regions) <= _MAX_LABELS // 3:
            panel.annotate(str(index), points[10], (0, 7), textcoords="offset points", ha="center", size=9)
        ends |= {start, end}
    for end in (low, high):
        panel.axvline(coordinate(end), color="black", linestyle="--", linewidth=1, label="the box")
    ticks = [low]
    for end in sorted(ends):
        ticks += [end] * (min(end - ticks[-1], high - end if end < high else math.inf) > (high - low) / 7)
    panel.set_xticks([coordinate(tick) for tick in ticks], list(map(number_label, ticks)))
    panel.set(xlabel=_label(result, 1), ylabel="optimal value")
    return _finish(canvas, panel, result)


def _in_order(corners: Any) -> Any:
    offsets = (corners - corners.mean(axis=0)) / (np.ptp(corners, axis=0) + 1e-300)
    return corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]


def plane(result: Regions) -> Canvas:
    canvas = Canvas(6.0, 5.0)
    (panel,) = canvas.panels()
    for corners, style in _without_optimum(result):
        panel.add_patch(Polygon(_in_order(corners), **style))
    shapes = [_in_order(_floats(region.vertices)) for region in result.regions]
    width = 3 if result.dimension != 2 else 1 if len(shapes) <= _MAX_LABELS else 0.3
    panel.add_collection(PolyCollection(shapes, facecolors=_FILLS, edgecolors=BLUE, linewidths=width, label="regions"))
    for index, shape in enumerate(shapes[:_MAX_LABELS] if len(shapes) <= _MAX_LABELS else ()):
        if result.dimension != 2:
            panel.plot(*shape.T, "o", color=BLUE, markerfacecolor="white")
        offset = (0, 0) if result.dimension == 2 else (8, 8)
        panel.annotate(str(index), shape.mean(axis=0), offset, textcoords="offset points", ha="center", va="center")
    (left, right), (bottom, top) = _floats(list(result.parameters.values()))
    panel.plot(
        [left, right, right, left, left], [bottom, bottom, top, top, bottom], "--", color="black", label="the box"
    )
    panel.set(xlabel=_label(result, 1), ylabel=_label(result, 2))
    return _finish(canvas, panel, result)
