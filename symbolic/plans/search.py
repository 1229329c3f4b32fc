"""The minimax plan of any model (the paper's Problem 3): try ever costlier methods until a plan meets the bound.

**Why the bound is right.** Let x be optimal at the shifts d₀, with the prices s. By weak duality the cost at any other
shifts d is at least ``c·x + s·(d - d₀)``. So no plan beats ``c·x - s·d₀`` plus the least of ``s·d + penalty(d)``, and
that least value is over the box alone.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, dot, sparse
from minimaxlp.lp.certificates.minimax import gap_scale
from minimaxlp.lp.solver.driver import is_optimal_pair, solve_program
from minimaxlp.lp.solver.program import Basis, Program
from minimaxlp.lp.solver.simplex import Farkas, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.plans.surrogate import Candidate, free_shifts


class Penalty(Protocol):
    """What the search needs of a penalty. Shifts are from the centre, and ``radii`` lists the rows that can move."""

    radii: Vector
    is_exact: bool  # This says whether the optimum is a fraction, so that the bound can meet it.

    def value(self, shifts: Vector) -> fmpq:
        """Return the worst penalty of these shifts."""

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        """Return a lower bound on ``prices·d + penalty(d)`` over the box."""

    def closed_form(self, prices: Sequence[fmpq]) -> Vector | None:
        """Return the shifts that attain that least value, or None if no rule gives them in fractions."""

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        """Return, for each row that moves, the penalty for the last unit of its move."""

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        """Whether the true right-hand side does more harm at the upper end of its interval than at the lower."""

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        """Yield ever better plans, from the centre's basis and from shifts that are thought to be ``near`` the best."""


class NoPenalty:
    """The ``Penalty`` of a plan with no uncertain right-hand side, for which no rule need be derived."""

    is_exact = True

    def __init__(self) -> None:
        self.radii: Vector = {}

    def value(self, shifts: Vector) -> fmpq:
        return ZERO

    def dual_bound(self, prices: Sequence[fmpq]) -> fmpq:
        return ZERO

    def closed_form(self, prices: Sequence[fmpq]) -> Vector:
        return {}

    def rates(self, shifts: Vector, prices: Sequence[fmpq]) -> Vector:
        return {}

    def is_worse_above(self, row: int, shift: fmpq) -> bool:
        return True

    def candidates(self, base: Program, centre: Basis | None, near: Vector) -> Iterator[Candidate]:
        return iter(())


class Priced(NamedTuple):
    """A plan with its cost, its worst penalty, and the name of the method that found it."""

    plan: Candidate
    cost: fmpq
    penalty: fmpq
    method: str

    @property
    def objective(self) -> fmpq:
        return self.cost + self.penalty


class UnboundedPlan(NamedTuple):
    """No plan is best: at these shifts the cost falls without end."""

    ray: Ray
    shifts: Vector


class Search:
    """After ``run``, this holds the ``best`` plan, the best ``bound`` with its ``prices``, and the centre's optimum."""

    best: Priced
    bound: fmpq
    prices: list[fmpq]

    def __init__(self, base: Program, penalty: Penalty, gap: fmpq) -> None:
        self._base = base
        self.penalty = penalty
        self._gap = gap
        self.centre: Vertex | None = None
        self.centre_plan: Priced | None = None
        self.centre_bound: fmpq | None = None
        self.timed_out = False

    @property
    def is_closed(self) -> bool:
        """Whether the best plan is as near the bound as was asked."""
        return self.meets(self._gap)

    def meets(self, gap: fmpq) -> bool:
        """Whether the best plan is within this relative gap of the bound."""
        best = self.best
        return best.objective - self.bound <= gap * gap_scale(best.objective, self.bound, best.penalty)

    def _priced(self, plan: Candidate, method: str) -> Priced:
        return Priced(plan, self._base.objective(plan.x), self.penalty.value(plan.shifts), method)

    def _bound(self, priced: Priced) -> fmpq:
        """Return the bound on every plan that this plan's prices give."""
        plan = priced.plan
        return priced.cost - dot(plan.shifts, sparse(plan.prices)) + self.penalty.dual_bound(plan.prices)

    def _begin(self, plan: Candidate, method: str) -> None:
        self.best = self._priced(plan, method)
        self.bound, self.prices = self._bound(self.best), plan.prices

    def _consider(self, plan: Candidate) -> None:
        """Check a plan, and keep it and its bound as far as they are better than those found before."""
        if not is_optimal_pair(self._base.shifted(plan.shifts), plan.x, plan.prices) or any(
            abs(shift) > self.penalty.radii[row] for row, shift in plan.shifts.items()
        ):
            raise AssertionError("a plan failed its own check; please report this model")
        priced = self._priced(plan, "general")
        if (bound := self._bound(priced)) >= self.bound:
            self.bound, self.prices = bound, plan.prices
        if priced.objective < self.best.objective:
            self.best = priced

    def _try_closed_form(self, centre: Vertex) -> bool:
        """Whether the rule's plan ends the search. It meets the centre's bound if the basis is feasible at its b*."""
        if (shifts := self.penalty.closed_form(self.prices)) is None:
            return False
        moved = centre.fork()
        moved.advance(centre.response(shifts).reduced(), ONE)
        if moved.infeasible_variables():
            return False
        self.best = self._priced(Candidate(moved.x, shifts, self.prices), "closed-form")
        return self.is_closed

    def _start_anywhere(self) -> Farkas | UnboundedPlan | None:
        """Begin at any feasible point, as the centre is none. Return the evidence if there is no optimum."""
        box = free_shifts(self._base, self.penalty.radii)
        outcome = solve_program(box.program)
        if isinstance(outcome, Vertex):
            self._begin(box.candidate(outcome.x, outcome.prices), "general")
            return None
        return UnboundedPlan(outcome, box.shifts(outcome.x[box.first :])) if isinstance(outcome, Ray) else outcome

    def run(self) -> Farkas | UnboundedPlan | None:
        """Search, and return the evidence if there is no best plan. A time limit leaves the best plan so far."""
        outcome = solve_program(self._base)
        if isinstance(outcome, Ray):
            return UnboundedPlan(outcome, {})
        if isinstance(outcome, Vertex):
            self._begin(Candidate(outcome.x, {}, outcome.prices), "general")
            self.centre, self.centre_plan, self.centre_bound = outcome, self.best, self.bound
        elif (evidence := self._start_anywhere()) is not None:
            return evidence
        try:
            self._improve()
        except TimeLimitError:
            self.timed_out = not self.is_closed
        return None

    def _improve(self) -> None:
        """Try the rule, and then the penalty's candidates, until the gap is closed."""
        if self.centre is not None and self._try_closed_form(self.centre):
            return
        self.best = self.best._replace(method="general")
        if self.is_closed:
            return
        start = self.centre.basis if self.centre else None
        for plan in self.penalty.candidates(self._base, start, self.best.plan.shifts):
            self._consider(plan)
            if self.is_closed:
                return
