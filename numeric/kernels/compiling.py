"""Generated source as a callable, and functions as machine code, where numba can be used."""

import os
import sys
from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from minimaxlp.base.errors import InputError, quoted, suggestion, warn

BACKENDS = ("numba", "numpy", "mpmath", "exact")

F = TypeVar("F", bound=Callable[..., Any])


def is_numba_installed() -> bool:
    """Return whether numba is there, without the second that it takes to import."""
    try:
        return find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


def is_jit_disabled() -> bool:
    """Return whether numba has been told to compile nothing, by ``NUMBA_DISABLE_JIT`` or in its own settings.

    numba then hands every function back as plain Python, which is far slower than our numpy code. It is not imported
    here, so its own settings count only once something else has imported it.
    """
    if getattr(sys.modules.get("numba.core.config"), "DISABLE_JIT", False):
        return True
    try:
        return int(os.environ.get("NUMBA_DISABLE_JIT", "0")) != 0
    except ValueError:  # numba ignores such a value too.
        return False


def has_numba() -> bool:
    """Return whether numba can compile. Warn if it is installed but broken, as after an upgrade of numpy."""
    if not is_numba_installed() or is_jit_disabled():
        return False
    try:
        import numba  # noqa: F401
    except TimeoutError:
        raise
    except Exception as error:
        warn(f"numba is installed but cannot be imported ({error}), so numpy is used, which is slower; reinstall it")
        return False
    return not is_jit_disabled()


@cache
def compiled(function: F) -> F:
    """Return a function of this package as machine code that releases the GIL, kept on disk where that is possible."""
    import numba

    from minimaxlp.numeric.kernels.caching import keep_on_disk

    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    keep_on_disk(dispatcher, function)
    return cast(F, dispatcher)


def compiled_part(function: F) -> F:
    """Let ``compiled`` functions call this one, which must make no array. Called from Python, it stays plain Python.

    Its machine code gets no entry from Python and counts no references. With tuples of many arrays, the first would
    be most of the compilation, and the second a fifth of the run.
    """
    from numba.extending import register_jitable

    return cast(F, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))


def chosen_backend(backend: str | None) -> str:
    """Return the backend to use for the one that a user named. With no name, it is the fastest that works."""
    if backend is None:
        return "numba" if has_numba() else "numpy"
    if backend not in BACKENDS:
        raise InputError(f"there is no backend {quoted(str(backend))}{suggestion(str(backend), BACKENDS)}")
    if backend != "numba" or has_numba():
        return backend
    if is_numba_installed() and is_jit_disabled():
        warn("numba's compiler is switched off, so the numpy backend is used; unset NUMBA_DISABLE_JIT to use numba")
        return "numpy"
    raise InputError("the numba backend needs numba; install minimaxlp with its extra 'fast'")


def function(arguments: Iterable[str], body: list[str], namespace: dict[str, Any]) -> Callable[..., Any]:
    """Return the Python function with these arguments and lines. They must be generated, and never a user's text."""
    source = "\n    ".join([f"def block({', '.join(arguments)}):", *body])
    scope = dict(namespace)
    exec(compile(source, "<minimaxlp kernel>", "exec"), scope)
    return scope["block"]


def fused(block: Callable[..., int], inputs: int, dimensions: int) -> Callable[..., int]:
    """Return the loop ``block(out, *inputs)`` over contiguous doubles as machine code that releases the GIL.

    There is no fast-math, so NaN and rounding are IEEE's, which the error bounds rely on.
    """
    import numba

    output = numba.types.Array(numba.float64, dimensions, "C")
    signature = numba.int64(output, *[output.copy(readonly=True)] * inputs)
    return numba.njit(signature, nogil=True, error_model="numpy")(block)
