"""The identities that ``prove`` prints are expanded here, from their JSON."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm

TRUE = [
    ("x**2 + y**2 >= 2*x*y",),
    ("Max(d + r, r - d) == Abs(d) + r", "r >= 0"),
    ("Abs(x + y) <= Abs(x) + Abs(y)",),
    ("x + 1/x >= 2", "x > 0"),
    ("x**3 + y**3 + z**3 >= 3*x*y*z", "x >= 0", "y >= 0", "z >= 0"),
    ("(a*c + b*d)**2 <= (a**2 + b**2)*(c**2 + d**2)",),
    ("x**4 + y**4 + z**4 >= x*y*z*(x + y + z)",),
    ("3*x**4 - 7*x**3*y + 11*y**4 + 2*x*y + x**2 + 5 > 0",),
    ("x*y <= 1", "x + y <= 2", "x >= 0", "y >= 0"),
    ("s*t + p*Abs(t) <= s*d + p*Abs(d)", "Abs(s) <= p", "t == 0"),
    ("Min(x, 2) <= Max(x, 1)",),
    ("2*x - 3 < 2*x",),
]


def is_visibly_not_negative(term, differences):
    """A positive number, even powers, and multiples of the differences."""
    number, factors = sympy.factor_list(sympy.numer(term) * sympy.denom(term))
    odd = sympy.Mul(number, *(base for base, power in factors if power % 2))
    for difference in sorted(differences, key=lambda d: -sympy.total_degree(d)):
        if difference.free_symbols and sympy.denom(quotient := sympy.cancel(odd / difference)).is_number:
            odd = quotient
    return odd.is_number and odd > 0


def check(statement, *assumptions):
    cases = mm.prove(statement, assumptions).to_dict()["argument"]
    read = sympy.parse_expr
    left, right = read(statement.replace("==", ">=")).args
    for case in cases:
        assert sympy.cancel(sum(map(read, case["terms"])) - read(case["gap"])) == 0
        facts = [read(text) for text in (*case["where"], *assumptions) if "==" not in text and "Abs" not in text]
        # Terms such as |x| - x are not negative by a definition, which the points below test.
        has_switch = any(read(term).has(sympy.Abs, sympy.Max, sympy.Min) for term in case["terms"])
        if not has_switch and not any("==" in text for text in (statement, *assumptions)):
            assert all(is_visibly_not_negative(read(term), [f.gts - f.lts for f in facts]) for term in case["terms"])
    draw, names = random.Random(0), sorted((left - right).free_symbols | {sympy.Symbol("p")}, key=str)
    for _ in range(40):
        point = {name: sympy.Rational(draw.randint(-9, 20), 7) for name in names} | {sympy.Symbol("t"): sympy.S.Zero}
        if all(read(text).xreplace(point) for text in assumptions if "==" not in text):
            here = [case for case in cases if all(read(text).xreplace(point) for text in case["where"])]
            assert here and not any(case["empty"] for case in here)
            assert {read(case["gap"]).xreplace(point) for case in here} == {abs((left - right).xreplace(point))}
            assert all(read(term).xreplace(point) >= 0 for case in here for term in case["terms"])


@pytest.mark.parametrize("claim", TRUE, ids=lambda claim: claim[0])
def test_the_terms_add_up_to_the_gap_and_none_is_negative(claim):
    check(*claim)


@settings(max_examples=10)
@given(
    st.lists(st.lists(st.integers(-4, 4), min_size=3, max_size=3).filter(lambda row: row[0]), min_size=1, max_size=3)
)
def test_any_sum_of_squares_of_linear_forms_is_found(rows):
    x, y = sympy.symbols("x y")
    check(f"{sympy.expand(sum((a * x + b * y + c) ** 2 for a, b, c in rows))} >= 0")


def test_where_there_is_no_identity_the_report_says_who_decided():
    motzkin = mm.prove("x**4*y**2 + x**2*y**4 + 1 >= 3*x**2*y**2")
    assert motzkin and motzkin.argument is None and "decided by z3" in motzkin.to_text()


def test_a_case_that_cannot_occur_has_its_contradiction():
    proof = mm.prove("y >= 1", ["x >= 2", "x**2 + y**2 <= 1 or y >= x"])
    (empty,) = [case for case in proof.argument if case.empty]
    assert empty.gap == -1 == sympy.expand(sum(empty.terms))


@pytest.mark.parametrize(
    ("claim", "count"),
    [
        (("Max((d + r)**2, (d - r)**2) == (Abs(d) + r)**2", "r > 0"), 2),
        (("Abs(x) >= 1", "x >= 2"), 1),
        (("Abs(x + y) <= Abs(x) + Abs(y)",), 2),
        (("Min(x, 2) <= Max(x, 1)",), 1),
        (("Piecewise((x, y > 0), (x, True)) < x + 1",), 1),
    ],
)
def test_no_more_cases_than_a_person_needs(claim, count):
    proof = mm.prove(claim[0], claim[1:])
    assert len(proof.argument) == count and not any(case.empty for case in proof.argument)
    assert "= 0\n" not in proof.to_text().partition("Proof.")[2].replace(">= 0", "")


def test_an_identity_has_few_terms():
    (case,) = mm.prove("x*y <= 1", ["x + y <= 2", "x >= 0", "y >= 0"]).argument
    assert len(case.terms) == 2


def test_a_refutation_substitutes_its_point():
    assert "x^2 = (1/2)^2 = 1/4" in mm.prove("x**2 >= x").to_text()
