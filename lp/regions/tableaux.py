"""The choice among the forms of a ``ParametricTableau``. They differ only in how ties fall."""

from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.dense_tableau import DenseTableau
from minimaxlp.lp.regions.parametric_tableau import ParametricTableau
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from minimaxlp.lp.solver.vertex import Vertex

# In entries of the tableau. A dense pivot updates them all in FLINT, which beats two sparse solves in Python on small
# tableaux, and on larger ones only if the matrix itself is dense.
_ALWAYS_DENSE, _NEVER_DENSE = 1500, 40_000
_WIDE = 8  # With so many columns for each row, the prices are far fewer than the reduced costs.


def tableau_of(family: Family, vertex: Vertex, has_objective: bool = True, fill: int = 3) -> ParametricTableau:
    """In whichever form pivots faster. Sparse solves are expected to touch ``fill`` times the matrix's entries."""
    program = family.program
    width, used = len(program.columns) - program.height, program.entries
    entries, is_wide = program.height * width, width > _WIDE * program.height
    if 0 < entries <= _ALWAYS_DENSE or (0 < entries <= min(_NEVER_DENSE, fill * used) and not is_wide):
        return DenseTableau(family, vertex, has_objective)
    return SparseTableau(family, vertex, has_objective)
