"""The reduction on directions and on expressions, and what ``verify`` makes of a fault in it."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.expressions import Expression, parameter
from minimaxlp.lp.protection import Protection, UncertainNumber
from minimaxlp.lp.reductions import worst_case as module
from minimaxlp.lp.reductions.worst_case import COST_BUDGET, worst_case
from model_edits import dense, with_rows
from robust_support import BUDGETS
from support import CASES, models, small

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@st.composite
def directions(draw, width):
    """Up to two uncertain numbers, each with a whole affine form and lopsided errors."""
    numbers = {}
    for key in range(draw(st.integers(0, 2))):
        terms = {j: rate for j in range(width) if (rate := draw(small))}
        least, nominal, most = sorted(draw(small) / 4 for _ in range(3))
        numbers[key] = UncertainNumber(f"p{key}", terms, least, most, nominal, draw(small))
    return numbers


def corners(numbers, own, budget):
    """Yield the coefficients and the constant at each vertex of the errors' set, and at some other points of it."""
    shares = {0, 1} if budget is None else {0, budget % 1, 1}
    choices = [
        [(u, n.nominal + u * (end - n.nominal)) for u in shares for end in (n.least, n.most)] for n in numbers.values()
    ]
    for choice in product(*choices):
        if budget is None or sum(u for u, _ in choice) <= budget:
            errors = list(zip(numbers.values(), (error for _, error in choice)))
            moved = [a + sum(e * n.terms.get(j, 0) for n, e in errors) for j, a in enumerate(own)]
            yield tuple(moved), sum(e * n.constant for n, e in errors)


@settings(max_examples=100)
@given(st.data(), models(solvable=True), BUDGETS)
def test_directions_are_at_their_worst(data, model, budget):
    width = len(model.columns)
    budget = None if budget is None else F(budget)
    matrix = {0: data.draw(directions(width))}
    costs = data.draw(directions(width))
    rows = []
    for i, row in enumerate(model.rows):
        for moved, constant in set(corners(matrix.get(i, {}), dense(model, i), budget)):
            ends = [None if limit is None else limit - constant for limit in (row.lower, row.upper)]
            rows += [([*moved, 0], *ends)] if ends != [None, None] else []
    for moved, constant in set(corners(costs, [column.cost for column in model.columns], budget)):
        rows.append(([*(model.sign * cost for cost in moved), -1], None, F(-model.sign * constant)))
    columns = [column._replace(cost=F(0), rows=(), values=()) for column in model.columns]
    columns.append(columns[0]._replace(name="worst", cost=F(model.sign), lower=None, upper=None))
    truth = mm.solve(with_rows(replace(model, rows=(), columns=tuple(columns)), rows))

    reduction = worst_case(model, Protection(matrix, costs, budget))
    found = mm.solve(reduction.model)
    assert found.status == truth.status
    if found.status == "optimal":
        point = [*reduction.x(list(found.x.values())), model.sign * (found.objective - model.constant)]
        assert found.objective == truth.objective
        for coefficients, lower, upper in rows:
            activity = sum(a * value for a, value in zip(coefficients, point, strict=True))
            assert (lower is None or lower <= activity) and (upper is None or activity <= upper)


def test_radii_and_the_budget_may_be_expressions():
    """The reduction in symbols, with values put in afterwards, is the reduction of those values."""
    model = mm.Model.from_arrays([-3, -2], [[1, 1], [1, -1]], [10, 6], bounds=[(0, None), (-2, 9)])

    def reduced(q, budget):
        numbers = {j: UncertainNumber(name, {j: F(1)}, -q, 2 * q) for j, name in enumerate(model.column_names)}
        return worst_case(model, Protection({0: numbers, 1: numbers}, numbers, budget)).model

    values = {"q": F(1, 5), "G": F(3, 2)}

    def at_values(entry):
        if not isinstance(entry, Expression):
            return entry
        return entry.constant + sum(rate * values[name] for name, rate in entry.terms.items())

    general = reduced(parameter("q"), parameter("G"))
    assert general.columns[general.column_index(COST_BUDGET)].cost == parameter("G")
    columns = [c._replace(cost=at_values(c.cost), values=tuple(map(at_values, c.values))) for c in general.columns]
    assert replace(general, columns=tuple(columns)) == reduced(values["q"], values["G"])


def scaled(function, factor):
    return lambda *arguments: function(*arguments) * factor


def with_half_scaled(function, factor):
    def faulty(number):
        middle, half = function(number)
        return middle, half * factor

    return faulty


def with_budget_scaled(function, factor):
    def faulty(self, numbers, side, budget, *names):
        return function(self, numbers, side, budget and budget * factor, *names)

    return faulty


def with_errors_scaled(function, factor):
    def faulty(model, numbers):
        return function(model, [number._replace(least=number.least * factor) for number in numbers])

    return faulty


CAPPED = CASES / "capped.lp"
EITHER_SIGN = mm.Model.from_arrays([3, 1], [[-1, -1], [-2, 1]], [4, 5], bounds=(None, None))


@pytest.mark.parametrize("factor", [F(1, 2), F(3, 2)], ids=["too weak", "too strong"])
@pytest.mark.parametrize(
    ("owner", "name", "fault", "command", "model", "box"),
    [
        (module, "_reach", scaled, mm.plan, CAPPED, {"matrix_radius": "10%"}),
        (module, "_reach", scaled, mm.plan, CAPPED, {"cost_radius": "10%"}),
        (module, "_reach", scaled, mm.plan, CAPPED, {"cost_radius": "10%", "budget": 1}),
        (module, "_reach", scaled, mm.regions, CAPPED, {"cost_radius": "10%", "budget": "G", "parameter": "G=0..2"}),
        (module, "_middle_and_half", with_half_scaled, mm.plan, EITHER_SIGN, {"matrix_radius": "10%"}),
        (module, "_split_at_zero", with_errors_scaled, mm.plan, EITHER_SIGN, {"cost_radius": "10%"}),
        (module._Counterpart, "_margin", with_budget_scaled, mm.plan, CAPPED, {"matrix_radius": "10%", "budget": 1}),
    ],
)
def test_verify_rejects_a_fault_in_the_reduction(monkeypatch, owner, name, fault, command, model, box, factor):
    assert mm.verify(model, command(model, **box).certificate)
    monkeypatch.setattr(owner, name, fault(getattr(owner, name), factor))
    assert not mm.verify(model, command(model, **box).certificate)


def test_verify_rejects_a_conflict_and_a_ray_that_a_fault_made(monkeypatch):
    tight = mm.Model.from_arrays([1], [[1], [-1]], [12, -10])
    nearly_open = mm.Model.from_arrays([-1], [[-1]], [1])
    assert mm.plan(tight, matrix_radius="5%").status == mm.plan(nearly_open, matrix_radius=2).status == "optimal"
    reach, middle_and_half = module._reach, module._middle_and_half
    for model, radius, factor, status in ((tight, "5%", 4, "infeasible"), (nearly_open, 2, F(1, 4), "unbounded")):
        monkeypatch.setattr(module, "_reach", scaled(reach, factor))
        monkeypatch.setattr(module, "_middle_and_half", with_half_scaled(middle_and_half, factor))
        found = mm.plan(model, matrix_radius=radius)
        assert found.status == status and not mm.verify(model, found.certificate)
