"""The hull of the optimal solutions against all patterns of prices."""

import math
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from interval_support import costs_of, counting, dense_packing, radii_for
from minimaxlp.lp.intervals.hull import Hull
from support import models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def test_a_larger_hull_is_searched_only_on_request(monkeypatch):
    monkeypatch.setattr("minimaxlp.commands.optimality.answer._SEARCHED_VARIABLES", 9)
    model, faces = dense_packing(5), counting(monkeypatch, Hull, "_conflict")
    impossible = model.with_rhs([-1] * 5)
    assert mm.optimality(impossible, cost_radius="5%").hull is None
    outer = mm.optimality(model, cost_radius="5%")
    assert not outer.exact and not faces and "outer bounds" in outer.to_text()
    found = mm.optimality(model, cost_radius="5%", search_limit=12)
    assert found.exact and faces
    assert all(outer.hull[name][0] <= low and high <= outer.hull[name][1] for name, (low, high) in found.hull.items())


def test_a_stable_basis_gives_the_hull_with_no_search(monkeypatch):
    model, box = dense_packing(5), {"radius": "0.01%", "cost_radius": "0.01%"}
    faces, ends = counting(monkeypatch, Hull, "_end"), mm.optimality(model, **box)
    assert ends.exact and not faces
    monkeypatch.setattr(Hull, "_follow_basis", lambda *_: None)
    searched = mm.optimality(model, search_limit=12, **box)
    assert searched.exact and faces and searched.hull == ends.hull


def hull_by_patterns(model, radii, cost_radii):
    """Every choice of which limits have a price: one LP for the prices, and one for each end."""
    items, height, width = [*model.rows, *model.columns], len(model.rows), len(model.columns)
    matrix = [[dict(zip(c.rows, c.values)).get(i, 0) for c in model.columns] for i in range(height)]
    ends = []
    for sides in product(*([0, *[1] * (item.lower is not None), *[-1] * (item.upper is not None)] for item in items)):
        signs = [(0 if side >= 0 else None, 0 if side <= 0 else None) for side in sides]
        rows = [
            [*(line[j] for line in matrix), *(k == j for k in range(width)), *(k == j for k in range(width))]
            for j in range(width)
        ]
        bounds = [*signs, *((-radius, radius) for radius in cost_radii)]
        dual = mm.Model.from_arrays(
            [0] * len(bounds), A_eq=rows, b_eq=[model.sign * c for c in costs_of(model)], bounds=bounds
        )
        if mm.solve(dual).status != "optimal":
            continue
        limits = [
            (item.upper if side < 0 else item.lower, item.lower if side > 0 else item.upper)
            for item, side in zip(items, sides)
        ]
        rows = [
            [*(-(k == i) for k in range(height)), *line, *(k == i for k in range(height))]
            for i, line in enumerate(matrix)
        ]
        bounds = [*limits, *((-radius, radius) for radius in radii)]
        for j, sign in product(range(width), (1, -1)):
            costs = [sign * (k == height + j) for k in range(len(bounds))]
            answer = mm.solve(mm.Model.from_arrays(costs, A_eq=rows, b_eq=[0] * height, bounds=bounds))
            if answer.status == "infeasible":
                break
            ends.append((j, sign * getattr(answer, "objective", -math.inf)))
    by_column = [[value for k, value in ends if k == j] for j in range(width)]
    return {name: (min(own), max(own)) for name, own in zip(model.column_names, by_column)} if ends else None


@pytest.mark.thorough
@settings(max_examples=50)
@given(models(solvable=True, most=2) | models(most=2), st.data())
def test_the_hull_is_that_of_all_patterns_of_prices(model, data):
    assume(model.rows and all(c.lower is None or c.upper is None or c.lower <= c.upper for c in model.columns))
    radii, cost_radii = radii_for(data, model.rows), radii_for(data, model.columns)
    found = mm.optimality(model, radius=radii, cost_radius=cost_radii)
    assert found.exact and found.hull == hull_by_patterns(model, radii, cost_radii)
    outer = mm.optimality(model, radius=radii, cost_radius=cost_radii, search_limit=0).hull
    assert all(outer[name][0] <= low and high <= outer[name][1] for name, (low, high) in (found.hull or {}).items())
