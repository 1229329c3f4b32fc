"""Pyomo's mutable Params: setting one here must give the model that setting it in Pyomo gives."""

import math
import pickle
from fractions import Fraction

import pyomo.environ as pyomo
import pyomo.kernel as kernel
import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.model import declarations_of, general_of, with_values_in


def plant(rule, p=2, q=4, mutable=True):
    """Return a model with a fixed variable f and a named Expression e, whose one row is given by the rule."""
    m = pyomo.ConcreteModel()
    m.p = pyomo.Param(initialize=p, mutable=mutable) if p is not None else pyomo.Param(mutable=True)
    m.q = pyomo.Param([(1, "a")], initialize=q, mutable=mutable)
    q = m.q[1, "a"]
    m.x = pyomo.Var(bounds=(-m.p, q))
    m.y = pyomo.Var(within=pyomo.NonNegativeReals, bounds=(q - 3, None))
    m.f = pyomo.Var(initialize=3)
    m.f.fix()
    m.e = pyomo.Expression(expr=m.p * m.x + q)
    m.cost = pyomo.Objective(expr=m.e + q * m.y)
    m.row = pyomo.Constraint(expr=rule(m, m.p, q))
    return m


RULES = {
    "matrix": lambda m, p, q: p * m.x + (q - p) * m.y + m.x <= 1,
    "turned": lambda m, p, q: m.y == 50 + m.x - p,
    "mirrored": lambda m, p, q: p * q <= m.x - q,
    "ranged": lambda m, p, q: (p, m.x + m.y + q, 2 * q + 9),
    "ranged from a number": lambda m, p, q: (-9, m.x, p),
    "ranged up to a number": lambda m, p, q: (p, m.x, 9),
    "fixed": lambda m, p, q: p * m.f + m.x >= q,
    "fixed factor": lambda m, p, q: p * m.f * m.x + (m.f + q) * (m.y + 1) >= m.f**2 * q,
    "named": lambda m, p, q: q * m.e - m.e / 4 >= 0,
    "quotient": lambda m, p, q: (m.x + p * m.y) / 2**q <= abs(p - q) + p**2,
    "floor": lambda m, p, q: m.x <= pyomo.floor(p / 2) + pyomo.ceil(q / 4),
}
small = st.integers(-2, 4)


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
@pytest.mark.parametrize("first", [(2, 4), (0, 0), (None, 1)])
def test_setting_gives_the_model_of_those_numbers(rule, first):
    model = mm.Model.from_pyomo(plant(rule, *first))
    assert model.parameters == {"p": first[0], "q[1,a]": first[1]}
    assert declarations_of(general_of(model)).are_implicit
    if first[0] is not None:
        assert model == mm.Model.from_pyomo(plant(rule, *first, mutable=False))
    for p, q in ((3, 1), (-1, 2), (0, 5)):
        assert model.subs({"p": p, "q[1,a]": q}) == mm.Model.from_pyomo(plant(rule, p, q, mutable=False))


@given(st.sampled_from(list(RULES)), small, small, small)
def test_setting_one_parameter_leaves_the_other(name, p, q, new):
    model = mm.Model.from_pyomo(plant(RULES[name], p, q))
    assert model.subs(p=new) == mm.Model.from_pyomo(plant(RULES[name], new, q, mutable=False))


def test_numbers_stay_pyomos_own_until_their_parameter_is_set():
    model = mm.Model.from_pyomo(plant(lambda m, p, q: (0.1 * p, m.x, 0.1 * p + 0.6), p=3))
    assert model.rows[0].lower == Fraction("0.30000000000000004")
    assert model.subs({"q[1,a]": 5}).rows == model.rows
    assert model.subs(p=4).rows[0][2:] == (Fraction("0.4"), 1)


