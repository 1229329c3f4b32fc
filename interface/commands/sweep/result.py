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
    basis: tuple[str, ...]
    count: int
    share: float


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """Arrays in scenario order. ``x`` and ``prices`` are None unless asked for, and ``bases`` unless sampled."""

    _computed = ("count", "statuses", "quantiles", "objective", "status", "x", "prices")

    bases: tuple[BasisShare, ...] | None
    model: Model = context()
    parts: Iterable[Outcomes] = context()
    drawn: Scenarios | None = context(default=None)
    labels: Iterable[Mapping[str, list[str]]] = context(default=())
    saved_as: str | None = context(default=None)
    box: Box | None = context(default=None)
    line_index: Any = context(default=None)  # That of the DataFrame which held the scenarios.

    def _joined(self, name: str) -> Any:
        first, *rest = (getattr(part, name) for part in self.parts)
        if first is None or is_dask(first):
            return first
        whole = np.concatenate([first, *rest]) if rest else first
        whole.flags.writeable = False
        return whole

    @cached_property
    def objective(self) -> Any:
        return self._joined("objective")

    @cached_property
    def status(self) -> Any:
        codes = self._joined("codes")
        return codes.map_blocks(_STATUS_NAMES.take, dtype=object) if is_dask(codes) else _STATUS_NAMES[codes]

    @cached_property
    def x(self) -> Any:
        return self._joined("x")

    @cached_property
    def prices(self) -> Any:
        return self._joined("prices")

    def chunks_of(self, name: str) -> Iterator[Any]:
        for part in self.parts:
            if (values := getattr(part, name)) is not None:
                yield np.asarray(values)

    @cached_property
    def statuses(self) -> Mapping[str, int]:
        """How many scenarios have each status."""
        counts = sum(np.bincount(codes, minlength=len(STATUSES)) for codes in self.chunks_of("codes"))
        return FrozenDict(zip(STATUSES, np.asarray(counts).tolist()))

    @property
    def count(self) -> int:
        return sum(self.statuses.values())

    @cached_property
    def quantiles(self) -> Mapping[str, float]:
        """Of the objective, infinite values included."""
        return FrozenDict(
            zip(_LEVELS, quantiles(partial(self.chunks_of, "objective"), map(Fraction, _LEVELS)).values())
        )

    def lines(self) -> Iterator[dict[str, Any]]:
        """The table of scenarios, by columns and a chunk at a time."""
        model, labels, drawn = self.model, iter(self.labels), self.drawn.chunks() if self.drawn else None
        data = [f"b:{name}" for name in model.row_names] + [f"cost:{name}" for name in model.column_names]
        for part in self.parts:
            columns: dict[str, Any] = {
                "objective": np.asarray(part.objective),
                "status": _STATUS_NAMES[np.asarray(part.codes)],
            }
            if self.drawn and drawn:
                columns |= zip((data[target] for target in self.drawn.targets), next(drawn).values.T)
            for start, names, values in (("x:", model.column_names, part.x), ("price:", model.row_names, part.prices)):
                columns |= () if values is None else zip((start + name for name in names), np.asarray(values).T)
            yield {
                f"label:{name}" if name in columns else name: texts for name, texts in next(labels, {}).items()
            } | columns

    _report = report.sweep
    _json_parts = report.json_parts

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
        return {"summary": summary, "scenarios": report.scenario_lines(self)}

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
