"""cvc5 accepts the proof of a solution by cases, and rejects it once anything that is printed has been changed."""

import re
from dataclasses import replace

import pytest
import sympy

import minimaxlp as mm
from minimaxlp.commands.formulas.obligations import proof_text
from support import CASES, EXAMPLE

cvc5 = pytest.importorskip("cvc5")

A, P = sympy.symbols("a p", real=True)


def answers(text):
    solver = cvc5.Solver(cvc5.TermManager())
    for name, value in (("incremental", "true"), ("strict-parsing", "true"), ("tlimit-per", "20000")):
        solver.setOption(name, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "proof")
    printed = set()
    while not (command := parser.nextCommand()).isNull():
        printed.update(command.invoke(solver, parser.getSymbolManager()).split())
    return printed


def obligations(text):
    """The file cut into one script for each obligation, with nothing left out.

    What cvc5 keeps of closed scopes can slow it a hundredfold, so each obligation gets a solver of its own.
    """
    heading, *scopes = re.split(r"^(?=\(push )", text, flags=re.M)
    assert len(scopes) == len(re.findall(r"^\(check-sat\)", text, re.M)) > 0
    return [heading + scope for scope in scopes]


THOROUGH = pytest.mark.thorough
QUESTIONS = [
    (mm.Model.from_arrays([P, 1], [[A, 1], [-1, 0]], [A - 1, 0], bounds=[(0, None), (1, 1)]), {}),
    (CASES / "pair.lp", {"objective": "a*x1 - b*x1**2 + x2", "assume": "b > 0"}),
    pytest.param(CASES / "named.lp", {}, marks=THOROUGH),
    pytest.param(
        CASES / "pair.lp", {"matrix_radius": "q", "budget": "G", "assume": ["0<q<1", "0<G<2"]}, marks=THOROUGH
    ),
    pytest.param(CASES / "dispatch.lp", {"parameter": "load,gas", "assume": ["load > 0", "gas > 0"]}, marks=THOROUGH),
    pytest.param(
        EXAMPLE, {"radius": "r,0", "penalty": "squared", "weights": "w", "assume": ["w>0", "0<r<6000"]}, marks=THOROUGH
    ),
]


@pytest.mark.parametrize(("model", "keywords"), QUESTIONS)
def test_cvc5_accepts(model, keywords, tmp_path):
    mm.formulas(model, **keywords, statics=True, proof=tmp_path / "proof.smt2")
    for script in obligations((tmp_path / "proof.smt2").read_text()):
        assert answers(script) == {"unsat"}


def changed(found, field, index, **changes):
    items = list(found[field])
    items[index] = replace(items[index], **changes)
    return replace(found, **{field: tuple(items)})


@pytest.mark.thorough
def test_the_proof_binds_what_is_printed():
    found = mm.formulas(CASES / "pair.lp", radius=2, penalty="l1", weights="p", rhs="cap=a", statics=True)
    case = found.cases[0]
    moving = next(k for k, proposition in enumerate(found.propositions) if proposition.verdict == "rises")
    forgeries = [
        changed(found, "cases", 0, objective=case.objective + 1),
        changed(found, "cases", 0, x=case.x | {"x2": sympy.S.One}),
        changed(found, "cases", 0, b_star={"cap": A + 7}),
        changed(found, "cases", 0, prices={"cap": sympy.S(9)}),
        changed(found, "cases", 0, conditions=case.conditions[1:]),
        changed(found, "cases", 0, conditions=(*case.conditions, A < -1)),
        changed(found, "outside", 0, conditions=(A < 5,)),
        changed(found, "propositions", moving, verdict="falls"),
    ]
    assert answers(proof_text(found)) == {"unsat"}
    assert all("sat" in answers(proof_text(forgery)) for forgery in forgeries)
