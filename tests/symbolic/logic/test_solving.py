"""z3's effort is counted in steps."""

import sympy

import minimaxlp as mm
from minimaxlp.symbolic.logic import solving
from minimaxlp.symbolic.logic.prover import decide
from minimaxlp.symbolic.rules.derivation import derive_rule

LINEX = "w*(exp(a*e) - a*e - 1)"


def test_no_question_of_a_derivation_has_a_clock(monkeypatch):
    efforts, checked = [], solving._checked
    monkeypatch.setattr(solving, "_checked", lambda solver, effort: efforts.append(effort) or checked(solver, effort))
    monkeypatch.setattr(solving, "_QUICK_SECONDS", 0.001)  # As on a machine that is 200 times as busy.
    linex = mm.derive(loss=LINEX).derivation
    assert derive_rule.__wrapped__(linex.loss).rule == linex.rule and not linex.rule.has(sympy.Function("Root"))
    assert efforts and all(effort.steps and effort.seconds == float("inf") for effort in efforts)
    x, y = sympy.symbols("x y", real=True)
    assert decide(x**4 + y**4 + 2 >= 4 * x * y, effort=solving.Effort(steps=10)).verdict == "undecided"
