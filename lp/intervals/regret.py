"""Minimax regret: the feasible x with the least ``R(x) = max (c·x - z(c))`` over a box of costs c.

**Method** (Inuiguchi and Sakawa, 1995). A *rival* is a corner c of the box with its optimum y, and it shows that
``R(x) >= c·(x - y)`` for every x. The master LP minimises the largest of these over the rivals known. For its x, a
local search and then the branch and bound of ``rivals`` look for a worse one, which is added to the master.

**Why it is right.** The master leaves out constraints, so its value is a lower bound on the least regret. The branch
and bound gives an upper bound on the regret of one x. When no rival beats the master's x by more than the master's
value, the two meet. There are finitely many corners, and none is added twice, so that happens.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import deadline, report, seconds_left
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, approximate, sparse
from minimaxlp.lp.intervals.rivals import RegretSearch, Rival, Rivals
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Basis, Variable
from minimaxlp.lp.solver.vertex import Vertex

_STARTS = 3  # Known rivals from which to climb, for each new x.
# Shares of the time that is left. They keep some for an upper bound on the regret of the best x, and for the report.
_RANGES_SHARE, _ALTERNATING_SHARE, _LAST_SHARE = 0.3, 0.8, 0.95


class LowerBound(NamedTuple):
    """No x has a regret below ``value``: not even against this mixture of rivals, as the ``prices`` prove."""

    value: fmpq
    mixture: list[tuple[fmpq, Rival]]
    prices: Vector


class LeastRegret:
    """After ``solve``, ``best`` is the search at the best x, and its upper bound meets the lower bound unless time ran
    out.
    """

    def __init__(self, centre: Vertex, radii: Vector) -> None:
        self.rivals, self.lower_bound = Rivals(centre, radii), LowerBound(ZERO, [], {})
        self._known = [Rival({}, centre)]
        self.best = RegretSearch(self.rivals, centre.x, self._known[0])
        self._incumbent = centre.x, self._known[0]  # The x with the least regret that was seen, and its rival.
        self._basis: tuple[Basis, int] | None = None  # The master's, and its count of rivals then.

    def _start(self) -> Basis | None:
        """The master's last basis, with the slacks of the new rows added.

        Each new row moves the columns' numbers up.
        """
        if self._basis is None:
            return None
        ((basic, at_upper), before), now = self._basis, len(self._known)
        height = self.rivals.program.height + before
        moved = {j: j if j < height else j + now - before for j in (*basic, *at_upper)}
        added = range(height, height + now - before)
        return Basis((*map(moved.__getitem__, basic), *added), frozenset(map(moved.__getitem__, at_upper)))

    def _master(self) -> list[fmpq]:
        """The x with the least regret against the known rivals."""
        program, known = self.rivals.program, self._known
        height, size = program.height, len(program.cost)
        # One new variable, the regret, with a row c·x - regret <= z(c) for each rival.
        base = replace(program, cost=[ZERO] * size, constant=ZERO).extended([Variable({}, ONE, ZERO, None)])
        rows = [(sparse(v.program.cost) | {size: -ONE}, v.objective - program.constant) for _, v in known]
        vertex = solve_program(base.with_inequalities(rows), self._start())
        assert isinstance(vertex, Vertex)
        prices, self._basis = vertex.prices, (vertex.basis, len(known))
        mixture = [(-price, rival) for price, rival in zip(prices[height:], known) if price]
        self.lower_bound = LowerBound(vertex.objective, mixture, sparse(prices[:height]))
        return vertex.x[:height] + vertex.x[height + len(known) : -1]

    def _climbs(self, x: list[fmpq]) -> list[Rival]:
        """Rivals from local searches, which start at the known ones that beat x by most. The worst comes first."""
        starts = sorted(self._known, key=lambda rival: -self.rivals.lead(x, rival.vertex.x))[:_STARTS]
        found = {tuple(r.changes.values()): r for r in (self.rivals.climbed(x, start.vertex) for start in starts)}
        return sorted(found.values(), key=lambda rival: -rival.regret(x))

    def _alternate(self) -> None:
        """Until the bounds meet. The costly exact search runs only where the local search finds nothing new."""
        while True:
            x = self._master()
            report(f"no x has less regret than {approximate(self.lower_bound.value):.6g}", len(self._known))
            found = self._climbs(x)
            if found[0].regret(x) <= self.lower_bound.value:
                self._incumbent, self.best = (x, found[0]), RegretSearch(self.rivals, x, found[0])
                self.best.run(enough=self.lower_bound.value)
                if self.best.upper_bound == self.lower_bound.value:
                    return
                found = [self.best.rival]
            self._known += [rival for rival in found if rival.regret(x) > self.lower_bound.value]
            # In case time runs out: judge the incumbent against the new rivals too, and keep the better x.
            held = self._incumbent[0]
            self._incumbent = held, max((self._incumbent[1], *found), key=lambda rival: rival.regret(held))
            self._incumbent = min(self._incumbent, (x, found[0]), key=lambda pair: pair[1].regret(pair[0]))

    def solve(self) -> None:
        """Out of time it keeps the bounds that it has. The upper bound may then still be infinite."""
        centre = self.rivals.centre
        with suppress(TimeLimitError):
            self._known = [self.rivals.climbed(centre.x, centre)]
            self._incumbent = centre.x, self._known[0]
        with suppress(TimeLimitError), deadline(_RANGES_SHARE * seconds_left()):
            self.rivals.tighten_ranges()
        self.best = RegretSearch(self.rivals, *self._incumbent)
        with suppress(TimeLimitError), deadline(_ALTERNATING_SHARE * seconds_left()):
            self._alternate()
        with suppress(TimeLimitError), deadline(_LAST_SHARE * seconds_left()):
            if self.best.x is not self._incumbent[0]:
                self.best = RegretSearch(self.rivals, *self._incumbent)
            self.best.run()

    def regret_of(self, vertex: Vertex) -> fmpq | None:
        """Of another x; None if time runs out."""
        with suppress(TimeLimitError):
            search = self.best
            if vertex.x != search.x:
                search = RegretSearch(self.rivals, vertex.x, self._climbs(vertex.x)[0])
            search.run()
            return search.found
        return None
