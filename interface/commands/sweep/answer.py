"""One model for many scenarios, in floating point."""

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

MAX_BASES = 1000


def sweeper_of(model: Model, x: bool, prices: bool, bases: bool = False) -> Sweeper:
    program = Program.of(model)
    if isinstance(outcome := solve_program(program), Vertex):
        warn_of_huge_limits(model, program, outcome.x)
    return Sweeper.of(model, outcome, x, prices, bases)


def at_once(sweeper: Sweeper, targets: Targets, array: Any) -> Sweep:
    """Lazily, if it is a Dask array."""
    return Sweep(
        None, sweeper.model, [lazy_outcomes(sweeper, array, targets) if is_dask(array) else sweeper(array, targets)]
    )


def _basis(model: Model, key: bytes) -> tuple[str, ...]:
    variables = sorted(np.frombuffer(key, np.int32).tolist(), key=lambda j: j < len(model.rows))
    return tuple(variable_name(model, j) for j in variables)


def streamed(sweeper: Sweeper, scenarios: Scenarios, scheduler: str | None) -> Sweep:
    solve, parts, labels = partial(sweeper, targets=scenarios.targets), Spool[Outcomes](), Spool[dict[str, list[str]]]()
    bases, done = Counter[bytes](), 0

    def chunks() -> Iterator[Floats]:
        for chunk in scenarios.chunks():
            labels.append(chunk.labels)
            yield chunk.values

    for outcomes in map(solve, chunks()) if scheduler is None else on_cluster(solve, chunks(), scheduler):
        # Memory is bounded by counting only the first bases met, among which are the common ones.
        for key, count in outcomes.bases.most_common() if outcomes.bases else ():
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
