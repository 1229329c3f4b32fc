import bz2
import codecs
import gzip
import lzma
import shutil
import subprocess
from contextlib import suppress
from fractions import Fraction as F

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
import scipy.sparse
import sympy
from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.base import files
from minimaxlp.lp.formats.reading import parse_model
from support import EXAMPLE, SHARED, models, needs_shared, run, run_json, shared_table

MPS = """NAME demo
ROWS
 N cost
 L cap
 G need
 E mix
COLUMNS
    x cost 1 cap 1.0D0
    x need 1/3
    y cost -2.5 cap 1
    y mix 1
RHS
    rhs cap 10 need 1
    rhs mix 4 cost -7
BOUNDS
 UP bnd x 8
ENDATA
"""


def sides(items):
    return [(item.lower, item.upper) for item in items]


@needs_shared
@pytest.mark.parametrize(
    "line", shared_table("formats/expected.tsv"), ids=lambda line: f"{line['file']}{line['flags']}"
)
def test_files_of_other_tools(line):
    command = "solve", SHARED / "formats" / line["file"], *line["flags"].split()
    if line["expected"] == "refused":
        assert run(*command).status == 2
    elif line["expected"] in ("infeasible", "unbounded"):
        assert run_json(*command)["status"] == line["expected"]
    else:
        assert float(F(run_json(*command)["objective"])) == pytest.approx(float(line["expected"]), rel=1e-8, abs=1e-12)


def test_mps_is_read_exactly():
    model = parse_model(MPS)
    assert (model.constant, model.columns[0].values, model.columns[1].cost) == (7, (1, F(1, 3)), F(-5, 2))
    assert sides(model.rows) == [(None, 10), (1, None), (4, 4)]


@pytest.mark.parametrize(("width", "mix"), [(2, (4, 6)), (-2, (2, 4))])
def test_ranges_of_either_sign(width, mix):
    ranges = f"RANGES\n r cap {width} need {width}\n r mix {width}\nBOUNDS"
    assert sides(parse_model(MPS.replace("BOUNDS", ranges)).rows) == [(8, 10), (1, 3), mix]


@pytest.mark.parametrize(
    ("bound", "limits"),
    [
        ("LO bnd x -1", (-1, None)),
        ("FX bnd x 2", (2, 2)),
        ("FR bnd x", (None, None)),
        ("MI bnd x", (None, None)),
        ("PL x", (0, None)),
        ("UP bnd x 1e30", (0, None)),
    ],
)
def test_bound_types(bound, limits):
    assert sides(parse_model(MPS.replace("UP bnd x 8", bound)).columns)[0] == limits


@pytest.mark.parametrize("sense", ["OBJSENSE MAX\n", "OBJSENSE\n    MAXIMIZE\n", "OBJSENSE\nMAX\n"])
def test_objective_sense(sense):
    assert parse_model(MPS.replace("ROWS", sense + "ROWS")).maximize


def test_fixed_mps_with_spaces_and_blank_names():
    text = (
        "NAME\nROWS\n N  COST\n L  MY ROW\nCOLUMNS\n"
        "    MY COL    COST               -1.   $ a comment\n"
        "              MY ROW              2.\n"
        "RHS\n              MY ROW              3.\nENDATA\n"
    )
    assert mm.solve(parse_model(text)).x == {"MY COL": F(3, 2)}


@pytest.mark.parametrize(
    ("new", "message", "limits"),
    [
        (" UP bnd x -8", "line 16.*negative upper", (None, -8)),
        (" UP bnd x 8\n UP other x 3", "line 17.*only the first", (0, 8)),
    ],
)
def test_where_solvers_disagree_there_is_a_warning(new, message, limits):
    with pytest.warns(mm.InputWarning, match=message):
        assert sides(parse_model(MPS.replace(" UP bnd x 8", new)).columns)[0] == limits


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MPS.replace("ENDATA\n", ""), "cut off"),
        (MPS.replace("y mix 1", "y cap 1"), "line 11.*twice"),
        (MPS.replace("y mix", "y mux"), "did you mean 'mix'"),
        (MPS.replace("UP bnd x 8", "BV bnd x"), "--relax"),
        (MPS.replace("UP bnd", "SC bnd"), "semi-continuous"),
        (MPS.replace("ENDATA", "QUADOBJ\n x x 1\nENDATA"), "quadratic"),
        (MPS.replace("ENDATA", "SOS\nENDATA"), "SOS"),
        (MPS.replace("ENDATA", "CSECTION k 0 QUAD\nENDATA"), "conic"),
        (MPS.replace("-2.5", "1e999999999"), "exponent"),
        (MPS.replace("-2.5", "nan"), "not a number"),
        (MPS.replace("-2.5", "1" * 200_001), "digits"),
        ("min\n x + [ x^2 ]/2\nst\n x >= 1\nend", "quadratic"),
        ("min\n x\nst\n x >= 1\ngeneral\n x\nend", "--relax"),
        ("min\n x\nst\n x >= 1\nsemi-continuous\n x\nend", "semi-continuous"),
        ("min\n x\nst\n x >= 1", "cut off"),
        ("", "empty"),
        ("a,b\n1,2", "does not begin a model"),
    ],
    ids=lambda value: value[-20:],
)
def test_refusals(text, message):
    with pytest.raises(mm.InputError, match=message):
        parse_model(text)


