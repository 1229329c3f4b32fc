"""An infeasible robust plan names an irreducible conflict of the user's rows and bounds, at a matrix of the box."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base.errors import TimeLimitError
from minimaxlp.commands.plan import conflict
from model_edits import dense, only, with_rows
from robust_support import BUDGETS, tables, written_out
from support import ROOT, models, run_json

INPUTS = ROOT / "tests" / "inputs"
YIELD, YIELDS = INPUTS / "yield.lp", INPUTS / "yield.csv"
pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def at_stated_matrix(model, found):
    """Return the plain model of the conflict's bounds and limits, with the coefficients that the answer states."""
    rows = []
    for limit in found.conflict_limits:
        own = zip(model.column_names, dense(model, model.row_index(limit.row)))
        ends = (limit.limit, None) if limit.side == "lower" else (None, limit.limit)
        rows.append(([limit.coefficients.get(name, value) for name, value in own], *ends))
    return with_rows(only(model, found.conflict_bounds), rows)


@settings(max_examples=150)
@given(st.data(), models() | models(solvable=True), BUDGETS)
def test_a_conflict_holds_at_its_matrix_and_nothing_in_it_can_be_spared(data, model, budget):
    table = data.draw(tables(model, has_costs=False))
    assume(table)
    found = mm.plan(model, uncertainty=table, budget=budget)
    if found.status != "infeasible":
        return
    assert mm.verify(model, found.certificate) and found.to_text() and found.to_latex()
    if not any(found.multipliers.values()) and not hasattr(found, "conflict_limits"):
        return  # Two limits cross.
    assert mm.solve(at_stated_matrix(model, found)).status == "infeasible"
    members = {*found.conflict, *found.conflict_bounds}
    assert mm.solve(written_out(only(model, members), table, budget)).status == "infeasible"
    for member in members:
        assert mm.solve(written_out(only(model, members - {member}), table, budget)).status != "infeasible"


def test_a_ranged_row_can_need_two_matrices_although_each_alone_is_feasible():
    found = mm.plan(YIELD, uncertainty=YIELDS)
    assert (found.conflict, found.conflict_bounds) == (("balance", "need"), ())
    stated = [(limit.row, limit.side, dict(limit.coefficients)) for limit in found.conflict_limits]
    assert stated == [
        ("balance", "lower", {"make": -1}),
        ("balance", "upper", {"make": F(-4, 5)}),
        ("need", "lower", {}),
    ]
    assert "each single matrix may leave the model feasible" in " ".join(found.to_text().split())
    for value in (-1, F(-9, 10), F(-4, 5)):
        assert mm.plan(YIELD, uncertainty={("balance", "make"): (value, value)}, cost_radius="1%").status == "optimal"
    assert run_json("plan", YIELD, "--uncertainty", YIELDS)["conflict_limits"][1]["coefficients"] == {"make": "-4/5"}


def test_the_bounds_are_those_that_the_matrix_needs():
    """At the model's own coefficient the row would conflict with an upper bound, which the column does not have."""
    model = mm.Model.from_arrays([1], [[-1]], [-1])
    found = mm.plan(model, uncertainty={("r1", "x1"): (F(1, 2), 2)})
    assert found.conflict_bounds == ("lower(x1)",) and found.conflict_limits[0].coefficients["x1"] > 0


@pytest.mark.parametrize(("radius", "status"), [(9, "infeasible"), (10, "optimal")])
def test_a_limit_stands_where_its_interval_helps_most(radius, status):
    table = {("balance", "make"): (-1, F(-4, 5)), "need": radius, "balance": 3}
    found = mm.plan(YIELD, uncertainty=table, penalty="l1", weights=1)
    assert found.status == status and mm.verify(YIELD, found.certificate)
    if status == "infeasible":
        assert [limit.limit for limit in found.conflict_limits] == [-1, 1, 11]


def test_bounds_that_cross_need_no_matrix():
    model = mm.Model.from_arrays([1], [[1]], [5])
    model = replace(model, columns=(model.columns[0]._replace(lower=F(2), upper=F(1)),))
    found = mm.plan(model, matrix_radius="10%")
    assert (found.conflict, found.conflict_columns) == ((), ("x1",)) and mm.verify(model, found.certificate)


def test_out_of_time_the_conflict_is_true_but_not_called_irreducible(monkeypatch):
    def too_slow(*arguments):
        raise TimeLimitError("the time limit was reached")

    monkeypatch.setattr(conflict, "irreducible_limits", too_slow)
    with pytest.warns(mm.InputWarning, match="fewer rows may show it"):
        found = mm.plan(YIELD, uncertainty=YIELDS, cost_radius=1, budget=1)
    assert mm.verify(YIELD, found.certificate) and "Without any one" not in found.to_text()
