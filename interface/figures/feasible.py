"""For two columns: the feasible region with the optimum, and how a box of right-hand sides moves it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import cycle
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from minimaxlp.base.errors import InputError
from minimaxlp.figures.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    decimal_label,
    formula_label,
    in_order,
    name_label,
)
from minimaxlp.lp.affine import AffineForm, integer_scaled
from minimaxlp.lp.model import Model
from minimaxlp.lp.regions.polytopes import Polytope
from minimaxlp.render.letters import Letters

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan
    from minimaxlp.commands.solve.result import Infeasible, Optimal, Unbounded


_FAR = Fraction(10**140)  # A box of this size stands for the whole plane.
_MAX_NAMED_ROWS = 6
_LINES = [
    (BLUE, "-"),
    (GREEN, "--"),
    (ORANGE, "-."),
    (PURPLE, ":"),
    (SKY, (0, (6, 1, 1, 1, 1, 1))),
    ("0.4", (0, (2, 3))),
]

# A window is the part of the plane that is shown, as the two ends on each axis.
Window = list[tuple[Fraction, Fraction]]
Point = Sequence[Fraction]


def _normals(model: Model) -> list[list[Fraction]]:
    """Return the two coefficients of each row."""
    entries = [dict(zip(column.rows, column.values)) for column in model.columns]
    return [[own.get(i, Fraction(0)) for own in entries] for i in range(len(model.rows))]


def _halfspaces(model: Model, widening: Sequence[Fraction] | None = None) -> Iterator[AffineForm[int]]:
    """Yield a half-plane for each limit of a row or a column. A row's limits move apart by its ``widening``."""
    amounts = widening or [Fraction(0)] * len(model.rows)
    limits = [(normal, row.lower, row.upper, more) for normal, row, more in zip(_normals(model), model.rows, amounts)]
    for j, column in enumerate(model.columns):
        limits.append(([Fraction(j == 0), Fraction(j == 1)], column.lower, column.upper, Fraction(0)))
    for normal, lower, upper, more in limits:
        for sign, limit in ((1, lower), (-1, upper)):
            if limit is not None:
                yield integer_scaled([more - sign * limit, *(sign * rate for rate in normal)])


def _corners(window: Window, model: Model, widening: Sequence[Fraction] | None = None) -> list[Point]:
    """Return the exact corners of the feasible region within the window, in no order."""
    region = Polytope.box(window)
    for halfspace in _halfspaces(model, widening):
        region = region.cut(halfspace)
    return [[Fraction(value, vertex[0]) for value in vertex[1:]] for vertex in region.vertices]


def _window(model: Model, points: Sequence[Point], widening: Sequence[Fraction] | None = None) -> Window:
    """Return a window around the points and the region's corners.

    A region without corners is replaced by the origin and the points at which the rows meet the axes.
    """
    corners = [c for c in _corners([(-_FAR, _FAR)] * 2, model, widening) if max(map(abs, c)) < _FAR]
    if not corners:
        zero = Fraction(0)
        corners = [[zero, zero]]
        for (first, second), row in zip(_normals(model), model.rows):
            if first:
                corners.append([row.rhs / first, zero])
            if second:
                corners.append([zero, row.rhs / second])
    window = []
    for values in zip(*points, *corners):
        reach = (max(values) - min(values)) or max(map(abs, values)) or Fraction(1)
        window.append((min(values) - reach / 8, max(values) + reach / 4))
    return window


def _fill(panel: Axes, corners: Sequence[Point], **style: Any) -> None:
    """Draw the polygon with these corners, if there are any. A segment or a point gets a thicker edge, to be seen."""
    if corners:
        shape = in_order([[coordinate(value) for value in corner] for corner in corners])
        style.setdefault("linewidth", 1.5 if len(corners) > 2 else 3)
        panel.add_patch(Polygon(shape, **style))


def _line(panel: Axes, window: Window, normal: Point, level: Fraction, **style: Any) -> None:
    """Draw the line ``normal·x = level`` across the window."""
    if not any(normal):
        return
    # Solve for the coordinate that changes less along the line, so that its ends lie near the window.
    across, up = (abs(rate) * (high - low) for rate, (low, high) in zip(normal, window))
    j = 1 if up >= across else 0
    solved = [coordinate((level - normal[1 - j] * end) / normal[j]) for end in window[1 - j]]
    given = [coordinate(end) for end in window[1 - j]]
    xs, ys = (given, solved) if j == 1 else (solved, given)
    panel.plot(xs, ys, **style)


