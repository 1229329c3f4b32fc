"""A model's derivation, and the parts of its LaTeX."""

import re

import pytest

import minimaxlp as mm
from support import EXAMPLE


def test_a_plan_beyond_the_basis_shows_its_program_and_its_bound():
    worked = mm.derive(EXAMPLE, radius="12000,1000", penalty="l1", weights="2,1")
    text = worked.to_text()
    assert "<= 6000 + d_1" in text and re.search(f"bound is therefore\\s+.* = {worked.plan.objective}\n", text)


def test_a_part_stands_alone_and_a_tableau_that_fits_is_whole():
    rule = mm.derive(penalty="l1").to_latex(part="rule")
    assert rule.startswith(r"\begin{equation}") and rule.endswith("\\end{equation}\n") and rule.count("cases}") == 2
    assert mm.derive(EXAMPLE).to_latex(part="tableau", width=8).count("RHS") == 1
    with pytest.raises(mm.InputError, match=r"no part 'pivot'; it has .*pivots"):
        mm.derive(EXAMPLE).to_latex(part="pivot")
    with pytest.raises(mm.InputError, match="from 4 to 100 cm"):
        mm.solve(EXAMPLE).to_latex(width="345pt")
