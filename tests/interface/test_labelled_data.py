"""A pandas label always counts, and every part of another library's model is converted or refused."""

from fractions import Fraction as F

import highspy
import pandas as pd
import pyomo.environ as pyomo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.network import Arc, Port

import minimaxlp as mm
from support import EXAMPLE

pytestmark = pytest.mark.usefixtures("quiet")
NUMBERED = mm.Model.from_arrays([-1, -2], [[1, 0], [0, 1]], [10, 20], row_names=["1", "2"])


def test_a_series_is_read_by_its_labels():
    assert mm.stability(EXAMPLE, radius=pd.Series([1, 2], pd.CategoricalIndex(["B", "A"]))).box.radii == [2, 1]
    assert mm.stability(NUMBERED, radius=pd.Series([1, 2], [2, 1])).box.radii == [2, 1]
    assert mm.stability(EXAMPLE, radius=pd.Series([1, 2])).box.radii == [1, 2]
    with pytest.raises(mm.InputError, match="row '1' is not in the model"):
        mm.stability(EXAMPLE, radius=pd.Series([1, 2], [1, 0]))


def test_scenarios_are_read_by_their_labels():
    frame = pd.DataFrame({2: [1, 2], 1: [10, 20]}, ["wet", "dry"])
    assert mm.sweep(NUMBERED, frame.iloc[0]).objective.tolist() == [-12]
    assert frame.join(mm.sweep(NUMBERED, frame).to_pandas()).objective.to_dict() == {"wet": -12, "dry": -24}
    crossed = mm.sweep(NUMBERED, {"1": frame[1], "2": frame[2][::-1]})
    assert crossed.to_pandas().objective.to_dict() == {"wet": -12, "dry": -24}


def test_arrays_and_kernels_match_labels():
    matrix = pd.DataFrame([[1, 0], [0, 1]], ["r", "s"], ["y", "x"])
    model = mm.Model.from_arrays(pd.Series({"x": -1, "y": -2}), matrix, pd.Series({"s": 10, "r": 1}))
    assert mm.solve(model).objective == -12
    assert mm.formulas(EXAMPLE).kernel("x", "numpy")(b=pd.Series({"B": 4000, "A": 6150}))[0] == pytest.approx(4120 / 3)
    kernel = mm.derive(penalty="l1").kernel("numpy")
    assert kernel(
        price=pd.Series({"a": 9, "b": 0}), centre=pd.Series({"b": 5, "a": 1}), weight=1, radius=1
    ).tolist() == [0, 5]


def test_a_frame_is_read_as_its_file_is(tmp_path):
    table = pd.DataFrame({"Row": ["a", "B"], "Radius": ["45 %", 1.125], "Notes": ["from May", None]})
    scenarios = pd.DataFrame({"Name": ["wet", "dry"], "a": ["6000,5", "7000"]})
    table.to_csv(tmp_path / "table.csv", index=False)
    scenarios.to_csv(tmp_path / "scenarios.csv", index=False)
    for given in (table, table.set_index("Row"), tmp_path / "table.csv"):
        assert mm.stability(EXAMPLE, uncertainty=given).box.radii == [2700, F(9, 8)]
    found, wanted = (mm.sweep(EXAMPLE, given) for given in (scenarios, tmp_path / "scenarios.csv"))
    assert found.objective.tolist() == wanted.objective.tolist() and "'Name'" in found.warnings[0]


@pytest.mark.parametrize("point", [{"x1": 4000 / 3, "x4": 200 / 3, "x2": -1e-13}, "x1=1333.333,x4=66.66667"])
def test_a_rounded_vertex_is_that_vertex(point):
    result = mm.optimality(EXAMPLE, cost_radius="1%", point=point)
    assert result.point == mm.solve(EXAMPLE).x and result.necessarily_optimal and "vertex" in result.warnings[0]


def test_an_exact_point_stays():
    near = {"x1": F(4000, 3) - F(1, 10**20), "x4": F(200, 3)}
    assert not mm.optimality(EXAMPLE, cost_radius="1%", point=near).possibly_optimal


@pytest.mark.parametrize(("weights", "blends"), [([2, -1], True), ([-2], False), ([2], False), ([1, 1], False)])
def test_objectives_added_to_highs(weights, blends):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("blend_multi_objectives", blends)
    highs.addVariable(1, 4), highs.addVariable(1, 5)
    for priority, (weight, costs) in enumerate(zip(weights, ([1, -1], [3, 1]))):
        objective = highspy.HighsLinearObjective()
        objective.weight, objective.offset, objective.coefficients, objective.priority = weight, 1, costs, priority
        highs.addLinearObjective(objective)
    if len(weights) > 1 and not blends:
        with pytest.raises(mm.InputError, match="several objectives"):
            mm.solve(highs)
        return
    ours = mm.solve(highs)
    highs.run()
    assert (ours.objective, list(ours.x.values())) == (highs.getObjectiveValue(), highs.getSolution().col_value)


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
