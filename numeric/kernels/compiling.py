"""Generated source as a callable, compiled by numba where that is asked for."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from minimaxlp.base.errors import InputError, quoted, suggestion, warn

BACKENDS = ("numba", "numpy", "mpmath", "exact")


F = TypeVar("F", bound=Callable[..., Any])


def is_numba_installed() -> bool:
    try:
        return find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


def has_numba() -> bool:
    """Whether numba can be used. It is often installed but broken, as after an upgrade of numpy."""
    if not is_numba_installed():
        return False
    try:
        import numba  # noqa: F401
    except TimeoutError:
        raise
    except Exception as error:
        warn(f"numba is installed but cannot be imported ({error}), so numpy is used, which is slower; reinstall it")
        return False
    return True


@cache
def compiled(function: F) -> F:
    """A function of this package as machine code that releases the GIL, kept on disk where a folder allows it."""
    import numba

    from minimaxlp.numeric.kernels.caching import keep_on_disk

    dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    keep_on_disk(dispatcher, function)
    return cast(F, dispatcher)


def compiled_part(function: F) -> F:
    """A function that makes no array, for ``compiled`` ones to call.

    It gets no entry from Python and counts no references. With tuples of many arrays, the first would be most of the
    compilation, and the second a fifth of the run.
    """
    from numba.extending import register_jitable

    return cast(F, register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function))


def chosen_backend(backend: str | None) -> str:
    if backend is None:
        return "numba" if has_numba() else "numpy"
    if backend not in BACKENDS:
        raise InputError(f"there is no backend {quoted(str(backend))}{suggestion(str(backend), BACKENDS)}")
    if backend == "numba" and not has_numba():
        raise InputError("the numba backend needs numba; install minimaxlp with its extra 'fast'")
    return backend


def function(arguments: Iterable[str], body: list[str], namespace: dict[str, Any]) -> Callable[..., Any]:
    source = "\n    ".join([f"def block({', '.join(arguments)}):", *body])
    scope = dict(namespace)
    exec(compile(source, "<minimaxlp kernel>", "exec"), scope)
    return scope["block"]


def fused(block: Callable[..., Any], inputs: int, dimensions: int) -> Callable[..., Any]:
    """The loop as machine code that releases the GIL. There is no fast-math: NaN and rounding are IEEE's."""
    import numba

    output = numba.types.Array(numba.float64, dimensions, "C")
    signature = numba.int64(output, *[output.copy(readonly=True)] * inputs)
    return numba.njit(signature, nogil=True, error_model="numpy")(block)
