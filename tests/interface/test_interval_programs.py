"""``regret``, ``optimality`` and ``extremes`` against brute force over the corners."""

import copy
import math
import random
import warnings
from dataclasses import replace
from fractions import Fraction
from itertools import product
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.intervals import regret_search
from minimaxlp.lp.intervals.hull import Hull
from minimaxlp.lp.intervals.regret_search import RegretSearch
from minimaxlp.lp.model import Row
from minimaxlp.lp.solver.warm import WarmProgram
from support import CASES, EXAMPLE, SHARED, amounts, brute_force, corners, models, needs_shared, rhs_of, run, value_at

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


def costs_of(model):
    return [column.cost for column in model.columns]


def objective(model, costs, x):
    return sum(cost * value for cost, value in zip(costs, x.values())) + model.constant


def holds(model, x):
    """Whether x is feasible."""
    fixed = tuple(c._replace(lower=value, upper=value) for c, value in zip(model.columns, x.values()))
    inside = all(
        (c.lower is None or c.lower <= v) and (c.upper is None or v <= c.upper)
        for c, v in zip(model.columns, x.values())
    )
    return inside and brute_force(replace(model, columns=fixed)) != "infeasible"


def is_optimal(model, rhs, costs, x):
    model = model.with_rhs(list(rhs)).with_costs(list(costs))
    return holds(model, x) and brute_force(model) == objective(model, costs, x)


def radii_for(data, items):
    return [data.draw(amounts) for _ in items]


def with_row(model, entries, lower, upper):
    place = len(model.rows)
    columns = (
        c._replace(rows=(*c.rows, place), values=(*c.values, a)) if a else c for c, a in zip(model.columns, entries)
    )
    row = Row(f"added{place}", upper if lower is None else lower, lower, upper)
    return replace(model, rows=(*model.rows, row), columns=tuple(columns))


@settings(max_examples=200)
@given(models(solvable=True), st.data())
def test_regret_is_that_of_one_lp_over_all_corners(model, data):
    radii = radii_for(data, model.columns)
    with mock.patch.object(regret_search, "_PLAIN_SPLITS", data.draw(st.sampled_from([0, 2]))):
        found, sign = mm.regret(model, cost_radius=radii), model.sign
    assert mm.verify(model, found.certificate).valid
    values = {costs: brute_force(model.with_costs(costs)) for costs in corners(costs_of(model), radii)}
    if "unbounded" in values.values():
        assert found.regret == math.inf
        return
    for x, regret in ((found.x, found.regret), (found.nominal_x, found.nominal_regret)):
        assert regret == max(sign * (objective(model, costs, x) - value) for costs, value in values.items())
    master = model.with_costs([Fraction(0)] * len(radii))
    extra = model.columns[0]._replace(name="regret", cost=Fraction(sign), lower=None, upper=None, rows=(), values=())
    master = replace(master, columns=(*master.columns, extra), constant=Fraction(0))
    for costs, value in values.items():
        master = with_row(
            master, [*(sign * cost for cost in costs), Fraction(-1)], None, sign * (value - model.constant)
        )
    assert found.regret == found.bound == sign * mm.solve(master).objective


def test_a_changed_certificate_of_regret_is_rejected():
    model = CASES / "packing2.lp"
    found, tiny = mm.regret(model, cost_radius="50%"), Fraction(1, 10**12)
    changes = [
        {"regret": str(found.regret - tiny), "bound": str(found.regret - tiny), "status": "bounded"},
        {"regret": str(found.regret + tiny), "bound": str(found.regret + tiny), "status": "bounded"},
        {"search": found.certificate["search"][:-1]},
        {"rivals": found.certificate["rivals"][1:]},
        {"x": {name: str(value) for name, value in found.nominal_x.items()}},
    ]
    assert not any(mm.verify(model, copy.deepcopy(found.certificate) | change).valid for change in changes)


