"""Maps of regions, held against exact solves, the checker and a C compiler."""

import copy
import ctypes
import pickle
import random
import shutil
import subprocess
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.regions import tableaux
from support import EXAMPLE, models, run, small

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")


@pytest.fixture(scope="module")
def wide():
    return mm.regions(EXAMPLE, parameter={"t": (-1, 1), "u": (0, 1)}, rhs={"A": "6000+7000*t"}, cost={"x2": "-20-15*u"})


def formula(base, rates):
    return " + ".join([f"({base})", *(f"({rate})*t{k}" for k, rate in enumerate(rates))])


@pytest.mark.parametrize("dense", [True, False])
@settings(max_examples=120)
@given(model=models(solvable=True, most=4) | models(), data=st.data())
@pytest.mark.thorough
def test_a_degenerate_map_has_no_hole_overlap_or_wrong_value(dense, model, data):
    count, moves = data.draw(st.integers(1, 3)), data.draw(st.sampled_from(["b", "c", "bc"]))
    rates = st.lists(small | st.just(0), min_size=count, max_size=count)
    rhs = [data.draw(rates) if "b" in moves else [0] * count for _ in model.rows]
    costs = [data.draw(rates) if "c" in moves else [0] * count for _ in model.columns]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tableaux, "_ALWAYS_DENSE", 1500 * dense)
        patch.setattr(tableaux, "_NEVER_DENSE", 0)
        found = mm.regions(
            model,
            parameter={f"t{k}": (-2, 2) for k in range(count)},
            rhs={row.name: formula(row.rhs, own) for row, own in zip(model.rows, rhs)},
            cost={column.name: formula(column.cost, own) for column, own in zip(model.columns, costs)},
        )
    assert found.complete
    assert mm.verify(model, found.certificate).valid
    draw, kernel = random.Random(0), found.kernel("objective", "numpy")
    middles = [[sum(axis) / len(axis) for axis in zip(*region.vertices)] for region in found.regions]
    for index, middle in enumerate(middles):
        holding = [
            k for k, r in enumerate(found.regions) if all(np.dot(h, [1, *middle]) >= 0 for h in r.piece.halfspaces)
        ]
        assert holding == [index]
    grid = [[Fraction(draw.randint(-12, 12), 6) for _ in range(count)] for _ in range(8)]
    for point in [*grid, *middles[:4], *(region.vertices[0] for region in found.regions[:4])]:
        moved = model.with_rhs([row.rhs + np.dot(own, point) for row, own in zip(model.rows, rhs)])
        moved = moved.with_costs([column.cost + np.dot(own, point) for column, own in zip(model.columns, costs)])
        named = {f"t{k}": value for k, value in enumerate(point)}
        true, answer = mm.solve(moved), found.at(**named)
        assert answer.status == true.status
        if true.status == "optimal":
            assert answer.objective == true.objective
            assert kernel(**{name: float(value) for name, value in named.items()}) == pytest.approx(true.objective)


def test_the_map_of_a_plan_gives_back_rule_11():
    found = mm.regions(EXAMPLE, radius="45%", penalty="l1", weights="v,w", parameter={"v": (0, 10), "w": (0, 10)})
    assert len(found.regions) == 4
    assert {vertex[0] for region in found.regions for vertex in region.vertices} == {0, Fraction(44, 15), 10}
    assert {vertex[1] for region in found.regions for vertex in region.vertices} == {0, Fraction(4, 15), 10}
    assert found.at(v=5, w=1).objective == Fraction(-10100, 3)
    assert mm.verify(EXAMPLE, found.certificate).valid


def test_the_map_of_a_plan_agrees_with_plan_where_the_basis_changes():
    found = mm.regions(EXAMPLE, radius="90%", penalty="l1", weights="v,w", parameter={"v": (0, 5), "w": (0, 5)})
    for v, w in combinations([Fraction(k, 3) for k in range(0, 15, 2)], 2):
        for weights in ((v, w), (w, v)):
            true = mm.plan(EXAMPLE, radius="90%", penalty="l1", weights=weights)
            assert found.at(v=weights[0], w=weights[1]).objective == true.objective


def test_a_stable_box_is_one_region():
    (region,) = mm.regions(EXAMPLE, radius="45%").regions
    assert sympy.sympify(str(region.objective)) == sympy.sympify("-44*b1/15 - 4*b2/15")


def test_balanced_equalities_give_a_flat_map():
    shipments = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    model = mm.Model.from_arrays([100, 120, 150, 140], A_eq=shipments, b_eq=[1, 1, 1, 1])
    found = mm.regions(model, radius={"r1": "1/2", "r4": "1/2"})
    assert (found.complete, found.dimension) == (True, 1)
    names = list(found.parameters)
    assert found.at(**dict(zip(names, ["5/4", "5/4"]))).status == "optimal"
    assert found.at(**dict(zip(names, ["5/4", "1"]))).status == "infeasible"
    assert mm.verify(model, found.certificate).valid


def test_a_point_outside_a_partial_map_is_undecided():
    found = mm.regions(EXAMPLE, radius="90%", max_regions=1)
    assert not found.complete
    assert found.at(b1=600, b2=7600).status == "undecided"


