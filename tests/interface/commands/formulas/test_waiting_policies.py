"""Plans that wait, in symbols, against known answers and against the plans in numbers."""

import json
from fractions import Fraction as F

import pytest
import sympy
import z3

import minimaxlp as mm
from support import CASES, run, run_json

NEWSVENDOR = CASES / "newsvendor.lp"
TWO_TOWNS = """Minimize
 cost: 2 build + 1 ship_1 + 1 ship_2 + 9 buy
Subject To
 size: ship_1 + ship_2 - buy - yield build <= 0
 town_1: ship_1 = north
 town_2: ship_2 >= south
Bounds
 buy <= spare
Parameters
 north = 10
 south = 20
 spare = 40
 yield = 1
End
"""


def case_at(result, point):
    at = {symbol: sympy.Rational(point[symbol.name]) for symbol in result.symbols}
    return next(case for case in result.cases if all(condition.xreplace(at) for condition in case.conditions)), at


@pytest.mark.parametrize(
    "known", json.loads((CASES / "waiting_symbols.json").read_text()), ids=lambda case: case["run"]
)
def test_known_answers(known, monkeypatch):
    monkeypatch.chdir(CASES)
    answer = run_json(*known["run"].split())
    assert answer["complete"]
    cases = [(sympy.sympify(case["conditions"]), sympy.sympify(case["objective"])) for case in answer["cases"]]
    for point in known["points"]:
        at = {sympy.Symbol(name): sympy.Rational(value) for name, value in point["at"].items()}
        found = {str(value.xreplace(at)) for conditions, value in cases if all(c.xreplace(at) for c in conditions)}
        assert found == {point["objective"]}


def test_the_newsvendors_rules_are_those_of_the_plan_and_are_proved(tmp_path):
    keywords = {"decided": "left=1,short=1"}
    result = mm.formulas(NEWSVENDOR, radius="demand=r", assume="r < 100", proof=tmp_path / "proof.smt2", **keywords)
    case, at = case_at(result, {"r": 20})
    plan = mm.plan(NEWSVENDOR, radius=20, **keywords)
    assert {name: value.xreplace(at) for name, value in case.x.items()} == plan.x
    assert {name: {"demand": rule["demand"].xreplace(at)} for name, rule in case.rules.items()} == plan.rules
    context = z3.Context()
    answers = z3.Z3_eval_smtlib2_string(context.ref(), (tmp_path / "proof.smt2").read_text())
    assert set(answers.split()) == {"unsat"} and "d_1" in result.to_text()


@pytest.mark.parametrize(
    "keywords",
    [
        {"radius": "north=4,south=6", "rhs_budget": "{}"},
        {"radius": "north=4,south=6", "where": "north + south <= 30 + 4*{}"},
        {"radius": "north=4*{0},spare=5,yield=1/4"},
        {"radius": "town_2=3*{}", "cost_radius": "build=50%"},
    ],
    ids=str,
)
def test_a_policy_has_the_worst_cost_of_the_plan_at_each_value(keywords, tmp_path):
    (path := tmp_path / "towns.lp").write_text(TWO_TOWNS)

    def with_value(value):
        return {"decided": "ship_*=1,buy=1"} | {key: text.format(value) for key, text in keywords.items()}

    result = mm.formulas(path, assume="0 < g < 2", **with_value("g"))
    assert result.complete and result.to_latex()
    for value in (F(1, 2), F(7, 4)):
        case, at = case_at(result, {"g": value})
        numbers = {key: text.replace(f"4*{value}", str(4 * value)) for key, text in with_value(value).items()}
        numbers["radius"] = numbers["radius"].replace(f"3*{value}", str(3 * value))
        assert case.objective.xreplace(at) == mm.plan(path, **numbers).objective


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--radius demand=r", "none of its columns waits"),
        ("--radius demand=r --decided left=1 --penalty l1 --weights 1", "with a penalty"),
        ("--radius demand=r --cost-radius left=q --decided left=1", "that column waits"),
        ("--radius demand=r --decided left=1 --objective order+left**2", "quadratic term"),
        ("--radius demand=r --decided left=1 --where demand<=90", "nominal data must meet"),
    ],
)
def test_what_cannot_be_answered_is_refused(flags, message):
    refusal = run("formulas", NEWSVENDOR, *flags.split())
    assert refusal.status == 2 and message in refusal.err


def test_derive_writes_the_counterpart_in_symbols(tmp_path):
    (path := tmp_path / "towns.lp").write_text(TWO_TOWNS)
    text = mm.derive(path, parameter="spare", radius="north=r", decided="ship_*=1,buy=1").to_text()
    assert "rise of ship_1 with north" in text and "At stage 1" in text
