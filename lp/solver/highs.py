"""HiGHS as a source of guesses. Nothing that it says is believed until fractions confirm it.

``FloatProgram`` is a ``Program`` in doubles, and ``guess`` solves one once. For many solves of one program there is
``warm``. HiGHS has no slack variables: it bounds the *activity* ``A·x`` of each row, which is the right-hand side less
our slack. The functions here translate between the two forms.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import highspy
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.base.work import report, run_native
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO, approximate
from minimaxlp.lp.solver.isolated import IsolatedHighs
from minimaxlp.lp.solver.program import Basis, Bound, Program

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_STATUS = highspy.HighsBasisStatus
_MODEL = highspy.HighsModelStatus
_VERDICTS = {
    int(_MODEL.kOptimal): "optimal",
    int(_MODEL.kInfeasible): "infeasible",
    int(_MODEL.kUnbounded): "unbounded",
}
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1  # HiGHS has these numbers for its simplex methods.
_QUICK_ENTRIES = 5000  # Below this size HiGHS ends before anyone could interrupt it.
_NEGLIGIBLE_RATE = 1e-9  # A rate below this share of the largest is taken for 0.


def floats(values: Sequence[fmpq]) -> Floats:
    """Round exact numbers to doubles. If one overflows, all are cut off at ±1e300."""
    try:
        return np.fromiter(map(float, values), float, len(values))
    except OverflowError:
        return np.array([approximate(value) for value in values]).clip(-1e300, 1e300)


def float_bounds(bounds: Sequence[Bound], missing: float) -> Floats:
    """Round bounds to doubles, with ``missing`` in place of None."""
    # Most bounds are the one object ZERO, and the test for that is far quicker than rounding.
    rounded = [0.0 if bound is ZERO else missing if bound is None else approximate(bound) for bound in bounds]
    return np.array(rounded, dtype=float)


class Guess(NamedTuple):
    """What a solver that rounds says of a program, and the basis at which it ended."""

    status: str  # optimal, infeasible, unbounded or unknown
    basis: Basis | None
    # These variables, where they are known, move in the ray of an unbounded program, or cannot be brought within their
    # bounds in an infeasible one.
    culprits: Sequence[int] = ()


@dataclass(frozen=True)
class FloatProgram:
    """A program in doubles.

    The vectors cover the slacks too, but the matrix leaves them out. It is in compressed sparse column form: ``values``
    has the entries, ``indices`` their rows, and ``starts`` the place where each column begins.
    """

    starts: NDArray[np.int32]
    indices: NDArray[np.int32]
    values: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    rhs: Floats

    @staticmethod
    def of(program: Program) -> "FloatProgram":
        """Round the numbers of a program, and leave out its constant."""
        columns = program.columns[program.height :]
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
        return FloatProgram(
            starts,
            np.fromiter(chain.from_iterable(columns), np.int32, starts[-1]),
            floats(list(chain.from_iterable(map(dict.values, columns)))),
            floats(program.cost),
            float_bounds(program.lower, -np.inf),
            float_bounds(program.upper, np.inf),
            floats(program.rhs),
        )

    def rescaled_for_highs(self, is_magnified: bool = False) -> "FloatProgram":
        """Return the program in other units if HiGHS would drop or refuse some number.

        The matrix, the costs, and the bounds with the right-hand sides are each scaled only if they need it. Scaling
        keeps a feasible or optimal basis so, and a basis is all that we take from HiGHS. A program that
        ``is_magnified`` has its costs and bounds at the size that is wanted, so only its matrix is looked at.
        """
        sizes = np.abs(self.values).clip(1e-300, None)
        scaled = self
        if sizes.size and not 1e-9 < sizes.min() <= sizes.max() < 1e12:
            scaled = self.in_units(self.balancing_units(rounds=20))
            scaled = replace(scaled, values=scaled.values.clip(-1e14, 1e14))
        if is_magnified:
            return scaled
        largest_cost = np.abs(scaled.cost).max(initial=0)
        if largest_cost and not 1e-4 < largest_cost < 1e12:
            scaled = replace(scaled, cost=scaled.cost / largest_cost)
        limits = np.abs(np.concatenate([scaled.rhs, scaled.lower, scaled.upper]))
        limits = limits[np.isfinite(limits) & (limits > 0)]
        if limits.size and not 1e-4 < (typical := np.sort(limits)[limits.size // 2]) < 1e12:
            scaled = replace(
                scaled, lower=scaled.lower / typical, upper=scaled.upper / typical, rhs=scaled.rhs / typical
            )
        return scaled

    def balancing_units(self, rounds: int = 4) -> Floats:
        """Return a unit for each variable, a power of two, in which the coefficients are near 1.

        This is geometric scaling: each round brings the mean logarithm of every row's entries to 0, and then that of
        every column's. The unit of a slack is that of its row.
        """
        logs = np.log2(np.abs(self.values).clip(1e-300, None))
        height = len(self.rhs)
        counts = np.diff(self.starts)
        rows, columns = self.indices, np.repeat(np.arange(len(counts)), counts)
        row_counts = np.bincount(rows, minlength=height)
        by_column = np.zeros(len(counts))
        for _ in range(rounds):
            by_row = -np.bincount(rows, logs + by_column[columns], height) / row_counts.clip(1)
            by_column = -np.bincount(columns, logs + by_row[rows], len(counts)) / counts.clip(1)
        return np.exp2(np.rint(np.concatenate([-by_row, by_column])).clip(-500, 500))

    def in_units(self, units: Floats) -> "FloatProgram":
        """Return the program whose variables are these divided by ``units``. Each row is scaled with its slack."""
        height = len(self.rhs)
        return replace(
            self,
            values=self.values * np.repeat(units[height:], np.diff(self.starts)) / units[self.indices],
            cost=(self.cost * units).clip(-1e300, 1e300),
            lower=self.lower / units,
            upper=self.upper / units,
            rhs=self.rhs / units[:height],
        )

    def at(self, rhs: Floats) -> "FloatProgram":
        """Return the program with these right-hand sides."""
        return replace(self, rhs=rhs)

    @cached_property
    def owners(self) -> Places:
        """The variable in whose column each entry of the matrix stands."""
        return np.repeat(np.arange(len(self.rhs), len(self.cost)), np.diff(self.starts))

    def with_slacks(self) -> "csc_array":
        """Return the whole matrix, with the unit columns of the slacks first."""
        from scipy.sparse import csc_array

        height = len(self.rhs)
        starts = np.concatenate([np.arange(height), height + self.starts]).astype(np.int32)
        indices = np.concatenate([np.arange(height), self.indices]).astype(np.int32)
        return csc_array((np.concatenate([np.ones(height), self.values]), indices, starts), (height, len(self.cost)))

    def weighed(self, prices: Floats) -> tuple[Floats, Floats]:
        """Return ``Aᵀ·prices`` by variable, and ``|A|ᵀ·|prices|``, from which its rounding error can be bounded."""
        height = len(prices)
        terms = self.values * prices[self.indices]
        weights, sizes = (np.bincount(self.owners, v, len(self.cost)).astype(float) for v in (terms, np.abs(terms)))
        weights[:height], sizes[:height] = prices, np.abs(prices)
        return weights, sizes

    def load(self) -> IsolatedHighs | None:
        """Return an instance of HiGHS that holds this program, or None if it refuses the data."""
        height, width = len(self.rhs), len(self.starts) - 1
        cost = self.cost[height:]
        if self.cost[:height].any():
            # HiGHS has no cost on a row's slack; as s = b - A·x, it goes to the columns.
            columns = np.repeat(np.arange(width), np.diff(self.starts))
            cost = cost - np.bincount(columns, self.values * self.cost[self.indices], width)
        highs = IsolatedHighs()
        highs.setOptionValue("small_matrix_value", 1e-12)
        # A guess needs no more: where HiGHS circles, fractions take over.
        highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * len(self.cost))
        status = highs.passModel(
            *(width, height, len(self.values), int(highspy.MatrixFormat.kColwise), 1, 0.0),
            *(cost, self.lower[height:], self.upper[height:]),
            *(self.rhs - self.upper[:height], self.rhs - self.lower[:height]),
            *(self.starts, self.indices, self.values, np.zeros(width, np.int32)),
        )
        return None if status == highspy.HighsStatus.kError else highs


def set_basis(highs: IsolatedHighs, basis: Basis, height: int, size: int) -> None:
    """Make HiGHS start from this basis, of a program with ``height`` rows and ``size`` variables."""
    # A row is at its lower side when its slack is at the upper.
    statuses = [_STATUS.kUpper] * height + [_STATUS.kLower] * (size - height)
    for variable in basis.at_upper:
        statuses[variable] = _STATUS.kLower if variable < height else _STATUS.kUpper
    for variable in basis.basic:
        statuses[variable] = _STATUS.kBasic
    start = highspy.HighsBasis()
    start.row_status, start.col_status = statuses[:height], statuses[height:]
    start.valid = True
    start.alien = len(basis.basic) != height  # HiGHS then mends it.
    highs.setBasis(start)


def variable_numbers(height: int, width: int) -> NDArray[np.int32]:
    """Return the table of our numbers, indexed by HiGHS's: j for column j, and ``-1 - i`` for the slack of row i."""
    return np.concatenate([np.arange(height, height + width), np.arange(height)[::-1]], dtype=np.int32)


