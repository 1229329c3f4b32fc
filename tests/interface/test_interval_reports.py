"""The files, claims and errors of ``regret``, ``optimality`` and ``extremes``."""

import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, run

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@pytest.mark.parametrize("command", ["regret", "optimality", "extremes"])
@pytest.mark.parametrize("ending", ["txt", "md", "tex", "json", "csv", "xlsx"])
def test_every_format_is_written(command, ending, tmp_path):
    assert run(command, EXAMPLE, "--cost-radius", "30%", "--top", "2", "-o", tmp_path / f"out.{ending}").status == 0
    assert (tmp_path / f"out.{ending}").stat().st_size


def test_claims_about_interval_programs_are_audited(tmp_path):
    mm.read(EXAMPLE).write(tmp_path / "model.lp")
    claims = [("regret", "regret", "1391300/273"), ("optimality", "hull.x1.1", "1500"), ("extremes", "best", "0")]
    claims.append(("optimality --search-limit 0", "hull.x1.1", "1500"))
    text = "".join(
        f'[[claim]]\nname = "{k}"\nrun = "{c} --cost-radius 30%"\nfield = "{f}"\nequals = "{v}"\n'
        for k, (c, f, v) in enumerate(claims)
    )
    (tmp_path / "claims.toml").write_text(f'model = "model.lp"\n{text}')
    verdicts = [claim["verdict"] for claim in mm.audit(tmp_path / "claims.toml").to_dict()["claims"]]
    assert verdicts == ["holds", "holds", "refuted", "undecided"]


def test_what_cannot_be_used_is_named():
    assert "r1, x3" in run("regret", CASES / "drugs.lp", "--uncertainty", CASES / "drugs.csv").err
    infeasible = run("optimality", EXAMPLE, "--cost-radius", "5%", "--point", "x1=2000")
    assert infeasible.status == 2 and "row 'A' by 2000" in infeasible.err
    assert "'x9'" in run("optimality", EXAMPLE, "--cost-radius", "5%", "--point", "x9=1").err
