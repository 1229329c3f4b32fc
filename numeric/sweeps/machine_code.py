"""Whether the sweeps' machine code can be used without a wait.

Compiling it takes up to a minute, which no sweep waits for. Where numba's cache lacks it, another process compiles
it into that cache, and sweeps go on without it until it is there. ``python -m`` of this module is that process. It
would take a core from the sweep that asks for it, so it starts when that sweep ends, unless the sweep is a long one.

Even importing numba can take a second, so the state is told by marker files beside the cache. One exists while a
process compiles, one after it has succeeded, and one, which holds the cause, after it has failed. A marker only
saves time: whether the code is really there is decided by loading it.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from time import time
from typing import TYPE_CHECKING

import numpy as np

from minimaxlp.base.errors import TimeLimitError, warn
from minimaxlp.base.work import holding, run_native
from minimaxlp.lp.solver.highs import FloatProgram
from minimaxlp.lp.solver.program import Basis
from minimaxlp.numeric.kernels.compiling import compiled, has_numba, is_jit_disabled, is_numba_installed

if TYPE_CHECKING:
    from numba.core.dispatcher import Dispatcher

# The names of the marker files.
_COMPILING = "minimaxlp-compiling"
_COMPILED = "minimaxlp-compiled"
_FAILED = "minimaxlp-failed"

_CLAIM_SECONDS = 300  # A process that has been compiling for longer than this has died.
_LOCK = threading.RLock()
_LONG_SWEEP_SECONDS = 15  # A sweep that has run for so long may yet gain from the code, and starts the compiler.
_HELD_BACK_UNTIL: ContextVar[float] = ContextVar("held_back_until", default=0.0)


def _calls() -> Iterator[tuple["Dispatcher", tuple[object, ...]]]:
    """Yield each compiled entry point, with tiny arguments of the types that a sweep gives it."""
    from minimaxlp.numeric.sweeps import compiled_checking, pivoting, regions
    from minimaxlp.numeric.sweeps.outcomes import Proposals
    from minimaxlp.numeric.sweeps.proposers import CompiledSimplex

    vector = np.zeros(2)
    matrix = np.zeros((2, 2))
    indices = np.arange(2)
    one = np.ones(1)
    program = FloatProgram(np.arange(2, dtype=np.int32), np.zeros(1, np.int32), one, vector, vector, vector + 1, one)
    arguments = CompiledSimplex(program, Basis((0,)), vector).arguments()
    found = Proposals.blank(2, 2, 2)
    facts = compiled_checking.Facts(arguments[0].columns, vector, vector, 0.0, vector)
    yield pivoting.propose, (*arguments, matrix, matrix, vector, found)
    yield compiled_checking.judge, (facts, found, matrix, matrix, np.zeros(2, bool), vector)
    yield compiled(regions.sort_each), (matrix, indices, matrix, vector)
    yield compiled(regions.total_each), (matrix, indices, vector)


@cache
def _folder() -> Path | None:
    """Return the first of numba's places for a cache that can be written to, or None if there is none."""
    beside_source = Path(__file__).parent / "__pycache__"
    places = os.environ.get("NUMBA_CACHE_DIR"), beside_source, os.path.expanduser("~/.cache/numba")
    for folder in [Path(place) for place in places if place]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _mark(name: str, text: str = "") -> None:
    with suppress(OSError):
        if folder := _folder():
            (folder / name).write_text(text, encoding="utf-8", errors="replace")


def _unmark(name: str) -> None:
    with suppress(OSError):
        if folder := _folder():
            (folder / name).unlink()


def _is_compiling(folder: Path) -> bool:
    try:
        return time() - (folder / _COMPILING).stat().st_mtime < _CLAIM_SECONDS
    except OSError:
        return False


def _last_failure(folder: Path) -> str | None:
    """Return the cause for which the last compilation failed, or None if it did not."""
    try:
        return (folder / _FAILED).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None


def _cause(error: BaseException) -> str:
    """Return the error in one line. numba's messages can fill pages."""
    first_line = str(error).strip().partition("\n")[0]
    return f"{type(error).__name__}: {first_line[:200]}"


def _warn_of_failure(cause: str) -> None:
    warn(
        f"the sweeps' machine code could not be compiled ({cause}), so this sweep is slower; "
        "if that happens again, reinstall numba, or set NUMBA_DISABLE_JIT=1 to do without it"
    )


