"""Known plans that wait, what is refused, and what happens at the time limit."""

import json
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.base.errors import TimeLimitError
from minimaxlp.commands.plan.waiting import answer
from support import CASES, run, run_json

INVENTORY, DEPOTS = CASES / "inventory.lp", CASES / "depots.lp"
STAGES = {"known": "demand_{t}=t", "decided": "stock_{t}=t,late_{t}=t,make_{t}=t-1"}
KNOWN = [case for cases in json.loads((CASES / "waiting.json").read_text()).values() for case in cases]

FARM = """Minimize
 cost: 2 build + gas burn
Subject To
 day: blow + burn = load
 farm: blow <= wind build
 span: 0 <= burn + build <= 900
Parameters
 load = 100
 gas = 7
 wind = 0.5
End
"""


@pytest.fixture
def farm(tmp_path):
    (tmp_path / "farm.lp").write_text(FARM)
    return tmp_path / "farm.lp"


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["run"])
def test_known_answers(case, monkeypatch, tmp_path):
    monkeypatch.chdir(CASES)
    command, model, *flags = case["run"].split()
    if "refused" in case:
        refusal = run(command, model, *flags)
        assert refusal.status == 2 and case["refused"] in refusal.err and "'demand_1'" in refusal.err
        return
    certificate = ["--certificate", tmp_path / "proof.json"] if command == "plan" else []
    found = run_json(command, model, *flags, *certificate)
    assert {key: found[key] for key in case["exact"]} == case["exact"] and not found["warnings"]
    for key, value in case.get("about", {}).items():
        assert float(F(found[key])) == pytest.approx(value, rel=1e-8)
    assert not certificate or mm.verify(model, certificate[1])


def test_a_table_gives_the_stages_too(tmp_path):
    table = tmp_path / "stages.csv"
    table.write_text(
        "row,column,radius,known,decided\ndemand_{t},,20,t,\n,stock_{t},,,t\n,late_{t},,,t\n,make_{t},,,t-1\n"
    )
    plan = mm.plan(INVENTORY, uncertainty=table)
    assert plan == mm.plan(INVENTORY, radius="demand_{t}=20", **STAGES) and plan.objective == 1324
    with pytest.warns(mm.InputWarning, match="not used: 'known', 'decided'"):
        assert mm.stability(INVENTORY, uncertainty=table).worst == mm.stability(INVENTORY, radius=20).worst
    table.write_text("row,column,known,decided\ndemand_{t},,t,\n,stock_{t},,t\n,late_{t},,t\n")
    assert mm.plan(INVENTORY, radius=20, uncertainty=table).objective == 1444
    table.write_text("row,radius,decided\ndemand_1,20,1\n")
    with pytest.raises(mm.InputError, match="line 2: only a column is decided"):
        mm.plan(INVENTORY, uncertainty=table)


def test_a_parameter_in_the_matrix_is_learnt(farm):
    plan = mm.plan(farm, radius="load=20,wind=0.1", decided="blow=1,burn=1")
    # Wind power costs 2/0.4 at worst, which is less than gas, so the farm is built for the highest load.
    assert (plan.objective, plan.x["build"], plan.rules["blow"]) == (600, 300, {"load": 1})
    assert mm.verify(farm, plan.certificate)


def test_coefficients_under_a_budget_are_as_in_a_plan_that_does_not_wait(quiet):
    keywords = {"matrix_radius": "town_*=10%", "cost_radius": "20%", "budget": F(3, 2)}
    plan = mm.plan(DEPOTS, decided="ship_1_1=0", **keywords)
    assert plan.objective == mm.plan(DEPOTS, **keywords).objective and mm.verify(DEPOTS, plan.certificate)


def test_a_coefficient_of_an_equation_is_learnt_with_its_row():
    plan = mm.plan(INVENTORY, uncertainty={("demand_1", "make_1"): "10%"}, decided="stock_*=1,late_*=1")
    assert plan.rules["stock_1"].keys() | plan.rules["late_1"].keys() == {"make_1 in demand_1"}
    assert mm.verify(INVENTORY, plan.certificate)


def test_both_limits_of_a_ranged_row_move_with_it(tmp_path):
    (tmp_path / "band.lp").write_text("Minimize\n x\nSubject To\n band: 10 <= x <= 14\nEnd\n")
    assert mm.plan(tmp_path / "band.lp", radius=1).objective == 11
    assert mm.plan(tmp_path / "band.lp", radius=3).largest_share == F(2, 3)
    assert mm.plan(tmp_path / "band.lp", radius=3, decided="x=1").objective == 13


