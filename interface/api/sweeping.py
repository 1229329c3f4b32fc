"""``sweep``: one model for many right-hand sides, in floating point."""

import json
import math
import os
import pickle
import tempfile
import weakref
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Unpack

import numpy as np

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Record, Result
from minimaxlp.api.solving import variable_name
from minimaxlp.inputs import scenarios as inputs
from minimaxlp.inputs.amounts import Amounts, whole_number
from minimaxlp.inputs.uncertainty import read_box
from minimaxlp.lp.errors import InputError
from minimaxlp.lp.files import FilePath, replacing
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.work import report
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.cluster import lazy_outcomes, on_cluster
from minimaxlp.numeric.sweeps.outcomes import STATUSES, Outcomes
from minimaxlp.numeric.sweeps.quantiles import quantiles
from minimaxlp.numeric.sweeps.sweeper import Sweeper
from minimaxlp.render.document import Document
from minimaxlp.render.streams import write_csv, write_npy
from minimaxlp.reports import sweeps

MAX_BASES = 1000

_LEVELS = ("0", "0.01", "0.05", "0.25", "0.5", "0.75", "0.95", "0.99", "1")
_STATUS_NAMES = np.array(STATUSES, dtype=object)


class _Spool:
    """Outcomes in a temporary file, so that memory does not grow with their number."""

    def __init__(self) -> None:
        self._file, self._starts = tempfile.SpooledTemporaryFile(2**22), [0]  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, outcomes: Outcomes) -> None:
        self._file.seek(self._starts[-1])
        pickle.dump(outcomes, self._file, pickle.HIGHEST_PROTOCOL)
        self._starts.append(self._file.tell())

    def __iter__(self) -> Iterator[Outcomes]:
        for start in self._starts[:-1]:
            self._file.seek(start)
            yield pickle.load(self._file)


@dataclass(frozen=True)
class BasisShare(Record):
    basis: tuple[str, ...]
    count: int
    share: float


def _json_number(value: float) -> Any:
    return value if math.isfinite(value) else str(value)


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """Arrays in scenario order. ``x`` and ``prices`` are None unless asked for, and ``bases`` unless sampled."""

    _computed = ("count", "statuses", "quantiles", "objective", "status", "x", "prices")

    bases: tuple[BasisShare, ...] | None
    _model: Model = field(repr=False)
    _parts: Iterable[Outcomes] = field(repr=False)
    _drawn: inputs.Scenarios | None = field(default=None, repr=False)
    _saved_as: str | None = field(default=None, repr=False)

    def _joined(self, name: str) -> Any:
        first, *rest = (getattr(part, name) for part in self._parts)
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

    def _chunks(self, name: str) -> Iterator[Any]:
        for part in self._parts:
            if (values := getattr(part, name)) is not None:
                yield np.asarray(values)

    @cached_property
    def statuses(self) -> Mapping[str, int]:
        """How many scenarios have each status."""
        counts = sum(np.bincount(codes, minlength=len(STATUSES)) for codes in self._chunks("codes"))
        return FrozenDict(zip(STATUSES, np.asarray(counts).tolist()))

    @property
    def count(self) -> int:
        return sum(self.statuses.values())

    @cached_property
    def quantiles(self) -> Mapping[str, float]:
        """Of the objective, infinite values included."""
        return FrozenDict(zip(_LEVELS, quantiles(partial(self._chunks, "objective"), map(Fraction, _LEVELS)).values()))

    def _json_parts(self) -> Iterator[str]:
        summary = {
            "count": self.count,
            "statuses": self.statuses,
            "bases": self.bases and [dict(b) for b in self.bases],
        }
        yield json.dumps(summary | {"quantiles": {k: _json_number(v) for k, v in self.quantiles.items()}})[:-1]
        lists: dict[str, tuple[str, Callable[[Any], Any]]] = {
            "objective": ("objective", _json_number),
            "status": ("codes", STATUSES.__getitem__),
            "x": ("x", lambda values: dict(zip(self._model.column_names, map(_json_number, values)))),
            "prices": ("prices", lambda values: dict(zip(self._model.row_names, map(_json_number, values)))),
        }
        for key, (name, convert) in () if self._saved_as else lists.items():
            if getattr(next(iter(self._parts)), name) is not None:
                texts = (
                    json.dumps(list(map(convert, chunk.tolist())))[1:-1] for chunk in self._chunks(name) if len(chunk)
                )
                yield f',\n "{key}": ['
                yield from (", " * bool(index) + text for index, text in enumerate(texts))
                yield "]"
        yield "}\n"

    def to_dict(self) -> dict[str, Any]:
        return json.loads(self.to_json())

    def _columns(self) -> Iterator[dict[str, Any]]:
        """A table a chunk at a time."""
        model, drawn = self._model, self._drawn.chunks() if self._drawn else iter(())
        for part in self._parts:
            columns = {"objective": np.asarray(part.objective), "status": _STATUS_NAMES[np.asarray(part.codes)]}
            rows = [model.row_names[row] for row in self._drawn.rows] if self._drawn else []
            for label, names, values in (
                ("b:", rows, next(drawn, None)),
                ("x:", model.column_names, part.x),
                ("price:", model.row_names, part.prices),
            ):
                columns |= {} if values is None else dict(zip((label + name for name in names), np.asarray(values).T))
            yield columns

    def _tables(self) -> dict[str, Any]:
        chunks = list(self._columns())
        return {"scenarios": {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}}

    def write(self, path: FilePath) -> None:
        """A line for each scenario: as ``.npy`` (floats, without the status) if the name ends so, else as CSV."""
        with replacing(path) as file:
            if os.fspath(path).lower().endswith(".npy"):
                write_npy(file, self._columns(), self.count)
            else:
                write_csv(file, self._columns(), self.count)

    def _document(self) -> Document:
        return sweeps.sweep(self)


