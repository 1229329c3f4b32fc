"""Solve once for each basis, and settle every scenario that a known basis covers.

Keeping a basis pays only if scenarios return to it. An account of estimated microseconds decides: it is counted,
not timed, so that the same scenarios always give the same results.
"""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.errors import InputError
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.highs import FloatProgram, Floats
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.work import checkpoint
from minimaxlp.numeric.sweeps.regions import Indices, Region, settler

STATUSES = ("optimal", "infeasible", "unbounded", "undecided")

LARGEST = 1e20  # HiGHS takes this for infinite.

_COMPILE_FROM = 100_000  # Fewer scenarios do not repay numba's start.
_WINDOW_NUMBERS = 2**18
_MAX_KEPT_NUMBERS = 2**23
_OVERHEAD = 0.05  # The share of HiGHS's time that may go to looking for bases that pay.


class Outcomes(NamedTuple):
    """``codes`` index ``STATUSES``. ``bases`` counts scenarios by the bytes of their sorted basic variables."""

    objective: Floats
    codes: NDArray[np.int8]
    x: Floats | None
    prices: Floats | None
    bases: Counter[bytes] | None


def check_finite(scenarios: Floats, first: int = 0, place: str = "") -> None:
    if scenarios.size and not -LARGEST < float(scenarios.min()) <= float(scenarios.max()) < LARGEST:
        number = first + 1 + int(np.argmin((np.abs(scenarios.astype(float)) < LARGEST).all(axis=1)))
        raise InputError(
            f"{place}scenario {number} holds a value that is not a finite number below {LARGEST:g} in size"
        )


@dataclass(frozen=True)
class Sweeper:
    """A model in doubles, and what is wanted of each scenario. It can be sent to another process."""

    program: FloatProgram
    sign: int
    constant: float
    is_crossed: bool
    wants_x: bool = False
    wants_prices: bool = False
    wants_bases: bool = False

    @staticmethod
    def of(model: Model, x: bool = False, prices: bool = False, bases: bool = False) -> "Sweeper":
        exact = Program.of(model)
        program = FloatProgram.of(exact)
        sizes, limits = np.abs(program.values), np.abs(np.concatenate([program.cost, program.lower, program.upper]))
        if ((sizes <= 1e-12) | (sizes >= 1e15)).any() or (np.isfinite(limits) & (limits >= LARGEST)).any():
            raise InputError(
                "a sweep works in floating point, and needs coefficients between 1e-12 and 1e15 in size and costs "
                "and bounds below 1e20; rescale the model, or use solve"
            )
        return Sweeper(
            program, model.sign, approximate(model.constant), crossed_variable(exact) is not None, x, prices, bases
        )

    def __call__(self, scenarios: Floats, rows: NDArray[np.int32] | None = None) -> Outcomes:
        """``scenarios`` has a column for each of ``rows``, by default for all."""
        scenarios = np.asarray(unmasked(scenarios), dtype=np.float64)
        check_finite(scenarios)
        return _Run(self, scenarios, np.arange(scenarios.shape[1], dtype=np.int32) if rows is None else rows).outcomes()


def _varying_columns(scenarios: Floats) -> NDArray[np.bool_]:
    varies = (scenarios[:64] != scenarios[:1]).any(axis=0)
    return varies if varies.all() else (scenarios != scenarios[:1]).any(axis=0)


