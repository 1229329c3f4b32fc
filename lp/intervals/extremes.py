"""The best and the worst optimal value of ``min c·x, A·x in its limits``, where A, b and c each lie in a box.

**Method** (Rohn, in Fiedler and others, 2006). For ``x >= 0``, as A and b range over their box, a row's excess
``a·x - b`` takes exactly the values within ``Δa·x + Δb`` of the centre's. So only the two ends of each row's data
matter. We name them by a sign: 1 is ``(a - Δa, b + Δb)``, which makes a lower limit hardest to meet, and -1 is
``(a + Δa, b - Δb)``, which does so for an upper limit. For a column that is never positive the ends of its coefficients
swap, and one that can take either sign is split into a positive and a negative part.

- *Best.* Some data admit x exactly if each limit holds at its own loosest end. That is one LP with the cheapest costs,
  in which a row with two limits stands twice. Using both parts of a split column at once would loosen the rows more
  than any data do, so a branch and bound forbids one part or the other.
- *Worst.* By duality the worst data have the dearest costs, and give each row the sign of its price. A row with one
  limit has a known sign. For those with two, all choices are tried; past the search limit, a local search gives the
  data, and one x that is feasible for all data gives an upper bound. Where those rows have a certain matrix, affine
  rules give a tighter one.

**Why it is right.** Every value that is reported as found is the optimum of an LP whose data lie in the box, and those
data are returned with it. Every bound is the optimum of a relaxation (best) or of a restriction (worst).
"""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from typing import NamedTuple

from flint import fmpq

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import report, unlimited
from minimaxlp.lp.algebra.vectors import ONE, ZERO, Vector, add_multiple, combination, dot, is_positive, sparse
from minimaxlp.lp.analysis.value_range import worst_case
from minimaxlp.lp.solver.driver import resolved, solve_program
from minimaxlp.lp.solver.program import Bound, Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.uncertain import Deviation

Signs = Mapping[int, int]
# Ordered as values are: -1 first for minus infinity, 1 for infinity, else 0 and the number.
OrderedValue = tuple[int, fmpq]

_INFINITY: OrderedValue = 1, ZERO
_CLIMBS = 20  # The local search stops after so many rounds. It usually needs a few, and any round's data are valid.


def value_of(outcome: Outcome) -> OrderedValue:
    """Return the optimal value: infinity for an infeasible program, and minus infinity for an unbounded one."""
    if isinstance(outcome, Vertex):
        return 0, outcome.objective
    return _INFINITY if isinstance(outcome, Farkas) else (-1, ZERO)


def _sign(value: fmpq) -> int:
    return -1 if is_positive(-value) else 1


def _share(wanted: fmpq, reach: fmpq) -> fmpq:
    """Return the factor from -1 to 1 that brings ``reach`` nearest to ``wanted``."""
    return max(-ONE, min(ONE, wanted / reach)) if wanted and reach else ZERO


class Extreme(NamedTuple):
    """The extreme lies between ``found`` and ``limit``. The data give ``found``, at ``x`` if that is finite.

    There may be none: the best value can be minus infinity as a limit that no data reach.
    """

    found: OrderedValue
    limit: OrderedValue
    data: Deviation | None
    x: Sequence[fmpq] | None
    timed_out: bool = False


