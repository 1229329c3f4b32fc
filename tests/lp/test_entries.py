"""The places of a model's expressions, and the model with values in them."""

from fractions import Fraction

import pytest

import minimaxlp as mm
from minimaxlp.lp.entries import entries_at, entry_at, expression_entries, place_text, with_entries
from minimaxlp.lp.formats.reading import parse_model

TEXT = "min\n a x + y + a\nst\n r: b <= 2 a x + y <= a\n s: a - 1 <= y <= a\nbounds\n -b <= y <= b\n"
GENERAL = parse_model(TEXT + "Parameters\n a, b\nEnd")


def test_each_expression_is_found_at_its_place():
    found = {place_text(GENERAL, place): str(entry) for place, entry in expression_entries(GENERAL)}
    assert found == {
        "the objective's constant": "a",
        "the right-hand side of row 'r'": "a",
        "the lower limit of row 'r'": "b - a",
        "the right-hand side of row 's'": "a",
        "the cost of column 'x'": "a",
        "the coefficient of column 'x' in row 'r'": "2*a",
        "the lower bound of column 'y'": "-b",
        "the upper bound of column 'y'": "b",
    }
    assert all(entry_at(GENERAL, place) == entry for place, entry in expression_entries(GENERAL))


@pytest.mark.parametrize("a, b", [(3, 1), (0, 0), (-2, 5)])
def test_values_give_the_model_that_has_them_written_in(a, b):
    numbers = with_entries(GENERAL, entries_at(GENERAL, {"a": Fraction(a), "b": Fraction(b)}))
    twin = parse_model(
        f"min\n {a} x + y + {a}\nst\n r: {b} <= {2 * a} x + y <= {a}\n s: {a - 1} <= y <= {a}\n"
        f"bounds\n {-b} <= y <= {b}\nEnd"
    )
    assert (numbers.rows, numbers.columns, numbers.constant) == (twin.rows, twin.columns, twin.constant)


def test_an_entry_that_is_no_fraction_is_refused_with_its_place():
    model = parse_model("min\n sqrt(a) x\nst\n x >= 1\nParameters\n a = 4\nEnd")
    assert model.columns[0].cost == 2
    with pytest.raises(mm.InputError, match=r"the cost of column 'x' is .* at a = 2 it is no fraction"):
        model.subs(a=2)
