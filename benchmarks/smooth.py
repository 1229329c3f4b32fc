"""Smooth losses: plans for real models, and kernels against ``lambdify`` and SciPy's root finder."""

import sys
import warnings
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from scipy.optimize.elementwise import find_root

import minimaxlp as mm
from benchmarks.measuring import at_least, at_most, isolated, line, netlib, netlib_path, table, targets, timed

SIZE = 10**6
LINEX = "w*(exp(k*e) - k*e - 1)"
CLOSED = ("w*e**4", "w*Abs(e)**(3/2)", LINEX, "w*log(cosh(e/k))", "w*log(1 + exp(e/k))", "w*(sqrt(1 + (e/k)**2) - 1)")
# With the slope of each, for errors above 0.
ROOTS = {
    "w*e**4 + k*e**2": lambda e, s, w, k: 4 * w * e * e * e + 2 * k * e - s,
    "w*cosh(e) + k*e**2": lambda e, s, w, k: w * np.sinh(e) + 2 * k * e - s,
}


def arguments(rule: Any, spread: float) -> dict[str, np.ndarray]:
    draw, names = np.random.default_rng(0), rule.kernel().arguments
    return {name: draw.normal(0, spread, SIZE) if name == "price" else draw.uniform(0.5, 1.5, SIZE) for name in names}


def closed_form(loss: str) -> float:
    rule = mm.derive(loss=loss)
    values, kernel = arguments(rule, 3), rule.kernel()
    plain = sympy.lambdify([sympy.Symbol(name, real=True) for name in values], rule.rule, "numpy")
    np.testing.assert_allclose(kernel(**values), plain(*values.values()), atol=1e-9)
    own, peer = timed(lambda: kernel(**values), 2)[0], timed(lambda: plain(*values.values()), 2)[0]
    line(f"`{loss}`", own / SIZE * 1e9, "lambdify", peer / SIZE * 1e9, peer / own)
    return peer / own


def root(loss: str) -> float:
    rule = mm.derive(loss=loss)
    values, kernel = arguments(rule, 20), rule.kernel()
    price, radius = values["price"], values["radius"]

    def plain() -> np.ndarray:
        given, tolerances = (abs(price), values["w"], values["k"]), {"xatol": 1e-10, "xrtol": 0}
        error = find_root(ROOTS[loss], (0.0, 10.0), args=given, tolerances=tolerances).x
        return values["centre"] - np.sign(price) * np.clip(error - radius, 0, radius)

    np.testing.assert_allclose(kernel(**values), plain(), atol=1e-9)
    own, peer = timed(lambda: kernel(**values), 2)[0], timed(plain, 2)[0]
    line(f"`{loss}`", own / SIZE * 1e9, "find_root", peer / SIZE * 1e9, peer / own)
    return peer / own


def planned(name: str, loss: str) -> tuple[str, float]:
    """Each row's weight makes the loss's slope at its radius about half the typical price, so that many rows move."""
    model = mm.read(netlib_path(name))
    prices = sorted(abs(price) for price in mm.solve(model).prices.values() if price)
    radii = [abs(row.rhs) / 20 or Fraction(1, 20) for row in model.rows]
    slope = Fraction(f"{float(prices[len(prices) // 2]) / 2:.2g}")
    values = (
        {"w": [slope * r for r in radii], "k": [1 / r for r in radii]}
        if loss == LINEX
        else {"w": [slope / (4 * r**3) for r in radii]}
    )
    seconds, plan = timed(lambda: mm.plan(model, radius=radii, loss=loss, set=values, time_limit=60), 1e-9)
    return plan.status, seconds


def main() -> None:
    warnings.simplefilter("ignore")
    plans, ratios = [], []
    table("Seconds to plan with every row at ±5%", "model", "`w*e**4`", "LINEX")
    for name in sys.argv[1:] or netlib(most_rows=250):
        plans += [isolated(planned, name, loss)[0] for loss in (CLOSED[0], LINEX)]
        line(name, *(seconds if status == "optimal" else status for status, seconds in plans[-2:]))
    if not sys.argv[1:]:
        table("Nanoseconds an element, at 10⁶", "loss", "kernel", "peer", "its time", "ratio")
        ratios = [min(map(closed_form, CLOSED)), min(map(root, ROOTS))]
    targets("Smooth losses")
    at_most("slowest plan, s", max(seconds for _, seconds in plans), 60)
    for what, ratio, target in zip(("lambdify over a closed form", "find_root over a root"), ratios, (3, 5)):
        at_least(f"{what}, at worst", ratio, target)


if __name__ == "__main__":
    main()
