"""``solve``, and the optimal vertex from which every analysis starts."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from flint import fmpq

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Result
from minimaxlp.lp.algebra.vectors import ZERO, Vector, combination, fraction
from minimaxlp.lp.errors import NoOptimumError, quoted
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import crossed_variable, solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.work import without_collection
from minimaxlp.render.document import Document
from minimaxlp.reports import solutions

Values = Mapping[str, Fraction]


def named(names: Iterable[str], values: Iterable[fmpq], sign: int = 1) -> FrozenDict[str, Fraction]:
    return FrozenDict(zip(names, map(fraction, values if sign == 1 else (-value for value in values))))


def dense(vector: Vector, start: int, count: int) -> list[fmpq]:
    return [vector.get(index, ZERO) for index in range(start, start + count)]


def variable_name(model: Model, variable: int) -> str:
    height = len(model.rows)
    return f"slack({model.row_names[variable]})" if variable < height else model.column_names[variable - height]


def basis_names(model: Model, vertex: Vertex) -> tuple[str, ...]:
    """Columns first, then the slacks."""
    basic = sorted(vertex.basic)
    slacks = bisect_left(basic, len(model.rows))
    return tuple(variable_name(model, j) for j in basic[slacks:] + basic[:slacks])


@dataclass(frozen=True)
class Certified(Result):
    _model: Model = field(repr=False, compare=False, kw_only=True)

    def _evidence(self) -> dict[str, Any]:
        raise NotImplementedError

    @property
    def certificate(self) -> dict[str, Any]:
        """The evidence for this answer, as ``verify`` takes it."""
        from minimaxlp.lp.certificates.document import make_certificate

        return make_certificate(self._model, self["status"], **self._evidence())

    def write_certificate(self, path: FilePath) -> None:
        from minimaxlp.lp.certificates.document import write_certificate

        write_certificate(self.certificate, path)


@dataclass(frozen=True)
class Optimal(Certified):
    """At a ``degenerate`` optimum other prices, or another x, may be optimal too."""

    status: str = field(default="optimal", init=False)
    objective: Fraction
    x: Values
    prices: Values
    reduced_costs: Values
    basis: tuple[str, ...]
    degenerate: bool

    def _evidence(self) -> dict[str, Any]:
        return {"objective": self.objective, "x": self.x, "prices": self.prices}

    def _document(self) -> Document:
        return solutions.optimal(self)

    def _tables(self) -> dict[str, Any]:
        return {"columns": {"x": self.x, "reduced_cost": self.reduced_costs}, "rows": {"price": self.prices}}


@dataclass(frozen=True)
class Infeasible(Certified):
    """The rows in ``conflict``, added up with the ``multipliers``, contradict the bounds of ``conflict_columns``."""

    status: str = field(default="infeasible", init=False)
    multipliers: Values
    conflict: tuple[str, ...]
    conflict_columns: tuple[str, ...]
    _box: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def _evidence(self) -> dict[str, Any]:
        return {"multipliers": self.multipliers, **self._box}

    def _document(self) -> Document:
        return solutions.infeasible(self)

    def _tables(self) -> dict[str, Any]:
        return {"rows": {"multiplier": self.multipliers}}


@dataclass(frozen=True)
class Unbounded(Certified):
    """From the feasible ``x``, the objective improves without end along the ``ray``."""

    status: str = field(default="unbounded", init=False)
    x: Values
    ray: Values
    _box: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def _evidence(self) -> dict[str, Any]:
        return {"x": self.x, "ray": self.ray, **self._box}

    def _document(self) -> Document:
        return solutions.unbounded(self)

    def _tables(self) -> dict[str, Any]:
        return {"columns": {"x": self.x, "ray": self.ray}}


def infeasibility(model: Model, program: Program, farkas: Farkas) -> Infeasible:
    """``program`` is the model's own."""
    height, crossed = program.height, crossed_variable(program)
    involved = sorted(combination(program.rows, farkas.multipliers)) if crossed is None else [crossed]
    return Infeasible(
        named(model.row_names, dense(farkas.multipliers, 0, height)),
        tuple(model.row_names[j] for j in involved if j < height),
        tuple(model.column_names[j - height] for j in involved if j >= height),
        _model=model,
    )


def solution(model: Model, program: Program, outcome: Outcome) -> Optimal | Infeasible | Unbounded:
    height, columns, sign = program.height, model.column_names, model.sign
    if isinstance(outcome, Farkas):
        return infeasibility(model, program, outcome)
    x = named(columns, outcome.x[height:])
    if isinstance(outcome, Ray):
        return Unbounded(x, named(columns, dense(outcome.direction, height, len(columns))), _model=model)
    return Optimal(
        fraction(sign * outcome.objective),
        x,
        named(model.row_names, outcome.prices, sign),
        named(columns, dense(outcome.reduced, height, len(columns)), sign),
        basis_names(model, outcome),
        outcome.is_degenerate(),
        _model=model,
    )


def _solved(model: Model) -> Optimal | Infeasible | Unbounded:
    program = Program.of(model)
    return solution(model, program, solve_program(program))


def solve(
    model: Source, *, certificate: FilePath | None = None, **options: Unpack[Options]
) -> Optimal | Infeasible | Unbounded:
    """The exact answer, already checked. ``certificate`` names a file for its evidence."""
    with without_collection(), opened(model, **options) as model:
        result = _solved(model)
        if certificate is not None:
            result.write_certificate(certificate)
        return result


def optimal_vertex(model: Model, where: str = "") -> Vertex:
    """Ready for many solves. Raises ``NoOptimumError`` if there is none."""
    program = Program.of(model)
    outcome = solve_program(program)
    if isinstance(outcome, Vertex):
        outcome.refactor(solves=max(program.height, 2))
        outcome.factor.confirm_regular()
        return outcome
    if isinstance(outcome, Ray):
        status, why = "unbounded", f"its objective improves without end ({solutions.sense_hint(model)})"
    else:
        conflict = infeasibility(model, program, outcome)
        names = conflict.conflict or conflict.conflict_columns
        status, why = "infeasible", f"{', '.join(map(quoted, names[:5]))}{', ...' * (len(names) > 5)} cannot be met"
    raise NoOptimumError(f"the model is {status}{where}: {why}, so there is no optimum to analyse", status)
