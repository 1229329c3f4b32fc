"""``sweep``: one model for many scenarios, in floating point."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import IO, Any, Unpack

import numpy as np

from minimaxlp.answers.sweep import at_once, streamed, sweeper_of
from minimaxlp.base.errors import InputError, option, require
from minimaxlp.base.errors import options as several
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.inputs import scenarios as inputs
from minimaxlp.inputs.amounts import whole_number
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.types import Amounts, Options, ScenarioSource, Source, Uncertainty
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import Published, command, format_of, publish
from minimaxlp.render.sheets import Sheets, Value
from minimaxlp.render.streams import write_csv, write_npy
from minimaxlp.render.style import Style
from minimaxlp.render.workbook import check_size
from minimaxlp.reports import sweep as reports
from minimaxlp.results import sweep as results


class Sweep(Published, results.Sweep):
    _report = reports.sweep
    _json_parts = reports.json_parts

    def _sheets(self) -> Sheets:
        """The scenarios are too many for a sheet in memory, and are written as they are read."""
        return {}

    def _write_csv(self, file: IO[bytes], table: str | None, style: Style) -> None:
        write_csv(file, self.lines(), self.count, self.warnings)

    def _workbook(self, style: Style) -> dict[str, Iterable[Sequence[Value]]]:
        quantiles = ((f"quantile {level}", value) for level, value in self.quantiles.items())
        summary: list[Sequence[Value]] = [
            ("item", "value"),
            ("scenarios", self.count),
            *self.statuses.items(),
            *quantiles,
            *(("warning", message) for message in self.warnings),
        ]
        return {"summary": summary, "scenarios": reports.scenario_lines(self)}

    def to_dict(self) -> dict[str, Any]:
        return json.loads(self.to_json())

    def to_pandas(self, table: str | None = None, *, numeric: bool = False) -> Any:
        """A line for each scenario. Its numbers are floats in any case."""
        require("pandas", "pandas", "a DataFrame")
        import pandas

        if table not in (None, "scenarios"):
            raise InputError(f"there is no table {table!r}; choose from 'scenarios'")
        chunks = list(self.lines())
        columns = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
        return pandas.DataFrame(columns, self.line_index)

    def write(self, path: FilePath) -> None:
        """A line for each scenario: as ``.npy`` (floats, without the status) or ``.xlsx`` if so named, else as CSV."""
        if os.fspath(path).lower().endswith(".npy"):
            with replacing(path) as file:
                write_npy(file, self.lines(), self.count)
        else:
            self.save(path, "xlsx" if format_of(path) == "xlsx" else "csv")

    def plot(self, path: FilePath | None = None) -> Any:
        """A histogram of the optimal values."""
        from minimaxlp.figures.histograms import histogram

        return histogram(self).finished(path)


@command
def sweep(
    model: Source,
    scenarios: ScenarioSource = None,
    *,
    x: bool = False,
    prices: bool = False,
    labels: bool = False,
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

    Parameters
    ----------
    model, maximize, minimize, relax, time_limit
        As in ``solve``.
    scenarios
        An array with a column for every row; a Dask array, for a lazy result; a mapping or a DataFrame whose names
        are rows, or ``cost:NAME`` for a column's cost; or a CSV, ``.xlsx`` or ``.npy`` file.
    x, prices
        Give these too.
    labels
        Carry the labels of a table or a DataFrame through to the output.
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
        ``objective`` and ``status`` as arrays, with counts and quantiles.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.sweep(shop, {"r1": [4, 10], "cost:x1": [3, 5]}).objective
    array([12., 38.])
    """
    if (scenarios is None) == (samples is None):
        raise InputError(f"give either scenarios or {option('samples')} with a box, and not both")
    if samples is None and any(given is not None for given in (radius, uncertainty, cost_radius, seed)):
        raise InputError(f"{several('radius', 'uncertainty', 'cost_radius', 'seed')} belong to {option('samples')}")
    if samples is not None and labels:
        raise InputError(f"samples have no labels; leave out {option('labels')}")
    files = Files(output=output, plot=plot)
    with opened(model, **options) as model:
        box = array = line_index = None
        if samples is not None:
            box = read_box(model, (Kind.RHS, Kind.COST), uncertainty, radius=radius, cost_radius=cost_radius)
            count = whole_number("the number of samples", samples)
            model, source = box.model, inputs.drawn(box, count, whole_number("the seed", seed or 0))
        elif isinstance(scenarios, str | os.PathLike):
            model, source = inputs.from_file(model, scenarios, labels)
        else:
            model = inputs.with_scenario_bounds(model, scenarios)
            data, texts, line_index = inputs.without_labels(model, scenarios, labels)
            targets, array = inputs.from_array(model, data)
            source = inputs.in_chunks(targets, array, texts)
        if output is not None and format_of(output) == "xlsx":
            source = inputs.counted(source)
            width = x * len(model.columns) + prices * len(model.rows) + (len(source.targets) if box else 0)
            check_size(1 + (source.total or 0), 2 + labels + width)
        sweeper = sweeper_of(model, x, prices, bases=box is not None)
        if array is not None and scheduler is None and not labels:
            result = at_once(sweeper, source.targets, array)
        else:
            result = streamed(sweeper, source, scheduler)
        return files.written(publish(replace(result, line_index=line_index, box=box), Sweep))
