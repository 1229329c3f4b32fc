"""Where a parameter's name can stand, and the refusal where its places could not move together."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from support import CASES, run

DISPATCH = CASES / "dispatch.lp"
TANGLED = parse_model(
    """Minimize
     cost: p x + 3 y
    Subject To
     need: x + y >= p + (a*b)
     mix: w x + y = 9
    Bounds
     x <= 20
    Parameters
     p = 2
     a = 1
     b = 2
     w = 1
     b <= 3
    End"""
)


@pytest.mark.parametrize(
    ("command", "keywords", "words"),
    [
        (mm.extremes, {"radius": "p=1"}, "'p' stands in the right-hand side of row 'need' and in the cost .* regions"),
        (mm.extremes, {"radius": "w=1"}, "'w' stands in the coefficient of column 'x' in row 'mix'.* plan"),
        (mm.stability, {"radius": "a=1,b=1"}, "not affine in the parameter 'a', 'b'; move one of them at a time"),
        (mm.plan, {"radius": "w=1"}, "in the equation 'mix'"),
        (mm.regret, {"cost_radius": "a=1"}, "in no cost"),
        (mm.parametric, {"row": "w"}, "'w' stands in the coefficient"),
        (mm.tolerance, {"scale": "p=1"}, "'p' stands in"),
        (mm.regions, {"radius": "a=1,need=1"}, "has an interval of its own"),
        (mm.regions, {"radius": "p=t", "parameter": "t=0..1", "if_lower": 1, "if_higher": 1}, "'p' stands in"),
    ],
)
def test_refusals(command, keywords, words):
    with pytest.raises(mm.InputError, match=words):
        command(TANGLED, **keywords)


def test_a_product_is_affine_while_one_factor_moves():
    assert mm.extremes(TANGLED, radius="a=1").worst_b["need"] in (2, 6)


def test_a_parameter_in_a_limit_and_a_cost_is_mapped():
    found = mm.regions(TANGLED, parameter="p=1..8")
    assert [found.at(p=p).objective for p in (1, 5, 8)] == [9, 27, float("inf")]
    assert mm.verify(TANGLED, found.certificate).valid


def test_a_formula_replaces_the_parameter_in_its_row():
    found = mm.regions(TANGLED, parameter="p=1..8", rhs="need=p-1")
    assert found.at(p=8).objective == 27


def test_a_box_that_passes_a_condition():
    with pytest.warns(mm.InputWarning, match="b <= 3 fails at b = 4, which lies in the box"):
        mm.extremes(TANGLED, radius="b=2")


def test_a_plain_radius_means_the_rows_and_a_pattern_takes_parameters_last():
    assert not mm.stability(DISPATCH, radius="10%").box.named
    assert list(mm.stability(DISPATCH, radius="lo*=10%").box.named) == ["load"]
    assert not mm.stability(DISPATCH, radius="*=10%").box.named


def test_a_table_moves_the_centre_and_leaves_out_what_the_command_cannot_use():
    table = {"load": (100, 140), (None, "gas"): (7, 9), "wind": "10%"}
    with pytest.warns(mm.InputWarning, match="left out: 'wind'"):
        found = mm.stability(DISPATCH, uncertainty=table)
    assert found.worst == mm.solve(DISPATCH, set={"load": 140, "gas": 8}).objective


def test_a_bound_that_is_named_moves_besides_its_parameter():
    found = mm.plan(DISPATCH, radius="upper(burn_day)=5,plant=10", if_lower=1, if_higher=1)
    assert found.b_star["upper(burn_day)"] - found.b_star["plant"] in (-5, 0, 5)
    assert mm.verify(DISPATCH, found.certificate).valid


def test_many_parameters_that_only_harm_need_no_search():
    rows = "".join(f" r{k}: x{k} >= d{k}\n" for k in range(30))
    values = "".join(f" d{k} = 10\n" for k in range(30))
    costs = " + ".join(f"x{k}" for k in range(30))
    model = parse_model(f"Minimize\n {costs}\nSubject To\n{rows}Parameters\n{values}End")
    assert mm.extremes(model, radius="d*=10%").worst == F(330)


def test_the_starting_table_lists_the_parameters_first():
    lines = run("example", DISPATCH, "-o", "-").out.splitlines()
    names = [line.partition(",")[0] for line in lines[1:]]
    assert names == [*mm.read(DISPATCH).parameters, *mm.read(DISPATCH).row_names]


@pytest.mark.parametrize("name", ["plant", "gas", "load"])
def test_each_figure_of_a_parameter_can_be_drawn(name):
    box = {"radius": {name: "20%"}}
    assert mm.regions(DISPATCH, **box).plot().axes[0].get_xlabel().strip("$").endswith((name, name + "}"))
    assert mm.parametric(DISPATCH, row=name).plot().axes
    assert [label.get_text() for label in mm.sensitivity(DISPATCH, **box).plot().axes[0].get_yticklabels()] == [name]
    if name != "gas":
        plan = mm.plan(DISPATCH, **box, if_lower=1, if_higher=60)
        assert plan.plot().axes and plan.plot(kind="penalty").axes and mm.fuzzy(DISPATCH, **box).plot().axes
        assert mm.tolerance(DISPATCH, scale={name: 1}).plot().axes
