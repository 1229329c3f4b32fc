"""Whether a quadratic objective is convex for all values of the symbols, or concave if it is maximised.

A symmetric matrix is positive semidefinite exactly when all its principal minors are at least 0, and also exactly when
the sum of those of each order is. The sums are the coefficients of its characteristic polynomial, so there are few of
them. Columns that share no product form blocks, each of which is tested by itself.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.utilities.iterables import connected_components

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.symbolic.logic.parser import as_text, related
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.models.kkt import Quadratic

_ALL_MINORS_UP_TO = 4  # Single minors read better than their sums, but a block has 2**size of them.


def _minors(matrix: sympy.Matrix) -> Iterator[sympy.Expr]:
    """Yield expressions that are all at least 0 exactly when the symmetric matrix is positive semidefinite."""
    size = matrix.rows
    if size <= _ALL_MINORS_UP_TO:
        for count in range(1, size + 1):
            yield from (matrix.extract(kept, kept).det() for kept in map(list, combinations(range(size), count)))
        return
    yield from matrix.diagonal()
    exact = DomainMatrix.from_Matrix(-matrix).to_field()
    yield from map(exact.domain.to_sympy, exact.charpoly()[2:])


def convexity_conditions(quadratic: Quadratic, sign: int) -> list[sympy.Rel]:
    """Return conditions that all hold exactly where ``sign`` times the quadratic form is convex.

    One that fails for all values compares two numbers, and none is listed that plainly holds.
    """
    columns = sorted({j for pair in quadratic for j in pair})
    edges = [edge for pair in quadratic for edge in (pair, pair[::-1])]
    conditions = []
    for block in connected_components((columns, edges)):
        place = {j: index for index, j in enumerate(sorted(block))}
        hessian = sympy.zeros(len(block))
        for (j, k), rate in quadratic.items():
            if j in place:
                hessian[place[j], place[k]] += sign * to_sympy(rate)
                hessian[place[k], place[j]] += sign * to_sympy(rate)
        for minor in _minors(hessian):
            checkpoint()
            number, rest = sympy.factor(minor).as_content_primitive()
            if number and not (rest.is_Rational and rest >= 0):
                conditions.append(related(rest, ">=", 0))
    return list(dict.fromkeys(conditions))


def check_convex(quadratic: Quadratic, sign: int, assumptions: Sequence[sympy.Basic]) -> None:
    """Refuse the objective unless z3 proves it convex, or concave if ``sign`` is -1, and name what is missing."""
    shape, sense = ("convex", "minimises") if sign > 0 else ("concave", "maximises")
    context = Context(tuple(assumptions))
    missing = []
    for condition in convexity_conditions(quadratic, sign):
        if not context.implies(condition):
            missing.append(condition)
            context = context.given(condition)
    if missing and not context.allows():
        raise InputError(
            f"the objective is not {shape} for any values that the assumptions allow, and the model {sense} it; its "
            "optimality conditions would then prove nothing. Check the signs of the squares, and the model's sense"
        )
    if missing:
        needed = " and ".join(map(as_text, missing))
        remedy = " ".join(option("assume", repr(as_text(condition))) for condition in missing)
        raise InputError(
            f"the model {sense} its objective, which is {shape} only where {needed}, and that was not shown to follow "
            f"from the assumptions; give {remedy}"
        )
