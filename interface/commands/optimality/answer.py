"""Whether a point is optimal for some data and for all, and the hull of all optimal solutions.

A feasible point is optimal exactly if no *open move* gains, where a move is the rise or the fall of one variable, and
is open unless that variable stands at its bound on that side. ``lp.intervals.optimality`` decides this over a box of
costs. This module adds the right-hand sides, which matter only through the limits that they put the point on.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from minimaxlp.base.errors import warn
from minimaxlp.commands.common.naming import named, of_columns
from minimaxlp.commands.common.parameters import in_own_terms
from minimaxlp.commands.optimality.point import Necessarily, Point, Possibly
from minimaxlp.commands.optimality.result import Optimality
from minimaxlp.commands.optimality.with_parameters import verdicts_with_parameters
from minimaxlp.commands.solve.answer import no_optimum, optimal_vertex, outcome_of
from minimaxlp.inputs.amounts import is_percentage, number
from minimaxlp.lp.algebra.vectors import exact, fraction
from minimaxlp.lp.analysis.near_optimal import ranges_within
from minimaxlp.lp.analysis.value_range import SEARCH_LIMIT
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.intervals.hull import Hull
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import Outcome
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Box, Deviation
from minimaxlp.outputs.records import Ends, FrozenDict

_SEARCHED_VARIABLES = 24  # This counts rows and columns together. Beyond it the search for the hull seldom ends.


def _by_column(model: Model, ranges: Iterable[Sequence[Bound]]) -> FrozenDict[str, Ends]:
    """Return the least and the most of each column by name. An end of None is infinite."""
    ends = (
        (-math.inf if low is None else fraction(low), math.inf if high is None else fraction(high))
        for low, high in ranges
    )
    return FrozenDict(zip(model.column_names, ends))


def near_optimal(model: Model, within: Number) -> Optimality:
    """Return the hull of the feasible points whose objective is ``within`` an amount or a percentage of the optimum."""
    vertex = optimal_vertex(model)
    optimum = fraction(model.sign * vertex.objective)
    allowance = number("the distance from the optimum", within, optimum)
    if not optimum and is_percentage(within) and number("", within, Fraction(1)):
        warn("the optimum is 0, so a percentage of it allows no distance; give an amount")
    of_point = (of_columns(model, vertex.x), *Possibly(True), *Necessarily(True))
    return Optimality(
        *of_point,
        hull=_by_column(model, ranges_within(vertex, exact(allowance))),
        exact=True,
        box=Box(model, Deviation(), model),
        timed_out=False,
        within=(optimum, optimum + model.sign * allowance),
    )


def _own_optimum(box: Box, centre: Outcome) -> Sequence[fmpq] | None:
    """Return the optimal x at the model's own data, which need not be the centre's, or None if there is none."""
    outcome = centre if box.model == box.own else outcome_of(box.own, Program.of(box.own))
    return outcome.x[len(box.own.rows) :] if isinstance(outcome, Vertex) else None


def optimality_of(box: Box, point: Sequence[Fraction] | None, limit: int | None) -> Optimality:
    """Return the verdicts on a point, by default the model's own optimum, and the hull of all optimal solutions.

    Each search has about ``2**limit`` steps. Without a limit, the hull of a large model is only bounded.
    """
    model = box.model
    program = Program.of(model)
    centre = outcome_of(model, program)
    if crossed_variable(program) is not None:  # No data of the box can mend bounds that cross.
        raise no_optimum(model, program, centre)
    if isinstance(centre, Vertex):
        centre.prepare_for_analysis()
    hull = Hull(program, box.reach, centre if isinstance(centre, Vertex) else None)
    steps = 2 ** (SEARCH_LIMIT if limit is None else limit)
    if point is not None and box.reduction is not None:
        point = box.reduction.solution(point)
    x = _own_optimum(box, centre) if point is None else list(map(exact, point))
    named_point = None
    possibly, necessarily = Possibly(None), Necessarily(None)
    if x is not None:
        named_point = named(model.column_names, x)
        if box.reduction is None:
            possibly, necessarily = Point(box, program, x).verdicts(hull.possibility, 2 * steps)
        else:
            possibly, necessarily = verdicts_with_parameters(box, box.reduction, x, hull.possibility, 2 * steps)
    if limit is not None or len(program.cost) <= _SEARCHED_VARIABLES:
        hull.search(steps)
    else:
        # With no optimum at the centre, one face at least tells whether any data are feasible.
        hull.search(0 if isinstance(centre, Vertex) else 1)
    of_point = (named_point, *possibly, *necessarily)
    result = Optimality(
        *of_point,
        hull=None if hull.is_empty else _by_column(model, hull.ends.values()),
        exact=hull.is_exact or hull.is_empty,
        box=box,
        timed_out=hull.timed_out,
    )
    by_column = "point", "direction", "hull"
    return in_own_terms(result, box, by_column, rhs=("optimal_b", "counter_b"), costs=("optimal_c", "counter_c"))
