"""Answers about a box with named parameters, from the model that was solved back to the user's own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from minimaxlp.commands.solve.answer import optimal_vertex
from minimaxlp.lp.analysis.parameters import carried_basis
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.solver.driver import resolved
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import FrozenDict, Record, Values
from minimaxlp.render.sheets import Sheet, Sheets

R = TypeVar("R", bound=Record)
V = TypeVar("V")


def reduced_vertex(reduction: ParametersAsData, vertex: Vertex) -> Vertex:
    """Return the optimal vertex of the new model that stands for an optimal one of the original."""
    outcome = resolved(Program.of(reduction.model), carried_basis(reduction, vertex))
    assert isinstance(outcome, Vertex)  # The two models have the same optima.
    outcome.prepare_for_analysis()
    return outcome


def centre_of(box: Box, where: str) -> Vertex:
    """Return the optimal vertex at the centre of the box, or raise an error in the user's terms if there is none."""
    if box.reduction is None:
        return optimal_vertex(box.model, where)
    return reduced_vertex(box.reduction, optimal_vertex(box.reduction.original, where))


def own_x(reduction: ParametersAsData, values: Mapping[str, V]) -> FrozenDict[str, V]:
    """Return what is given by column of the new model, for the user's columns."""
    return FrozenDict(zip(reduction.original.column_names, reduction.x(list(values.values()))))


def own_rhs(reduction: ParametersAsData, values: Values) -> Values:
    """Return the user's right-hand sides, and after them the parameters in limits."""
    return FrozenDict(reduction.rhs(list(values.values())))


def own_costs(reduction: ParametersAsData, values: Values) -> Values:
    """Return the user's costs, and after them the parameters in costs."""
    return FrozenDict(reduction.costs(list(values.values())))


def in_own_terms(result: R, box: Box, x: Sequence[str] = (), rhs: Sequence[str] = (), costs: Sequence[str] = ()) -> R:
    """Return a result about the user's own model and box. The keywords name its fields of each kind."""
    if box.reduction is None:
        return result
    changed: dict[str, Any] = {"box": box.stated} if hasattr(result, "box") else {}
    for keys, way_back in ((x, own_x), (rhs, own_rhs), (costs, own_costs)):
        changed |= {key: way_back(box.reduction, result[key]) for key in keys if result[key] is not None}
    return replace(result, **changed)


def _case_of(key: str) -> str:
    """Return the case that a field is about: ``worst`` for both ``worst_b`` and ``worst_c``."""
    return key.removesuffix("_b").removesuffix("_c")


def with_parameters_apart(sheets: Sheets, box: Box) -> Sheets:
    """Return the sheets with the parameters taken out of the rows and the columns, and put in one of their own."""
    if not box.named:
        return sheets
    cases: dict[str, dict[str, Any]] = {"centre": {name: interval.centre for name, interval in box.named.items()}}
    others = {}
    for title, sheet in sheets.items():
        columns = {}
        for key, column in sheet.columns.items():
            columns[key] = column and {k: v for k, v in column.items() if not isinstance(k, ParameterName)}
            if of_parameters := {str(k): v for k, v in (column or {}).items() if isinstance(k, ParameterName)}:
                cases.setdefault(_case_of(key), dict(cases["centre"])).update(of_parameters)
        others[title] = Sheet(sheet.noun, columns, sheet.ranked_by)
    return {"parameters": Sheet("parameter", cases), **others}
