"""Scenarios shared out among the cores, with a warm solver on each. HiGHS releases the GIL while it runs."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Places

S = TypeVar("S")
R = TypeVar("R")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
SHORT_TURN = 8  # A turn has at least so many scenarios.
_THREADED_ENTRIES = 400  # On a smaller matrix, HiGHS's share of a solve is too small for threads to gain.
# Work is counted as scenarios times entries. The first amount repays starting threads. The second is a turn, which is
# what each thread does between two looks at the deadline.
_THREADED_WORK, _TURN_WORK = 30_000, 200_000


def parts(indices: Places, length: int) -> list[Places]:
    """Return the indices in pieces of this length, of which the last may be shorter."""
    return [indices[start : start + length] for start in range(0, len(indices), length)]


def thread_count(scenarios: int, entries: int) -> int:
    """Return how many solvers should share so many scenarios of a program with so many entries."""
    is_threaded = entries > _THREADED_ENTRIES and scenarios * entries > _THREADED_WORK
    return min(CORES if is_threaded else 1, scenarios)


def in_turns(
    solve: Callable[[S, Places], R], solvers: Sequence[S], indices: Places, entries: int, length: int
) -> Iterator[R]:
    """Yield what ``solve`` makes of a solver and a part of the scenarios, with a thread for each solver.

    A single solver gets parts of this ``length``, on the caller's thread.
    """
    if len(solvers) <= 1:
        yield from (solve(solvers[0], part) for part in parts(indices, length))
        return
    with ThreadPoolExecutor(len(solvers)) as pool:
        for turn in parts(indices, len(solvers) * max(_TURN_WORK // entries, SHORT_TURN)):
            checkpoint()
            yield from pool.map(solve, solvers, np.array_split(turn, min(len(turn), len(solvers))))
