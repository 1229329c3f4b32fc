"""An argument as a reader meets it: a list of cases, each with the one step that proves it.

The tree of splits is flattened. Cases that end in the same step are merged where their conditions complement each
other, and a case that is visibly empty is left out.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic import steps
from minimaxlp.symbolic.logic.cases import Comparisons, Goal, branches
from minimaxlp.symbolic.logic.signs import ANY, SIGNS, Facts


class Resolution(NamedTuple):
    """A ``switch`` has this ``value`` throughout a case, for the ``reasons``."""

    switch: sympy.Expr
    value: sympy.Expr
    reasons: tuple[steps.Step, ...]


class Case(NamedTuple):
    """``where`` these comparisons hold, the switches are ``resolved``, and the ``step`` proves what is left."""

    where: Comparisons
    resolved: tuple[Resolution, ...]
    step: steps.Step


def _leaves(step: steps.Step, facts: Facts, where: Comparisons, resolved: tuple[Resolution, ...]) -> Iterator[Case]:
    """Yield the cases below a step. A condition that the facts already show is not repeated."""
    if isinstance(step, steps.Split):
        for (tests, value), inner in zip(branches(step.switch), step.branches):
            new = [test for test in tests if not facts.shows(Goal.of(test).gap, Goal.of(test).relation)]
            yield from _leaves(inner, facts.with_value(step.switch, value).given(*tests), (*where, *new), resolved)
    elif isinstance(step, steps.Settled):
        value = list(branches(step.switch))[step.index][1]
        resolution = Resolution(step.switch, value, step.reasons)
        yield from _leaves(step.rest, facts.with_value(step.switch, value), where, (*resolved, resolution))
    elif not isinstance(step, steps.Empty) or step.reason is not None:
        yield Case(where, resolved, step)


def _cover_all(first: sympy.Rel, second: sympy.Rel) -> bool:
    """Return whether one of the two comparisons holds at every point."""
    one, other = Goal.of(first), Goal.of(second)
    turned = {-sign for sign in SIGNS[other.relation]}
    return one.gap == -other.gap and SIGNS[one.relation] | turned == ANY


def _merged(cases: list[Case]) -> list[Case]:
    """Return the cases with every two joined that differ only in one condition and its opposite."""
    for first, second in combinations(cases, 2):
        only_first = [test for test in first.where if test not in second.where]
        only_second = [test for test in second.where if test not in first.where]
        if (
            first[1:] == second[1:]
            and len(only_first) == len(only_second) == 1
            and _cover_all(*only_first, *only_second)
        ):
            joined = first._replace(where=tuple(test for test in first.where if test in second.where))
            return _merged([joined if case is first else case for case in cases if case is not second])
    return cases


def cases_of(argument: steps.Argument) -> list[Case]:
    """Return the cases of the argument, in the order of its tasks."""
    found: list[Case] = []
    for task, step in zip(*argument):
        found += _leaves(step, Facts((*task.assumed, *task.where)), task.where, ())
    return _merged(list(dict.fromkeys(found)))