@needs_shared
@pytest.mark.thorough
def test_regret_at_the_time_limit_has_proven_bounds():
    model = mm.read(SHARED / "netlib" / "scsd1.mps.gz")
    found = mm.regret(model, cost_radius="10%", time_limit=3)
    assert found.status == "bounded" and found.bound <= found.regret and found.exit_status == 3
    assert "have not met" in found.to_text()
    assert mm.verify(model, found.certificate).valid


def dense_packing(size, seed=0):
    draw = random.Random(seed)
    matrix = [[draw.randint(1, 30) for _ in range(size)] for _ in range(size)]
    costs, rhs = ([draw.randint(low, 2 * low) for _ in range(size)] for low in (20, 500))
    return mm.Model.from_arrays(costs, matrix, rhs, maximize=True)


def counting(monkeypatch, owner, name):
    calls, own = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or own(*arguments))
    return calls


def test_floats_settle_most_nodes_of_a_regret_and_fractions_agree(monkeypatch):
    model = dense_packing(14)
    nodes, exact = (counting(monkeypatch, RegretSearch, name) for name in ("_solved", "_exactly"))
    found = mm.regret(model, cost_radius="30%")
    assert found.status == "optimal" and 0 < 3 * len(exact) < len(nodes)
    assert mm.verify(model, found.certificate).valid
    # With no help from HiGHS, the exact method alone gets there.
    monkeypatch.setattr(WarmProgram, "solve", lambda _: None)
    small = dense_packing(6)
    unaided = mm.regret(small, cost_radius="30%")
    monkeypatch.undo()
    assert unaided.status == "optimal" and unaided.regret == mm.regret(small, cost_radius="30%").regret > 0


def mixed_model(seed):
    """With each kind of row and bound, a free column, and a ray that costs nothing."""
    draw = random.Random(seed)
    matrix = [[draw.choice([0, 0, *range(1, 9)]) for _ in range(9)] + [0, 0] for _ in range(7)]
    matrix[0][9], matrix[1][9], matrix[2][10] = 1, -1, -(seed % 2)
    rows = [*matrix, [1] * 9 + [0, 0]]
    bounds = [draw.choice([(0, None), (0, 6), (-2, 9)]) for _ in range(9)] + [(None, None), (0, None)]
    costs = [draw.randint(5, 12) for _ in range(9)] + [0, 0]
    limits, equation = [draw.randint(40, 80) for _ in rows], [draw.randint(-2, 2) for _ in range(9)] + [0, 0]
    return mm.Model.from_arrays(costs, rows, limits, [equation], [1], bounds, maximize=True)


@pytest.mark.parametrize("seed", range(4))
def test_ceilings_give_the_regret_that_chords_alone_do(seed, monkeypatch):
    model, results = mixed_model(seed), []
    for splits in (math.inf, 0):
        monkeypatch.setattr(regret_search, "_PLAIN_SPLITS", splits)
        results.append(mm.regret(model, cost_radius="40%"))
    plain, tight = results
    assert tight.status == "optimal" and (tight.regret, tight.nominal_regret) == (plain.regret, plain.nominal_regret)
    assert "ceilings" not in plain.certificate and tight.certificate["version"] == 3
    assert mm.verify(model, plain.certificate).valid and mm.verify(model, tight.certificate).valid
    search = tight.certificate["search"]
    unweighted = [step["prices"] if isinstance(step, dict) and "weights" in step else step for step in search]
    assert unweighted != search and not mm.verify(model, tight.certificate | {"search": unweighted}).valid


