"""A command that leaves out some lines of a table says which data its verdicts and its errors cover."""

import pytest

import minimaxlp as mm

pytestmark = pytest.mark.usefixtures("quiet")

# The row is a·x <= 10 with a from 1/2 to 3/2, so x = 20 is optimal for some data of the table.
ONE_ROW = mm.Model.from_arrays([1], [[1]], [10], maximize=True)
TABLE = {"r1": 1, ("r1", "x1"): "50%"}


def test_a_point_that_another_matrix_admits_is_not_called_infeasible_in_the_whole_box():
    assert mm.extremes(ONE_ROW, uncertainty=TABLE).best_x["x1"] == 22
    with pytest.raises(mm.InputError, match="all right-hand sides of the box, with the costs and the matrix held"):
        mm.optimality(ONE_ROW, uncertainty=TABLE, point=[22])


@pytest.mark.parametrize("command", [mm.stability, mm.fuzzy, mm.regret])
def test_a_model_that_another_matrix_makes_feasible(command):
    model = mm.Model.from_arrays([1], [[1]], [10], bounds=(15, None), maximize=True)
    assert mm.extremes(model, uncertainty=TABLE).best == 22
    with pytest.raises(mm.NoOptimumError, match="and the matrix held fixed: "):
        command(model, uncertainty=TABLE)


@pytest.mark.parametrize(
    ("command", "verdict"),
    [
        (mm.optimality, "data covered the box, with the matrix held fixed"),
        (mm.stability, "over the whole box, with the matrix held fixed"),
        (mm.regret, "all costs of the box, with the right-hand sides and the matrix held fixed"),
    ],
)
def test_a_verdict_names_what_is_held_fixed(command, verdict):
    result = command(ONE_ROW, uncertainty=TABLE | {(None, "x1"): "10%"})
    assert verdict in " ".join(result.to_text().split())


def test_a_level_without_a_solution_names_what_is_held_fixed():
    model = mm.Model.from_arrays([1], [[1]], [10], bounds=(10.5, None), maximize=True)
    text = " ".join(mm.fuzzy(model, uncertainty=TABLE).to_text().split())
    assert "whole level set, with the costs and the matrix held fixed" in text
