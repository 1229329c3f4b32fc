"""The three verdicts."""

import pytest
import sympy

import minimaxlp as mm


@pytest.mark.parametrize(
    ("statement", "assume"),
    [
        ("Max(p*Abs(d - r), p*Abs(d + r)) == p*(Abs(d) + r)", ["p >= 0", "r >= 0"]),
        ("S*N + I*E == E*I + N*S", []),
        ("I**2 >= 0", []),
        ("x/x == 1", ["x != 0"]),
        ("0.1 + 0.2 == 0.3", []),
        ("Piecewise((1/x, x > 0), (0, True)) >= 0", []),
        ("x < 0 or not x < 0", []),
    ],
)
def test_true_statements(statement, assume):
    assert mm.prove(statement, assume=assume).verdict == "holds"


def test_theorem_2_fails_at_ones():
    proof = mm.prove("Max(w*(d - r)**2, w*(d + r)**2) == w*d**2 + w*r**2", assume=["w > 0", "Abs(d) <= r"])
    assert (proof.verdict, proof.counterexample, proof.sides) == (
        "refuted",
        {"d": 1, "r": 1, "w": 1},
        {"left": 4, "right": 2},
    )
    assert not proof


@pytest.mark.parametrize(
    ("statement", "assume", "reason"),
    [
        ("x == 1", ["x > 1", "x < 0"], "contradict"),
        ("x/x == 1", [], "divides by x"),
        (sympy.sin(sympy.Symbol("x")) < 2, [], "not built from"),
    ],
)
def test_what_is_no_proof(statement, assume, reason):
    proof = mm.prove(statement, assume=assume)
    assert proof.verdict == "undecided"
    assert reason in proof.reason


def test_out_of_time_is_undecided():
    hard = "a**8*b**2 + b**8*c**2 + c**8*d**2 + d**8*f**2 + f**8*a**2 + 5 >= 2*a*b*c*d*f*(a + b + c - d - f)/9"
    assert mm.prove(hard, time_limit=0.05).verdict == "undecided"
