"""Ranges, tolerances and stability, held against brute force and against a dense test of the basis."""

import math
import random
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations, product

import highspy
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.lp.algebra.vectors import ZERO
from minimaxlp.lp.analysis import ranging, screening
from minimaxlp.lp.analysis.responses import CostResponses, RhsResponses
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.vertex import Vertex
from support import (
    CASES,
    TINY,
    amounts,
    boxes,
    brute_force,
    corners,
    degenerate_model,
    models,
    rhs_of,
    small,
    value_at,
    with_costs,
)

FAR = F(10**6)


class DenseBasis:
    """Proposition 1 for a set of basic names, with the other variables held where they are."""

    def __init__(self, model, names, values):
        self.model, self.values, height = model, values, len(model.rows)
        self.names = [*model.column_names, *(f"slack({name})" for name in model.row_names)]
        self.columns = [[dict(zip(c.rows, c.values)).get(i, 0) for i in range(height)] for c in model.columns]
        self.columns += [[int(i == k) for i in range(height)] for k in range(height)]
        self.bounds = bounds_of(model)
        self.basic = [self.names.index(name) for name in names]
        inverse = sympy.Matrix([self.columns[j] for j in self.basic]).T.inv()
        self.inverse = [[F(v.p, v.q) for v in row] for row in inverse.tolist()]

    @staticmethod
    def of(model):
        result = mm.solve(model)
        x = list(result.x.values())
        used = [
            sum(dict(zip(c.rows, c.values)).get(i, 0) * v for c, v in zip(model.columns, x))
            for i in range(len(model.rows))
        ]
        return DenseBasis(model, result.basis, x + [row.rhs - value for row, value in zip(model.rows, used)])

    def holds(self, rhs=None, costs=None):
        rhs = rhs_of(self.model) if rhs is None else rhs
        costs = [self.model.sign * c for c in (costs or [c.cost for c in self.model.columns])] + [0] * len(rhs)
        resting = [j for j in range(len(self.names)) if j not in self.basic]
        left = [b - sum(self.columns[j][i] * self.values[j] for j in resting) for i, b in enumerate(rhs)]
        for j, row in zip(self.basic, self.inverse):
            value, (lower, upper) = sum(a * b for a, b in zip(row, left)), self.bounds[j]
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return False
        prices = [sum(costs[j] * row[i] for j, row in zip(self.basic, self.inverse)) for i in range(len(rhs))]
        reduced = {j: costs[j] - sum(a * y for a, y in zip(self.columns[j], prices)) for j in resting}
        return all(self.values[j] == self.bounds[j][cost < 0] for j, cost in reduced.items() if cost)


def bounds_of(model):
    slacks = [tuple(None if side is None else row.rhs - side for side in (row.upper, row.lower)) for row in model.rows]
    return [(column.lower, column.upper) for column in model.columns] + slacks


def data_of(model, of):
    return rhs_of(model) if of == "rhs" else [column.cost for column in model.columns]


def holds_for(model, of):
    basis = DenseBasis.of(model)
    return (lambda data: basis.holds(rhs=data)) if of == "rhs" else lambda data: basis.holds(costs=data)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]))
def test_ranges_are_tight(model, of):
    result, data, holds = mm.sensitivity(model), data_of(model, of), holds_for(model, of)
    for index, entry in enumerate((result.rows if of == "rhs" else result.columns).values()):
        for end, side in zip(entry.range, (-1, 1)):
            at, past = (side * FAR, None) if math.isinf(end) else (end, end + side * TINY)
            assert holds([*data[:index], at, *data[index + 1 :]])
            assert past is None or not holds([*data[:index], past, *data[index + 1 :]])


@given(models(solvable=True))
def test_two_sided_prices_are_finite_differences(model):
    result, rhs = mm.sensitivity(model), rhs_of(model)
    for index, row in enumerate(result.rows.values()):
        for price, step in ((row.price_down, -TINY), (row.price_up, TINY)):
            moved = value_at(model, [b + step * (i == index) for i, b in enumerate(rhs)])
            assert price == ("infeasible" if math.isinf(moved) else (moved - result.objective) / step)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]), st.data())
