"""Every part of a Pyomo model is converted or refused."""

import pyomo.environ as pyomo
import pyomo.kernel as kernel
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.network import Arc, Port

import minimaxlp as mm


@pytest.mark.usefixtures("quiet")
def test_pyomos_arcs_and_derivatives_must_be_expanded():
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(bounds=(0, 9)), pyomo.Var(bounds=(0, 4))
    model.profit = pyomo.Objective(expr=model.x, sense=pyomo.maximize)
    model.out, model.into = Port(initialize={"flow": model.x}), Port(initialize={"flow": model.y})
    model.pipe = Arc(source=model.out, destination=model.into)
    with pytest.raises(mm.InputError, match="expand_arcs"):
        mm.solve(model)
    pyomo.TransformationFactory("network.expand_arcs").apply_to(model)
    assert mm.solve(model).objective == 4
    model.time = ContinuousSet(bounds=(0, 1))
    model.level = pyomo.Var(model.time)
    model.rate = DerivativeVar(model.level)
    with pytest.raises(mm.InputError, match="DerivativeVar"):
        mm.solve(model)


def shop():
    model = pyomo.ConcreteModel()
    model.x, model.rent = pyomo.Var(bounds=(0, None)), pyomo.Var(bounds=(0, 5))
    model.profit = pyomo.Objective(expr=3 * model.x + 5 * model.rent, sense=pyomo.maximize)
    model.cap = pyomo.Constraint(expr=model.x + 2 * model.rent <= 10)
    model.rent.fix(2)
    return model


def test_a_fixed_variable_keeps_its_cost_and_its_coefficients():
    model = shop()
    assert mm.Model.from_pyomo(model).columns[1] == ("rent", 5, 2, 2, (0,), (2,))
    assert mm.sweep(model, {"cost:rent": [5, 6], "cap": [10, 11]}).objective.tolist() == [28, 33]
    assert model.rent.fixed and not model.x.fixed


def test_a_fixed_variable_of_the_kernel_keeps_its_cost():
    block = kernel.block()
    block.x = kernel.variable(value=2, fixed=True)
    block.cost = kernel.objective(4 * block.x)
    block.cap = kernel.constraint(block.x <= 3)
    assert mm.Model.from_pyomo(block).columns[0] == ("x", 4, 2, 2, (0,), (1,))


def test_in_a_product_a_fixed_variable_is_its_value():
    model = shop()
    model.profit.expr = model.rent * model.x + 5 * model.rent + model.rent**2
    converted = mm.Model.from_pyomo(model)
    assert ([column.cost for column in converted.columns], converted.constant) == ([2, 5], 4)
    model.profit.expr = model.rent * model.x**2
    with pytest.raises(mm.InputError, match="nonlinear"):
        mm.solve(model)
    assert model.rent.fixed


@pytest.mark.parametrize(("domain", "value"), [(pyomo.Reals, -1), (pyomo.Binary, 2), (pyomo.Integers, 0.5)])
def test_a_value_that_the_variable_forbids(domain, value):
    model = shop()
    model.rent.domain = domain
    model.rent.fix(value, skip_validation=True)
    with pytest.warns(mm.InputWarning, match="'rent' is fixed outside its bounds"):
        assert mm.solve(model).x["rent"] == value


def test_a_fixed_variable_needs_a_value():
    model = shop()
    model.rent.value = None
    with pytest.raises(mm.InputError, match="has no value"):
        mm.solve(model)
