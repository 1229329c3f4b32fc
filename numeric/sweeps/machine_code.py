"""Whether the sweeps' machine code can be used without a wait.

Compiling it takes up to a minute, which no sweep waits for. Where numba's cache lacks it, another process compiles
it into that cache, and sweeps go on without it until it is there. ``python -m`` of this module is that process.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from time import time
from typing import Any

import numpy as np

from minimaxlp.base.work import holding, run_native
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.kernels.compiling import compiled, has_numba

_CLAIM_SECONDS = 300  # A claim on the compilation that is older than this belongs to a process that died.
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


def compile_now() -> None:
    """Wait for the machine code, from the cache or from the compiler."""
    import numba

    for function, arguments in _calls():
        function.compile(tuple(map(numba.typeof, arguments)))


def _claim() -> Path | None:
    """A file in the cache's folder, which says that a process is compiling. None if there is no such folder."""
    from minimaxlp.numeric.sweeps.pivoting import propose

    dispatcher: Any = propose
    return Path(dispatcher.stats.cache_path, "compiling") if dispatcher.stats.cache_path else None


def _is_claimed(claim: Path) -> bool:
    try:
        return time() - claim.stat().st_mtime < _CLAIM_SECONDS
    except OSError:
        return False


class _MachineCode:
    is_loaded = was_ordered = False

    def _load(self) -> bool:
        import numba

        from minimaxlp.numeric.kernels.caching import load_from_disk

        return all(load_from_disk(function, tuple(map(numba.typeof, values))) for function, values in _calls())

    def _order(self, claim: Path) -> None:
        """The process outlives a short command, so that the next one gains."""
        self.was_ordered = True
        with suppress(OSError):
            claim.touch()
            quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            process = subprocess.Popen([sys.executable, "-m", __name__], start_new_session=True, **quiet)
            threading.Thread(target=process.wait, daemon=True).start()

    def is_ready(self) -> bool:
        if self.is_loaded or not has_numba():
            return self.is_loaded
        with holding(_LOCK):
            claim = _claim()
            if claim is None:
                # Nothing can be kept, so only this process can compile. Its thread lets the deadline through.
                run_native(compile_now, lambda: None)
                self.is_loaded = True
            elif not _is_claimed(claim):
                # Asking numba takes half a second, which an empty cache does not deserve.
                self.is_loaded = any(claim.parent.glob("*.nbi")) and self._load()
                if not self.is_loaded and not self.was_ordered:
                    self._order(claim)
        return self.is_loaded


is_ready = _MachineCode().is_ready

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        compile_now()
    finally:
        if own_claim := _claim():
            own_claim.unlink(missing_ok=True)