def basic_variables(highs: IsolatedHighs, height: int) -> NDArray[np.int32] | None:
    """Return the basic variables in a program's numbering and in HiGHS's order, or None if it has no basis."""
    if not highs.getNumNz():
        return np.arange(height, dtype=np.int32)  # Asked about an empty matrix, HiGHS crashes.
    if not highs.getInfo().basis_validity:
        return None
    status, basic = highs.getBasicVariables()
    return None if status == highspy.HighsStatus.kError else variable_numbers(height, highs.getNumCol()).take(basic)


def final_basis(highs: IsolatedHighs, program: FloatProgram) -> Basis | None:
    """Return the basis at which HiGHS ended, or None if it has none.

    The bound at which a variable rests is read off its value, as HiGHS's list of statuses takes longer to fetch than
    many models take to solve.
    """
    if (basic := basic_variables(highs, len(program.rhs))) is None:
        return None
    solution = highs.getSolution()
    at_upper = np.zeros(len(program.lower), bool)
    if solution.value_valid:
        values = np.concatenate([program.rhs - solution.row_value, solution.col_value])
        with np.errstate(all="ignore"):
            at_upper = program.upper - values < values - program.lower
        at_upper[basic] = False
    return Basis(tuple(np.sort(basic).tolist()), frozenset(np.flatnonzero(at_upper).tolist()))