class _Run:
    def __init__(self, sweeper: Sweeper, scenarios: Floats, rows: NDArray[np.int32]) -> None:
        self.sweeper, count, program = sweeper, len(scenarios), sweeper.program
        self.height, width = len(program.rhs), len(program.starts) - 1
        rhs = program.rhs.copy()
        rhs[rows] = scenarios[0] if count else rhs[rows]
        self.program = program.at(rhs)
        varies = _varying_columns(scenarios)
        self.rows, self.scenarios = (
            rows[varies],
            np.ascontiguousarray(scenarios if varies.all() else scenarios[:, varies]),
        )
        self.spread = np.ptp(self.scenarios[:256], axis=0) if count else rhs[:0]
        self.below, self.above = -program.upper[self.rows], -program.lower[self.rows]
        self.objective, self.codes = np.empty(count), np.zeros(count, np.int8)
        self.x = np.full((count, width), np.nan) if sweeper.wants_x else None
        self.prices = np.full((count, self.height), np.nan) if sweeper.wants_prices else None
        self.bases: Counter[bytes] | None = Counter() if sweeper.wants_bases else None
        self.highs = self.program.load(tolerance=1e-9)
        self.settle = settler(count >= _COMPILE_FROM)
        self.regions: list[Region] = []
        self.solve_cost = 15 + (len(program.values) + 2 * self.height + width) / 8
        self.keep_cost = 100 + len(self.rows) * (4 + self.height / 15)
        self.credit = max(self.keep_cost, min(20 * self.keep_cost, _OVERHEAD * count * self.solve_cost))

    def outcomes(self) -> Outcomes:
        count, start, size = len(self.scenarios), 0, 256
        if self.sweeper.is_crossed:
            self.codes[:], self.objective[:], start = STATUSES.index("infeasible"), math.inf, count
        while start < count:
            checkpoint()
            self._window(np.arange(start, min(start + size, count)))
            start, size = start + size, min(2 * size, max(_WINDOW_NUMBERS // max(len(self.rows), 4), 256))
        sign = self.sweeper.sign
        self.objective *= sign
        self.objective += self.sweeper.constant
        return Outcomes(
            self.objective, self.codes, self.x, None if self.prices is None else sign * self.prices + 0.0, self.bases
        )

    def _window(self, pending: Indices) -> None:
        for region in self.regions:
            if len(pending):
                pending = self._cover(region, pending)
        position = 0
        while position < len(pending):
            index, position = int(pending[position]), position + 1
            self.credit += _OVERHEAD * self.solve_cost
            if self._solve(index) and self.credit > 0 and len(self.program.values):
                self.credit -= self.keep_cost
                region = Region.of(self.highs, self.program, self.rows, self.scenarios[index].copy(), self.spread)
                region.worth = self.keep_cost
                self.regions.append(region)
                pending, position = self._cover(region, pending[position:]), 0
        most = _MAX_KEPT_NUMBERS // (3 * self.height * len(self.rows) + len(self.program.cost) + 1) + 1
        self.regions = sorted((r for r in self.regions if r.worth > 0), key=lambda region: -region.worth)[:most]

    def _cover(self, region: Region, pending: Indices) -> Indices:
        covered, left = self.settle(
            self.scenarios,
            pending,
            region.origin,
            region.room,
            region.tests,
            region.slopes,
            region.objective,
            self.objective,
        )
        gain = len(covered) * self.solve_cost - 20 - len(pending) * (len(self.rows) + 4) / 200
        region.worth += gain
        self.credit += gain / 2 if gain > 0 else gain
        if len(covered):
            if self.x is not None:
                self.x[covered] = region.variables(self.scenarios[covered])[:, self.height :]
            if self.prices is not None:
                self.prices[covered] = region.prices
            if self.bases is not None:
                self.bases[np.sort(region.basic).tobytes()] += len(covered)
        return left

    def _solve(self, index: int) -> bool:
        checkpoint()
        solver, rhs = self.highs, self.scenarios[index]
        solver.changeRowsBounds(len(rhs), self.rows, rhs + self.below, rhs + self.above)
        status = highs.run(solver, is_warm=index > 0)
        if status == "unknown":
            solver.clearSolver()
            status = highs.run(solver)
        if status != "optimal":
            self.codes[index] = STATUSES.index(status if status in STATUSES else "undecided")
            self.objective[index] = {"infeasible": math.inf, "unbounded": -math.inf}.get(status, math.nan)
            return False
        self.objective[index] = solver.getObjectiveValue()
        if self.x is not None:
            self.x[index] = solver.getSolution().col_value
        if self.prices is not None:
            self.prices[index] = solver.getSolution().row_dual
        if self.bases is not None and (basic := highs.basic_variables(solver, self.height)) is not None:
            self.bases[np.sort(basic).tobytes()] += 1
        return True
