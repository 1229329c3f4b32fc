"""Paths, random models, and an oracle that shares no code with the solver."""

import csv
import io
import json
import math
import os
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.cli.main import exit_status
from minimaxlp.lp.model import Column, Model, Row

ROOT = Path(__file__).resolve().parent.parent
CASES, EXAMPLES, SHARED = ROOT / "tests" / "cases", ROOT / "examples", ROOT.parent / "shared"
EXAMPLE = EXAMPLES / "example1.lp"
HUBER = "Piecewise((w*e**2/2, Abs(e) <= k), (w*k*(Abs(e) - k/2), True))"
TINY = Fraction(1, 10**9)
needs_posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals, or opens a pseudo-terminal")

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public model collections in ../shared are absent")


def shared_table(name):
    if not (SHARED / name).exists():
        return []
    with open(SHARED / name, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def run(*arguments):
    """The command line, in this process."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = exit_status([str(argument) for argument in arguments])
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def run_json(*arguments):
    answer = run(*arguments, "--format", "json")
    assert answer.status == 0, answer.err
    return json.loads(answer.out)


def brute_force(model):
    """The optimal value by Fourier-Motzkin elimination: a fraction, "infeasible" or "unbounded"."""
    width = len(model.columns)
    matrix = [[Fraction(0)] * width for _ in model.rows]
    for j, column in enumerate(model.columns):
        for i, value in zip(column.rows, column.values):
            matrix[i][j] = value
    units = [[Fraction(j == k) for k in range(width)] for j in range(width)]
    # Each inequality is a·x + t·z <= b, kept as (*a, t, b).
    system = {(*(model.sign * column.cost for column in model.columns), Fraction(-1), Fraction(0))}
    for item, line in zip(model.rows + model.columns, matrix + units):
        for sign, side in ((-1, item.lower), (1, item.upper)):
            if side is not None:
                system.add((*(sign * value for value in line), Fraction(0), sign * side))
    for j in range(width):
        above, below = ([[v / abs(row[j]) for v in row] for row in system if sign * row[j] > 0] for sign in (1, -1))
        system = {row for row in system if not row[j]} | {tuple(map(sum, zip(a, b))) for a, b in product(above, below)}
    if any(t == 0 and b < 0 for *_, t, b in system):
        return "infeasible"
    floors = [b / t for *_, t, b in system if t]
    return model.sign * max(floors) + model.constant if floors else "unbounded"


def value_at(model, rhs):
    """The optimal value at a right-hand side, infinite if there is none."""
    value = brute_force(model.with_rhs(rhs))
    return {"infeasible": model.sign * math.inf, "unbounded": -model.sign * math.inf}.get(value, value)


def with_costs(model, costs):
    return replace(model, columns=tuple(column._replace(cost=cost) for column, cost in zip(model.columns, costs)))


def corners(centre, radii):
    return product(*({value - radius, value + radius} for value, radius in zip(centre, radii)))


def rhs_of(model):
    return [row.rhs for row in model.rows]


small = st.integers(-3, 3).map(Fraction)
amounts = st.sampled_from([Fraction(1), Fraction(0), Fraction(1, 2), Fraction(2), Fraction(1, 7), Fraction(5)])


@st.composite
def models(draw, solvable=False, most=3):
    """Small whole numbers make degenerate, rank-deficient and empty rows common.

    A solvable model is built around a feasible point and dual feasible prices.
    """
    height, width = draw(st.integers(int(solvable), most)), draw(st.integers(1, most))
    matrix = [[draw(small) for _ in range(width)] for _ in range(height)]
    point = [draw(small) for _ in range(width)]

    def limits(value):
        value = value if solvable else draw(small)
        lower, upper = value - draw(amounts), value + draw(amounts)
        return draw(
            st.sampled_from(
                [
                    (None, upper),
                    (lower, None),
                    (value, value),
                    (lower, upper),
                    (None, upper),
                    (lower, None),
                    (None, None),
                ]
            )
        )

    def multiplier(lower, upper):
        value = draw(small)
        return (
            value
            if (lower if value > 0 else upper) is not None or not solvable
            else -value * ((lower, upper) != (None, None))
        )

    rows = []
    for i, line in enumerate(matrix):
        lower, upper = limits(sum(a * x for a, x in zip(line, point)))
        rows.append(
            Row(f"r{i}", next((side for side in (upper, lower) if side is not None), Fraction(0)), lower, upper)
        )
    prices, sign = [multiplier(row.lower, row.upper) for row in rows], draw(st.sampled_from([1, -1]))
    columns = []
    for j, value in enumerate(point):
        bounds, used = limits(value), tuple(i for i in range(height) if matrix[i][j])
        cost = multiplier(*bounds) + sum(prices[i] * matrix[i][j] for i in used)
        columns.append(Column(f"x{j}", sign * cost, *bounds, used, tuple(matrix[i][j] for i in used)))
    return Model(tuple(rows), tuple(columns), sign < 0, draw(small))


@st.composite
def boxes(draw, solvable=True):
    """A model, and a radius for each row."""
    model = draw(models(solvable))
    return model, [draw(amounts) for _ in model.rows]


def degenerate_model(seed, height=12, width=14):
    """Most rows pass through a point at which most columns stand at a bound, and the costs make it optimal."""
    draw = np.random.default_rng(seed)
    matrix = draw.integers(-9, 10, (height, width)) * (draw.random((height, width)) < 0.4)
    x = draw.choice([0, 0, 0, 1, 3], width)
    slack = np.where(np.arange(height) < height - 3, 0, 5)
    y = -draw.integers(0, 4, height) * (slack == 0)
    costs = y @ matrix + draw.integers(0, 5, width) * np.select([x == 0, x == 3], [1, -1])
    rhs, sign = matrix @ x + slack, (-1) ** seed
    return mm.Model.from_arrays(sign * costs, matrix[3:], rhs[3:], matrix[:3], rhs[:3], (0, 3), maximize=sign < 0)
