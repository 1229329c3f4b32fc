"""The computation of ``sweep``: scenarios go to the numeric layer's ``Study``, all at once or a chunk at a time."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from minimaxlp.base.errors import InputError, option, warn
from minimaxlp.base.work import report
from minimaxlp.commands.common.naming import variable_name
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.commands.sweep.result import BasisShare, Sweep
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.inputs.plans import GivenPlan, held_values
from minimaxlp.inputs.scenario_model import scenario_model
from minimaxlp.inputs.scenario_table import Chunk
from minimaxlp.inputs.scenarios import PROBABILITY, Scenarios
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.model import Model
from minimaxlp.lp.parameters import AuxiliaryName
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.cluster import lazy_outcomes, on_cluster
from minimaxlp.numeric.sweeps.judging import PlanJudge
from minimaxlp.numeric.sweeps.outcomes import Outcomes, Targets
from minimaxlp.numeric.sweeps.parametric import ParametricSweeper
from minimaxlp.numeric.sweeps.spool import Spool
from minimaxlp.numeric.sweeps.study import Origin, Study
from minimaxlp.numeric.sweeps.sweeper import Sweeper

MAX_BASES = 1000  # No more bases are counted, which bounds the memory.
_ROUNDED_PROBABILITIES = 1e-3  # Probabilities that were typed with few digits miss the sum 1 by up to this.


def sweeper_of(model: Model, x: bool, prices: bool, bases: bool = False) -> Sweeper:
    """Solve the model exactly with its own data, and return a sweeper that starts from that outcome."""
    program = Program.of(model)
    outcome = solve_program(program)
    if isinstance(outcome, Vertex):
        warn_of_huge_limits(model, program, outcome.x)
    return Sweeper.of(model, outcome, x, prices, bases)


def own_optimum(model: Model) -> dict[int, Fraction]:
    """Return the x that ``solve`` gives, by the index of the column."""
    outcome = solve_program(Program.of(model))
    if not isinstance(outcome, Vertex):
        status = "infeasible" if isinstance(outcome, Farkas) else "unbounded"
        raise InputError(
            f"the model is {status} with its own data, so it has no such plan; give {option('plan', 'FILE')}"
        )
    return dict(enumerate(map(fraction, outcome.x[len(model.rows) :])))


class Work(NamedTuple):
    """The ``study`` of the scenarios, the ``sweeper`` within it, and the ``result`` as it is before any is solved."""

    study: Study
    sweeper: Sweeper
    result: Sweep


def work_of(
    model: Model,
    centred: Model,
    targets: Targets,
    start: Callable[[Model], Sweeper],
    plans: Sequence[GivenPlan],
    waiting: Collection[int],
) -> Work:
    """Prepare all that is the same for every scenario.

    ``centred`` is the user's ``model``, or that at the centre of a box. ``start`` makes the sweeper of a model of
    numbers. The ``waiting`` columns are those that the ``plans`` leave open.
    """
    is_probability = targets == PROBABILITY
    targets = targets[~is_probability]
    has_parameters = bool((targets >= len(model.rows) + len(model.columns)).any())
    if has_parameters or plans:
        moving = scenario_model(model, targets, None if centred is model else centred)
    solve: Callable[[Floats], Outcomes]
    if has_parameters:
        solve = parametric = ParametricSweeper(moving.general, moving.own, start, moving.conditions)
        sweeper = parametric.sweeper
    else:
        sweeper = start(centred)
        solve = partial(sweeper, targets=targets)
    if waiting and plans and all(plan.rules or plan.values.keys().isdisjoint(waiting) for plan in plans):
        warn_unused(["decided"], "each plan follows its own rules, or holds none of those columns", "leave it out")
    held = {plan.name: held_values(model, moving, plan, waiting) for plan in plans}
    study = Study(
        solve,
        x=len(model.columns) if sweeper.wants_x else None,
        prices=len(model.rows) if sweeper.wants_prices else None,
        probability=int(is_probability.argmax()) if is_probability.any() else None,
        judges=[PlanJudge(moving.general, moving.own, values) for values in held.values()],
    )
    rigid = [plan.name for plan in plans if not plan.rules and len(held[plan.name]) == len(model.columns)]
    return Work(study, sweeper, Sweep(None, centred, [], plan_names=tuple(held), rigid_plans=tuple(rigid)))


def _with_checked_probabilities(result: Sweep) -> Sweep:
    """Return the result, after a warning if its probabilities do not add up to 1."""
    if result.is_weighted and result.count:
        if not result.weight:
            raise InputError("every scenario has the probability 0; give some a positive one")
        if abs(result.weight - 1) > _ROUNDED_PROBABILITIES:
            warn(f"the probabilities add up to {result.weight:g} and not to 1, so each counts as its share of that sum")
    return result


def at_once(work: Work, array: Any) -> Sweep:
    """Return the sweep of one array of scenarios. If that is a Dask array, the result is lazy too."""
    if is_dask(array):
        return replace(work.result, parts=[lazy_outcomes(work.study, array)])
    return _with_checked_probabilities(replace(work.result, parts=[work.study(array, Origin())]))


def _basis(model: Model, key: bytes) -> tuple[str, ...]:
    """Return the names of the basic variables in a key of ``Outcomes.bases``, the columns before the slacks."""
    height = len(model.rows)
    variables = sorted(np.frombuffer(key, np.int32).tolist(), key=lambda j: j < height)
    is_own = [j < height or not isinstance(model.column_names[j - height], AuxiliaryName) for j in variables]
    return tuple(variable_name(model, j) for j, is_named in zip(variables, is_own) if is_named)


def _solved(study: Study, chunk: Chunk) -> Outcomes:
    return study(chunk.values, chunk.origin)


def streamed(work: Work, scenarios: Scenarios, scheduler: str | None) -> Sweep:
    """Return the sweep of scenarios that come in chunks, solved here or on the Dask cluster at ``scheduler``.

    The answers and the labels go to temporary files, so memory does not grow with the number of scenarios.
    """
    solve = partial(_solved, work.study)
    parts = Spool[Outcomes]()
    labels = Spool[dict[str, list[str]]]()
    bases = Counter[bytes]()
    done = 0

    def chunks() -> Iterator[Chunk]:
        for chunk in scenarios.chunks():
            labels.append(chunk.labels)
            yield chunk._replace(labels={})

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
    if not work.sweeper.wants_bases:
        return _with_checked_probabilities(replace(work.result, parts=parts, labels=labels))
    model = work.sweeper.model
    shares = tuple(BasisShare(_basis(model, key), count, count / done) for key, count in bases.most_common())
    return replace(work.result, bases=shares, parts=parts, drawn=scenarios)
