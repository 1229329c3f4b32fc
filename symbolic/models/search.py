"""The search for the cases that occur, at the cost of about one solve for each.

**Method.** Ask for values of the symbols that no piece holds yet. Solve the program exactly there, and take the basis
in symbols as the next piece, with the region in which its signs stay right. When z3 proves that no such values are
left, the pieces cover everything.

**Why it ends.** A piece holds the point at which it was found, so none is found twice, and there are finitely many
bases and signs of their factors.

Random points come first, as they give pieces with an interior. What those leave over lies on borders, such as where a
determinant vanishes, and may have only irrational points.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, Protocol, TypeVar

from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.symbolic.models.kkt import OptimalityConditions
from minimaxlp.symbolic.models.pivoting import Outcome, Tableau, solved_at
from minimaxlp.symbolic.models.quotients import Value
from minimaxlp.symbolic.models.regions import irredundant, region_around
from minimaxlp.symbolic.models.space import Point, Region, Space, all_of, outside

# A problem with no more pairs is solved afresh each time. That is quick, and a proof that takes few pivots is short,
# and so holds in a wide region.
_SMALL = 12

Status = Literal["optimal", "infeasible", "unbounded"]


class Piece(NamedTuple):
    """In all of the ``region`` the program has this ``status``, for the reason that it has it at the ``point``.

    ``solution`` is the tableau of an optimum, or of a feasible x if the program is unbounded. Without an optimum,
    ``obstacle`` has the row that proves that. ``beyond`` are points across the region's borders.
    """

    status: Status
    region: Region
    point: Point
    beyond: Sequence[Point]
    kkt: OptimalityConditions
    solution: Tableau | None
    obstacle: Outcome | None


class Found(Protocol):
    """What the search needs to know of anything that covers a region."""

    @property
    def region(self) -> Region: ...

    @property
    def beyond(self) -> Sequence[Point]: ...


F = TypeVar("F", bound=Found)


def covering(space: Space, within: Region, solve: Callable[[Point], F], has_borders: bool = True) -> Iterator[F]:
    """Yield what ``solve`` finds at new points, until that covers the region ``within``.

    Unless it ``has_borders``, a set without interior may stay uncovered. If z3 gives up, ``UndecidedError`` is raised.
    """
    left_open = [all_of(within)]  # These say that a point is in no piece, and on the border of none.
    left = [all_of(within)]
    hints: list[Point] = []

    def next_point() -> Point | None:
        # A question about all pieces is the dearest step, so points that are known already are tried first.
        while hints:
            point = space.nudged(hints.pop())
            if point is not None and all(map(point.meets, reversed(left_open))):
                return point
        return space.find_generic(*left_open)

    for is_generic in (True, False) if has_borders else (True,):
        while point := next_point() if is_generic else space.find(*left):
            found = solve(point)
            left_open.append(outside(comparison.weak for comparison in found.region))
            left.append(outside(found.region))
            hints += found.beyond
            yield found


def region_of(space: Space, point: Point, outcome: Outcome) -> Region:
    """Return a region around the point, in all of which the outcome's basis is a solution or its row a proof."""
    tableau, impossible = outcome
    if impossible is None:
        return region_around(space, point, (row.value for row in tableau.rows.values()))
    terms, value = tableau.rows[impossible]
    return region_around(space, point, terms.values(), positive=[-value])


class Solver:
    """Solves one program at one point after another, each time from the basis of the nearest earlier point."""

    def __init__(self, space: Space, kkt: OptimalityConditions, within: Region) -> None:
        self._space = space
        self._kkt = kkt
        self._within = within
        self._earlier: dict[Tableau, list[tuple[list[float], Tableau]]] = {}  # The key is the first tableau.

    def _solved(self, first: Tableau, point: Point) -> Outcome:
        """Return the outcome at the point of the problem with this first tableau."""
        place = list(map(approximate, point.values))

        def distance(known: tuple[list[float], Tableau]) -> float:
            return sum(abs(a - b) / (abs(a) + abs(b)) for a, b in zip(place, known[0]) if a != b)

        earlier = self._earlier.setdefault(first, [])
        start = min(earlier, key=distance)[1] if earlier else first
        if first.size <= _SMALL or not all(map(point.defines, start.entries())):
            start = first
        outcome = solved_at(start, point, [tableau for _, tableau in earlier])
        earlier.append((place, outcome.tableau))
        return outcome

    def _optimal_region(self, tableau: Tableau, point: Point) -> Region:
        """Return a region around the point in which the basis is optimal, and is the one that the ties' order picks.

        Without a tie no other solution exists inside the region, so the signs of artificial halves do not matter.
        """
        artificial = self._kkt.artificial_signs(tableau)
        values: dict[int, Value] = {basic: row.value for basic, row in tableau.rows.items()}
        tied = [basic for basic, value in values.items() if basic not in artificial and not point.sign(value)]
        if tied:
            tie_breakers = [tableau.tie_breaker(basic, point) for basic in tied]
            return region_around(self._space, point, [*values.values(), *tie_breakers])
        signed = (value for basic, value in values.items() if basic not in artificial)
        return region_around(self._space, point, signed, defined=values.values())

    def piece_at(self, point: Point) -> Piece:
        """Return the piece that holds the point."""
        space = self._space
        outcome = self._solved(self._kkt.optimality, point)
        status: Status
        solution: Tableau | None
        obstacle: Outcome | None
        if outcome.impossible is None:
            status, solution, obstacle = "optimal", outcome.tableau, None
            region = self._optimal_region(outcome.tableau, point)
        else:
            feasible = self._solved(self._kkt.feasibility, point)
            region = region_of(space, point, feasible)
            if feasible.impossible is None:
                status, solution, obstacle = "unbounded", feasible.tableau, outcome
                region += region_of(space, point, outcome)
            else:
                status, solution, obstacle = "infeasible", None, feasible
        region, beyond = irredundant(space, tuple(dict.fromkeys(self._within + region)), point)
        return Piece(status, region, point, beyond, self._kkt, solution, obstacle)
