"""What cvc5 makes of our proofs in SMT-LIB."""

import re

import cvc5
import pytest

import minimaxlp as mm
from minimaxlp.symbolic.logic.smtlib import smtlib_text
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import NAMED
from minimaxlp.symbolic.rules.proof import RuleProof
from support import HUBER, run

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def answers(text):
    solver = cvc5.Solver(cvc5.TermManager())
    for name, value in (("incremental", "true"), ("strict-parsing", "true"), ("tlimit-per", "20000")):
        solver.setOption(name, value)
    parser, printed = cvc5.InputParser(solver), []
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "proof")
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager()).split()
    assert len(printed) == len(re.findall(r"^\(check-sat\)", text, re.M))
    return set(printed)


LOSSES = [HUBER, "w*Max(e, 0)**2", "w*Max(Abs(e), k)", "u*Max(e, 0)**2 + v*Max(-e, 0)**2", "w*e**4 + v*Abs(e)"]
LOSSES += ["w*Abs(e)**(3/2)", "w*(exp(a*e) - a*e - 1)", "w*log(cosh(e/k))", "log(1 + exp(e))", "sqrt(e**2 + k**2)"]
LOSSES += ["let*e**2 + λ*Abs(e)", "w*Max(e, 0)**2 + v*Max(-e, 0)"]


@pytest.mark.parametrize(
    "flags", [*(("--penalty", name) for name in NAMED), *(("--loss", loss) for loss in LOSSES)], ids=str
)
@pytest.mark.thorough
def test_cvc5_confirms_every_obligation(flags, tmp_path):
    assert run("derive", *flags, "--proof", tmp_path / "rule.smt2").status == 0
    text = (tmp_path / "rule.smt2").read_text()
    assert answers(text) == {"unsat"}
    assert ("ASSUMED" in text) == ("exp" in flags[1] or "cosh" in flags[1])


def test_cvc5_refutes_a_changed_rule():
    squared, mean = derive_rule(NAMED["squared"]), derive_rule(NAMED["mean-squared"])
    proof = RuleProof(squared.worst_case, squared.pieces, squared.assumptions)
    assert "sat" in answers(smtlib_text("changed", list(proof.obligations([case[:2] for case in mean.cases]))))


@pytest.mark.parametrize(
    ("statement", "answer"),
    [
        ("Max(d + r, r - d) == Abs(d) + r", "unsat"),
        ("x**2 >= x", "sat"),
        ("x/x == 1", "sat"),
        ("exp(x) >= 1 + x", "unsat"),
    ],
)
def test_cvc5_agrees_on_statements(statement, answer, tmp_path):
    mm.prove(statement, proof=tmp_path / "claim.smt2")
    assert answers((tmp_path / "claim.smt2").read_text()) == {answer}
