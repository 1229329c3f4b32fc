"""The cases of a model in symbols, against exact solves at random and at boundary values."""

import math
import pickle
from dataclasses import replace
from fractions import Fraction as F
from itertools import permutations, product

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from policy_checks import at, holding, number, with_borders
from support import CASES, EXAMPLE, degenerate_model, models, run, small

A, B, P = sympy.symbols("a b p", real=True)


def check_at(found, point, model):
    truth, inside = mm.solve(model), holding(found.cases, point)
    assert {case.status for case in holding(found.outside, point)} == {truth.status} - {"optimal"}
    assert bool(inside) == (truth.status == "optimal")
    assert sum(all(c.strict.xreplace(point) and not c.is_Equality for c in case.conditions) for case in inside) <= 1
    for case in inside:
        x, prices = ({name: str(v.xreplace(point)) for name, v in part.items()} for part in (case.x, case.prices))
        certificate = truth.certificate | {"objective": str(case.objective.xreplace(point)), "x": x, "prices": prices}
        assert mm.verify(model, certificate)


@settings(max_examples=8)
@given(models())
def test_the_cases_hold_the_exact_solution_on_a_grid_through_their_borders(model):
    assume(model.rows)
    row, column = model.rows[0].name, model.columns[0]
    found = mm.formulas(model, coefficient={(row, column.name): "a"}, cost={column.name: "p"}, rhs={row: "a - 1"})
    assert found.complete and found.to_latex()
    for a, p in product((-2, 0, 1, F(5, 2)), (-1, 0, 2)):
        entries = {i: v for i, v in sorted((dict(zip(column.rows, column.values)) | {0: F(a)}).items()) if v}
        moved = column._replace(cost=F(p), rows=tuple(entries), values=tuple(entries.values()))
        there = replace(model, columns=(moved, *model.columns[1:])).with_rhs(
            [F(a - 1), *(r.rhs for r in model.rows[1:])]
        )
        check_at(found, {A: sympy.S(a), P: sympy.S(p)}, there)


def test_a_model_of_symbols_and_its_numbers():
    model = mm.Model.from_arrays([P, 2], [[A, 1], [B, 1 / A]], [4, 6], maximize=True)
    found = mm.formulas(model, assume="b >= 0")
    assert sympy.Ne(A, 0) in found.assumptions and all(case.possible for case in found.cases)
    kernel, x = found.kernel(backend="numpy"), found.kernel("x", "exact")
    for a, b, p in product((-1, F(1, 2), 1, 2), (0, 1, 2), (-1, 2, 4)):
        numbers = model.subs(a=a, b=b).subs({P: p})
        check_at(found, {A: sympy.S(a), B: sympy.S(b), P: sympy.S(p)}, numbers)
        truth = getattr(mm.solve(numbers), "objective", math.nan)
        assert kernel(a=float(a), b=b, p=p) == pytest.approx(float(truth), nan_ok=True)
        assert truth != truth or x(a=a, b=b, p=p) @ [p, 2] == truth
    assert "a\\,x_{1}" in model._repr_latex_() and str(pickle.loads(pickle.dumps(found))) == str(found)
    with pytest.raises(mm.InputError, match=r"has the symbols 'a', 'b'.* only formulas"):
        mm.solve(model)


def test_a_model_past_the_limit_is_refused():
    large = mm.Model.from_arrays(np.ones(500), np.ones((10, 500)), np.ones(10))
    with pytest.raises(mm.InputError, match="limit is 500 rows and columns"):
        mm.formulas(large, cost={"x1": "p"})


@pytest.mark.parametrize("seed", [0, 1])
def test_a_degenerate_model_with_millions_of_bases(seed):
    model = degenerate_model(seed, 8, 10)
    row, column = model.rows[0], model.columns[0]
    found = mm.formulas(model, rhs={row.name: "a"}, cost={column.name: "p"})
    assert found.complete
    for point in with_borders(found, [at(a=row.rhs, p=column.cost)]):
        there = model.with_rhs([number(A, point), *(r.rhs for r in model.rows[1:])])
        check_at(found, point, there.with_costs([number(P, point), *(c.cost for c in model.columns[1:])]))


