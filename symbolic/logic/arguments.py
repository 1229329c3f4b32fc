"""The search for an argument that an author would write, out of the kinds of step in ``steps``.

A switch, which is an Abs, Max, Min, sign or Piecewise, is split only if the facts leave a choice and no identity does
without the split. A goal without switches is first tried as one identity. After that come the moves that lead to other
goals: factoring, squaring, taking logarithms, and differentiating. The number of moves in a row is raised one by one,
so a short argument is found before a long one. A goal that fails at some sample point is not tried.

The search proves nothing by itself. An argument is returned only after ``checking`` has accepted all of it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

import sympy

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic import calculus, steps
from minimaxlp.symbolic.logic.cases import MAX_CASES, SWITCHES, Goal, NoArgumentError, branches, tasks
from minimaxlp.symbolic.logic.checking import (
    CONTRADICTIONS,
    bounds_on,
    facts_between,
    facts_inside,
    is_right,
    proves,
    switches_of,
)
from minimaxlp.symbolic.logic.identities import Identity, factors_of, product, visible_terms
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.probes import may_hold, signs_seen
from minimaxlp.symbolic.logic.signs import HYPERBOLIC, Facts, TooLargeError, checked_size, masked, multiplied_out
from minimaxlp.symbolic.logic.smt import Context, UnsupportedError
from minimaxlp.symbolic.logic.steps import Step

MAX_MOVES = 4
MAX_ORDER = 4  # No higher derivative is taken in one step.

_MAX_GOALS = 400  # The search gives up after this many, so that its outcome does not depend on the machine.


class _Search:
    """The search for one statement's argument. It remembers its goals, which recur as more moves are allowed."""

    def __init__(self) -> None:
        self._cases = 0
        self._identities: dict[tuple[Goal, tuple[sympy.Rel, ...], bool], Step | None] = {}

    def _identity(self, goal: Goal, facts: Facts, is_quick: bool) -> Step | None:
        """Return a single identity or enclosure for the goal, or None."""
        key = goal, facts.comparisons, is_quick
        if key not in self._identities:
            if len(self._identities) > _MAX_GOALS:
                raise NoArgumentError
            found = (step for step in self._single_steps(goal, facts, is_quick) if is_right(step, facts))
            self._identities[key] = next(found, None)
        return self._identities[key]

    def _single_steps(self, goal: Goal, facts: Facts, is_quick: bool) -> Iterator[Step]:
        """Yield the steps that may prove the goal without another goal, the plainest first."""
        is_constant = not goal.comparison.free_symbols and not goal.gap.is_Rational
        if is_constant and (step := calculus.enclosed(goal)) is not None:
            yield step
        if (terms := visible_terms(goal, facts)) is not None:
            yield steps.Sum(goal, terms)
        if (goal.relation != "==" and (terms := Identity(goal, facts).terms(is_quick)) is not None) or (
            goal.relation == "==" and (terms := Identity(goal, facts).multiples_of_zero())
        ):
            yield steps.Sum(goal, terms)

    def by_cases(self, goal: Goal, facts: Facts) -> Step | None:
        """Return a step for a goal that may have switches, in itself or in the facts."""
        checkpoint()
        if (empty := self._contradiction(goal, facts)) is not None:
            return empty
        if goal.gap.has(sympy.nan, sympy.zoo) and not goal.comparison.has(sympy.Piecewise):
            return None
        switches = switches_of(goal, facts)
        present = [own for own in switches if any(node.has(own) for node in (goal.comparison, *facts.comparisons))]
        for switch in present:
            if (step := self._settled(goal, facts, switch)) is not None:
                return step
        if not goal.gap.has(*SWITCHES) and not present:
            step = self._plain(goal, facts)
        elif goal.gap.has(sympy.Piecewise):
            step = None
        elif calculus.roots_in(goal.gap):
            step = self._with_moves(goal, facts, 1)
        else:
            step = self._identity(goal, facts, is_quick=True) if may_hold(goal, facts) else None
        undecided = present or [own for own in switches if len(facts.signs(own)) > 1]
        if step is not None or not undecided:
            return step
        return self._split(goal, facts, min(undecided, key=lambda switch: _reluctance(switch, goal)))

    def _split(self, goal: Goal, facts: Facts, switch: sympy.Expr) -> Step | None:
        """Return the step that goes through the switch's branches, or None if one of them has no argument."""
        found = []
        for tests, value in branches(switch):
            self._cases += 1
            if self._cases > 2 * MAX_CASES:
                raise NoArgumentError
            step = self.by_cases(goal.with_value(switch, value), facts.with_value(switch, value).given(*tests))
            if step is None:
                return None
            found.append(step)
        return steps.Split(goal, switch, tuple(found))

    def _settled(self, goal: Goal, facts: Facts, switch: sympy.Expr) -> Step | None:
        """Return the step that takes the switch's one branch which the facts imply, or None if they leave a choice."""
        for index, (tests, value) in enumerate(branches(switch)):
            needed = [Goal.of(test) for test in tests]
            if not all(may_hold(own, facts) for own in needed):
                continue
            reasons = [step for own in needed if (step := self._with_moves(own, facts, 1)) is not None]
            if len(reasons) == len(needed):
                rest = self.by_cases(goal.with_value(switch, value), facts.with_value(switch, value))
                if rest is None:
                    raise NoArgumentError
                return steps.Settled(goal, switch, index, tuple(reasons), rest)
        return None

    def _contradiction(self, goal: Goal, facts: Facts) -> Step | None:
        """Return the step that shows a case to be empty, or None.

        Most cases hold a sample point. Of the others z3 is asked first, as it sees sooner that one is not empty.
        """
        if signs_seen(sympy.S.One, facts):
            return None
        if facts.clash():
            return steps.Empty(goal, None)
        if not Context().allows(*map(checked_size, facts.comparisons)):
            for is_quick in (True, False):
                for contradiction in CONTRADICTIONS:
                    if isinstance(reason := self._identity(contradiction, facts, is_quick), steps.Sum):
                        return steps.Empty(goal, reason)
        return None

    def _plain(self, goal: Goal, facts: Facts) -> Step | None:
        """Return a step with as few moves in a row as will do, for a goal without switches."""
        if goal.relation == "==":
            if (step := self._identity(goal, facts, is_quick=True)) is not None:
                return step
            forward = self._plain(Goal(goal.larger, ">=", goal.smaller), facts)
            backward = forward and self._plain(Goal(goal.smaller, ">=", goal.larger), facts)
            return steps.BothWays(goal, forward, backward) if forward and backward else None
        for moves in range(MAX_MOVES + 1):
            if (step := self._with_moves(goal, facts, moves)) is not None:
                return step
        return self._identity(goal, facts, is_quick=False) if may_hold(goal, facts) else None

    def _with_moves(self, goal: Goal, facts: Facts, moves: int) -> Step | None:
        """Return a step that makes at most that many moves in a row, or None."""
        checkpoint()
        if goal.gap.has(sympy.nan, sympy.zoo, sympy.I, sympy.oo, -sympy.oo) or not may_hold(goal, facts):
            return None
        with suppress(TooLargeError):
            is_rational = not masked(goal.gap)[1] and not any(fact.has(*SWITCHES) for fact in facts.comparisons)
            step = self._identity(goal, facts, is_quick=not is_rational)
            if step is not None or not moves or goal.relation == "==":
                return step
            kinds = [self._factored, self._raised, self._in_logarithms]
            if not goal.gap.has(*SWITCHES):
                kinds += [self._differentiated, self._by_laws, self._concave]
            for move in (*kinds, self._in_exponentials):
                for step in move(goal, facts, moves - 1):
                    if is_right(step, facts):
                        return step
        return None

    def _factored(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield the gap as one product, with a lemma for each factor whose sign is not visible."""
        scale, powers = factors_of(goal.gap)
        if len(powers) < 2:
            return
        factors = []
        lemmas = []
        for base, power in powers:
            if facts.shows(base, "<=") or (-1 in signs_seen(base, facts) and power % 2):
                base = -base
                scale *= (-1) ** abs(power)
            factors.append(base**power)
            if not facts.shows(base**power, goal.relation):
                lemmas.append(calculus.by_sign(base, goal.relation))
        if scale > 0 and all(may_hold(lemma, facts) for lemma in lemmas):
            found = [step for lemma in lemmas if (step := self._with_moves(lemma, facts, moves)) is not None]
            if len(found) == len(lemmas):
                yield steps.Sum(goal, (product(scale, *factors),), tuple(found))

    def _raised(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield steps that remove a root by raising both sides to a power."""
        if not calculus.roots_in(goal.gap):
            return
        for sides, scale, power in calculus.sides_to_raise(goal):
            raised = Goal(sides.larger**power, goal.relation, sides.smaller**power)
            assumed = () if may_hold(raised, facts) else (sides.smaller,)
            sign = self._with_moves(Goal(sides.larger, goal.relation if assumed else ">="), facts, moves)
            if sign is None:
                continue
            inside = facts.given(*(related(side, ">", 0) for side in assumed))
            if calculus.roots_in(raised.gap):
                # Multiplying out is what removes the roots, and what is left of them is compared anew.
                expanded = calculus.by_sign(multiplied_out(raised.gap), goal.relation)
                if self._identity(raised, inside, is_quick=True) is None:
                    raised = expanded
            if (inner := self._with_moves(raised, inside, moves)) is not None:
                yield steps.Monotone(goal, "power", sides, scale, inner, power, sign, assumed)

    def _in_logarithms(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield steps that take the logarithms of two products of powers."""
        for sides in dict.fromkeys([goal, calculus.by_sign(goal.gap, goal.relation)]):
            larger, relation, smaller = sides
            factors = [*sympy.Mul.make_args(larger), *sympy.Mul.make_args(smaller)]
            if any(map(calculus.is_exponential, factors)) and facts.shows(larger, ">") and facts.shows(smaller, ">="):
                bases = [factor.as_base_exp()[0] for factor in sympy.Mul.make_args(smaller)]
                assumed = tuple(base for base in bases if not facts.shows(base, ">"))
                inside = facts.given(*(related(base, ">", 0) for base in assumed))
                wanted = Goal(calculus.logarithm(larger, inside), relation, calculus.logarithm(smaller, inside))
                if (inner := self._with_moves(wanted, inside, moves)) is not None:
                    yield steps.Monotone(goal, "log", sides, sympy.S.One, inner, assumed=assumed)

    def _in_exponentials(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield the step that removes the logarithms from a sum of them, by applying ``exp``."""
        if (arranged := calculus.sides_of_logarithms(goal)) is not None:
            sides, scale = arranged
            wanted = Goal(calculus.exponential(sides.larger), goal.relation, calculus.exponential(sides.smaller))
            if (inner := self._with_moves(wanted, facts, moves)) is not None:
                yield steps.Monotone(goal, "exp", sides, scale, inner)

    def _concave(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield steps that bound a concave gap by its values at the ends of a variable's range."""
        for variable in sympy.ordered(goal.gap.free_symbols):
            for ends in calculus.ends_to_try(variable, facts):
                inside = facts_inside(facts, variable, *ends)
                slope = calculus.tidy_derivative(goal.gap, variable, inside)
                second = calculus.tidy_derivative(slope, variable, inside)
                if (curvature := self._with_moves(Goal(sympy.S.Zero, ">=", second), inside, moves)) is None:
                    continue
                values = [Goal(_value_at(goal.gap, variable, end, facts), goal.relation) for end in ends]
                at_ends = [step for value in values if (step := self._with_moves(value, facts, moves)) is not None]
                yield steps.Concave(goal, variable, ends, (slope, second), tuple(at_ends), curvature)

    def _differentiated(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield steps that differentiate the gap in one variable, first from the points where it is 0."""
        starts = []
        for variable in sympy.ordered(goal.gap.free_symbols):
            for point in calculus.points_to_try(goal.gap, variable, facts):
                value = _value_at(goal.gap, variable, point, facts)
                if not value.has(sympy.nan, sympy.zoo, sympy.I) and may_hold(Goal(value), facts):
                    starts.append((variable, point, value))
        for variable, point, value in sorted(starts, key=lambda start: (start[2] != 0, not start[1].is_Rational)):
            relation = goal.relation if value != 0 else ">="
            derivatives = [calculus.tidy_derivative(goal.gap, variable, facts)]
            while True:
                is_strict = goal.is_strict and value == 0
                sides = self._sides(derivatives, variable, point, is_strict, facts, moves)
                if sides and (start := self._with_moves(Goal(value, relation), facts, moves)) is not None:
                    yield steps.Taylor(goal, variable, point, tuple(derivatives), start, sides)
                slope = derivatives[-1].xreplace({variable: point})
                if len(derivatives) == MAX_ORDER or not facts.same(slope, sympy.S.Zero):
                    break
                derivatives.append(calculus.tidy_derivative(derivatives[-1], variable, facts))

    def _sides(
        self,
        derivatives: Sequence[sympy.Expr],
        variable: sympy.Symbol,
        point: sympy.Expr,
        is_strict: bool,
        facts: Facts,
        moves: int,
    ) -> tuple[steps.Side, ...]:
        """Return the steps for the sign of the last derivative on the sides of the point that matter, or none."""
        order = len(derivatives)
        directions = sorted(facts.signs(variable - point) - {0}, reverse=True)
        choices = [[0], directions] if len(directions) == 2 and order % 2 == 0 else [directions]
        relation = ">" if is_strict else ">="
        for chosen in choices:
            needed = []
            for direction in chosen:
                is_negative = direction < 0 and order % 2
                goal = Goal(sympy.S.Zero, relation, derivatives[-1]) if is_negative else Goal(derivatives[-1], relation)
                needed.append((direction, goal, facts_between(facts, variable, point, direction)))
            if not all(may_hold(goal, between) for _, goal, between in needed):
                continue
            found = []
            for direction, goal, between in needed:
                if (step := self._with_moves(goal, between, moves)) is None:
                    break
                found.append(steps.Side(direction, bounds_on(variable, between), step))
            else:
                return tuple(found)
        return ()

    def _by_laws(self, goal: Goal, facts: Facts, moves: int) -> Iterator[Step]:
        """Yield identities that cite laws such as ``log(t) <= t - 1``, as few of them as will do."""
        laws = calculus.laws_for(goal, facts)
        choices = [chosen for count in (1, 2) for chosen in combinations(laws, count)] if len(laws) <= 4 else [laws]
        for chosen in choices:
            step = self._identity(goal, facts.given(*(law.goal.comparison for law in chosen)), is_quick=True)
            if isinstance(step, steps.Sum):
                yield steps.Sum(goal, step.terms, tuple(chosen))
        if goal.gap.has(*HYPERBOLIC):
            in_exponentials = goal.gap.rewrite(HYPERBOLIC, sympy.exp)
            if isinstance(step := self._identity(Goal(in_exponentials, goal.relation), facts, True), steps.Sum):
                yield steps.Sum(goal, step.terms)


def _value_at(gap: sympy.Expr, variable: sympy.Symbol, point: sympy.Expr, facts: Facts) -> sympy.Expr:
    """Return the gap at the point, as a plain 0 if it cancels."""
    value = gap.xreplace({variable: point})
    return sympy.S.Zero if facts.same(value, sympy.S.Zero) else value


def _reluctance(switch: sympy.Expr, goal: Goal) -> tuple[bool, bool, bool]:
    """Return a key by which the switch that is best to split comes first.

    Of a maximum on the larger side it often suffices that it is at least each of its parts, so it is split last. The
    sign inside an Abs tends to settle the other switches, so it is split early.
    """
    weight = goal.gap.coeff(switch).as_coeff_Mul()[0]
    helps = weight < 0 if isinstance(switch, sympy.Min) else weight > 0
    is_bounded = goal.relation != "==" and isinstance(switch, sympy.Abs | sympy.Max | sympy.Min) and bool(helps)
    return not goal.comparison.has(switch), is_bounded, not isinstance(switch, sympy.Abs)


def argument_for(statement: sympy.Basic, assumptions: Sequence[sympy.Basic]) -> steps.Argument | None:
    """Return a checked argument that the statement fails nowhere under the assumptions, or None if none is found.

    That the statement is defined there, and that the assumptions can hold, is no part of the argument.
    """
    search = _Search()
    found = []
    try:
        needed = tuple(tasks(statement, assumptions))
        for task in needed:
            if (step := search.by_cases(task.goal, Facts((*task.assumed, *task.where)))) is None:
                return None
            found.append(step)
        argument = steps.Argument(needed, tuple(found))
        return argument if proves(argument, statement, assumptions) else None
    except (NoArgumentError, UnsupportedError):
        return None
