"""Kernels and sweeps do without a numba that cannot be imported."""

import os
import subprocess
import sys

import pytest

import minimaxlp as mm
from minimaxlp.numeric.sweeps.machine_code import is_ready
from support import EXAMPLE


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
