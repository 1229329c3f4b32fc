"""One basis shows most rows of a conflict to be needed, and never one that is not."""

import random
from fractions import Fraction as F

import pytest
import sympy
from scipy.optimize import linprog

import minimaxlp as mm
from minimaxlp.lp.analysis import conflict, deletion_filter, needed_by_basis


def _by_inverse(vertex, row, miss, candidates):
    """Return the candidates whose point is within all bounds, from sympy's inverse of the basis."""
    program = vertex.program

    def number(value):
        return sympy.Rational(str(value))

    columns = [[number(program.columns[j].get(i, 0)) for i in range(program.height)] for j in vertex.basic]
    inverse = sympy.Matrix(columns).T.inv()
    rates = inverse[vertex.position[row], :]

    def holds(j, candidate):
        value = number(vertex.x[j]) - number(miss) * inverse[vertex.position[j], candidate] / rates[candidate]
        lower, upper = program.lower[j], program.upper[j]
        return (lower is None or value >= number(lower)) and (upper is None or value <= number(upper))

    return {i for i in candidates if all(holds(j, i) for j in vertex.basic if j >= program.height)}


def _banded_conflict(draw, height=9):
    """Return rows ``<= rhs`` and bounds, where a weighted sum of the rows reads ``0 <= -gap``."""
    matrix = [[draw.randint(-3, 3) * (0 <= i - j <= 2) for j in range(height - 1)] for i in range(height - 1)]
    for i, row in enumerate(matrix):
        row[i] = draw.choice([-2, -1, F(1, 2), 3])
    weights = [draw.randint(1, 4) for _ in matrix]
    matrix.append([-sum(weight * row[j] for weight, row in zip(weights, matrix)) for j in range(height - 1)])
    rhs = [0] * (height - 1) + [-draw.choice([F(1, 3), 1, 4])]
    bounds = [(draw.choice([None, None, -5, -1, 0]), draw.choice([None, None, 5, 1])) for _ in range(height - 1)]
    return matrix, rhs, bounds


@pytest.mark.parametrize(("probes", "solution_bits"), [(3, 2**29), (1, 600)], ids=["one solve", "narrow solves"])
def test_the_rows_shown_are_those_of_the_inverse_and_none_can_be_dropped(probes, solution_bits, monkeypatch):
    monkeypatch.setattr(conflict, "_MOST_ROWS_WEIGHED", 0)
    monkeypatch.setattr(deletion_filter, "_LONG_CONFLICT", 1)
    monkeypatch.setattr(needed_by_basis, "_PROBES", probes)
    monkeypatch.setattr(needed_by_basis, "_SOLUTION_BITS", solution_bits)
    verdicts = []

    def compared(vertex, row, miss, candidates):
        shown = needed_by_basis.needed_by_basis(vertex, row, miss, candidates)
        assert shown == _by_inverse(vertex, row, miss, candidates)
        verdicts.extend(candidate in shown for candidate in candidates)
        return shown

    monkeypatch.setattr(deletion_filter, "needed_by_basis", compared)
    for seed in range(30):
        matrix, rhs, bounds = _banded_conflict(random.Random(seed))
        costs = [0] * len(bounds)
        result = mm.solve(mm.Model.from_arrays(costs, matrix, rhs, bounds=bounds))
        rows = {result.model.row_names.index(name) for name in result.conflict}
        for dropped in (None, *rows):
            kept = sorted(rows - {dropped})
            if kept:
                peer = linprog(costs, [matrix[i] for i in kept], [rhs[i] for i in kept], bounds=bounds)
                assert peer.success == (dropped is not None)
    assert verdicts.count(True) > 20 and verdicts.count(False) > 20


@pytest.mark.filterwarnings("ignore:the model is infeasible by less than")
@pytest.mark.parametrize("gap", [F(1), F(1, 10**30)], ids=["plain", "too slight for floats"])
def test_one_basis_serves_a_whole_chain_with_a_budget(gap, monkeypatch):
    """Each of 100 starts is 1 later than the last, so they add up to 4950 or more. Each column has three entries."""
    counts = []

    def counted(*given):
        shown = needed_by_basis.needed_by_basis(*given)
        counts.append(len(shown))
        return shown

    monkeypatch.setattr(deletion_filter, "needed_by_basis", counted)
    steps = [[(j == i) - (j == i + 1) for j in range(100)] for i in range(99)]
    model = mm.Model.from_arrays([0] * 100, [*steps, [1] * 100], [-1] * 99 + [4950 - gap])
    assert len(mm.solve(model).conflict) == 100
    assert counts == [99]


def test_digits_that_are_too_narrow_are_noticed(monkeypatch):
    """The multipliers are all 1, but the inverse has an entry of a million."""
    monkeypatch.setattr(deletion_filter, "_LONG_CONFLICT", 1)
    monkeypatch.setattr(deletion_filter, "needed_rows", lambda *_: set())
    monkeypatch.setattr(needed_by_basis, "_PROBES", 0)
    outcomes = []
    own = needed_by_basis._Edges.within_bounds
    monkeypatch.setattr(needed_by_basis._Edges, "within_bounds", lambda *a: outcomes.append(own(*a)) or outcomes[-1])
    matrix = [[1, 0, 0], [-1000, 1, 0], [0, -1000, 1], [999, 999, -1]]
    model = mm.Model.from_arrays([0] * 3, matrix, [0, 0, 0, -1], bounds=(-(10**9), 10**9))
    assert len(mm.solve(model).conflict) == 4
    assert outcomes[0] is None and len(outcomes[-1]) == 3
