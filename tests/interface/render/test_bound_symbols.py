"""A root that has no formula binds a symbol of its own, which a report must print and not rename."""

import sympy

import minimaxlp as mm
from support import EXAMPLE


def test_a_tradeoff_whose_border_is_a_root_of_a_cubic():
    assert "a**3" in mm.fuzzy(EXAMPLE, radius="45%", tradeoff="z+(a**3+a)*(1-h)**2").to_text().replace("^", "**")


def test_a_statement_with_a_root():
    t = sympy.Symbol("t")
    proof = mm.prove(sympy.Symbol("y") ** 2 + sympy.CRootOf(t**3 + t - 3, 0) > 0)
    assert proof.verdict in proof.to_text()
    assert "Root" in mm.prove("Root(t**3-a,t,0,2)>=0").to_text()
