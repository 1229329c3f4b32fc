"""The theorem is the statement as it was written."""

import pytest

import minimaxlp as mm
from minimaxlp.commands.prove.written import as_written


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("x*(1/x) <= 1", r"x \cdot \frac{1}{x} \le 1"),
        ("0 < a < b", "0 < a < b"),
        ("1 + x - (y - 0.5) >= -(a + b)", r"1 + x - (y - 0.5) \ge -(a + b)"),
        ("a/(b*c) = a/b/c", r"\frac{a}{b c} = \frac{a}{b} \cdot \frac{1}{c}"),
        ("-a*b/2 != (-a)^2", r"-\frac{a b}{2} \ne (-a)^{2}"),
        ("a - (-b) > a*(-b)", "a - (-b) > a (-b)"),
        ("max(y, x, 0) >= log(x, 2)", r"\max(y, x, 0) \ge \log_{2}(x)"),
        ("y > 0 or not (x > 0)", r"y > 0\text{ or }\text{not }(x > 0)"),
    ],
)
def test_a_statement_reads_as_it_was_written(text, latex):
    formula = as_written(text)
    assert formula.text == text
    assert formula.latex.replace(" ", "") == latex.replace(" ", "")


def test_the_theorem_keeps_its_statement_and_its_assumptions():
    text = mm.prove("b*(1/b) <= 1", "0 < a < b").to_text()
    assert "with 0 < a < b," in text and "b*(1/b) <= 1" in text


def test_our_letters_are_not_the_users():
    text = mm.prove("log(1 + f) >= f - f**2/2", "f >= 0").to_text()
    assert "g'(f) = f^2/(f + 1)" in text
