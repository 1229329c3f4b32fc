from fractions import Fraction as F

import pandas as pd
import pytest

import minimaxlp as mm
from minimaxlp.inputs.tables import NumberStyle


def planned(model, uncertainty, **options):
    return mm.plan(model, uncertainty=uncertainty, penalty="l1", **options)


@pytest.mark.parametrize(
    "text",
    [
        "row,radius,weight\nA,2700,2.5\nB,45%,1\n",
        "Supplies, week 3\n\nRow;RADIUS;Weight;;\n;;\nA;45 %;2,5\n\nb;1800;1;;\n",
        "sep=;\nrow;lower;upper;weight\nA;3.300,0;8.700;2,500\nB;2 200;5800;1\n",
        'weight\trow\tlower\tupper\r\n5/2\t"A"\t"3,300.0"\t8700\r\n1\t B \t2.2e3\t5800',
        'row,radius,weight,note\n# a comment\nA,2700,"2,5","two\nlines"\nB,1800,1,5" pipe\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(example, tmp_path, quiet, text, encoding):
    (tmp_path / "box.csv").write_bytes(text.encode(encoding))
    assert planned(example, tmp_path / "box.csv") == mm.plan(example, radius="45%", penalty="l1", weights=[2.5, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("row;radius\nA;1,000", "line 2: '1,000' is ambiguous"),
        ("row;radius\nA;1.000", "line 2: '1.000' is ambiguous"),
        ('row,radius\nA,"1,000"', "ambiguous"),
        ("row,radius\nA,1,000", "ambiguous"),
        ("row,radius\nA,1\nA,2", "line 3: row 'A' is listed twice"),
        ("row,radius\nAA,1", "did you mean 'A'"),
        ("row,radius\nA,-1", "negative"),
        ("row,radius\nA,", "needs either a radius"),
        ("row,lower,upper\nA,2,1", "above its upper"),
        ("row,size\nA,2", "needs the columns"),
        ("row,radius\n", "no rows"),
    ],
)
def test_bad_tables(example, tmp_path, text, message):
    (tmp_path / "box.csv").write_text(text)
    with pytest.raises(mm.InputError, match=message):
        planned(example, tmp_path / "box.csv", weights=1)


@pytest.mark.parametrize(
    ("delimiter", "seen", "cell", "plain"),
    [
        (",", "1", "1.000", "1.000"),
        (";", "0,5", "1,250", "1.250"),
        (";", "1", "0,125", "0.125"),
        (",", "1", "1,000,000", "1000000"),
        (";", "2.000,5", "1.000", "1000"),
    ],
)
def test_what_settles_a_decimal_mark(delimiter, seen, cell, plain):
    style = NumberStyle(delimiter)
    style.learn(seen)
    assert style.plain(cell) == plain


@pytest.mark.parametrize(
    "uncertainty",
    [
        {"A": (5000, 9000)},
        {"A": {"lower": 5000, "upper": "9e3"}},
        pd.DataFrame({"row": ["A"], "centre": [7000], "radius": [2000.0]}),
    ],
)
def test_the_centre_comes_from_the_table(example, uncertainty):
    plan = planned(example, uncertainty, weights=5)
    assert (plan.b_star, plan.objective) == ({"A": 7000, "B": 4000}, F(-56000, 3) - F(44000, 15) + 10000)
    assert mm.verify(example, plan.certificate).valid


def test_a_flag_fills_gaps_and_replaces_a_full_column(example):
    assert planned(example, {"A": {"radius": 1, "weight": 5}, "B": 1}, weights=7).penalty == 12
    with pytest.warns(mm.InputWarning, match="replaces"):
        assert planned(example, {"A": {"radius": 1, "weight": 5}}, weights=7).penalty == 7
