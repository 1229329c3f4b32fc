"""The set in which the errors of a staged model lie: a box, cut by budgets and by affine restrictions.

Without restrictions, the point that goes furthest in a direction is found greedily. With them it takes a small LP, in
which each error is ``above·a - below·b`` for shares a and b from 0 to 1, and a budget limits the sum of those shares.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, islice, product

from minimaxlp.lp.affine import integer_scaled
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.model import ZERO, Model, Row
from minimaxlp.lp.reductions.reduction import ModelBuilder
from minimaxlp.lp.regions.polytopes import Polytope
from minimaxlp.lp.solver.driver import resolved
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.staged import ONE, Errors, StagedModel

MOST_CORNERS = 1024  # That is a box of ten data.
_MOST_CUT_DATA = 10  # The corners of a set with restrictions are listed for up to so many data,
_MOST_CUT_MEMBERS = 6  # and for up to so many in a budget, which is one half-space for each choice of their signs.


def contains(staged: StagedModel, errors: Errors) -> bool:
    """Return whether the errors lie in the set."""
    data = staged.data
    if not all(-data[k].below <= error <= data[k].above for k, error in errors.items()):
        return False
    if any(sum(data[k].spent_by(errors.get(k, ZERO)) for k in members) > size for members, size in staged.budgets):
        return False
    return all(
        sum(rate * errors.get(k, ZERO) for k, rate in rates.items()) <= limit for rates, limit in staged.restrictions
    )


def _solved(staged: StagedModel, slopes: Errors, rewards_slack: bool) -> tuple[dict[int, Fraction], Fraction] | None:
    """Return the point with the most ``Σ slopes[k]·u_k``, and a slack, or None if the set is empty.

    If it ``rewards_slack``, the slack is the largest, up to 1, that all the restrictions can keep together.
    """
    builder = ModelBuilder(Model((), (), maximize=True))
    slack = builder.add_column("slack", upper=ONE if rewards_slack else ZERO, cost=ONE)
    shares = {}
    for k in sorted({*slopes, *(k for rates, _ in staged.restrictions for k in rates)}):
        ends = staged.data[k].above, -staged.data[k].below
        shares[k] = {builder.add_column("share", upper=ONE, cost=end * slopes.get(k, ZERO)): end for end in ends}
    for members, size in staged.budgets:
        builder.add_row(Row("budget", size, None, size), {j: ONE for k in members for j in shares.get(k, ())})
    for rates, limit in staged.restrictions:
        terms = {j: rate * end for k, rate in rates.items() for j, end in shares[k].items()}
        builder.add_row(Row("restriction", limit, None, limit), {slack: ONE, **terms})
    program = Program.of(builder.finish())
    outcome = resolved(program, program.slack_basis)
    if not isinstance(outcome, Vertex):
        return None
    x = list(map(fraction, outcome.x[program.height :]))
    errors = {k: sum((x[j] * end for j, end in ends.items()), ZERO) for k, ends in shares.items()}
    return {k: error for k, error in errors.items() if error}, x[slack]


def innermost(staged: StagedModel) -> tuple[Errors, Fraction] | None:
    """Return a point of the set and the slack that it leaves in every restriction, or None if the set is empty.

    The slack is 0 only if no point leaves any, and then the set has no interior.
    """
    return _solved(staged, {}, rewards_slack=True) if staged.restrictions else ({}, ONE)


def furthest(staged: StagedModel, slopes: Errors, ties: Sequence[Errors] = ()) -> Errors:
    """Return a point of the set with the most ``Σ slopes[k]·u_k``. The set must not be empty.

    Without restrictions, a datum whose slope is 0 leans as it does in the first of the ``ties`` that moves it.
    """
    if staged.restrictions:
        found = _solved(staged, slopes, rewards_slack=False)
        assert found is not None
        return found[0]
    leanings: dict[int, Fraction] = {}
    for guide in reversed([slopes, *ties]):
        leanings.update((k, leaning) for k, leaning in guide.items() if leaning)
    errors = {k: staged.data[k].above if leaning > 0 else -staged.data[k].below for k, leaning in leanings.items()}
    for members, left in staged.budgets:
        moved = [k for k in members if errors.get(k)]
        moved.sort(key=lambda k: [guide.get(k, ZERO) * errors[k] for guide in (slopes, *ties)], reverse=True)
        for k in moved:
            share = min(left, ONE)
            errors[k] *= share
            left -= share
    return {k: error for k, error in errors.items() if error}


def _budget_corners(staged: StagedModel, members: Sequence[int], size: Fraction) -> Iterator[Errors]:
    """Yield points that include all corners of one budget's set: as many data at an end as it allows, and one in part.

    A datum whose nominal value is an end of its interval spends nothing there, so unspent budgets are among them too.
    """
    whole = min(math.floor(size), len(members))
    ends = {k: (staged.data[k].above, -staged.data[k].below) for k in members}
    for chosen in combinations(members, whole):
        parts: list[Errors] = [{}]
        if size > whole and whole < len(members):
            parts = [{k: (size - whole) * end} for k in members if k not in chosen for end in ends[k]]
        for errors in product(*(ends[k] for k in chosen)):
            for part in parts:
                yield {**dict(zip(chosen, errors)), **part}


def _cut_corners(
    staged: StagedModel, among: Sequence[int], budgets: Mapping[tuple[int, ...], Fraction]
) -> list[Errors]:
    """Return the corners of a set with restrictions, by cutting the box with one half-space at a time."""
    data = staged.data
    halfspaces = list(staged.restrictions)
    for members, size in budgets.items():
        # What an error spends is the larger of two linear functions, so a budget holds if it does for each choice.
        rates = ([1 / end if end else ZERO for end in (data[k].above, -data[k].below)] for k in members)
        halfspaces += [(dict(zip(members, choice)), size) for choice in product(*rates)]  # type: ignore[misc]
    polytope = Polytope.box([(-data[k].below, data[k].above) for k in among])
    for normal, limit in halfspaces:
        polytope = polytope.cut(integer_scaled([limit, *(-normal.get(k, ZERO) for k in among)]))
    return [{k: Fraction(value, scale) for k, value in zip(among, point)} for scale, *point in polytope.vertices]


def corners(staged: StagedModel, among: Sequence[int]) -> list[Errors] | None:
    """Return points that include every corner of the set of these data, or None if they would be too many.

    The data must include all that the restrictions are about.
    """
    chosen = set(among)
    budgets = {tuple(k for k in members if k in chosen): size for members, size in staged.budgets}
    budgets = {members: size for members, size in budgets.items() if size < len(members)}
    if staged.restrictions:
        if len(among) > _MOST_CUT_DATA or any(len(members) > _MOST_CUT_MEMBERS for members in budgets):
            return None
        found = _cut_corners(staged, among, budgets)
    else:
        budgets |= {(k,): ONE for k in sorted(chosen.difference(*budgets))}
        groups = [list(islice(_budget_corners(staged, *budget), MOST_CORNERS + 1)) for budget in budgets.items()]
        choices = islice(product(*groups), MOST_CORNERS + 1)
        found = [{k: error for part in parts for k, error in part.items()} for parts in choices]
    return found if len(found) <= MOST_CORNERS else None
