"""The reduced costs of a sparse tableau. It keeps the prices, and computes only those reduced costs that matter.

**Problem.** A reduced cost takes the product of the prices with a column of the matrix, and an entry of the pivot's row
takes that of a row of ``B⁻¹``. In fractions, those products with the whole matrix would be most of a pivot's work.

**Method.** The products are taken in doubles, from the exact vectors, rounded. The bound of ``floats.rounding`` then
encloses them all, and shows which may cut a region or win the dual ratio test. Only those are computed exactly. Among
reduced costs that are exactly 0, the coefficients of the perturbation δ are compared in the same way.

A reduced cost is an affine form. Each of its coefficients has costs and prices of its own, and is treated by itself.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz_poly

from minimaxlp.lp.affine import AffineForm
from minimaxlp.lp.algebra.floats import Flags, Floats, Places, are_moderate, may_be_least, rounding
from minimaxlp.lp.algebra.packed import Packed
from minimaxlp.lp.algebra.vectors import ZERO, Vector, sparse
from minimaxlp.lp.regions.enclosures import Enclosed
from minimaxlp.lp.regions.parametric_tableau import Exact
from minimaxlp.lp.regions.polytopes import HomogeneousPoint
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Program


class _Data(NamedTuple):
    """A program's matrix and one vector of costs, exactly and in doubles, and whether doubles hold them safely."""

    program: Program
    rounded: FloatProgram
    costs: Vector
    rounded_costs: Floats
    is_moderate: bool


class _Pricing:
    """The vector ``costs - Aᵀ·prices``, which gives one variable's entry exactly, or encloses all of them."""

    def __init__(self, data: _Data, prices: Packed) -> None:
        self.data = data
        self.prices = prices
        self._known: Vector = {}

    def less(self, factor: fmpq, inverse_row: Packed) -> "_Pricing":
        """Subtract a multiple of a row of the tableau, given by its row of ``B⁻¹``. A factor of 0 keeps the caches."""
        return _Pricing(self.data, self.prices.less(-factor, inverse_row)) if factor else self

    @cached_property
    def _integers(self) -> tuple[fmpz_poly, int]:
        return self.prices.integers()

    def __getitem__(self, variable: int) -> fmpq:
        if variable not in self._known:
            numerators, denominator = self._integers
            column = self.data.program.columns[variable]
            product = sum((value * numerators[row] for row, value in column.items()), ZERO)
            self._known[variable] = self.data.costs.get(variable, ZERO) - product / denominator
        return self._known[variable]

    @cached_property
    def enclosed(self) -> tuple[Floats, Floats]:
        """All entries in doubles and their error bounds, which are infinite if doubles cannot hold the numbers."""
        program, rounded, _, costs, is_moderate = self.data
        if not is_moderate or (prices := self.prices.rounded(program.height)) is None:
            return np.zeros(len(costs)), np.full(len(costs), np.inf)
        products, sizes = rounded.weighed(prices)
        return costs - products, rounding(program.height) * (sizes + np.abs(costs))

    def enclosed_of(self, variables: Places, signs: Places) -> tuple[Floats, Floats]:
        """Return these variables' entries in doubles, each times its sign, and their error bounds."""
        values, errors = self.enclosed
        return values[variables] * signs, errors[variables]


