import copy
import json
import operator
import re
from contextlib import suppress
from fractions import Fraction as F
from functools import reduce

import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, ROOT, run

STORED = ROOT / "tests" / "stored"
CHANGES = {"up": lambda value: value + (abs(value) or 1) / F(7), "down": lambda value: value - (abs(value) or 1) / F(7)}
MODELS = {
    "infeasible": "barely_infeasible.lp",
    "unbounded": "no_rows.lp",
    "plan-infeasible": "box_infeasible.lp",
    "plan-unbounded": "no_rows.lp",
    **dict.fromkeys(("version-3/plan-bounds", "version-3/plan-robust", "version-3/map-budget"), "capped.lp"),
    "version-3/repair": "overbooked.lp",
    "version-3/regret": "packing1.lp",
}
VERSIONS = {
    folder + path.stem: version
    for version, folder in ((1, ""), (2, "version-2/"), (3, "version-3/"))
    for path in sorted((STORED / folder).glob("*.json"))
}


def stored(name):
    return CASES / MODELS.get(name, "example1.lp"), json.loads((STORED / f"{name}.json").read_text())


@pytest.mark.parametrize(("name", "version"), VERSIONS.items())
def test_stored_files_still_hold(name, version):
    model, certificate = stored(name)
    assert certificate["version"] == version
    assert run("verify", model, STORED / f"{name}.json").status == 0


def numbers_in(node, path=()):
    """The path to each number."""
    if isinstance(node, dict | list):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_in(item, (*path, key))
    elif isinstance(node, str) and re.fullmatch(r"-?[0-9/]+", node):
        yield path


def with_number(certificate, path, change):
    changed = holder = copy.deepcopy(certificate)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = str(change(F(holder[path[-1]])))
    return changed


@pytest.mark.parametrize("name", VERSIONS)
def test_no_number_can_be_changed_but_those_with_room(name):
    """``room.json`` lists the changes that leave a proof valid, such as a wider gap. It holds the checker still."""
    path, certificate = stored(name)
    model, accepted = mm.read(path), []
    places = list(numbers_in(certificate))
    for place in places[:: 1 + len(places) // 60]:
        for word, change in CHANGES.items():
            if mm.verify(model, with_number(certificate, place, change)):
                accepted.append(f"{'/'.join(map(str, place))} {word}")
    assert accepted == json.loads((ROOT / "tests" / "lp" / "room.json").read_text()).get(name, [])


@pytest.mark.parametrize("name", ["optimal", "plan-l1", "plan-squared", "plan-mean-squared", "plan-asymmetric"])
@pytest.mark.parametrize("change", [F(1, 10**30), F(-1, 10**30)])
def test_any_value_changed_by_1e_30_is_rejected(name, change):
    model, original = stored(name)
    places = [(key, item) for key in ("x", "prices", "b_star") for item in original.get(key, ())]
    for key, item in places + [(key, None) for key in ("objective", "bound", "worst_penalty") if key in original]:
        certificate = stored(name)[1]
        holder, at = (certificate, key) if item is None else (certificate[key], item)
        holder[at] = str(F(holder[at]) + change)
        assert not mm.verify(model, certificate).valid, (key, item)


@pytest.mark.parametrize(("key", "change"), [("objective", -1), ("worst_penalty", -1), ("bound", 1)])
def test_a_norm_certificate_cannot_claim_more(key, change):
    model, certificate = stored("plan-norm")
    for name in {key, "objective"} if key == "worst_penalty" else {key}:
        certificate[name] = str(F(certificate[name]) + F(change, 10**6))
    assert not mm.verify(model, certificate).valid


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("optimal", "prices"),
        ("optimal", "x"),
        ("infeasible", "multipliers"),
        ("unbounded", "ray"),
        ("plan-l1", "prices"),
    ],
)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda values: dict.fromkeys(values, "0"),
        lambda values: {name: str(-F(value)) for name, value in values.items()},
        lambda values: values | {"stranger": "0"},
        lambda values: dict(list(values.items())[1:]),
    ],
    ids=["zero", "sign", "extra", "missing"],
)
def test_spoilt_evidence_is_rejected(name, key, spoil):
    model, certificate = stored(name)
    assert not mm.verify(model, certificate | {key: spoil(certificate[key])}).valid


def test_the_first_failure_is_named():
    model, certificate = stored("optimal")
    certificate["x"]["x1"] = "1400"
    assert "row 'A' is above its upper limit" in mm.verify(model, certificate).reason


def test_another_model_is_rejected(tmp_path):
    (tmp_path / "other.lp").write_text(EXAMPLE.read_text().replace("9 x2", "10 x2"))
    answer = run("verify", tmp_path / "other.lp", STORED / "optimal.json")
    assert answer.status == 1
    assert "another model" in answer.out


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace('"version": 1', '"version": 99'), "upgrade"),
        (lambda text: text[:-20], "cut off"),
        (lambda text: "[]", "not a certificate"),
        (lambda text: text.replace('"4000/3"', '"4000/0"'), "divides by zero"),
        (lambda text: text.replace('"prices"', '"costs"'), "'prices' is missing"),
    ],
)
def test_a_broken_file_gets_a_message(tmp_path, spoil, message):
    (tmp_path / "c.json").write_text(spoil((STORED / "optimal.json").read_text()))
    answer = run("verify", EXAMPLE, tmp_path / "c.json")
    assert answer.status == 2
    assert message in answer.err


