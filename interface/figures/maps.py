"""A map of regions: the value curve for one parameter, and the plane for two."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq_mat
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon

from minimaxlp.figures.canvas import (
    BLUE,
    VERMILION,
    Canvas,
    coordinate,
    in_order,
    name_label,
)
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.regions.polytopes import Polytope, inner, integer_scaled

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Region, Regions


_MAX_LABELS = 40
# From light to dark, so that they differ in grey too. Black text can be read on each.
_FILLS = ["#FDF6C9", "#A6D3EF", "#E3A23C", "#4FA98E", "#B5598F", "#5A62A8"]
_OUTSIDE = {"infeasible": ("infeasible", "//"), "unbounded": ("unbounded", "..")}


def _floats(points: Sequence[Sequence[Fraction]]) -> Any:
    return np.array([[coordinate(value) for value in point] for point in points])


def _window(result: Regions) -> list[tuple[Fraction, Fraction]]:
    """The box. An infinite end is drawn a little beyond the last corner."""
    window, own = [], _own_point(result) or []
    for place, ends in enumerate(result.parameters.values()):
        values = [vertex[place] for region in result.regions for vertex in region.vertices]
        values += [end for end in ends if isinstance(end, Fraction)] + own[place : place + 1]
        low, high = min(values, default=Fraction(0)), max(values, default=Fraction(0))
        margin = (high - low or abs(high) or Fraction(4)) / 4
        window.append((low - margin * (ends[0] == -math.inf), high + margin * (ends[1] == math.inf)))
    return window


def _corners(region: Region, window: Polytope) -> list[tuple[Fraction, ...]]:
    if region.piece.is_bounded:
        return list(region.vertices)
    return [tuple(Fraction(value, v[0]) for value in v[1:]) for v in window.within(region.piece.halfspaces).vertices]


def _without_optimum(result: Regions) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Parts of the box, by their corners and their style."""
    rest = Polytope.box(_window(result)).within([integer_scaled(form) for form in result.problem.data.conditions])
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
    canvas.legend_below(4)
    return canvas


def _own_point(result: Regions) -> list[Fraction] | None:
    """The parameters at which the data are the model's own, if one point of the box is that."""
    data, count = result.problem.data, len(result.parameters)
    if result.problem.protected is not None:
        return None
    pairs = [(form, result.model.rows[i].rhs) for i, form in data.rhs.items()]
    pairs += [(form, result.model.columns[j].cost) for j, form in data.costs.items()]
    if not pairs:
        return None
    reduced, rank = fmpq_mat([[*map(exact, form[1:]), exact(own - form[0])] for form, own in pairs]).rref()
    if rank != count or not reduced[count - 1, count - 1]:
        return None
    point = [fraction(reduced[k, count]) for k in range(count)]
    if any(inner(form, [1, *point]) < 0 for form in data.conditions):
        return None
    return point if all(low <= value <= high for value, (low, high) in zip(point, result.parameters.values())) else None


def _fills(result: Regions) -> list[str]:
    """Neighbours lie on the two sides of one line, and their edges there overlap. They get different colours."""
    edges: dict[Any, list[tuple[int, Any, Any]]] = {}
    window = Polytope.box(_window(result))
    for index, region in enumerate(result.regions):
        corners = _corners(region, window)
        for halfspace in region.piece.halfspaces:
            ends = [corner for corner in corners if not inner(halfspace, [1, *corner])]
            if ends:
                edges.setdefault(tuple(halfspace), []).append((index, min(ends), max(ends)))
    neighbours: list[set[int]] = [set() for _ in result.regions]
    for halfspace, own in edges.items():
        for (first, start, end), (second, other_start, other_end) in product(
            own, edges.get(tuple(-a for a in halfspace), ())
        ):
            if first != second and max(start, other_start) < min(end, other_end):
                neighbours[first].add(second)
    # A planar map always has a region with at most five neighbours. Coloured last, it finds one of six colours free.
    order, left = [], {index: set(own) for index, own in enumerate(neighbours)}
    while left:
        order.append(last := min(left, key=lambda index: len(left[index])))
        for other in left.pop(last):
            left[other].discard(last)
    fills: dict[int, str] = {}
    for index in reversed(order):
        taken = {fills.get(other) for other in neighbours[index]}
        fills[index] = next((fill for fill in _FILLS if fill not in taken), _FILLS[0])
    return [fills[index] for index in range(len(neighbours))]


def curve(result: Regions) -> Canvas:
    canvas, window = Canvas(), Polytope.box(_window(result))
    (panel,) = canvas.panels()
    for corners, style in _without_optimum(result):
        panel.axvspan(corners.min(), corners.max(), **style)

    for index, region in enumerate(result.regions):
        ends = _corners(region, window)
        (start,), (end,) = min(ends), max(ends)
        steps = [start + (end - start) * Fraction(k, 20) for k in range(21)]
        points = _floats(
            [(t, sum(rate * t ** (k + m) for (k, m), rate in region.piece.objective.items()) + 0 * t) for t in steps]
        )
        panel.plot(
            *points.T, "-o", color=BLUE, markevery=20, markersize=4, markerfacecolor="white", label="optimal value"
        )
        if len(result.regions) <= _MAX_LABELS // 3:
            panel.annotate(str(index), points[10], (0, 7), textcoords="offset points", ha="center", size=9)

    for end in (end for ends in result.parameters.values() for end in ends if isinstance(end, Fraction)):
        panel.axvline(coordinate(end), color="black", linestyle="--", linewidth=1, label="the box")
    if (own := _own_point(result)) is not None:
        panel.axvline(coordinate(own[0]), color=VERMILION, linestyle=":", label="the model's own data")
    panel.set(xlabel=_label(result, 1), ylabel="optimal value")
    return _finish(canvas, panel, result)


def plane(result: Regions) -> Canvas:
    canvas = Canvas(6.0, 5.0)
    (panel,) = canvas.panels()
    for corners, style in _without_optimum(result):
        panel.add_patch(Polygon(in_order(corners), **style))
    frame, own = _window(result), _own_point(result)
    window = Polytope.box(frame)
    shapes = [in_order(_floats(_corners(region, window))) for region in result.regions]
    width = 3 if result.dimension != 2 else 1 if len(shapes) <= _MAX_LABELS else 0.3
    panel.add_collection(
        PolyCollection(shapes, facecolors=_fills(result), edgecolors=BLUE, linewidths=width, label="regions")
    )
    for index, shape in enumerate(shapes[:_MAX_LABELS] if len(shapes) <= _MAX_LABELS else ()):
        if result.dimension != 2:
            panel.plot(*shape.T, "o", color=BLUE, markerfacecolor="white")
        is_on_own_point = own is not None and np.allclose(shape.mean(axis=0), _floats([own])[0], rtol=0.03)
        offset = (0, 0) if result.dimension == 2 and not is_on_own_point else (10, 10)
        panel.annotate(str(index), shape.mean(axis=0), offset, textcoords="offset points", ha="center", va="center")
    (left, right), (bottom, top) = _floats(frame)
    is_closed = all(isinstance(end, Fraction) for ends in result.parameters.values() for end in ends)
    style = {"color": "black", "label": "the box"} if is_closed else {"color": "0.6", "label": "the part shown"}
    panel.plot([left, right, right, left, left], [bottom, bottom, top, top, bottom], "--", **style)
    if own is not None:
        panel.plot(*map(coordinate, own), "D", color=VERMILION, markeredgecolor="black", label="the model's own data")
    panel.set(xlabel=_label(result, 1), ylabel=_label(result, 2))
    return _finish(canvas, panel, result)
