"""A small set of rows and bounds that cannot be met together, although without any one of them the rest can.

**Method.** Give each finite limit a multiplier of 0 or more. Those that add the limits up to ``0 >= 1`` form a
polyhedron, and the limits used by a vertex of it are irreducible (Gleeson and Ryan, 1990): their normals have just one
linear dependence, so any fewer are independent, and independent constraints can always be met. The least sum of
multipliers tends to use few. Last, a row is dropped wherever the rest conflict with the help of any of the model's
bounds. Most rows are needed, and a point that meets all the others shows that. HiGHS finds it, and fractions confirm
it. In a long conflict one such point serves for many rows: by flows where columns have two entries (``needed_rows``),
and along the edges of its basis for the rest (``needed_by_basis``).
"""

from collections.abc import Collection

import numpy as np
from flint import fmpq

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.recovery import crossing_lines, solved
from minimaxlp.lp.algebra.vectors import ONE, ZERO, add_multiple, combination, sparse
from minimaxlp.lp.analysis.needed_by_basis import needed_by_basis
from minimaxlp.lp.analysis.needed_rows import needed_rows
from minimaxlp.lp.solver.driver import FEW_ROWS, is_feasible, resolved, solve_program
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import WarmProgram

_WEIGHT_OF_A_BOUND = fmpq(1, 16)  # A planner would rather read a bound than a row.
_AT_BOUND = 1e-11  # A value of HiGHS's that is so near a bound is taken to stand there. A wrong guess only fails.
_LONG_CONFLICT = 50  # From so many rows on, it pays to draw more than one of them from a point.
_MOST_ROWS_WEIGHED = 1000  # For a proof with more rows, the LP of the multipliers takes many times a solve.
_PATIENCE = 8  # Once so many more of its points have failed than held, the conflict is too slight for floats.


def _part(program: Program, rows: Collection[int]) -> Program:
    """Return the program of those rows alone, with the columns that they use, and no costs."""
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
    """Return multipliers that use an irreducible set of limits, for rows that conflict.

    The LP has a variable for each finite limit. It has an equation for each column, which says that the normals cancel,
    and a last one which says that the levels add up to 1.
    """
    part = _part(program, rows)
    height, margin = part.height, len(part.cost) - part.height
    variables = []
    meanings = []  # For each of the LP's variables: whose limit it weighs, and the sign that it gives a row.
    for j, limits in enumerate(zip(part.lower, part.upper)):
        if j < height:
            normal = {k - height: -value for k, value in part.rows[j].items() if k >= height}
            weight = max(map(abs, normal.values()), default=ONE)
        else:
            normal = {j - height: ONE}
            weight = _WEIGHT_OF_A_BOUND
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
    """Return how many rows the proof uses, and how many bounds, those of the slacks included."""
    return len(farkas.multipliers), len(combination(program.rows, farkas.multipliers))


class _Points:
    """Points that meet all rows of a program but a few, from a warm HiGHS. ``basis`` is its last."""

    def __init__(self, part: Program) -> None:
        self._rounded = FloatProgram.of(part)
        self._rows = np.arange(part.height)
        self._solver = WarmProgram(self._rounded)
        self.basis = part.slack_basis
        self.patience = _PATIENCE

    def _is_confirmed(self, freed: Program, dropped: list[int], values: Floats) -> bool:
        """Return whether HiGHS's basis gives a point that is exactly feasible without the dropped rows.

        Basic columns that stand at a bound are no unknowns, which mostly leaves far less to solve than the basis.
        """
        height = freed.height
        x = freed.resting_values(self.basis.at_upper)
        unknowns = []
        for row in dropped:
            x[row] = freed.rhs[row]  # Outside the basis, HiGHS rests a free row at an activity of 0.
        at_lower, at_upper = (
            [False] * height + (np.abs(values - side[height:]) <= _AT_BOUND).tolist()
            for side in (self._rounded.lower, self._rounded.upper)
        )
        for j in self.basis.basic:
            if at_lower[j] or at_upper[j] or freed.is_fixed(j):
                x[j] = freed.resting_value(j, at_upper[j])
            else:
                x[j] = ZERO
                unknowns.append(j)
        used = combination(freed.columns, sparse(x))
        found = solved(crossing_lines(freed.columns, unknowns), unknowns, lambda i: freed.rhs[i] - used.get(i, ZERO))
        return found is not None and is_feasible(freed, [found.get(j, value) for j, value in enumerate(x)])

    def has_one(self, freed: Program, dropped: list[int]) -> bool:
        """Return whether ``freed``, the program without the dropped rows, has a point. Only a yes is certain."""
        lower, upper = self._rounded.lower[self._rows], self._rounded.upper[self._rows]
        lower[dropped], upper[dropped] = -np.inf, np.inf
        self._solver.set_slack_bounds(self._rows, lower, upper)
        if (values := self._solver.solve()) is None or (basis := self._solver.basis) is None:
            return False
        self.basis = basis
        is_confirmed = self._is_confirmed(freed, dropped, values)
        self.patience += 1 if is_confirmed else -1
        return is_confirmed