def _streamed(model: Model, sweeper: Sweeper, scenarios: inputs.Scenarios, scheduler: str | None) -> Sweep:
    solve, spool, done = partial(sweeper, targets=scenarios.rows), _Spool(), 0
    bases: Counter[bytes] = Counter()
    chunks = scenarios.chunks()
    for outcomes in map(solve, chunks) if scheduler is None else on_cluster(solve, chunks, scheduler):
        # Memory is bounded by counting only the first bases met, among which are the common ones.
        for key, count in outcomes.bases.most_common() if outcomes.bases else ():
            if key in bases or len(bases) < MAX_BASES:
                bases[key] += count
        spool.append(outcomes._replace(bases=None))
        report("sweeping", done := done + len(outcomes.codes), scenarios.total)
    if not done:
        raise InputError("there is no scenario to solve; give at least one")
    height = len(model.rows)
    shares = tuple(
        BasisShare(
            tuple(
                variable_name(model, j) for j in sorted(np.frombuffer(key, np.int32).tolist(), key=lambda j: j < height)
            ),
            count,
            count / done,
        )
        for key, count in bases.most_common()
    )
    return Sweep(shares if sweeper.wants_bases else None, model, spool, scenarios if sweeper.wants_bases else None)


def sweep(
    model: Source,
    scenarios: Any = None,
    *,
    x: bool = False,
    prices: bool = False,
    samples: Any = None,
    radius: Amounts = None,
    uncertainty: Any = None,
    seed: Any = None,
    scheduler: str | None = None,
    output: FilePath | None = None,
    **options: Unpack[Options],
) -> Sweep:
    """The optimal value of each scenario, and on request x and the prices.

    ``scenarios`` is an array with a column for every row, a Dask array (the result is then lazy), a mapping or
    DataFrame by the names of rows, or a CSV or ``.npy`` file. Or ``samples`` are drawn from a box.
    """
    if (scenarios is None) == (samples is None):
        raise InputError("give either scenarios or --samples with a box, and not both")
    if samples is None and any(given is not None for given in (radius, uncertainty, seed)):
        raise InputError("--radius, --uncertainty and --seed belong to --samples")
    with opened(model, **options) as model:
        if samples is not None:
            box = read_box(model, radius, uncertainty)
            drawn = inputs.drawn(
                box, whole_number("the number of samples", samples), whole_number("the seed", seed or 0)
            )
            result = _streamed(
                model,
                Sweeper.of(box.model, solve_program(Program.of(box.model)), x, prices, bases=True),
                drawn,
                scheduler,
            )
        elif isinstance(scenarios, str | os.PathLike):
            result = _streamed(
                model,
                Sweeper.of(model, solve_program(Program.of(model)), x, prices),
                inputs.from_file(model, scenarios),
                scheduler,
            )
        else:
            sweeper, (rows, array) = (
                Sweeper.of(model, solve_program(Program.of(model)), x, prices),
                inputs.from_array(model, scenarios),
            )
            if scheduler is not None:
                result = _streamed(model, sweeper, inputs.in_chunks(rows, array), scheduler)
            else:
                result = Sweep(
                    None, model, [lazy_outcomes(sweeper, array, rows) if is_dask(array) else sweeper(array, rows)]
                )
        if output is not None:
            result.write(output)
    return result
