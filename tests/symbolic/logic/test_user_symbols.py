"""A user's own sympy symbols and floats mean what they meant to the user, and results come back in them."""

import pickle
import warnings
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.symbolic.logic.parser import exact_decimal


def test_sympy_declarations_and_floats_count():
    x, p, n = sympy.Symbol("x"), sympy.Symbol("p", positive=True), sympy.Symbol("n", integer=True)
    assert mm.prove(p * x**2 + p >= p * x)
    assert mm.prove(sympy.Eq(0.1 * x, x / 10, evaluate=False))
    assert mm.prove(x * p >= 0, assume="x > 0")
    assert mm.prove(n**2 >= n).verdict == "undecided"


PLAIN, POSITIVE = sympy.Symbol("w"), sympy.Symbol("w", positive=True)
E, Z, H = sympy.symbols("e z h")


@pytest.mark.parametrize(
    "call",
    [
        lambda model: mm.prove(sympy.Eq(PLAIN, POSITIVE)),
        lambda model: mm.prove(PLAIN > 0, POSITIVE > 1),
        lambda model: mm.prove(sympy.Eq(sympy.Dummy("w"), sympy.Dummy("w"))),
        lambda model: mm.derive(loss=PLAIN * E**2 + POSITIVE * abs(E)),
        lambda model: mm.plan(model, radius=1, loss=PLAIN * E**2, assume=POSITIVE > 1, set={"w": 2}),
        lambda model: mm.fuzzy(model, radius=1, tradeoff=Z + (PLAIN - POSITIVE) * H),
        lambda model: mm.fuzzy(model, radius=1, tradeoff=Z + PLAIN * H, loss=POSITIVE * E**2, set={"w": 2}),
    ],
)
def test_two_symbols_of_one_name_are_not_merged(call, example):
    with pytest.raises(mm.InputError, match="two different symbols are named 'w'"):
        call(example)


def test_a_symbol_that_is_not_real_is_refused():
    with pytest.raises(mm.InputError, match="'y' is declared not to be real"):
        mm.prove(sympy.Ne(sympy.Symbol("y", imaginary=True) ** 2, -1))


@pytest.mark.parametrize("declared", ["even", "odd", "prime", "irrational"])
def test_a_counterexample_meets_what_its_symbol_declares(declared):
    n = sympy.Symbol("n", **{declared: True})
    outside = {"even": 1, "odd": 2, "prime": 4, "irrational": 1}[declared]
    proof = mm.prove(sympy.Ne(n, outside, evaluate=False))
    assert proof.verdict == "undecided" and "n is declared" in proof.reason


def test_a_long_float_keeps_its_digits(example):
    digits = "1.0000000000000000000000001"
    long, x = sympy.Float(digits), sympy.Symbol("x")
    assert mm.prove(x <= 1, x <= long).verdict == "refuted"
    assert mm.prove(sympy.Float("1e-400") * x <= 0).verdict == "refuted"
    assert mm.derive(loss=long * abs(E)).loss == sympy.Rational(digits) * abs(E)
    assert mm.fuzzy(example, radius=1, tradeoff=long + H).tradeoff.value == Fraction(digits)


@given(st.integers(-(10**40), 10**40), st.integers(-400, 400), st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_its_shortest_decimal(mantissa, exponent, double):
    text = f"{mantissa}e{exponent}"
    assert exact_decimal(sympy.Float(text, 41)) == sympy.Rational(text)
    if abs(double) > 1e-300:
        assert exact_decimal(sympy.Float(double)) == sympy.Rational(repr(double))


@pytest.mark.parametrize("w", [PLAIN, POSITIVE], ids=["plain", "positive"])
def test_a_rule_comes_back_in_the_users_symbols(w):
    rule = pickle.loads(pickle.dumps(mm.derive(loss=w * E**2, symbols={"price": (y := sympy.Symbol("y"))})))
    point = {name: {"y": 3, "w": 1, "radius": 1, "centre": 0}[name.name] for name in rule.rule.free_symbols}
    # Here the shift is radius - y/(2w).
    assert sympy.diff(rule.rule, w).subs(point) == sympy.Rational(3, 2)
    assert sympy.diff(rule.rule, y).subs(point) == sympy.Rational(-1, 2)
    assert rule.loss == w * E**2
    others = (rule.worst_case, rule.assumptions[0], rule.slopes[0].slope, rule.kinks[0].left)
    assert all(w in part.free_symbols for part in others)


def test_the_same_loss_in_text_does_not_get_anothers_symbols():
    assert POSITIVE in mm.derive(loss=POSITIVE * abs(E)).rule.free_symbols
    assert POSITIVE not in mm.derive(loss="w*Abs(e)", assume="w > 0").rule.free_symbols


def test_an_error_with_a_sign_is_warned_of():
    with pytest.warns(mm.InputWarning, match="e is declared to have a sign"):
        mm.derive(loss=abs(sympy.Symbol("e", positive=True)))


def test_a_tradeoff_comes_back_in_the_users_symbols_and_within_their_signs(example):
    formula = Z + POSITIVE * (1 - H) ** 2
    best = mm.fuzzy(example, radius="45%", tradeoff=formula, assume=POSITIVE > 0).tradeoff
    assert (best.expression, best.free) == (formula, (POSITIVE,))
    # z(h) has the slope 8400, so the best level is 1 - 4200/w once that is positive.
    assert sympy.simplify(sympy.diff(best.cases[-1].h, POSITIVE)) == 4200 / POSITIVE**2
    with pytest.raises(mm.InputError, match="w = -1 breaks an assumption"):
        mm.fuzzy(example, radius="45%", tradeoff=formula, set={"w": -1})


def test_a_counterexample_can_be_put_into_the_statement():
    statement = POSITIVE**2 >= POSITIVE
    proof = pickle.loads(pickle.dumps(mm.prove(statement, "w < 1")))
    assert statement.subs(proof.point) is sympy.false
    assert 0 < proof.counterexample[POSITIVE] == proof.counterexample["w"] < 1


@pytest.mark.parametrize(("statement", "remedy"), [("pi > 3", "sympy.pi"), ("e > 2", "exp"), ("log(E) == 1", "exp")])
def test_a_refutation_that_gives_a_constants_name_a_value_warns(statement, remedy):
    with pytest.warns(mm.InputWarning, match=f"is a symbol.*{remedy}"):
        assert mm.prove(statement).verdict == "refuted"


def test_a_refused_loss_says_that_pi_is_a_symbol():
    with pytest.raises(mm.InputError, match=r"not convex.*pi is a symbol"):
        mm.derive(loss="(pi - 3)*e**2")


def test_sympys_constants_are_constants_and_its_symbols_need_no_warning(tmp_path):
    x = sympy.Symbol("x", positive=True)
    with warnings.catch_warnings(action="error"):
        for constant, below, above in ((sympy.pi, "3.14159", "3.1416"), (sympy.E, "2.71828", "2.71829")):
            assert mm.prove(sympy.Gt(constant * x, sympy.Rational(below) * x), proof=tmp_path / "proof.smt2")
            refuted = mm.prove(sympy.Gt(constant * x, sympy.Rational(above) * x))
            assert refuted.sides["left"] == constant * refuted.point[x] and "It fails" in refuted.to_latex()
        assert mm.prove(sympy.Symbol("e", real=True) > 2).verdict == "refuted"
        assert mm.prove("pi**2 >= 0")
