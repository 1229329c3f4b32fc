"""Stored certificates hold, and no longer do once they are spoilt."""

import copy
import json
import operator
import re
from contextlib import suppress
from fractions import Fraction as F
from functools import reduce

import pytest

import minimaxlp as mm
from certificate_support import CHANGES, STORED, VERSIONS, between, infeasible, stored, with_number
from support import EXAMPLE, ROOT, run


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


@pytest.mark.parametrize("name", VERSIONS)
def test_no_number_can_be_changed_but_those_with_room(name):
    """A file lists the changes that leave a proof valid, such as a wider gap. It holds the checker still."""
    path, certificate = stored(name)
    model, accepted = mm.read(path), []
    places = list(numbers_in(certificate))
    for place in places[:: 1 + len(places) // 60]:
        for word, change in CHANGES.items():
            if mm.verify(model, with_number(certificate, place, change)):
                accepted.append(f"{'/'.join(map(str, place))} {word}")
    assert accepted == json.loads((ROOT / "tests" / "lp" / "certificates" / "harmless_changes.json").read_text()).get(
        name, []
    )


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


def test_a_plain_status_is_about_the_model_itself():
    model, certificate = between(1, 2), infeasible(protection={"budget": None, "costs": {}, "matrix": {}})
    certificate["protection"]["matrix"] = {"r2": {"x1": ["9", "0"]}}
    certificate["multipliers"]["r1"] = "9"
    assert not mm.verify(model, certificate).valid
