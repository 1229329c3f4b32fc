"""Xpress's escaped names, and its range in two rows."""

import math

import pytest

import minimaxlp as mm
import writers
from minimaxlp.lp.formats.reading import parse_model
from model_texts import sides

HEADER = "\\Names escaped using: @\n\\FICO Xpress v9.9.1, Community\n"
BODY = "Minimize\n x@5B1@5D + @_2nd + a@4041\nSubject To\ncap@2D1: x@5B1@5D + @_2nd <= 10\n x@5B1@5D + @_2nd >= 4\nEnd"


def test_names_are_decoded_and_the_range_is_one_row():
    model = parse_model(HEADER + BODY)
    assert (model.column_names, model.rows) == (("x[1]", "2nd", "a@41"), (("cap-1", 10, 4, 10),))


def test_the_comments_may_have_spaces_that_do_not_break():
    assert parse_model((HEADER + BODY).replace(" ", "\N{NO-BREAK SPACE}")) == parse_model(HEADER + BODY)


def test_other_files_stay_as_they_are():
    model = parse_model(BODY)
    assert (model.column_names[0], sides(model.rows)) == ("x@5B1@5D", [(None, 10), (4, None)])


@pytest.mark.parametrize("second", ["low: x@5B1@5D + @_2nd >= 4", "x@5B1@5D + 2 @_2nd >= 4"])
def test_a_row_of_its_own_is_not_merged(second):
    assert len(parse_model(HEADER + BODY.replace("x@5B1@5D + @_2nd >= 4", second)).rows) == 2


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_names_come_back_from_xpress(tmp_path, ending):
    writers.need("xpress")
    names = ["x[1,2]", "buy-1", "a b", "end", "2nd", "a@41", "(q", "z;", "a//b", "p<q:r", "é+1"]
    rows = [(f"{name} row", {j: 1}, 1, 2) for j, name in enumerate(names)]
    writers.by_xpress(path := tmp_path / f"m.{ending}", [(name, 1, 0, math.inf) for name in names], rows, False, 0)
    model = mm.read(path)
    assert (list(model.column_names), list(model.row_names)) == (names, [row[0] for row in rows])
    assert sides(model.rows) == [(1, 2)] * len(names)
