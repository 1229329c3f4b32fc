"""The CPLEX LP reader, and what it refuses of other formats."""

from fractions import Fraction as F

import pytest

import minimaxlp as mm
from minimaxlp.lp.formats.reading import parse_model
from model_texts import SHOP, sides


def test_cplex_lp_in_all_its_forms():
    model = parse_model(
        "\\ comment\nMAXIMISE profit: 2x + 3 y\n - x + 4\nsuch that\n x + y + x + 1 =< 9\n low: -2 <= x - y <= 1/2\n"
        " y => 1\n e: 0.1x + z = 3\nBOUND\n -inf <= x <= 5\n z free\n 2 >= y\nEND"
    )
    assert (model.maximize, model.constant, model.columns[0].cost) == (True, 4, 1)
    assert model.columns[0].values == (2, 1, F(1, 10))
    assert sides(model.rows) == [(None, 8), (-2, F(1, 2)), (1, None), (3, 3)]
    assert sides(model.columns) == [(None, 5), (0, 2), (None, None)]


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("tail", ["FREE x", "sub X 4", "x <= 4", "Bounds\n x free", "late: 2x+y >= 1", "General\n x"])
def test_what_may_be_part_of_the_model_cannot_follow_end(tail):
    with pytest.raises(mm.InputError, match="follows End"):
        parse_model(SHOP + tail)


@pytest.mark.usefixtures("quiet")
def test_a_note_may_follow_end():
    assert parse_model(SHOP + "x is bread, and y is cake\nfree to use for any purpose") == parse_model(SHOP)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("label", ["CAP) -x", "2) -x"])
def test_lindos_labels_are_refused_by_name(label):
    with pytest.raises(mm.InputError, match="LINDO"):
        parse_model(SHOP.replace("cap: x", label))
