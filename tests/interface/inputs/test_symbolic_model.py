"""What ``formulas`` makes of a model's own parameters, of ``set`` and ``symbols``, and of a quadratic objective."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
import sympy

import minimaxlp as mm
from minimaxlp.lp.model import model_of
from minimaxlp.lp.parameters import Declarations
from policy_checks import at, holding, number, with_borders
from support import CASES

EVERYWHERE = """Maximize
 obj: (p - 1/p) x + 2 y + p u
Subject To
 r: u <= x + p y <= 3 u + p
Bounds
 -u <= x <= 2 u
 y <= u p
Parameters
 u = 2
 p = 3
 u > 0
End
"""


def written(tmp_path, text):
    (tmp_path / "model.lp").write_text(text)
    return tmp_path / "model.lp"


def names(found):
    return [name.name for name in found.symbols]


def test_parameters_in_every_kind_of_place(tmp_path):
    path = written(tmp_path, EVERYWHERE)
    found = mm.formulas(path, parameter="u,p")
    assert sorted(map(str, found.assumptions)) == ["Ne(p, 0)", "u > 0"] and found.complete
    for point in with_borders(found, [at(u=2, p=3), at(u="1/3", p="1/2"), at(u=1, p=-1)]):
        truth = mm.solve(mm.read(path).subs({name: number(value, {}) for name, value in point.items()}))
        values = {number(case.objective, point) for case in holding(found.cases, point)}
        assert values == ({truth.objective} if truth.status == "optimal" else set())


def test_a_value_counts_unless_the_parameter_is_kept(tmp_path):
    path = written(tmp_path, EVERYWHERE)
    assert names(mm.formulas(path, parameter="u")) == ["u"]
    assert names(mm.formulas(path, cost="y=k*p")) == ["k"]
    found = mm.formulas(path, cost="y=k", set="k=2,u=5")
    assert [case.objective for case in found.cases] == [mm.solve(mm.read(path).subs(u=5)).objective]
    assert mm.formulas(path, set="u=5").model.parameters["u"] == 5
    assert names(mm.formulas(CASES / "named.lp", set={"p": 5, "c": 1})) == ["K", "a"]
    with pytest.warns(mm.InputWarning, match="'u' counts as its value"):
        mm.formulas(path, parameter="p", assume="u > 1")


def test_symbols_are_renamed_throughout():
    rho = sympy.Symbol("rho")
    found = mm.formulas(CASES / "named.lp", symbols={"K": "kappa", "a": rho}, assume="K < 9")
    assert names(found) == ["c", "kappa", "p", "rho"] and found.symbols[-1] == rho
    assert found.kernel(backend="exact")(c=1, p=9, kappa=3, rho=1) == 24


def test_a_symbol_of_the_call_is_not_pyomos_parameter():
    sides = sympy.symbols(["K", "demand[1]"])
    general = mm.Model.from_arrays([1, 1], [[1, 0], [0, 1]], sides, maximize=True, row_names=["first", "second"])
    model = model_of(replace(general, declarations=Declarations({"K": F(6), "demand[1]": F(4)}, are_implicit=True)))
    k, demand = sympy.symbols("K demand_1", real=True)
    with pytest.warns(mm.InputWarning, match="'K' is the call's own"):
        assert mm.formulas(model, rhs="second=K").cases[0].objective == k + 6
    assert mm.formulas(model, rhs="second=K", parameter="K").cases[0].objective == 2 * k
    assert mm.formulas(model, parameter="demand[1]", assume="demand_1 > 0").cases[0].objective == demand + 6


def test_the_quadratic_objective_of_a_file(tmp_path):
    text = "Maximize\n obj: a x + [ - 2 x ^ 2 ] / 2\nSubject To\n cap: x <= 3\nParameters\n a > 0\nEnd\n"
    a = sympy.Symbol("a", real=True)
    assert [case.x["x"] for case in mm.formulas(written(tmp_path, text)).cases] == [a / 2, 3]
    assert [case.objective for case in mm.formulas(written(tmp_path, text.replace("a > 0", "a = 2"))).cases] == [1]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"objective": "x1 - b*x1**2"}, "concave only where b >= 0"),
        ({"objective": "x1 - x1**2 - x2**2 + g*x1*x2"}, r"concave only where .*g"),
        ({"objective": "x1*x2"}, "not concave for any values"),
        ({"objective": "x1**3"}, "degree two at most"),
        ({"objective": "a/x1"}, "degree two at most"),
        ({"objective": "a*x"}, "holds no column"),
        ({"objective": "x1", "cost": "x1=p"}, "replaces all costs"),
        ({"objective": "a*x1", "assume": "x1 > 0"}, "no symbol of the model"),
        ({"rhs": "cap=1/K", "set": "K=0"}, "divides by zero"),
        ({"rhs": "cap=K", "set": "k=0"}, "there is no symbol 'k'"),
        ({"rhs": "cap=K", "set": "K=-1", "assume": "K > 0"}, "fails at K = -1"),
        ({"rhs": "cap=K+L", "symbols": "K=L"}, "the same name"),
        ({"rhs": "cap=K", "assume": "exp(K) < 9", "statics": True}, "no exp, log"),
        ({"parameter": "K"}, "declares none"),
        ({"statics": True}, "is about your own symbols"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(mm.InputError, match=message):
        mm.formulas(CASES / "pair.lp", **keywords)


def test_a_large_block_of_products_is_tested_by_its_characteristic_polynomial():
    model = mm.Model.from_arrays([0] * 5, [[1] * 5], [1])
    objective = "x1**2 + x2**2 + x3**2 + x4**2 + x5**2 + g*(x1 + x2 + x3 + x4 + x5)**2 - x1"
    assert mm.formulas(model, objective=objective, assume="g >= -1/5").complete
    with pytest.raises(mm.InputError, match="convex only where"):
        mm.formulas(model, objective=objective, assume="g >= -1/4")


def test_the_declared_sign_of_a_symbol_with_a_value_gets_no_warning():
    p, limit = sympy.symbols("p K", nonnegative=True)
    model = mm.Model.from_arrays([p], [[1]], [limit], maximize=True)
    assert not mm.formulas(model.subs(K=18)).warnings
