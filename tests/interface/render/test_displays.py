"""Functions in pieces and models, as reports and notebooks display them."""

import minimaxlp as mm
from support import EXAMPLE


def test_a_function_in_pieces_is_printed_by_cases_after_its_definition():
    text = mm.fuzzy(EXAMPLE, radius="45%").to_text()
    assert text.index("z(h) = min") < text.index("z(h) = 8400*h - 81200/3") and "intercept" not in text
    assert r"z(b) = \begin{cases}" in mm.parametric(EXAMPLE, row="A").to_latex()


def test_a_notebook_shows_a_model_as_its_program_and_no_raw_repr():
    assert r"4 x_{1} + 9 x_{2} + 7 x_{3} + 10 x_{4} \le 6000" in mm.read(EXAMPLE)._repr_latex_()
    plan = mm.plan(EXAMPLE, radius="45%", penalty="l1", weights="2,1")
    assert "x1: 6160/3" in plan.x._repr_markdown_() and "Fraction" not in plan.moves["A"]._repr_markdown_()