def test_tolerance_and_box_are_tight(model, of, data):
    centre, holds = data_of(model, of), holds_for(model, of)
    options = data.draw(st.sampled_from([{}, {"additive": True}, {"scale": [data.draw(amounts) for _ in centre]}]))
    result = mm.tolerance(model, of=of, **options)
    scales = options.get("scale") or [F(1) if options else abs(value) for value in centre]

    def holds_over(box):
        ends = [{c + s * max(min(end, FAR), -FAR) for end in pair} for c, s, pair in zip(centre, scales, box)]
        return all(holds(list(corner)) for corner in product(*ends))

    size, box = result.tolerance, list(result.box.values())
    assert holds_over([(-size, size)] * len(centre))
    assert math.isinf(size) or not holds_over([(-size - TINY, size + TINY)] * len(centre))
    assert holds_over(box)
    assert min(abs(end) for pair in box for end in pair) == size
    for index, (down, up) in enumerate(box):
        for wider, end in (((down - TINY, up), down), ((down, up + TINY), up)):
            # A side is stopped by a tight condition, so it cannot grow even with the larger sides as they are.
            assert math.isinf(end) or not holds_over([*box[:index], wider, *box[index + 1 :]])


def some_basis_holds(model, rhs_corners, cost_corners):
    bounds, names = bounds_of(model), DenseBasis.of(model).names
    for basic in combinations(range(len(names)), len(model.rows)):
        places = [
            [0] if j in basic else {side for side in bounds[j] if side is not None} or [0] for j in range(len(names))
        ]
        try:
            basis = DenseBasis(model, [names[j] for j in basic], None)
        except ValueError:
            continue
        for basis.values in product(*places):
            if all(basis.holds(rhs=b) for b in rhs_corners) and all(basis.holds(costs=list(c)) for c in cost_corners):
                return True
    return False


@given(boxes(), st.sampled_from([0, F(1, 4)]))
def test_stability_and_value_range(box, cost_radius):
    model, radii = box
    result = mm.stability(model, radius=radii, cost_radius=cost_radius)
    limited = [radius * (row[2:] != (None, None)) for row, radius in zip(model.rows, radii)]
    all_corners, costs = list(corners(rhs_of(model), limited)), data_of(model, "cost")
    assert result.conclusive
    assert result.b_stable == some_basis_holds(model, all_corners, list(corners(costs, [cost_radius] * len(costs))))
    if not result.b_stable:
        witness = list(result.witness.values())
        assert tuple(witness[: len(radii)]) in all_corners
        assert not DenseBasis.of(model).holds(witness[: len(radii)], witness[len(radii) :])
    worst = model.sign * max(model.sign * value_at(model, corner) for corner in all_corners)
    assert result.worst == worst == value_at(model, list(result.worst_b.values()))
    assert result.best == brute_force(widened(model, radii)) == value_at(model, list(result.best_b.values()))
    low, high = mm.stability(model, radius=radii, search_limit=0).worst_bounds
    assert low <= worst <= high


def widened(model, radii):
    rows = [
        row._replace(
            lower=None if row.lower is None else row.lower - r, upper=None if row.upper is None else row.upper + r
        )
        for row, r in zip(model.rows, radii)
    ]
    return mm.Model(tuple(rows), model.columns, model.maximize, model.constant)


@given(models(solvable=True), st.sampled_from(["rhs", "cost"]), st.data())
def test_parametric_pieces(model, of, data):
    centre = data_of(model, of)
    rates = data.draw(st.lists(small, min_size=len(centre), max_size=len(centre)).filter(any))
    result = mm.parametric(model, direction=rates, of=of)

    def value(t):
        moved = [c + t * rate for c, rate in zip(centre, rates)]
        return brute_force(model.with_rhs(moved) if of == "rhs" else with_costs(model, moved))

    for piece in result.pieces:
        start, end = max(piece.from_, -FAR), min(piece.to, FAR)
        assert all(value(t) == piece.intercept + piece.slope * t for t in (start, (start + end) / 2, end))
    assert all(a.to == b["from"] and a.slope != b.slope for a, b in zip(result.pieces, result.pieces[1:]))
    for end, side in ((result.pieces[0].from_, -1), (result.pieces[-1].to, 1)):
        assert math.isinf(end) or value(end + side * TINY) == result.beyond


