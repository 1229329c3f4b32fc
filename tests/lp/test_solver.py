import random
import subprocess
import sys
import time
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import minimaxlp as mm
from minimaxlp.base.work import checkpoint, deadline
from minimaxlp.lp.algebra.elimination import Elimination
from minimaxlp.lp.algebra.factor import Factor
from minimaxlp.lp.algebra.lifting import Lifting
from minimaxlp.lp.algebra.vectors import combination, exact, transposed
from minimaxlp.lp.analysis import conflict
from minimaxlp.lp.model import Column, Row
from minimaxlp.lp.rationals import parse_number
from minimaxlp.lp.solver import driver, highs, simplex
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.warm import WarmProgram
from support import CASES, SHARED, brute_force, models, needs_shared, shared_table


def check(model, expected):
    result = mm.solve(model)
    assert (result.objective if result.status == "optimal" else result.status) == expected
    assert mm.verify(model, result.certificate).valid


@given(models())
def test_agrees_with_brute_force(model):
    check(model, brute_force(model))


@given(models(), st.randoms(), st.sampled_from(["optimal", "infeasible", "unbounded", "unknown"]))
def test_a_wrong_guess_is_repaired(model, random, status):
    def guess(program, *_, **__):
        return highs.Guess(status, Basis(tuple(random.sample(range(len(program.cost)), len(program.rhs)))))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "guess", guess)
        check(model, brute_force(model))


@given(models(), st.data())
def test_data_beyond_doubles(model, data):
    factors = st.sampled_from([F(1), F(10) ** -30, F(10) ** 30, 1 + F(10) ** -25, F(10) ** 400])
    columns = [
        column._replace(
            cost=column.cost * data.draw(factors), values=tuple(v * data.draw(factors) for v in column.values)
        )
        for column in model.columns
    ]
    model = mm.Model(model.rows, tuple(columns), model.maximize)
    check(model, brute_force(model))


@pytest.mark.parametrize("patience", [0, 500])
def test_beales_example_does_not_cycle_without_a_guess(monkeypatch, patience):
    monkeypatch.setattr(highs, "guess", lambda *_, **__: highs.Guess("unknown", None))
    monkeypatch.setattr(simplex, "_PATIENCE", patience)
    check(mm.read(CASES / "cycling.lp"), F(-1, 20))


def test_hilbert_system_too_ill_conditioned_for_doubles():
    size = 30
    matrix = [[F(1, i + j + 1) for j in range(size)] for i in range(size)]
    result = mm.solve(mm.Model.from_arrays([1] * size, A_eq=matrix, b_eq=[1] * size, bounds=(None, None)))
    assert result.objective == size**2


@given(st.randoms(use_true_random=True), st.booleans(), st.sampled_from([7, 40, 60, 80, 90, 200]), st.integers(1, 900))
def test_lifting_and_elimination_agree(random, transpose, bits, rhs_bits):
    size, most = random.randint(1, 8), 2**bits
    rows = {
        i: {
            j: exact(F(random.choice([-1, 1]) * (random.randint(1, most) + 20 * most * (i == j)), random.randint(1, 2)))
            for j in range(size)
        }
        for i in range(size)
    }
    rhs = {i: exact(F(random.randint(1, 2**rhs_bits), 7)) for i in range(size)}
    first, second = (kind(rows, list(range(size))).solve(rhs, transpose).reduced() for kind in (Lifting, Elimination))
    assert first == second
    assert all(sum((rows[j][i] if transpose else rows[i][j]) * first[j] for j in first) == rhs[i] for i in rows)


def test_crossed_bounds_are_named():
    result = mm.solve(mm.Model((Row("r", F(1), None, F(1)),), (Column("x", F(1), F(2), F(1), (0,), (F(1),)),)))
    assert (result.status, result.conflict_columns) == ("infeasible", ("x",))


def test_the_conflict_leaves_out_innocent_rows():
    model = mm.Model.from_arrays([1, 1], [[1, 0], [0, 1], [-1, 0]], [1, 5, -2], row_names=["cap", "other", "need"])
    assert mm.solve(model).conflict == ("cap", "need")


@pytest.mark.parametrize("gap", [F(1, 2), F(1, 10**30)], ids=["plain", "too slight for floats"])
def test_a_long_conflict_keeps_just_the_rows_that_it_needs(gap, monkeypatch):
    """Each of 20 steps must gain 1, from 0 to less than 20. The last row only repeats a bound."""
    steps = [[(j == i) - (j == i + 1) for j in range(21)] for i in range(20)]
    rows, rhs = [*steps, [0] * 20 + [1]], [-1] * 20 + [20 - gap]
    program = Program.of(mm.Model.from_arrays([0] * 21, rows, rhs, bounds=(0, 20 - gap)))
    verdicts, own = [], conflict._Points.has_one
    monkeypatch.setattr(conflict._Points, "has_one", lambda *given: verdicts.append(own(*given)) or verdicts[-1])
    assert conflict._without_needless_rows(program, list(range(21))[::-1]) == list(range(20))[::-1]
    assert verdicts == [False] + [True] * 20


