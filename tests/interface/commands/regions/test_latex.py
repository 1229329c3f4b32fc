"""A map on paper is one table, and its value and its prices are parts."""

import pytest

import minimaxlp as mm
from support import EXAMPLE


@pytest.fixture(scope="module")
def plans():
    return mm.regions(EXAMPLE, radius="45%", penalty="l1", weights="v,w", parameter={"v": (0, 10), "w": (0, 10)})


def test_a_map_is_one_table_with_the_conditions_the_solution_and_the_value():
    latex = mm.regions(EXAMPLE, radius="90%").to_latex()
    assert latex.count(r"\begin{table") == 1
    (line,) = [line for line in latex.splitlines() if r"$4 b_{1} - b_{2} \le 0$" in line]
    assert r"$x_{4} = \frac{1}{10} b_{1}$" in line and "$-4 b_{1}$" in line


def test_a_plans_map_has_its_value_and_its_prices_as_parts(plans):
    value = plans.to_latex(part="value")
    assert value.count(r"\text{if }") == len(plans.regions) and r"\begin{table" not in value
    assert r"b^*_{\texttt{A}} = 8700" in plans.to_latex(part="regions")
    assert r"s_{\texttt{A}} = -\frac{44}{15}" in plans.to_latex(part="prices")


def test_a_part_says_what_it_leaves_out(plans):
    assert f"Shown: 1 of {len(plans.regions)} regions" in plans.to_latex(part="value", top=1)


def test_two_limits_of_one_sum_are_one_condition():
    path = mm.regions(EXAMPLE, penalty="squared", weights="1/100", parameter={"t": (0, 1)}, radius="A=5400*t,B=3600*t")
    assert r"$\frac{1}{540} \le t \le \frac{1}{270}$" in path.to_latex()


def test_in_two_columns_a_wide_map_spans_both_and_is_still_one_table():
    path = mm.regions(EXAMPLE, penalty="squared", weights="1/100", parameter={"t": (0, 1)}, radius="A=5400*t,B=3600*t")
    latex = path.to_latex(fragment=True, width=8)
    assert latex.count(r"\begin{table") == latex.count(r"\begin{table*}") == 1
