"""The MPS reader, and the comments in which writers give the sense."""

import shutil
import subprocess
from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from model_texts import MPS, sides
from support import ROOT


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


@pytest.mark.usefixtures("quiet")
def test_a_bound_cannot_follow_endata():
    with pytest.raises(mm.InputError, match="follows ENDATA"):
        parse_model((ROOT / "tests" / "inputs" / "cmpl_sense.mps").read_text() + " UP BND x 1\n")


@pytest.mark.skipif(not shutil.which("lp_solve"), reason="lp_solve is not installed")
@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("flag", ["-wmps", "-wfmps"])
@pytest.mark.parametrize(("sense", "optimum"), [("max", 13), ("min", 10)])
def test_lp_solves_sense_and_constant(tmp_path, flag, sense, optimum):
    text = f"{sense}: 3 x + 7; low: x >= 1; high: x <= 2;"
    subprocess.run(["lp_solve", flag, tmp_path / "m.mps"], input=text, text=True, capture_output=True, timeout=10)
    assert mm.solve(tmp_path / "m.mps").objective == optimum


def test_lp_solves_comment_gives_the_sense():
    with pytest.warns(mm.InputWarning, match="check the constant"):
        model = parse_model("*<meta origsense='MAX'>\n" + MPS)
    assert (model.maximize, model.constant, [column.cost for column in model.columns]) == (True, 7, [-1, F(5, 2)])


@pytest.mark.parametrize(
    ("comment", "words"), [("* Format:     Free MPS", "neither the sense"), ("* ENCODING=ISO-8859-1", "costs negated")]
)
def test_a_writer_that_drops_the_sense_gets_a_warning(comment, words):
    text = f"{comment}\n{MPS.replace(' cost -7', '')}"
    with pytest.warns(mm.InputWarning, match=words):
        assert not parse_model(text).maximize


@pytest.mark.filterwarnings("error")
def test_a_sense_that_is_beyond_doubt_gets_none():
    text = MPS.replace(" cost -7", "")
    assert not parse_model("* Format:     Free MPS\n" + text, sense_is_given=True).maximize
    assert not parse_model("* ENCODING=ISO-8859-1\n" + text.replace("ROWS", "OBJSENSE MIN\nROWS")).maximize
    assert not parse_model("* ENCODING=ISO-8859-1\n" + text.replace("-2.5", "2.5")).maximize
