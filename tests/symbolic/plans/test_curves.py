"""A row's penalty in numbers, held against the loss evaluated directly and against the derived rule."""

from fractions import Fraction as F

import pytest
import sympy
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.symbolic.plans.curves import curves_of, least_value
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import NAMED, user_loss
from support import EXAMPLE

# Each loss is also written in Python. The last two have irrational kinks, with different square roots.
LOSSES = {
    "w*Max(Abs(e) - k, 0)**2": lambda e, k, w: w * max(abs(e) - k, 0) ** 2,
    "w*Piecewise((e**2/2, Abs(e) <= k), (k*(Abs(e) - k/2), True))": lambda e, k, w: (
        w * (e**2 / 2 if abs(e) <= k else k * (abs(e) - k / 2))
    ),
    "Piecewise((0, (e > -k) & (e < 0)), (w*e, e >= 0), (-e - k, True))": lambda e, k, w: max(w * e, -e - k, 0),
    "Max(w*e, -e, 3*e - k, -4*e - 2) - Min(e, 1)": lambda e, k, w: max(w * e, -e, 3 * e - k, -4 * e - 2) - min(e, 1),
    "Max(e**2, k, w*e + 1)": lambda e, k, w: max(e**2, k, w * e + 1),
    "Max(e**2, 2) + w*Max((e - 1)**2, k)": lambda e, k, w: max(e**2, 2) + w * max((e - 1) ** 2, k),
}
halves = st.integers(0, 8).map(lambda n: fmpq(n, 2))
radii = st.integers(1, 8).map(lambda n: fmpq(n, 2))
prices = st.integers(-16, 16).map(lambda n: fmpq(n, 2))


@pytest.mark.parametrize("text", LOSSES)
@settings(max_examples=40)
@given(prices, radii, halves, halves)
def test_the_arcs_are_the_worse_of_the_two_ends(text, price, radius, k, w):
    curves = curves_of(derive_rule(user_loss(text)))
    arcs = curves.arcs((radius, k, w))

    def penalty(shift):
        return max(LOSSES[text](shift + side * radius, k, w) for side in (1, -1))

    assert [arc.start for arc in arcs] + [radius] == [-radius] + [arc.end for arc in arcs]
    for arc in arcs:
        for shift in (arc.start, (2 * arc.start + arc.end) / 3, (arc.start + 4 * arc.end) / 5, arc.end):
            assert 0 <= arc.value(shift) - penalty(shift) <= arc.excess < fmpq(1, 10**20)
    least = least_value(arcs, price)
    assert all(least <= price * shift + penalty(shift) for shift in (radius * fmpq(n, 12) for n in range(-12, 13)))
    if (best := curves.best_shift(arcs, price, (radius, k, w))) is not None:
        assert price * best + penalty(best) == least


@pytest.mark.parametrize("name", NAMED)
def test_ties_are_broken_as_the_rule_breaks_them(name):
    derivation = derive_rule(NAMED[name])
    curves = curves_of(derivation)
    count = len(derivation.loss.parameters)
    for weights in {(first, second)[:count] for first in range(3) for second in range(3)}:
        values = (fmpq(1), *map(fmpq, weights))
        for price in map(fmpq, range(-8, 9)):
            assert curves.best_shift(curves.arcs(values), price, values) == derivation.choose((price, *values))[1]


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ("Min(Abs(e), 100000)", "bends downward"),
        (f"Min({', '.join(f'{k}*e + {k * k}' for k in range(15))})", "bends downward at e = -27$"),
        ("Max(-e**2, e - 5)", "curves downward beside e = about -2.79129"),
        ("Piecewise((e, e > 1), (0, True))", "jumps"),
        ("Piecewise((5, e == 1), (e**2, True))", "jumps"),
        ("Piecewise((-5, e**2 <= 0), (e**2, True))", "jumps"),
        ("Piecewise((e, e > 0))", "undefined"),
    ],
)
@pytest.mark.parametrize("radius", ["45%", 0])
def test_a_plan_refuses_a_loss_that_is_not_convex(loss, message, radius):
    with pytest.raises(mm.InputError, match=message):
        mm.plan(EXAMPLE, radius=radius, loss=loss)


@pytest.mark.parametrize("count", [15, 40])
def test_a_plan_with_many_lines_is_the_optimum_of_its_linear_program(count, tmp_path):
    lines = [(F(k - count // 2, 4), -25 * (k - count // 2) ** 2) for k in range(count)]
    loss = f"Max({', '.join(f'{slope}*e + {constant}' for slope, constant in lines)})"
    plan = mm.plan(EXAMPLE, radius=[2700, 1800], loss=loss, certificate=tmp_path / "plan.json", time_limit=30)
    assert mm.verify(EXAMPLE, tmp_path / "plan.json").valid
    # The same plan as one LP, in which t1 and t2 lie above every line at both ends of their interval.
    model = mm.read(EXAMPLE)
    x = sympy.symbols(f"x:{len(model.columns)}")
    text = ["Minimize", " + ".join(f"{c.cost} {v}" for c, v in zip(model.columns, x)) + " + t0 + t1", "Subject To"]
    for i, (row, radius) in enumerate(zip(model.rows, [2700, 1800])):
        left = " + ".join(f"{c.values[c.rows.index(i)]} {v}" for c, v in zip(model.columns, x))
        text += [f"{left} - d{i} <= {row.rhs}", f"d{i} <= {radius}", f"d{i} >= {-radius}"]
        text += [f"4 t{i} + {-4 * m} d{i} >= {4 * (m * end + c)}" for m, c in lines for end in (radius, -radius)]
    text += ["Bounds", "d0 free", "d1 free", "t0 free", "t1 free", "End"]
    (tmp_path / "whole.lp").write_text("\n".join(text).replace("+ -", "- "))
    assert plan.objective == mm.solve(tmp_path / "whole.lp").objective