@pytest.mark.parametrize(
    "rule, p",
    [
        (lambda m, p, q: m.x <= pyomo.Expr_if(p >= 1, 5, 7), 2),
        (lambda m, p, q: pyomo.Expr_if(p >= 1, m.x, m.y) <= 3, 2),
        (lambda m, p, q: m.x <= pyomo.Expr_if(p >= 3, 9, 7) - pyomo.Expr_if(p >= 1, 5, 0), 2),
        (lambda m, p, q: m.x**p <= 3, 1),
        (lambda m, p, q: p * m.x * m.y + m.x <= 3, 0),
        (lambda m, p, q: pyomo.atan(p) * m.x <= 3, 2),
        (lambda m, p, q: m.x <= pyomo.log10(p), 2),
        (lambda m, p, q: m.x <= pyomo.sqrt(p), 2),
    ],
)
def test_a_parameter_under_another_function_is_never_held_silently(rule, p):
    m = plant(rule, p)
    m.x.setlb(0)
    m.cost.set_value(-m.x + m.y)
    model = mm.Model.from_pyomo(m)
    assert mm.solve(model).status == "optimal"
    assert model.subs({"q[1,a]": 5}).rows == model.subs(p=p).rows == model.rows
    assert pickle.loads(pickle.dumps(model)).subs(p=p) == model
    assert with_values_in(general_of(model)).rows == model.rows
    with pytest.raises(mm.InputError, match="row 'row'"):
        model.subs(p=3)
    with pytest.raises(mm.InputError, match="'p'"):
        mm.plan(model, radius={"p": 1}, penalty="l1", weights=1)


def test_the_other_parameters_of_such_an_entry_still_move():
    def rule(m, p, q):
        return q * pyomo.Expr_if(p >= 1, 5, 7) * m.x <= q * pyomo.sqrt(p)

    model = mm.Model.from_pyomo(plant(rule))
    row = model.subs({"q[1,a]": 1}).rows[0]
    assert row == mm.Model.from_pyomo(plant(rule, q=1)).rows[0]


@pytest.mark.parametrize("infinite", [math.inf, 1e30])
def test_an_infinite_limit_has_no_parameter(infinite):
    m = pyomo.ConcreteModel()
    m.cap = pyomo.Param([1, 2], initialize={1: infinite, 2: 5}, mutable=True)
    m.x = pyomo.Var([1, 2], bounds=lambda m, i: (0, m.cap[i]))
    m.row = pyomo.Constraint(expr=m.x[1] + m.x[2] <= m.cap[1])
    model = mm.Model.from_pyomo(m)
    assert model.parameters == {"cap[2]": 5}
    assert (model.columns[0].upper, model.rows[0].upper) == (None, None)


def test_bad_values_are_refused_by_name():
    with pytest.raises(mm.InputError, match="'p' is no finite number"):
        mm.solve(plant(RULES["matrix"], math.nan))
    with pytest.raises(mm.InputError, match=r"'row'.*division by zero"):
        mm.solve(plant(lambda m, p, q: m.x / p <= 1, 0))
    with pytest.raises(mm.InputError, match="divides by p"):
        mm.read(plant(lambda m, p, q: m.x / p <= 1), set={"p": 0})
    with pytest.raises(mm.InputError, match="the Param 'p' has no value"):
        mm.solve(plant(RULES["matrix"], None))


def test_only_params_that_stand_in_the_model_are_its_parameters():
    m = plant(lambda m, p, q: m.x <= 1)
    m.label = pyomo.Param(initialize="north", within=pyomo.Any, mutable=True)
    m.baked = pyomo.Param(initialize=1, mutable=True)
    m.more = pyomo.Constraint(expr=m.y <= 9 * pyomo.value(m.baked))
    assert mm.Model.from_pyomo(m).parameters.keys() == {"p", "q[1,a]"}


def test_a_params_domain_is_its_condition():
    m = pyomo.ConcreteModel()
    m.site = pyomo.Block([1])
    m.site[1].least = pyomo.Param(initialize=2, within=pyomo.PositiveReals, mutable=True)
    m.x = pyomo.Var(within=pyomo.NonNegativeReals, bounds=(m.site[1].least, 9))
    model = mm.Model.from_pyomo(m)
    assert str(general_of(model).columns[0].lower) == "site[1].least"
    with pytest.raises(mm.InputError, match="within PositiveReals"):
        model.subs({"site[1].least": 0})


def test_the_kernels_parameters_count_too():
    def block(price, demand):
        b = kernel.block()
        b.price = kernel.parameter(price)
        b.demand = kernel.parameter_dict({"a": kernel.parameter(demand)})
        b.x = kernel.variable(lb=0, ub=2 * b.demand["a"])
        b.cost = kernel.objective(b.price * b.x)
        b.need = kernel.constraint(b.x >= b.demand["a"])
        b.linear = kernel.linear_constraint([b.x], [b.price], lb=b.price, ub=99)
        return mm.Model.from_pyomo(b)

    assert block(0, 5).parameters == {"price": 0, "demand[a]": 5}
    assert block(0, 5).subs({"price": 3, "demand[a]": 7}) == block(3, 7) == block(None, 7).subs(price=3)