@dataclass(frozen=True)
class IntervalProgram:
    """A program at the centre of its data and their radii, from which the LP of each choice of signs is made."""

    centre: Program
    radii: Deviation

    @cached_property
    def sides(self) -> dict[int, int]:
        """The sign of each uncertain column, or 0 if it can take either."""
        sides = {}
        for j in sorted({*self.radii.costs, *self.radii.matrix}):
            lower, upper = self.centre.lower[j], self.centre.upper[j]
            never_negative = lower is not None and _sign(lower) > 0
            never_positive = upper is not None and not is_positive(upper)
            if never_negative:
                sides[j] = 1
            else:
                sides[j] = -1 if never_positive else 0
        return sides

    @cached_property
    def split(self) -> dict[int, int]:
        """For each column of either sign, the negative index of its negative part among a signed LP's variables."""
        either = [j for j, side in self.sides.items() if not side]
        return {j: place - len(either) for place, j in enumerate(either)}

    @cached_property
    def matrix_rows(self) -> set[int]:
        """The rows that have an uncertain coefficient."""
        return set().union(*self.radii.matrix.values())

    @cached_property
    def tight(self) -> dict[int, int]:
        """The sign that makes each uncertain row tightest, or 0 if it has two limits."""
        lower, upper = self.centre.lower, self.centre.upper
        rows = (i for i in sorted({*self.radii.rhs, *self.matrix_rows}) if lower[i] is not None or upper[i] is not None)
        return {i: (upper[i] is not None) - (lower[i] is not None) for i in rows}

    def signed(self, signs: Signs, dearest: bool, doubled: Sequence[int] = ()) -> Program:
        """Return the LP with each row at the end that its sign names, and the costs at their dearest or their cheapest.

        A row of ``doubled`` keeps its upper limit. A copy at the end has its lower one, and the other sign. The
        variables are the slacks, the copies' slacks, the columns, and last the negative parts of the split columns.
        """
        own, radii = self.centre, self.radii
        height = own.height
        copies = {i: place for place, i in enumerate(doubled, height)}
        rows = [(i, signs.get(i, 0)) for i in range(height)] + [(i, -signs[i]) for i in doubled]
        columns: list[Vector] = [{row: ONE} for row in range(len(rows))]
        bounds: list[tuple[Bound, Bound]] = [
            (own.lower[i], None if i in copies else own.upper[i]) for i in range(height)
        ]
        bounds += [(None, own.upper[i]) for i in doubled]
        cost = [ZERO] * len(rows)
        parts = [(j, self.sides.get(j) or 1) for j in range(height, len(own.cost))] + [(j, -1) for j in self.split]
        for j, side in parts:
            column, reach = own.columns[j], radii.matrix.get(j, {})
            if reach or copies:
                column = column | {copies[i]: column[i] for i in column if i in copies}
                reach = reach | {copies[i]: reach[i] for i in reach if i in copies} if copies else reach
                # The sign 1 lowers the row's activity: it lowers the coefficient of a positive x, and raises a
                # negative's.
                add_multiple(column, ONE, {i: -r if rows[i][1] == side else r for i, r in reach.items() if rows[i][1]})
            columns.append(column)
            cost.append(own.cost[j] + radii.costs.get(j, ZERO) * (side if dearest else -side))
            if j not in self.split:
                bounds.append((own.lower[j], own.upper[j]))
            else:
                bounds.append((ZERO, own.upper[j]) if side > 0 else (own.lower[j], ZERO))
        rhs = [own.rhs[i] + sign * radii.rhs.get(i, ZERO) for i, sign in rows]
        return Program(columns, cost, [low for low, _ in bounds], [high for _, high in bounds], rhs, own.constant)

    def joined(self, values: Sequence[fmpq]) -> list[fmpq]:
        """Return the centre's variables for these values of a signed LP. The slacks are left at zero."""
        height, end = self.centre.height, len(values) - len(self.split)
        x = [ZERO] * height + list(values[end - len(self.centre.cost) + height : end])
        for j, place in self.split.items():
            x[j] += values[place]
        return x

    def changes(self, rows: Mapping[int, fmpq], columns: Mapping[int, fmpq], costs: Mapping[int, fmpq]) -> Deviation:
        """Return the data at these signs of the rows and the columns, and these shares of the costs' radii.

        All of those may lie anywhere between -1 and 1, so the data lie in the box.
        """
        lowered = {i: -sign for i, sign in rows.items() if sign}

        def entries(j: int, reach: Vector) -> Vector:
            """Return the changes of column j's coefficients, whose radii are ``reach``."""
            if columns[j] == ONE:
                return {i: lowered[i] * radius for i, radius in reach.items() if i in lowered}
            return {i: lowered[i] * columns[j] * radius for i, radius in reach.items() if i in lowered and columns[j]}

        return Deviation(
            {i: rows[i] * radius for i, radius in self.radii.rhs.items() if i in rows},
            {j: costs[j] * radius for j, radius in self.radii.costs.items()},
            {j: entries(j, reach) for j, reach in self.radii.matrix.items()},
        )