def _optimum(panel: Axes, window: Window, model: Model, x: Point, name: str) -> None:
    """Mark the point under that name, and draw the objective's level line through it."""
    costs = [column.cost for column in model.columns]
    level = sum((cost * value for cost, value in zip(costs, x)), Fraction(0))
    label = f"objective = {decimal_label(level + model.constant)}"
    _line(panel, window, costs, level, color=VERMILION, linewidth=2.2, linestyle=(0, (5, 2)), label=label)
    label = f"{name} ({', '.join(map(decimal_label, x))})"
    panel.plot(*map(coordinate, x), "*", color=VERMILION, markersize=16, markeredgecolor="black", label=label, zorder=5)


def _finished(canvas: Canvas, window: Window, model: Model) -> Canvas:
    across, up = ([coordinate(end) for end in ends] for ends in window)
    canvas.axes[0].set(
        xlim=across, ylim=up, xlabel=name_label(model.column_names[0]), ylabel=name_label(model.column_names[1])
    )
    canvas.legend_below(2)
    return canvas


def of_solution(result: Optimal | Infeasible | Unbounded) -> Canvas:
    """Draw the feasible region and the rows, with the optimum, or with an arrow along a ray of an unbounded model."""
    model = result.model
    if len(model.columns) != 2:
        raise InputError(
            f"the feasible region can be drawn for a model of two columns, and this has {len(model.columns)}"
        )
    canvas = Canvas(6.0, 4.8)
    (panel,) = canvas.panels()
    points = [] if result.status == "infeasible" else [list(result["x"].values())]
    window = _window(model, points)
    _fill(panel, _corners(window, model), facecolor=(SKY, 0.25), edgecolor=(BLUE, 0.4), label="feasible region")
    for normal, row, (colour, dashes) in zip(_normals(model), model.rows, cycle(_LINES)):
        named = {"color": colour, "linestyle": dashes, "label": f"row {name_label(row.name)}"}
        style = named if len(model.rows) <= _MAX_NAMED_ROWS else {"color": "0.7"}
        for limit in {row.lower, row.upper}:
            if limit is not None:
                _line(panel, window, normal, limit, linewidth=1.2, **style)
    if result.status == "optimal":
        _optimum(panel, window, model, points[0], "optimum")
    elif result.status == "unbounded":
        longest = max(abs(rate) / (high - low) for rate, (low, high) in zip(result["ray"].values(), window))
        x, y = map(coordinate, points[0])
        tip_x, tip_y = (coordinate(at + rate / longest / 5) for at, rate in zip(points[0], result["ray"].values()))
        panel.annotate("", (tip_x, tip_y), (x, y), arrowprops={"color": VERMILION, "width": 1.5})
        panel.set_title("unbounded along the arrow", fontsize=10)
    else:
        panel.set_title("infeasible: no point meets all rows", fontsize=10)
    return _finished(canvas, window, model)


def of_plan(plan: Plan) -> Canvas:
    """Draw the plan's x, and the regions that are feasible for some b of the box, for all, at its centre and at b*."""
    canvas = Canvas(6.0, 5.0)
    (panel,) = canvas.panels()
    box = plan.problem.box
    model = box.model
    x = list(plan.x.values())
    window = _window(model, [x], box.radii)
    inner = _corners(window, model, [-radius for radius in box.radii])
    letters = Letters.of(model)
    rhs = formula_label(letters("b"))
    b_star = formula_label(letters.b_star)
    planned = model.with_rhs(list(plan.b_star.values()))
    _fill(
        panel,
        _corners(window, model, box.radii),
        facecolor=(SKY, 0.2),
        edgecolor="none",
        label=f"feasible for some {rhs}",
    )
    _fill(panel, inner, facecolor=(BLUE, 0.5), edgecolor="none", label=f"feasible for every {rhs}")
    _fill(panel, _corners(window, model), fill=False, edgecolor="black", linestyle=":", label="at the centre", zorder=3)
    _fill(
        panel, _corners(window, planned), fill=False, edgecolor=ORANGE, linewidth=2.5, label=f"at the plan's {b_star}"
    )
    _optimum(panel, window, model, x, "plan")
    return _finished(canvas, window, model)
