"""What a release offered stays. The files beside this one are never regenerated."""

import pickle
from pathlib import Path

import pytest

import minimaxlp as mm
from release.surface import EXAMPLE, L1, results, surface


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("*.txt")), ids=lambda path: path.stem)
def test_nothing_is_taken_away(release):
    assert sorted(set(release.read_text().splitlines()) - surface()) == []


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


def test_every_result_can_go_to_another_process(quiet):
    for result in results().values():
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), str(copy), copy.to_dict()) == (type(result), str(result), result.to_dict())
