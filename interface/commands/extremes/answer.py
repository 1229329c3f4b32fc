"""The best and the worst optimal value over all the data together."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from minimaxlp.commands.common.naming import changed_costs, moved, of_columns
from minimaxlp.commands.extremes.result import Extremes
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.lp.algebra.vectors import ZERO, Vector, fraction
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.intervals.extremes import Extreme, IntervalProgram, best_extreme, worst_extreme
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import FrozenDict, Values


def _matrix(model: Model, box: IntervalProgram, changes: Mapping[int, Vector]) -> Mapping[str, Values]:
    rows: dict[int, dict[str, Fraction]] = {i: {} for i in sorted(box.matrix_rows)}
    for j, reach in sorted(box.radii.matrix.items()):
        name, column, changed = model.column_names[j - len(model.rows)], box.centre.columns[j], changes.get(j, {})
        for i in reach:
            rows[i][name] = fraction(column.get(i, ZERO) + changed.get(i, ZERO))
    return FrozenDict((model.row_names[i], FrozenDict(entries)) for i, entries in rows.items())


def _fields(model: Model, box: IntervalProgram, extreme: Extreme) -> tuple[Any, ...]:
    found, limit, data, x = extreme
    ends = sorted(model.sign * (side * math.inf if side else fraction(value)) for side, value in (found, limit))
    if x is not None:
        warn_of_huge_limits(model, box.centre, x)
    values = ends[0] if found == limit else None, tuple(ends), None if x is None else of_columns(model, x)
    if data is None:
        return *values, None, None, None
    return *values, moved(model, data.rhs), changed_costs(model, data.costs), _matrix(model, box, data.matrix)


def extremes_of(box: Box, limit: int) -> Extremes:
    program = IntervalProgram(Program.of(box.model), box.reach)
    if limit != SEARCH_LIMIT and all(program.tight.values()) and not program.split:
        cause = "no uncertain row has two limits and no uncertain column can take either sign, so nothing is searched"
        warn_unused(["search_limit"], cause, "leave it out")
    best, worst = (_fields(box.model, program, search(program, limit)) for search in (best_extreme, worst_extreme))
    fields: list[Any] = [*best, *worst, box]
    return Extremes(*fields)
