"""Why no x holds for every matrix: an irreducible set of the model's own rows and bounds, and the matrix that shows it.

**Method.** A conflict of the robust counterpart names some of the model's rows. It need not be irreducible in the
model's terms, and it hides the bounds that gave a column its sign. So the counterpart of those rows alone is built
again as if every column were free, and the bounds are put back on it as limits that can be dropped. Then each row and
each bound is dropped in turn, and stays out if the rest still conflict. What is needed by a set is needed by each part
of it that conflicts, so one pass is enough.

The last multipliers give a matrix for each limit (see ``reductions/worst_case.py``). The two limits of a ranged row may
need different ones. Then no x holds for all matrices, even if each single matrix leaves the model feasible.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import ZERO, Vector, combination, exact, fraction
from minimaxlp.lp.analysis.conflict import irreducible
from minimaxlp.lp.model import Model
from minimaxlp.lp.protection import Protection
from minimaxlp.lp.reductions.worst_case import BindingLimit, WorstCase, worst_case
from minimaxlp.lp.solver.driver import resolved, solve_program
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import Farkas

_Side = tuple[int, bool]  # A variable of the program, which may be a row's slack, and whether its upper bound is meant.


def limits_in(reduction: WorstCase, farkas: Farkas) -> list[BindingLimit]:
    """Return the limits of the original's rows that a proof about the counterpart uses, in the order of the rows.

    The largest multiplier is scaled to 1, which reads best.
    """
    y = [fraction(farkas.multipliers.get(i, ZERO)) for i in range(len(reduction.model.rows))]
    certain = [BindingLimit(i, m, {}) for i, m in enumerate(reduction.conflict(y)) if m and i not in reduction.limits]
    limits = sorted([*certain, *reduction.binding_limits(y, has_costs=False)], key=lambda limit: limit.row)
    largest = max(abs(limit.multiplier) for limit in limits)
    return [limit._replace(multiplier=limit.multiplier / largest) for limit in limits]


def _widened(program: Program, radii: Vector) -> Program:
    """Return the program without costs, in which each of these rows may miss its limits by its radius."""
    bounds = {}
    for i, radius in radii.items():
        lower, upper = program.lower[i], program.upper[i]
        bounds[i] = (None if lower is None else lower - radius, None if upper is None else upper + radius)
    return program.without_costs().with_bounds(bounds)


def _only_rows(model: Model, rows: Sequence[int]) -> Model:
    """Return the model with just these rows, and with every column free."""
    places = {row: place for place, row in enumerate(rows)}
    columns = []
    for column in model.columns:
        entries = {places[i]: value for i, value in zip(column.rows, column.values) if i in places}
        columns.append(column._replace(lower=None, upper=None, rows=tuple(entries), values=tuple(entries.values())))
    return replace(model, rows=tuple(model.rows[i] for i in rows), columns=tuple(columns))


class _Filter:
    """An infeasible program, from which bounds are dropped for as long as it stays so. ``farkas`` is the last proof."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._basis = program.slack_basis
        outcome = solve_program(program)
        assert isinstance(outcome, Farkas), "the rows of a conflict can be met; please report this model"
        self.farkas = outcome
        self._used = self._sides_in(outcome)

    def _sides_in(self, farkas: Farkas) -> set[_Side]:
        """Return the bounds, of slacks and of columns, that the proof uses."""
        return {(j, rate > 0) for j, rate in combination(self._program.rows, farkas.multipliers).items()}

    def drop_if_needless(self, sides: Collection[_Side]) -> None:
        """Drop these bounds together, unless the program would then be feasible."""
        bounds: dict[int, tuple[Bound, Bound]] = {}
        for j, is_upper in sides:
            lower, upper = bounds.get(j, (self._program.lower[j], self._program.upper[j]))
            bounds[j] = (lower, None) if is_upper else (None, upper)
        without = self._program.with_bounds(bounds)
        if self._used.intersection(sides):
            outcome = resolved(without, self._basis)
            if not isinstance(outcome, Farkas):
                self._basis = outcome.basis
                return
            self.farkas = outcome
            self._used = self._sides_in(outcome)
        self._program = without


def _both_sides(variables: Sequence[int]) -> list[_Side]:
    return [(j, is_upper) for j in variables for is_upper in (False, True)]


def irreducible_limits(reduction: WorstCase, radii: Mapping[int, Fraction], farkas: Farkas) -> list[BindingLimit]:
    """Return the limits of an irreducible conflict, from any proof that the counterpart is infeasible.

    The conflict holds wherever within their ``radii`` the right-hand sides are put. No bound of the model may cross.
    """
    model = reduction.original
    protection = reduction.protection
    whole = _widened(Program.of(reduction.model), {i: exact(radius) for i, radius in radii.items()})
    rows = sorted({limit.row for limit in limits_in(reduction, irreducible(whole, farkas))})

    matrix = {place: protection.matrix[i] for place, i in enumerate(rows) if i in protection.matrix}
    part = worst_case(_only_rows(model, rows), Protection(matrix, {}, protection.budget))
    program = _widened(Program.of(part.model), {k: exact(radii[i]) for k, i in enumerate(rows) if i in radii})
    bounds = {}
    for j, column in enumerate(model.columns):
        if program.columns[program.height + j]:
            lower, upper = (None if bound is None else exact(bound) for bound in (column.lower, column.upper))
            bounds[program.height + j] = lower, upper

    search = _Filter(program.with_bounds(bounds))
    holders = [part.rows_holding(place) for place in range(len(rows))]
    candidates = [_both_sides(holding) for holding in holders]
    candidates += [[side] for side in _both_sides(list(bounds))]
    # Last, a ranged row keeps both of its limits only if both are needed.
    candidates += [_both_sides([row]) for holding in holders if len(holding) > 1 for row in holding]
    for sides in tracked("reducing the conflict", candidates):
        search.drop_if_needless(sides)
    return [limit._replace(row=rows[limit.row]) for limit in limits_in(part, search.farkas)]
