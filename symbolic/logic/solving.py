"""Run z3 on constraints that are already translated, within a limit on its steps.

A derivation asks hundreds of questions, and most are so easy that z3 spends its time on preparing them. So a question
first goes to the bare decision procedure, nlsat, for a few steps. Its time can depend a thousandfold on the order of
the variables, so it tries two orders. Only a question that is still open gets z3's usual preprocessing, which factors
polynomials and solves equations, and all the steps that the caller allows.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from time import monotonic
from typing import NamedTuple

import z3

from minimaxlp.base.work import checkpoint, run_native, seconds_left

LOCK = threading.RLock()  # Callers hold this, as z3's context must not be used from two threads at once.
# Python frees z3's objects in any thread and without the lock. With this, z3 queues them for the thread that has it.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())
# A derivation must not depend on how busy the machine is, so its questions are limited by z3's own count of steps.
# z3 takes 3 to 4 million in a second.
STEPS = 8_000_000
_QUICK_STEPS = 50_000
_QUICK_SECONDS = 0.2
_LONGEST_SECONDS = 10**6  # z3 counts milliseconds in 32 bits.


class OutOfEffortError(Exception):
    """Too many questions were too hard for z3."""


@dataclass
class _Patience:
    """How many more questions may go ``unanswered``, and the most ``steps`` that one may take."""

    unanswered: int
    steps: int


_patience: ContextVar[_Patience | None] = ContextVar("patience", default=None)


@contextmanager
def giving_up_after(unanswered: int, steps: int) -> Iterator[None]:
    """Inside the block, limit z3's last attempt at a nonlinear question to these steps.

    So many questions may go ``unanswered``. The next one raises ``OutOfEffortError``.
    """
    token = _patience.set(_Patience(unanswered, steps))
    try:
        yield
    finally:
        _patience.reset(token)


class Effort(NamedTuple):
    """What each attempt at a question may take. 0 ``steps`` means no limit, and only a user sets ``seconds``."""

    steps: int = STEPS
    seconds: float = math.inf

    def at_most(self, steps: int) -> "Effort":
        """Return this effort with no more than so many steps."""
        return self._replace(steps=min(self.steps or steps, steps))


class Answer(NamedTuple):
    """z3's verdict on some constraints, which is sat, unsat or unknown. With sat comes a model, and else None."""

    verdict: z3.CheckSatResult
    model: z3.ModelRef | None


@cache
def _quick_tactics() -> list[z3.Tactic]:
    """Return nlsat with its own order of the variables, and with the order in which they first occur.

    Each has only the rewriting that it cannot do without, which turns a formula into clauses.
    """
    into_clauses = z3.Then("elim-term-ite", z3.With("simplify", elim_and=True), "tseitin-cnf-core")
    return [z3.Then(into_clauses, z3.With("nlsat", reorder=reorder)) for reorder in (True, False)]


def _checked(solver: z3.Solver, effort: Effort) -> z3.CheckSatResult:
    """Return the solver's verdict within the effort.

    Most checks end at once. A longer one starts again on a thread, where Ctrl-C and the deadline can stop it.
    """

    def limit(seconds: float) -> float:
        """Set the solver's limits, and return the seconds that it has."""
        milliseconds = max(int(1000 * min(seconds, effort.seconds, _LONGEST_SECONDS)), 1)
        # With its own handler, z3 swallows a Ctrl-C that comes during a short check.
        solver.set(rlimit=effort.steps, timeout=milliseconds, ctrl_c=False)
        return milliseconds / 1000

    end = monotonic() + limit(min(seconds_left(), _QUICK_SECONDS))
    verdict = solver.check()
    was_stopped_by_clock = verdict == z3.unknown and monotonic() >= end
    if was_stopped_by_clock and effort.seconds > _QUICK_SECONDS:
        checkpoint()
        limit(seconds_left() + _QUICK_SECONDS)
        verdict = run_native(solver.check, solver.ctx.interrupt)
    checkpoint()
    return verdict


def _answer_of(tactic: z3.Tactic, constraints: Sequence[z3.BoolRef], effort: Effort) -> Answer:
    solver = tactic.solver()
    for constraint in constraints:
        z3.Z3_solver_assert(solver.ctx.ref(), solver.solver, constraint.as_ast())
    verdict = _checked(solver, effort)
    return Answer(verdict, solver.model() if verdict == z3.sat else None)


def answer_to(constraints: Sequence[z3.BoolRef], effort: Effort, is_linear: bool) -> Answer:
    """Ask z3 whether some real point meets all the constraints. For linear ones it has a faster method."""
    if is_linear:
        return _answer_of(z3.Tactic("qflra"), constraints, effort)
    for tactic in _quick_tactics():
        answer = _answer_of(tactic, constraints, effort.at_most(_QUICK_STEPS))
        if answer.verdict != z3.unknown:
            return answer
    patience = _patience.get()
    answer = _answer_of(z3.Tactic("qfnra-nlsat"), constraints, effort.at_most(patience.steps) if patience else effort)
    if patience and answer.verdict == z3.unknown:
        patience.unanswered -= 1
        if patience.unanswered < 0:
            raise OutOfEffortError
    return answer