def _nearest_miss(part: Program, freed: Program, row: int, near: Basis, needed: set[int]) -> tuple[set[int], set[int]]:
    """Return rows that still conflict, and ``needed`` with more rows, from the point that misses ``row`` the least.

    ``freed`` is ``part`` without that row and those dropped before, and must be feasible. All its points miss the row
    on the same side. The prices of the least miss prove the conflict, so rows without a price are needless.
    """
    point = resolved(freed, near)
    assert isinstance(point, Vertex)
    lower, upper = part.lower[row], part.upper[row]
    is_above = upper is not None and point.x[row] > upper
    bound = upper if is_above else lower
    nearest = solve_program(freed.with_costs({row: ONE if is_above else -ONE}), point.basis)
    assert isinstance(nearest, Vertex) and bound is not None
    multipliers = sparse(nearest.prices)
    miss = nearest.x[row] - bound
    needed = needed | needed_rows(part, nearest.x, multipliers, row, miss)
    return set(multipliers), needed | needed_by_basis(nearest, row, miss, multipliers.keys() - needed)


def _without_needless_rows(program: Program, rows: list[int]) -> list[int]:
    """Return a subset of these conflicting rows that still conflicts, and from which none can be dropped.

    Each row is left out in turn. If the rest still conflict, only the rows of that proof are kept. A row that was
    needed once is needed in every subset too, so one pass is enough.
    """
    part = _part(program, rows)
    kept = set(range(len(rows)))
    points = _Points(part) if len(rows) > FEW_ROWS else None
    near = part.slack_basis
    needed: set[int] = set()
    # After a point that serves few rows, twice as many as before are tested singly until the next such try.
    singly = 0
    pause = 1
    for row in tracked("reducing the conflict", range(len(rows))):
        if row not in kept or row in needed or len(kept) == 1:
            continue
        dropped = [other for other in range(len(rows)) if other == row or other not in kept]
        freed = part.with_bounds(dict.fromkeys(dropped, (None, None)))
        is_needed = False
        if points is not None and points.patience:
            is_needed = points.has_one(freed, dropped)
            near = points.basis
        if not is_needed:
            if isinstance(outcome := resolved(freed, near), Farkas):
                kept = set(outcome.multipliers)
                continue
            near = outcome.basis
        needed.add(row)
        singly -= 1
        if singly < 0 and len(kept) - len(needed) >= _LONG_CONFLICT:
            undecided = len(kept) - len(needed)
            kept, needed = _nearest_miss(part, freed, row, near, needed)
            if undecided - (len(kept) - len(needed)) < _LONG_CONFLICT:
                pause *= 2
                singly = pause
    return [rows[row] for row in sorted(kept)]


def _is_surely_vertex(program: Program, farkas: Farkas) -> bool:
    """Return whether the columns that cancel fix all multipliers once one is given. False proves nothing."""
    others = list(farkas.multipliers)[1:]
    bounded = combination(program.rows, farkas.multipliers)
    cancelling = {j: line for j, line in crossing_lines(program.rows, others).items() if j not in bounded}
    return solved(cancelling, others, lambda _: ZERO) is not None


def _with_fewest_rows_of(program: Program, farkas: Farkas) -> Farkas:
    """Return an irreducible conflict among the proof's own rows, without the LP of the multipliers.

    A proof from the solver is a row of a basis's inverse. Its limits are those of non-basic variables, whose normals
    are independent, and at most one more. So they have just one dependence, and such a proof is a vertex already.
    """
    rows = _without_needless_rows(program, sorted(farkas.multipliers))
    if len(rows) == len(farkas.multipliers) and _is_surely_vertex(program, farkas):
        return farkas
    proof = solve_program(_part(program, rows))
    assert isinstance(proof, Farkas)
    return Farkas({rows[place]: value for place, value in proof.multipliers.items()})


def _with_least_multipliers(program: Program, farkas: Farkas) -> Farkas:
    """Return an irreducible conflict that tends to be small, from the proof's own rows or from all."""
    choices = dict.fromkeys([tuple(sorted(farkas.multipliers)), tuple(range(program.height))])
    candidates = (_vertex_of_multipliers(program, list(rows)) for rows in choices)
    best = min(candidates, key=lambda candidate: _size(program, candidate))
    rows = _without_needless_rows(program, sorted(best.multipliers))
    return best if len(rows) == len(best.multipliers) else _vertex_of_multipliers(program, rows)


def irreducible(program: Program, farkas: Farkas) -> Farkas:
    """Return multipliers of an irreducible conflict, from any that prove the program infeasible.

    Crossed bounds have no multipliers, and are irreducible already.
    """
    if not farkas.multipliers:
        return farkas
    is_long = len(farkas.multipliers) > _MOST_ROWS_WEIGHED
    best = (_with_fewest_rows_of if is_long else _with_least_multipliers)(program, farkas)
    # The largest multiplier is 1, which reads best.
    largest = max(map(abs, best.multipliers.values()))
    return Farkas({row: value / largest for row, value in best.multipliers.items()})
