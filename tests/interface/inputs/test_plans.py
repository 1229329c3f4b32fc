"""The forms in which a sweep takes a plan, and the plans that it refuses."""

import json

import pandas as pd
import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, run

DEPOTS, TOWNS = CASES / "depots.lp", CASES / "towns.csv"
BUILT = {"build_1": 26, "build_2": 26, "build_3": 26}
LOOSE = [[7000, 5000]]


@pytest.mark.parametrize(
    "plan",
    [
        BUILT,
        {"build_*": "26"},
        pd.Series(BUILT),
        pd.DataFrame({"Column": list(BUILT), "Value": 26.0}),
        "A plan\n\nvalue;note;column\n26,0;big;build_1\n# later\n26;;BUILD_2\n52/2;;build_3\n",
        json.dumps(BUILT),
    ],
)
def test_a_table_or_a_mapping(plan, tmp_path):
    if isinstance(plan, str):
        (tmp_path / "plan.txt").write_text(plan)
        plan = tmp_path / "plan.txt"
    assert mm.sweep(DEPOTS, TOWNS, plan=plan).plans[0].mean == 788.5


@pytest.mark.parametrize(
    "command",
    [
        lambda: mm.solve(EXAMPLE),
        lambda: mm.plan(EXAMPLE, radius="10%", penalty="l1", weights=[2, 1]),
        lambda: mm.plan(EXAMPLE, radius="10%,0", penalty="norm", weights=[5, 1]),
        lambda: mm.plan(EXAMPLE, matrix_radius="5%"),
        lambda: mm.regret(EXAMPLE, cost_radius="30%"),
    ],
)
def test_a_result_or_its_json(command, example, tmp_path):
    result = command()
    result.save(tmp_path / "saved.json")
    cost = float(sum(column.cost * result.x[column.name] for column in example.columns))
    plans = mm.sweep(example, LOOSE, plan=[result, tmp_path / "saved.json", result.to_dict()]).plans
    assert [plan.name for plan in plans] == ["plan 1", "saved.json", "plan 3"]
    assert [plan.mean for plan in plans] == pytest.approx([cost] * 3, rel=1e-12)


def test_the_rounded_table_of_an_optimum_is_that_optimum(example, tmp_path):
    mm.solve(example).save(tmp_path / "x.csv", table="columns")
    with pytest.warns(mm.InputWarning, match="within rounding of a vertex"):
        plans = mm.sweep(example, [[6000, 4000]], plan=[tmp_path / "x.csv", "nominal"]).plans
    assert [(plan.feasible, plan.mean) for plan in plans] == [(1, pytest.approx(-56000 / 3))] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("column,value\nbuild_1,1\nbiuld_2,2\n", "plan.csv, line 3: column 'biuld_2' is not in the model"),
        ("column,value\nbuild_1,1\nbuild_1,2\n", "line 3: column 'build_1' is listed twice"),
        ("column,value\nbuild_1,\n", "line 2: column 'build_1' has no value"),
        ("column,value\nbuild_1,26,5\n", "line 2: '5' has no heading"),
        ("column,value\nbuild_1,many\n", "line 2: the value of column 'build_1'"),
        ("column,value\n", "names no column"),
        ("town_1\n3\n", "this is neither"),
        ("", "this is neither"),
        ('{"x": {', "the JSON is damaged"),
        ('{"status": "infeasible"}', "holds no plan, as it is infeasible"),
        ('{"status": ["optimal"], "x": [{}]}', "does not go by name"),
        ('{"x": {"build_1": "1"}}', "another model: it lacks the column 'build_2'"),
    ],
)
def test_a_bad_file_is_refused(text, message, tmp_path):
    (tmp_path / "plan.csv").write_text(text)
    answer = run("sweep", DEPOTS, TOWNS, "--plan", tmp_path / "plan.csv")
    assert answer.status == 2 and message in answer.err and answer.err.count("plan.csv") == 1


def test_the_answer_of_another_model_is_refused_though_its_names_fit():
    def packing(matrix, limits, **names):
        return mm.Model.from_arrays([3, 2], matrix, limits, maximize=True, **names)

    own = packing([[1, 1], [1, 0]], [10, 6])
    for other, message in [
        (mm.read(EXAMPLE), "it has the column 'x3', 'x4', which this model lacks"),
        (packing([[1, 1], [1, 0]], [10, 6], row_names=["r1", "oven"]), "it has the row 'oven'"),
        (packing([[1, 2], [1, 0]], [10, 6]), "there its row 'r1' comes to 10, and here to 8"),
    ]:
        with pytest.raises(mm.InputError, match=f"belongs to another model: {message}"):
            mm.sweep(own, [[10, 6]], plan=mm.solve(other))
    # A plan that was made for other right-hand sides is what a sweep is there to judge.
    assert mm.sweep(own, [[10, 6]], plan=mm.solve(packing([[1, 1], [1, 0]], [8, 5]))).plans[0].mean_regret == 5


def test_a_rule_by_an_unknown_datum_is_refused(example):
    with pytest.raises(mm.InputError, match="another model: it has the row or parameter 'C'"):
        mm.sweep(example, LOOSE, plan={"x": mm.solve(example).x, "rules": {"x1": {"C": 1}}})


def test_a_model_without_an_optimum_has_no_nominal_plan():
    with pytest.raises(mm.InputError, match="infeasible with its own data"):
        mm.sweep(mm.Model.from_arrays([1], [[1]], [-1]), [[1]], plan="nominal")


def test_rules_that_were_made_for_other_data_count_from_those(tmp_path):
    shop = mm.Model.from_arrays([1], A_eq=[[1]], b_eq=[10])
    waiting = mm.plan(shop.with_rhs([12]), radius=3, decided="x1=1")
    waiting.save(tmp_path / "plan.json")
    for plan in (waiting, tmp_path / "plan.json"):
        (judged,) = mm.sweep(shop, [[11], [14]], plan=plan).plans
        assert list(judged.objective) == [11, 14]
