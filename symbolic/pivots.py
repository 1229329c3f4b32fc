"""The two-phase simplex method as a textbook runs it, with every tableau kept.

The start has each column at a bound. A row whose slack cannot take up the rest gets an artificial variable, and phase
one drives their sum to zero. Dantzig's rule chooses the entering variable, and Bland's after a step of zero, so it
ends.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from minimaxlp.lp.algebra.vectors import ONE, ZERO
from minimaxlp.lp.solver.program import Basis, Program, Variable
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.tableau import Tableau, confirm


class Exchange(NamedTuple):
    """One step of the simplex method, with variables by their place in the tableau.

    The entering variable ``rises`` or falls. ``ratios`` has the step that each limiting variable allows, and
    ``objective`` is the value after the step. A variable that goes from bound to bound both enters and leaves.
    """

    enters: int
    leaves: int
    rises: bool
    ratios: dict[int, fmpq]
    objective: fmpq


class Stage(NamedTuple):
    """A tableau, and the exchange that follows unless it is the last of its phase."""

    phase: int
    tableau: Tableau
    exchange: Exchange | None


def _with_artificials(program: Program) -> tuple[Program, Basis]:
    """Return the program with artificial variables, and a feasible basis for it.

    An equation gets one, and so does a row whose slack would break a bound. That slack residuals at the bound, and the
    artificial variable takes up the residual, with the sign that makes it positive.
    """
    start = Vertex(program, program.slack_basis)
    unmet = [i for i in range(program.height) if program.is_fixed(i) or start.violated_bound(i) is not None]
    at_upper = {i for i in unmet if (upper := program.upper[i]) is not None and start.x[i] > upper}
    residuals = {i: start.x[i] - program.resting_value(i, i in at_upper) for i in unmet}
    extended = program.extended(
        Variable({i: -ONE if residual < 0 else ONE}, ZERO, ZERO, None) for i, residual in residuals.items()
    )
    artificial = dict(zip(unmet, range(len(program.cost), len(extended.cost))))
    return extended, Basis(tuple(artificial.get(i, i) for i in range(program.height)), frozenset(at_upper))


def _ratios(vertex: Vertex, entering: int, rises: bool) -> dict[int, fmpq]:
    """Return the ratio test: for each variable that moves toward a bound, the step at which it gets there."""
    program = vertex.program
    ratios = {}
    for variable, rate in vertex.edge(entering, vertex.column(entering)).items():
        rate = rate if rises else -rate
        if (bound := (program.upper if rate > 0 else program.lower)[variable]) is not None:
            ratios[variable] = (bound - vertex.x[variable]) / rate
    return ratios


def _phase(number: int, program: Program, basis: Basis, width: int) -> Iterator[tuple[Stage, Basis]]:
    """Yield each tableau, with its basis, from a feasible basis to an optimal one."""
    place = {j: k for k, j in enumerate(Tableau.order(program, width))}
    is_stalled = False
    vertex = Vertex(program, basis)
    while improving := sorted(vertex.improving_variables(), key=place.__getitem__):
        entering = improving[0] if is_stalled else max(improving, key=lambda j: abs(vertex.reduced[j]))
        rises = vertex.reduced[entering] < 0
        ratios = _ratios(vertex, entering, rises)
        leaving = min(ratios, key=lambda j: (ratios[j], place[j]))
        stops_above = rises
        if leaving != entering:
            # A basic variable moves with the entering one where its entry in the column is negative.
            stops_above = (vertex.column(entering)[vertex.position[leaving]] < 0) == rises
        basic = tuple(entering if j == leaving else j for j in vertex.basic)
        at_upper = (vertex.basis.at_upper - {entering}) | ({leaving} if stops_above else set())
        following = Vertex(program, Basis(basic, at_upper))
        is_stalled = ratios[leaving] == 0
        confirm(not following.infeasible_variables() and following.objective <= vertex.objective, "a pivot")
        by_place = {place[j]: ratio for j, ratio in ratios.items()}
        exchange = Exchange(place[entering], place[leaving], rises, by_place, following.objective)
        yield Stage(number, Tableau.of(vertex, width, in_own_order=True), exchange), vertex.basis
        vertex = following
    yield Stage(number, Tableau.of(vertex, width, in_own_order=True), None), vertex.basis


def stages_of(program: Program) -> Iterator[Stage]:
    """Yield every tableau of both phases, for a program that is known to have an optimum."""
    extended, basis = _with_artificials(program)
    count = len(program.cost)
    width = count - program.height
    artificials = range(count, len(extended.cost))
    if artificials:
        total = replace(extended, cost=[ZERO] * count + [ONE] * len(artificials), constant=ZERO)
        first_phase = list(_phase(1, total, basis, width))
        yield from (stage for stage, _ in first_phase)
        # An artificial that is still basic is held at zero, so it leaves as soon as it would move.
        extended = extended.with_bounds(dict.fromkeys(artificials, (ZERO, ZERO)))
        _, basis = first_phase[-1]
    yield from (stage for stage, _ in _phase(2, extended, basis, width))
