"""Forged certificates of plans that wait, and certificates from a reduction with a fault in it."""

import ast
import copy
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.inputs import waiting_problem
from minimaxlp.lp import staged
from minimaxlp.lp.reductions import decision_rules
from support import CASES, ROOT

INVENTORY, DEPOTS = mm.read(CASES / "inventory.lp"), mm.read(CASES / "depots.lp")
WEEKS = {"radius": 20, "known": "demand_{t}=t", "decided": "stock_{t}=t,late_{t}=t,make_{t}=t-1"}
TOWNS = {"radius": "town_1=20,town_2=15,town_3=10", "decided": "ship_*=1", "rhs_budget": F(3, 2)}
ENDLESS = mm.Model.from_arrays([-1, 0], A_eq=[[1, -1]], b_eq=[4])
QUESTIONS = {
    "weeks": (INVENTORY, WEEKS),
    "towns": (DEPOTS, TOWNS),
    "where": (DEPOTS, TOWNS | {"where": "town_1 + town_2 <= 60"}),
    "none": (INVENTORY, {"radius": "demand_1=100", "decided": "make_1=1"}),
    "endless": (ENDLESS, {"radius": 1, "decided": "x2=1"}),
}


@pytest.fixture(scope="module")
def certificates():
    return {name: mm.plan(model, **keywords).certificate for name, (model, keywords) in QUESTIONS.items()}


def numbers_in(node, path=()):
    if isinstance(node, dict | list):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_in(item, (*path, key))
    elif isinstance(node, str) and node.lstrip("-")[:1].isdigit():
        yield path


def changed(certificate, path, change):
    forged = node = copy.deepcopy(certificate)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = change(node.get(path[-1]) if isinstance(node, dict) else node[path[-1]])
    return forged


@pytest.mark.parametrize("name", ["weeks", "towns", "where"])
def test_no_number_of_a_claim_or_a_multiplier_can_be_changed(name, certificates):
    model, certificate = QUESTIONS[name][0], certificates[name]
    assert certificate["version"] == 4 and mm.verify(model, certificate)
    claims = ("objective", "nominal_cost", "any_rule_bound", "x")
    paths = [path for path in numbers_in(certificate) if path[0] in claims or path[-1] == "multiplier"]
    assert len(paths) > 25
    for path in paths:
        assert not mm.verify(model, changed(certificate, path, lambda old: str(F(old) - F(1, 1000)))), path


@pytest.mark.parametrize(
    ("name", "path", "value", "reason"),
    [
        ("weeks", ("rules", "make_2", "demand_2"), "1/10", "not known by its stage"),
        ("weeks", ("rules", "make_1"), {"demand_1": "1"}, "not known by its stage"),
        ("weeks", ("rules", "stock_1", "demand_1"), "-2", "can pass"),
        ("weeks", ("decided", "make_2"), 2, "do not cancel"),
        ("weeks", ("data", "demand_1", "upper"), "121", "can pass"),
        ("weeks", ("data", "demand_1", "known"), 0, "before stage 1"),
        ("weeks", ("data", "price"), {"column": "stock_1", "lower": 0, "nominal": 1, "upper": 2, "known": 1}, "waits"),
        ("weeks", ("proof", 0, "at", "demand_1"), "121", "outside its interval"),
        ("weeks", ("proof", 0, "moments"), {}, "coefficient by coefficient"),
        ("weeks", ("any_rule_proof", 0, "moments"), {}, "coefficient by coefficient"),
        ("weeks", ("conditions",), [{"rates": {"demand_1": 0}, "limit": 0}], "coefficient by coefficient"),
        ("towns", ("budgets", 0, "size"), "2", "can pass"),
        ("towns", ("proof", 0, "at"), {"town_1": "50", "town_2": "35"}, "more than its budget"),
        ("where", ("condition_prices",), [], "can pass"),
        ("where", ("condition_prices", 0, "prices"), ["-1"], "negative"),
        ("where", ("proof", 0, "at"), {"town_1": "50"}, "breaks a condition"),
        ("where", ("conditions", 0, "limit"), "0", "the point inside breaks"),
        ("none", ("proof",), [], "all zero"),
        ("none", ("decided", "late_1"), 1, "do not cancel"),
        ("endless", ("ray",), {"x1": "0", "x2": "0"}, "does not improve"),
        ("endless", ("ray", "x2"), "5", "the ray can pass"),
        ("endless", ("rules", "x2"), {}, "the plan can pass"),
    ],
)
def test_a_forgery_is_rejected(name, path, value, reason, certificates):
    model, certificate = QUESTIONS[name][0], certificates[name]
    assert mm.verify(model, certificate)
    verdict = mm.verify(model, changed(certificate, path, lambda _: value))
    assert not verdict and reason in verdict.reason


def test_a_proof_about_affine_rules_does_not_bound_rules_of_any_shape(certificates):
    towns = certificates["towns"]
    forged = towns | {"any_rule_bound": towns["objective"], "any_rule_proof": towns["proof"]}
    assert "do not cancel" in mm.verify(DEPOTS, forged).reason


@pytest.mark.parametrize("fault", ["half a margin", "twice a margin", "foresight", "blindness", "a wrong sign"])
def test_a_fault_in_the_reduction_is_caught(fault, monkeypatch):
    margin, seeing = decision_rules._Counterpart._margin, staged.columns_seeing

    def scaled_margin(*arguments):
        found = margin(*arguments)
        factor = F(1, 2) if fault == "half a margin" else 2
        return found._replace(form={j: rate * factor for j, rate in found.form.items()})

    if "margin" in fault:
        monkeypatch.setattr(decision_rules._Counterpart, "_margin", scaled_margin)
    elif fault == "a wrong sign":
        monkeypatch.setattr(waiting_problem, "direction_of_row", lambda _, row, name: {staged.Place(row): F(-1)})
    else:
        step = 1 if fault == "foresight" else -1
        # Only production is touched, so that the stocks can still keep the equations.
        monkeypatch.setattr(
            waiting_problem,
            "columns_seeing",
            lambda data, decided: seeing(data, [stage + step * (j % 3 == 0) for j, stage in enumerate(decided)]),
        )
    assert not mm.verify(INVENTORY, mm.plan(INVENTORY, **WEEKS).certificate)


@pytest.mark.parametrize("name", ["rules", "stages"])
def test_the_checker_imports_no_reduction_and_no_solver(name):
    tree = ast.parse((ROOT / "lp" / "certificates" / f"{name}.py").read_text("utf-8"))
    used = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert not [module for module in used if any(part in module for part in ("reduction", "solver", "lp.staged"))]