def _verdict(highs: IsolatedHighs) -> str:
    return _VERDICTS.get(int(highs.getModelStatus()), "unknown")


def run(highs: IsolatedHighs, is_warm: bool = False, meanwhile: Callable[[], None] | None = None) -> str:
    """Run HiGHS so that Ctrl-C and the deadline can stop it, and return its verdict.

    A small program is solved at once, and a large one on another thread. An instance that ``is_warm`` needs only a few
    pivots, so it counts as small for longer, and it may be used again after a stop. ``meanwhile`` is work for this
    thread while HiGHS runs on another.
    """
    quick_entries = 10 * _QUICK_ENTRIES if is_warm else _QUICK_ENTRIES
    if meanwhile is None and highs.getNumNz() < quick_entries:
        highs.run()
        return _verdict(highs)
    polls = highs.cbSimplexInterrupt, highs.cbIpmInterrupt

    def cancel() -> None:
        """Make HiGHS stop at its next iteration."""
        # A poll takes Python's lock at every pivot, so we subscribe only to cancel. Unlike cancelSolve, this stops no
        # later run.
        for poll in polls:
            poll.subscribe(lambda event: event.interrupt())

    try:
        run_native(highs.run, cancel, is_warm, meanwhile)
    finally:
        if is_warm:
            for poll in polls:
                poll.clear()
    return _verdict(highs)


def cold_options(height: int, width: int, entries: int) -> dict[str, str]:
    """Return the options that reach a first basis soonest, as measured on Netlib.

    Large programs go to the interior-point method, unless they have as few entries in a column as a network has. On
    dense ones presolve costs more than it saves.
    """
    if height >= 1000 and entries >= max(30_000, 2.5 * width):
        return {"solver": "ipx"}  # Its crossover ends at a basis.
    return {"presolve": "off"} if entries > 50 * height else {}


def moving_places(rates: Floats) -> Places:
    """Return the places of the rates that are more than noise beside the largest."""
    sizes = np.abs(rates)
    return np.flatnonzero(sizes > _NEGLIGIBLE_RATE * sizes.max(initial=0))


def _moving_variables(highs: IsolatedHighs, program: FloatProgram) -> list[int]:
    """Return the variables that move in the ray of an unbounded program, slacks included."""
    height = len(program.rhs)
    of_columns = highs.getPrimalRay()[2]
    of_rows = np.bincount(program.indices, program.values * of_columns[program.owners - height], height)
    return moving_places(np.concatenate([of_rows, of_columns])).tolist()


def _stuck_variable(highs: IsolatedHighs, program: FloatProgram, basis: Basis) -> int:
    """Return the basic variable that the dual simplex method could not bring within its bounds.

    The dual ray is that variable's row of the basis's inverse, so it cancels the column of every other basic variable.
    """
    products, _ = program.weighed(highs.getDualRay()[2])
    return basis.basic[np.abs(products[list(basis.basic)]).argmax()]


def guess(program: FloatProgram, start: Basis | None = None, **options: object) -> Guess:
    """Solve the program in a new instance of HiGHS with these options, from the basis ``start`` if there is one."""
    report("solving in floating point")
    with np.errstate(all="ignore"):
        highs = program.load()
    if highs is None:
        return Guess("unknown", None)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start is not None:
        set_basis(highs, start, len(program.rhs), len(program.cost))
    status = run(highs)
    if options.get("solver") == "ipx" and highs.getBasis().valid:
        # Unless presolve has removed something, the simplex solver never saw this basis, and crashes when asked for it.
        highs.setBasis(highs.getBasis())
        highs.setOptionValue("solver", "simplex")
        status = run(highs)
    basis = final_basis(highs, program)
    if status == "infeasible" and basis is not None and highs.getDualRayExist()[1]:
        return Guess(status, basis, [_stuck_variable(highs, program, basis)])
    has_ray = status == "unbounded" and basis is not None and highs.getPrimalRayExist()[1]
    return Guess(status, basis, _moving_variables(highs, program) if has_ray else ())
