"""The cache of compiled code, and sweeps that neither wait for it nor hang on a lost scheduler."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.numeric.kernels import caching
from minimaxlp.numeric.kernels.compiling import compiled
from minimaxlp.numeric.sweeps import cluster, machine_code
from support import EXAMPLE


def _twice(x):
    return 2 * x


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Compiles as a new process would, and tells whether the code came from the disk."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def was_cached():
        function = compiled.__wrapped__(_twice)
        assert function(21) == 42
        return bool(function.stats.cache_hits)

    return was_cached


def test_any_change_of_the_source_makes_the_cache_stale(fresh, monkeypatch):
    assert [fresh(), fresh()] == [False, True]
    monkeypatch.setattr(caching, "source_digest", lambda: "after an upgrade of a called function")
    assert [fresh(), fresh()] == [False, True]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:-90] + bytes(30) + b[-60:]])
def test_a_damaged_cache_is_built_again(fresh, tmp_path, ending, damage):
    fresh()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [fresh(), fresh()] == [False, True]


def test_a_first_sweep_orders_the_code_and_does_not_load_numba(tmp_path):
    script = """if True:
        import subprocess, sys, numpy as np, minimaxlp as mm
        orders, start = [], subprocess.Popen
        subprocess.Popen = lambda command, **options: orders.append(command) or start([sys.executable, "-c", ""])
        draw = np.random.default_rng(0)
        model = mm.Model.from_arrays(-draw.integers(1, 9, 60), draw.integers(1, 9, (50, 60)), [100] * 50)
        assert mm.sweep(model, samples=1100, radius="20%").statuses["optimal"] == 1100
        assert len(orders) == 1 and "numba" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)


@pytest.mark.thorough
@pytest.mark.usefixtures("machine_code")
def test_sweeps_use_only_the_code_that_was_ordered():
    draw = np.random.default_rng(0)
    model = mm.Model.from_arrays(-draw.integers(1, 9, 60), draw.integers(1, 9, (50, 60)), [100] * 50)
    mm.sweep(model, samples=1100, radius="20%")
    mm.sweep(model, samples=1100, cost_radius="20%")
    mm.sweep(EXAMPLE, draw.uniform(1, 9000, (10**5, 2)))
    assert [len(function.signatures) for function, _ in machine_code._calls()] == [1] * 4


def test_a_lost_scheduler_is_named(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as local:

        def chunks():
            yield 0.1
            local.close()
            yield from [0.1] * 20

        with pytest.raises(mm.InputError, match="was lost"):
            list(cluster.on_cluster(time.sleep, chunks(), local.scheduler_address))
