"""Our letters give way to the user's names."""

import pytest

from minimaxlp.render.document import Formula
from minimaxlp.render.letters import _SUBSTITUTES, Letters
from minimaxlp.render.tex_text import symbol_latex


def test_the_usual_letters_stay_where_nothing_takes_them():
    assert Letters(["labour", "price"])("z(A, b, c)") == Formula("z(A, b, c)", "z(A, b, c)")


@pytest.mark.parametrize("name", ["b", "b1", "b_2", "b_low"])
def test_a_name_takes_its_letter_whatever_its_index(name):
    assert Letters([name])("z(b) - best", r"z(b) - \text{b}") == Formula("z(beta) - best", r"z(\beta ) - \text{b}")


def test_a_greek_letter_is_taken_in_either_spelling():
    assert Letters(["λ"]).name("lambda") == Letters(["lambda_1"]).name("lambda") == "theta"


def test_the_solution_is_x_only_where_that_is_no_single_column():
    assert Letters(columns=["x1", "x2"]).name("x") == Letters(columns=["chairs"]).name("x") == "x"
    assert Letters(columns=["x", "y"]).name("x") == Letters(columns=["x1", "y1"]).name("x") == "xi"
    assert Letters(["x"], columns=["x1"]).name("x") == "xi"


def test_no_two_things_share_a_letter_however_many_are_taken():
    taken = []
    for _ in range(8):
        chosen = [Letters(taken).name(usual) for usual in _SUBSTITUTES]
        assert len(set(map(symbol_latex, chosen))) == len(chosen) and not set(chosen) & set(taken)
        taken += chosen


def test_prose_replaces_our_letters_and_leaves_the_fillings():
    theirs = Formula("z", "z")
    spans = Letters(["z"]).prose("a $z$ beside {}", theirs).spans
    assert spans == ("a ", Formula("zeta", r"\zeta "), " beside ", theirs)
