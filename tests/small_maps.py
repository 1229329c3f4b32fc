"""Small maps and the means to watch their pivots, for the tests of ``lp.regions``."""

import random
from fractions import Fraction

import minimaxlp as mm
from minimaxlp.lp.affine import value_at
from minimaxlp.lp.regions import tableaux

MOVING = {
    "b": {"radius": {"r1": 9, "r2": 9}},
    "c": {"cost_radius": {"x1": 3, "x2": 3}},
    "both": {"radius": {"r1": 9}, "cost_radius": {"x1": 3}},
}


def packing(scale=1):
    draw, height, width = random.Random(0), 8, 30
    matrix = [[Fraction(draw.randint(1, 99), 70) * scale for _ in range(width)] for _ in range(height)]
    return mm.Model.from_arrays([draw.randint(2, 3) for _ in range(width)], matrix, [10] * height, maximize=True)


def spied(monkeypatch, owner, name):
    """What the method returns, call by call."""
    results, own = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: results.append(own(*given)) or results[-1])
    return results


def use_sparse(monkeypatch):
    monkeypatch.setattr(tableaux, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(tableaux, "_NEVER_DENSE", 0)


def assert_tiles(model, found):
    assert found.complete and mm.verify(model, found.certificate).valid
    for region in found.regions:
        middle = [1, *(sum(axis) / len(axis) for axis in zip(*region.vertices))]
        assert sum(all(value_at(h, middle) >= 0 for h in other.piece.halfspaces) for other in found.regions) == 1
