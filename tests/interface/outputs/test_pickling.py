"""A result comes back from a pickle with the same report."""

import pickle

import pytest

import minimaxlp as mm
from support import HUBER


@pytest.mark.thorough
def test_every_result_pickles(example):
    box = {"radius": "45%"}
    results = [
        *(command(example) for command in (mm.solve, mm.sensitivity, mm.tolerance, mm.formulas, mm.derive)),
        *(command(example, **box) for command in (mm.stability, mm.fuzzy, mm.regions, mm.optimality, mm.extremes)),
        *(mm.derive(loss=HUBER), mm.prove("exp(x) > 0"), mm.regret(example, cost_radius="30%")),
        *(mm.plan(example, loss="e**4/10**11", **box), mm.sweep(example, samples=2 * 10**6, **box)),
    ]
    for result in results:
        assert str(pickle.loads(pickle.dumps(result))) == str(result)
