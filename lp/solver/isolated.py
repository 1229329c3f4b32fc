"""A HiGHS instance that does not disturb the user's own instances, and is not disturbed by them.

HiGHS keeps one task scheduler for each thread of the process. The first solve on a thread starts it, and fixes its
number of worker threads. A later solve on that thread fails if its option ``threads`` asks for another number. So we
use the scheduler that we find, and if there is none, we start one and remove it again.
"""

from collections.abc import Callable
from typing import TypeVar

import highspy

from minimaxlp.lp.algebra.floats import Floats

T = TypeVar("T")
_RayAnswer = tuple[highspy.HighsStatus, bool, Floats]


class IsolatedHighs(highspy.Highs):
    """A ``highspy.Highs`` that prints nothing, and leaves the scheduler of the calling thread as it found it.

    Besides ``run``, the two requests for a ray need this care, as they solve the LP again if they have no ray at hand.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setOptionValue("output_flag", False)
        self._threads = 0  # The value of the option, which is slower to set than to remember.

    def _isolated(self, solve: Callable[[], T]) -> T:
        """Call ``solve`` with the scheduler of this thread, or else with a temporary one."""
        found = self.getThreadSchedulerNumThreads()
        # Our methods are serial, and a scheduler for one thread takes only a microsecond to start and to remove.
        threads = found or 1
        if threads != self._threads:
            self.setOptionValue("threads", threads)
            self._threads = threads
        try:
            return solve()
        finally:
            if not found:
                self.resetThreadScheduler(True)

    def run(self) -> highspy.HighsStatus:
        """Solve the LP."""
        return self._isolated(super().run)

    def getPrimalRay(self) -> _RayAnswer:
        """Return a status, whether the LP has a ray, and the rates of the columns in it."""
        return self._isolated(super().getPrimalRay)

    def getDualRay(self) -> _RayAnswer:
        """Return a status, whether the LP has Farkas multipliers, and those multipliers."""
        return self._isolated(super().getDualRay)
