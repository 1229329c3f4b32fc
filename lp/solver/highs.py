"""HiGHS as a source of guesses. Nothing that it says is believed until fractions confirm it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import highspy
import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.base.work import report, run_native
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.algebra.vectors import ZERO, approximate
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
_QUICK_ENTRIES = 5000  # Below this size HiGHS ends before anyone could interrupt it.
_STANDING = 1e-9  # A rate below this share of the largest is taken for 0.


def floats(values: Sequence[fmpq]) -> Floats:
    try:
        return np.fromiter(map(float, values), float, len(values))
    except OverflowError:
        return np.array([approximate(value) for value in values]).clip(-1e300, 1e300)


def float_bounds(bounds: Sequence[Bound], missing: float) -> Floats:
    return np.array([missing if b is None else 0.0 if b is ZERO else approximate(b) for b in bounds], dtype=float)


class Guess(NamedTuple):
    status: str  # optimal, infeasible, unbounded or unknown
    basis: Basis | None
    moving: Sequence[int] = ()  # If it is unbounded, the variables that move in its ray.


@dataclass(frozen=True)
class FloatProgram:
    """A program in doubles. The vectors cover the slacks too; the matrix, by columns, leaves them out."""

    starts: NDArray[np.int32]
    indices: NDArray[np.int32]
    values: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    rhs: Floats

    @staticmethod
    def of(program: Program) -> "FloatProgram":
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

    def rescaled_for_highs(self) -> "FloatProgram":
        """Rescaled if HiGHS would drop or refuse some number. Scaling keeps every basis what it was."""
        sizes = np.abs(self.values).clip(1e-300, None)
        scaled = self
        if sizes.size and not 1e-9 < sizes.min() <= sizes.max() < 1e12:
            scaled = self.in_units(self.balancing_units(rounds=20))
            scaled = replace(scaled, values=scaled.values.clip(-1e14, 1e14))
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
        """A power of two for each variable, in which the coefficients are near 1."""
        logs = np.log2(np.abs(self.values).clip(1e-300, None))
        height, counts = len(self.rhs), np.diff(self.starts)
        rows, columns = self.indices, np.repeat(np.arange(len(counts)), counts)
        row_counts, by_column = np.bincount(rows, minlength=height), np.zeros(len(counts))
        for _ in range(rounds):
            by_row = -np.bincount(rows, logs + by_column[columns], height) / row_counts.clip(1)
            by_column = -np.bincount(columns, logs + by_row[rows], len(counts)) / counts.clip(1)
        return np.exp2(np.rint(np.concatenate([-by_row, by_column])).clip(-500, 500))

    def in_units(self, units: Floats) -> "FloatProgram":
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
        return replace(self, rhs=rhs)

    @cached_property
    def owners(self) -> Places:
        """For each entry of the matrix, the variable in whose column it stands."""
        return np.repeat(np.arange(len(self.rhs), len(self.cost)), np.diff(self.starts))

    def with_slacks(self) -> "csc_array":
        """The whole matrix."""
        from scipy.sparse import csc_array

        height = len(self.rhs)
        starts = np.concatenate([np.arange(height), height + self.starts]).astype(np.int32)
        indices = np.concatenate([np.arange(height), self.indices]).astype(np.int32)
        return csc_array((np.concatenate([np.ones(height), self.values]), indices, starts), (height, len(self.cost)))

    def weighed(self, prices: Floats) -> tuple[Floats, Floats]:
        """``Aᵀ·prices`` by variable, and the sum of the sizes of its terms."""
        terms, height = self.values * prices[self.indices], len(prices)
        weights, sizes = (np.bincount(self.owners, v, len(self.cost)).astype(float) for v in (terms, np.abs(terms)))
        weights[:height], sizes[:height] = prices, np.abs(prices)
        return weights, sizes

    def load(self) -> Any:
        """A quiet ``highspy.Highs`` that holds this program, or None if it refuses the data."""
        height, width = len(self.rhs), len(self.starts) - 1
        cost = self.cost[height:]
        if self.cost[:height].any():
            # HiGHS has no cost on a row's slack; as s = b - A·x, it goes to the columns.
            columns = np.repeat(np.arange(width), np.diff(self.starts))
            cost = cost - np.bincount(columns, self.values * self.cost[self.indices], width)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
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


def set_tolerance(highs: Any, tolerance: float) -> None:
    for side in ("primal", "dual"):
        highs.setOptionValue(f"{side}_feasibility_tolerance", tolerance)


def set_basis(highs: Any, basis: Basis, height: int, size: int) -> None:
    # A row is at its lower side when its slack is at the upper.
    statuses = [_STATUS.kUpper] * height + [_STATUS.kLower] * (size - height)
    for variable in basis.at_upper:
        statuses[variable] = _STATUS.kLower if variable < height else _STATUS.kUpper
    for variable in basis.basic:
        statuses[variable] = _STATUS.kBasic
    start = highspy.HighsBasis()
    start.row_status, start.col_status = statuses[:height], statuses[height:]
    start.valid, start.alien = True, len(basis.basic) != height
    highs.setBasis(start)


def basic_variables(highs: Any, height: int) -> NDArray[np.int32] | None:
    """In a program's numbering, if HiGHS has a basis. It gives the slack of row i as ``-1 - i``."""
    if not highs.getNumNz():
        return np.arange(height, dtype=np.int32)  # Asked about an empty matrix, HiGHS crashes.
    if not highs.getInfo().basis_validity:
        return None
    status, basic = highs.getBasicVariables()
    return None if status == highspy.HighsStatus.kError else np.where(basic < 0, -1 - basic, basic + height)


