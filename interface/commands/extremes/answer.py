"""The best and the worst optimal value over all the data together."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import option, warn
from minimaxlp.commands.common.naming import changed_costs, moved, of_columns
from minimaxlp.commands.common.parameters import in_own_terms
from minimaxlp.commands.extremes.result import Extremes
from minimaxlp.commands.solve.answer import warn_of_huge_limits
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.lp.algebra.vectors import ZERO, Vector, fraction
from minimaxlp.lp.analysis.parameters import with_known_signs
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.intervals.extremes import Extreme, IntervalProgram, best_extreme, worst_extreme
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.records import Ends, FrozenDict, Values


def _matrix(model: Model, program: IntervalProgram, changes: Mapping[int, Vector]) -> Mapping[str, Values]:
    """Return the uncertain coefficients by row and column, with the ``changes`` added to those of the centre."""
    rows: dict[int, dict[str, Fraction]] = {i: {} for i in sorted(program.matrix_rows)}
    for variable, radii in sorted(program.radii.matrix.items()):
        name = model.column_names[variable - len(model.rows)]
        centre = program.centre.columns[variable]
        change = changes.get(variable, {})
        for i in radii:
            rows[i][name] = fraction(centre.get(i, ZERO) + change.get(i, ZERO))
    return FrozenDict((model.row_names[i], FrozenDict(entries)) for i, entries in rows.items())


class _NamedExtreme(NamedTuple):
    """The best or the worst case in the model's names and sense. The fields are in the order of ``Extremes``."""

    value: Extended | None
    bounds: Ends
    x: Values | None
    b: Values | None = None
    c: Values | None = None
    matrix: Mapping[str, Values] | None = None


def _named_extreme(model: Model, program: IntervalProgram, extreme: Extreme) -> _NamedExtreme:
    """Put an extreme in the model's terms. It has a value only if what was found meets the proven bound."""
    found, bound, data, x, _ = extreme
    # Each of the two is a pair: the sign of an infinite value or else 0, and the finite value.
    low, high = sorted(model.sign * (side * math.inf if side else fraction(value)) for side, value in (found, bound))
    if x is not None:
        warn_of_huge_limits(model, program.centre, x)
    named = _NamedExtreme(low if found == bound else None, (low, high), None if x is None else of_columns(model, x))
    if data is None:
        return named
    return named._replace(
        b=moved(model, data.rhs), c=changed_costs(model, data.costs), matrix=_matrix(model, program, data.matrix)
    )


def extremes_of(box: Box, limit: int) -> Extremes:
    """Return the best and the worst optimal value over the box. Each search has about ``2**limit`` steps."""
    model = box.model if box.reduction is None else with_known_signs(box.reduction, box.model)
    program = IntervalProgram(Program.of(model), box.reach)
    if limit != SEARCH_LIMIT and all(program.tight.values()) and not program.split:
        cause = "no uncertain row has two limits and no uncertain column can take either sign, so nothing is searched"
        warn_unused(["search_limit"], cause, "leave it out")
    best = _named_extreme(box.model, program, best_extreme(program, limit))
    found = worst_extreme(program, limit)
    if found.timed_out:
        warn(f"the time limit was reached, so the worst value has only the bounds so far; see {option('time_limit')}")
    worst = _named_extreme(box.model, program, found)
    result = Extremes(*best, *worst, box, found.timed_out)
    return in_own_terms(result, box, x=("best_x", "worst_x"), rhs=("best_b", "worst_b"), costs=("best_c", "worst_c"))
