"""Models of PuLP, Pyomo and HiGHS, as objects and through their files."""

import highspy
import pulp
import pyomo.environ as pyomo
import pytest

import minimaxlp as mm


def pulp_problem():
    problem = pulp.LpProblem("plants", pulp.LpMaximize)
    make = getattr(problem, "add_variable", pulp.LpVariable)
    x, y = make("doors", 0, 4), make("windows", None, 6)
    problem += 3 * x + 5 * y
    problem += 3 * x + 2 * y <= 18, "plant"
    return problem


def pyomo_model():
    model = pyomo.ConcreteModel()
    model.doors, model.windows = pyomo.Var(bounds=(0, 4)), pyomo.Var(bounds=(None, 6))
    model.profit = pyomo.Objective(expr=3 * model.doors + 5 * model.windows + 1, sense=pyomo.maximize)
    model.plant = pyomo.Constraint(expr=(2, 3 * model.doors + 2 * model.windows, 18))
    return model


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_files_that_pulp_pyomo_and_highs_write(tmp_path, quiet, ending):
    path = str(tmp_path / f"model.{ending}")
    (pulp_problem().writeLP if ending == "lp" else pulp_problem().writeMPS)(path)
    assert mm.solve(path).objective == 36
    pyomo_model().write(path)
    assert mm.solve(path).objective == 37
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    solver.run()
    solver.writeModel(path)
    assert (
        mm.solve(path).objective == mm.solve(mm.Model.from_highs(solver)).objective == solver.getObjectiveValue() == 37
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_models_from_libraries_keep_their_names():
    for model in (mm.Model.from_pulp(pulp_problem()), mm.Model.from_pyomo(pyomo_model())):
        assert (mm.solve(model).x, mm.solve(model).prices) == ({"doors": 2, "windows": 6}, {"plant": 1})


@pytest.mark.usefixtures("quiet")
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
