"""The result of ``sweep``."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO, Any

import numpy as np

from minimaxlp.base.errors import InputError, require
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.commands.sweep import report
from minimaxlp.commands.sweep.judged import JudgedPlan, joined, quantiles_of, weighted
from minimaxlp.inputs.scenarios import Scenarios, target_names
from minimaxlp.lp.model import Model
from minimaxlp.lp.uncertain import Box
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.outcomes import STATUSES, Outcomes
from minimaxlp.numeric.sweeps.quantiles import Weighted, mean
from minimaxlp.outputs.records import FrozenDict, Record, context
from minimaxlp.outputs.result import Result, format_of
from minimaxlp.render.sheets import Sheets, Value
from minimaxlp.render.streams import write_csv, write_npy
from minimaxlp.render.style import Style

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
    answers are held in ``parts``, a chunk each, and are joined into one array only when that is read. If the
    scenarios have probabilities, those weight the mean and the quantiles.
    """

    _computed = ("count", "statuses", "quantiles", "objective", "status", "x", "prices", "mean", "plans")

    bases: tuple[BasisShare, ...] | None
    model: Model = context()
    parts: Iterable[Outcomes] = context()
    drawn: Scenarios | None = context(default=None)
    labels: Iterable[Mapping[str, list[str]]] = context(default=())
    saved_as: str | None = context(default=None)
    box: Box | None = context(default=None)
    line_index: Any = context(default=None)  # This is the index of the DataFrame that held the scenarios.
    plan_names: tuple[str, ...] = context(default=())
    rigid_plans: tuple[str, ...] = context(default=())  # These plans hold every column at a number.

    def _joined(self, name: str) -> Any:
        return joined(getattr(part, name) for part in self.parts)

    @cached_property
    def _in_memory(self) -> Iterable[Outcomes]:
        first = next(iter(self.parts))
        if not is_dask(first.objective):
            return self.parts
        import dask

        return [Outcomes(*dask.compute(*first._replace(x=None, prices=None)))]

    def computed_parts(self) -> Iterable[Outcomes]:
        """Return the parts for a summary. Lazy ones are computed, once, and without their x and their prices."""
        return self._in_memory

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
        for part in self.parts if name in ("x", "prices") else self.computed_parts():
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
    def is_weighted(self) -> bool:
        """Whether the scenarios have probabilities."""
        return next(iter(self.parts)).probabilities is not None

    @cached_property
    def weight(self) -> float:
        """The sum of the probabilities, or without any the number of scenarios."""
        return math.fsum(map(np.sum, self.chunks_of("probabilities"))) if self.is_weighted else self.count

    def objectives(self) -> Iterator[Weighted]:
        """Yield the optimal values a chunk at a time, with the probabilities."""
        return weighted(self.computed_parts(), lambda part: part.objective)

    @cached_property
    def quantiles(self) -> Mapping[str, float]:
        """The quantiles of the objective by their level. Infinite values count too."""
        return quantiles_of(self.objectives)

    @cached_property
    def mean(self) -> float | None:
        """The mean objective over the scenarios that have an optimum, or None if none has."""
        return mean((np.where(np.isinf(values), np.nan, values), weights) for values, weights in self.objectives())

    def _judged(self, name: str, place: int | None) -> JudgedPlan:
        return JudgedPlan(name, place, self.model.sign, self.parts, self.computed_parts)

    @cached_property
    def plans(self) -> tuple[JudgedPlan, ...]:
        """How each plan fares, in the order in which they were given."""
        return tuple(self._judged(name, place) for place, name in enumerate(self.plan_names))

    def hindsight(self) -> JudgedPlan:
        """Return the optima with hindsight, with the figures of a plan but its shortfall."""
        return self._judged("hindsight", None)

    def lines(self) -> Iterator[dict[str, Any]]:
        """Yield the table of scenarios a chunk at a time, as its columns by their names.

        Sampled scenarios are not stored, but drawn again from their seed.
        """
        model = self.model
        labels = iter(self.labels)
        drawn = self.drawn.chunks() if self.drawn else None
        data = target_names(self.box.own if self.box else model, self.drawn.targets) if self.drawn else []
        for part in self.parts:
            if is_dask(part.objective):
                part = next(iter(self.computed_parts()))._replace(x=part.x, prices=part.prices)
            columns: dict[str, Any] = {
                "objective": np.asarray(part.objective),
                "status": _STATUS_NAMES[np.asarray(part.codes)],
            }
            if part.probabilities is not None:
                columns["probability"] = np.asarray(part.probabilities)
            for plan in self.plans:
                columns[f"objective:{plan.name}"] = np.asarray(plan.objective_in(part))
                columns[f"shortfall:{plan.name}"] = np.asarray(plan.shortfall_in(part))
            if drawn:
                columns |= zip(data, next(drawn).values.T)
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
        """Return the sheets: a summary, any judged plans, and the scenarios, whose lines are made as they are read."""
        quantiles = ((f"quantile {level}", value) for level, value in self.quantiles.items())
        summary: list[Sequence[Value]] = [
            ("item", "value"),
            ("scenarios", self.count),
            *self.statuses.items(),
            *quantiles,
            ("mean of the optima", self.mean),
            ("note", report.HINDSIGHT),
            *(("warning", message) for message in self.warnings),
        ]
        plans = {"plans": report.plan_lines(self)} if self.plans else {}
        return {"summary": summary, **plans, "scenarios": report.scenario_lines(self)}

    def to_dict(self) -> dict[str, Any]:
        """Return the result's JSON as plain Python data."""
        return json.loads(self.to_json())

    def to_pandas(self, table: str | None = None, *, numeric: bool = False) -> Any:
        """Return a DataFrame with a line for each scenario. Its numbers are floats, whatever ``numeric`` says.

        The table ``"plans"`` has a line for hindsight and for each judged plan.
        """
        require("pandas", "pandas", "a DataFrame")
        import pandas

        tables = ["scenarios", "plans"] if self.plans else ["scenarios"]
        if table not in (None, *tables):
            raise InputError(f"there is no table {table!r}; choose from {', '.join(map(repr, tables))}")
        if table == "plans":
            header, *lines = report.plan_lines(self)
            return pandas.DataFrame(lines, columns=header).set_index(header[0]).astype(float)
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
        """Return a histogram of the optimal values, or with plans their distributions. A ``path`` saves it too."""
        from minimaxlp.figures.histograms import distributions, histogram

        return (distributions(self) if self.plans else histogram(self)).finished(path)
