"""The user's own HiGHS and ours share a thread, in either order, and neither fails for the other's thread count."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.program import Program
from support import degenerate_model

DRAW = np.random.default_rng(0)
MODEL = mm.Model.from_arrays(-DRAW.integers(1, 99, 15), DRAW.integers(1, 9, (15, 15)), DRAW.integers(50, 99, 15))
SCENARIOS = DRAW.uniform(-5, 99, (40, 15))
INFEASIBLE = mm.Model.from_arrays([1, 1], [[1, 1], [-1, -1]], [1, -2])
UNBOUNDED = mm.Model.from_arrays([-1, -1], [[1, -1], [-1, 0]], [1, 3])


def loaded(model):
    return highs.FloatProgram.of(Program.of(model)).load()


def multipliers_after_presolve():
    """Presolve leaves no ray, so HiGHS solves the LP again when it is asked for one."""
    solver = loaded(INFEASIBLE)
    assert highs.run(solver) == "infeasible" and solver.getDualRay()[1]


def ray_after_presolve():
    solver = loaded(UNBOUNDED)
    assert highs.run(solver) == "unbounded" and solver.getPrimalRay()[1]


WORK = {
    "solve": lambda: mm.solve(MODEL),
    "infeasible": lambda: mm.solve(INFEASIBLE),
    "sensitivity": lambda: mm.sensitivity(degenerate_model(1)),
    "regret": lambda: mm.regret(MODEL, cost_radius="10%"),
    "sweep": lambda: mm.sweep(MODEL, SCENARIOS),
    "multipliers": multipliers_after_presolve,
    "ray": ray_after_presolve,
}


def users_solve_succeeds(threads):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", threads)
    solver.addConstr(solver.addVariable(0, 4, -1) + solver.addVariable(0, 4, -2) <= 5)
    return solver.run() == highspy.HighsStatus.kOk and solver.getObjectiveValue() == -9


def on_a_new_thread(job):
    """Such a thread has no scheduler yet, whatever the tests before have done."""
    with ThreadPoolExecutor(1) as pool:
        pool.submit(job).result()


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("threads", [1, 3])
def test_the_user_may_set_the_threads_after_our_work(work, threads):
    def job():
        WORK[work]()
        assert users_solve_succeeds(threads)

    on_a_new_thread(job)


@pytest.mark.parametrize("work", WORK)
def test_our_work_uses_the_users_scheduler_and_keeps_it(work, monkeypatch):
    """A refused run would not show in a result, which the exact method would then find slowly by itself."""
    verdicts, run = [], highs.run
    monkeypatch.setattr(highs, "run", lambda *given, **named: verdicts.append(run(*given, **named)) or verdicts[-1])

    def job():
        assert users_solve_succeeds(3)
        WORK[work]()
        assert highspy.Highs.getThreadSchedulerNumThreads() == 3 and users_solve_succeeds(3)

    on_a_new_thread(job)
    assert verdicts and "unknown" not in verdicts


def test_one_instance_follows_a_scheduler_that_comes_and_goes():
    def job():
        solver = loaded(MODEL)
        for threads in (3, 2):
            assert solver.run() == highspy.HighsStatus.kOk and users_solve_succeeds(threads)
            assert solver.run() == highspy.HighsStatus.kOk
            highspy.Highs.resetThreadScheduler(True)

    on_a_new_thread(job)
