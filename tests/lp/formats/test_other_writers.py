"""Files that other tools write give those tools' optima, and our portable files give ours in theirs."""

import json
import re
import shutil
import subprocess
import sys
from fractions import Fraction

import highspy
import pytest

import minimaxlp as mm
import writers
from writers import need

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning", "ignore::DeprecationWarning")


def assert_optima(optima, tolerance=1e-6):
    for path, optimum in optima.items():
        assert float(mm.solve(path).objective) == pytest.approx(optimum, rel=tolerance, abs=tolerance), path


@pytest.mark.parametrize(
    ("module", "writer"),
    [("pulp", "pulp"), ("highspy", "highs"), ("gurobipy", "gurobi"), ("cplex", "cplex"), ("xpress", "xpress")],
)
def test_files_of_a_library(module, writer, tmp_path):
    need(module)
    assert_optima(writers.written(getattr(writers, f"by_{writer}"), tmp_path))


def test_files_of_ortools(tmp_path):
    need("ortools")
    optima = json.loads(subprocess.check_output([sys.executable, writers.__file__, tmp_path]))
    assert_optima(optima, tolerance=1e-3)  # Its files keep six digits.


@pytest.mark.parametrize("seed", range(writers.COUNT))
def test_a_pulp_problem_is_taken_directly(seed):
    data = writers.random_model(seed)
    assert float(mm.solve(writers.pulp_problem(*data)).objective) == pytest.approx(
        writers.by_highs(None, *data), abs=1e-6
    )


@pytest.fixture(scope="module")
def portable(tmp_path_factory):
    """Our files, with thirds among the costs, and our optima."""
    folder, optima = tmp_path_factory.mktemp("portable"), {}
    for seed in range(writers.COUNT):
        writers.by_highs(source := folder / "source.mps", *writers.random_model(seed))
        model = mm.read(source)
        model = model.with_costs([column.cost * Fraction(4, 3) for column in model.columns])
        for ending in ("lp", "mps"):
            model.write(path := folder / f"{seed}.{ending}", portable=True)
            optima[path] = model.maximize, float(mm.solve(model).objective)
    return optima


def optimum_by_highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue()


def optimum_by_cplex(path):
    need("cplex")
    model = writers.quiet_cplex()
    model.read(str(path))
    model.solve()
    return model.solution.get_objective_value()


def optimum_by_glpk(path):
    """It also writes the model in its own words, which must give the same."""
    if not shutil.which("glpsol"):
        pytest.skip("glpsol is not installed")
    report, again = path.with_suffix(".txt"), path.with_suffix(".glpk.lp")
    form = ["--lp"] if path.suffix == ".lp" else ["--freemps"]
    subprocess.run(["glpsol", *form, path, "-o", report, "--wlp", again], check=True, capture_output=True)
    optimum = float(re.search(r"Objective:.*= (\S+)", report.read_text())[1])
    assert float(mm.solve(again).objective) == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    return optimum


@pytest.mark.parametrize("solve", [optimum_by_highs, optimum_by_cplex, optimum_by_glpk])
def test_others_read_portable_files(portable, solve):
    for path, (maximize, optimum) in portable.items():
        if not (solve is optimum_by_glpk and maximize and path.suffix == ".mps"):  # Of which the writer warns.
            assert solve(path) == pytest.approx(optimum, rel=1e-6, abs=1e-6), path


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
def test_files_of_lp_solve(tmp_path):
    optima = {}
    for seed in range(writers.COUNT):
        columns, rows, maximize, constant = writers.random_model(seed)
        columns = [(f"v{j}[1]", *column[1:]) for j, column in enumerate(columns)]
        rows = [(f"r{i}", *row[1:]) for i, row in enumerate(rows)]
        writers.by_highs(source := tmp_path / "source.mps", columns, rows, maximize, constant)
        path = tmp_path / f"{seed}.lp"
        subprocess.run(["lp_solve", "-S1", "-fmps", source, "-wlp", path], capture_output=True, timeout=10)
        printed = subprocess.run(["lp_solve", "-S3", path], capture_output=True, text=True, timeout=10).stdout
        optima[path] = float(re.search(r"objective function: (\S+)", printed)[1])
    assert_optima(optima)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="GLPK is not installed")
@pytest.mark.parametrize("flag", ["--wlp", "--wmps", "--wfreemps"])
def test_files_that_glpk_writes(tmp_path, quiet, flag):
    source = "var x >= 0, <= 4; var y <= 6; maximize z: 3*x + 5*y + 1; s.t. plant: 2 <= 3*x + 2*y <= 18; end;\n"
    (tmp_path / "m.mod").write_text(source)
    subprocess.run(
        ["glpsol", "-m", "m.mod", flag, "out", "-o", "answer"], cwd=tmp_path, check=True, capture_output=True
    )
    assert "z = 37 (MAXimum)" in (tmp_path / "answer").read_text()
    # As MPS, GLPK writes neither the sense nor this constant.
    assert mm.solve(tmp_path / "out", maximize=flag != "--wlp").objective == (37 if flag == "--wlp" else 36)