def test_cplex_lp_in_all_its_forms():
    model = parse_model(
        "\\ comment\nMAXIMISE profit: 2x + 3 y\n - x + 4\nsuch that\n x + y + x + 1 =< 9\n low: -2 <= x - y <= 1/2\n"
        " y => 1\n e: 0.1x + z = 3\nBOUND\n -inf <= x <= 5\n z free\n 2 >= y\nEND"
    )
    assert (model.maximize, model.constant, model.columns[0].cost) == (True, 4, 1)
    assert model.columns[0].values == (2, 1, F(1, 10))
    assert sides(model.rows) == [(None, 8), (-2, F(1, 2)), (1, None), (3, 3)]
    assert sides(model.columns) == [(None, 5), (0, 2), (None, None)]


@given(models(), st.sampled_from(["m.lp", "m.mps", "m.mps.gz", "m.lp.xz"]))
def test_a_written_model_reads_back(tmp_path_factory, model, name):
    path = tmp_path_factory.getbasetemp() / name
    model.write(path)
    assert mm.read(path) == model


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("é", "e\u0301").encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").replace(" ", "\t").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
    ],
)
@pytest.mark.parametrize(
    "text", [MPS.replace("need", "café"), EXAMPLE.read_text().replace("B:", "café:")], ids=["mps", "lp"]
)
def test_however_it_was_saved(tmp_path, quiet, text, save):
    (tmp_path / "model.txt").write_bytes(save(text))
    assert mm.read(tmp_path / "model.txt") == parse_model(text)


def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 2**21)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"\n" * 2**23))
    with pytest.raises(mm.InputError, match="limit of 2 MiB"):
        mm.read(tmp_path / "bomb.gz")


@given(st.sampled_from([MPS, EXAMPLE.read_text()]), st.data())
def test_a_damaged_file_gives_a_model_or_our_error(quiet, text, data):
    start = data.draw(st.integers(0, len(text)))
    text = (
        text[:start]
        + data.draw(st.text(" \n+-<=>:*$\\.e1/xNLRHS", max_size=4))
        + text[start + data.draw(st.integers(0, 9)) :]
    )
    with suppress(mm.InputError):
        assert isinstance(parse_model(text), mm.Model)


@pytest.mark.parametrize(
    "kind", [list, np.array, scipy.sparse.csr_array, sympy.Matrix, lambda rows: [[str(v) for v in row] for row in rows]]
)
def test_from_arrays(kind):
    model = mm.Model.from_arrays(np.array([-0.1, -0.2], np.float32), kind([[0.1, 0.3], [1.0, 0.0]]), ["1/3", F(2)])
    assert [(c.cost, c.values) for c in model.columns] == [(F(-1, 10), (F(1, 10), 1)), (F(-1, 5), (F(3, 10),))]
    assert mm.solve(model).objective == F(-13, 45)


def pulp_problem():
    problem = pulp.LpProblem("plants", pulp.LpMaximize)
    make = getattr(problem, "add_variable", pulp.LpVariable)
    x, y = make("doors", 0, 4), make("windows", None, 6)
    problem += 3 * x + 5 * y
    problem += 3 * x + 2 * y <= 18, "plant"
    return problem


def pyomo_model():
    model = pyo.ConcreteModel()
    model.doors, model.windows = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(None, 6))
    model.profit = pyo.Objective(expr=3 * model.doors + 5 * model.windows + 1, sense=pyo.maximize)
    model.plant = pyo.Constraint(expr=(2, 3 * model.doors + 2 * model.windows, 18))
    return model


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_files_that_pulp_pyomo_and_highs_write(tmp_path, quiet, ending):
    path = str(tmp_path / f"model.{ending}")
    (pulp_problem().writeLP if ending == "lp" else pulp_problem().writeMPS)(path)
    assert mm.solve(path).objective == 36
    pyomo_model().write(path)
    assert mm.solve(path).objective == 37
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    solver.run()
    solver.writeModel(path)
    assert (
        mm.solve(path).objective == mm.solve(mm.Model.from_highs(solver)).objective == solver.getObjectiveValue() == 37
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_models_from_libraries_keep_their_names():
    for model in (mm.Model.from_pulp(pulp_problem()), mm.Model.from_pyomo(pyomo_model())):
        assert (mm.solve(model).x, mm.solve(model).prices) == ({"doors": 2, "windows": 6}, {"plant": 1})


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
