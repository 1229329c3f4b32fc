"""Running a loop over contiguous doubles on whatever numpy accepts, in blocks and on threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minimaxlp.base.errors import InputError
from minimaxlp.lp.formats.arrays import unmasked

THREADED_SIZE = 2**19  # Below this, starting a thread costs more than it saves.

_FLAGS: Any = ("external_loop", "buffered", "ranged", "delay_bufalloc", "zerosize_ok", "refs_ok")


def thread_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[int, int], object], size: int) -> None:
    """Call ``work(start, stop)`` on parts of ``range(size)``."""
    count = min(thread_count(), size // (THREADED_SIZE // 2)) if size >= THREADED_SIZE else 1
    if count == 1:
        work(0, size)
        return
    cuts = [size * part // count for part in range(count + 1)]
    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(work, start, stop) for start, stop in pairwise(cuts[1:])]
        work(cuts[0], cuts[1])
        for other in others:
            other.result()


def is_dask(value: object) -> bool:
    return hasattr(value, "__dask_graph__") and hasattr(value, "chunks")


def real_operand(value: Any) -> Any:
    """A Python number as it is, so that it does not widen float32; anything else as an array."""
    if type(value) in (float, int) or is_dask(value):
        return value
    array = np.asarray(unmasked(value))
    if array.dtype.kind not in "fiubO":
        raise InputError(f"a kernel takes real numbers, not {array.dtype}")
    return array


def result_type(operands: Sequence[Any]) -> type[np.floating[Any]]:
    common = np.result_type(*(getattr(operand, "dtype", operand) for operand in operands))
    return np.float32 if common.char in "ef" else np.float64


def _is_same_view(first: NDArray[Any], second: NDArray[Any]) -> bool:
    return first is second or first.__array_interface__ == second.__array_interface__


def _cast_if_constant(operand: Any) -> Any:
    """Before numpy 2.3, an iterator fills a contiguous buffer with garbage when it has to cast a constant."""
    if type(operand) is not np.ndarray:
        return float(operand)
    if operand.dtype == np.float64 or not operand.size:
        return operand
    if any(stride for stride, length in zip(operand.strides, operand.shape) if length > 1):
        return operand
    constant = operand[(slice(1),) * operand.ndim + (...,)].astype(np.float64)
    return constant if operand.size == 1 else np.broadcast_to(constant, operand.shape)


def apply(block: Callable[..., None], operands: Sequence[Any], out: NDArray[Any] | None, block_size: int) -> Any:
    """``block(result, *inputs)`` over the broadcast operands. The result never overlaps an input."""
    in_place = False
    if out is not None:
        if not isinstance(out, np.ndarray) or out.dtype.kind != "f":
            raise InputError("out must be a numpy array of floats")
        shared = [isinstance(operand, np.ndarray) and np.may_share_memory(operand, out) for operand in operands]
        if in_place := any(shared):
            operands = [
                a.copy() if overlaps and not _is_same_view(a, out) else a for a, overlaps in zip(operands, shared)
            ]
    roles: Any = [
        ("writeonly", "allocate", "contig", "aligned", "no_broadcast", "no_subtype"),
        *[("readonly", "contig", "aligned")] * len(operands),
    ]
    try:
        if out is None and result_type(operands) is np.float32:
            out, returns_scalar = np.empty(np.broadcast(*operands).shape, np.float32), True
        else:
            returns_scalar = out is None
        arrays = [out, *map(_cast_if_constant, operands)]
        whole = np.nditer(arrays, _FLAGS, roles, [np.float64] * len(roles), casting="unsafe", buffersize=block_size)
    except ValueError as error:
        raise InputError(f"the kernel's arguments do not fit together: {error}") from None

    def work(start: int, stop: int) -> None:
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
