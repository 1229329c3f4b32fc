"""The choice between a dense and a sparse ``ParametricTableau``. Their results differ only in how ties fall."""

from minimaxlp.lp.analysis.family import Family
from minimaxlp.lp.regions.dense_tableau import DenseTableau
from minimaxlp.lp.regions.parametric_tableau import ParametricTableau
from minimaxlp.lp.regions.sparse_tableau import SparseTableau
from minimaxlp.lp.solver.vertex import Vertex

# These count the entries of the tableau. A dense pivot updates them all in FLINT, which beats two sparse solves in
# Python on small tableaux, and on larger ones only if the matrix itself is dense.
_ALWAYS_DENSE, _NEVER_DENSE = 1500, 40_000
_WIDE = 8  # With so many columns for each row, a sparse tableau gains by keeping only the prices.


def tableau_of(family: Family, vertex: Vertex, has_objective: bool = True, fill: int = 3) -> ParametricTableau:
    """Return the vertex's tableau, of the kind that should pivot faster.

    Sparse solves are expected to touch ``fill`` times as many entries as the matrix has.
    """
    program = family.program
    width = len(program.columns) - program.height
    entries = program.height * width
    is_small = entries <= _ALWAYS_DENSE
    is_filled = entries <= min(_NEVER_DENSE, fill * program.entries) and width <= _WIDE * program.height
    if entries and (is_small or is_filled):
        return DenseTableau(family, vertex, has_objective)
    return SparseTableau(family, vertex, has_objective)
