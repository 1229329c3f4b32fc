"""Sweeps on Dask, where a worker or the scheduler may be lost."""

import os
import signal
import time

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import minimaxlp as mm
from minimaxlp.base.work import listening
from minimaxlp.inputs import scenarios as inputs
from minimaxlp.numeric.sweeps import cluster
from support import needs_posix


def test_a_lost_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as local:

        def chunks():
            yield 0.1
            local.close()
            yield from [0.1] * 20

        with pytest.raises(mm.InputError, match="was lost"):
            list(cluster.on_cluster(time.sleep, chunks(), local.scheduler_address))


@pytest.mark.thorough
@needs_posix
def test_a_cluster_gives_the_same_results_though_a_worker_dies(example, tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "_CHUNK_NUMBERS", 2000)
    scenarios = np.random.default_rng(1).uniform(-0.1, 2.1, (30_000, 2)) * [6000, 4000]
    np.save(tmp_path / "in.npy", scenarios)
    alone = mm.sweep(example, tmp_path / "in.npy")
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local,
        Client(local) as client,
    ):
        lazy = mm.sweep(example, da.from_array(scenarios, chunks=(1000, 1)))
        assert isinstance(lazy.objective, da.Array)
        assert lazy.objective.compute().tolist() == alone.objective.tolist()
        assert lazy.status[:1000].compute().tolist() == alone.status[:1000].tolist()
        victims = list(client.run(os.getpid).values())[:1]

        def kill_midway(stage, done, total):
            if stage == "sweeping" and done > total / 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        with listening(kill_midway):
            shared = mm.sweep(example, tmp_path / "in.npy", scheduler=local.scheduler_address)
    assert not victims
    assert shared.objective.tolist() == alone.objective.tolist()
