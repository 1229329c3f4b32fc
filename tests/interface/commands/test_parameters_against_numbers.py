"""Each command on a model in parameters, held against plain solves of the model with numbers put in."""

import json
import math
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import assume, given

import minimaxlp as mm
from parametrised import VALUES, families

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")

STEP = F(1, 10**6)
GRID = [F(k, 2) for k in range(-2, 3)]


def value(model):
    return getattr(mm.solve(model), "objective", model.sign * math.inf)


def is_feasible(model, x):
    held = tuple(c._replace(lower=x[c.name], upper=x[c.name]) for c in model.columns)
    is_within = all(c.lower <= x[c.name] <= c.upper for c in model.columns)
    return is_within and mm.solve(mm.Model(model.rows, held)).status == "optimal"


def cost(model, x):
    return model.constant + sum(column.cost * x[column.name] for column in model.columns)


def is_optimal(model, x):
    return is_feasible(model, x) and cost(model, x) == value(model)


def around(family, names, steps=(-1, 1)):
    for shifts in product(steps, repeat=len(names)):
        yield family.at(**{name: VALUES[name] + shift for name, shift in zip(names, shifts)})


def named(*fields):
    return {name: values[name] for values in fields for name in values if name in VALUES}


@given(families(in_matrix=True))
def test_other_values_give_the_model_of_those_numbers(family):
    assert family.model == family.at()
    assert family.model.subs(p=5, w=0) == family.at(p=F(5), w=F(0))


@given(families())
def test_extremes(family):
    found = mm.extremes(family.model, radius="p=1,q=1,g=1")
    sign = family.model.sign
    for end in ("best", "worst"):
        there = family.at(**named(found[f"{end}_b"], found[f"{end}_c"]))
        assert value(there) == found[end]
        assert [found[f"{end}_b"][row.name] for row in there.rows] == [row.rhs for row in there.rows]
        assert [found[f"{end}_c"][column.name] for column in there.columns] == [c.cost for c in there.columns]
    assert found.best_x is None or tuple(found.best_x) == family.model.column_names
    for model in around(family, "pqg", (-1, 0, 1)):
        assert sign * found.best <= sign * value(model) <= sign * found.worst
    assert found.to_text() and found.to_latex()


@given(families())
def test_stability(family):
    assume(math.isfinite(value(family.model)))
    found, sign = mm.stability(family.model, radius="p=1,q=1"), family.model.sign
    corners = [sign * value(model) for model in around(family, "pq")]
    assert sign * found.worst == max(corners)
    assert found.best == value(family.at(**named(found.best_b))) and sign * found.best <= min(corners)
    assert found.degenerate == mm.solve(family.at()).degenerate
    assert not found.b_stable or sum(corners) == 4 * sign * value(family.model)
    assert found.to_text()


@given(families(in_matrix=True))
def test_prices_ranges_and_swings(family):
    assume(math.isfinite(value(family.model)))
    found = mm.sensitivity(family.model, radius="p=1,g=2,w=1/2")
    for name, own in found.parameters.items():
        for side, price in ((-1, own.price_down), (1, own.price_up)):
            slope = (value(family.at(**{name: own.value + side * STEP})) - found.objective) / (side * STEP)
            if price is None:
                assert name == "w" and found.degenerate
            elif own.range is None:
                assert float(price) == pytest.approx(float(slope), abs=1e-2)
            else:
                assert price == (slope if math.isfinite(slope) else "infeasible")
        for end, objective in zip(own.range or (), own.objective_at or ()):
            assert not math.isfinite(end) or value(family.at(**{name: end})) == objective
    for name, radius in (("p", 1), ("g", 2), ("w", F(1, 2))):
        assert found.swings[name] == tuple(value(model) for model in around(family, name, (-radius, radius)))
    assert found.to_text()


@given(families())
def test_parametric(family):
    assume(math.isfinite(value(family.model)))
    for name in "pg":
        found = mm.parametric(family.model, row=name)
        for point in (VALUES[name] + 3 * shift for shift in GRID):
            on_line = [piece.at(point) for piece in found.pieces if piece.from_ <= point <= piece.to]
            assert set(on_line or [family.model.sign * math.inf]) == {value(family.at(**{name: point}))}
    line = mm.parametric(family.model, direction="p=1,q=-2")
    for piece in (piece for piece in line.pieces if piece.from_ <= 1 <= piece.to):
        assert piece.at(1) == value(family.at(p=F(3), q=F(-2)))


@given(families())
def test_the_value_is_linear_within_the_tolerance(family):
    assume(math.isfinite(value(family.model)))
    for of, names in (("rhs", "pq"), ("cost", "g")):
        found = mm.tolerance(family.model, of=of, scale=dict.fromkeys(names, 1))
        size = min(found.tolerance, 10)
        corners = [value(model) for model in around(family, names, (-size, size))]
        assert sum(corners) == len(corners) * value(family.model)
        assert size or mm.solve(family.at()).degenerate


@given(families())
def test_fuzzy(family):
    assume(math.isfinite(value(family.model)))
    found = mm.fuzzy(family.model, radius="p=1,q=1", levels="0,1/2,1")
    for level in found.levels:
        assert level.objective == mm.extremes(family.model, radius=dict.fromkeys("pq", 1 - level.h)).best
        assert tuple(level.x) == family.model.column_names
    assert found.to_text()