def test_a_condition_on_the_sum_lets_a_fixed_column_meet_an_equation(tmp_path):
    (tmp_path / "sum.lp").write_text("Minimize\n x\nSubject To\n all: x = a + b\nParameters\n a = 4\n b = 6\nEnd\n")
    with pytest.warns(mm.InputWarning, match="own data lie outside"):
        plan = mm.plan(tmp_path / "sum.lp", radius="a=2,b=2", where="a + b == 11")
    assert plan.x == {"x": 11} and mm.verify(tmp_path / "sum.lp", plan.certificate)


def test_no_plan_names_the_limits_their_data_and_the_share():
    flags = {"radius": "demand_*=20%", "known": "demand_{t}=t", "decided": "stock_{t}=t"}
    none = mm.plan(CASES / "factories_24.lp", **flags)
    # The demands add up to 24,000, and the last stock has a range of 1,500 to absorb twice 20% of that.
    assert none.largest_share == F(1500, 9600) and none.is_share_exact
    assert set(none.conflict_bounds) == {"lower(stock_24)", "upper(stock_24)"}
    assert {limit.data["demand_1"] for limit in none.conflict_limits if limit.data} == {800, 1200}
    assert "15.625%" in none.to_text()


def test_crossed_bounds_are_a_conflict():
    model = mm.Model.from_arrays([1], [[1]], [5], bounds=[(3, 2)])
    none = mm.plan(model, radius=1)
    assert (none.conflict_bounds, none.largest_share) == (("lower(x1)", "upper(x1)"), None)
    assert mm.verify(model, none.certificate)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--radius load=9 --decided burn=1 --penalty l1 --weights 1", "--decided cannot be given with a penalty"),
        ("--radius load=9 --rhs-budget 1 --penalty l1 --weights 1", "--rhs-budget cannot be given with a penalty"),
        ("--radius load=9,gas=1 --decided burn=1", "the cost of column 'burn' is uncertain, as it holds 'gas'"),
        ("--radius load=9 --matrix-radius farm=1% --decided blow=1", "column 'blow' in row 'farm' is uncertain"),
        ("--radius load=9 --decided burn=1 --known load=0", "known at stage 0"),
        ("--radius load=9 --decided burn=1 --where load>=200", "no point of the box"),
        ("--radius load=9,wind=0.1 --decided burn=1 --where load*wind<=50", "takes affine conditions"),
        ("--radius load=9 --decided burn=1 --where lode<=100", "did you mean 'load'"),
        ("--radius load=9 --decided burn=1 --budget 1", "give --rhs-budget"),
        ("--cost-radius build=1 --decided burn=1 --rhs-budget 1", "none is uncertain"),
        ("--radius load=9 --decided brun=1", "did you mean 'burn'"),
        ("--decided burn=1", "give the box"),
    ],
)
def test_what_cannot_be_answered_is_refused(farm, flags, message):
    refusal = run("plan", farm, *flags.split())
    assert refusal.status == 2 and message in refusal.err


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"radius": 20, "decided": STAGES["decided"]}, "taken to be known at stage 1"),
        ({"radius": "demand_1=5", "decided": "stock_*=1", "known": "demand_2=2"}, "nothing that it names is uncertain"),
        ({"radius": "upper(make_1)=5", "known": "upper(make_1)=2"}, "no column waits"),
        ({"uncertainty": {"upper(make_1)": {"radius": 5, "weight": 2}}}, "'weight' is not used"),
        ({"uncertainty": {"demand_1": (90, 130)}, "decided": "stock_*=1", "rhs_budget": 1}, "from the midpoint"),
    ],
)
def test_what_may_not_be_meant_gets_a_warning(keywords, message):
    with pytest.warns(mm.InputWarning, match=message):
        assert len(mm.plan(INVENTORY, **keywords).warnings) == 1


def test_too_large_a_counterpart_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(answer, "decision_rules", None)
    count = 520
    rows = [[-(j == i) for j in range(count)] for i in range(count)]
    with pytest.raises(mm.InputError, match=r"540,800 terms .* the limit is 500,000"):
        mm.plan(mm.Model.from_arrays([1] * count, rows, [-5] * count), radius=1, decided="*=1")


@pytest.mark.parametrize("step", ["cheapest_at", "any_rule_bounds"])
def test_the_rules_stand_if_the_time_runs_out_after_the_worst_cost(step, monkeypatch):
    def too_late(*_):
        raise TimeLimitError("late")

    monkeypatch.setattr(answer, step, too_late)
    with pytest.warns(mm.InputWarning, match="time ran out"):
        plan = mm.plan(INVENTORY, radius=20, **STAGES)
    assert (plan.objective, plan.exit_status, plan.rules_are_best) == (1324, 3, None)
    assert mm.verify(INVENTORY, plan.certificate)
