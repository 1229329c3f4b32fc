"""The worst optimal value past the search limit: a climb from below, affine rules from above, and the time limit."""

from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base.errors import TimeLimitError
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis import affine_bound, value_range
from minimaxlp.lp.analysis.affine_bound import affine_bounds
from minimaxlp.lp.solver.program import Program
from support import CASES

HOURS = CASES / "hours.lp"


@settings(max_examples=20)
@given(st.lists(st.lists(st.integers(-2, 3), min_size=3, max_size=3), min_size=5, max_size=5), st.booleans())
def test_every_affine_bound_is_at_least_the_worst_corner(numbers, maximize):
    *matrix, rhs, costs = numbers
    # Dear columns in both directions keep every corner feasible.
    rows = [[*row, *(sign * (k == i) for k in range(3) for sign in (1, -1))] for i, row in enumerate(matrix)]
    sign = -1 if maximize else 1
    bounds = [(0, 4)] * 3 + [(0, None)] * 6
    model = mm.Model.from_arrays([*costs, *[5 * sign] * 6], A_eq=rows, b_eq=rhs, bounds=bounds, maximize=maximize)
    corners = product(*((value - 2, value + 2) for value in rhs))
    worst = max(sign * mm.solve(model.with_rhs(list(map(F, corner)))).objective for corner in corners)
    radii = dict.fromkeys(range(3), exact(F(2)))
    found = [fraction(bound.value) for bound in affine_bounds(Program.of(model), radii, 1000, lambda: None)]
    assert found and found == sorted(found, reverse=True) and found[-1] >= worst
    low, high = mm.stability(model, radius=2, search_limit=2).worst_bounds
    assert low <= sign * worst <= high and max(sign * low, sign * high) <= found[-1]


def test_large_rules_that_meet_no_corner_still_give_a_bound_without_an_exact_solve(monkeypatch):
    """Each row costs the size of its right-hand side, so the worst corner costs 3 + 4, and the rules attain that."""
    model = mm.Model.from_arrays([1] * 4, A_eq=[[1, -1, 0, 0], [0, 0, 1, -1]], b_eq=[1, -2])
    monkeypatch.setattr(affine_bound, "_FEW_ROWS", 0)
    monkeypatch.setattr(affine_bound, "_TERMS_PER_ROW", 10**6)
    monkeypatch.setattr(affine_bound, "confirmed", lambda *_: pytest.fail("a large LP was solved in fractions"))
    arguments = Program.of(model), dict.fromkeys(range(2), exact(F(2))), 1000, lambda: exact(F(3))
    assert [bound.value for bound in affine_bounds(*arguments)] == [7]
    # A basis that is infeasible in fractions proves nothing, whatever floats say of it.
    monkeypatch.setattr(affine_bound, "_estimate", lambda program: (7.0, program.slack_basis))
    assert not list(affine_bounds(*arguments))


@pytest.mark.parametrize("command", [mm.stability, mm.extremes])
def test_the_bounds_so_far_stand_at_the_time_limit(command, monkeypatch):
    def too_late(*_):
        raise TimeLimitError("late")

    monkeypatch.setattr(value_range, "affine_bounds", too_late)
    with pytest.warns(mm.InputWarning, match="bounds so far"):
        found = command(HOURS, radius="load_*=10%")
    assert (found.worst, found.worst_bounds, found.exit_status) == (None, (16219, float("inf")), 3)