def test_fractions_of_more_than_4300_digits(tmp_path):
    (tmp_path / "long.lp").write_text(f"max\n x\nst\n r: 0.{'7' * 5000} x <= 1\nend\n")
    result = mm.solve(tmp_path / "long.lp", certificate=tmp_path / "long.json")
    assert result.to_dict()["objective"] == str(result.objective) == f"1{'0' * 5000}/{'7' * 5000}"
    assert "shortened" in str(result)
    assert mm.verify(tmp_path / "long.lp", tmp_path / "long.json").valid


@needs_shared
@pytest.mark.parametrize(
    "line",
    [line for line in shared_table("netlib/optima.tsv") if int(line["rows"]) <= 700],
    ids=lambda line: line["name"],
)
@pytest.mark.thorough
def test_netlib(line):
    check(mm.read(SHARED / "netlib" / f"{line['name']}.mps.gz"), parse_number(line["optimum"]))


@needs_shared
@pytest.mark.parametrize(
    "path", [p for p in sorted(SHARED.glob("infeasible/*.gz")) if p.stat().st_size < 50_000], ids=lambda path: path.name
)
@pytest.mark.thorough
def test_infeasible_collection(path, quiet):
    check(mm.read(path), "infeasible")


@pytest.mark.parametrize("blocks", [False, True])
def test_sparse_solves_with_a_large_sparse_basis(blocks):
    draw, size = random.Random(0), 600
    columns = [{j: exact(F(draw.randint(20, 29), 2))} for j in range(size)]
    for j in range(1, size):
        columns[j][draw.randrange(j)] = exact(F(draw.randint(1, 3)))
        if blocks and j % 2:
            columns[j][j - 1] = columns[j - 1][j] = exact(F(1))
    factor, rows = Factor(columns, size), transposed(columns, size)
    for i in range(size):
        rhs = {i: exact(F(1)), draw.randrange(size): exact(F(2))}
        assert combination(columns, factor.solve(rhs).reduced()) == rhs
        assert combination(rows, factor.solve_transposed(rhs).reduced()) == rhs


def test_a_large_model_that_presolve_cannot_reduce():
    """The interior-point method then leaves HiGHS's simplex solver with no basis, and asking it for one crashed."""
    script = """if True:
        import minimaxlp as mm
        from minimaxlp.lp.solver import highs
        highs.cold_options = lambda *size: {"solver": "ipx", "presolve": "off"}
        print(mm.solve(mm.Model.from_arrays([-3, -2], [[2, 1], [1, 3]], [8, 9])).objective)
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "-13\n"


def test_a_proof_of_infeasibility_outlasts_the_time_to_reduce_it(monkeypatch):
    def slow(*_):
        time.sleep(0.6)
        checkpoint()

    monkeypatch.setattr("minimaxlp.lp.analysis.conflict._without_needless_rows", slow)
    model = mm.Model.from_arrays([1, 1], [[1, 1], [-1, -1]], [1, -2])
    with pytest.warns(mm.InputWarning, match="fewer rows may show it"):
        result = mm.solve(model, time_limit=0.5)
    assert result.conflict == ("r1", "r2") and mm.verify(model, result.certificate).valid


def test_the_ray_of_highs_is_confirmed_with_no_exact_pivot(monkeypatch):
    monkeypatch.setattr(driver, "optimise", None)
    model = mm.Model.from_arrays([-5, -4, -1], [[1, 2, -1], [3, 1, -2], [1, 0, 0]], [4, 6, 9])
    result = mm.solve(model)
    assert result.status == "unbounded" and mm.verify(model, result.certificate).valid


def test_phase_one_is_tried_where_highs_gives_up(monkeypatch):
    own = highs.guess
    monkeypatch.setattr(driver, "optimise", None)
    # Phase one's program is the one with a column more.
    monkeypatch.setattr(
        highs,
        "guess",
        lambda p, *rest, **options: own(p, *rest, **options) if len(p.cost) > 4 else highs.Guess("unknown", None),
    )
    program = Program.of(mm.Model.from_arrays([1, 1], [[1, 1], [-1, -1]], [1, -2]))
    assert driver.solve_program(program).excess(program) > 0


@pytest.mark.thorough
def test_a_large_warm_program_solves_again_after_a_time_limit():
    draw = np.random.default_rng(0)
    matrix, costs = draw.integers(1, 99, (300, 600)), -draw.integers(50, 99, 600)
    solver = WarmProgram(
        FloatProgram.of(Program.of(mm.Model.from_arrays(costs, matrix, matrix.sum(axis=1) // 9, bounds=(0, 1))))
    )
    with pytest.raises(mm.TimeLimitError), deadline(0.02):
        solver.solve()
    true = linprog(costs, matrix, matrix.sum(axis=1) // 9, bounds=(0, 1))
    assert costs @ solver.solve() == pytest.approx(true.fun)
