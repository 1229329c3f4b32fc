"""A small set of rows and bounds that cannot be met together, although without any one of them the rest can.

**Method.** Give each finite limit a multiplier of 0 or more. Those that add the limits up to ``0 >= 1`` form a
polyhedron, and the limits used by a vertex of it are irreducible (Gleeson and Ryan, 1990): their normals have just one
linear dependence, so any fewer are independent, and independent constraints can always be met. The least sum of
multipliers tends to use few. Last, a row is dropped wherever the rest conflict with the help of any of the model's
bounds.
"""

from collections.abc import Collection

from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ONE, ZERO, add_multiple, combination
from minimaxlp.lp.solver.driver import resolved, solve_program
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex

_WEIGHT_OF_A_BOUND = fmpq(1, 16)  # A planner would rather read a bound than a row.


def _part(program: Program, rows: Collection[int]) -> Program:
    """Those rows alone, with the columns that they use, and no costs."""
    place = {row: number for number, row in enumerate(rows)}
    variables = [*rows, *sorted({j for row in rows for j in program.rows[row] if j >= program.height})]
    return Program(
        [{place[i]: value for i, value in program.columns[j].items() if i in place} for j in variables],
        [ZERO] * len(variables),
        [program.lower[j] for j in variables],
        [program.upper[j] for j in variables],
        [program.rhs[row] for row in rows],
    )


def _vertex_of_multipliers(program: Program, rows: list[int]) -> Farkas:
    """For rows that conflict. There is an equation for each column, and a last one for the margin."""
    part = _part(program, rows)
    height, margin = part.height, len(part.cost) - part.height
    variables, meanings = [], []
    for j, limits in enumerate(zip(part.lower, part.upper)):
        normal = (
            {k - height: -value for k, value in part.rows[j].items() if k >= height}
            if j < height
            else {j - height: ONE}
        )
        weight = max(map(abs, normal.values()), default=ONE) if j < height else _WEIGHT_OF_A_BOUND
        for sign, limit in zip((ONE, -ONE), limits):
            if limit is not None:
                # A slack is the right-hand side less the row, so its limit is one on minus the row.
                column = {k: sign * value for k, value in normal.items()}
                level = limit - part.rhs[j] if j < height else limit
                if level:
                    column[margin] = sign * level
                variables.append(Variable(column, weight, ZERO, None))
                meanings.append((j, -sign))
    equations = Program.of_rows([*[ZERO] * margin, ONE], are_equations=True)
    vertex = solve_program(equations.extended(variables))
    assert isinstance(vertex, Vertex)
    multipliers: dict[int, fmpq] = {}
    for (j, sign), value in zip(meanings, vertex.x[margin + 1 :]):
        if value and j < height:
            add_multiple(multipliers, sign, {rows[j]: value})
    return Farkas(multipliers)


def _size(program: Program, farkas: Farkas) -> tuple[int, int]:
    return len(farkas.multipliers), len(combination(program.rows, farkas.multipliers))


def _without_needless_rows(program: Program, rows: list[int]) -> list[int]:
    part, kept = _part(program, rows), set(range(len(rows)))
    near = part.slack_basis
    for row in tracked("reducing the conflict", range(len(rows))):
        if row in kept and len(kept) > 1:
            freed = part.with_bounds(dict.fromkeys({row, *range(len(rows))} - (kept - {row}), (None, None)))
            if isinstance(outcome := resolved(freed, near), Farkas):
                kept = set(outcome.multipliers)
            else:
                near = outcome.basis
    return [rows[row] for row in sorted(kept)]


def irreducible(program: Program, farkas: Farkas) -> Farkas:
    """From any multipliers that prove the program infeasible. Crossed bounds have none, and are irreducible already."""
    if not farkas.multipliers:
        return farkas
    candidates = (_vertex_of_multipliers(program, sorted(rows)) for rows in (farkas.multipliers, range(program.height)))
    best = min(candidates, key=lambda candidate: _size(program, candidate))
    rows = _without_needless_rows(program, sorted(best.multipliers))
    best = best if len(rows) == len(best.multipliers) else _vertex_of_multipliers(program, rows)
    # The largest multiplier is 1, which reads best.
    largest = max(map(abs, best.multipliers.values()))
    return Farkas({row: value / largest for row, value in best.multipliers.items()})
