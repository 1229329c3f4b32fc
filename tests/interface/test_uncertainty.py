"""Bounds, budgets, parameter sets, fuzzy shapes, conflicts, repairs and near optima, each against brute force."""

import copy
import math
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.model import Column, Row
from support import CASES, SHARED, models

CAPPED = CASES / "capped.lp"
pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def with_rows(model, rows):
    """Each is ``(coefficients, lower, upper)``."""
    added = [Row(f"more{k}", low if up is None else up, low, up) for k, (_, low, up) in enumerate(rows)]
    columns = []
    for j, column in enumerate(model.columns):
        more = {len(model.rows) + k: F(row[0][j]) for k, row in enumerate(rows) if row[0][j]}
        columns.append(column._replace(rows=(*column.rows, *more), values=(*column.values, *more.values())))
    return replace(model, rows=(*model.rows, *added), columns=tuple(columns))


def with_bound(model, j, **bound):
    return replace(model, columns=tuple(c._replace(**bound) if k == j else c for k, c in enumerate(model.columns)))


def value(model):
    found = mm.solve(model)
    return (
        found.objective
        if found.status == "optimal"
        else model.sign * math.inf * (1 if found.status == "infeasible" else -1)
    )


def dense(model, i):
    return [dict(zip(c.rows, c.values)).get(i, F(0)) for c in model.columns]


@settings(max_examples=40)
@given(models(solvable=True), st.integers(-3, 3))
def test_a_bound_moves_as_a_row_would(model, step):
    j = next((j for j, column in enumerate(model.columns) if column.upper is not None), None)
    assume(j is not None)
    column, name = model.columns[j], f"upper({model.columns[j].name})"
    limit = column.upper + step
    truth = value(with_bound(model, j, upper=limit, lower=limit if column.lower == column.upper else column.lower))
    pieces = [piece for piece in mm.parametric(model, row=name).pieces if piece.from_ <= limit <= piece.to]
    assert (pieces[0].at(limit) if pieces else model.sign * math.inf) == truth
    mapped = mm.regions(model, parameter={"t": (limit - 1, limit + 1)}, rhs={name: "t"})
    assert mapped.at(t=limit).objective == truth and mm.verify(model, mapped.certificate)


def test_every_command_takes_a_bound(tmp_path):
    assert mm.sensitivity(CAPPED, rows="upper(x1)").rows["upper(x1)"].price == 2
    assert list(mm.tolerance(CAPPED, scale="upper(x1)=1").box)[-1] == "upper(x1)"
    assert mm.extremes(CAPPED, radius="upper(*)=50%").worst == 93
    assert mm.optimality(CAPPED, radius="upper(x1)=1").hull["x1"][0] == 3
    assert mm.fuzzy(CAPPED, uncertainty={"upper(x1)": (2, 6)}).levels[0].objective == F(504, 5)
    assert "upper(x1)" in mm.derive(CAPPED, radius="upper(x1)=1", penalty="l1", weights=1).to_text()
    plan = mm.plan(CAPPED, radius="upper(*)=50%,*=1", penalty="l1", weights="1/2")
    assert plan.problem.box.radii == [1, 1, 1, 2, 3, F(5, 2)] and mm.verify(CAPPED, plan.certificate)
    (tmp_path / "weeks.csv").write_text("upper(x1),r1,UPPER(x4)\n2,30,100\n0,30,100\n")
    assert mm.sweep(CAPPED, tmp_path / "weeks.csv").objective == pytest.approx([96, 84])
    assert mm.sweep(CAPPED, {"upper(x1)": np.array([2, 0])}).objective == pytest.approx([96, 84])


def test_a_plain_radius_leaves_the_bounds_and_a_real_row_wins():
    assert list(mm.plan(CAPPED, radius="10%", penalty="l1", weights=1).b_star) == ["r1", "r2", "r3"]
    named = mm.Model.from_arrays([1], [[2]], [4], bounds=(0, 9), maximize=True, row_names=["upper(x1)"])
    assert mm.stability(named, radius="upper(x1)=2").best == 3
    with pytest.raises(mm.InputError, match="'x4' has no upper bound"):
        mm.stability(CAPPED, radius="upper(x4)=1")


def test_a_certificate_cannot_make_up_a_bound():
    forged = mm.solve(with_rows(mm.read(CAPPED), [([0, 0, 0, 1], None, F(0))])).certificate
    forged["prices"]["upper(x4)"] = forged["prices"].pop("more0")
    del forged["model_sha256"]
    assert "no bound of the model" in mm.verify(CAPPED, forged | {"bounds": ["upper(x4)"]}).reason