def test_a_map_with_a_region_dropped_shrunk_or_changed_is_rejected(wide):
    assert mm.verify(EXAMPLE, wide.certificate).valid
    for index in range(len(wide.regions)):
        dropped, shrunk, changed, unproved = (copy.deepcopy(wide.certificate) for _ in range(4))
        del dropped["regions"][index]
        half = shrunk["regions"][index]["conditions"][0]
        half[0] = str(Fraction(half[0]) - Fraction(1, 10**12))
        changed["regions"][index]["objective"][0] = str(Fraction(changed["regions"][index]["objective"][0]) + 1)
        unproved["outside"] = []
        assert not any(mm.verify(EXAMPLE, wrong).valid for wrong in (dropped, shrunk, changed, unproved))


@pytest.mark.parametrize(
    "moving",
    [
        {"rhs": {"A": "600+9000*t"}, "cost": {"x2": "-20-15*t"}},
        {"penalty": "squared", "weights": "1/100", "radius": "A=5400*t,B=3600*t"},
    ],
    ids=["linear", "quadratic"],
)
def test_a_slight_change_of_any_coefficient_of_a_region_is_rejected(moving):
    certificate, reasons = mm.regions(EXAMPLE, parameter="t=0..1", **moving).certificate, set()
    assert mm.verify(EXAMPLE, certificate).valid
    for region in certificate["regions"]:
        for form in (*region["x"].values(), *region["prices"].values(), region["objective"]):
            for (place, text), sign in product(enumerate(list(form)), (1, -1)):
                form[place] = str(Fraction(text) + Fraction(sign, 10**20))
                verdict = mm.verify(EXAMPLE, certificate)
                assert not verdict.valid
                reasons |= {
                    words for words in ("passes a limit", "has a price", "objective") if words in verdict.reason
                }
                form[place] = text
    assert len(reasons) == 3


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_kernels_agree_with_exact_values(wide, backend):
    t, u = np.linspace(-1, 1, 29)[:, None], np.linspace(0, 1, 9)
    x = pickle.loads(pickle.dumps(wide)).kernel("x", backend)(t=t, u=u)
    objective, region = (wide.kernel(name, backend)(t=t, u=u) for name in ("objective", "region"))
    assert x.shape == (29, 9, 4)
    for i, j in np.ndindex(29, 9):
        true = wide.at(t=Fraction(i - 14, 14), u=Fraction(j, 8))
        if true.status == "optimal":
            assert objective[i, j] == pytest.approx(float(true.objective), abs=1e-8)
            assert x[i, j] @ [-12, -20 - 15 * u[j], -18, -40] == pytest.approx(float(true.objective), abs=1e-8)
        else:
            assert np.isnan([*x[i, j], objective[i, j], region[i, j]]).all()


def test_a_kernel_keeps_dask_arrays_lazy(wide):
    import dask.array as da

    t = np.linspace(-0.5, 1, 10)
    lazy = wide.kernel("x", "numpy")(t=da.from_array(t, 3), u=0.5)
    np.testing.assert_array_equal(lazy.compute(), wide.kernel("x", "numpy")(t=t, u=0.5))


@pytest.mark.skipif(not shutil.which("cc"), reason="no C compiler")
def test_the_c_code_compiles_and_agrees(tmp_path):
    names = ["*/ #include <no>", "??/", "x\\", "/*"]
    model = mm.Model.from_arrays([-12, -20, -18, -40], [[4, 9, 7, 10], [1, 1, 3, 40]], [6000, 4000], column_names=names)
    found = mm.regions(model, radius="120%", code=tmp_path / "map.c")
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "map.c", "-o", "map.so"], cwd=tmp_path, check=True)
    evaluate, draw = ctypes.CDLL(str(tmp_path / "map.so")).minimaxlp_evaluate, random.Random(1)
    points = [(draw.randint(-1200, 13200), draw.randint(-800, 8800)) for _ in range(100)]
    for point in points + [vertex for region in found.regions for vertex in region.vertices]:
        objective, x = ctypes.c_double(), (ctypes.c_double * 4)()
        index = evaluate((ctypes.c_double * 2)(*map(float, point)), ctypes.byref(objective), x)
        true = found.at(b1=point[0], b2=point[1])
        assert (index >= 0) == (true.status == "optimal")
        if index >= 0:
            assert [objective.value, *x] == pytest.approx([true.objective, *true.x.values()], abs=1e-8)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--parameter", "t=0..1", "--rhs", "A=t*t"], "affine"),
        (["--parameter", "t=0..1", "--rhs", "A=q"], "'q'"),
        (["--parameter", "t=0..1", "--rhs", "Z=t"], "'Z'"),
        (["--parameter", "t=1..0", "--rhs", "A=t"], "empty"),
        ([*(f"--parameter=t{k}=0..1" for k in range(11)), "--rhs", "A=t0"], "10"),
    ],
)
def test_bad_parameters_are_named(flags, message):
    answer = run("regions", EXAMPLE, *flags)
    assert answer.status == 2
    assert message in answer.err


def test_a_sparse_map_can_be_pickled(monkeypatch):
    monkeypatch.setattr(tableaux, "_ALWAYS_DENSE", 0)
    monkeypatch.setattr(tableaux, "_NEVER_DENSE", 0)
    copied, found = pickle.loads(pickle.dumps(mm.regions(EXAMPLE, radius="90%"))), mm.regions(EXAMPLE, radius="90%")
    assert len(found.regions) > 1
    assert [(r.x, r.prices) for r in copied.regions] == [(r.x, r.prices) for r in found.regions]