def test_a_case_at_an_irrational_value_is_found():
    found = mm.formulas(mm.Model.from_arrays([1], A_eq=[[A**2 - 2]], b_eq=[1], bounds=(None, None)))
    assert found.complete and {case.x["x1"].cancel() for case in found.cases} == {1 / (A**2 - 2)}
    assert [(case.status, case.conditions) for case in found.outside] == [("infeasible", (sympy.Eq(A**2, 2),))]


def test_bases_with_one_solution_are_one_case_with_prices_in_pieces():
    # At the corner (1, 1) three rows meet, and which two of them have prices depends on p.
    for rows in permutations([([1, 0], 1), ([0, 1], 1), ([1, 1], 2)]):
        shop = mm.Model.from_arrays([P, 1], *zip(*rows), maximize=True)
        found = mm.formulas(shop, assume="p > 0")
        assert [(case.conditions, dict(case.x)) for case in found.cases] == [((), {"x1": 1, "x2": 1})]
        for p in (F(1, 2), 1, 3):
            check_at(found, at(p=p), shop.subs(p=p))
        assert found.kernel("prices", "numpy")(p=3.0) @ [row.rhs for row in shop.rows] == 4


@settings(max_examples=6)
@given(models(), st.lists(small, min_size=3, max_size=3))
def test_the_cases_of_a_quadratic_objective_meet_the_kkt_conditions(model, rates):
    assume(model.rows)
    x = [sympy.Symbol(name, real=True) for name in model.column_names]
    square = sum(rate * name for rate, name in zip(rates, x)) ** 2 + B * x[-1] ** 2
    objective = model.sign * square + P * x[0] + sum(c.cost * name for c, name in zip(model.columns[1:], x[1:]))
    found = mm.formulas(model, objective=objective, rhs={"r0": "a"}, assume="b >= 0")
    assert found.complete and found.to_latex()
    for point in with_borders(found, [at(a=1, b=0, p=-2), at(a="-7/3", b=2, p=1)]):
        there = model.with_rhs([number(A, point), *(row.rhs for row in model.rows[1:])])
        is_feasible = mm.solve(there.with_costs([F(0)] * len(x))).status == "optimal"
        assert is_feasible == ("infeasible" not in {case.status for case in holding(found.outside, point)})
        assert bool(holding(found.cases, point)) != bool(holding(found.outside, point))
        for case in holding(found.cases, point):
            # A point is optimal for a convex objective exactly when it is optimal for the gradient there.
            full = point | {name: case.x[name.name].xreplace(point) for name in x}
            linear = there.with_costs([number(objective.diff(name), full) for name in x])
            evidence = {
                "x": {name.name: str(full[name]) for name in x},
                "prices": {name: str(price.xreplace(point)) for name, price in case.prices.items()},
            }
            assert mm.verify(linear, mm.solve(linear).certificate | evidence)
            assert number(case.objective, point) == number(objective, full)


def test_the_limits_return_the_cases_found_as_incomplete():
    given = {"parameter": "capacity,fine", "assume": ["capacity > 0", "fine > 0"], "statics": True}
    with pytest.warns(mm.InputWarning, match="stopped at 3"):
        found = mm.formulas(CASES / "periods.lp", **given, max_cases=3)
    assert not found.complete and 1 <= len(found.cases) <= 3 and "incomplete" in found.to_text()
    assert found.statics["objective"] == {"capacity": "undecided", "fine": "undecided"}
    assert mm.formulas(EXAMPLE, rhs="A=K", assume="K > 0", max_cases=4).complete


def test_the_time_limit_returns_the_cases_found(monkeypatch):
    from minimaxlp.symbolic.models import cases

    def report(stage, done):
        if done == 2:
            raise mm.TimeLimitError("late")

    monkeypatch.setattr(cases, "report", report)
    answer = run("formulas", EXAMPLE, "--rhs", "A=K", "--assume", "K > 0", "--time-limit", 60)
    assert answer.status == 3 and "the time ran out" in answer.err and "Case 2. If" in answer.out
