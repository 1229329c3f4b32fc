"""The cutting planes of minimax regret, in floating point. They only guess which rivals matter.

A *rival* is a feasible y, and its *lead* over x is the most of ``c·(x - y)`` over the box of costs c. The regret of x
is the largest lead. We keep a rival as a *point*: its cost at the centre of the box, and then its uncertain columns.
The master LP minimises the largest ``c·(x - y)`` over the cuts known, and a local search looks for rivals that beat its
x by more. Plain cutting planes zigzag, since each x lies where least is known. So rivals are first sought between that
x and the best one so far, which gives cuts that hold near the answer (Ben-Ameur and Neto, 2007). Every rival seen is
kept, as it gives another cut for another x with no LP. With thousands of costs, the master's x slips between any few
rivals that a search finds, so it starts with a pair from opposite corners.
"""

from bisect import bisect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector
from minimaxlp.lp.intervals.relaxation import chords
from minimaxlp.lp.intervals.rivals import Rival, Rivals
from minimaxlp.lp.solver.highs import FloatProgram, floats
from minimaxlp.lp.solver.program import Basis, Variable
from minimaxlp.lp.solver.warm import WarmProgram

_GAIN = 1e-9  # A lead counts as larger if it is so by this share.
_STEP = 0.2  # The share of the way from the best x to the master's at which rivals are sought first.
_CLIMBS, _CUTS = 2, 8  # For each x: local searches from the worst rivals known, and cuts from those.
_LAST_CLIMBS = 20  # Local searches, and as many from random corners, before the costly exact search is asked.
_STARTS, _FLIPS = 40, (3, 11)  # A search nearby starts from one of the worst rivals, with so many costs changed.
_IDLE_ROUNDS = 15  # A cut that has had no price for so long is dropped, which keeps the master small.


class MasterCut(NamedTuple):
    """The row ``regret >= c·(x - y)`` of the master.

    ``corner`` says whether each uncertain cost is at its upper end, and ``rival`` is the place of y among those kept.
    """

    corner: bytes
    rival: int


