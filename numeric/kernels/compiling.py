"""Generated source as a callable, compiled by numba where that is asked for."""

from collections.abc import Callable, Iterable
from importlib.util import find_spec
from typing import Any

from minimaxlp.lp.errors import InputError, quoted, suggestion

BACKENDS = ("numba", "numpy", "mpmath", "exact")


def has_numba() -> bool:
    try:
        return find_spec("numba") is not None
    except (ImportError, ValueError):
        return False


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
