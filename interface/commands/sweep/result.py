"""The result of ``sweep``."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import IO, Any

import numpy as np

from minimaxlp.base.errors import InputError, require
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.commands.sweep import report
from minimaxlp.inputs.scenarios import Scenarios
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.outcomes import STATUSES, Outcomes
from minimaxlp.numeric.sweeps.quantiles import quantiles
from minimaxlp.outputs.records import FrozenDict, Record, context
from minimaxlp.outputs.result import Result, format_of
from minimaxlp.render.sheets import Sheets, Value
from minimaxlp.render.streams import write_csv, write_npy
from minimaxlp.render.style import Style

_LEVELS = ("0", "0.01", "0.05", "0.25", "0.5", "0.75", "0.95", "0.99", "1")
_STATUS_NAMES = np.array(STATUSES, dtype=object)


@dataclass(frozen=True)
class BasisShare(Record):
    """An optimal basis by its variables' names, with the number and the share of the samples that it solved."""

    basis: tuple[str, ...]
    count: int
    share: float


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """The answers for all scenarios, as arrays in their order.

    ``x`` and ``prices`` are None unless they were asked for, and ``bases`` unless the scenarios were sampled. The
    answers are held in ``parts``, a chunk each, and are joined into one array only when that is read.
    """

    _computed = ("count", "statuses", "quantiles", "objective", "status", "x", "prices")

    bases: tuple[BasisShare, ...] | None
    model: Model = context()
    parts: Iterable[Outcomes] = context()
    drawn: Scenarios | None = context(default=None)
    labels: Iterable[Mapping[str, list[str]]] = context(default=())
    saved_as: str | None = context(default=None)
    box: Box | None = context(default=None)
    line_index: Any = context(default=None)  # This is the index of the DataFrame that held the scenarios.

    def _joined(self, name: str) -> Any:
        """Return a field of all parts as one read-only array. A Dask array stays lazy, and None stays None."""
        first, *rest = (getattr(part, name) for part in self.parts)
        if first is None or is_dask(first):
            return first
        whole = np.concatenate([first, *rest]) if rest else first
        whole.flags.writeable = False
        return whole

    @cached_property
    def objective(self) -> Any:
        """The optimal value of each scenario, which is infinite where there is no optimum."""
        return self._joined("objective")

    @cached_property
    def status(self) -> Any:
        """The status of each scenario, as text."""
        codes = self._joined("codes")
        return codes.map_blocks(_STATUS_NAMES.take, dtype=object) if is_dask(codes) else _STATUS_NAMES[codes]

    @cached_property
    def x(self) -> Any:
        """An optimal solution in a row for each scenario, with NaN where there is none."""
        return self._joined("x")

    @cached_property
    def prices(self) -> Any:
        """The rows' prices in a row for each scenario, with NaN where there is no optimum."""
        return self._joined("prices")

    def chunks_of(self, name: str) -> Iterator[Any]:
        """Yield a field of ``Outcomes`` a chunk at a time, or nothing if it was not asked for."""
        for part in self.parts:
            if (values := getattr(part, name)) is not None:
                yield np.asarray(values)

    @cached_property
    def statuses(self) -> Mapping[str, int]:
        """The number of scenarios that have each status."""
        counts = sum(np.bincount(codes, minlength=len(STATUSES)) for codes in self.chunks_of("codes"))
        return FrozenDict(zip(STATUSES, np.asarray(counts).tolist()))

    @property
    def count(self) -> int:
        """The number of scenarios."""
        return sum(self.statuses.values())

    @cached_property
    def quantiles(self) -> Mapping[str, float]:
        """The quantiles of the objective by their level. Infinite values count too."""
        by_level = quantiles(partial(self.chunks_of, "objective"), map(Fraction, _LEVELS))
        return FrozenDict(zip(_LEVELS, by_level.values()))

    def lines(self) -> Iterator[dict[str, Any]]:
        """Yield the table of scenarios a chunk at a time, as its columns by their names.

        Sampled scenarios are not stored, but drawn again from their seed.
        """
        model = self.model
        labels = iter(self.labels)
        drawn = self.drawn.chunks() if self.drawn else None
        data = [f"b:{name}" for name in model.row_names] + [f"cost:{name}" for name in model.column_names]
        for part in self.parts:
            columns: dict[str, Any] = {
                "objective": np.asarray(part.objective),
                "status": _STATUS_NAMES[np.asarray(part.codes)],
            }
            if self.drawn and drawn:
                columns |= zip((data[target] for target in self.drawn.targets), next(drawn).values.T)
            for start, names, values in (("x:", model.column_names, part.x), ("price:", model.row_names, part.prices)):
                if values is not None:
                    columns |= zip((start + name for name in names), np.asarray(values).T)
            # A column of labels keeps its name, unless one of ours has it.
            own = {f"label:{name}" if name in columns else name: texts for name, texts in next(labels, {}).items()}
            yield own | columns

    _report = report.sweep
    _json_parts = report.json_parts

    def _sheets(self) -> Sheets:
        """Return no sheet, as the scenarios are too many for one in memory, and are written as they are read."""
        return {}

    def _write_csv(self, file: IO[bytes], table: str | None, style: Style) -> None:
        write_csv(file, self.lines(), self.count, self.warnings)

    def _workbook(self, style: Style) -> dict[str, Iterable[Sequence[Value]]]:
        """Return the lines of two sheets: a summary, and the scenarios, which are made as they are read."""
        quantiles = ((f"quantile {level}", value) for level, value in self.quantiles.items())
        summary: list[Sequence[Value]] = [
            ("item", "value"),
            ("scenarios", self.count),
            *self.statuses.items(),
            *quantiles,
            ("note", report.HINDSIGHT),
            *(("warning", message) for message in self.warnings),
        ]
        return {"summary": summary, "scenarios": report.scenario_lines(self)}

    def to_dict(self) -> dict[str, Any]:
        """Return the result's JSON as plain Python data."""
        return json.loads(self.to_json())

    def to_pandas(self, table: str | None = None, *, numeric: bool = False) -> Any:
        """Return a DataFrame with a line for each scenario. Its numbers are floats, whatever ``numeric`` says."""
        require("pandas", "pandas", "a DataFrame")
        import pandas

        if table not in (None, "scenarios"):
            raise InputError(f"there is no table {table!r}; choose from 'scenarios'")
        chunks = list(self.lines())
        columns = {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
        return pandas.DataFrame(columns, self.line_index)

    def write(self, path: FilePath) -> None:
        """Write a line for each scenario: as ``.npy`` or ``.xlsx`` if the file is so named, and else as CSV.

        A ``.npy`` file holds only floats, and so has no status.
        """
        if os.fspath(path).lower().endswith(".npy"):
            with replacing(path) as file:
                write_npy(file, self.lines(), self.count)
        else:
            self.save(path, "xlsx" if format_of(path) == "xlsx" else "csv")

    def plot(self, path: FilePath | None = None) -> Any:
        """Return a histogram of the optimal values, and save it if a ``path`` is given."""
        from minimaxlp.figures.histograms import histogram

        return histogram(self).finished(path)
