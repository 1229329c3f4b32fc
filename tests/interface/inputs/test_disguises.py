"""Constants and ranges in disguise stay what they are when data move, or a warning says that they do not."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from support import ROOT

pytestmark = pytest.mark.usefixtures("quiet")
INPUTS = ROOT / "tests" / "inputs"


def shop(rows, objective="", bounds=""):
    return parse_model(f"max\n 3 x + 2 y {objective}\nst\n one: x <= 4\n {rows}\nbounds\n {bounds}\nend")


def says(result, words):
    return any(words in message for message in result.warnings)


@pytest.mark.parametrize(
    "box",
    [
        {"radius": "10%"},
        {"radius": {"c_*": "10%"}},
        {"uncertainty": {"c_*": "10%"}},
        {"cost_radius": "10%"},
        {"uncertainty": {(None, "*"): "10%"}},
        {"matrix_radius": "10%"},
    ],
)
def test_pyomos_constant_does_not_move(box):
    plain = shop("cap: x + y <= 10\n late: y + z <= 8", "+ z + 500")
    renamed = {key: {"*": "10%"} if "c_*" in value else value for key, value in box.items()}
    found, wanted = mm.extremes(INPUTS / "pyomo_constant.mps", **box), mm.extremes(plain, **renamed)
    assert (found.best, found.worst) == (wanted.best, wanted.worst) and says(found, "objective's constant")


def test_a_constant_moves_when_it_is_named():
    assert mm.extremes(INPUTS / "pyomo_constant.mps", radius={"c_e_ONE_VAR_CONSTANT": "10%"}).best == 576
    named = mm.extremes(INPUTS / "fixed_charge.lp", cost_radius={"offset": "10%"})
    assert named.best == 576 and not named.warnings


def test_a_column_fixed_at_any_value_is_a_constant():
    for box, best in (({"cost_radius": "10%"}, F("528.6")), ({"radius": {"upper(*)": 1}}, 526)):
        result = mm.extremes(INPUTS / "fixed_charge.lp", **box)
        assert result.best == best and says(result, "'offset' is fixed at 10")


def test_a_column_that_the_users_own_row_fixes_moves_with_a_warning():
    model = shop("cap: x + y <= 10\n hold: 2 k = 20", "+ 50 k")
    result = mm.extremes(model, radius="10%")
    assert result.best == F("576.4") and says(result, "row 'hold' only fixes column 'k' at 10")
    assert not mm.extremes(model, radius={"hold": 1}).warnings
    assert not mm.extremes(mm.Model.from_arrays([3], A_eq=[[1]], b_eq=[5]), radius=1).warnings


@pytest.mark.parametrize("name", ["Rgcap", "~r_2", "range_cap"])
def test_the_column_of_a_range(name):
    model = shop(f"cap: x + y - {name} = 2", bounds=f"0 <= {name} <= 8")
    ranged = shop("cap: 10 >= x + y >= 2")
    for box in ({"cost_radius": 1}, {"matrix_radius": "10%"}, {"radius": "10%"}):
        found, wanted = mm.extremes(model, **box), mm.extremes(ranged, **box)
        assert found.best == wanted.best and says(found, "a range")
    assert says(mm.sweep(model, {"cap": [3]}), "for 'cap' the lower limit 2")
    assert not mm.extremes(model, radius=1, cost_radius="10%").warnings


def test_a_bounded_stock_is_no_range():
    assert not mm.extremes(shop("cap: x + y - stock = 2", bounds="stock <= 8"), radius="10%", cost_radius=1).warnings


@pytest.mark.parametrize(
    "rows", ["cap: x + y <= 10\n y + x >= 2", "cap: x + y <= 10\n low: - x - y <= -2", "cap: y <= 9\n cap_lhs: y >= 2"]
)
def test_a_range_in_two_rows(rows):
    model = shop(rows)
    for result in (
        mm.stability(model, radius=1),
        mm.stability(model, radius={"cap": 1}),
        mm.sweep(model, {"cap": [9]}),
        mm.parametric(model, row="cap"),
        mm.tolerance(model),
    ):
        assert says(result, "limit the same sum")
    assert not mm.stability(model, radius=dict.fromkeys(model.row_names[1:], 1)).warnings
    assert not mm.stability(model, radius={"one": 1}, cost_radius=1).warnings


@pytest.mark.parametrize("second", ["x + 2 y >= 2", "x + y <= 12", "least: x >= 1"])
def test_rows_that_are_no_range(second):
    assert not mm.stability(shop(f"cap: x + y <= 10\n {second}"), radius=1).warnings
