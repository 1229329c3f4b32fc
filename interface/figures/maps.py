"""A map of regions: the value curve for one parameter, and the plane for two."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq_mat
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon

from minimaxlp.figures.canvas import (
    BLUE,
    VERMILION,
    Canvas,
    coordinate,
    in_order,
    name_label,
    symbol_label,
)
from minimaxlp.lp.affine import integer_scaled, value_at
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.regions.polytopes import Polytope

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Region, Regions


_MAX_LABELS = 40
# The fills go from light to dark, so that they differ in grey too. Black text can be read on each.
_FILLS = ["#FDF6C9", "#A6D3EF", "#E3A23C", "#4FA98E", "#B5598F", "#5A62A8"]
_HATCHES = {"infeasible": "//", "unbounded": ".."}

Point = tuple[Fraction, ...]


def _floats(points: Sequence[Sequence[Fraction]]) -> Floats:
    return np.array([[coordinate(value) for value in point] for point in points])


def _window(result: Regions) -> list[tuple[Fraction, Fraction]]:
    """Return the ends of each axis. They are those of the box, but an infinite one is a little past the last corner."""
    window = []
    own = _own_point(result) or []
    for place, ends in enumerate(result.parameters.values()):
        values = [vertex[place] for region in result.regions for vertex in region.vertices]
        values += [end for end in ends if isinstance(end, Fraction)] + own[place : place + 1]
        low, high = min(values, default=Fraction(0)), max(values, default=Fraction(0))
        margin = (high - low or abs(high) or Fraction(4)) / 4
        if ends[0] == -math.inf:
            low -= margin
        if ends[1] == math.inf:
            high += margin
        window.append((low, high))
    return window


def _vertices(polytope: Polytope) -> list[Point]:
    """Return a bounded polytope's vertices as fractions. It holds each as a denominator followed by the numerators."""
    return [tuple(Fraction(value, vertex[0]) for value in vertex[1:]) for vertex in polytope.vertices]


def _corners(region: Region, window: Polytope) -> list[Point]:
    """Return the region's corners. An unbounded one is cut off at the window."""
    if region.piece.is_bounded:
        return list(region.vertices)
    return _vertices(window.within(region.piece.halfspaces))


def _without_optimum(result: Regions) -> Iterator[tuple[Floats, dict[str, Any]]]:
    """Yield the corners and the style of each part of the window in which the model has no optimum.

    Each part is cut from what the earlier ones left, so none overlap, and the infeasible ones come first. A ray shows
    only that there is no optimum: where right-hand sides move, the model may be infeasible there as well.
    """
    rest = Polytope.box(_window(result)).within([integer_scaled(form) for form in result.problem.data.conditions])
    for exclusion in sorted(result.outside, key=lambda exclusion: exclusion.status):
        kept = rest.cut(exclusion.half)
        if kept is rest:
            continue
        part = rest.cut(tuple(-rate for rate in exclusion.half))
        label: str = exclusion.status
        if label == "unbounded" and any(any(form[1:]) for form in result.solved.rhs.values()):
            label += " or infeasible"
        hatch = _HATCHES[exclusion.status]
        style = {"facecolor": "0.93", "edgecolor": "0.6", "linewidth": 0, "hatch": hatch, "label": label}
        yield _floats(_vertices(part)), style
        rest = kept


def _label(result: Regions, place: int) -> str:
    """Return the axis label of a parameter, counted from 1.

    For a box, it names the coefficient that the parameter is.
    """
    data = result.problem.data
    name = list(result.parameters)[place - 1]
    for what, names, forms in (
        ("right-hand side", data.model.row_names, data.rhs),
        ("cost", data.model.column_names, data.costs),
    ):
        for index, form in forms.items():
            if result.problem.box is not None and form[place]:
                return f"{symbol_label(name)}: {what} of {name_label(names[index])}"
    return symbol_label(name)


def _finish(canvas: Canvas, panel: Axes, result: Regions) -> Canvas:
    if not result.complete:
        panel.set_title(f"the first {len(result.regions):,} regions; the white part is undecided", fontsize=10)
    canvas.legend_below(4)
    return canvas


