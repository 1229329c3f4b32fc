"""A worst cost that no rule of any shape beats.

**Method.** Take some points of the set, and give each column one value for each *history*, that is, for each
combination of the errors that it sees. Any rule gives such values, so none has a worst cost below the optimum of that
LP. With all corners it is the true optimum for a box, or for two stages. Where the corners are too many, we take the
points at which the affine rules are tight (Hadjiyiannis, Goulart and Kuhn, 2011).

The bound cannot pass the affine rules' own worst cost, so small sets of points are tried first, and the search ends as
soon as the two meet.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.work import tracked
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.analysis.best_rules import optimal_dual
from minimaxlp.lp.analysis.error_set import corners, furthest
from minimaxlp.lp.model import ZERO, Row
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.reductions.decision_rules import DecisionRules, Weight
from minimaxlp.lp.reductions.reduction import ModelBuilder
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.staged import CONSTANT, ONE, Constraint, Errors, Rules, StagedModel

# The points times the model's entries may come to so much: with all corners, and with points that were chosen.
_MOST_FOR_CORNERS = 150_000
_MOST_FOR_CHOSEN = 60_000
_FEW_POINTS = 8


class AnyRuleBound(NamedTuple):
    """The bound in the model's own sense, with the ``weights`` that prove it. Their errors are among the points.

    It ``is_attained`` if some rule is known to have just this worst cost.
    """

    value: Fraction
    weights: Sequence[Weight]
    is_attained: bool


class _Scenarios(ModelBuilder):
    """The LP over some points. Its first column is the worst cost, and points with a common history share rows."""

    def __init__(self, staged: StagedModel) -> None:
        super().__init__(replace(staged.model, rows=(), columns=(), constant=ZERO))
        self._staged = staged
        self._worst = self.add_column("worst cost", lower=None, cost=ONE)
        moving = [j for j in range(len(staged.sees)) if not staged.has_plain_bounds(j)]
        self._constraints = [*staged.rows, *(one for j in moving for one in staged.bounds_of(j))]
        self._moving = set(moving)
        self._copies: dict[tuple[int, int], int] = {}  # The key is a column and the number of a history.
        self._histories: dict[tuple[Fraction, ...], int] = {}
        self._known_rows: set[tuple[object, ...]] = set()
        self.row_sources: list[tuple[Place, Errors]] = []
        self.column_sources: list[tuple[Place, Errors]] = [(Place(), {})]

    def _columns_at(self, errors: Errors) -> list[int]:
        """Return the copy of each column that decides at this point, and add those whose history is new."""
        numbers = {}
        for seen in set(self._staged.sees):
            history = tuple(errors.get(k, ZERO) for k in seen)
            numbers[seen] = self._histories.setdefault(history, len(self._histories))
        copies = []
        for j, column in enumerate(self._staged.model.columns):
            key = j, numbers[self._staged.sees[j]]
            if key not in self._copies:
                bounds = (None, None) if j in self._moving else (column.lower, column.upper)
                self._copies[key] = self.add_column(column.name, *bounds)
                self.column_sources.append((Place(None, j), errors))
            copies.append(self._copies[key])
        return copies

    def _add(self, constraint: Constraint, errors: Errors, copies: Sequence[int]) -> None:
        """Add a constraint at one point. For the objective, that is the row which keeps it within the worst cost."""
        form = constraint.at(errors)
        constant = form.pop(CONSTANT, ZERO)
        terms = {copies[j]: coefficient for j, coefficient in form.items()}
        lower, upper = constraint.lower, constraint.upper
        if constraint is self._staged.objective:
            terms[self._worst] = -ONE
            lower, upper = (ZERO, None) if self._staged.model.maximize else (None, ZERO)
        rhs = upper if lower is None else lower
        assert rhs is not None
        self.add_row(Row("", rhs, lower, upper).moved_to(rhs - constant), terms)
        self.row_sources.append((constraint.place, errors))

    def add_point(self, errors: Errors) -> None:
        """Add the rows of one point, but for those that an earlier point has added already."""
        copies = self._columns_at(errors)
        for number, constraint in enumerate([*self._constraints, self._staged.objective]):
            used = (copies[j] for j in constraint.form if j != CONSTANT)
            key = number, *used, *(errors.get(k, ZERO) for k in constraint.moves)
            if key not in self._known_rows:
                self._known_rows.add(key)
                self._add(constraint, errors, copies)


def _bound_at(staged: StagedModel, points: Sequence[Errors], is_attained: bool) -> AnyRuleBound | None:
    """Return the bound that these points prove, or None if their LP is unbounded."""
    scenarios = _Scenarios(staged)
    for errors in tracked("bounding rules of any shape", points):
        scenarios.add_point(errors)
    outcome = solve_program(Program.of(scenarios.finish()))
    if not isinstance(outcome, Vertex):
        return None
    dual = optimal_dual(outcome)
    weights = []
    for multipliers, sources in ((dual.prices, scenarios.row_sources), (dual.reduced, scenarios.column_sources)):
        for index, multiplier in sorted(multipliers.items()):
            place, errors = sources[index]
            weights.append(Weight(place, -1 if multiplier > 0 else 1, abs(multiplier), errors))
    return AnyRuleBound(staged.model.sign * fraction(outcome.objective), weights, is_attained)


def _tight_points(reduction: DecisionRules, rules: Rules, weights: Sequence[Weight]) -> Iterator[Errors]:
    """Yield the corner at which the cost is worst, and then one for each limit that binds, by falling multiplier.

    A limit that does not change with some error is tight at many corners. We take one near the point of its weight.
    """
    staged = reduction.staged
    of_cost, *of_limits = weights
    slopes = rules.slopes(staged.objective)
    worst = furthest(staged, {k: of_cost.side * slope for k, slope in slopes.items()}, [of_cost.errors])
    yield worst
    constraints = {
        (held.constraint.place, limit.side): held.constraint for held in reduction.held for limit in held.limits
    }
    for weight in sorted(of_limits, key=lambda weight: weight.multiplier, reverse=True):
        if constraint := constraints.get((weight.place, weight.side)):
            slopes = {k: weight.side * slope for k, slope in rules.slopes(constraint).items()}
            yield furthest(staged, slopes, [weight.errors, worst])
            if staged.restrictions:
                yield weight.errors
    yield of_cost.errors


def _has_true_optimum_at_corners(staged: StagedModel) -> bool:
    """Return whether all corners give the true optimum, as they do for a box, or if all that waits sees the same."""
    is_box = not staged.restrictions and all(size >= len(members) for members, size in staged.budgets)
    return is_box or len(set(filter(None, staged.sees))) == 1


def any_rule_bounds(reduction: DecisionRules, rules: Rules, weights: Sequence[Weight]) -> Iterator[AnyRuleBound]:
    """Yield the bounds of larger and larger sets of points, for a caller that stops when one is good enough.

    ``weights`` prove that the ``rules`` are the best affine ones. A coefficient that is never learnt stays, at every
    point, where those weights have it.
    """
    staged = reduction.staged
    entries = len(staged.model.rows) + sum(len(column.rows) + 1 for column in staged.model.columns)
    moving = [k for k, datum in enumerate(staged.data) if datum.radius]
    learnt = [k for k in moving if staged.data[k].known is not None]
    # Each coefficient that is never learnt stands in one row, and has that row's budget, so one value of it will do.
    unlearnt = set(moving).difference(learnt)
    shared_budgets = [members for members, _ in staged.budgets if not unlearnt.issuperset(members)]
    unlearnt = unlearnt.difference(*shared_budgets)
    varied = [k for k in moving if k not in unlearnt]
    of_places = {weight.place: weight.errors for weight in weights}
    held = {k: error for errors in of_places.values() for k, error in errors.items() if k in unlearnt}
    points: dict[frozenset[tuple[int, Fraction]], Errors] = {}
    most = max(_MOST_FOR_CHOSEN // entries, 1)
    all_corners = corners(staged, varied)
    if all_corners is not None and len(all_corners) * entries > _MOST_FOR_CORNERS:
        all_corners = None
    if all_corners is not None:
        # All corners come last in any case, so the fewer they are, the less a smaller set can save.
        most = 1 if len(all_corners) <= _FEW_POINTS**2 else _FEW_POINTS
    tried = 0
    for errors in _tight_points(reduction, rules, weights):
        point = {k: error for k, error in errors.items() if k not in unlearnt} | held
        points.setdefault(frozenset(point.items()), point)
        if len(points) > tried and len(points) in (1, _FEW_POINTS, most):
            tried = len(points)
            yield from filter(None, [_bound_at(staged, list(points.values()), False)])
        if len(points) >= most:
            break
    if all_corners is not None:
        is_attained = not unlearnt and _has_true_optimum_at_corners(staged)
        yield from filter(None, [_bound_at(staged, [{**corner, **held} for corner in all_corners], is_attained)])
    elif len(points) > tried:
        yield from filter(None, [_bound_at(staged, list(points.values()), False)])
