"""An upper bound on the worst optimal value over a box of right-hand sides, from affine rules.

Rules that are feasible for every right-hand side of the box cost at least the optimal value at each, so their worst
cost bounds the worst optimal value. That holds whatever data each column may use. A column is mostly affected by the
rows near it, so it first sees only the rows that it stands in, and then those ever more steps away. The small LPs often
give the final bound.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.work import report
from minimaxlp.lp.algebra.vectors import Vector, approximate, fraction
from minimaxlp.lp.analysis.best_rules import optimal_dual
from minimaxlp.lp.model import ZERO, Column, Model, Row
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.reductions.decision_rules import DecisionRules, decision_rules
from minimaxlp.lp.solver import highs
from minimaxlp.lp.solver.driver import confirmed, is_feasible
from minimaxlp.lp.solver.program import Basis, Bound, Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.solver.warm import WarmProgram
from minimaxlp.lp.staged import ONE, Datum, StagedModel

_FEW_ROWS = 1000  # Past this, the interior-point method is far quicker on these degenerate LPs.
_TERMS_PER_ROW = 40  # An LP is large once it has a row for every so many of the terms that are allowed.
_NEAR = 1e-7
_SAME_SIZE = 1.1  # Rules with at most so many times the rates of others take about as long to find.

_Sees = list[tuple[int, ...]]  # These are the indices of the data that each column may use.


class AffineBound(NamedTuple):
    """A proven bound, and the ``shifts`` of a corner near which the rules are at their worst."""

    value: fmpq
    shifts: Vector


def _model_of(program: Program) -> Model:
    """Return a program whose slacks cost nothing as a model without names."""

    def plain(bound: Bound) -> Fraction | None:
        return None if bound is None else fraction(bound)

    rows = []
    for rhs, least, most in zip(program.rhs, program.lower, program.upper):
        lower, upper = (None if slack is None else fraction(rhs - slack) for slack in (most, least))
        rows.append(Row("", fraction(rhs), lower, upper))
    columns = []
    for j in range(program.height, len(program.cost)):
        entries = program.columns[j]
        bounds = plain(program.lower[j]), plain(program.upper[j])
        values = tuple(map(fraction, entries.values()))
        columns.append(Column("", fraction(program.cost[j]), *bounds, tuple(entries), values))
    return Model(tuple(rows), tuple(columns), constant=fraction(program.constant))


def _neighbourhoods(program: Program, rows: list[int], most_terms: int) -> Iterator[_Sees]:
    """Yield the data that each column sees within 1, 2, 4, ... steps of their rows, and last within any number.

    A step goes from a row to its columns, and on to their other rows. It ends once the rules would be too large.
    """
    height = program.height
    seen: list[set[int]] = [set() for _ in program.columns]
    frontiers = [{row} for row in rows]
    visited = [{row} for row in rows]
    terms = terms_yielded = steps = 0
    while any(frontiers):
        for k, frontier in enumerate(frontiers):
            reached = {j for i in frontier for j in program.rows[i] if j >= height and k not in seen[j]}
            reached = {j for j in reached if not program.is_fixed(j)}
            for j in reached:
                seen[j].add(k)
                terms += len(program.columns[j]) + 1
            if terms > most_terms:
                return
            frontiers[k] = {i for j in reached for i in program.columns[j]} - visited[k]
            visited[k] |= frontiers[k]
        steps += 1
        if terms > terms_yielded and (steps.bit_count() == 1 or not any(frontiers)):
            terms_yielded = terms
            yield [tuple(sorted(data)) for data in seen[height:]]


def _estimate(program: Program) -> tuple[float, Basis] | None:
    """Return HiGHS's optimal value and its basis, or None if it finds no optimum."""
    rounded = highs.FloatProgram.of(program)
    status, basis, _ = highs.guess(rounded, solver="ipx" if program.height > _FEW_ROWS else "simplex")
    if status != "optimal" or basis is None or (x := WarmProgram(rounded, basis).solve()) is None:
        return None
    return float(rounded.cost[program.height :] @ x) + approximate(program.constant), basis


def _is_nearly_as_small(wider: _Sees | None, sees: _Sees) -> bool:
    """Return whether there are wider rules, and they have hardly more rates than these."""
    return wider is not None and sum(map(len, wider)) <= _SAME_SIZE * sum(map(len, sees))


def _bound_at(vertex: Vertex, reduction: DecisionRules, radii: Vector) -> AffineBound:
    """Return the bound of the rules at a feasible vertex of their counterpart."""
    errors = reduction.worst_for_the_cost(optimal_dual(vertex))
    shifts = {row: -r if errors.get(k, ZERO) < 0 else r for k, (row, r) in enumerate(radii.items())}
    return AffineBound(vertex.objective, shifts)


def affine_bounds(
    program: Program, radii: Vector, most_terms: int, worst_found: Callable[[], Bound]
) -> Iterator[AffineBound]:
    """Yield ever tighter bounds on the worst optimal value, from rules that add at most so many terms.

    Each bound is exact, and floats only choose which are worth proving. A large LP can take minutes in fractions, so it
    is solved so only if it seems to meet the value that ``worst_found`` gives. But any feasible rules give a bound. So
    if there is no other, HiGHS's last basis is checked in fractions, and is not mended if it fails.
    """
    model = _model_of(program)
    data = [Datum("", {Place(row): ONE}, ZERO, ZERO, fraction(radius)) for row, radius in radii.items()]
    unproved = None
    has_bound = False
    for sees, wider in pairwise(chain(_neighbourhoods(program, list(radii), most_terms), [None])):
        assert sees is not None
        report("bounding the worst case by affine rules")
        reduction = decision_rules(StagedModel(model, data, sees))
        counterpart = Program.of(reduction.model)
        is_large = counterpart.height > max(most_terms // _TERMS_PER_ROW, _FEW_ROWS)
        # The wider rules include these, so they meet the worst value wherever these do.
        if (is_large and _is_nearly_as_small(wider, sees)) or (estimate := _estimate(counterpart)) is None:
            continue
        value, basis = estimate
        found = worst_found()
        seems_to_meet = found is not None and math.isclose(value, approximate(found), rel_tol=_NEAR, abs_tol=_NEAR)
        if is_large and not seems_to_meet:
            unproved = reduction, counterpart, basis
        elif isinstance(vertex := confirmed(counterpart, basis), Vertex):
            has_bound = True
            yield _bound_at(vertex, reduction, radii)
    if unproved is not None and not has_bound:
        reduction, counterpart, basis = unproved
        vertex = Vertex(counterpart, basis)
        if is_feasible(counterpart, vertex.x):
            yield _bound_at(vertex, reduction, radii)