def test_the_regret_of_a_portfolio_needs_no_branching():
    """Its rivals are the single assets, so one LP over those is the answer."""
    draw, size = random.Random(0), 40
    returns, radii = ([Fraction(draw.randint(low, low + 99), 100) for _ in range(size)] for low in (100, 1))
    model = mm.Model.from_arrays(returns, A_eq=[[1] * size], b_eq=[1], maximize=True)
    found = mm.regret(model, cost_radius=radii)
    leads = [[-(c + r if j == k else c - r) for j, (c, r) in enumerate(zip(returns, radii))] for k in range(size)]
    limits = [-c - r for c, r in zip(returns, radii)]
    master = mm.Model.from_arrays([0] * size + [1], [[*line, -1] for line in leads], limits, [[1] * size + [0]], [1])
    assert found.regret == mm.solve(master).objective > 0
    assert len(found.certificate["search"]) == 1 and mm.verify(model, found.certificate).valid


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("power", [-400, -20, 20, 400])
def test_regret_follows_the_scale_of_the_data_beyond_doubles(power):
    model, scale = dense_packing(4), Fraction(10) ** power
    scaled = model.with_costs([cost * scale for cost in costs_of(model)]).with_rhs([b * scale for b in rhs_of(model)])
    with warnings.catch_warnings(action="ignore", category=mm.InputWarning):
        found = mm.regret(scaled, cost_radius="30%")
    assert found.regret == scale**2 * mm.regret(model, cost_radius="30%").regret > 0
    assert mm.verify(scaled, found.certificate).valid


def test_a_larger_hull_is_searched_only_on_request(monkeypatch):
    monkeypatch.setattr("minimaxlp.commands.optimality.answer._SEARCHED_VARIABLES", 9)
    model, faces = dense_packing(5), counting(monkeypatch, Hull, "_conflict")
    impossible = model.with_rhs([-1] * 5)
    assert mm.optimality(impossible, cost_radius="5%").hull is None
    outer = mm.optimality(model, cost_radius="5%")
    assert not outer.exact and not faces and "outer bounds" in outer.to_text()
    found = mm.optimality(model, cost_radius="5%", search_limit=12)
    assert found.exact and faces
    assert all(outer.hull[name][0] <= low and high <= outer.hull[name][1] for name, (low, high) in found.hull.items())


def test_a_stable_basis_gives_the_hull_with_no_search(monkeypatch):
    model, box = dense_packing(5), {"radius": "0.01%", "cost_radius": "0.01%"}
    faces, ends = counting(monkeypatch, Hull, "_end"), mm.optimality(model, **box)
    assert ends.exact and not faces
    monkeypatch.setattr(Hull, "_follow_basis", lambda *_: None)
    searched = mm.optimality(model, search_limit=12, **box)
    assert searched.exact and faces and searched.hull == ends.hull


def hull_by_patterns(model, radii, cost_radii):
    """Every choice of which limits have a price: one LP for the prices, and one for each end."""
    items, height, width = [*model.rows, *model.columns], len(model.rows), len(model.columns)
    matrix = [[dict(zip(c.rows, c.values)).get(i, 0) for c in model.columns] for i in range(height)]
    ends = []
    for sides in product(*([0, *[1] * (item.lower is not None), *[-1] * (item.upper is not None)] for item in items)):
        signs = [(0 if side >= 0 else None, 0 if side <= 0 else None) for side in sides]
        rows = [
            [*(line[j] for line in matrix), *(k == j for k in range(width)), *(k == j for k in range(width))]
            for j in range(width)
        ]
        bounds = [*signs, *((-radius, radius) for radius in cost_radii)]
        dual = mm.Model.from_arrays(
            [0] * len(bounds), A_eq=rows, b_eq=[model.sign * c for c in costs_of(model)], bounds=bounds
        )
        if mm.solve(dual).status != "optimal":
            continue
        limits = [
            (item.upper if side < 0 else item.lower, item.lower if side > 0 else item.upper)
            for item, side in zip(items, sides)
        ]
        rows = [
            [*(-(k == i) for k in range(height)), *line, *(k == i for k in range(height))]
            for i, line in enumerate(matrix)
        ]
        bounds = [*limits, *((-radius, radius) for radius in radii)]
        for j, sign in product(range(width), (1, -1)):
            costs = [sign * (k == height + j) for k in range(len(bounds))]
            answer = mm.solve(mm.Model.from_arrays(costs, A_eq=rows, b_eq=[0] * height, bounds=bounds))
            if answer.status == "infeasible":
                break
            ends.append((j, sign * getattr(answer, "objective", -math.inf)))
    by_column = [[value for k, value in ends if k == j] for j in range(width)]
    return {name: (min(own), max(own)) for name, own in zip(model.column_names, by_column)} if ends else None


