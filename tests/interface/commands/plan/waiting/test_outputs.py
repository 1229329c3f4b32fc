"""The report, the workbook, the figure, the kernel and the derivation of a plan that waits."""

from fractions import Fraction as F

import numpy as np
import openpyxl
import pandas as pd
import pytest
import sympy

import minimaxlp as mm
from support import CASES, run

INVENTORY, DEPOTS = CASES / "inventory.lp", CASES / "depots.lp"
WEEKS = {"radius": 20, "known": "demand_{t}=t", "decided": "stock_{t}=t,late_{t}=t,make_{t}=t-1"}
TOWNS = {"radius": "town_1=20,town_2=15,town_3=10", "decided": "ship_*=1", "rhs_budget": F(3, 2)}


@pytest.fixture(scope="module")
def weeks():
    return mm.plan(INVENTORY, **WEEKS)


@pytest.fixture(scope="module")
def towns():
    return mm.plan(DEPOTS, **TOWNS)


def test_the_printed_rules_are_the_plans_own(towns):
    printed = towns.to_text(numbers="exact").partition("Rules\n-----\n\n")[2].partition("\n\n")[0]
    rules = dict(line.strip().split(" = ") for line in printed.replace("\n      ", " ").splitlines())
    assert rules.keys() == {name for name, rates in towns.rules.items() if rates}
    own = {"town_1": 30, "town_2": 20, "town_3": 20}
    for name, text in rules.items():
        terms = [rate * (sympy.Symbol(town) - own[town]) for town, rate in towns.rules[name].items()]
        assert sympy.expand(sympy.sympify(text) - towns.x[name] - sum(terms)) == 0


def test_the_report_opens_with_the_costs_and_what_to_commit_to(weeks, towns):
    opening = " ".join(weeks.to_text().partition("Decide later")[0].split())
    assert "worst cost 1324 nominal cost 1224 the model's own optimum 1100" in opening and "make_1 120" in opening
    assert "No cleverer rule could do better" in weeks.to_text() and weeks.rules_are_best
    assert "would gain 55/6" in towns.to_text() and towns.rules_are_best is False
    assert "demand" in weeks.to_latex() and "$" in weeks.to_markdown()


def test_a_workbook_has_the_rules_and_a_table_of_two_indices(towns, tmp_path):
    towns.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["summary", "columns", "rules", "data", "ship"]
    header, *lines = book["ship"].values
    cells = {f"ship_{line[0]}_{town}": value for line in lines for town, value in zip(header[1:], line[1:])}
    assert cells == pytest.approx({name: float(towns.x[name]) for name in towns.rules})
    assert towns.to_pandas("rules").loc["ship_1_1", "town_1"] == towns.rules["ship_1_1"]["town_1"]


def test_the_figure_shows_each_band_at_its_stage(weeks, towns, tmp_path):
    panels = {panel.get_title(): panel for panel in weeks.plot(tmp_path / "plan.svg").axes}
    bars = {
        round(bar.get_center()[0]): (bar.get_y(), bar.get_y() + bar.get_height()) for bar in panels["make_{t}"].patches
    }
    assert bars == {t - 1: (weeks.lowest[f"make_{t}"], weeks.highest[f"make_{t}"]) for t in (2, 3)}
    assert [panel.get_title() for panel in towns.plot().axes] == ["build", "ship"]


@pytest.mark.parametrize("backend", ["numpy", "exact", pytest.param("numba", marks=pytest.mark.thorough)])
def test_the_kernel_follows_the_rules(weeks, backend):
    kernel = weeks.kernel(backend)
    changes = {"demand_1": -15, "demand_3": 10}
    wanted = [x + sum(r * changes.get(k, 0) for k, r in weeks.rules.get(n, {}).items()) for n, x in weeks.x.items()]
    assert (kernel.data, kernel.columns) == (("demand_1", "demand_2", "demand_3"), tuple(weeks.x))
    frame = pd.DataFrame({"demand_3": [90], "demand_1": [85]})
    for found in (kernel(demand_1=85, demand_3=[80, 90])[1], kernel([85, 140, 90]), kernel(frame)[0]):
        assert list(found) == wanted if backend == "exact" else np.allclose(found, np.array(wanted, float))
    with pytest.raises(mm.InputError, match="did you mean 'demand_"):
        kernel(demand1=3)


@pytest.mark.parametrize(
    ("path", "keywords"), [(INVENTORY, WEEKS), (DEPOTS, TOWNS | {"where": "town_1 + town_2 <= 70"})]
)
def test_the_counterpart_that_derive_writes_out_has_the_plans_optimum(path, keywords, tmp_path):
    derived = mm.derive(path, **keywords)
    lines = ["Minimize", derived.objective, "Subject To", *derived.constraints, "Bounds"]
    lines += [f"{name} free" for name in derived.counterpart.column_names]
    (tmp_path / "written.lp").write_text("\n".join([*lines, "End\n"]).replace("*", " ").replace("==", "="))
    derived.counterpart.write(tmp_path / "saved.lp")
    for name in ("written.lp", "saved.lp"):
        assert mm.solve(tmp_path / name).objective == derived.plan.objective == mm.plan(path, **keywords).objective
    assert derived.constraints[0].replace("==", "=") in derived.to_text() and r"\min" in derived.to_latex()


def test_derive_needs_a_model_and_no_penalty_for_a_counterpart():
    assert "--decided needs a model" in run("derive", "--decided", "x=1").err
    assert "with a penalty" in run("derive", DEPOTS, "--radius", 1, "--decided", "ship_*=1", "--penalty", "l1").err
