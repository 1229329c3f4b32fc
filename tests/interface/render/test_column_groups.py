"""A wide table is cut into even groups of columns, and its columns' names are set as in the formulas."""

from hypothesis import given
from hypothesis import strategies as st

import minimaxlp as mm
from minimaxlp.render.column_groups import column_groups
from support import EXAMPLE


@given(st.integers(3, 30), st.integers(3, 8))
def test_no_last_column_is_left_alone(count, fitting):
    groups = column_groups([10] * (count + 1), 2, 10 + 12 * fitting)
    assert [k for group in groups for k in group[1:]] == list(range(1, count + 1))
    assert len(groups) == -(-count // fitting) and all(len(group) <= fitting + 1 for group in groups)
    assert len(groups[-1]) > 2


def test_a_table_sets_its_columns_as_the_formulas_do():
    for latex in (mm.fuzzy(EXAMPLE, radius="45%").to_latex(part="levels"), mm.solve(EXAMPLE).to_latex()):
        assert "\n$x_{4}$ & " in latex and r"\texttt{x4}" not in latex


def test_a_narrow_table_keeps_its_type_and_its_column():
    latex = mm.fuzzy(EXAMPLE, radius="45%", levels=["0.6", "0.8", 1]).to_latex(part="levels", width=8)
    assert "footnotesize" not in latex and "table*" not in latex
