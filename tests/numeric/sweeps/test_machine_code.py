"""Sweeps order their machine code safely, never wait for it, and do without it."""

import os
import subprocess
import sys

import numpy as np
import pytest

import minimaxlp as mm
from minimaxlp.numeric.sweeps import machine_code
from support import EXAMPLE

LARGE_SWEEP = """if True:
    import numpy as np, minimaxlp as mm
    draw = np.random.default_rng(0)
    model = mm.Model.from_arrays(-draw.integers(1, 9, 60), draw.integers(1, 9, (50, 60)), [100] * 50)
    result = mm.sweep(model, samples=1100, radius="20%")
    assert result.statuses["optimal"] == 1100 and not result.warnings
"""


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


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty folder for the markers, of this process and of those that it starts."""
    folder = tmp_path / "cache"
    folder.mkdir()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    monkeypatch.setattr(machine_code, "_folder", lambda: folder)
    return folder


def markers(folder):
    return sorted(file.name.removeprefix("minimaxlp-") for file in folder.glob("minimaxlp-*"))


@pytest.mark.parametrize("entry", [None, "", os.curdir, "absolute"])
def test_the_compiler_imports_nothing_from_the_working_folder(tmp_path, cache, monkeypatch, entry):
    work, libraries = tmp_path / "work", tmp_path / "libraries"
    work.mkdir()
    libraries.mkdir()
    for name in ("random", "numpy", "numba", "sitecustomize"):
        (work / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    # This stand-in ends the compiler early, and shows that other folders of PYTHONPATH still count.
    (libraries / "numba.py").write_text("raise ImportError('a stand-in')")
    entries = [] if entry is None else [str(work) if entry == "absolute" else entry]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([*entries, str(libraries)]))
    monkeypatch.chdir(work)
    # A script puts its folder on the path by name, and a notebook or ``python -c`` as the empty text.
    monkeypatch.setattr(sys, "path", ["", str(work), *sys.path])
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[0])
    machine_code._start_compiler()
    started[0].wait(60)
    assert not (tmp_path / "ran").exists()
    assert markers(cache) == ["failed"]
    assert (cache / "minimaxlp-failed").read_text() == "ImportError: a stand-in"


def failing_calls():
    raise RuntimeError("no such target\nand pages more")


def test_a_failed_compilation_is_told_of_and_tried_again(cache, monkeypatch):
    (cache / "minimaxlp-compiled").touch()
    monkeypatch.setattr(machine_code, "_calls", failing_calls)
    with pytest.raises(RuntimeError):
        machine_code.compile_now()
    assert markers(cache) == ["failed"]
    orders = []
    monkeypatch.setattr(machine_code, "_start_compiler", lambda: orders.append(True))
    state = machine_code._MachineCode()
    with pytest.warns(mm.InputWarning, match=r"could not be compiled \(RuntimeError: no such target\)"):
        assert [state.is_ready(), state.is_ready()] == [False, False]
    assert len(orders) == 1
    monkeypatch.setattr(machine_code, "_calls", list)
    machine_code.compile_now()
    assert markers(cache) == ["compiled"] and state.is_ready()


def test_a_compiler_that_cannot_start_leaves_no_marker(cache, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(cache / "no-python"))
    assert not machine_code._MachineCode().is_ready()
    assert markers(cache) == []


def test_without_a_cache_a_failed_compilation_does_not_end_the_sweep(monkeypatch):
    monkeypatch.setattr(machine_code, "_folder", lambda: None)
    monkeypatch.setattr(machine_code, "_calls", failing_calls)
    with pytest.warns(mm.InputWarning, match="no such target"):
        assert not machine_code._MachineCode().is_ready()


@pytest.mark.parametrize(
    ("switch", "found"),
    [
        ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'", []),
        ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'", ["compiled"]),
        ("import numba; numba.config.DISABLE_JIT = True", ["compiled"]),
    ],
)
@pytest.mark.thorough
def test_a_large_sweep_does_without_a_compiler_that_is_switched_off(cache, switch, found):
    for name in found:
        (cache / f"minimaxlp-{name}").touch()
    subprocess.run([sys.executable, "-c", f"{switch}\n{LARGE_SWEEP}"], check=True)
    assert markers(cache) == found


@pytest.mark.parametrize(("long_sweep", "during"), [(60, []), (0, ["started"])])
def test_the_compiler_waits_for_the_end_of_a_short_sweep(tmp_path, monkeypatch, long_sweep, during):
    started = []
    monkeypatch.setattr(machine_code, "_folder", lambda: tmp_path)
    monkeypatch.setattr(machine_code, "_start_compiler", lambda: started.append("started"))
    monkeypatch.setattr(machine_code, "_LONG_SWEEP_SECONDS", long_sweep)
    code = machine_code._MachineCode()
    with code.compiling_afterwards():
        assert not code.is_ready() and started == during
    assert started == ["started"]