def _best_data(box: IntervalProgram, x: list[fmpq], is_ray: bool = False) -> Deviation:
    """Return the data at which x is cheapest. A row with two limits moves just far enough to hold."""
    own = box.centre
    sides = {j: fmpq(side or _sign(x[j])) for j, side in box.sides.items()}
    rows = {i: fmpq(-sign) for i, sign in box.tight.items()}
    if not all(rows.values()):
        activity = combination(own.columns, sparse(x))
        reach = {} if is_ray else dict(box.radii.rhs)  # The data can move each row's slack this far.
        for j, radii in box.radii.matrix.items():
            if x[j]:
                add_multiple(reach, abs(x[j]), radii)
        for i in [i for i, sign in rows.items() if not sign]:
            # The data move by the share of their reach that brings the slack to the nearest point within its bounds.
            slack = (ZERO if is_ray else own.rhs[i]) - activity.get(i, ZERO)
            nearest = ZERO if is_ray else max(own.lower[i] or ZERO, min(own.upper[i] or ZERO, slack))
            rows[i] = _share(nearest - slack, reach.get(i, ZERO))
    return box.changes(rows, sides, {j: -side for j, side in sides.items()})


def _attained(box: IntervalProgram, outcome: Vertex | Ray, limit: OrderedValue, is_extreme: bool) -> Extreme:
    """Return the best value with data of the box that attain it, as far as the relaxed LP's outcome points to some.

    ``limit`` is that LP's value. It is the best value itself if ``is_extreme``, and else only a bound.
    """
    x = box.joined(outcome.x)
    # With no search and no row of two limits, the LP is itself some data of the box.
    if is_extreme and (isinstance(outcome, Vertex) or (all(box.tight.values()) and not box.split)):
        return Extreme(limit, limit, _best_data(box, x), x if isinstance(outcome, Vertex) else None)
    tries = [(x, False)]
    if isinstance(outcome, Ray):
        ray = box.joined([outcome.direction.get(j, ZERO) for j in range(len(outcome.x))])
        # No one set of data need admit both the point and the ray. Try those that favour a mixture, then each alone.
        tries = [([rate or value for rate, value in zip(ray, x)], False), (ray, True), *tries]
    solved = []
    for point, is_ray in tries:
        data = _best_data(box, point, is_ray)
        there = solve_program(data.added_to(box.centre))
        solved.append((data, there))
        if isinstance(there, Ray):
            break
    data, there = min(solved, key=lambda pair: value_of(pair[1]))
    if is_extreme and not isinstance(there, Ray):
        return Extreme(limit, limit, None, None)
    return Extreme(value_of(there), limit, data, there.x if isinstance(there, Vertex) else None)


def best_extreme(box: IntervalProgram, search_limit: int) -> Extreme:
    """Return the best optimal value over the box, from the LP with the loosest rows and the cheapest costs.

    Both parts of a split column may not be used at once, which takes a search of up to ``2**search_limit`` nodes.
    """
    doubled = [i for i, sign in box.tight.items() if not sign]
    root = box.signed({i: -sign or 1 for i, sign in box.tight.items()}, dearest=False, doubled=doubled)
    pairs = [(j + len(doubled), len(root.cost) + place) for j, place in box.split.items()]
    order = count()
    first = solve_program(root)
    pending = [(value_of(first), 0, root, first)]
    # Best first: the least value among the open nodes bounds them all, so the first that uses no pair is the answer.
    for done in count():
        limit, _, program, outcome = heapq.heappop(pending)
        if isinstance(outcome, Farkas):
            break
        used = sparse(outcome.x).keys() | (outcome.direction.keys() if isinstance(outcome, Ray) else ())
        both = next((pair for pair in pairs if used.issuperset(pair)), None)
        if both is None or done >= 2**search_limit - 1:
            return _attained(box, outcome, limit, is_extreme=both is None)
        report("searching the signs of x for the best value", done)
        for child in (program.with_bounds({part: (ZERO, ZERO)}) for part in both):
            solved = resolved(child, outcome.basis)
            heapq.heappush(pending, (value_of(solved), -1 - next(order), child, solved))
    return Extreme(_INFINITY, _INFINITY, Deviation(), None)


def _multipliers(outcome: Outcome) -> Vector:
    """Return the weights of the rows in the outcome's proof: its prices, or its Farkas multipliers."""
    if isinstance(outcome, Ray):
        return {}
    return outcome.multipliers if isinstance(outcome, Farkas) else sparse(outcome.prices)


