"""The solution of a program in symbols, as a short list of cases that share only their borders.

The symbols' values are first divided into *parts*, in each of which the program has one form. In a part, the search
finds a *piece* for each basis: the values at which that basis is optimal.

Pieces with the same solution then become one *case*, wherever their union can
be described by conditions that must all hold. A piece or a condition is dropped only with z3's proof that nothing
changes, so whatever z3 cannot decide makes the answer longer, and never wrong.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import deadline, report, seconds_left, tracked
from minimaxlp.symbolic.models.kkt import OptimalityConditions
from minimaxlp.symbolic.models.program import Output, SymbolicProgram
from minimaxlp.symbolic.models.quotients import Value, total
from minimaxlp.symbolic.models.regions import has_interior, union_of, with_equations
from minimaxlp.symbolic.models.search import Piece, Solver, covering
from minimaxlp.symbolic.models.space import Point, Region, Space, UndecidedError, outside

# Of a time limit, the search leaves the rest for putting what it found into formulas.
_SHARE_OF_THE_SEARCH = 0.8

Stop = Literal["time", "count", "undecided"]


class Part(NamedTuple):
    """The ``program`` that is to be solved in a ``region``. A penalty may take another form in another part."""

    region: Region
    program: SymbolicProgram


class Policy(NamedTuple):
    """The optimal value, the user's columns and the planned right-hand sides, as functions of the symbols."""

    objective: Value
    x: tuple[Value, ...]
    b_star: tuple[Value, ...]
    rates: tuple[Value, ...] = ()  # These are the rates of the rules, in a plan that waits.


class SolvedPiece(NamedTuple):
    """A piece of one program. With an optimum it has its ``policy``, and the ``prices`` of the user's rows."""

    piece: Piece
    program: SymbolicProgram
    policy: Policy | None
    prices: tuple[Value, ...]


class Case(NamedTuple):
    """The union of some ``pieces``, which all have the same status and the same policy."""

    region: Region
    pieces: tuple[SolvedPiece, ...]

    @property
    def status(self) -> str:
        return self.pieces[0].piece.status

    @property
    def policy(self) -> Policy | None:
        return self.pieces[0].policy

    @property
    def point(self) -> Point:
        """A point of the case, which lies inside it if it has an interior."""
        return self.pieces[0].piece.point


def _values(space: Space, outputs: Iterable[Output], values: Sequence[Value]) -> tuple[Value, ...]:
    return tuple(
        space.value(constant) + total(space.value(rate) * values[k] for k, rate in terms.items())
        for terms, constant in outputs
    )


def _solved_pieces(space: Space, parts: Iterable[Part]) -> Iterator[SolvedPiece]:
    """Yield pieces until they cover all parts."""
    for region, program in parts:
        kkt = OptimalityConditions(space, program.model, program.quadratic)
        for piece in covering(space, region, Solver(space, kkt, region).piece_at):
            if piece.status != "optimal" or piece.solution is None:
                yield SolvedPiece(piece, program, None, ())
                continue
            x = kkt.x(piece.solution)
            outputs = (_values(space, part, x) for part in (program.x, program.b_star, program.rates))
            policy = Policy(kkt.objective(x), *outputs)
            yield SolvedPiece(piece, program, policy, _values(space, program.prices, kkt.prices(piece.solution)))


def _without_covered(space: Space, cases: Sequence[Case], may_go: Callable[[Case], bool]) -> list[Case]:
    """Return the cases less those that may go, and that the others of their status hold anyway."""
    kept = list(cases)
    for case in reversed(cases):
        others = [other.region for other in kept if other is not case and other.status == case.status]
        if others and may_go(case) and space.excludes(*case.region, *map(outside, others)):
            kept = [other for other in kept if other is not case]
    return kept


def _joined(space: Space, cases: Sequence[Case]) -> Case | None:
    """Return the cases as one, or None if no single list of conditions describes their union."""
    pieces = tuple(piece for case in cases for piece in case.pieces)
    region = union_of(space, [case.region for case in cases], [solved.piece.point for solved in pieces])
    return None if region is None else Case(region, pieces)


def _merged(space: Space, cases: Sequence[Case]) -> list[Case]:
    """Return cases with one solution as a single one if that is possible, and else with neighbours joined in pairs."""
    if len(cases) > 2 and (whole := _joined(space, cases)):
        return [whole]
    done: list[Case] = []
    waiting = list(cases)
    while waiting:
        case = waiting.pop(0)
        borders = {comparison.polynomial for comparison in case.region}
        for index, other in enumerate(done):
            is_neighbour = any(comparison.polynomial in borders for comparison in other.region)
            if is_neighbour and (both := _joined(space, [other, case])):
                waiting.insert(0, both)
                del done[index]
                break
        else:
            done.append(case)
    return done


def _shortened(space: Space, cases: Sequence[Case]) -> list[Case]:
    """Return fewer cases that say the same."""

    def may_be_covered(case: Case) -> bool:
        return case.status != "optimal" or not has_interior(space, case.region, case.point)

    alike: dict[tuple[str, Policy | None], list[Case]] = {}
    for case in _without_covered(space, cases, may_be_covered):
        alike.setdefault((case.status, case.policy), []).append(case)
    merged = [case for group in tracked("joining the cases", alike.values()) for case in _merged(space, group)]
    return [case._replace(region=with_equations(space, case.region, case.point)) for case in merged]


def solved_by_cases(space: Space, parts: Iterable[Part], most: int) -> tuple[list[Case], Stop | None]:
    """Return the cases, and why they do not cover everything, or None if they do.

    The search stops at the time limit, or when it finds more pieces than ``most``. Cases without an optimum may
    overlap each other.
    """
    cases: list[Case] = []
    stop: Stop | None = None
    try:
        with deadline(_SHARE_OF_THE_SEARCH * seconds_left()):
            for solved in _solved_pieces(space, parts):
                if len(cases) == most:
                    stop = "count"
                    break
                cases.append(Case(solved.piece.region, (solved,)))
                report("finding the cases", len(cases))
    except TimeLimitError:
        stop = "time"
    except UndecidedError:
        stop = "undecided"
    with suppress(TimeLimitError), deadline(seconds_left() / 2):
        cases = _shortened(space, cases)
    return cases, stop
