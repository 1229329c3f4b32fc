"""Commands can run in several threads at once."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint

import minimaxlp as mm


def test_plans_in_threads_keep_their_certificates_and_the_users_precision(example):
    def planned(k):
        penalty = {"penalty": "norm", "weights": [5, 1]} if k % 3 else {"loss": "Abs(e)**(3/2)/30"}
        return mm.plan(example, radius="45%", gap=f"1e-{9 + 6 * k}", **penalty)

    before = flint.ctx.prec
    with ThreadPoolExecutor(6) as pool:
        plans = list(pool.map(planned, range(6)))
    assert flint.ctx.prec == before
    assert all(plan.status == "optimal" and mm.verify(example, plan.certificate).valid for plan in plans)


def test_z3_survives_objects_that_other_threads_free():
    script = """
import sympy
from concurrent.futures import ThreadPoolExecutor
from minimaxlp.symbolic.logic.smt import Context
x, y = sympy.symbols("x y")
facts = [x * y + k * x <= k + 2 for k in range(20)]
with ThreadPoolExecutor(6) as pool:
    assert all(pool.map(lambda k: Context().given(*facts).is_possible(x > k), range(300)))
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
