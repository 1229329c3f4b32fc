"""In every report our letters give way to the user's names, and one thing has one letter."""

import re

import pytest

import minimaxlp as mm
from support import EXAMPLE

OWN = """Maximize
 obj: 3 x + 2 z - b
Subject To
 s: x + z - b <= 4
 P: x + 3 z >= 3
 d: x - h = 1
Bounds
 x <= 3
 b <= 1
End
"""


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.lp").write_text(OWN)
    return tmp_path / "own.lp"


def words(result):
    return " ".join(result.to_text().split())


@pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning")
def test_a_derivation_keeps_the_users_columns_and_avoids_their_letters(own):
    text = words(mm.derive(own, radius=1, loss="w*Abs(e)", set={"w": 2}, pivots=True))
    assert "min zeta = -3*x - 2*z + b s.t. x + z - b + sigma1 = 4" in text
    assert "minimises omega = a1 + a2" in text and "z = beta1 - 2" in text
    assert "Phi(Delta) = w*(|Delta| + r)" in text and "beta0 + r if pi < -w" in text
    assert "(x, z, b, h) = (3, 2, 1, 2)" in text


def test_a_variable_with_a_negative_reduced_cost_is_raised(own):
    steps = re.findall(r"reduced cost of \w+ is (-?)[\d/]+, so we (\w+) (\w+)", words(mm.derive(own, pivots=True)))
    assert ("-", "raise", "sigma2") in steps
    assert all(verb == ("raise" if sign else "lower") for sign, verb, _ in steps)


def test_the_example_has_one_letter_for_the_prices_and_another_than_its_row_for_the_basis():
    text = words(mm.derive(EXAMPLE, radius="45%", penalty="l1", weights=[5, 1]))
    assert "With the prices s1 for A and s2 for B" in text and "s = M^-T c_M" in text
    assert not re.search(r"\by\d|B\^|basis B|B-stable", text)


def test_a_renamed_price_is_the_duals_too():
    assert "With the prices y1 for A and y2 for B" in words(mm.derive(EXAMPLE, symbols={"price": "y"}))


def test_a_rule_avoids_the_letters_of_its_loss():
    text = words(mm.derive(loss="s*Max(e, 0) + b*Max(-e, 0)"))
    assert "The right-hand side beta of a row" in text and "For every price pi, the sum pi*d + P(d)" in text
    assert "loss(e) = b*max(0, -e) + s*max(0, e)" in text


def test_the_slope_of_a_loss_is_not_g_beside_a_parameter_g():
    rule = mm.derive(loss="g*Max(e, 0)**4 + e**2")
    assert "psi(e) =" in rule.to_text() and not re.search(r"\bg\(", rule.to_text())
    assert r"\psi(e)" in rule.to_latex()


def test_the_reports_on_a_box_avoid_the_columns(own):
    assert "zeta(alpha) = -2*alpha + 14" in words(mm.fuzzy(own, radius=1))
    assert "R(xi) = max over c of (zeta(c) - c*xi)" in words(mm.regret(own, cost_radius=1))
    assert "Let zeta(A, beta, c) be" in words(mm.extremes(own, radius=1))
    assert "Let S(beta, c) be" in words(mm.optimality(own, radius=1))
    assert "zeta(beta) =" in words(mm.parametric(own, row="s"))


def test_a_map_in_a_parameter_z_has_another_letter_for_its_value():
    result = mm.regions(EXAMPLE, parameter={"z": (0, 1)}, rhs={"A": "1000*z"})
    assert "zeta = -4000*z" in words(result) and r"\zeta" in result.to_latex(part="value")


def test_a_figure_has_the_symbols_of_the_text():
    figure = mm.derive(penalty="squared", symbols={"price": "alpha"}).plot()
    assert figure.axes[-1].get_title() == r"$\tilde{b}$ = 1, $\delta$ = 1"
    assert figure.axes[-1].get_xlabel() == r"price $\alpha$"


def test_an_error_at_the_centre_says_what_is_held_fixed(tmp_path):
    (tmp_path / "none.lp").write_text("Minimize\n x\nSubject To\n low: x >= 2\n high: x <= 1\nEnd\n")
    with pytest.raises(mm.MinimaxlpError, match="centre of the box, with the costs and the matrix held fixed"):
        mm.derive(tmp_path / "none.lp", radius=1, penalty="l1", weights=1)


def test_a_parameter_that_looks_like_the_radius_moves_all_forms_of_b():
    latex = mm.derive(loss="btilde*Abs(e)").to_latex(part="rule")
    assert r"\beta ^* = " in latex and r"\dot{\beta} + \tilde{\beta}" in latex and r"s > \tilde{b}" in latex


def test_the_formulas_of_a_basis_avoid_the_users_names(own):
    text = words(mm.formulas(own))
    assert "z = beta1 - 2" in text and "pi1 = c2" in text and not re.search(r"\b[bsx]\d", text)
