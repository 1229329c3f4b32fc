"""Comparative statics: which way a quantity moves with one symbol, over all cases and across their borders.

**The verdict.** Take two points that differ only in that symbol. For each pair of cases, z3 is asked whether the
quantity can be higher at the second point, and whether it can be lower. That covers slopes, jumps, poles and gaps
without an optimum alike. A pair of points that z3 finds counts only once the quantity is seen to be unique at both.
To show that there is no such pair, it is enough to look at points where all cases that hold agree on the quantity,
since each of them gives an optimal solution.

**The explanation.** A reader wants the reason too: the sign of the derivative in each case, the direction of each jump
between neighbours, and the thresholds at which a mixed direction turns. Each of these is proved by itself.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_mpoly

from minimaxlp.symbolic.models.cases import Case
from minimaxlp.symbolic.models.program import SymbolicProgram
from minimaxlp.symbolic.models.quotients import Quotient, Value, derivative, substituted
from minimaxlp.symbolic.models.regions import has_interior
from minimaxlp.symbolic.models.space import (
    Comparison,
    Condition,
    Point,
    Polynomial,
    Region,
    Space,
    UndecidedError,
    all_of,
    any_of,
    interior,
    outside,
)
from minimaxlp.symbolic.models.uniqueness import is_unique_at, is_unique_inside
from minimaxlp.symbolic.models.writing import threshold

Verdict = Literal["rises", "falls", "constant", "mixed", "not unique", "undecided"]

_MOST_THRESHOLDS = 24  # No more are tried as the place where a direction turns.
_VERDICTS: dict[tuple[bool, bool], Verdict] = {
    (True, True): "mixed",
    (True, False): "rises",
    (False, True): "falls",
    (False, False): "constant",
}


class Quantity(NamedTuple):
    """The optimal value, or else the column or the planned right-hand side with this index."""

    kind: str  # This is the field of a policy.
    index_: int = 0

    def value_in(self, case: Case) -> Value:
        assert case.policy is not None
        return case.policy.objective if self.kind == "objective" else getattr(case.policy, self.kind)[self.index_]

    def terms(self, space: Space, program: SymbolicProgram) -> dict[int, Value]:
        """Return its rates in the program's columns. The optimal value needs none, as it is always unique."""
        if self.kind == "objective":
            return {}
        return {j: space.value(rate) for j, rate in getattr(program, self.kind)[self.index_].terms.items()}


class Sample(NamedTuple):
    """A rational point in the case with this index, and the quantity's value there, which is unique."""

    case: int
    point: Point
    value: fmpq


class Movement(NamedTuple):
    """A pair of points between which the quantity goes up, and one for down. None means that it is proved not to."""

    up: tuple[Sample, Sample] | None
    down: tuple[Sample, Sample] | None

    @property
    def verdict(self) -> Verdict:
        return _VERDICTS[self.up is not None, self.down is not None]


class Slope(NamedTuple):
    """The derivative in a case. ``sign`` is 1 if it is never negative, -1 if never positive, 0 if both or neither."""

    case: int
    value: Value
    sign: int


class Jump(NamedTuple):
    """Where the ``border`` is zero, the quantity changes by ``size`` from one case to the next.

    If the jump ``is_ordered``, the symbol rises from the first case to the second. The sign is as that of a slope.
    """

    before: int
    after: int
    border: Polynomial
    size: Value
    sign: int
    is_ordered: bool


class Phase(NamedTuple):
    """A range of the symbol, between thresholds, in which the quantity has one direction."""

    region: Region
    verdict: Verdict


class Finding(NamedTuple):
    """The verdict on one quantity and one symbol, with its reasons. ``tied_case`` is one where it is not unique."""

    verdict: Verdict
    movement: Movement = Movement(None, None)
    slopes: Sequence[Slope] = ()
    jumps: Sequence[Jump] = ()
    phases: Sequence[Phase] = ()
    tied_case: int | None = None