@pytest.mark.thorough
@settings(max_examples=50)
@given(models(solvable=True, most=2) | models(most=2), st.data())
def test_the_hull_is_that_of_all_patterns_of_prices(model, data):
    assume(model.rows and all(c.lower is None or c.upper is None or c.lower <= c.upper for c in model.columns))
    radii, cost_radii = radii_for(data, model.rows), radii_for(data, model.columns)
    found = mm.optimality(model, radius=radii, cost_radius=cost_radii)
    assert found.exact and found.hull == hull_by_patterns(model, radii, cost_radii)
    outer = mm.optimality(model, radius=radii, cost_radius=cost_radii, search_limit=0).hull
    assert all(outer[name][0] <= low and high <= outer[name][1] for name, (low, high) in (found.hull or {}).items())


@settings(max_examples=200)
@given(models(solvable=True), st.data())
@pytest.mark.thorough
def test_verdicts_on_a_point_agree_with_the_corners(model, data):
    radii = radii_for(data, model.rows) if data.draw(st.booleans()) else [0] * len(model.rows)
    cost_radii = [radius / 4 for radius in radii_for(data, model.columns)]
    other = mm.solve(model.with_costs([cost + data.draw(st.integers(-1, 1)) for cost in costs_of(model)]))
    found = mm.optimality(model, radius=radii, cost_radius=cost_radii, point=dict(other.x), search_limit=4)
    everywhere = [
        is_optimal(model, b, c, other.x)
        for b in corners(rhs_of(model), radii)
        for c in corners(costs_of(model), cost_radii)
    ]
    assert found.necessarily_optimal == all(everywhere)
    assert found.possibly_optimal or not any(everywhere)
    for verdict, b, c in ((True, found.optimal_b, found.optimal_c), (False, found.counter_b, found.counter_c)):
        if b is not None:
            assert is_optimal(model, b.values(), c.values(), other.x) == verdict
            pairs = zip([*b.values(), *c.values()], [*rhs_of(model), *costs_of(model)], [*radii, *cost_radii])
            assert all(abs(value - centre) <= radius for value, centre, radius in pairs)


def with_entries(model, entries):
    columns = []
    for j, column in enumerate(model.columns):
        own = dict(zip(column.rows, column.values)) | {i: value for (i, k), value in entries.items() if k == j}
        own = {i: value for i, value in sorted(own.items()) if value}
        columns.append(column._replace(rows=tuple(own), values=tuple(own.values())))
    return replace(model, columns=tuple(columns))


@settings(max_examples=250)
@given(models(solvable=True) | models(), st.data())
@pytest.mark.thorough
def test_extremes_are_attained_and_no_corner_lies_beyond(model, data):
    assume(model.rows)
    places = st.tuples(
        st.sampled_from([None, *range(len(model.rows))]), st.sampled_from([None, *range(len(model.columns))])
    )
    radii = data.draw(
        st.dictionaries(places.filter(lambda place: place != (None, None)), amounts, min_size=1, max_size=5)
    )

    def own(i, j):
        return (
            model.rows[i].rhs
            if j is None
            else model.columns[j].cost
            if i is None
            else dict(zip(*model.columns[j][4:])).get(i, 0)
        )

    def value(values):
        moved = with_entries(model, {key: v for key, v in values.items() if None not in key})
        moved = moved.with_costs([values.get((None, j), c) for j, c in enumerate(costs_of(model))])
        return model.sign * value_at(moved, [values.get((i, None), b) for i, b in enumerate(rhs_of(model))])

    import pandas

    lines = [("" if i is None else f"r{i}", "" if j is None else f"x{j}", str(r)) for (i, j), r in radii.items()]
    table = pandas.DataFrame(lines, columns=["row", "column", "radius"])
    found = mm.extremes(model, uncertainty=table)
    for corner in corners([own(*key) for key in radii], radii.values()):
        assert model.sign * found.best <= value(dict(zip(radii, corner))) <= model.sign * found.worst
    for end in ("best", "worst"):
        if (b := found[f"{end}_b"]) is None:
            assert model.sign * found[end] == -math.inf
            continue
        values = {
            (int(row[1:]), int(column[1:])): v
            for row, line in found[f"{end}_matrix"].items()
            for column, v in line.items()
        }
        values |= {(i, None): v for i, v in enumerate(b.values())} | {
            (None, j): v for j, v in enumerate(found[f"{end}_c"].values())
        }
        assert all(abs(v - own(*key)) <= radii.get(key, 0) for key, v in values.items())
        assert value(values) == model.sign * found[end]
        if (x := found[f"{end}_x"]) is not None:
            moved = with_entries(model, {key: v for key, v in values.items() if None not in key})
            assert is_optimal(moved, b.values(), found[f"{end}_c"].values(), x)
    limited = mm.extremes(model, uncertainty=table, search_limit=0)
    assert all(limited[f"{end}_bounds"][0] <= found[end] <= limited[f"{end}_bounds"][1] for end in ("best", "worst"))
    assert all((found.to_text(), limited.to_latex()))


