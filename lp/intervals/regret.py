"""Minimax regret: the feasible x with the least ``R(x) = max (c·x - z(c))`` over a box of costs c.

**Method** (Inuiguchi and Sakawa, 1995). A *rival* is a corner c of the box with its optimum y, and it shows that
``R(x) >= c·(x - y)`` for every x. The master LP minimises the largest of these over the rivals known. For its x, the
branch and bound of ``regret_search`` looks for a worse one, which is added to the master. Nearly all rivals are found
and tried in floats, by ``regret_heuristic``, and the exact master gets only those that matter.

**Why it is right.** The master leaves out constraints, so its value is a lower bound on the least regret. The branch
and bound gives an upper bound on the regret of one x. When no rival beats the master's x by more than the master's
value, the two meet. There are finitely many corners, and the search never adds one twice, so that happens.
"""

from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, deadline, seconds_left, tracked
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, combination, from_float, sparse
from minimaxlp.lp.intervals.regret_heuristic import MasterCut, RegretHeuristic
from minimaxlp.lp.intervals.regret_search import RegretSearch
from minimaxlp.lp.intervals.rivals import Rival, Rivals
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Variable
from minimaxlp.lp.solver.vertex import Vertex

# These are shares of the time that is left. Each step keeps some for those after it, and the whole for the report.
_GUESSING_SHARE, _MASTER_SHARE, _MIXTURE_SHARE, _WHOLE_SHARE = 0.4, 0.6, 0.5, 0.95
_TRIES, _TRIES_PER_SPLIT = 40, 3  # The dearer a branch and bound has been, the more local searches come before it.
_DISTANCES = (1e-9, 1e-7, 1e-5, 1e-3)  # An exactly feasible x is sought within these shares of a guessed one.


class LowerBound(NamedTuple):
    """No x has a regret below ``value``: not even against this mixture of rivals, as the ``prices`` prove."""

    value: fmpq
    mixture: list[tuple[fmpq, Rival]]
    prices: Vector