def _compared(space: Space, value: Value, relation: str) -> Condition:
    """Return the condition that a value stands in this relation to zero, for points at which it is defined."""
    if not isinstance(value, Quotient):
        return Comparison(space.polynomial(space.ring.constant(value)), relation)
    terms = value.above
    if relation not in ("==", "!=") and not value.below.is_one():
        for factor, power in space.factors(value.below)[1]:
            if power % 2:
                terms *= space.fixed_sign(factor.terms) or factor.terms
    return Comparison(space.polynomial(terms), relation)


def _weak_sign(space: Space, region: Region, value: Value) -> int:
    """Return 1 if the value is proved never to be negative in the region, -1 if never positive, and else 0."""
    if not isinstance(value, Quotient):
        return (value > 0) - (value < 0)
    for sign, other in ((1, "<"), (-1, ">")):
        if space.excludes(*region, _compared(space, value, other)):
            return sign
    return 0


class _Question:
    """How one quantity moves with the symbol that has this index."""

    def __init__(self, statics: "Statics", quantity: Quantity, index: int) -> None:
        self._statics = statics
        self._space = space = statics.space
        self._cases = statics.cases
        self._quantity = quantity
        self._index = index
        self._values = [quantity.value_in(case) for case in self._cases]
        self._variables = list(space.ring.gens())
        # The ring's last generator stands for the symbol's second value.
        self._is_later = Comparison(space.polynomial(self._variables[-1] - self._variables[index]), ">")
        self._variables[index] = self._variables[-1]
        name = space.symbols[index]
        self._given = [part.xreplace({name: space.second}) for part in space.assumptions if part.has(name)]

    def _later(self, terms: fmpq_mpoly) -> fmpq_mpoly:
        """Return a polynomial at the second point."""
        return terms.compose(*self._variables)

    def _later_condition(self, condition: Condition) -> Condition:
        if isinstance(condition, Comparison):
            return Comparison(self._space.polynomial(self._later(condition.polynomial.terms)), condition.relation)
        return condition._replace(parts=tuple(map(self._later_condition, condition.parts)))

    def _agreed(self, k: int) -> Condition:
        """Return the condition that a point lies in case k, and that no case gives another value there."""
        differences = ((m, self._values[m] - self._values[k]) for m in self._statics.touching[k])
        others = (
            any_of([outside(self._cases[m].region), _compared(self._space, difference, "==")])
            for m, difference in differences
            if difference
        )
        return all_of([*self._cases[k].region, *others])

    def _questions(self, places: Mapping[int, Condition], relation: str) -> Iterator[Condition]:
        """Yield conditions, one of which holds exactly if the change between two such places has this sign.

        ``places`` says, for each case that counts, where in it a point may be. Cases with one formula go together.
        """
        alike: dict[Value, list[Condition]] = {}
        for k, place in places.items():
            alike.setdefault(self._values[k], []).append(place)
        later = [
            (
                Quotient(self._later(value.above), self._later(value.below)) if isinstance(value, Quotient) else value,
                self._later_condition(any_of(group)),
            )
            for value, group in alike.items()
        ]
        for value, group in alike.items():
            changes = ((other - value, place) for other, place in later)
            possible = [
                all_of([place, _compared(self._space, change, relation)])
                for change, place in changes
                if isinstance(change, Quotient) or (change > 0 if relation == ">" else change < 0)
            ]
            if possible:
                yield all_of([self._is_later, any_of(group), any_of(possible)])

    def _sample(self, point: Point) -> Sample | None:
        """Return the quantity at a rational point with an optimum, or None if it is not unique there."""
        k = next(k for k, case in enumerate(self._cases) if point.meets(all_of(case.region)))
        solved = next(own for own in self._cases[k].pieces if point.meets(all_of(own.piece.region)))
        terms = self._quantity.terms(self._space, solved.program)
        if terms and not is_unique_at(solved.piece, terms, point):
            return None
        return Sample(k, point, point.number(self._values[k]))

    def _samples(self, both: Point | None) -> tuple[Sample, Sample] | None:
        """Return the two points that z3 gave as one, if they are rational and the quantity is unique at both."""
        if both is None or not both.is_rational:
            return None
        moved = list(both.values)
        moved[self._index] = moved[-1]
        first = self._sample(both)
        second = first and self._sample(Point(self._space, moved))
        return (first, second) if first and second else None

    def _pair(self, relation: str, within: Region) -> tuple[Sample, Sample] | None:
        """Return two points ``within`` a range between which the change has this sign, or None if there are none.

        Stage 0 asks inside the cases, as nearly all of those points count. Stage 1 asks in the closed cases, and if
        they give no pair either, that is the proof. If they do, it may lie on a jump, so stage 2 asks without those.
        """
        limits = (*within, *map(self._later_condition, within))
        everywhere = range(len(self._cases))
        stages: tuple[Callable[[], Mapping[int, Condition]], ...] = (
            lambda: {k: all_of(interior(self._cases[k].region)) for k in self._statics.wide},
            lambda: {k: all_of(self._cases[k].region) for k in everywhere},
            lambda: {k: self._agreed(k) for k in everywhere},
        )
        for stage, places in enumerate(stages):
            is_possible = False
            for question in self._questions(places(), relation):
                if both := self._space.find(question, *limits, given=self._given):
                    is_possible = True
                    if stage == 1:
                        break
                    pair = self._samples(both)
                    if pair := pair or self._samples(self._space.nudged(both, question, *limits, given=self._given)):
                        return pair
            if stage and not is_possible:
                return None
        raise UndecidedError

    def _movement(self, within: Region = ()) -> Movement:
        return Movement(self._pair(">", within), self._pair("<", within))

    def _slopes(self) -> list[Slope]:
        slopes = ((k, derivative(self._values[k], self._index)) for k in self._statics.wide)
        return [Slope(k, slope, _weak_sign(self._space, self._cases[k].region, slope)) for k, slope in slopes]

    def _jumps(self) -> Iterator[Jump]:
        """Yield the jumps across those borders between two cases that the symbol can cross."""
        space = self._space
        for below, above, border, shared in self._statics.borders:
            rate = border.terms.derivative(self._index)
            size = self._values[above] - self._values[below]
            if not rate or not size or space.excludes(*shared, _compared(space, size, "!=")):
                continue
            direction = _weak_sign(space, shared, space.as_value(rate))
            before, after = (above, below) if direction < 0 else (below, above)
            size = -size if direction < 0 else size
            sign = _weak_sign(space, shared, size)
            if solved := threshold(space, border, self._index):
                size = substituted(size, self._index, solved[0])
            yield Jump(before, after, border, size, sign, direction != 0)

    def _ranges(self, cuts: Sequence[tuple[Comparison, Comparison]]) -> list[Phase] | None:
        """Return the fewest ranges between these cuts that each have one direction, or None if there are none.

        A cut is the conditions for lying below and above it, and the cuts are in rising order.
        """
        phases: list[Phase] = []
        start: Region = ()
        longest = None
        position = 0
        while position <= len(cuts):
            region = start + cuts[position][:1] if position < len(cuts) else start
            verdict = self._movement(region).verdict if region else "mixed"
            if verdict != "mixed":
                longest = Phase(region, verdict)
                position += 1
            elif longest is None:
                return None
            else:
                phases.append(longest)
                start = cuts[position - 1][1:]
                longest = None
        return [*phases, longest] if longest else None

    def _phases(self, slopes: Sequence[Slope]) -> list[Phase]:
        """Return the ranges in which a mixed quantity has one direction, or none if no such thresholds are found.

        It can turn only at a border or where a derivative is zero. Thresholds that are numbers have an order. One that
        depends on other symbols is tried alone, and so is one that lies in other symbols only.
        """
        space = self._space
        candidates = [c.polynomial for k in self._statics.wide for c in self._cases[k].region]
        for slope in slopes:
            if isinstance(slope.value, Quotient) and not slope.sign:
                candidates += [factor for factor, _ in space.factors(slope.value.above)[1]]
        cuts: dict[Value, tuple[Comparison, Comparison]] = {}
        for polynomial in dict.fromkeys(candidates):
            if solved := threshold(space, polynomial, self._index):
                below = Comparison(polynomial, "<" if solved[1] > 0 else ">")
                cuts[solved[0]] = below, below.mirrored
        numbers = sorted(level for level in cuts if isinstance(level, fmpq))
        attempts = [[cuts[level] for level in numbers]]
        attempts += [[cut] for level, cut in cuts.items() if isinstance(level, Quotient)][:_MOST_THRESHOLDS]
        others = (factor for factor in reversed(dict.fromkeys(candidates)) if not factor.terms.degrees()[self._index])
        attempts += [[(Comparison(factor, "<"), Comparison(factor, ">"))] for factor in others][:_MOST_THRESHOLDS]
        for attempt in attempts:
            with suppress(UndecidedError):
                if phases := self._ranges(attempt):
                    return phases
        return []

    def finding(self) -> Finding:
        """Return the verdict with its reasons."""
        movement = self._movement()
        slopes = self._slopes()
        phases = self._phases(slopes) if movement.verdict == "mixed" else []
        return Finding(movement.verdict, movement, slopes, list(self._jumps()), phases)


