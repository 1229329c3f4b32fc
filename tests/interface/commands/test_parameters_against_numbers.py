"""Each command on a model in parameters, held against plain solves of the model with numbers put in."""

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
