"""Conditions on parameters, and a model's values for them."""

import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.expressions import applied, parameter
from minimaxlp.lp.formats.reading import parse_model
from minimaxlp.lp.parameters import Condition, sign_conditions
from random_entries import expressions, value_by_sympy, values

SHOP = "max\n p x + 2 y\nst\n cap: x + y <= K\n top: x <= K / 2\nParameters\n p = 3\n K = 10\n K > 0\nEnd"


@given(expressions, st.sampled_from(["<", "<=", "=", "!=", ">=", ">"]), expressions, values)
def test_a_condition_is_as_true_as_sympy_finds_it(left, relation, right, at):
    sides = (sympy.Rational(value_by_sympy(side[1], at)) for side in (left, right))
    expected = bool(sympy.Rel(*sides, "==" if relation == "=" else relation))
    assert Condition(left[0], relation, right[0]).at(at).truth is expected


def test_a_condition_with_a_root_is_decided_and_one_with_a_parameter_stays_open():
    condition = Condition(applied("**", parameter("a"), Fraction(1, 2)), "<", parameter("b"))
    assert condition.at({"a": Fraction(2)}).truth is None
    assert [condition.at({"a": Fraction(2), "b": Fraction(b)}).truth for b in ("1.414", "1.415")] == [False, True]


def test_symbols_declare_their_signs():
    facts = ("positive", "nonpositive", "zero", "real")
    symbols = {fact: sympy.Symbol(fact, **{fact: True}) for fact in facts}
    assert list(map(str, sign_conditions(symbols))) == ["positive > 0", "nonpositive <= 0", "zero = 0"]


def test_new_values_move_every_place_and_are_checked():
    model = parse_model(SHOP, "shop.lp")
    assert model.parameters == {"p": 3, "K": 10}
    assert mm.solve(model.subs(K=4)).objective == 10
    assert model.subs(K=4).subs(K=10) == model
    with pytest.raises(mm.InputError, match=r"shop.lp, line 9: the condition K > 0 fails at K = 0"):
        model.subs(K=0)
    with pytest.raises(mm.InputError, match="'k'"):
        model.subs(k=1)


def test_a_model_with_parameters_can_be_hashed_and_stored():
    model = parse_model(SHOP)
    assert pickle.loads(pickle.dumps(model)).subs(p=1) == model.subs(p=1)
    assert len({model, parse_model(SHOP), model.subs(p=1)}) == 2


def test_an_expression_takes_a_parameters_place_with_its_conditions():
    t = sympy.Symbol("t")
    model = parse_model(SHOP).subs(K=12 / t)
    assert model.parameters == {"t": None, "p": 3}
    assert model.subs(t=3) == parse_model(SHOP).subs(K=4)
    for value in (0, -1):
        with pytest.raises(mm.InputError, match=f"t = {value}"):
            model.subs(t=value)
