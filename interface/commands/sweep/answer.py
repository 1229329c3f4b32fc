"""The computation of ``sweep``: scenarios go to the numeric layer's ``Sweeper``, all at once or a chunk at a time."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from minimaxlp.base.errors import InputError
from minimaxlp.base.work import report
from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.commands.sweep.result import BasisShare, Sweep
from minimaxlp.inputs.scenarios import Scenarios
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.cluster import lazy_outcomes, on_cluster
from minimaxlp.numeric.sweeps.outcomes import Outcomes, Targets
from minimaxlp.numeric.sweeps.spool import Spool
from minimaxlp.numeric.sweeps.sweeper import Sweeper

MAX_BASES = 1000  # No more bases are counted, which bounds the memory.


def sweeper_of(model: Model, x: bool, prices: bool, bases: bool = False) -> Sweeper:
    """Solve the model exactly with its own data, and return a sweeper that starts from that outcome."""
    program = Program.of(model)
    outcome = solve_program(program)
    if isinstance(outcome, Vertex):
        warn_of_huge_limits(model, program, outcome.x)
    return Sweeper.of(model, outcome, x, prices, bases)


def at_once(sweeper: Sweeper, targets: Targets, array: Any) -> Sweep:
    """Return the sweep of one array of scenarios. If that is a Dask array, the result is lazy too."""
    outcomes = lazy_outcomes(sweeper, array, targets) if is_dask(array) else sweeper(array, targets)
    return Sweep(None, sweeper.model, [outcomes])


def _basis(model: Model, key: bytes) -> tuple[str, ...]:
    """Return the names of the basic variables in a key of ``Outcomes.bases``, the columns before the slacks."""
    variables = sorted(np.frombuffer(key, np.int32).tolist(), key=lambda j: j < len(model.rows))
    return tuple(variable_name(model, j) for j in variables)


def streamed(sweeper: Sweeper, scenarios: Scenarios, scheduler: str | None) -> Sweep:
    """Return the sweep of scenarios that come in chunks, solved here or on the Dask cluster at ``scheduler``.

    The answers and the labels go to temporary files, so memory does not grow with the number of scenarios.
    """
    solve = partial(sweeper, targets=scenarios.targets)
    parts = Spool[Outcomes]()
    labels = Spool[dict[str, list[str]]]()
    bases = Counter[bytes]()
    done = 0

    def chunks() -> Iterator[Floats]:
        for chunk in scenarios.chunks():
            labels.append(chunk.labels)
            yield chunk.values

    solved = map(solve, chunks()) if scheduler is None else on_cluster(solve, chunks(), scheduler)
    for outcomes in solved:
        # Only the first bases met are counted, and the common ones are among them.
        for key, count in (outcomes.bases or Counter()).most_common():
            if key in bases or len(bases) < MAX_BASES:
                bases[key] += count
        parts.append(outcomes._replace(bases=None))
        done += len(outcomes.codes)
        report("sweeping", done, scenarios.total)
    if not done:
        raise InputError("there is no scenario to solve; give at least one")
    if not sweeper.wants_bases:
        return Sweep(None, sweeper.model, parts, labels=labels)
    shares = tuple(BasisShare(_basis(sweeper.model, key), count, count / done) for key, count in bases.most_common())
    return Sweep(shares, sweeper.model, parts, scenarios)
