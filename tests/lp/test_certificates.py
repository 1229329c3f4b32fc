import copy
import json
import re
from fractions import Fraction as F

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
