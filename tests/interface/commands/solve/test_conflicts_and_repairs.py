"""Conflicts are irreducible and repairs are least, against further solves."""

import math
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings

import minimaxlp as mm
from model_edits import only, value
from support import CASES, SHARED, models

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def check_irreducible(model, found):
    members = {*found.conflict, *found.conflict_bounds}
    assert mm.verify(model, found.certificate) and mm.solve(only(model, members)).status == "infeasible"
    assert all(mm.solve(only(model, members - {member})).status == "optimal" for member in members)


@settings(max_examples=150)
@given(models(most=4))
def test_a_conflict_is_irreducible_and_a_repair_is_least(model):
    found = mm.solve(
        model,
        repair=True,
        weights={"lower(*)": 2, "upper(*)": 2}
        if all(c.lower is not None and c.upper is not None for c in model.columns)
        else None,
    )
    if found.status != "infeasible":
        return
    check_irreducible(model, found)
    repair = found.repair
    rows = [
        row._replace(**{side: getattr(row, side) + change})
        if (change := repair.changes.get(row.name)) and (side := "upper" if change > 0 else "lower")
        else row
        for row in repair.model.rows
    ]
    assert value(replace(repair.model, rows=tuple(rows))) == repair.objective or abs(repair.objective) == math.inf
    weights = repair.evidence["weights"]
    assert repair.total == sum(weights[name] * abs(change) for name, change in repair.changes.items())
    assert found.to_text() and found.to_latex()


def test_a_repair_is_no_dearer_than_mending_any_one_or_two_limits():
    model = mm.read(CASES / "overbooked.lp")
    least = mm.solve(model, repair=True).repair
    names = least.model.row_names
    for free in (*combinations(names, 1), *combinations(names, 2)):
        held = mm.solve(model, repair=True, weights={name: 1 if name in free else "inf" for name in names}).repair
        assert held is None or (held.total >= least.total and set(held.changes) <= set(free))
    forged = mm.solve(model, repair=True).certificate
    forged["repair"]["least"]["objective"] = "4"
    assert not mm.verify(model, forged)


@pytest.mark.skipif(not SHARED.is_dir(), reason="../shared is absent")
@pytest.mark.parametrize("name", ["itest6", "woodinfe", "bgdbg1"])
def test_real_conflicts_are_irreducible(name):
    model = mm.read(SHARED / "infeasible" / f"{name}.mps.gz")
    check_irreducible(model, mm.solve(model, repair=True))
