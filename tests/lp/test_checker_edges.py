"""Certificates that are written by hand, each just on one side of a condition that the solver's own never come near."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import mpmath
import pytest

import minimaxlp as mm
from minimaxlp.lp.certificates.document import fingerprint
from minimaxlp.lp.certificates.minimax import _power_above, gap_scale
from support import EXAMPLE

HEADER = {"format": "minimaxlp-certificate", "version": 3}


def between(low, high):
    """``x >= low`` and ``x <= high``, as rows."""
    model = mm.Model.from_arrays([1], [[1], [1]], [low, high], bounds=(None, None))
    return replace(model, rows=(model.rows[0]._replace(lower=F(low), upper=None), model.rows[1]))


def infeasible(**more):
    return HEADER | {"status": "infeasible", "multipliers": {"r1": "1", "r2": "-1"}, **more}


@pytest.mark.parametrize(("high", "holds"), [(F(9, 10), True), (1, False)])
def test_a_contradiction_needs_a_margin(high, holds):
    assert mm.verify(between(1, high), infeasible()).valid == holds


@pytest.mark.parametrize("row", ["r1", "r2"])
@pytest.mark.parametrize(("radius", "holds"), [("9/10", True), ("1", False)])
def test_a_contradiction_must_outlast_the_box(row, radius, holds):
    box = {"centre": {"r1": "2", "r2": "1"}, "radius": {"r1": "0", "r2": "0", row: radius}, "cost_radius": {"x1": "0"}}
    assert mm.verify(between(2, 1), infeasible(box=box)).valid == holds


@pytest.mark.parametrize(("upper", "holds"), [(F(1, 2), True), (F(1), False)])
def test_a_row_whose_limits_cross_is_infeasible_in_any_box(upper, holds):
    model = between(1, 5)
    model = replace(model, rows=(model.rows[0]._replace(upper=upper), model.rows[1]))
    box = {"centre": {"r1": "1", "r2": "5"}, "radius": {"r1": "9", "r2": "0"}, "cost_radius": {"x1": "0"}}
    assert mm.verify(model, infeasible(box=box)).valid == holds
    everywhere = {"kind": "regions", "status": "complete", "parameters": {"t": ["0", "1"]}, "rhs": {}, "cost": {}}
    assert mm.verify(model, HEADER | everywhere | {"regions": [], "outside": [{"multipliers": {}}]}).valid == holds


def test_a_plain_status_is_about_the_model_itself():
    model, certificate = between(1, 2), infeasible(protection={"budget": None, "costs": {}, "matrix": {}})
    certificate["protection"]["matrix"] = {"r2": {"x1": ["9", "0"]}}
    certificate["multipliers"]["r1"] = "9"
    assert not mm.verify(model, certificate).valid


def test_the_fingerprint_does_not_depend_on_the_order():
    model = mm.read(EXAMPLE)
    assert fingerprint(replace(model, columns=model.columns[::-1])) == fingerprint(model)


def partial_map(**chain):
    """With no regions, only the penalty is checked. The radius is t."""
    stated = {"kind": "regions", "status": "partial", "parameters": {"t": ["1/2", "2"]}, "rhs": {}, "cost": {}}
    return HEADER | stated | {"regions": [], "outside": [], "penalty": {"r1": {"radius": ["0", "1"], **chain}}}


@pytest.mark.parametrize(
    ("chain", "holds"),
    [
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/2"]]}, True),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/3"]]}, False),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": []}, False),
        ({"if_lower": ["1", "0"], "if_higher": ["3", "0"], "kinks": [["0", "1/2"]] * 2}, False),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "1"]]}, True),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "-1"]]}, True),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "11/10"]]}, False),
        ({"if_lower": ["0", "0"], "if_higher": ["0", "0"], "kinks": [["0", "-11/10"]]}, False),
        ({"if_lower": ["-1/2", "1"], "if_higher": ["0", "0"], "kinks": []}, True),
        ({"if_lower": ["-3/5", "1"], "if_higher": ["0", "0"], "kinks": []}, False),
        ({"curvature": "1/2", "averaged": False}, True),
        ({"curvature": "-1/2", "averaged": False}, False),
        ({"curvature": "1/2", "averaged": False, "radius": ["-1", "1"]}, False),
    ],
)
def test_the_penalty_of_a_map(chain, holds):
    assert mm.verify(between(1, 2), partial_map(**chain)).valid == holds


def test_a_weight_may_be_negative_where_the_map_is_not():
    certificate = partial_map(if_lower=["-1", "1"], if_higher=["0", "0"], kinks=[])
    assert mm.verify(between(1, 2), certificate | {"where": [["-1", "1"]]}).valid


@pytest.mark.parametrize("weights", [(2, 0), (0, 2)])
def test_a_map_with_a_penalty_on_one_side(weights):
    lower, higher = weights
    given = {"penalty": "asymmetric", "if_lower": lower, "if_higher": higher}
    found = mm.regions(EXAMPLE, parameter="t=0..900", radius="t", **given)
    assert mm.verify(EXAMPLE, found.certificate).valid


@pytest.mark.parametrize("parameters", [{}, {"t": ["1", "0"]}, {f"t{k}": ["0", "0"] for k in range(11)}])
def test_a_map_needs_a_box(parameters):
    certificate = partial_map() | {"parameters": parameters, "penalty": {}}
    with pytest.raises(mm.InputError, match="1 to 10 parameters"):
        mm.verify(between(1, 2), certificate)


@pytest.mark.parametrize(
    ("numbers", "scale"),
    [
        ((F(1, 4), F(1, 8), 9), F(1, 4)),
        ((0, F(1, 8), 9), 1),
        ((0, 0, F(1, 2)), F(1, 2)),
        ((0, 0, 0), 1),
        ((3, -1, 9), 3),
    ],
)
def test_a_gap_is_relative_except_around_zero(numbers, scale):
    assert gap_scale(*numbers) == scale


@pytest.mark.parametrize("digits", range(2, 9))
def test_a_power_is_rounded_upward(digits):
    with mpmath.workdps(50):
        for base, exponent in product((F(k, 7) for k in range(1, 30)), (F(3, 2), F(7, 3), F(11))):
            true = mpmath.mpmathify(base) ** mpmath.mpmathify(exponent)
            assert true <= mpmath.mpmathify(_power_above(base, exponent, digits))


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


def test_a_protection_has_its_own_centres(tmp_path, quiet):
    model = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    (tmp_path / "box.csv").write_text("row,column,lower,upper\nr1,x1,1,2\nr2,x2,1/2,1\n,x1,3,5\n")
    found = mm.plan(model, uncertainty=tmp_path / "box.csv", budget=1)
    assert found.objective != mm.solve(model).objective and mm.verify(model, found.certificate).valid


def test_a_map_cannot_move_what_belongs_to_its_protection():
    found = mm.regions(EXAMPLE, parameter="G=0..2", budget="G", cost_radius="10%")
    certificate, solved, form = found.certificate, found.solved.model, ["0", "1"]
    assert mm.verify(EXAMPLE, certificate).valid
    for change in (
        {"rhs": {solved.row_names[-1]: form}},
        {"cost": certificate["cost"] | dict.fromkeys(solved.column_names[-2:], form)},
        {"protection": certificate["protection"] | {"budget": "1"}},
    ):
        assert "protection" in mm.verify(EXAMPLE, certificate | change | {"status": "partial", "regions": []}).reason


def test_a_missing_bound_is_a_row_only_where_a_map_gives_it_a_value():
    found = mm.regions(EXAMPLE, parameter="t=0..900", rhs={"upper(x1)": "t"})
    assert mm.verify(EXAMPLE, found.certificate).valid
    plain = mm.solve(EXAMPLE).certificate | {"bounds": ["upper(x1)"], "rhs": found.certificate["rhs"]}
    assert "no bound of the model" in mm.verify(EXAMPLE, plain).reason
