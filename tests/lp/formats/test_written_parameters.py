"""A written model reads back with its parameters, or says that it cannot."""

import pyomo.environ as pyomo
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from minimaxlp.lp.model import general_of
from random_entries import SYMBOLS, expressions, values

SHOP = """Maximize
 (p - c) x + y / w + p
Subject To
 cap: c <= w x - 2 c y <= K
 top: K >= x + y >= 1 - K
 obj_: x - w y = p c
Bounds
 -K <= y <= max(K, 2)^2
Parameters
 {}
 0 < w <= 1
 p > c
 (K) = 10 c
 c != 2
End
"""
VALUES = "p = 3\n c = 1\n w = 1/3\n K = 10"


def reread(model, folder, name="copy.lp", **keywords):
    model.write(folder / name, **keywords)
    return mm.read(folder / name)


@pytest.mark.parametrize("declared", [VALUES, "K = 10", ""])
def test_values_and_conditions_come_back(declared, tmp_path):
    model = parse_model(SHOP.format(declared))
    back = reread(model, tmp_path)
    assert back == model and general_of(back) == general_of(model)
    assert list(back.parameters.items()) == list(model.parameters.items())


@pytest.mark.usefixtures("quiet")
@given(expressions, values, st.sampled_from(["x", "x-1", "a(b)", "x/a", "max"]))
def test_any_expression_comes_back_in_both_dialects(tmp_path_factory, pair, at, column):
    e = pair[1].doit()
    every = sum(SYMBOLS.values())
    model = mm.Model.from_arrays([e], [[e]], [e], bounds=(-e, e), constant=every, column_names=[column])
    back = reread(model, tmp_path_factory.mktemp("written"))
    assert back.parameters == model.parameters and back.subs(at) == model.subs(at)


@pytest.mark.parametrize(
    "name", ["d[1,a]", "d[-1]", "b[2].d['x,y']", "d(1)", "gen", "End", "Parameters", "2x", "a/b", "λ"]
)
@pytest.mark.parametrize("value", [None, 5])
def test_unusual_names_come_back(name, value, tmp_path):
    d = sympy.Symbol(name, positive=True)
    model = mm.Model.from_arrays([d, 1 / d], [[-d, 2 * d]], [d], bounds=(d, d + 1), parameters={d: value})
    back = reread(model, tmp_path)
    assert back.parameters == {name: value} and back.subs({name: 7}) == model.subs({name: 7})
    with pytest.raises(mm.InputError, match="fails"):
        back.subs({name: -1})


@pytest.mark.parametrize("keywords", [{"name": "copy.mps"}, {"portable": True}])
def test_other_files_hold_the_values_and_say_so(keywords, tmp_path):
    d = sympy.Symbol("d")
    model = mm.Model.from_arrays([d], [[-1]], [-d])
    with pytest.warns(mm.InputWarning, match="cannot hold parameters.*'d'"):
        back = reread(model.subs(d=3), tmp_path, **keywords)
    assert back == model.subs(d=3) and not back.parameters
    with pytest.raises(mm.InputError, match="'d' has no value"):
        reread(model, tmp_path, **keywords)


def test_a_symbol_with_a_rows_name_cannot_be_written(tmp_path):
    model = mm.Model.from_arrays([-1], [[1]], [sympy.Symbol("r1")])
    with pytest.raises(mm.InputError, match="cannot hold the parameter 'r1'"):
        reread(model, tmp_path)
    with pytest.warns(mm.InputWarning, match="cannot hold the parameter 'r1'"):
        assert reread(model.subs(r1=4), tmp_path) == model.subs(r1=4)


def test_pyomos_model_comes_back_with_pyomos_own_numbers(tmp_path):
    m = pyomo.ConcreteModel()
    m.demand = pyomo.Param([(1, "a"), (2, "New York")], initialize=3, mutable=True)
    m.root = pyomo.Param(initialize=2, mutable=True)
    m.low = pyomo.Param(initialize=0.1, mutable=True)
    m.x = pyomo.Var(bounds=(0, m.demand[2, "New York"] + m.demand[1, "a"]))
    m.cost = pyomo.Objective(expr=pyomo.sqrt(m.root) * m.x)
    m.need = pyomo.Constraint(expr=m.x >= 0.1 * m.demand[1, "a"])
    m.band = pyomo.Constraint(expr=(m.low, m.x, m.low + 0.2))
    model = mm.Model.from_pyomo(m)
    with pytest.warns(mm.InputWarning, match="cannot hold the parameter"):
        back = reread(model, tmp_path)
    assert back == model and float(back.rows[0].rhs) == 0.1 * 3 != 0.3
    assert back.parameters.keys() == {"demand[1,a]", "low"}
    assert back.subs({"demand[1,a]": 5}).columns[0].upper == 8


def test_a_condition_that_always_holds_is_no_part_of_the_model(tmp_path):
    model = parse_model("min\n a x\nst\n x >= 1\nParameters\n 0 a <= 1\nEnd")
    assert reread(model, tmp_path) == model