@given(models(solvable=True), st.data())
def test_extremes_of_right_hand_sides_agree_with_stability(model, data):
    radii = radii_for(data, model.rows)
    found, stable = mm.extremes(model, radius=radii), mm.stability(model, radius=radii)
    assert (found.best, found.worst) == (stable.best, stable.worst)


@pytest.mark.parametrize("command", ["regret", "optimality", "extremes"])
@pytest.mark.parametrize("ending", ["txt", "md", "tex", "json", "csv", "xlsx"])
def test_every_format_is_written(command, ending, tmp_path):
    assert run(command, EXAMPLE, "--cost-radius", "30%", "--top", "2", "-o", tmp_path / f"out.{ending}").status == 0
    assert (tmp_path / f"out.{ending}").stat().st_size


def test_claims_about_interval_programs_are_audited(tmp_path):
    mm.read(EXAMPLE).write(tmp_path / "model.lp")
    claims = [("regret", "regret", "1391300/273"), ("optimality", "hull.x1.1", "1500"), ("extremes", "best", "0")]
    claims.append(("optimality --search-limit 0", "hull.x1.1", "1500"))
    text = "".join(
        f'[[claim]]\nname = "{k}"\nrun = "{c} --cost-radius 30%"\nfield = "{f}"\nequals = "{v}"\n'
        for k, (c, f, v) in enumerate(claims)
    )
    (tmp_path / "claims.toml").write_text(f'model = "model.lp"\n{text}')
    verdicts = [claim["verdict"] for claim in mm.audit(tmp_path / "claims.toml").to_dict()["claims"]]
    assert verdicts == ["holds", "holds", "refuted", "undecided"]


def test_what_cannot_be_used_is_named():
    assert "r1, x3" in run("regret", CASES / "drugs.lp", "--uncertainty", CASES / "drugs.csv").err
    infeasible = run("optimality", EXAMPLE, "--cost-radius", "5%", "--point", "x1=2000")
    assert infeasible.status == 2 and "row 'A' by 2000" in infeasible.err
    assert "'x9'" in run("optimality", EXAMPLE, "--cost-radius", "5%", "--point", "x9=1").err


def test_regret_gives_its_bounds_whenever_time_runs_out(monkeypatch):
    """With a free column no chord bounds the regret before the search has branched on it."""
    model = mm.Model.from_arrays([1, 0], [[-1, 1], [-1, -1]], [1, 1], bounds=(None, None))

    def out_of_time(*_):
        raise mm.TimeLimitError

    monkeypatch.setattr("minimaxlp.lp.intervals.rivals.Rivals.at", out_of_time)
    found = mm.regret(model, cost_radius="1/4", time_limit=60)
    assert (found.status, found.bound, found.regret, found.exit_status) == ("bounded", 0, float("inf"), 3)
    assert "at most" in str(found) and mm.verify(model, found.certificate).valid
