"""Sweeps on Dask. Each chunk is solved by itself, so a lost worker's chunk gives the same result elsewhere."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from minimaxlp.base.errors import InputError, TimeLimitError, option
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.sweeps.outcomes import Outcomes
from minimaxlp.numeric.sweeps.study import Origin, Study

if TYPE_CHECKING:
    import dask.array
    from distributed import Future

C = TypeVar("C")

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.25  # The deadline is looked at this often.


def _packed(scenarios: Floats, study: Study, block_info: Mapping[Any, Any]) -> Floats:
    """Return a chunk's outcomes side by side in one array, as Dask needs."""
    first = block_info[0]["array-location"][0][0]  # This is NaN if the chunks' lengths are not known.
    outcomes = study(scenarios, Origin(first=None if math.isnan(first) else int(first)))
    return np.column_stack([getattr(outcomes, field) for field in study.widths])


def lazy_outcomes(study: Study, scenarios: "dask.array.Array") -> Outcomes:
    """Return the outcomes as Dask arrays, which share one pass over the scenarios if they are computed together."""
    places: dict[str, int | slice] = {}
    end = 0
    for field, width in study.widths.items():
        places[field] = end if width is None else slice(end, end + width)
        end += 1 if width is None else width
    whole = scenarios.rechunk({1: -1})  # A chunk must hold whole scenarios.
    packed = whole.map_blocks(_packed, study=study, chunks=(whole.chunks[0], (end,)), meta=np.empty((0, 0)))
    fields: dict[str, Any] = dict.fromkeys(Outcomes._fields) | {field: packed[:, at] for field, at in places.items()}
    return Outcomes(**fields)._replace(codes=fields["codes"].astype(np.int8))


def _awaited(future: "Future") -> Outcomes:
    """Return a chunk's outcomes once they are there. The deadline, Ctrl-C or a lost connection ends the wait."""
    while True:
        checkpoint()
        try:
            return future.result(timeout=_POLL_SECONDS)
        except TimeLimitError:  # It is a TimeoutError too, but comes from the work and not from the wait.
            raise
        except TimeoutError:
            if future.client.status != "running":
                raise ConnectionError("the connection is closed") from None


def on_cluster(solve: Callable[[C], Outcomes], chunks: Iterable[C], address: str) -> Iterator[Outcomes]:
    """Yield the outcomes of the chunks in their order, as solved by the Dask scheduler at ``address``.

    Only about two chunks for each worker's thread are under way at a time, so memory does not grow with their number. A
    scheduler that does not answer or is lost, and workers that keep dying, raise ``InputError``.
    """
    if find_spec("distributed") is None:
        raise InputError(f"{option('scheduler')} needs Dask; install minimaxlp with its extra 'dask'")
    from distributed import Client, KilledWorker
    from distributed.client import ClosedClientError

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r} ({error}); check the address") from None
    under_way: deque[Future] = deque()
    try:
        most = 2 * max(sum(client.nthreads().values()), 1)
        for chunk in chunks:
            under_way.append(client.submit(solve, chunk, pure=False))
            if len(under_way) > most:
                yield _awaited(under_way.popleft())
        while under_way:
            yield _awaited(under_way.popleft())
    except (CancelledError, ClosedClientError, OSError) as error:
        if isinstance(error, TimeLimitError):
            raise
        raise InputError(f"the Dask scheduler at {address!r} was lost during the sweep; start it again") from error
    except KilledWorker as error:
        raise InputError(f"the workers at {address!r} keep dying on one chunk; give them more memory") from error
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)