class Statics:
    """The comparative statics of optimal ``cases`` that hold every point with an optimum."""

    def __init__(self, space: Space, cases: Sequence[Case]) -> None:
        self.space = space
        self.cases = cases
        self._tied_cases: dict[Quantity, int | None] = {}

    @cached_property
    def wide(self) -> list[int]:
        """The indices of the cases that have an interior."""
        return [k for k, case in enumerate(self.cases) if has_interior(self.space, case.region, case.point)]

    @cached_property
    def touching(self) -> list[list[int]]:
        """For each case, the indices of those with which it may share a point."""
        found: list[list[int]] = [[] for _ in self.cases]
        for (k, first), (m, second) in combinations(enumerate(self.cases), 2):
            if not self.space.excludes(*first.region, *second.region):
                found[k].append(m)
                found[m].append(k)
        return found

    @cached_property
    def borders(self) -> list[tuple[int, int, Polynomial, Region]]:
        """Each border as the case where its polynomial is negative, the one where it is positive, and its inside."""
        found = []
        for k, m in combinations(self.wide, 2):
            both = (*self.cases[k].region, *self.cases[m].region)
            for comparison in self.cases[k].region:
                if comparison == comparison.weak and comparison.mirrored in self.cases[m].region:
                    others = interior(other for other in both if other.polynomial is not comparison.polynomial)
                    shared = (Comparison(comparison.polynomial, "=="), *others)
                    if not self.space.excludes(*shared):
                        below, above = (k, m) if comparison.relation == "<=" else (m, k)
                        found.append((below, above, comparison.polynomial, shared))
        return found

    def _tied_case(self, quantity: Quantity) -> int | None:
        """Return a case in an open part of which the quantity is not unique, or None if there is none."""
        for k in self.wide if quantity.kind != "objective" else ():
            for piece, program, _, _ in self.cases[k].pieces:
                terms = quantity.terms(self.space, program)
                is_wide = has_interior(self.space, piece.region, piece.point)
                if terms and is_wide and not is_unique_inside(self.space, piece, terms):
                    return k
        return None

    def finding(self, quantity: Quantity, index: int) -> Finding:
        """Return how the quantity moves with the symbol that has this index."""
        try:
            if quantity not in self._tied_cases:
                self._tied_cases[quantity] = self._tied_case(quantity)
            if self._tied_cases[quantity] is not None:
                return Finding("not unique", tied_case=self._tied_cases[quantity])
            return _Question(self, quantity, index).finding()
        except UndecidedError:
            return Finding("undecided")