def compile_now() -> None:
    """Wait for the machine code, from the cache or from the compiler. A failure is recorded, and then raised."""
    try:
        import numba

        for function, arguments in _calls():
            function.compile(tuple(map(numba.typeof, arguments)))
    except TimeLimitError:
        raise
    except Exception as error:
        _unmark(_COMPILED)
        _mark(_FAILED, _cause(error))
        raise
    _unmark(_FAILED)
    _mark(_COMPILED)


def _load() -> bool:
    """Load every entry point from numba's cache, and return whether all were there. Nothing is compiled."""
    import numba

    from minimaxlp.numeric.kernels.caching import load_from_disk

    return all(load_from_disk(function, tuple(map(numba.typeof, values))) for function, values in _calls())


def _is_working_folder(entry: str) -> bool:
    """Return whether an entry of ``PYTHONPATH`` names the working folder, as an empty one does too."""
    try:
        return os.path.samefile(entry or os.curdir, os.curdir)
    except OSError:
        return False


def _start_compiler() -> None:
    """Start the process that compiles. It outlives a short command, so that the next one gains.

    It must not import from the working folder, where a user's ``random.py`` would be run in place of Python's own.
    ``-P`` keeps Python from adding that folder to the path, and it is taken out of ``PYTHONPATH``. This process's
    ``sys.path`` is not handed on, since a script, a notebook or ``python -m`` has put the user's folder there.
    """
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    libraries = os.pathsep.join(entry for entry in entries if not _is_working_folder(entry))
    _mark(_COMPILING)
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env=os.environ | {"PYTHONPATH": libraries},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError:
        _unmark(_COMPILING)
    else:
        threading.Thread(target=process.wait, daemon=True).start()


class _MachineCode:
    """What this process knows of the machine code. It asks for a compilation once at most."""

    is_loaded = False
    was_ordered = False
    _is_wanted = False  # The compiler is to be started, but is held back.

    @contextmanager
    def compiling_afterwards(self) -> Iterator[None]:
        """Hold back the compiler while the block runs, or for as long as a short sweep takes."""
        token = _HELD_BACK_UNTIL.set(time() + _LONG_SWEEP_SECONDS)
        try:
            yield
        finally:
            _HELD_BACK_UNTIL.reset(token)
            self._start_if_due()

    def _start_if_due(self) -> None:
        if self._is_wanted and time() >= _HELD_BACK_UNTIL.get():
            self._is_wanted = False
            folder = _folder()
            if folder is not None and not _is_compiling(folder):
                _start_compiler()

    def is_ready(self) -> bool:
        """Return whether the compiled functions can be called at once. If they cannot, have them compiled."""
        if self.is_loaded:
            return True
        if not is_numba_installed() or is_jit_disabled():
            return False
        with holding(_LOCK):
            if not self.is_loaded:
                folder = _folder()
                self.is_loaded = self._compile_here() if folder is None else self._load_or_order(folder)
        return self.is_loaded

    def _compile_here(self) -> bool:
        """Compile in this process, as no other could hand the code over, and return whether that succeeded."""
        if self.was_ordered or not has_numba():
            return False
        try:
            # On a thread of its own, the compiler lets the deadline and Ctrl-C through.
            run_native(compile_now, lambda: None)
        except TimeLimitError:
            raise
        except Exception as error:
            self.was_ordered = True
            _warn_of_failure(_cause(error))
            return False
        return True

    def _load_or_order(self, folder: Path) -> bool:
        """Return whether the code could be loaded from the cache. If not, start a process that compiles it."""
        if _is_compiling(folder):
            return False
        failure = _last_failure(folder)
        is_compiled = (folder / _COMPILED).exists()
        # The very first sweep leaves numba unimported. A later one imports it, and warns if it is broken.
        if (is_compiled or failure is not None) and not has_numba():
            return False
        if is_compiled and _load():
            return True
        if not self.was_ordered:
            self.was_ordered = True
            if failure is not None:
                _warn_of_failure(failure)
            self._is_wanted = True
        self._start_if_due()
        return False


_CODE = _MachineCode()
is_ready = _CODE.is_ready
compiling_afterwards = _CODE.compiling_afterwards

if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        compile_now()
    finally:
        _unmark(_COMPILING)
