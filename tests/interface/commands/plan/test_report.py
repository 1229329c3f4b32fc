"""A plan's report shows only figures that mean something for it, and says what it assumes."""

import pytest

import minimaxlp as mm
from support import EXAMPLE, ROOT

ORDERS = ROOT / "tests" / "inputs" / "three_orders.lp"
L1 = {"penalty": "l1", "weights": 1}
ABOUT_MOVES = ("planning for the centre", "gain over that", "worst penalty")
pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def words(result):
    return " ".join(result.to_text().split())


@pytest.mark.parametrize("box", [{"matrix_radius": "5%"}, {"cost_radius": "5%"}, {"cost_radius": "5%", "budget": 1}])
def test_the_centre_is_compared_with_only_where_a_right_hand_side_can_move(box):
    assert not any(figure in words(mm.plan(EXAMPLE, **box)) for figure in ABOUT_MOVES)
    assert all(figure in words(mm.plan(EXAMPLE, **box, radius="5%", **L1)) for figure in ABOUT_MOVES)


@pytest.mark.parametrize("budget", [None, 1])
def test_the_nominal_cost_is_at_the_models_own_costs(budget):
    plan = mm.plan(ORDERS, uncertainty={(None, "*"): (3, 5)}, budget=budget)
    assert plan.nominal_cost == 90 and "at the model's own costs 90" in words(plan)


@pytest.mark.parametrize(("radius", "says"), [([1, 1], True), ([1, 0], False)])
def test_errors_are_not_carried_from_one_equation_to_the_next(radius, says):
    """The stock at the end of the first period begins the second."""
    balances = [[1, 0, -1], [0, 1, 1]]
    model = mm.Model.from_arrays([1, 2, 0], A_eq=balances, b_eq=[5, 7], column_names=["make_1", "make_2", "stock"])
    text = words(mm.plan(model, radius=radius, **L1))
    assert ("paid for once, and is not carried" in text) == says
    assert ("r1 and r2 share the column stock" in text) == says


def test_inequalities_that_share_a_column_get_no_such_note():
    model = mm.Model.from_arrays([-1], [[1], [2]], [4, 9])
    assert "paid for once" not in words(mm.plan(model, radius=1, **L1))
