"""A model's derivation: its dual, its tableaux and the pieces of its LaTeX."""

import re
from fractions import Fraction

import pytest
from hypothesis import given, settings

import minimaxlp as mm
from minimaxlp.figures import maps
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


def test_a_plan_beyond_the_basis_shows_its_program_and_its_bound():
    worked = mm.derive(EXAMPLE, radius="12000,1000", penalty="l1", weights="2,1")
    text = worked.to_text()
    assert "<= 6000 + d_1" in text and re.search(f"bound is therefore\\s+.* = {worked.plan.objective}\n", text)


def test_a_part_stands_alone_and_a_tableau_that_fits_is_whole():
    rule = mm.derive(penalty="l1").to_latex(part="rule")
    assert rule.startswith(r"\begin{equation}") and rule.endswith("\\end{equation}\n") and rule.count("cases}") == 2
    assert mm.derive(EXAMPLE).to_latex(part="tableau", width=8).count("RHS") == 1
    with pytest.raises(mm.InputError, match=r"no part 'pivot'; it has .*pivots"):
        mm.derive(EXAMPLE).to_latex(part="pivot")
    with pytest.raises(mm.InputError, match="from 4 to 100 cm"):
        mm.solve(EXAMPLE).to_latex(width="345pt")


def test_a_function_in_pieces_is_printed_by_cases_after_its_definition():
    text = mm.fuzzy(EXAMPLE, radius="45%").to_text()
    assert text.index("z(h) = min") < text.index("z(h) = 8400*h - 81200/3") and "intercept" not in text
    assert r"z(b) = \begin{cases}" in mm.parametric(EXAMPLE, row="A").to_latex()


def test_a_notebook_shows_a_model_as_its_program_and_no_raw_repr():
    assert r"4 x_{1} + 9 x_{2} + 7 x_{3} + 10 x_{4} \le 6000" in mm.read(EXAMPLE)._repr_latex_()
    plan = mm.plan(EXAMPLE, radius="45%", penalty="l1", weights="2,1")
    assert "x1: 6160/3" in plan.x._repr_markdown_() and "Fraction" not in plan.moves["A"]._repr_markdown_()


def test_two_columns_are_drawn_with_their_optimum_and_their_box():
    def legend(figure):
        return [text.get_text() for text in figure.legends[0].get_texts()]

    model = CASES / "three_plants.lp"
    assert {"feasible region", "optimum (2, 6)", "objective = 36"} <= set(legend(mm.solve(model).plot()))
    assert "feasible for every b" in legend(mm.plan(model, radius="20%", penalty="l1", weights=1).plot())
    with pytest.raises(mm.InputError, match="two columns, and this has 4"):
        mm.solve(EXAMPLE).plot()


def test_regions_that_share_an_edge_differ_in_colour():
    result = mm.regions(EXAMPLE, cost_radius={"x1": "90%", "x4": "90%"})
    fills, corners = maps._fills(result), [set(map(tuple, region.vertices)) for region in result.regions]
    pairs = [(i, j) for i in range(len(fills)) for j in range(i) if len(corners[i] & corners[j]) > 1]
    assert pairs and all(fills[i] != fills[j] for i, j in pairs)
    assert maps._own_point(result) == [Fraction(-12), Fraction(-40)]