def errors_within(count, budget):
    """The vertices of the budget's set of errors, and more."""
    whole, part = divmod(count if budget is None else budget, 1)
    points = product(*[sorted({-1, -part, 0, part, 1})] * count)
    return [u for u in points if sum(map(abs, u)) == min(whole + part, count)]


@settings(max_examples=60)
@given(models(solvable=True), st.sampled_from([None, 0, 1, F(3, 2), 5]))
def test_a_robust_plan_is_the_optimum_over_every_worst_case(model, budget):
    size, rows = len(model.columns), []
    for i, row in enumerate(model.rows):
        if row.lower != row.upper:
            centre = dense(model, i)
            rows += [
                ([a + abs(a) * u / 4 for a, u in zip(centre, us)] + [0], row.lower, row.upper)
                for us in errors_within(size, budget)
            ]
    rows += [
        ([model.sign * c.cost + u / F(2) for c, u in zip(model.columns, us)] + [-1], None, F(0))
        for us in errors_within(size, budget)
    ]
    columns = (*(c._replace(cost=F(0)) for c in model.columns), Column("worst", F(model.sign), None, None, (), ()))
    truth = mm.solve(with_rows(replace(model, columns=columns), rows))
    plan = mm.plan(model, matrix_radius="25%", cost_radius="1/2", budget=budget)
    assume(all(plan.problem.box.cost_radii) if plan.status == "optimal" else True)
    assert plan.status == truth.status and mm.verify(model, plan.certificate) and plan.to_text()
    if plan.status == "optimal":
        assert plan.objective == truth.objective == sum(plan.worst_c[n] * v for n, v in plan.x.items()) + model.constant
        assert min(plan.slack.values(), default=0) >= 0


def test_the_price_of_robustness_is_one_curve():
    curve = mm.regions(CAPPED, cost_radius="40%", parameter="G=0..inf", budget="G")
    for budget in (0, F(1, 2), 2, F(7, 2), 100):
        assert curve.at(G=budget).objective == mm.plan(CAPPED, cost_radius="40%", budget=budget).objective
    assert mm.verify(CAPPED, curve.certificate) and "at most G of the costs" in curve.to_text()


def test_an_equation_is_not_protected_in_silence():
    with pytest.warns(mm.InputWarning, match="no x meets an equation for every matrix"):
        mm.plan(CASES / "mixed2.lp", matrix_radius="1%")


ENDS = st.sampled_from([(-2, 3), (0, math.inf), (-math.inf, 1), (-math.inf, math.inf)])


@settings(max_examples=80)
@given(models(solvable=True), ENDS, ENDS, st.sampled_from([None, "u + 2*v <= 3", "u >= v"]), st.booleans())
@pytest.mark.thorough
def test_a_map_without_ends_is_right_far_out(model, first, second, where, moves_a_cost):
    assume(model.rows)
    row, column = model.rows[0], model.columns[0]
    moving = (
        {"cost": {column.name: "v"}, "rhs": {row.name: "u"}}
        if moves_a_cost
        else {"rhs": {model.rows[-1].name: "v", row.name: "u"}}
    )
    found = mm.regions(model, parameter={"u": first, "v": second}, where=where, **moving)
    assert found.complete and mm.verify(model, found.certificate) and found.to_text()
    kernel = found.kernel("objective", "numpy")
    for u, v in product((-(10**7), -1, 0, 1, 10**6), repeat=2):
        if first[0] <= u <= first[1] and second[0] <= v <= second[1] and (where is None or eval(where)):
            at = {row.name: u} if moves_a_cost else {model.rows[-1].name: v, row.name: u}
            there = model.with_rhs([F(at.get(r.name, r.rhs)) for r in model.rows])
            truth = value(with_bound(there, 0, cost=F(v)) if moves_a_cost else there)
            assert found.at(u=u, v=v).objective == truth
            assert kernel(u=u, v=v) == pytest.approx(
                float(truth) if abs(truth) < math.inf else math.nan, nan_ok=True, abs=1e-3
            )
    if len(found.regions) > 1:
        forged = copy.deepcopy(found.certificate)
        forged["regions"].pop()
        assert not mm.verify(model, forged)


