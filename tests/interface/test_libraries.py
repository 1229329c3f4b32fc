"""What we assume of other libraries, and take from them."""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import highspy
import numpy as np
import pyomo.kernel as pmo
import pytest

import minimaxlp as mm
from minimaxlp.base.work import listening
from minimaxlp.numeric.sweeps.machine_code import is_ready
from support import EXAMPLE, HUBER, needs_posix

HARD = "a**8*b**2 + b**8*c**2 + c**8*d**2 + d**8*f**2 + f**8*a**2 + 5 >= 2*a*b*c*d*f*(a + b + c - d - f)/9"


def test_plans_in_threads_keep_their_certificates_and_the_users_precision(example):
    def planned(k):
        penalty = {"penalty": "norm", "weights": [5, 1]} if k % 3 else {"loss": "Abs(e)**(3/2)/30"}
        return mm.plan(example, radius="45%", gap=f"1e-{9 + 6 * k}", **penalty)

    before = flint.ctx.prec
    with ThreadPoolExecutor(6) as pool:
        plans = list(pool.map(planned, range(6)))
    assert flint.ctx.prec == before
    assert all(plan.status == "optimal" and mm.verify(example, plan.certificate).valid for plan in plans)


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGINT")
@pytest.mark.parametrize(
    "work", [f"mm.prove({HARD!r}, time_limit=None)", "[mm.derive(loss=f'Max(Abs(e), k)*{n}') for n in range(1, 999)]"]
)
@needs_posix
def test_ctrl_c_stops_the_prover(work):
    # A shell starts its background jobs with SIGINT ignored, and their children inherit that.
    handler = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script = f"{handler}; import minimaxlp as mm; mm.derive(penalty='l1'); print(flush=True); {work}"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        child.stdout.readline()
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        try:
            assert "KeyboardInterrupt" in child.communicate(timeout=20)[1]
        finally:
            child.kill()


class Interrupting:
    """Ctrl-C at the two moments at which Python does not pass it on as it is."""

    def __del__(self):
        signal.raise_signal(signal.SIGINT)

    @classmethod
    def from_param(cls, _):
        signal.raise_signal(signal.SIGINT)


def in_ctypes(*_):
    identity = ctypes.CFUNCTYPE(None, ctypes.c_int)(lambda _: None)
    identity.argtypes = [Interrupting]
    identity(0)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("swallow", [lambda *_: Interrupting() and None, in_ctypes], ids=["destructor", "ctypes"])
def test_ctrl_c_is_not_lost(example, swallow):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with listening(swallow), pytest.raises(KeyboardInterrupt):
            mm.solve(example)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
        assert mm.solve(example).status == "optimal"
    finally:
        signal.signal(signal.SIGINT, previous)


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


def test_a_broken_numba_gives_numpy_and_a_warning(tmp_path, monkeypatch):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs an older NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setitem(vars(is_ready.__self__), "is_loaded", False)  # Another test may have loaded the machine code.
    with pytest.warns(mm.InputWarning, match="older NumPy"):
        assert mm.derive(penalty="l1").kernel().backend == "numpy"
    monkeypatch.setattr("minimaxlp.numeric.sweeps.machine_code._folder", lambda: tmp_path)
    compiler = [sys.executable, "-m", "minimaxlp.numeric.sweeps.machine_code"]
    subprocess.run(compiler, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, capture_output=True)
    with pytest.warns(mm.InputWarning, match="older NumPy"):
        assert mm.sweep(EXAMPLE, samples=200_000, radius="80%").count == 200_000


@pytest.mark.thorough
def test_every_result_pickles(example):
    box = {"radius": "45%"}
    results = [
        *(command(example) for command in (mm.solve, mm.sensitivity, mm.tolerance, mm.formulas, mm.derive)),
        *(command(example, **box) for command in (mm.stability, mm.fuzzy, mm.regions, mm.optimality, mm.extremes)),
        *(mm.derive(loss=HUBER), mm.prove("exp(x) > 0"), mm.regret(example, cost_radius="30%")),
        *(mm.plan(example, loss="e**4/10**11", **box), mm.sweep(example, samples=2 * 10**6, **box)),
    ]
    for result in results:
        assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_a_mapping_of_dask_arrays_stays_lazy_and_quiet(example):
    import dask.array as da

    scenarios = {"A": np.linspace(0, 9000, 50), "cost:x2": np.linspace(-40, 0, 50)}
    with warnings.catch_warnings(action="error"):
        lazy = mm.sweep(example, {name: da.from_array(line, 20) for name, line in scenarios.items()}).objective
        assert lazy.compute() == pytest.approx(mm.sweep(example, scenarios).objective, rel=1e-12)


def test_arrays_as_linprog_takes_them():
    model = mm.Model.from_arrays([-1, 1], np.array([[True, False]]), [4], bounds=[(np.nan, np.nan), (2, np.nan)])
    assert mm.solve(model).objective == -2


def test_highs_and_pyomo_objects_are_taken_directly():
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(EXAMPLE))
    assert {mm.tolerance(given).tolerance * 11 for given in (solver, solver.getModel(), solver.getLp())} == {5}
    block = pmo.block()
    block.x, block.inner = pmo.variable(lb=0), pmo.block()
    block.inner.cap, block.profit = pmo.constraint(2 * block.x <= 5), pmo.objective(3 * block.x, sense=pmo.maximize)
    assert mm.solve(block).objective == 7.5


def test_a_printed_percentage_is_a_claim(tmp_path):
    mm.read(EXAMPLE).write(tmp_path / "model.lp")
    claims = (f'[[claim]]\nrun = "tolerance"\nfield = "tolerance"\nprinted = "{text}"\n' for text in ("45.5%", "45.4%"))
    (tmp_path / "claims.toml").write_text('model = "model.lp"\n' + "".join(claims))
    assert [claim.verdict for claim in mm.audit(tmp_path / "claims.toml").claims] == ["holds", "refuted"]
