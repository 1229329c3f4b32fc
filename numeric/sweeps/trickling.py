"""The dual simplex method on many right-hand sides at once, which stochastic programming calls *trickling down*.

The scenarios outside the region of a dual feasible basis are split by the bound that they break. Those that break the
same bound share one exact pivot, and are tested against the region that it leads to. So a group pays for one pivot
however large it is, and needs no solver in floats. Two groups that reach a basis by different paths each build it.

Only an exact test against a region settles a scenario. The splitting and the estimates choose which regions are built.
"""

import heapq
from collections.abc import Callable
from itertools import count

import numpy as np

from minimaxlp.lp.algebra.floats import Places
from minimaxlp.numeric.sweeps.basis_regions import BasisRegion
from minimaxlp.numeric.sweeps.estimates import Estimates
from minimaxlp.numeric.sweeps.regions import ScenarioRegion

_PAYS = 2  # A pivot settles about half of its group, so that must be worth so many times its cost.
_CREDIT_GROWTH = 4  # The credit is capped at this multiple of its starting value.

# This settles those of the scenarios that lie in the region, and returns the others.
Cover = Callable[[ScenarioRegion, Places], Places]


class _Groups:
    """The pending scenarios in groups, each with the region that it was last found to lie outside."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, int, BasisRegion, Places]] = []
        self._serials = count()  # Among groups of one size, the oldest comes first.

    def __bool__(self) -> bool:
        return bool(self._heap)

    def add(self, region: BasisRegion, group: Places) -> None:
        """Keep a group, unless it is empty."""
        if len(group):
            heapq.heappush(self._heap, (-len(group), next(self._serials), region, group))

    def take_largest(self) -> tuple[BasisRegion, Places]:
        """Remove the largest group, and return it."""
        _, _, region, group = heapq.heappop(self._heap)
        return region, group

    def take_all(self) -> list[tuple[BasisRegion, Places]]:
        """Remove all groups, and return them."""
        return [self.take_largest() for _ in range(len(self._heap))]


def trickle_down(start: BasisRegion, outside: Places, cover: Cover, estimates: Estimates) -> Places:
    """Settle scenarios that lie outside a region by dual pivots from it, and return the rest in rising order.

    Each pivot is paid from a credit, to which the scenarios that it settles add, up to a limit. So pivots that settle
    little soon end, and so do those that cycle.
    """
    credit = estimates.affordable_loss(len(outside))
    most_credit = _CREDIT_GROWTH * credit
    groups = _Groups()
    groups.add(start, outside)
    left = [outside[:0]]
    while groups and credit > 0:
        region, group = groups.take_largest()
        if len(group) * estimates.solve < _PAYS * estimates.pivot:
            # The groups left are too small to repay a pivot. Settling them all would still save the start of the
            # solvers in floats, so the credit is capped at that.
            most_credit = estimates.float_start
        test, failing, others = region.split(group)
        if not len(failing):  # Doubles see no failure in a sample of the group, so it is left to other methods.
            left.append(group)
            continue
        groups.add(region, others)
        following = region.beyond(test, failing)
        still_outside = cover(following, failing)
        settled = len(failing) - len(still_outside)
        cost = estimates.pivot + len(failing) * estimates.test
        if isinstance(following, BasisRegion):
            groups.add(following, still_outside)
            cost += following.changed_coefficients * estimates.coefficient
        else:
            left.append(still_outside)
            # A proof of infeasibility is a single test, and often holds for scenarios of other groups too.
            for other_region, other_group in groups.take_all():
                unsettled = cover(following, other_group)
                groups.add(other_region, unsettled)
                settled += len(other_group) - len(unsettled)
                cost += estimates.first_test + len(other_group) * estimates.test
        credit = min(credit + settled * estimates.solve - cost, most_credit)
    return np.sort(np.concatenate(left + [group for _, group in groups.take_all()]))
