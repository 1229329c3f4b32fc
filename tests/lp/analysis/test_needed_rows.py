"""Conflicts in networks are irreducible, though most of their rows get no LP of their own."""

import random

import pytest
import scipy.sparse
from scipy.optimize import linprog

import minimaxlp as mm
from minimaxlp.lp.analysis import conflict, deletion_filter
from minimaxlp.lp.solver import driver, highs


@pytest.mark.parametrize("most_weighed", [0, 1000])
@pytest.mark.parametrize("seed", range(25))
def test_no_row_of_a_conflict_in_a_network_can_be_dropped(seed, most_weighed, monkeypatch):
    monkeypatch.setattr(conflict, "_MOST_ROWS_WEIGHED", most_weighed)
    monkeypatch.setattr(deletion_filter, "_LONG_CONFLICT", 1)
    draw, nodes = random.Random(seed), 10
    arcs = [(i, (i + step) % nodes) for i in range(nodes) for step in (1, -1, draw.randint(2, 8))]
    units = [draw.choice([1, -2, 4]) for _ in range(nodes)]
    matrix = [[unit * ((i == head) - (i == tail)) for tail, head in arcs] for i, unit in enumerate(units)]
    demands = [draw.randint(-3, 3) for _ in range(nodes - 1)]
    demands.append(draw.randint(1, 5) - sum(demands))
    rhs = [unit * demand for unit, demand in zip(units, demands)]
    bounds = [(0, draw.randint(1, 5)) for _ in arcs]
    result = mm.solve(mm.Model.from_arrays([0] * len(arcs), A_eq=matrix, b_eq=rhs, bounds=bounds))
    rows = {result.model.row_names.index(name) for name in result.conflict}

    def is_feasible(kept, bounds=bounds):
        equations = {"A_eq": [matrix[i] for i in kept], "b_eq": [rhs[i] for i in kept]} if kept else {}
        return linprog([0] * len(arcs), bounds=bounds, **equations).success

    assert not is_feasible(rows) and all(is_feasible(rows - {row}) for row in rows)
    bounded = {result.model.column_names.index(name) for name in result.conflict_columns}

    def only(columns):
        return [pair if j in columns else (None, None) for j, pair in enumerate(bounds)]

    assert not is_feasible(rows, only(bounded)) and all(is_feasible(rows, only(bounded - {j})) for j in bounded)


def test_one_point_serves_a_whole_chain(monkeypatch):
    calls, own = [], deletion_filter._Points.point
    monkeypatch.setattr(deletion_filter._Points, "point", lambda *given: calls.append(1) or own(*given))
    steps = [[(j == i) - (j == i + 1) for j in range(101)] for i in range(100)]
    assert len(mm.solve(mm.Model.from_arrays([0] * 101, steps, [-1] * 100, bounds=(0, 99))).conflict) == 100
    assert len(calls) == 1


@pytest.mark.parametrize("pivots_per_row", [3, 0], ids=["by dual pivots", "by interior points"])
def test_a_long_chain_is_one_conflict(pivots_per_row, monkeypatch):
    monkeypatch.setattr(driver, "_DUAL_PIVOTS_PER_ROW", pivots_per_row)
    tasks, solvers, guess = 2000, [], highs.guess

    def recorded(program, start=None, **options):
        solvers.append(options.get("solver"))
        return guess(program, start, **options)

    monkeypatch.setattr(highs, "guess", recorded)
    follows = scipy.sparse.eye(tasks, tasks + 1) - scipy.sparse.eye(tasks, tasks + 1, k=1)
    model = mm.Model.from_arrays([1] * (tasks + 1), follows, [-1] * tasks, bounds=(0, tasks - 1))
    assert len(mm.solve(model).conflict) == tasks
    assert ("ipx" in solvers) == (pivots_per_row == 0)
