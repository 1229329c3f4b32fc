"""Proven bounds on each variable of a program, at about the speed of HiGHS.

Each end is one LP in floats, whose prices ``dual_bounds`` turns into a proof. Where they prove nothing, the LP is
confirmed in fractions. A variable's own bound needs no proof, and no LP once some solution has met it.
"""

import math
from dataclasses import replace
from decimal import ROUND_FLOOR, Context

import numpy as np
from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE
from minimaxlp.lp.solver.driver import confirmed
from minimaxlp.lp.solver.dual_bounds import DualBounds
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import WarmProgram

_DOWNWARD = Context(prec=6, rounding=ROUND_FLOOR)  # More digits would only show the rounding.
_LOOSE = 1e-3  # A proof that gives away more than this share of the value is replaced by the exact one.


class OuterBounds:
    """The ends of each column's feasible range, rounded outward, for a program without costs."""

    def __init__(self, program: Program, near: Basis) -> None:
        self._program, self._floats = program, FloatProgram.of(program)
        self._solver, self._proofs = WarmProgram(self._floats, near), DualBounds(program, self._floats)
        self._own = np.array([self._floats.lower, self._floats.upper])[:, program.height :]
        self._is_met = np.zeros(self._own.shape, bool)  # Like the bounds, it has the lower side first.
        # One LP pushes each column toward its missing bound, to see whether there are rays.
        columns = np.arange(program.height, len(program.cost))
        self._solver.set_costs(columns, np.isinf(self._own[0]) * 1.0 - np.isinf(self._own[1]))
        self._has_rays = self._solver.solve() is None
        self._proofs.fix_reduced_costs((np.flatnonzero(np.isinf(self._own).all(axis=0)) + program.height).tolist())

    def _is_own_bound_met(self, variable: int, upward: bool) -> bool:
        """Return whether the LP without margins meets the variable's own bound, or has no optimum.

        Each solution and ray also shows which bounds other columns meet.
        """
        if (values := self._solver.extreme(variable, upward)) is not None:
            self._is_met |= values == self._own
        elif self._solver.status == "unbounded":
            moving = np.array(self._solver.ray, int) - self._program.height
            self._is_met[:, moving] |= np.isinf(self._own[:, moving]) & np.isfinite(self._own[::-1, moving])
        return values is None or self._is_met[int(upward), variable - self._program.height]

    def end(self, variable: int, upward: bool) -> Bound:
        """Return a value that the variable cannot pass on this side, or None for no bound."""
        program = self._program
        column = variable - program.height
        own = (program.upper if upward else program.lower)[variable]
        sign = -1 if upward else 1
        # With rays, the proof may need a large correction of the prices, so it waits until an end is known to need it.
        if self._is_met[int(upward), column] or (self._has_rays and self._is_own_bound_met(variable, upward)):
            return own
        node = replace(self._floats, cost=np.zeros(len(program.cost)))
        node.cost[variable] = sign
        if (values := self._proofs.solve(self._solver, node.cost)) is not None:
            self._is_met |= values == self._own
            if self._is_met[int(upward), column]:
                return own
            least = self._proofs.least(self._proofs.cleaned(self._solver.prices).values, node)
            if math.isclose(least, sign * values[column], rel_tol=_LOOSE):
                proven = fmpq(*_DOWNWARD.create_decimal_from_float(least).as_integer_ratio())
                return sign * (proven if own is None else max(proven, sign * own))
        elif self._is_own_bound_met(variable, upward):
            return own
        outcome = confirmed(program.with_costs({variable: sign * ONE}), self._solver.basis)
        return outcome.x[variable] if isinstance(outcome, Vertex) else own
