"""``sweep``: one model for many scenarios, in floating point."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, Unpack

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.errors import options as several
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.sweep.answer import at_once, own_optimum, streamed, sweeper_of, work_of
from minimaxlp.commands.sweep.result import Sweep
from minimaxlp.inputs import scenarios as inputs
from minimaxlp.inputs.amounts import whole_number
from minimaxlp.inputs.keywords import Options
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.plans import read_plans
from minimaxlp.inputs.stages import waiting_columns
from minimaxlp.inputs.types import Amounts, ScenarioSource, Settings, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_intervals
from minimaxlp.lp.foreign import Array, Number
from minimaxlp.lp.uncertain import Kind
from minimaxlp.numeric.sweeps.machine_code import compiling_afterwards
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.result import Result, format_of
from minimaxlp.render.workbook import check_size

# A plan is a file, "nominal", the result of a command, or the values of some columns.
PlanLike: TypeAlias = FilePath | Result | Mapping[str, Any] | Array
Plans: TypeAlias = PlanLike | Sequence[PlanLike] | None


@command
def sweep(
    model: Source,
    scenarios: ScenarioSource = None,
    *,
    x: bool = False,
    prices: bool = False,
    labels: bool = False,
    plan: Plans = None,
    decided: Settings = None,
    samples: Number | None = None,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    seed: Number | None = None,
    scheduler: str | None = None,
    output: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """The optimal value ``z(b, c)`` of each scenario, in floating point and to 1e-9, whatever the other scenarios.

    Each scenario is solved with hindsight, as if its data had been known beforehand. So in general no single plan
    attains these values. To see how a plan would have done beside them, give it as ``plan``.

    Parameters
    ----------
    model
        As in ``solve``.
    scenarios
        An array with a column for every row; a Dask array, for a lazy result; a mapping or a DataFrame whose names
        are rows, parameters, ``cost:NAME`` for a column's cost, or ``probability``; or a CSV, ``.xlsx`` or ``.npy``
        file. A parameter moves all its places at once, wherever it stands.
    x, prices
        Give these too.
    labels
        Carry the labels of a table or a DataFrame through to the output.
    plan
        A plan to judge, or a list of them: a table with the headings ``column`` and ``value``, a mapping by column, a
        result of ``solve``, ``plan`` or ``regret`` or its saved JSON, or ``"nominal"`` for the model's own optimum.
        The columns that it names are held, and the others are chosen anew. A plan with rules follows its rules.
    decided
        The columns that wait, written as in ``plan``. They are chosen anew, though a plan without rules names them.
    samples, radius, uncertainty, cost_radius, seed
        In place of ``scenarios``: draw so many uniformly from a box, which is written as in ``plan``.
    scheduler
        The address of a Dask cluster to run on.
    output
        A CSV, ``.xlsx`` or ``.npy`` file with a line for each scenario.
    plot
        A PNG, SVG or PDF file for the histogram.

    Returns
    -------
    Sweep
        ``objective`` and ``status`` as arrays, with counts and quantiles, and the judged ``plans``.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.sweep(shop, {"r1": [4, 10], "cost:x1": [3, 5]}).objective
    array([12., 38.])
    >>> mm.sweep(shop, {"r1": [4, 10]}, plan={"x1": 6}).plans[0].shortfall
    array([2., 0.])
    """
    if (scenarios is None) == (samples is None):
        raise InputError(f"give either scenarios or {option('samples')} with a box, and not both")
    if samples is None and any(given is not None for given in (radius, uncertainty, cost_radius, seed)):
        raise InputError(f"{several('radius', 'uncertainty', 'cost_radius', 'seed')} belong to {option('samples')}")
    if samples is not None and labels:
        raise InputError(f"samples have no labels; leave out {option('labels')}")
    files = Files(output=output, plot=plot)
    with compiling_afterwards(), opened(model, **options) as model:
        box = array = line_index = None
        if samples is not None:
            box = read_intervals(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
            count = whole_number("the number of samples", samples)
            model, source = box.own, inputs.drawn(box, count, whole_number("the seed", seed or 0))
        elif isinstance(scenarios, str | os.PathLike):
            model, source = inputs.from_file(model, scenarios, labels)
        else:
            model = inputs.with_scenario_bounds(model, scenarios)
            data, texts, line_index = inputs.without_labels(model, scenarios, labels)
            targets, array = inputs.from_array(model, data)
            source = inputs.in_chunks(targets, array, texts)
        plans = [] if plan is None else read_plans(model, plan, partial(own_optimum, model))
        waiting = set() if decided is None else waiting_columns(model, decided)
        if output is not None and format_of(output) == "xlsx":
            source = inputs.counted(source)
            # A line has the objective, the status, any label, and these further columns.
            width = x * len(model.columns) + prices * len(model.rows) + (len(source.targets) if box else 0)
            width += 2 * len(plans) + (inputs.PROBABILITY in source.targets)
            check_size(1 + (source.total or 0), 2 + labels + width)
        start = partial(sweeper_of, x=x, prices=prices, bases=box is not None)
        work = work_of(model, box.model if box else model, source.targets, start, plans, waiting)
        if array is not None and scheduler is None and not labels:
            result = at_once(work, array)
        else:
            result = streamed(work, source, scheduler)
        return files.written(replace(result, line_index=line_index, box=box))