@settings(max_examples=40)
@given(models(solvable=True), st.sampled_from([0, F(1, 3), 1]))
def test_a_trapezoid_has_the_best_value_of_its_level_set(model, h):
    assume(model.rows)
    shapes = {
        row.name: {"lower": row.rhs - 3, "peak_lower": row.rhs - 1, "peak_upper": row.rhs, "upper": row.rhs + 1}
        for row in model.rows
    }
    level_set = {row.name: (row.rhs - 3 + 2 * h, row.rhs + 1 - h) for row in model.rows}
    found = mm.fuzzy(model, uncertainty=shapes, levels=[h], goal="auto")
    assert found.levels[0].objective == mm.extremes(model, uncertainty=level_set).best
    goal = found.goal
    assert goal.h == 1 or goal.objective == goal.poor + goal.h * (goal.good - goal.poor)


def test_a_peak_that_moves_is_told_and_a_goal_can_be_out_of_reach():
    with pytest.warns(mm.InputWarning, match="at 6.5 and not at the model's own 4"):
        assert mm.fuzzy(CASES / "soft.lp", uncertainty={"r1": (4, 9)}, goal="100,200").goal is None
    with pytest.raises(mm.InputError, match="must rise in the order lower, peak, upper"):
        mm.fuzzy(CASES / "soft.lp", uncertainty={"r1": {"lower": 4, "peak": 3, "upper": 9}})


def only(model, members):
    rows = tuple(row if row.name in members else row._replace(lower=None, upper=None) for row in model.rows)
    columns = (
        c._replace(cost=F(0), **{side: None for side in ("lower", "upper") if f"{side}({c.name})" not in members})
        for c in model.columns
    )
    return replace(model, rows=rows, columns=tuple(columns))


def check_irreducible(model, found):
    members = {*found.conflict, *found.conflict_bounds}
    assert mm.verify(model, found.certificate) and mm.solve(only(model, members)).status == "infeasible"
    assert all(mm.solve(only(model, members - {member})).status == "optimal" for member in members)


@settings(max_examples=150)
@given(models(most=4))
def test_a_conflict_is_irreducible_and_a_repair_is_least(model):
    found = mm.solve(
        model,
        repair=True,
        weights={"lower(*)": 2, "upper(*)": 2}
        if all(c.lower is not None and c.upper is not None for c in model.columns)
        else None,
    )
    if found.status != "infeasible":
        return
    check_irreducible(model, found)
    repair = found.repair
    rows = [
        row._replace(**{side: getattr(row, side) + change})
        if (change := repair.changes.get(row.name)) and (side := "upper" if change > 0 else "lower")
        else row
        for row in repair.model.rows
    ]
    assert value(replace(repair.model, rows=tuple(rows))) == repair.objective or abs(repair.objective) == math.inf
    weights = repair.evidence["weights"]
    assert repair.total == sum(weights[name] * abs(change) for name, change in repair.changes.items())
    assert found.to_text() and found.to_latex()


def test_a_repair_is_no_dearer_than_mending_any_one_or_two_limits():
    model = mm.read(CASES / "overbooked.lp")
    least = mm.solve(model, repair=True).repair
    names = least.model.row_names
    for free in (*combinations(names, 1), *combinations(names, 2)):
        held = mm.solve(model, repair=True, weights={name: 1 if name in free else "inf" for name in names}).repair
        assert held is None or (held.total >= least.total and set(held.changes) <= set(free))
    forged = mm.solve(model, repair=True).certificate
    forged["repair"]["least"]["objective"] = "4"
    assert not mm.verify(model, forged)


@pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
@pytest.mark.parametrize("name", ["itest6", "woodinfe", "bgdbg1"])
def test_real_conflicts_are_irreducible(name):
    model = mm.read(SHARED / "infeasible" / f"{name}.mps.gz")
    check_irreducible(model, mm.solve(model, repair=True))


@settings(max_examples=80)
@given(models(solvable=True), st.sampled_from([0, F(1, 2), 3]))
def test_nearly_optimal_ranges_are_those_of_one_more_row(model, allowance):
    solved = mm.solve(model)
    capped = with_rows(
        model,
        [
            (
                [model.sign * c.cost for c in model.columns],
                None,
                model.sign * (solved.objective - model.constant) + allowance,
            )
        ],
    )
    hull = mm.optimality(model, within=allowance).hull
    for j, name in enumerate(model.column_names):
        alone = replace(capped.with_costs([F(k == j) for k in range(len(model.columns))]), constant=F(0))
        assert hull[name] == tuple(value(replace(alone, maximize=sense)) for sense in (False, True))
    assert allowance or solved.unique == all(low == high for low, high in hull.values())