def final_basis(highs: Any, program: FloatProgram) -> Basis | None:
    """Read off the values, as HiGHS's list of statuses takes longer to fetch than many models to solve."""
    if (basic := basic_variables(highs, len(program.rhs))) is None:
        return None
    solution, at_upper = highs.getSolution(), np.zeros(len(program.lower), bool)
    if solution.value_valid:
        values = np.concatenate([program.rhs - solution.row_value, solution.col_value])
        with np.errstate(all="ignore"):
            at_upper = program.upper - values < values - program.lower
        at_upper[basic] = False
    return Basis(tuple(np.sort(basic).tolist()), frozenset(np.flatnonzero(at_upper).tolist()))


def _verdict(highs: Any) -> str:
    return _VERDICTS.get(int(highs.getModelStatus()), "unknown")


def run(highs: Any, is_warm: bool = False, meanwhile: Callable[[], None] | None = None) -> str:
    """Run HiGHS so that it can be stopped, and return its verdict. A warm one may be used again after a stop.

    With work to do ``meanwhile``, HiGHS takes another core.
    """
    if meanwhile is None and highs.getNumNz() < _QUICK_ENTRIES * (10 if is_warm else 1):
        highs.run()
        return _verdict(highs)
    polls = highs.cbSimplexInterrupt, highs.cbIpmInterrupt

    def cancel() -> None:
        # Only now, as a poll takes Python's lock at every pivot. Unlike cancelSolve, this stops only this run.
        for poll in polls:
            poll.subscribe(lambda event: event.interrupt())

    try:
        run_native(highs.run, cancel, is_warm, meanwhile)
    finally:
        for poll in polls if is_warm else ():
            poll.clear()
    return _verdict(highs)


def cold_options(height: int, width: int, entries: int) -> dict[str, str]:
    """The quickest way to a first basis, as measured on Netlib. Networks stay with the simplex method."""
    if height >= 1000 and entries >= max(30_000, 2.5 * width):
        return {"solver": "ipx"}  # Its crossover ends at a basis.
    return {"presolve": "off"} if entries > 50 * height else {}


def not_standing(rates: Floats) -> Places:
    sizes = np.abs(rates)
    return np.flatnonzero(sizes > _STANDING * sizes.max(initial=0))


def _moving_variables(highs: Any, program: FloatProgram) -> list[int]:
    """In the ray of an unbounded program, slacks included."""
    of_columns, height = highs.getPrimalRay()[2], len(program.rhs)
    of_rows = np.bincount(program.indices, program.values * of_columns[program.owners - height], height)
    return not_standing(np.concatenate([of_rows, of_columns])).tolist()


def guess(program: FloatProgram, start: Basis | None = None, **options: object) -> Guess:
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
    has_ray = status == "unbounded" and basis is not None and highs.getPrimalRayExist()[1]
    return Guess(status, basis, _moving_variables(highs, program) if has_ray else ())
