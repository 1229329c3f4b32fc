"""The exact solver against brute force and known optima, whatever HiGHS guesses."""

from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.lp.rationals import parse_number
from minimaxlp.lp.solver import driver, highs, simplex
from minimaxlp.lp.solver.program import Basis, Program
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