def test_the_objectives_constant_counts():
    model = mm.Model.from_arrays([1], [[-1]], [-2], constant=5)
    certificate = mm.solve(model).certificate
    assert mm.verify(model, certificate) and not mm.verify(model, certificate | {"objective": "-3"})


def test_a_ray_may_not_run_into_a_lower_limit():
    free, floored = (mm.Model.from_arrays([1], bounds=(lower, None)) for lower in (None, -5))
    certificate = mm.solve(free).certificate
    del certificate["model_sha256"]
    assert mm.verify(free, certificate) and "runs into a limit" in mm.verify(floored, certificate).reason


@pytest.mark.parametrize(("radius", "holds"), [("9/10", True), ("1", False), ("3/2", False)])
def test_a_ray_must_improve_at_the_worst_costs(radius, holds):
    model = mm.Model.from_arrays([-1])
    certificate = mm.plan(model, cost_radius="1/2").certificate
    certificate["ray"]["x1"], certificate["box"]["cost_radius"]["x1"] = "4", radius
    assert mm.verify(model, certificate).valid == holds


def test_a_regret_over_bounds_and_with_a_certain_cost():
    model = mm.Model.from_arrays([3, 2, 1], [[1, 1, 1]], [9], bounds=[(1, 4), (2, 5), (1, 3)], maximize=True)
    certificate = mm.regret(model, cost_radius=[2, "1/2", 0]).certificate
    assert F(certificate["regret"]) > 0 and mm.verify(model, certificate)
    for key, change in (("regret", "down"), ("bound", "up")):
        assert not mm.verify(model, with_number(certificate | {"status": "bounded"}, (key,), CHANGES[change]))


def test_a_repair_may_be_free_or_leave_no_optimum_but_its_weights_are_not_negative():
    model = mm.Model.from_arrays([0, -1], [[1, 0], [-1, 0]], [1, -2])
    found = mm.solve(model, repair=True, weights=[0, 1])
    assert found.repair.objective == -float("inf") and mm.verify(model, found.certificate)
    forged = with_number(found.certificate, ("repair", "weights", "r1"), CHANGES["down"])
    assert "negative" in mm.verify(model, forged).reason


@pytest.mark.parametrize(("place", "value"), [(("penalty", "order"), 1), (("worst_penalty",), -1)])
def test_a_norm_needs_an_order_above_1_and_a_size(place, value):
    model, certificate = stored("plan-norm")
    assert "must be above 1" in mm.verify(model, with_number(certificate, place, lambda _: value)).reason


def test_a_norm_may_be_small():
    model = CASES / "example1.lp"
    assert mm.verify(model, mm.plan(model, radius="1/100,0", penalty="norm", weights=1).certificate)


def test_a_protection_cannot_be_undone_by_the_box():
    model, certificate = stored("version-3/plan-robust")
    certificate["box"]["radius"]["excess of x1 in row r1"] = "1"
    assert "belong to the protection" in mm.verify(model, certificate).reason


def places_in(node, path=()):
    """The first item of a list and of a table by name stands for the others."""
    items = list(node.items() if isinstance(node, dict) else enumerate(node)) if isinstance(node, dict | list) else []
    has_fields = isinstance(node, dict) and (not path or any(isinstance(item, dict | list) for _, item in items))
    for key, item in items if has_fields else items[:1]:
        yield (*path, key)
        yield from places_in(item, (*path, key))


@pytest.mark.parametrize("name", [name for name in VERSIONS if "loss" not in name])
@pytest.mark.thorough
def test_a_field_of_the_wrong_type_is_refused_by_name(name):
    path, certificate = stored(name)
    model = mm.read(path)
    for *outer, last in places_in(certificate):
        for wrong in (None, [[]], {"": {}}):
            changed = copy.deepcopy(certificate)
            holder = reduce(operator.getitem, outer, changed)
            if holder[last] is None or last in ("order", "budget"):
                continue  # These may be null.
            if "penalty" in (*outer, last) and (certificate["status"] in ("infeasible", "unbounded") or "B" in outer):
                continue  # The penalty counts neither without an optimum, nor on a row that is certain.
            holder[last] = wrong
            with suppress(mm.InputError):
                assert not mm.verify(model, changed).valid, (outer, last, wrong)


@pytest.mark.parametrize("keys", [["penalties"], ["floors"], ["penalties", "floors"]])
def test_no_uncertain_row_may_leave_out_its_loss(keys):
    model, certificate = stored("version-2/plan-loss")
    for key in keys:
        del certificate[key]["A"]
    assert "needs both" in mm.verify(model, certificate).reason
