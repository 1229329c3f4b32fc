"""A true certificate, shown for slightly different data.

Where a new solve says that its claim is now false, it must fail.
"""

import copy
import random
from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import pytest

import minimaxlp as mm
from minimaxlp.lp.model import Column, Row

pytestmark = [pytest.mark.usefixtures("quiet"), pytest.mark.thorough]
STEPS = (F(1, 5), F(-1, 5))


def random_model(seed, is_solvable=True):
    """Two rows and three columns, with every kind of limit. Some point is feasible if it ``is_solvable``."""
    draw = random.Random(seed)

    def limits(value):
        lower, upper = value - F(draw.randint(0, 3), 2), value + F(draw.randint(1, 3), 2)
        return draw.choice([(lower, None), (None, upper), (lower, upper), (lower, upper), (value, value), (None, None)])

    while True:
        point, matrix = (
            [F(draw.randint(-4, 4), 2) for _ in "xyz"],
            [[F(draw.randint(-3, 3) or 1) for _ in "ab"] for _ in "xyz"],
        )
        values = [sum(x * line[i] for x, line in zip(point, matrix)) + 9 * (not is_solvable) for i in (0, 1)]
        ends = [limits(value) for value in values]
        if (None, None) in ends:
            continue
        rows = tuple(Row(name, low if high is None else high, low, high) for name, (low, high) in zip("ab", ends))
        columns = tuple(
            Column(name, F(draw.randint(-6, 6), 2), *limits(x), (0, 1), tuple(line))
            for name, x, line in zip("xyz", point, matrix)
        )
        model = replace(
            mm.Model.from_arrays([1]), rows=rows, columns=columns, maximize=bool(seed % 2), constant=F(1, 3)
        )
        if (mm.solve(model).status == "optimal") == is_solvable:
            return model


def neighbours(model):
    """With one limit moved, dropped or added, or one cost or the constant changed."""
    for kind in ("rows", "columns"):
        items = getattr(model, kind)
        for (place, item), side in product(enumerate(items), ("lower", "upper")):
            own = getattr(item, side)
            for end in (F(0),) if own is None else (*(own + step for step in STEPS), None):
                changed = item._replace(**{side: end})
                if kind == "rows" and item.rhs not in (changed.lower, changed.upper):
                    continue  # A row's right-hand side is one of its limits.
                yield replace(model, **{kind: (*items[:place], changed, *items[place + 1 :])})
    for j, step in product(range(len(model.columns)), STEPS):
        yield model.with_costs([column.cost + step * (k == j) for k, column in enumerate(model.columns)])
    yield from (replace(model, constant=model.constant + step) for step in STEPS)


def holds(model, certificate):
    return mm.verify(model, {key: value for key, value in certificate.items() if key != "model_sha256"}).valid


def answer(command, model, **options):
    try:
        found = command(model, **options)
    except mm.NoOptimumError as error:
        return error.status, None
    return found.status, getattr(found, "regret", getattr(found, "objective", None))


def assert_no_forgery(model, command, **options):
    certificate, own = command(model, **options).certificate, answer(command, model, **options)
    assert holds(model, certificate)
    # Whatever a certificate states about the data itself, such as the centre of its box, stays with it.
    stated = certificate.get("box", {}).get("cost_centre")
    others = [other for other in neighbours(model) if not stated or other.with_costs(costs_of(model)) == other]
    accepted = [other for other in others if holds(other, certificate)]
    assert len(accepted) < len(others)
    for other in accepted:
        status, value = answer(command, other, **options)
        assert status == own[0] and (value == own[1] or abs(value - own[1]) < F(1, 10**6))
    return certificate


def costs_of(model):
    return [column.cost for column in model.columns]


@pytest.mark.parametrize("seed", range(16))
def test_a_solution(seed):
    assert_no_forgery(random_model(seed, is_solvable=seed < 6), mm.solve)


PENALTIES = [
    {"penalty": "l1", "weights": [F(1, 2), 2]},
    {"penalty": "squared", "weights": [F(1, 8), F(3, 4)]},
    {"penalty": "mean-squared", "weights": [F(3, 2), F(1, 2)]},
    {"penalty": "asymmetric", "if_lower": [F(1, 4), 3], "if_higher": [4, F(1, 2)]},
    {"penalty": "norm", "weights": [F(1, 2), 2], "order": 3},
]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("penalty", PENALTIES, ids=lambda penalty: penalty["penalty"])
def test_a_plan(seed, penalty):
    model, box = random_model(seed + 20), {"radius": [F(3, 2), F(1, 2)], "cost_radius": [F(1, 4), 0, 2]}
    certificate = assert_no_forgery(model, mm.plan, **box, **penalty)
    # A worse plan, with its own true value, cannot pass for the best.
    worse = mm.plan(model, **box, penalty="l1", weights=[F(seed % 2 * 99)] * 2)
    shifts = [worse.b_star[row.name] - row.rhs for row in model.rows]
    if penalty["penalty"] != "norm":
        cost = sum(worst_case(penalty, i, shift, box["radius"][i]) for i, shift in enumerate(shifts))
        value = worse.objective + model.sign * (cost - worse.penalty)
        claims = {"objective": str(value), "worst_penalty": str(cost)}
        forged = certificate | {key: worse.certificate[key] for key in ("x", "b_star")} | claims
        assert holds(model, forged | {"status": "bounded"})
        for prices in (certificate["prices"], worse.certificate["prices"]):
            if value != F(certificate["objective"]):
                assert not holds(model, forged | {"bound": str(value), "prices": prices})
    for change in (F(1, 10**4), F(1)):
        bound = F(certificate["bound"]) + model.sign * change
        assert not holds(model, certificate | {"status": "bounded", "bound": str(bound)})


