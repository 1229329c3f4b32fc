"""A row that may have been turned round gets a warning where its direction matters, and nowhere else."""

import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest

import minimaxlp as mm
from minimaxlp.base.errors import recording_warnings
from minimaxlp.inputs.directions import warn_of_asymmetric_loss
from minimaxlp.lp.formats.reading import parse_model
from minimaxlp.symbolic.rules.losses import NAMED
from support import HUBER, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning", "ignore::DeprecationWarning")
TURNED = ROOT / "tests" / "inputs" / "turned.lp"
UNEQUAL = {"radius": 10, "if_lower": 1, "if_higher": 10}


def held_as(result):
    """The rows as the warnings print them."""
    return [text.split(" is held as ")[1].split(". ")[0] for text in result.warnings if " is held as " in text]


def typed(row):
    return parse_model(f"min\n 3 make + stock\nst\n sales: {row}\nend")


def by_pyomo(rule):
    model = pyomo.ConcreteModel()
    model.make, model.stock = pyomo.Var(bounds=(0, None)), pyomo.Var(bounds=(0, None))
    model.cost = pyomo.Objective(expr=3 * model.make + model.stock)
    model.sales = pyomo.Constraint(expr=rule(model.make, model.stock))
    return model


def by_pulp(rule):
    problem = pulp.LpProblem("store")
    make, stock = (getattr(problem, "add_variable", pulp.LpVariable)(name, 0) for name in ("make", "stock"))
    problem += 3 * make + stock
    problem += rule(make, stock), "sales"
    return problem


@pytest.mark.parametrize(
    ("model", "row"),
    [
        (lambda: by_pyomo(lambda make, stock: stock == 50 + make - 150), "stock - make = -100"),
        (lambda: by_pyomo(lambda make, stock: make >= 60 + stock), "stock - make <= -60"),
        (lambda: by_pyomo(lambda make, stock: stock <= 50 + make - 30), "stock - make <= 20"),
        (lambda: by_pulp(lambda make, stock: stock == 50 + make - 150), "stock - make = -100"),
        (lambda: by_pulp(lambda make, stock: stock == 50 + make - 30), "stock - make = 20"),
        (lambda: typed("stock <= 50 + make - 30"), "stock - make <= 20"),
        (lambda: parse_model("min: 3 make + stock; sales: stock <= 50 + make - 30;"), "stock - make <= 20"),
        (lambda: mm.Model.from_arrays([3], [[-2]], [-60], row_names=["sales"]), "- 2 x1 <= -60"),
    ],
)
def test_the_row_is_printed_as_it_is_held(model, row):
    assert held_as(mm.plan(model(), **UNEQUAL)) == held_as(mm.sweep(model(), {"sales": [90, 110]})) == [row]


@pytest.mark.parametrize(
    "model",
    [
        lambda: typed("make - stock = 100"),
        lambda: typed("100 <= make - stock"),
        lambda: typed("90 <= make - stock <= 100"),
        lambda: typed("make + stock >= -5"),
        lambda: by_pyomo(lambda make, stock: make == 100 + stock),
        lambda: by_pulp(lambda make, stock: make >= 60 + stock),
    ],
)
def test_an_ordinary_row_gets_no_warning(model):
    assert not held_as(mm.plan(model(), **UNEQUAL)) and not held_as(mm.sweep(model(), {"sales": [90, 110]}))


@pytest.mark.parametrize(
    ("ask", "matters"),
    [
        (lambda: mm.plan(TURNED, radius=10, loss="Max(e, -3*e)"), True),
        (
            lambda: mm.plan(
                TURNED, uncertainty={"sales": {"radius": 9, "if_lower": 1, "if_higher": 2}}, penalty="asymmetric"
            ),
            True,
        ),
        (lambda: mm.stability(TURNED, uncertainty={"sales": (-110, -70)}), True),
        (lambda: mm.fuzzy(TURNED, uncertainty={"sales": {"radius": 10, "peak": -95}}), True),
        (lambda: mm.parametric(TURNED, direction={"sales": 1}), True),
        (lambda: mm.sweep(TURNED, [[90], [110]]), True),
        (lambda: mm.sweep(TURNED, {"sales": [-90, -110]}), False),
        (lambda: mm.sweep(TURNED, {"cost:make": [2, 4]}), False),
        (lambda: mm.sweep(TURNED, samples=5, radius=10), False),
        (lambda: mm.plan(TURNED, radius=10, if_lower=2, if_higher=2), False),
        (lambda: mm.plan(TURNED, radius=10, penalty="squared", weights=1), False),
        (lambda: mm.plan(TURNED, radius=10, loss=HUBER, set={"w": 1, "k": 2}), False),
        (lambda: mm.stability(TURNED, uncertainty={"sales": (-110, -90)}), False),
        (lambda: mm.solve(TURNED), False),
    ],
)
def test_only_where_the_direction_matters(ask, matters):
    assert bool(held_as(ask())) == matters


def test_scenarios_in_files(tmp_path):
    (tmp_path / "demand.csv").write_text("sales\n90\n110\n")
    np.save(tmp_path / "demand.npy", [[90.0], [110.0]])
    for name in ("demand.csv", "demand.npy"):
        assert held_as(mm.sweep(TURNED, tmp_path / name)) == ["stock - make = -100"]


@pytest.mark.parametrize(("weights", "count"), [(("u", "u"), 0), (("u", "v"), 1)])
def test_weights_that_are_formulas(weights, count):
    with recording_warnings() as given:
        warn_of_asymmetric_loss(mm.read(TURNED), NAMED["asymmetric"], {0: ("t", *weights)})
    assert len(given) == count