def _own_point(result: Regions) -> list[Fraction] | None:
    """Return the parameters at which the data are the model's own, if exactly one point is that and it is mapped.

    Each datum that moves gives a linear equation. They have one solution if their echelon form has a pivot for every
    parameter, and none in the last column.
    """
    data = result.problem.data
    count = len(result.parameters)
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
    if any(value_at(form, [1, *point]) < 0 for form in data.conditions):
        return None
    return point if all(low <= value <= high for value, (low, high) in zip(point, result.parameters.values())) else None


def _neighbours(result: Regions) -> list[set[int]]:
    """Return, for each region of a plane, the indices of those that share a piece of an edge with it.

    Such regions lie on the two sides of one line, so their half-planes are opposite, and their edges there overlap.
    Tuples order the points along a line.
    """
    edges: dict[tuple[int, ...], list[tuple[int, Point, Point]]] = {}
    window = Polytope.box(_window(result))
    for index, region in enumerate(result.regions):
        corners = _corners(region, window)
        for halfspace in region.piece.halfspaces:
            ends = [corner for corner in corners if not value_at(halfspace, [1, *corner])]
            if ends:
                edges.setdefault(tuple(halfspace), []).append((index, min(ends), max(ends)))
    neighbours: list[set[int]] = [set() for _ in result.regions]
    for halfspace, own in edges.items():
        opposite = edges.get(tuple(-rate for rate in halfspace), ())
        for (first, start, end), (second, other_start, other_end) in product(own, opposite):
            if first != second and max(start, other_start) < min(end, other_end):
                neighbours[first].add(second)
    return neighbours


def _fills(result: Regions) -> list[str]:
    """Return a colour for each region that differs from those of its neighbours.

    A planar map always has a region with at most five neighbours. Coloured last, it finds one of six colours free.
    So the regions are taken out one by one, each time one with the fewest neighbours left, and coloured in reverse.
    """
    neighbours = _neighbours(result)
    order = []
    left = {index: set(own) for index, own in enumerate(neighbours)}
    while left:
        taken_out = min(left, key=lambda index: len(left[index]))
        order.append(taken_out)
        for other in left.pop(taken_out):
            left[other].discard(taken_out)
    fills: dict[int, str] = {}
    for index in reversed(order):
        taken = {fills.get(other) for other in neighbours[index]}
        fills[index] = next((fill for fill in _FILLS if fill not in taken), _FILLS[0])
    return [fills[index] for index in range(len(neighbours))]


def curve(result: Regions) -> Canvas:
    """Draw the optimal value over one parameter, with each region's ends marked, and its number if there are few."""
    canvas = Canvas()
    (panel,) = canvas.panels()
    window = Polytope.box(_window(result))
    for corners, style in _without_optimum(result):
        panel.axvspan(corners.min(), corners.max(), **style)

    for index, region in enumerate(result.regions):
        ends = _corners(region, window)
        (start,), (end,) = min(ends), max(ends)
        steps = [start + (end - start) * Fraction(k, 20) for k in range(21)]
        # A term's key has 1 for each factor t, and 0 for the constant, so its sum is the power.
        terms = region.piece.objective.items()
        points = _floats([(t, sum((rate * t ** sum(key) for key, rate in terms), Fraction(0))) for t in steps])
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
    """Draw the regions over two parameters in colours, with their numbers if there are few.

    Where the points with an optimum are only a line or a point, the regions are drawn thick, with their ends marked.
    """
    canvas = Canvas(6.0, 5.0)
    (panel,) = canvas.panels()
    for corners, style in _without_optimum(result):
        panel.add_patch(Polygon(in_order(corners), **style))
    frame = _window(result)
    own = _own_point(result)
    window = Polytope.box(frame)
    shapes = [in_order(_floats(_corners(region, window))) for region in result.regions]
    is_labelled = len(shapes) <= _MAX_LABELS
    width = 1 if is_labelled else 0.3
    if result.dimension != 2:
        width = 3
    panel.add_collection(
        PolyCollection(shapes, facecolors=_fills(result), edgecolors=BLUE, linewidths=width, label="regions")
    )
    for index, shape in enumerate(shapes if is_labelled else ()):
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
