"""What a reader of VIPR's format, and viprchk, make of our certificates."""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, assume, given, settings

import minimaxlp as mm
from support import EXAMPLE, models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def vipr_claim(text):
    """Checks a file of version 1.0 whose derivations are linear combinations. Returns the optimum, or "infeasible"."""
    words = iter(" ".join(line for line in text.splitlines() if not line.startswith("%")).split())

    def take(*expected):
        word = next(words)
        assert not expected or word in expected
        return word

    def number():
        word = take()
        assert re.fullmatch(r"-?\d+(/\d+)?", word)
        return Fraction(word)

    def sparse():
        return objective if (count := take()) == "OBJ" else {int(take()): number() for _ in range(int(count))}

    def constraint():
        return take() and {"G": 1, "E": 0, "L": -1}[take()], number(), sparse()

    take("VER"), take("1.0"), take("VAR")
    names = [take() for _ in range(int(take()))]
    take("INT"), take("0"), take("OBJ")
    sense, objective = {"min": 1, "max": -1}[take()], sparse()
    take("CON")
    count, bounds = int(take()), int(take())
    rows = [constraint() for _ in range(count)]
    assert all(len(terms) == 1 for *_, terms in rows[:bounds]) and all(j < len(names) for *_, t in rows for j in t)
    take("RTP")
    limits = (number(), number()) if take("range", "infeas") == "range" else None
    take("SOL")
    for _ in range(solutions := int(take())):
        x = take() and sparse()
        for side, limit, terms in rows:
            excess = sum(a * x.get(j, 0) for j, a in terms.items()) - limit
            assert side * excess >= 0 if side else excess == 0
        assert sum(c * x.get(j, 0) for j, c in objective.items()) == limits[0] == limits[1]
    take("DER"), take("1")
    side, limit, terms = constraint()
    take("{"), take("lin")
    total, reached = {}, 0
    for index, weight in sparse().items():
        assert rows[index][0] * weight * side >= 0
        total |= {j: total.get(j, 0) + weight * a for j, a in rows[index][2].items()}
        reached += weight * rows[index][1]
    take("}"), take("-1")
    assert {j: a for j, a in total.items() if a} == terms and side * (reached - limit) >= 0 and not list(words)
    if limits is None:
        assert not terms and side * limit > 0
        return "infeasible"
    assert solutions and (side, limit, terms) == (sense, limits[0], objective)
    return limit


@settings(suppress_health_check=list(HealthCheck))
@given(models() | models(solvable=True))
def test_vipr_files_prove_the_answer(tmp_path, model):
    answer, path = mm.solve(model), tmp_path / "proof.vipr"
    assume(answer.status != "unbounded")
    answer.write_certificate(path)
    assert vipr_claim(path.read_text()) == (
        answer.objective - model.constant if answer.status == "optimal" else "infeasible"
    )
    if shutil.which("viprchk"):
        assert "verified" in subprocess.run(["viprchk", path], capture_output=True, text=True, check=True).stdout


def test_the_vipr_reader_rejects_a_changed_file(tmp_path):
    mm.solve(EXAMPLE, certificate=tmp_path / "proof.vipr")
    with pytest.raises(AssertionError):
        vipr_claim((tmp_path / "proof.vipr").read_text().replace("-44/15", "-44/5"))