def _worst_data(box: IntervalProgram, signs: Signs, outcome: Outcome) -> Deviation:
    """Return the data at which the outcome's prices prove most. A split column's reduced cost comes as near 0 as it
    can.
    """
    own = box.centre
    y = _multipliers(outcome)
    rows = {i: fmpq(_sign(y[i]) if i in y and box.split else sign) for i, sign in signs.items()}
    sides = {j: fmpq(side) for j, side in box.sides.items()}
    sizes = {i: abs(price) for i, price in y.items()}
    for j in box.split:
        wanted, reach = dot(own.columns[j], y), dot(box.radii.matrix.get(j, {}), sizes)
        if not isinstance(outcome, Farkas):  # Costs play no part in a proof of infeasibility.
            wanted -= own.cost[j]
            reach += box.radii.costs.get(j, ZERO)
        sides[j] = _share(wanted, reach)
    return box.changes(rows, sides, sides)


def _climbed(box: IntervalProgram, signs: dict[int, int], outcome: Outcome) -> tuple[dict[int, int], Outcome]:
    """Give each row the sign of its price, until none changes. The value never falls."""
    for _ in range(_CLIMBS):
        following = signs | {i: _sign(y) for i, y in _multipliers(outcome).items() if box.tight.get(i) == 0}
        if following == signs or not isinstance(outcome, Vertex):
            break
        signs, outcome = following, resolved(box.signed(following, dearest=True), outcome.basis)
    return signs, outcome


class _WorstSigns(NamedTuple):
    """The worst ``signs`` of the rows that were found, the ``outcome`` there, and a proven upper bound on any."""

    signs: Signs
    outcome: Outcome
    upper_bound: OrderedValue
    timed_out: bool = False


def _worst_signs(box: IntervalProgram, search_limit: int) -> _WorstSigns:
    """Search the signs of the rows. That is complete if no more than ``search_limit`` uncertain rows have two limits.

    At the time limit, it returns the worst signs so far.
    """
    open_rows = [i for i, sign in box.tight.items() if not sign]
    # Where only right-hand sides are left to choose, the matrix is fixed, and one corner is a few pivots from the next.
    only_rhs = open_rows and box.matrix_rows.isdisjoint(open_rows)
    if only_rhs and isinstance(centre := solve_program(box.signed(box.tight, dearest=True)), Vertex):
        case, upper_bound, timed_out = worst_case(centre, {i: box.radii.rhs[i] for i in open_rows}, search_limit)
        signs = box.tight | {i: _sign(shift) for i, shift in case.shifts.items()}
        with unlimited():
            outcome = solve_program(box.signed(signs, dearest=True), centre.basis)
        return _WorstSigns(signs, outcome, _INFINITY if upper_bound is None else (0, upper_bound), timed_out)
    signs = {i: sign or 1 for i, sign in box.tight.items()}
    worst = solve_program(box.signed(signs, dearest=True))
    try:
        signs, worst = _climbed(box, signs, worst)
        if len(open_rows) > search_limit and not isinstance(worst, Farkas):
            # One x that meets both limits of every row, whatever the data, bounds the worst case.
            robust = box.signed(signs | dict.fromkeys(open_rows, -1), dearest=True, doubled=open_rows)
            return _WorstSigns(signs, worst, value_of(solve_program(robust)))
        for done, choice in enumerate(product((1, -1), repeat=len(open_rows)) if open_rows else ()):
            if isinstance(worst, Farkas):
                break
            report("searching the signs of the rows for the worst value", done, 2 ** len(open_rows))
            tried = signs | dict(zip(open_rows, choice))
            outcome = resolved(box.signed(tried, dearest=True), worst.basis)
            if value_of(outcome) > value_of(worst):
                signs, worst = tried, outcome
    except TimeLimitError:
        return _WorstSigns(signs, worst, _INFINITY, timed_out=True)
    return _WorstSigns(signs, worst, value_of(worst))


def worst_extreme(box: IntervalProgram, search_limit: int) -> Extreme:
    """Return the worst optimal value over the box, from an LP with the dearest costs for each choice of signs."""
    signs, outcome, upper_bound, timed_out = _worst_signs(box, search_limit)
    data = _worst_data(box, signs, outcome)
    if box.split:
        # The two parts of a split column had different data. The x to report is that of the one set returned.
        with unlimited():
            outcome = solve_program(data.added_to(box.centre))
    return Extreme(value_of(outcome), upper_bound, data, outcome.x if isinstance(outcome, Vertex) else None, timed_out)
