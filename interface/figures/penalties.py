"""The paper's Figure 1 for any penalty, and the rule's b* against the price."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq
from matplotlib.axes import Axes

from minimaxlp.base.errors import InputError
from minimaxlp.figures.canvas import (
    BLUE,
    PURPLE,
    VERMILION,
    Canvas,
    coordinate,
    formula_label,
    name_label,
    number_label,
)
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.algebra.vectors import ONE, exact, fraction
from minimaxlp.render.formulas import Printable
from minimaxlp.render.letters import Letters
from minimaxlp.symbolic.logic.enclosures import rounded
from minimaxlp.symbolic.logic.surd import Surd
from minimaxlp.symbolic.plans.curves import curves_of
from minimaxlp.symbolic.plans.search import Penalty
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.smooth_values import SmoothCurve

if TYPE_CHECKING:
    from minimaxlp.commands.plan.result import Plan


_STEPS = 60
_MAX_PANELS = 3
_ENDS = ["lower\nend", "centre", "upper\nend"]


def _sum_of_two(
    panel: Axes, penalty: Callable[[fmpq], fmpq], price: fmpq, radius: fmpq, best: fmpq, labels: Sequence[str]
) -> None:
    """Draw the cost ``price·shift``, the penalty and their sum over a row's interval, with a star at ``best``.

    The four ``labels`` are for those, in that order.
    """
    shifts = sorted({radius * fmpq(step, _STEPS) for step in range(-_STEPS, _STEPS + 1)} | {best})
    places = [coordinate(shift / radius) for shift in shifts]
    costs = np.array([coordinate(price * shift) for shift in shifts])
    penalties = np.array([coordinate(penalty(shift)) for shift in shifts])
    panel.plot(places, costs, "--", color=BLUE, label=labels[0])
    panel.plot(places, penalties, "-.", color=PURPLE, label=labels[1])
    panel.plot(places, costs + penalties, color="black", linewidth=2, label=labels[2])
    k = shifts.index(best)
    panel.plot(
        places[k],
        costs[k] + penalties[k],
        "*",
        color=VERMILION,
        markersize=14,
        markeredgecolor="black",
        label=labels[3],
    )


def _two_prices(steepest: fmpq, best: Callable[[fmpq], fmpq]) -> tuple[fmpq, fmpq]:
    """Return two prices whose best shifts differ: a lower one, and one above the penalty's steepest slope."""
    high = steepest * fmpq(3, 2)
    lower = (steepest * fmpq(quarters, 4) for quarters in (3, 2, 1, -1, -3, -6))
    return next((price for price in lower if best(price) != best(high)), -high), high


def of_rule(derivation: Derivation, symbols: Symbols, radius: Fraction, parameters: Sequence[Fraction]) -> Canvas:
    """Draw a rule for one radius and one set of parameters: the trade-off at two prices, and b* against the price."""
    values = (exact(radius), *map(exact, parameters))
    curve = SmoothCurve(derivation.smooth, values, 20) if derivation.smooth else None

    def penalty(shift: fmpq) -> fmpq:
        return rounded(curve.penalty(shift), 40, True) if curve else curves_of(derivation).penalty((shift, *values))

    def best(price: fmpq) -> fmpq:
        shift = curve.best(price) if curve else derivation.choose((price, *values))[1]
        return shift.enclosure(60)[0] if isinstance(shift, Surd) else shift

    # A convex penalty is steepest at an end. That slope, rounded to two digits, sets the scale of the prices.
    ends = (-values[0], values[0])
    step = fmpq(1, 10**6)
    slope = max(abs(penalty(end) - penalty(end * (1 - step))) for end in ends) / (values[0] * step)
    steepest = exact(Fraction(f"{coordinate(slope):.2g}")) or ONE
    canvas = Canvas(7.5, 3.3)
    *panels, last = canvas.panels(3)

    def label(*parts: Printable) -> str:
        return formula_label(symbols(*parts))

    cost = PRICE * SHIFT
    labels = [
        f"price × shift, {label(cost)}",
        f"worst penalty, {label(symbols.penalty())}",
        label(cost, " + ", symbols.penalty()),
        "best shift",
    ]
    for panel, price in zip(panels, _two_prices(steepest, best)):
        _sum_of_two(panel, penalty, price, values[0], best(price), labels)
        panel.set_xticks([-1, 0, 1], [label(side * RADIUS) for side in (-1, 0, 1)])
        panel.set_xlabel(f"shift {label(SHIFT)}")
        panel.set_title(f"price {label(PRICE)} = {number_label(fraction(price))}", fontsize=10)
    panels[0].set_ylabel("change of the objective")
    prices = [steepest * fmpq(step, 400) for step in range(-600, 601)]
    shares = np.array([coordinate(best(price) / values[0]) for price in prices])
    # Where the rule jumps, no line joins the two sides.
    shares[1:][np.abs(np.diff(shares)) > 0.2] = np.nan
    last.plot([coordinate(price) for price in prices], shares, color=VERMILION, linewidth=2)
    last.set_yticks([-1, 0, 1], [label(CENTRE + side * RADIUS) for side in (-1, 0, 1)])
    given = zip((RADIUS, *derivation.loss.parameters), (radius, *parameters))
    last.set(xlabel=f"price {label(PRICE)}", ylabel=f"plan {label(symbols.letters.b_star)}")
    last.set_title(", ".join(f"{label(name)} = {number_label(value)}" for name, value in given), fontsize=10)
    canvas.legend_below(4)
    return canvas


def of_plan(plan: Plan, penalty: Penalty) -> Canvas:
    """Draw the trade-off between cost and penalty for a few rows, each with the others held at the plan.

    Rows that move come first, and rows that would look the same share a panel.
    """
    model = plan.problem.box.model
    shifts = {model.row_index(name): exact(move.shift) for name, move in plan.moves.items()}
    alike: dict[tuple[object, ...], list[int]] = {}
    for row in sorted(penalty.radii, key=lambda row: row not in shifts):
        data = plan.prices[model.row_names[row]], penalty.radii[row], tuple(plan.problem.parameters.get(row, ()))
        alike.setdefault((*data, shifts.get(row)), []).append(row)
    others = {row: len(rest) for row, *rest in alike.values()}
    rows = list(others)[:_MAX_PANELS]
    if not rows:
        raise InputError("no row is uncertain, so there is no penalty to draw")

    def added_penalty(row: int, shift: fmpq) -> fmpq:
        return penalty.value(shifts | {row: shift}) - penalty.value(shifts | {row: fmpq(0)})

    labels = ["price × shift", "worst penalty", "their sum", f"plan {formula_label(Letters.of(model).b_star)}"]
    canvas = Canvas(max(2.6 * len(rows), 6.0), 3.3)
    for panel, row in zip(canvas.panels(len(rows)), rows):
        name = model.row_names[row]
        price = exact(model.sign * plan.prices[name])
        _sum_of_two(panel, partial(added_penalty, row), price, penalty.radii[row], shifts.get(row, fmpq(0)), labels)
        panel.set_xticks([-1, 0, 1], _ENDS)
        more = f" and {others[row]} more" if others[row] else ""
        panel.set_title(f"{name_label(name)}{more}\nprice {number_label(plan.prices[name])}", fontsize=10)
    canvas.axes[0].set_ylabel("loss against the centre")
    canvas.legend_below(4)
    return canvas