def worst_case(penalty, row, shift, radius):
    """From the definition: the loss at the two ends of the row's interval."""
    errors = (shift - radius, shift + radius)
    if penalty["penalty"] == "asymmetric":
        return max(max(penalty["if_lower"][row] * e, -penalty["if_higher"][row] * e) for e in errors)
    losses = [abs(e) ** (1 if penalty["penalty"] == "l1" else 2) for e in errors]
    return penalty["weights"][row] * (sum(losses) / 2 if penalty["penalty"] == "mean-squared" else max(losses))


@pytest.mark.parametrize("seed", range(30, 36))
def test_a_plan_without_an_optimum(seed):
    model = random_model(seed, is_solvable=False)
    assert_no_forgery(model, mm.plan, radius=F(1, 4), cost_radius=F(1, 8), penalty="l1", weights=1)


@pytest.mark.parametrize("seed", range(40, 52))
def test_a_regret(seed):
    model = random_model(seed)
    certificate = assert_no_forgery(model, mm.regret, cost_radius=[2, F(3, 2), F(1, 2) * (seed % 3)])
    if certificate["status"] == "optimal":
        regret, tiny, bounded = F(certificate["regret"]), F(1, 10**9), certificate | {"status": "bounded"}
        assert holds(model, bounded | {"regret": str(regret + 1), "bound": str(regret - 1)})
        assert not holds(model, bounded | {"regret": str(regret - tiny)})
        assert not holds(model, bounded | {"bound": str(regret + tiny)})
        assert not holds(model, certificate | {"regret": str(regret + tiny)})
        for factor in (2, -1) if regret else ():
            rivals = [rival | {"weight": str(factor * F(rival["weight"]))} for rival in certificate["rivals"]]
            prices = {row: str(factor * F(price)) for row, price in certificate["prices"].items()}
            assert not holds(model, bounded | {"rivals": rivals, "prices": prices, "bound": str(2 * regret)})


MAPS = [
    {"parameter": {"s": (-3, 3), "t": (-2, 4)}, "rhs": {"a": "s", "b": "1 + t - s/2"}},
    {"parameter": {"s": (-3, 3), "t": (-5, 5)}, "rhs": {"a": "s"}, "cost": {"x": "t", "y": "1 - t/2"}},
    {
        "parameter": {"s": ("-inf", "inf"), "t": (0, "inf")},
        "rhs": {"b": "s"},
        "cost": {"z": "t - 2"},
        "where": "s <= t",
    },
    {"parameter": {"s": (0, 3)}, "radius": {"a": "s", "b": 1}, "penalty": "asymmetric", "if_lower": 1, "if_higher": 2},
    {"parameter": {"s": (0, 3)}, "radius": {"a": "s", "b": 1}, "penalty": "squared", "weights": "1/4"},
    {"parameter": {"s": (0, 3)}, "radius": {"a": "s", "b": 1}, "penalty": "mean-squared", "weights": "1/2"},
    {"parameter": {"s": (0, 3)}, "radius": {"a": "s"}, "penalty": "asymmetric", "if_lower": 0, "if_higher": 2},
]


@pytest.mark.parametrize("seed", range(60, 63))
@pytest.mark.parametrize("options", MAPS)
def test_a_map(seed, options):
    model = random_model(seed)
    found = mm.regions(model, **options)
    certificate, regions = found.certificate, found.certificate["regions"]
    assert holds(model, certificate)
    for place in range(len(regions)):
        fewer = certificate | {"regions": regions[:place] + regions[place + 1 :]}
        assert holds(model, fewer | {"status": "partial"}) and not holds(model, fewer)
        for term in range(len(regions[place]["objective"]) if found.dimension == len(found.parameters) else 0):
            forged = copy.deepcopy(certificate)
            forged["regions"][place]["objective"][term] = str(F(regions[place]["objective"][term]) + 1)
            assert not holds(model, forged)
    assert not certificate["outside"] or not holds(model, certificate | {"outside": []})
    points = [dict(zip(found.parameters, vertex)) for region in found.regions for vertex in region.vertices]
    for other in [other for other in neighbours(model) if holds(other, certificate)][:4]:
        true = mm.regions(other, **options)
        assert all(true.at(**point).objective == found.at(**point).objective for point in points)
