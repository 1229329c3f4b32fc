"""The conditions for a regret, each from both sides."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from certificate_support import CHANGES, HEADER, with_number


def test_a_regret_over_bounds_and_with_a_certain_cost():
    model = mm.Model.from_arrays([3, 2, 1], [[1, 1, 1]], [9], bounds=[(1, 4), (2, 5), (1, 3)], maximize=True)
    certificate = mm.regret(model, cost_radius=[2, "1/2", 0]).certificate
    assert F(certificate["regret"]) > 0 and mm.verify(model, certificate)
    for key, change in (("regret", "down"), ("bound", "up")):
        assert not mm.verify(model, with_number(certificate | {"status": "bounded"}, (key,), CHANGES[change]))


def test_a_split_beyond_a_range_leaves_that_range_and_an_empty_part():
    model = mm.Model.from_arrays([0], [[1]], [9], bounds=(0, 2))
    box, claims = {"cost_centre": {"x1": "0"}, "cost_radius": {"x1": "1"}}, {"regret": "1", "bound": "0"}
    proof = {"x": {"x1": "1"}, "rivals": [], "prices": {}, "lowest": {}, "highest": {}}
    certificate = HEADER | {"kind": "regret", "status": "bounded", "box": box} | claims | proof
    for offset in ("5", "-5"):
        split = certificate | {"search": [["x1", offset], {}, {}]}
        assert mm.verify(model, split).valid and not mm.verify(model, split | {"regret": "99/100"}).valid
    for step in (["x1"], [1, "0"]):
        with pytest.raises(mm.InputError, match="a column's name and a number"):
            mm.verify(model, certificate | {"search": [step, {}, {}]})


def test_a_ceiling_gets_the_height_that_both_of_its_sides_need():
    """On this triangle |y1 - 1| is at most 1 - y2 / 2. So at costs (±1, -1/2) no y beats x = (1, 0) by more than 1."""
    model = mm.Model.from_arrays([0, "-1/2"], [[-2, 1], [2, 1]], [0, 4], bounds=(0, 2))
    box = {"cost_centre": {"x1": "0", "x2": "-1/2"}, "cost_radius": {"x1": "1", "x2": "0"}}
    proof = {"x": {"x1": "1", "x2": "0"}, "rivals": [], "prices": {}, "lowest": {}, "highest": {}, "bound": "0"}
    certificate = HEADER | {"kind": "regret", "status": "bounded", "box": box} | proof
    # It is -y1 - (-2·y1 + y2) / 2, which the first row keeps above -y1, and the second above y1 - 2.
    ceiling = {
        "column": "x1",
        "slopes": {"x1": "-1"},
        "row_slopes": {"r1": "-1/2"},
        "prices": {"r1": "1/2", "r2": "-1/2"},
    }

    def proves(regret, weight="1", **changes):
        leaf = {"prices": {"r1": str(-F(weight) / 2)}, "weights": {"1": weight}}
        return mm.verify(
            model, certificate | {"regret": regret, "ceilings": [ceiling | changes], "search": [leaf]}
        ).valid

    assert proves("1") and not proves("99/100")
    assert proves("2", weight="0") and not proves("199/100", weight="0")
    assert proves("2", weight="2") and not proves("199/100", weight="2")
    assert not proves("100", weight="-1") and not proves("1", prices={}) and not proves("1", column="x2")
    assert not proves("1", prices={"r1": "1/2"}) and not proves("1", slopes={"x1": "-2"})
