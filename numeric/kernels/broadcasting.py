"""Running a loop over contiguous doubles on whatever numpy accepts, in blocks and on threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.lp.formats.arrays import unmasked

THREADED_SIZE = 2**19  # Below this, starting a thread costs more than it saves.

if TYPE_CHECKING:
    import dask.array

Operand: TypeAlias = "NDArray[Any] | dask.array.Array | float"

_FLAGS: Any = ("external_loop", "buffered", "ranged", "delay_bufalloc", "zerosize_ok", "refs_ok")


def thread_count() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[int, int], object], size: int) -> None:
    """Call ``work(start, stop)`` on parts that together make ``range(size)``, on several threads if that pays."""
    count = min(thread_count(), size // (THREADED_SIZE // 2)) if size >= THREADED_SIZE else 1
    if count == 1:
        work(0, size)
        return
    borders = [size * part // count for part in range(count + 1)]
    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(work, start, stop) for start, stop in pairwise(borders[1:])]
        work(borders[0], borders[1])
        for other in others:
            other.result()


def is_dask(value: object) -> bool:
    """Return whether the value is a Dask array, without importing Dask."""
    return hasattr(value, "__dask_graph__") and hasattr(value, "chunks")


def real_operand(value: Any) -> Any:
    """Return a kernel's argument as an array, or raise ``InputError`` if it is not real.

    A Dask array stays lazy, and a Python number stays as it is, so that it does not widen float32.
    """
    if type(value) in (float, int) or is_dask(value):
        return value
    array = np.asarray(unmasked(value))
    if array.dtype.kind not in "fiubO":
        raise InputError(f"a kernel takes real numbers, not {array.dtype}")
    return array


def result_type(operands: Sequence[Operand]) -> type[np.floating[Any]]:
    """Return float32 if numpy would give that or a narrower float for these operands, and else float64."""
    common = np.result_type(*(getattr(operand, "dtype", operand) for operand in operands))
    return np.float32 if common.char in "ef" else np.float64


def _is_same_view(first: NDArray[Any], second: NDArray[Any]) -> bool:
    return first is second or first.__array_interface__ == second.__array_interface__


def _cast_if_constant(operand: Operand) -> Operand:
    """Return an operand that repeats one number as doubles, and any other array as it is.

    Before numpy 2.3, an iterator fills a contiguous buffer with garbage when it has to cast a constant.
    """
    if type(operand) is not np.ndarray:
        return float(operand)
    if operand.dtype == np.float64 or not operand.size:
        return operand
    if any(stride for stride, length in zip(operand.strides, operand.shape) if length > 1):
        return operand
    constant = operand[(slice(1),) * operand.ndim + (...,)].astype(np.float64)
    return constant if operand.size == 1 else np.broadcast_to(constant, operand.shape)


def apply(block: Callable[..., None], operands: Sequence[Operand], out: NDArray[Any] | None, block_size: int) -> Any:
    """Return the result of ``block(result, *inputs)`` over the broadcast operands, as a numpy function would.

    ``block`` gets contiguous doubles, in buffers of ``block_size`` where they must be copied, and its result never
    overlaps an input, even if ``out`` does. Without ``out``, a result with no axes is returned as a scalar.
    """
    in_place = False
    if out is not None:
        if not isinstance(out, np.ndarray) or out.dtype.kind != "f":
            raise InputError("out must be a numpy array of floats")
        operands = list(operands)
        for index, operand in enumerate(operands):
            if isinstance(operand, np.ndarray) and np.may_share_memory(operand, out):
                in_place = True
                # If it is shifted against ``out``, one block would overwrite the input of another.
                if not _is_same_view(operand, out):
                    operands[index] = operand.copy()
    roles: Any = [
        ("writeonly", "allocate", "contig", "aligned", "no_broadcast", "no_subtype"),
        *[("readonly", "contig", "aligned")] * len(operands),
    ]
    returns_scalar = out is None
    try:
        if out is None and result_type(operands) is np.float32:
            out = np.empty(np.broadcast(*operands).shape, np.float32)
        arrays = [out, *map(_cast_if_constant, operands)]
        whole = np.nditer(arrays, _FLAGS, roles, [np.float64] * len(roles), casting="unsafe", buffersize=block_size)
    except ValueError as error:
        raise InputError(f"the kernel's arguments do not fit together: {error}") from None

    def work(start: int, stop: int) -> None:
        """Run ``block`` on this range of the elements. Each thread needs its own copy of the iterator."""
        part: Any = whole if stop - start == whole.itersize else whole.copy()
        part.iterrange = start, stop
        for result, *inputs in part:
            target = np.empty_like(result) if in_place else result
            block(target, *inputs)
            if in_place:
                result[...] = target
        if part is not whole:
            part.close()

    with whole:
        result = whole.operands[0]
        if whole.itersize:
            in_threads(work, whole.itersize)
    return result[()] if returns_scalar and not result.ndim else result