@pytest.mark.thorough
@given(families())
def test_optimality(family):
    elsewhere = mm.solve(family.at(p=F(5, 2), q=F(-1, 2), g=F(4)))
    assume(elsewhere.status == "optimal")
    assert mm.optimality(family.model, radius="p=1,q=1,g=1", point=elsewhere.x).possibly_optimal
    found = mm.optimality(family.model, radius="p=1,q=1", point=elsewhere.x)
    verdicts = [is_optimal(model, elsewhere.x) for model in around(family, "pq", GRID)]
    if found.possibly_optimal:
        assert is_optimal(family.at(**named(found.optimal_b)), elsewhere.x)
    else:
        assert found.possibly_optimal is False and not any(verdicts)
    if found.necessarily_optimal:
        assert all(verdicts)
    else:
        assert not is_optimal(family.at(**named(found.counter_b)), elsewhere.x)
    assert tuple(found.hull) == family.model.column_names and found.to_text()


def is_verified(family, result):
    return mm.verify(family.model, json.loads(json.dumps(result.certificate))).valid


@given(families())
def test_a_plan_with_a_penalty(family):
    found = mm.plan(family.model, radius="p=1,g=1", if_lower=1, if_higher=3)
    assert is_verified(family, found) and found.to_text()
    sign = family.model.sign

    def total(p, x):
        worst_cost = max(sign * cost(family.at(p=p, g=g), x) for g in (F(2), F(4)))
        return worst_cost + max(p - 1, 3 * (3 - p))

    rivals = [(2 + shift, mm.solve(family.at(p=2 + shift, g=g))) for shift in GRID for g in (F(2), F(4))]
    rivals = [total(p, solution.x) for p, solution in rivals if solution.status == "optimal"]
    if found.status == "infeasible":
        assert not rivals and set(found.conflict) <= set(family.model.row_names)
        return
    there = family.at(p=found.b_star["p"])
    assert is_feasible(there, found.x) and [found.b_star[row.name] for row in there.rows] == [r.rhs for r in there.rows]
    assert sign * found.objective == total(found.b_star["p"], found.x) <= min(rivals, default=math.inf)
    assert found.nominal_cost == cost(family.at(), found.x)


def stacked(models):
    """One model with the rows of all."""
    rows = tuple(row._replace(name=f"{row.name}_{k}") for k, model in enumerate(models) for row in model.rows)
    columns = []
    for copies in zip(*(model.columns for model in models)):
        entries = [(k * len(models[0].rows) + i, a) for k, c in enumerate(copies) for i, a in zip(c.rows, c.values)]
        columns.append(copies[0]._replace(rows=tuple(i for i, _ in entries), values=tuple(a for _, a in entries)))
    return mm.Model(rows, tuple(columns), models[0].maximize, models[0].constant)


@given(families(in_matrix=True, relations=("<=", ">=", "range")))
def test_a_plan_that_holds_for_a_parameter_in_the_matrix(family):
    assume(any(of_w for *_, entries in family.columns for _, of_w in entries))
    found = mm.plan(family.model, radius="w=1")
    assert getattr(found, "objective", family.model.sign * math.inf) == value(stacked(list(around(family, "w"))))
    assert is_verified(family, found) and found.to_text()
    if found.status == "optimal":
        for row, worst in found.worst_matrix.items():
            there = family.at(w=worst["w"])
            i = there.row_index(row)
            coefficients = {c.name: dict(zip(c.rows, c.values)).get(i, 0) for c in there.columns}
            assert found.activity[row] == sum(a * found.x[name] for name, a in coefficients.items())
    else:
        assert {limit.row.partition("(")[0] for limit in found.conflict_limits} <= {*family.model.row_names, "upper"}


@given(families())
def test_regret(family):
    assume(math.isfinite(value(family.model)))
    found, sign = mm.regret(family.model, cost_radius="g=2"), family.model.sign

    def regret(x):
        return max(sign * (cost(model, x) - value(model)) for model in around(family, "g", (-2, 2)))

    assert found.regret == regret(found.x) <= regret(found.nominal_x) == found.nominal_regret
    assert is_verified(family, found) and found.to_text()


@given(families())
def test_regions(family):
    found = mm.regions(family.model, parameter="p=1..3", radius="q=1", cost_radius="g=1")
    assert is_verified(family, found) and found.to_text()
    for shifts in ((0, 0, 0), (-1, 1, F(1, 2)), (F(1, 3), -1, -1)):
        point = {name: VALUES[name] + shift for name, shift in zip("pqg", shifts)}
        answer, there = found.at(**point), family.at(**point)
        assert answer.objective == value(there)
        assert answer.x is None or is_optimal(there, answer.x)


@given(families())
def test_the_map_of_a_plan(family):
    penalty = {"if_lower": 1, "if_higher": 3}
    found = mm.regions(family.model, parameter={"t": (0, 1), "g": (2, 4)}, radius="p=t", **penalty)
    assert is_verified(family, found) and found.to_text()
    plan = mm.plan(family.model.subs(g=4), radius="p=1/2", **penalty)
    answer = found.at(t="1/2", g=4)
    assert answer.objective == getattr(plan, "objective", family.model.sign * math.inf)
    if answer.x is not None:
        there = family.at(p=answer.b_star["p"])
        assert is_feasible(there, answer.x)
        assert list(answer.b_star.values()) == [*(row.rhs for row in there.rows), answer.b_star["p"]]
        assert list(found.kernel("b_star", "exact")(t=F(1, 2), g=4)) == list(answer.b_star.values())
