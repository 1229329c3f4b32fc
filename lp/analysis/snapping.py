"""The vertex that a rounded point stands for.

Each coordinate is known to within an error, and so each row's slack to within ``Σ |a|·error``. A variable within its
error of a bound is put on it. If the rows then fix all the others, and that solution is feasible and within the errors,
it is a vertex, and it is the one meant.
"""

from collections.abc import Sequence

from flint import fmpq

from minimaxlp.lp.algebra.elimination import Elimination
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, sparse
from minimaxlp.lp.solver.driver import is_feasible
from minimaxlp.lp.solver.program import Program


def vertex_near(program: Program, point: Sequence[fmpq], errors: Sequence[fmpq]) -> list[fmpq] | None:
    """Return the columns' values at the vertex that lies within these errors of the point, or None if none is found."""
    height = program.height
    columns = program.columns[height:]
    # The slack variables come first, each with the value and the error that the point gives it.
    activity = combination(columns, sparse(point))
    spread = combination([{i: abs(a) for i, a in column.items()} for column in columns], sparse(errors))
    values = [*(rhs - activity.get(i, ZERO) for i, rhs in enumerate(program.rhs)), *point]
    allowed = [*(spread.get(i, ZERO) for i in range(height)), *errors]

    x: Vector = {}
    for j, value in enumerate(values):
        for bound in (program.lower[j], program.upper[j]):
            if bound is not None and abs(value - bound) <= allowed[j]:
                x[j] = bound

    # The other variables must make up what those at their bounds leave of the right-hand sides.
    residual = sparse(program.rhs)
    add_multiple(residual, -ONE, combination(program.columns, {j: value for j, value in x.items() if value}))
    rows = {i: {j: a for j, a in row.items() if j not in x} for i, row in enumerate(program.rows)}
    try:
        system = Elimination(rows, [j for j in range(len(values)) if j not in x], is_tall=True)
    except ArithmeticError:
        return None  # Their columns are dependent, so the rows do not fix them.
    x |= system.solve(residual, transpose=False).values

    # There may be more rows than unknowns, so the solution is checked against all of them.
    vertex = [x.get(j, ZERO) for j in range(len(values))]
    is_near = all(abs(found - value) <= error for found, value, error in zip(vertex, values, allowed))
    return vertex[height:] if is_near and is_feasible(program, vertex) else None
