"""The textbook simplex method behind a model's derivation."""

from hypothesis import given, settings

import minimaxlp as mm
from minimaxlp.lp.duality import dual_of
from support import CASES, EXAMPLE, models


@settings(max_examples=60)
@given(models())
def test_every_tableau_is_feasible_and_the_last_is_optimal(model):
    solved = mm.solve(model)
    if solved.status != "optimal" or not model.rows:
        return
    worked = mm.derive(model, pivots=True)
    for stage in worked.stages:
        assert all(low <= value <= high for value, (low, high) in zip(stage.tableau.x, stage.tableau.bounds))
    assert worked.stages[-1].tableau.objective == model.sign * solved.objective
    assert mm.solve(dual_of(model)[0]).objective == solved.objective
    assert worked.to_latex().count(r"\boxed") == sum(pivot.enters != pivot.leaves for pivot in worked.pivots)


def test_the_pivots_of_example_1():
    pivots = mm.derive(EXAMPLE, pivots=True).to_dict()["pivots"]
    assert pivots[0] == {"phase": 2, "enters": "x4", "leaves": "slack(B)", "objective": "-4000"}
    assert pivots[-1]["objective"] == "-56000/3"


def test_a_first_tableau_is_feasible_even_where_the_slacks_are_not():
    diet = mm.Model.from_arrays([2, 3], [[-1, -1]], [-4], [[1, -1]], [1])
    assert [pivot.phase for pivot in mm.derive(diet, pivots=True).pivots] == [1, 1]
    assert mm.derive(CASES / "cycling.lp", pivots=True).pivots[-1].objective == mm.solve(CASES / "cycling.lp").objective
