"""Known answers, from a separate dense simplex on fractions and from Clarabel."""

import json
from fractions import Fraction as F

import pytest

from support import CASES, run_json

EXPECTED = json.loads((CASES / "expected.json").read_text())


def contains(found, wanted):
    if isinstance(wanted, dict):
        return all(key in found and contains(found[key], value) for key, value in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(contains, found, wanted))
    return found == wanted


@pytest.mark.parametrize("case", [case for cases in EXPECTED.values() for case in cases], ids=lambda case: case["run"])
def test_expected(case, monkeypatch):
    monkeypatch.chdir(CASES)
    answer = run_json(*case["run"].split())
    assert contains(answer, case["exact"]), answer
    for key, value in case.get("about", {}).items():
        assert float(F(answer[key])) == pytest.approx(value, rel=1e-6)
