"""Whether the sweeps' machine code can be used without a wait.

Compiling it takes up to a minute, which no sweep waits for. Where numba's cache lacks it, another process compiles
it into that cache, and sweeps go on without it until it is there. ``python -m`` of this module is that process.

Even importing numba can take a second. So two empty files tell the state: one while a process compiles, and one after.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import time
from typing import Any

import numpy as np

from minimaxlp.base.work import holding, run_native
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.kernels.compiling import compiled, has_numba, is_numba_installed

_COMPILING, _COMPILED = "minimaxlp-compiling", "minimaxlp-compiled"
_CLAIM_SECONDS = 300  # A process that has been compiling for longer than this has died.
_LOCK = threading.RLock()


def _calls() -> Iterator[tuple[Any, tuple[Any, ...]]]:
    """Each compiled entry point, with arguments of the types that a sweep gives it."""
    from minimaxlp.numeric.sweeps import compiled_checking, pivoting, regions
    from minimaxlp.numeric.sweeps.outcomes import Proposals
    from minimaxlp.numeric.sweeps.proposers import CompiledSimplex

    one, pair, line, places = np.ones(1), np.zeros(2), np.zeros((2, 2)), np.arange(2)
    program = FloatProgram(np.arange(2, dtype=np.int32), np.zeros(1, np.int32), one, pair, pair, pair + 1, one)
    arguments, found = CompiledSimplex(program, Basis((0,)), pair).arguments(), Proposals.blank(2, 2, 2)
    facts = compiled_checking.Facts(arguments[0].columns, pair, pair, 0.0, pair)
    yield pivoting.propose, (*arguments, line, line, pair, found)
    yield compiled_checking.judge, (facts, found, line, line, np.zeros(2, bool), pair)
    yield compiled(regions.sort_each), (line, places, line, pair)
    yield compiled(regions.total_each), (line, places, pair)


@cache
def _folder() -> Path | None:
    """The first that can be written to, of the places where numba keeps a cache."""
    own, user = Path(__file__).parent / "__pycache__", os.path.expanduser("~/.cache/numba")
    for folder in [Path(place) for place in (os.environ.get("NUMBA_CACHE_DIR"), own, user) if place]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _mark(name: str) -> None:
    with suppress(OSError):
        if folder := _folder():
            (folder / name).touch()


def _is_compiling(folder: Path) -> bool:
    try:
        return time() - (folder / _COMPILING).stat().st_mtime < _CLAIM_SECONDS
    except OSError:
        return False


def compile_now() -> None:
    """Wait for the machine code, from the cache or from the compiler."""
    import numba

    for function, arguments in _calls():
        function.compile(tuple(map(numba.typeof, arguments)))
    _mark(_COMPILED)


class _MachineCode:
    is_loaded = was_ordered = False

    def _load(self) -> bool:
        import numba

        from minimaxlp.numeric.kernels.caching import load_from_disk

        return all(load_from_disk(function, tuple(map(numba.typeof, values))) for function, values in _calls())

    def _order(self) -> None:
        """The process outlives a short command, so that the next one gains."""
        self.was_ordered = True
        _mark(_COMPILING)
        with suppress(OSError):
            quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            process = subprocess.Popen([sys.executable, "-m", __name__], start_new_session=True, **quiet)
            threading.Thread(target=process.wait, daemon=True).start()

    def is_ready(self) -> bool:
        if self.is_loaded or not is_numba_installed():
            return self.is_loaded
        with holding(_LOCK):
            folder = _folder()
            if folder and _is_compiling(folder):
                return False
            is_new = folder is not None and not (folder / _COMPILED).exists()
            if not is_new and not has_numba():
                return False
            if folder is None:
                # Nothing can be kept, so only this process can compile. Its thread lets the deadline through.
                run_native(compile_now, lambda: None)
            self.is_loaded = not is_new and self._load()
            if not self.is_loaded and not self.was_ordered:
                self._order()
        return self.is_loaded


is_ready = _MachineCode().is_ready

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        compile_now()
    finally:
        _mark(_COMPILED)  # Also where numba is broken: the next sweep then imports it, and warns.
        if marked := _folder():
            (marked / _COMPILING).unlink(missing_ok=True)