class ReducedCosts(Mapping[int, AffineForm[fmpq]]):
    """The reduced costs of the first ``count`` variables in one basis. That of a basic variable is zero.

    Each is a form of ``size`` coefficients. ``pricings`` computes those by their index, and leaves out an index at
    which all are zero. The index ``delta`` is that of δ. ``zeros`` holds variables whose reduced cost is known to be
    zero but for δ, and grows as more are found.
    """

    def __init__(
        self, no_costs: _Data, pricings: Mapping[int, _Pricing], size: int, delta: int, count: int, zeros: set[int]
    ) -> None:
        self._no_costs = no_costs
        self._pricings = pricings
        self._size = size
        self._delta = delta
        self._count = count
        self._zeros = zeros

    @staticmethod
    def of(program: Program, start: Mapping[int, AffineForm[fmpq]], size: int) -> "ReducedCosts":
        """Begin with the reduced costs of a first basis. They serve as the costs, so the prices start at zero."""
        count = len(program.cost)
        rounded = FloatProgram.of(program)
        no_costs = _Data(program, rounded, {}, np.zeros(count), are_moderate(rounded.values))
        pricings = {}
        for index in range(size):
            dense_costs = [start[j][index] if j in start else ZERO for j in range(count)]
            if costs := sparse(dense_costs):
                rounded_costs = floats(dense_costs)
                is_moderate = no_costs.is_moderate and are_moderate(rounded_costs[list(costs)])
                pricings[index] = _Pricing(_Data(program, rounded, costs, rounded_costs, is_moderate), Packed.of({}))
        return ReducedCosts(no_costs, pricings, size, size - 1, count, set())

    def __getitem__(self, variable: int) -> AffineForm[fmpq]:
        pricings = self._pricings
        return tuple([pricings[index][variable] if index in pricings else ZERO for index in range(self._size)])

    def __iter__(self) -> Iterator[int]:
        return iter(range(self._count))

    def __len__(self) -> int:
        return self._count

    def after(self, entering: int, pivot: fmpq, inverse_row: Packed) -> "ReducedCosts":
        """Return the reduced costs after a pivot: less the multiple of its row that makes the entering one zero."""
        pricings = {index: own.less(own[entering] / pivot, inverse_row) for index, own in self._pricings.items()}
        zeros = self._zeros
        # If the entering variable's reduced cost is zero, the pivot changes only δ, and both bases share the set.
        if entering not in zeros:
            # A column that has no entry in the rows whose prices change keeps its reduced cost.
            changed_rows = set(inverse_row.support() if zeros else ())
            columns = self._no_costs.program.columns
            zeros = {j for j in zeros if changed_rows.isdisjoint(columns[j])}
        return ReducedCosts(self._no_costs, pricings, self._size, self._delta, self._count, zeros)

    @property
    def _without_delta(self) -> dict[int, _Pricing]:
        return {index: pricing for index, pricing in self._pricings.items() if index != self._delta}

    def of_slack_variables(self) -> "ReducedCosts":
        """Return a lean copy for a region to keep: of the slack variables alone, without δ and without the caches."""
        pricings = {index: _Pricing(pricing.data, pricing.prices) for index, pricing in self._without_delta.items()}
        return ReducedCosts(self._no_costs, pricings, self._delta, self._delta, self._no_costs.program.height, set())

    def _enclosed(self, variables: Places, signs: Places) -> Enclosed:
        """Enclose these variables' reduced costs without δ, each times its sign."""
        forms, errors = np.zeros((2, len(variables), self._delta))
        for index, pricing in self._without_delta.items():
            forms[:, index], errors[:, index] = pricing.enclosed_of(variables, signs)
        return Enclosed(forms, errors)

    def _are_zero(self, variables: Places) -> Flags:
        """Tell for each variable whether its reduced cost is exactly zero, δ aside."""
        pricings = self._without_delta.values()
        chosen = variables.tolist()
        self._zeros.update(j for j in chosen if j not in self._zeros and not any(own[j] for own in pricings))
        return np.array([j in self._zeros for j in chosen], bool)

    def dual_slacks(self, variables: Places, signs: Places) -> Enclosed:
        """Enclose these variables' reduced costs, each times the sign of its move.

        One that is zero but for δ becomes a constant: its coefficient of δ, or 1 if the costs are not perturbed.
        """
        forms, errors = self._enclosed(variables, signs)
        doubts = np.flatnonzero(~(np.abs(forms) > errors).any(axis=1))
        zeros = doubts[self._are_zero(variables[doubts])]
        forms[zeros] = errors[zeros] = 0
        if (perturbations := self._pricings.get(self._delta)) is None:
            forms[zeros, 0] = 1
        elif len(zeros):
            forms[zeros, 0], errors[zeros, 0] = perturbations.enclosed_of(variables[zeros], signs[zeros])
        return Enclosed(forms, errors)

    def entering_candidates(
        self, inverse_row: Packed, upward: bool, open_moves: Flags, point: HomogeneousPoint
    ) -> Mapping[int, Exact]:
        """Return the entries of the leaving variable's row that may win the dual ratio test at the point.

        That variable has this row of ``B⁻¹``, and has passed its bound on the side ``upward``. ``open_moves`` tells in
        two rows which variables may fall, and which may rise. A lone entry whose sign is sure is given by that sign.
        """
        negated_row = _Pricing(self._no_costs, inverse_row)
        entries, errors = negated_row.enclosed
        # This is how fast a fall, and a rise, of each variable takes the leaving one back. A free variable has both.
        speeds = np.array([entries, -entries] if upward else [-entries, entries])
        rises, variables = np.nonzero(open_moves & (speeds > -errors))
        speeds, errors = speeds[rises, variables], errors[variables]
        signs = 2 * rises - 1
        with np.errstate(all="ignore"):
            costs, cost_errors = self._enclosed(variables, signs).at(point)
            kept = np.flatnonzero(may_be_least(costs, cost_errors, speeds, errors))
            if len(kept) > 1 and (perturbations := self._pricings.get(self._delta)) is not None:
                # Reduced costs of exactly zero tie at every point, so δ alone decides among them.
                is_zero = self._are_zero(variables[kept])
                if len(ties := kept[is_zero]) > 1:
                    costs, cost_errors = perturbations.enclosed_of(variables[ties], signs[ties])
                    ties = ties[may_be_least(costs, cost_errors, speeds[ties], errors[ties])]
                    kept = np.append(kept[~is_zero], ties)
        chosen = variables[kept].tolist()
        if len(chosen) == 1 and speeds[kept[0]] > errors[kept[0]]:
            return {chosen[0]: 1 if entries[chosen[0]] < 0 else -1}
        return {j: -negated_row[j] for j in chosen if negated_row[j]}
