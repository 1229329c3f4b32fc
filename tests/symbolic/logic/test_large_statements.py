"""A statement that is too large to multiply out gets its verdict, and its report, within the time limit."""

import time

import pytest

import minimaxlp as mm

LONG_SUM = "(a + b + c + d + f + g + h + i)"


@pytest.mark.parametrize(
    ("statement", "assume", "verdict"),
    [
        ("(a + b + c + d)**40 >= 0", [], "holds"),
        (f"{LONG_SUM}**40 + 1 >= 2*{LONG_SUM}**20", [], "holds"),
        (f"{LONG_SUM}**41 > 0", [f"{name} > 0" for name in "abcdfghi"], "holds"),
        (f"{LONG_SUM}**41 > 0", [], "refuted"),
        (f"exp({LONG_SUM}**40) >= exp(a)", [], "refuted"),
        (f"{LONG_SUM}**40 >= a**40", [f"{name} > 0" for name in "abcdfghi"], "undecided"),
        (f"{LONG_SUM}**40 >= 0", ["a > 1", "a < 0"], "undecided"),
    ],
)
def test_the_verdict_comes_in_time(statement, assume, verdict):
    start = time.process_time()
    proof = mm.prove(statement, assume, time_limit=5)
    assert proof.verdict == verdict and verdict in proof.to_text()
    assert time.process_time() - start < 6


def test_a_sum_of_even_powers_is_its_own_argument():
    (case,) = mm.prove("(a + b + c + d)**40 + 3*(a - b)**2 >= 0").argument
    assert {str(term) for term in case.terms} == {"(a + b + c + d)**40", "3*(a - b)**2"}
