"""A small set of rows and bounds that cannot be met together, although without any one of them the rest can.

**Method.** Give each finite limit a multiplier of 0 or more. Those that add the limits up to ``0 >= 1`` form a
polyhedron, and the limits used by a vertex of it are irreducible (Gleeson and Ryan, 1990): their normals have just one
linear dependence, so any fewer are independent, and independent constraints can always be met. The least sum of
multipliers tends to use few. Last, a row is dropped wherever the rest conflict with the help of any of the model's
bounds (``deletion_filter``). A very long proof skips the LP of the multipliers, and only loses its needless rows.
"""

from collections.abc import Collection

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, is_positive
from minimaxlp.lp.analysis.deletion_filter import without_needless_rows
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.driver import confirmed, solve_program
from minimaxlp.lp.solver.program import Program, Variable
from minimaxlp.lp.solver.simplex import Farkas, Outcome
from minimaxlp.lp.solver.vertex import Vertex

_WEIGHT_OF_A_BOUND = fmpq(1, 16)  # A planner would rather read a bound than a row.
_MOST_ROWS_WEIGHED = 1000  # For a proof with more rows, the LP of the multipliers takes many times a solve.
_MOST_PIVOTS = 1000  # In a model with more rows, HiGHS gets this many pivots to find a smaller conflict.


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


class _Multipliers:
    """The LP of the multipliers for some rows of a program that conflict.

    It has a variable for each finite limit. It has an equation for each column, which says that the normals cancel, and
    a last one which says that the levels add up to 1.
    """

    def __init__(self, program: Program, rows: list[int]) -> None:
        part = _part(program, rows)
        height, margin = part.height, len(part.cost) - part.height
        variables: list[Variable] = []
        # For each of the LP's variables that weighs a row's limit, this has the row and the sign that it gives it.
        self._meanings: dict[int, tuple[int, fmpq]] = {}
        for j, limits in enumerate(zip(part.lower, part.upper)):
            if j < height:
                normal = {k - height: -value for k, value in part.rows[j].items() if k >= height}
                weight = max(map(abs, normal.values()), default=ONE)
            else:
                normal = {j - height: ONE}
                weight = _WEIGHT_OF_A_BOUND
            for sign, limit in zip((ONE, -ONE), limits):
                if limit is None:
                    continue
                # A slack is the right-hand side less the row, so its limit is one on minus the row.
                column = {k: sign * value for k, value in normal.items()}
                level = limit - part.rhs[j] if j < height else limit
                if level:
                    column[margin] = sign * level
                if j < height:
                    self._meanings[len(variables)] = rows[j], -sign
                variables.append(Variable(column, weight, ZERO, None))
        self._lp = Program.of_rows([*[ZERO] * margin, ONE], are_equations=True).extended(variables)

    def _proof_at(self, vertex: Outcome) -> Farkas:
        assert isinstance(vertex, Vertex)
        multipliers: Vector = {}
        for variable, (row, sign) in self._meanings.items():
            if value := vertex.x[self._lp.height + variable]:
                add_multiple(multipliers, sign, {row: value})
        return Farkas(multipliers)

    def least(self) -> Farkas:
        """Return the multipliers with the least weighted sum. They use an irreducible set of limits."""
        return self._proof_at(solve_program(self._lp))

    def least_if_quick(self) -> Farkas | None:
        """Return the same, or None if HiGHS needs many pivots for it."""
        guess = highs.guess(highs.FloatProgram.of(self._lp), simplex_iteration_limit=_MOST_PIVOTS)
        return self._proof_at(confirmed(self._lp, guess.basis)) if guess.status == "optimal" else None


def _size(program: Program, farkas: Farkas) -> tuple[int, int]:
    """Return how many rows the proof uses, and how many bounds, those of the slacks included."""
    return len(farkas.multipliers), len(combination(program.rows, farkas.multipliers))


def _own_rows(program: Program, farkas: Farkas) -> tuple[list[int], Program, Farkas]:
    """Return the rows that a proof uses, the program of those alone, and the proof in that program."""
    rows = sorted(farkas.multipliers)
    return rows, _part(program, rows), Farkas({place: farkas.multipliers[row] for place, row in enumerate(rows)})


def _among_own_rows(program: Program, farkas: Farkas) -> Farkas:
    """Return an irreducible conflict among the proof's own rows, without the LP of the multipliers.

    A proof from the solver is a row of a basis's inverse. With n columns, its limits are among n + 1 whose normals have
    rank n. So they have just one dependence, and such a proof is a vertex already.
    """
    rows, part, given = _own_rows(program, farkas)
    reduced = without_needless_rows(part, given)
    # The given proof may be no vertex, so it is never returned as it is.
    proof = solve_program(part) if reduced is given else reduced
    assert isinstance(proof, Farkas) and is_positive(proof.excess(part) or ZERO)
    return Farkas({rows[place]: value for place, value in proof.multipliers.items()})


def _with_least_multipliers(program: Program, farkas: Farkas) -> Farkas:
    """Return an irreducible conflict that tends to be small, from the proof's own rows or from all."""
    best = _Multipliers(program, sorted(farkas.multipliers)).least()
    if len(farkas.multipliers) < program.height:
        of_all = _Multipliers(program, list(range(program.height)))
        rival = of_all.least() if program.height <= _MOST_ROWS_WEIGHED else of_all.least_if_quick()
        if rival is not None and _size(program, rival) < _size(program, best):
            best = rival
    rows, part, given = _own_rows(program, best)
    kept = [rows[place] for place in sorted(without_needless_rows(part, given).multipliers)]
    return best if kept == rows else _Multipliers(program, kept).least()


def irreducible(program: Program, farkas: Farkas) -> Farkas:
    """Return multipliers of an irreducible conflict, from any that prove the program infeasible.

    Crossed bounds have no multipliers, and are irreducible already.
    """
    if not farkas.multipliers:
        return farkas
    is_long = len(farkas.multipliers) > _MOST_ROWS_WEIGHED
    best = (_among_own_rows if is_long else _with_least_multipliers)(program, farkas)
    # The largest multiplier is 1, which reads best.
    largest = max(map(abs, best.multipliers.values()))
    return Farkas({row: value / largest for row, value in best.multipliers.items()})
