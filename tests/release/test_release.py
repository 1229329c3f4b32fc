"""What a release offered stays. The files beside this one are never regenerated."""

import pickle
import re
from pathlib import Path

import pytest

import minimaxlp as mm
from release.surface import EXAMPLE, L1, results, surface

# The first two files also list methods of the inner classes behind a result's ``.problem``, which were never offered.
INNER_METHOD = re.compile(
    r"\.problem\.(choice( has |\.)(by_row|check|flag|merged)|data( has |\.)(cost_of|fixed|least|planned|rhs_of))\b"
)
# A robust plan's certificate of version 3 was about the counterpart, with its added names. Version 4 has none of those.
ADDED_NAME = re.compile(r" plan\.certificate\..*\.(excess of|price of the) ")


@pytest.fixture(scope="module")
def offered():
    return surface()


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_nothing_is_taken_away(release, offered):
    lines = release.read_text().splitlines()
    pinned = {line for line in lines if not INNER_METHOD.search(line) and not ADDED_NAME.search(line)}
    assert sorted(pinned - offered) == []


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("solve", {}),
        ("sensitivity", {}),
        ("tolerance", {}),
        ("formulas", {}),
        ("derive", L1),
        ("stability", {"radius": 1}),
        ("parametric", {"row": "A"}),
        ("plan", L1),
        ("sweep", {"samples": 1, "radius": 1}),
        ("fuzzy", L1),
        ("fuzzy", {"radius": 1, "penalty": "norm", "order": 3, "weights": 1}),
        ("fuzzy", {"radius": 1, "penalty": "asymmetric", "shortage": 1, "surplus": 2}),
        ("fuzzy", {"radius": 1, "loss": "w*e**2", "set": {"w": 1}, "assume": "w > 0"}),
    ],
)
def test_keywords_that_no_signature_showed(name, keywords):
    options = {"maximize": False, "minimize": True, "relax": True, "time_limit": 60}
    assert getattr(mm, name)(EXAMPLE, **keywords, **options).to_dict()


@pytest.mark.thorough
def test_every_result_can_go_to_another_process(quiet):
    found = results()
    # Unpickling makes sympy multiply out a number times a sum, so these formulas keep their value and not their text.
    by_cases = found.pop("fuzzy cases")
    copied_cases = pickle.loads(pickle.dumps(by_cases)).tradeoff.cases
    for case, copied in zip(by_cases.tradeoff.cases, copied_cases, strict=True):
        assert (copied.conditions, copied.h, copied.value.expand()) == (case.conditions, case.h, case.value.expand())
    for result in found.values():
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), str(copy), copy.to_dict()) == (type(result), str(result), result.to_dict())
