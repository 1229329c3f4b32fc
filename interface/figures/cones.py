"""For two rows: the right-hand sides on which the basis holds, with the boxes and the plan."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

from matplotlib.patches import Polygon

from minimaxlp.figures.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    SKY,
    VERMILION,
    Canvas,
    coordinate,
    formula_label,
    name_label,
    number_label,
    symbol_label,
)
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis.responses import RhsResponses
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.render.letters import Letters

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan
    from minimaxlp.commands.tolerance.result import Tolerance


Point = tuple[float, float]


def _rectangle(centre: list[float], low: list[float], high: list[float]) -> list[Point]:
    """Return the corners, in order, of the rectangle between the offsets ``low`` and ``high`` from the centre."""
    return [
        (centre[0] + across[0], centre[1] + up[1])
        for across, up in ((low, low), (high, low), (high, high), (low, high))
    ]


def _clipped(polygon: list[Point], slacks: list[float]) -> list[Point]:
    """Return the part of a convex polygon on which an affine function is 0 or more, given its value at each corner."""
    kept: list[Point] = []
    for k, (point, slack) in enumerate(zip(polygon, slacks)):
        previous, previous_slack = polygon[k - 1], slacks[k - 1]
        if previous_slack * slack < 0:
            share = previous_slack / (previous_slack - slack)
            across, up = (start + share * (end - start) for start, end in zip(previous, point))
            kept.append((across, up))
        if slack >= 0:
            kept.append(point)
    return kept


def _feasible_part(polygon: list[Point], vertex: Vertex, centre: list[float]) -> list[Point]:
    """Return the part of a polygon of right-hand sides on which the basis is feasible.

    A basic variable's distance to each of its bounds is affine in the right-hand sides, with its row of the basis's
    inverse as the rates. The polygon is cut wherever one of those distances is 0.
    """
    for sign, distances in zip((1, -1), RhsResponses(vertex).slacks):
        for variable, distance in distances.items():
            row = vertex.inverse_row(variable).reduced()
            rates = [sign * coordinate(row.get(index, ZERO)) for index in (0, 1)]
            changes = (sum(rate * (at - mid) for rate, at, mid in zip(rates, point, centre)) for point in polygon)
            polygon = _clipped(polygon, [coordinate(distance) + change for change in changes])
    return polygon


def cone(model: Model, vertex: Vertex, tolerance: Tolerance, plan: Plan | None = None) -> Canvas:
    """Draw the right-hand sides on which the basis is optimal, with the tolerance box inside them.

    With a plan, its box of uncertainty, ``b*`` and its worst case are added. Without one, the per-coefficient box is.
    """
    canvas = Canvas(6.0, 4.6)
    (panel,) = canvas.panels()
    centre = [coordinate(row.rhs) for row in model.rows]
    scales = [coordinate(scale) for scale in tolerance.scale.values()]
    radii = [coordinate(radius) for radius in plan.problem.box.radii] if plan else [0.0, 0.0]
    size = coordinate(tolerance.tolerance) if isinstance(tolerance.tolerance, Fraction) else 0.0
    # On each axis the picture reaches far enough from the centre to hold the origin and both boxes.
    reach = [
        max(1.08 * abs(mid), 1.3 * radius, 1.8 * size * scale) or 1.0
        for mid, radius, scale in zip(centre, radii, scales)
    ]

    def box(low: list[float], high: list[float], label: str, **style: Any) -> None:
        panel.add_patch(Polygon(_rectangle(centre, low, high), fill=False, linewidth=1.8, label=label, **style))

    letters = Letters.of(model)
    share = formula_label(letters("lambda", r"\lambda"))
    window = _rectangle(centre, [-2 * r for r in reach], [2 * r for r in reach])
    region = _feasible_part(window, vertex, centre) or [(centre[0], centre[1])]
    panel.add_patch(Polygon(region, facecolor=(SKY, 0.25), edgecolor=BLUE, label="the basis is optimal"))
    if isinstance(tolerance.tolerance, Fraction):
        label = f"tolerance box, {share} = {number_label(tolerance.tolerance)}"
        box(
            [-size * s for s in scales],
            [size * s for s in scales],
            label,
            edgecolor="black",
            linestyle="--",
            zorder=1.5,
        )
    if plan is None:
        ends = [
            [min(abs(coordinate(end)) * s, 2 * r) if s else 0.0 for end in pair]
            for pair, s, r in zip(tolerance.box.values(), scales, reach)
        ]
        box([-down for down, _ in ends], [up for _, up in ends], "per-coefficient box", edgecolor=GREEN)
    else:
        box([-radius for radius in radii], radii, "box of uncertainty", edgecolor=ORANGE, zorder=0.9)
        chosen, worst = ([coordinate(value) for value in values.values()] for values in (plan.b_star, plan.worst_b))
        label = f"plan {formula_label(letters.b_star)} = ({', '.join(map(number_label, plan.b_star.values()))})"
        panel.plot(*chosen, "*", color=VERMILION, markersize=16, markeredgecolor="black", label=label)
        panel.plot(*worst, "X", color="black", markersize=8, label=f"worst {formula_label(letters('b'))} for the plan")
    panel.plot(*centre, "o", color="black", markersize=4, label="centre")
    across, up = (
        f"{symbol_label(symbol)}: right-hand side of {name_label(name)}"
        for symbol, name in zip(letters.indexed("b", 2), model.row_names)
    )
    panel.set(
        xlim=(centre[0] - reach[0], centre[0] + reach[0]),
        ylim=(centre[1] - reach[1], centre[1] + reach[1]),
        xlabel=across,
        ylabel=up,
    )
    canvas.legend_below(2)
    return canvas