@given(st.one_of(boxes(), boxes(solvable=False)))
def test_fuzzy_levels(box):
    model, radii = box
    if isinstance(status := brute_force(widened(model, radii)), str):
        with pytest.raises(mm.NoOptimumError, match=status):
            mm.fuzzy(model, radius=radii)
        return
    for level in mm.fuzzy(model, radius=radii, levels="0,1/7,1/2,0.9,1").levels:
        shrunk = widened(model, [(1 - level.h) * radius for radius in radii])
        if level.x is None:
            assert brute_force(shrunk) == "infeasible"
            continue
        assert all(
            (c.lower is None or c.lower <= level.x[c.name]) and (c.upper is None or level.x[c.name] <= c.upper)
            for c in model.columns
        )
        fixed = tuple(
            column._replace(lower=level.x[column.name], upper=level.x[column.name]) for column in model.columns
        )
        assert (
            level.objective
            == brute_force(shrunk)
            == brute_force(mm.Model(shrunk.rows, fixed, model.maximize, model.constant))
        )


def test_another_basis_is_found_at_a_degenerate_optimum():
    # Either of the twin rows may be the binding one, but only the certain one can stay so.
    for radii in ([0, 1], [1, 0]):
        model = mm.Model.from_arrays(
            [-1, 0], [[1, 0], [1, -1]][:: 1 if radii[1] else -1], [2, 2], bounds=[(0, None), (None, None)]
        )
        assert mm.stability(model, radius=radii).b_stable


@pytest.mark.parametrize("name", ["example1", "three_plants", "mixed1", "mixed2"])
def test_ranges_agree_with_highs(name):
    result, solver = mm.sensitivity(CASES / f"{name}.lp"), highspy.Highs()
    solver.silent()
    solver.readModel(str(CASES / f"{name}.lp"))
    solver.run()
    ranging, lp = solver.getRanging()[1], solver.getLp()
    assert not result.degenerate
    for j, column in enumerate(lp.col_names_):
        assert [*map(float, result.columns[column].range)] == pytest.approx(
            [ranging.col_cost_dn.value_[j], ranging.col_cost_up.value_[j]]
        )
    for i, row in enumerate(lp.row_names_):
        # HiGHS ranges a row's activity, which is its right-hand side only where it binds.
        if result.rows[row].price:
            assert [*map(float, result.rows[row].range)] == pytest.approx(
                [ranging.row_bound_dn.value_[i], ranging.row_bound_up.value_[i]]
            )


@pytest.mark.parametrize("nudge", [0, F(1, 10**25)], ids=["ties", "gaps too small for floats"])
@pytest.mark.parametrize(("seed", "block_terms"), [(0, 2**20), (1, 2**20), (2, 50), (3, 50)])
def test_screened_ranges_are_those_of_one_solve_each(seed, block_terms, nudge, monkeypatch):
    monkeypatch.setattr(screening, "_BLOCK_TERMS", block_terms)
    model, draw = degenerate_model(seed, 24, 30), random.Random(seed)
    columns = [c._replace(values=tuple(v + nudge * draw.randint(-1, 1) for v in c.values)) for c in model.columns]
    exact = optimal_vertex(model)
    # The nudged columns stand beside the others, at a cost that keeps them out of the basis.
    extra = Program.of(replace(model, columns=tuple(columns))).columns[24:]
    program = exact.program.extended(Variable(column, fmpq(10**6), ZERO, None) for column in extra)
    vertex = Vertex(program, exact.basis)
    rooms = RhsResponses(vertex).room, CostResponses(vertex, sign=1).room
    resting = [j for j in range(len(vertex.x)) if j not in vertex.position]

    def distances(reaches):
        return [{j: [stop and stop.distance for stop in reach] for j, reach in part.items()} for part in reaches]

    assert vertex.is_optimal() and vertex.is_degenerate()
    assert distances(screening.screened(vertex, rooms)) == distances(
        ranging._one_by_one(vertex, rooms, resting, vertex.basic)
    )