class LeastRegret:
    """The search for the x of least regret, from the optimum at the ``centre`` of costs with these ``radii``.

    After ``solve``, ``best`` is the branch and bound at the best x. Its upper bound meets ``lower_bound`` unless time
    ran out.
    """

    def __init__(self, centre: Vertex, radii: Vector) -> None:
        self.rivals = Rivals(centre, radii)
        self.lower_bound = LowerBound(ZERO, [], {})
        self._heuristic = RegretHeuristic(self.rivals)
        self.best = RegretSearch(self.rivals, self._heuristic, centre.x, Rival({}, centre))
        self._most_splits = 0
        self._searched: list[Rival] = []  # The master keeps every rival that a branch and bound has found.

    def _search_at(self, x: list[fmpq]) -> RegretSearch:
        return RegretSearch(self.rivals, self._heuristic, x, self._heuristic.worst_rival(x))

    def _master(self) -> tuple[list[fmpq], LowerBound]:
        """Solve the master exactly, and return its x and its lower bound.

        It has the rivals that bind the heuristic's master, and those from the branch and bound. The prices of their
        rows are the weights of the mixture.
        """
        program = self.rivals.program
        cuts, start = self._heuristic.tight_cuts()
        known = [*map(self._heuristic.exact, tracked("confirming the rivals", cuts)), *self._searched]
        if start is not None:
            start = start.with_slacks(program.height + len(cuts), len(self._searched))
        height, size = program.height, len(program.cost)
        # The regret is one new variable, with a row c·x - regret <= z(c) for each rival.
        base = program.without_costs().extended([Variable({}, ONE, ZERO, None)])
        rows = [(sparse(v.program.cost) | {size: -ONE}, v.objective - program.constant) for _, v in known]
        vertex = solve_program(base.with_inequalities(rows), start)
        assert isinstance(vertex, Vertex)
        prices = vertex.prices
        mixture = [(-price, rival) for price, rival in zip(prices[height:], known) if price]
        x = vertex.x[:height] + vertex.x[height + len(known) : -1]
        return x, LowerBound(vertex.objective, mixture, sparse(prices[:height]))

    def _raise_lower_bound(self, bound: LowerBound) -> None:
        self.lower_bound = max(self.lower_bound, bound, key=lambda own: own.value)

    def _run(self, search: RegretSearch, enough: fmpq | None = None) -> None:
        """Run a search, and make it the ``best`` unless an earlier one has a lower bound, also if time runs out."""
        try:
            search.run(enough)
        finally:
            own, least = search.upper_bound, self.best.upper_bound
            if least is None or (own is not None and own <= least):
                self.best = search
            self._most_splits = max(self._most_splits, search.splits)

    def _prove(self, x: list[fmpq], bound: LowerBound) -> None:
        """Show that the master's x has no more regret than its bound, or learn the rival that refutes it."""
        self._raise_lower_bound(bound)
        self._run(search := self._search_at(x), enough=bound.value)
        self._searched.append(search.rival)
        self._heuristic.add(search.rival.vertex.x, search.rival.vertex.basis)

    def _mixture_bound(self, guessed: dict[MasterCut, float]) -> LowerBound:
        """Return the lower bound that these guessed weights of rivals prove.

        If the weights add up to at most 1, the regret of any x is at least its weighted regret against those rivals.
        That is linear in x, so one exact LP gives its least.
        """
        weights = {cut: from_float(weight) for cut, weight in guessed.items()}
        total = max(sum(weights.values(), ZERO), ONE)
        mixture = [
            (weights[cut] / total, self._heuristic.exact(cut)) for cut in tracked("confirming the rivals", weights)
        ]
        corners = [sparse(rival.vertex.program.cost) for _, rival in mixture]
        costs = combination(corners, {place: weight for place, (weight, _) in enumerate(mixture)})
        program = self.rivals.program
        flat = program.without_costs()
        vertex = solve_program(flat.with_costs(costs), self.rivals.centre.basis)
        if not isinstance(vertex, Vertex):
            return self.lower_bound
        reached = sum((weight * (rival.vertex.objective - program.constant) for weight, rival in mixture), ZERO)
        return LowerBound(vertex.objective - reached, mixture, sparse(vertex.prices))

    def _feasible_near(self, columns: Floats) -> list[fmpq]:
        """Return an exactly feasible x whose uncertain columns are about these, or else the optimum at the centre."""
        program, centre = self.rivals.program, self.rivals.centre
        for distance in _DISTANCES:
            bounds = {}
            for j in self.rivals.radii:
                value, lower, upper = columns[j - program.height], program.lower[j], program.upper[j]
                low, high = (from_float(value + side * distance * max(abs(value), 1)) for side in (-1, 1))
                # A column that stays at its bound has an exact chord.
                if lower is not None and low <= lower:
                    low = high = lower
                elif upper is not None and high >= upper:
                    low = high = upper
                bounds[j] = low, high
            if isinstance(outcome := solve_program(program.with_bounds(bounds)), Vertex):
                return outcome.x
        return centre.x

    def _bound_roughly(self) -> None:
        """Bound the regret from the heuristic's best x and its last mixture, when it has had no time to settle."""
        search = self._search_at(self._feasible_near(self._heuristic.best))
        with suppress(TimeLimitError), deadline(_MIXTURE_SHARE * seconds_left()):
            for mixture in (self._heuristic.opposites, self._heuristic.mixture):
                self._raise_lower_bound(self._mixture_bound(mixture))
        self._run(search)

    def solve(self) -> None:
        """Alternate between the master and the branch and bound until their bounds meet.

        Out of time it keeps the bounds that it has. The upper bound may then still be infinite.
        """
        with suppress(TimeLimitError), deadline(_WHOLE_SHARE * seconds_left()):
            while self.best.upper_bound != self.lower_bound.value:
                try:
                    with deadline(_GUESSING_SHARE * seconds_left()):
                        self._heuristic.alternate(_TRIES + _TRIES_PER_SPLIT * self._most_splits)
                    with deadline(_MASTER_SHARE * seconds_left()):
                        x, bound = self._master()
                except TimeLimitError:
                    checkpoint()  # This raises again if all the time is gone, and not only the step's share.
                    self._bound_roughly()
                else:
                    self._prove(x, bound)

    def regret_of(self, vertex: Vertex) -> fmpq | None:
        """Return the exact regret of this vertex, or None if time runs out."""
        with suppress(TimeLimitError):
            search = self.best if vertex.x == self.best.x else self._search_at(vertex.x)
            search.run()
            return search.found
        return None
