"""The verdicts of ``audit`` on claims that hold, fail or cannot be read."""

import json
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from support import CASES, EXAMPLE, EXAMPLES, ROOT, run

INPUTS = ROOT / "tests" / "inputs"
SHOP = INPUTS / "shop.lp"


@pytest.fixture
def audited(tmp_path):
    def audit(model=EXAMPLE, **claim):
        lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in claim.items())
        (tmp_path / "claims.toml").write_text(f"model = {json.dumps(str(model))}\n[[claim]]\n{lines}")
        return mm.audit(tmp_path / "claims.toml").claims[0]

    return audit


@pytest.mark.thorough
def test_the_papers_mistakes_are_found():
    findings = {finding.name: finding for finding in mm.audit(EXAMPLES / "paper.toml").claims}
    assert {name for name, finding in findings.items() if finding.verdict != "holds"} == {
        *("price of A", "l1 plan: b* of A", "l1 plan: x1", "l1 plan: x4"),
        *("Euclidean plan: t1", "Euclidean plan: x1", "Euclidean plan: x4"),
        *("Theorem 2", "rule (17) is minimax", "a row of weight 0 can be removed"),
    }
    assert "undecided" not in {finding.verdict for finding in findings.values()}
    assert findings["price of A"].value == F(-44, 15)


def test_a_version_1_file_still_opens():
    answer = run("audit", ROOT / "tests" / "stored" / "claims.toml", "--format", "json")
    assert answer.status == 1
    assert [claim["verdict"] for claim in json.loads(answer.out)["claims"]] == ["refuted", "holds", "refuted"]


@pytest.mark.parametrize(
    ("command", "field", "key", "value", "verdict"),
    [
        ("solve", "x.x1", "printed", "1333.33", "holds"),
        ("solve", "x.x1", "printed", "1333.30", "refuted"),
        ("solve", "x.x1", "printed", "1.3e3", "holds"),
        ("solve", "x.x1", "printed", "1300", "refuted"),
        ("solve", "x.x1", "equals", "1333.3333333333333333", "refuted"),
        ("solve", "x.x2", "equals", 0, "holds"),
        ("solve", "status", "equals", "optimal", "holds"),
        ("solve --maximize", "objective", "equals", "0", "holds"),
        ("sensitivity", "columns.x2.range", "equals", ["-80/3", "inf"], "holds"),
        ("stability --radius 50%", "b_stable", "equals", True, "refuted"),
        ("parametric --row A", "pieces.1.from", "equals", "1000", "holds"),
        ("fuzzy --radius 45% --tradeoff 'z + 9000*(1 - h)**3'", "tradeoff.h", "printed", "0.44", "holds"),
        ("formulas", "prices.A", "equals", "(40*c1 - c4)/150", "holds"),
        ("derive --penalty l1", "proved", "equals", True, "holds"),
        ("plan --radius 45% --penalty norm --weights 5,1", "objective", "printed", "-14469.14", "holds"),
        ("plan --radius 45% --penalty norm --weights 5,1", "objective", "equals", "-14469", "refuted"),
    ],
)
def test_numbers(audited, command, field, key, value, verdict):
    assert audited(run=command, field=field, **{key: value}).verdict == verdict


def test_a_price_that_is_not_unique_is_not_refuted(audited):
    verdicts = [
        audited(CASES / "assignment.lp", run="solve", field="prices.r1", equals=price).verdict
        for price in ("-21.5", "-19")
    ]
    assert verdicts == ["undecided", "refuted"]


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"run": "solve --certificate made.json"}, "writes no file"),
        ({"run": "solve -omade.json"}, "writes no file"),
        ({"run": "tolerance --plot=made.png"}, "writes no file"),
        ({"run": "example"}, "cannot run"),
        ({"run": "solve; touch made"}, "cannot run"),
        ({"run": "solve --help"}, "cannot be read"),
        ({"run": "solve", "field": "price.A"}, "did you mean 'prices'"),
        ({"run": "solve", "field": "_model.name"}, "has no '_model'"),
        ({"run": "solve", "field": "x"}, "several values"),
        ({"run": "solve", "printd": "1"}, "did you mean 'printed'"),
    ],
)
def test_bad_claims(audited, tmp_path, monkeypatch, claim, message):
    monkeypatch.chdir(tmp_path)
    finding = audited(**{"field": "objective", "equals": "1"} | claim)
    assert finding.verdict == "undecided" and message in finding.reason
    assert [path.name for path in tmp_path.iterdir()] == ["claims.toml"]


@pytest.mark.usefixtures("quiet")
def test_a_faulty_claim_leaves_the_others_to_be_judged(tmp_path):
    (tmp_path / "claims.toml").write_text(
        f"model = {json.dumps(str(SHOP))}\n"
        '[[claim]]\nstatement = "x >"\n'
        '[[claim]]\nrun = "stability --radius nonsense"\nfield = "b_stable"\nequals = true\n'
        f'[[claim]]\nrun = "stability --uncertainty \'{INPUTS / "matrix.csv"}\'"\nfield = "best"\nequals = 0\n'
        '[[claim]]\nrun = "solve"\nfield = "objective"\nequals = 26\n'.replace("\\", "/")
    )
    claims = mm.audit(tmp_path / "claims.toml").claims
    assert [claim.verdict for claim in claims] == ["undecided", "undecided", "undecided", "holds"]
    assert "left out" in claims[2].reason


def test_a_claim_on_one_of_several_equal_rules_is_not_refuted(audited, tmp_path):
    (tmp_path / "tie.lp").write_text("Minimize\n a + b\nSubject To\n need: a + b >= 10\nEnd\n")
    claim = {"model": tmp_path / "tie.lp", "run": "plan --radius 1 --decided a=1,b=1"}
    assert audited(**claim, field="x.a", equals=5).verdict == "undecided"
    assert audited(**claim, field="objective", equals=10).verdict == "refuted"
