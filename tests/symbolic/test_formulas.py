"""A basis's formulas, held against solving again."""

from fractions import Fraction as F

import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from support import models, rhs_of, small, value_at, with_costs


def at(expression, values):
    value = expression.subs(values)
    return F(value.p, value.q) if value.is_Rational else float(value)


def test_example_1_in_symbols(example):
    formulas = mm.formulas(example)
    (b1, b2), (c1, _, _, c4) = formulas.b.values(), formulas.c.values()
    assert formulas.prices == {"A": (40 * c1 - c4) / 150, "B": (4 * c4 - 10 * c1) / 150}
    assert set(formulas.tolerance.args) == {
        (4 * b1 - b2) / (4 * abs(b1) + abs(b2)),
        (4 * b2 - b1) / (abs(b1) + 4 * abs(b2)),
    }
    assert (at(formulas.tolerance, formulas.values), at(formulas.cost_tolerance, formulas.values)) == (
        F(5, 11),
        F(5, 59),
    )


@given(models(solvable=True), st.data())
def test_formulas_give_the_exact_results_wherever_they_hold(model, data):
    formulas, solution = mm.formulas(model), mm.solve(model)
    assert {name: at(price, formulas.values) for name, price in formulas.prices.items()} == solution.prices
    assert (
        at(formulas.tolerance, formulas.values)
        == mm.tolerance(model).tolerance
        == formulas.kernel("tolerance", "exact")()
    )
    assert at(formulas.cost_tolerance, formulas.values) == mm.tolerance(model, of="cost").tolerance
    rhs, costs = (
        [b + data.draw(small) / 9 for b in rhs_of(model)],
        [c.cost + data.draw(small) / 9 for c in model.columns],
    )
    values = dict(zip(formulas.values, map(sympy.Rational, rhs + costs)))
    if all(condition.subs(values) for condition in formulas.conditions):
        objective = sum(cost * at(x, values) for cost, x in zip(costs, formulas.x.values())) + model.constant
        assert objective == value_at(with_costs(model, costs), rhs)