class RegretHeuristic:
    """The master LP in floats, and the rivals seen so far.

    After ``alternate``, ``best`` has the columns of the best x, and ``mixture`` the weights of the cuts that bound the
    master.
    """

    def __init__(self, rivals: Rivals) -> None:
        self._rivals = rivals
        program = rivals.program
        self._height = program.height
        self._variables = np.array(list(rivals.radii), np.int64)  # These have an uncertain cost.
        self._uncertain = self._variables - self._height  # These are their places among the columns.
        self._radii = floats(list(rivals.radii.values()))
        self._cost = rivals.floats.cost[self._height :]
        self._oracle = WarmProgram(rivals.floats, rivals.centre.basis)  # It finds the optimum at a corner.
        with_regret = program.without_costs().extended([Variable({}, ONE, ZERO, None)])
        self._master = WarmProgram(FloatProgram.of(with_regret), rivals.centre.basis)
        # Each rival has a point and a basis. The store of points doubles when it is full.
        self._store = np.empty((1, 1 + len(self._radii)))
        self._bases: list[Basis | None] = []
        self._cuts: dict[MasterCut, int] = {}  # Each has the number of rounds since it had a price.
        self._exact: dict[MasterCut, Rival] = {}
        self._draw = np.random.default_rng(0)
        self._hash_weights = self._draw.random(1 + len(self._radii)) * np.append(1, self._radii)
        self._places: dict[str | bytes, int] = {}  # A rival is found by its hash, and by each corner that led to it.
        self.best = floats(rivals.centre.x[self._height :])
        self.mixture: dict[MasterCut, float] = {}
        self.opposites: dict[MasterCut, float] = {}  # This first mixture is quick to confirm.
        self._bound = 0.0
        self.add(rivals.centre.x, rivals.centre.basis)

    def _point(self, y: Floats) -> Floats:
        return np.concatenate([[self._cost @ y], y[self._uncertain]])

    def _leads(self, x: Floats, points: Floats) -> Floats:
        """Return the lead over x of the rival at each of these points."""
        own = self._point(x)
        return own[0] - points[:, 0] + np.abs(own[1:] - points[:, 1:]) @ self._radii

    def _regret(self, x: Floats) -> float:
        return self._leads(x, self._points).max()

    def _keep(self, y: Floats, basis: Callable[[], Basis | None]) -> int:
        """Keep a rival if it is new, and return its place. Rivals are told apart by one random sum of their numbers."""
        point = self._point(y)
        count = len(self._bases)
        key = f"{point @ self._hash_weights:.11e}"
        if key not in self._places:
            self._places[key] = count
            if count == len(self._store):
                self._store = np.vstack([self._store, np.empty_like(self._store)])
            self._store[count] = point
            self._points = self._store[: count + 1]
            self._bases.append(basis())
        return self._places[key]

    @np.errstate(all="ignore")
    def add(self, y: list[fmpq], basis: Basis) -> None:
        """Keep a rival that was found in fractions."""
        self._keep(floats(y[self._height :]), lambda: basis)

    def _optimum_at(self, is_upper: NDArray[np.bool_]) -> Floats | None:
        """Return the point of the optimum at a corner, and keep it. Return None if HiGHS finds none."""
        if (key := np.packbits(is_upper).tobytes()) not in self._places:
            self._oracle.set_costs(self._variables, self._cost[self._uncertain] + (2 * is_upper - 1) * self._radii)
            if (y := self._oracle.solve()) is None:
                return None
            self._places[key] = self._keep(y, lambda: self._oracle.basis)
        return self._points[self._places[key]]

    def _climb(self, x: Floats, is_upper: NDArray[np.bool_]) -> float:
        """Search locally from a corner, and return the last lead over x.

        It takes the optimum at the corner and the corner that favours that optimum, in turn, and keeps each rival.
        """
        lead = -np.inf
        while (point := self._optimum_at(is_upper)) is not None:
            before = lead
            lead = self._leads(x, point[None])[0]
            corner = x[self._uncertain] > point[1:]
            if not lead - before > _GAIN * abs(lead) or (corner == is_upper).all():
                break
            is_upper = corner
        return float(lead)

    def climb_along(self, x: Floats, falls: NDArray[np.bool_]) -> float:
        """Search locally from the corner that favours a rival below x where ``falls`` says so. Return the lead."""
        return self._climb(x, falls[self._variables])

    def _climb_from_chords(self, x: Floats) -> None:
        """Search locally from costs that favour the far end of each column's range.

        That finds rivals which move many columns as one.
        """
        own, variables = self._rivals.floats, self._variables
        slopes, _ = chords(own.lower[variables] - x[self._uncertain], own.upper[variables] - x[self._uncertain])
        self._oracle.set_costs(variables, self._cost[self._uncertain] - slopes * self._radii)
        if (y := self._oracle.solve()) is not None:
            self._climb(x, (x > y)[self._uncertain] | ((x == y)[self._uncertain] & (slopes < 0)))

    def _cut_at(self, is_upper: NDArray[np.bool_]) -> MasterCut:
        """Return the cut of a corner with the best rival known for it."""
        values = self._points[:, 0] + self._points[:, 1:] @ ((2 * is_upper - 1) * self._radii)
        return MasterCut(is_upper.tobytes(), int(values.argmin()))

    def _add_cut(self, cut: MasterCut, costs: Floats, value: float) -> None:
        """Add a cut to the master unless it is there. ``costs`` and ``value`` are its ``_row``."""
        unit = self._oracle.cost_unit
        if cut not in self._cuts and self._master.add_cut(np.append(costs / unit, -1), value / unit):
            self._cuts[cut] = 0

    def _add_opposites(self) -> None:
        """Add the cuts of two opposite corners. They average to the centre, so no x can suit them both."""
        corner = self._draw.random(len(self._radii)) < 0.5
        for is_upper in (corner, ~corner):
            self._optimum_at(is_upper)
            cut = self._cut_at(is_upper)
            self._add_cut(cut, *self._row(cut))
            self.opposites[cut] = 0.5

    def _worst_cuts(self, x: Floats, count: int) -> list[MasterCut]:
        """Return the cuts of the ``count`` known rivals with the largest leads over x."""
        worst = np.argsort(-self._leads(x, self._points), kind="stable")[:count].tolist()
        return [MasterCut((x[self._uncertain] > self._points[k, 1:]).tobytes(), k) for k in worst]

    def _row(self, cut: MasterCut) -> tuple[Floats, float]:
        """Return the costs at the cut's corner, and their value at its rival."""
        changes = (2 * np.frombuffer(cut.corner, bool) - 1) * self._radii
        costs = self._cost.copy()
        costs[self._uncertain] += changes
        return costs, self._points[cut.rival, 0] + changes @ self._points[cut.rival, 1:]

    def _separate(self, at: Floats, x: Floats, climbs: int) -> bool:
        """Add those of the deepest cuts ``at`` one point that cut off the master's x. Return whether any did."""
        for cut in self._worst_cuts(at, climbs):
            self._climb(at, np.frombuffer(cut.corner, bool))
        if self._regret(at) < self._regret(self.best):
            self.best = at
        before = len(self._cuts)
        for cut in self._worst_cuts(at, _CUTS):
            costs, value = self._row(cut)
            if costs @ x - value > self._bound * (1 + _GAIN):
                self._add_cut(cut, costs, value)
        return len(self._cuts) > before

    def _solve_master(self) -> Floats | None:
        """Solve the master, note its mixture and its bound, drop idle cuts, and return its x if it has one."""
        if (values := self._master.solve()) is None:
            return None
        weights = -self._master.prices[self._height :]
        self.mixture = {cut: weight for cut, weight in zip(self._cuts, weights) if weight > 0}
        bound = values[-1] * self._oracle.cost_unit
        self._cuts = {cut: 0 if cut in self.mixture else idle + 1 for cut, idle in self._cuts.items()}
        # Cuts go only as the bound rises, so that no set of them returns.
        if bound > self._bound * (1 + _GAIN):
            self._master.remove_cuts(np.flatnonzero(np.array(list(self._cuts.values())) > _IDLE_ROUNDS))
            self._cuts = {cut: idle for cut, idle in self._cuts.items() if idle <= _IDLE_ROUNDS}
        self._bound = max(bound, self._bound)
        return values[:-1]

    def _search_nearby(self, x: Floats, tries: int) -> None:
        """Search from corners near those of the worst rivals, until a rival beats the master's bound.

        The rivals that a search misses mostly lie a few costs from one that it found.
        """
        own, columns = x[self._uncertain], self._points[:, 1:]
        two_way = np.flatnonzero((columns.min(axis=0) < own) & (own < columns.max(axis=0)))
        starts = self._worst_cuts(x, _STARTS)
        for _ in range(tries if len(two_way) else 0):
            corner = np.frombuffer(starts[self._draw.integers(len(starts))].corner, bool).copy()
            corner[self._draw.choice(two_way, self._draw.integers(*_FLIPS))] ^= True
            if self._climb(x, corner) > self._bound * (1 + _GAIN):
                return

    def _find_cuts(self, x: Floats, tries: int) -> bool:
        """Try ever dearer searches for a cut against the master's x. Return whether one was added."""
        for share in (_STEP, 2 * _STEP, 1.0):
            self._climb_from_chords(at := self.best + share * (x - self.best))
            if self._separate(at, x, _CLIMBS):
                return True
        for _ in range(_LAST_CLIMBS):
            self._climb(x, self._draw.random(len(self._radii)) < 0.5)
        if self._separate(x, x, _LAST_CLIMBS):
            return True
        self._search_nearby(x, tries)
        return self._separate(x, x, 0)

    @np.errstate(all="ignore")
    def alternate(self, tries: int) -> None:
        """Solve the master and add cuts in turn, until even so many ``tries`` find none, or HiGHS fails."""
        if not self.opposites:
            self._add_opposites()
        while (x := self._solve_master()) is not None and self._find_cuts(x, tries):
            report(f"no x seems to have less regret than {self._bound:.6g}", len(self._bases))

    def tight_cuts(self) -> tuple[list[MasterCut], Basis | None]:
        """Return the cuts that fix the master's x, and its basis as numbered with those cuts alone."""
        if self._master.status != "optimal" or (basis := self._master.basis) is None:
            return list(self.mixture), None
        slacks = dict(enumerate(self._cuts, self._height))
        loose = sorted(slacks.keys() & set(basis.basic))
        basic, at_upper = ([j - bisect(loose, j) for j in part if j not in loose] for part in basis)
        return [cut for slack, cut in slacks.items() if slack not in loose], Basis(tuple(basic), frozenset(at_upper))

    @np.errstate(all="ignore")
    def worst_rival(self, x: list[fmpq]) -> Rival:
        """Return an exact, locally best rival of x, by a search from the one that leads most in floats."""
        (cut,) = self._worst_cuts(floats(x[self._height :]), 1)
        return self._rivals.climbed(x, self.exact(cut).vertex)

    def exact(self, cut: MasterCut) -> Rival:
        """Return the exact optimum at the cut's corner, which cuts at least as deep."""
        if cut not in self._exact:
            radii = self._rivals.radii.items()
            changes: Vector = {j: radius if is_upper else -radius for (j, radius), is_upper in zip(radii, cut.corner)}
            self._exact[cut] = Rival(changes, self._rivals.at(changes, self._bases[cut.rival]))
        return self._exact[cut]
