"""Sweeps on Dask. Each chunk is solved by itself, so a lost worker's chunk gives the same result elsewhere."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from minimaxlp.base.errors import InputError, TimeLimitError, option
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.sweeps.outcomes import Outcomes, Targets
from minimaxlp.numeric.sweeps.sweeper import Sweeper

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.25  # Between two looks at the deadline.


def _packed(scenarios: Floats, sweeper: Sweeper, targets: Targets) -> Floats:
    objective, codes, x, prices, _ = sweeper(scenarios, targets)
    return np.column_stack([part for part in (objective, codes, x, prices) if part is not None])


def lazy_outcomes(sweeper: Sweeper, scenarios: Any, targets: Targets) -> Outcomes:
    """Dask arrays that share one pass over the scenarios when they are computed together."""
    height, width = len(sweeper.model.rows), len(sweeper.model.columns)
    split = 2 + width * sweeper.wants_x
    whole = scenarios.rechunk({1: -1})
    chunks = (whole.chunks[0], (split + height * sweeper.wants_prices,))
    packed = whole.map_blocks(_packed, sweeper=sweeper, targets=targets, chunks=chunks, meta=np.empty((0, 0)))
    x, prices = packed[:, 2:split] if sweeper.wants_x else None, packed[:, split:] if sweeper.wants_prices else None
    return Outcomes(packed[:, 0], packed[:, 1].astype(np.int8), x, prices, None)


def _awaited(future: Any) -> Outcomes:
    while True:
        checkpoint()
        try:
            return future.result(timeout=_POLL_SECONDS)
        except TimeLimitError:
            raise
        except TimeoutError:
            if future.client.status != "running":
                raise ConnectionError("the connection is closed") from None


def on_cluster(solve: Callable[[Floats], Outcomes], chunks: Iterable[Floats], address: str) -> Iterator[Outcomes]:
    """The outcomes in order, with only a few chunks under way at a time."""
    if find_spec("distributed") is None:
        raise InputError(f"{option('scheduler')} needs Dask; install minimaxlp with its extra 'dask'")
    from distributed import Client, KilledWorker
    from distributed.client import ClosedClientError

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r} ({error}); check the address") from None
    under_way: deque[Any] = deque()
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
