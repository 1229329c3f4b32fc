"""``plan``: the minimax plan (Problem 3) for any model and any convex penalty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

from minimaxlp.api.models import Options, Source, opened
from minimaxlp.api.results import FrozenDict, Record, check_plot, figures
from minimaxlp.api.solving import Certified, Infeasible, Unbounded, Values, dense, infeasibility, named, optimal_vertex
from minimaxlp.api.stability import moved
from minimaxlp.api.tolerance import tolerance_at
from minimaxlp.inputs.amounts import Amounts, number
from minimaxlp.inputs.penalties import Choice, read_choice
from minimaxlp.inputs.uncertainty import Box, read_box, read_cost_radii
from minimaxlp.lp.algebra.vectors import ZERO, dot, exact, fraction, sparse
from minimaxlp.lp.analysis.stability import Corner, stable_basis
from minimaxlp.lp.errors import InputError, TimeLimitError, warn
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.lp.work import unlimited
from minimaxlp.render.document import Document
from minimaxlp.reports import plans
from minimaxlp.symbolic.plans.norm import NormPenalty
from minimaxlp.symbolic.plans.search import Penalty, Search
from minimaxlp.symbolic.plans.separable import SeparablePenalty
from minimaxlp.symbolic.plans.worst_costs import WorstCosts
from minimaxlp.symbolic.rules.derivation import derive_rule

DEFAULT_GAP = Fraction(1, 10**9)
SMALLEST_GAP = Fraction(1, 10**100)

_NO_CERTIFICATE = "a certificate needs a named penalty: the checker knows no other loss; leave out --certificate"


class Problem(NamedTuple):
    """What was asked, in clean numbers."""

    box: Box
    choice: Choice
    parameters: Mapping[int, tuple[Fraction, ...]]
    cost_radii: Sequence[Fraction]
    gap: Fraction

    def penalty(self) -> Penalty:
        radii, loss = [exact(radius) for radius in self.box.radii], self.choice.loss
        if loss is None:
            weights = [exact(self.parameters.get(row, (Fraction(0),))[0]) for row in range(len(radii))]
            return NormPenalty(exact(self.choice.order), radii, weights, exact(self.gap))
        return SeparablePenalty(
            derive_rule(loss), {i: (radii[i], *map(exact, values)) for i, values in self.parameters.items()}
        )

    def evidence(self) -> dict[str, Any]:
        """The box and the penalty, as a certificate states them."""
        model, choice = self.box.model, self.choice
        box = {
            "centre": dict(zip(model.row_names, self.box.centre)),
            "radius": dict(zip(model.row_names, self.box.radii)),
        }
        penalty: dict[str, Any] = {"name": choice.name} | ({} if choice.loss else {"order": choice.order})
        for k, parameter in enumerate(choice.parameters):
            rows = enumerate(model.row_names)
            penalty[parameter] = {
                name: self.parameters[i][k] if i in self.parameters else Fraction(0) for i, name in rows
            }
        return {"box": box | {"cost_radius": dict(zip(model.column_names, self.cost_radii))}, "penalty": penalty}


@dataclass(frozen=True)
class Move(Record):
    """A right-hand side that the plan moves. Its last unit gains ``gain_rate`` and adds ``penalty_rate``."""

    shift: Fraction
    gain_rate: Fraction
    penalty_rate: Fraction


@dataclass(frozen=True)
class Plan(Certified):
    """``objective`` is the worst ``cost`` plus the worst ``penalty`` (less it, if the model maximises).

    No plan is better than ``bound``. The status is ``bounded`` if the two did not meet in time.
    ``b_stable`` is None if that could not be decided.
    """

    status: str
    objective: Fraction
    bound: Fraction
    cost: Fraction
    penalty: Fraction
    b_star: Values
    x: Values
    worst_b: Values
    b_stable: bool | None
    method: str
    prices: Values
    moves: Mapping[str, Move]
    centre_objective: Extended
    gain: Extended
    nominal_cost: Fraction
    worst_c: Values
    _problem: Problem = field(repr=False, compare=False)
    _timed_out: bool = field(repr=False, compare=False)

    def _evidence(self) -> dict[str, Any]:
        if self._problem.choice.name == "custom":
            raise InputError(_NO_CERTIFICATE)
        evidence = self._problem.evidence() | {
            key: self[key] for key in ("objective", "bound", "b_star", "x", "prices")
        }
        if self._problem.choice.loss is None and isinstance(norm := self._problem.penalty(), NormPenalty):
            slopes = norm.slopes([exact(price) for price in self.prices.values()])
            evidence |= {"slopes": named(self.prices, dense(slopes, 0, len(self.prices)))}
            evidence |= {"gap": self._problem.gap, "digits": norm.bits // 3 + 20}
        return evidence | {"worst_penalty": self.penalty}

    def _exit_status(self) -> int:
        return 3 * self._timed_out

    def _document(self) -> Document:
        return plans.plan(self)

    def _tables(self) -> dict[str, Any]:
        return {
            "rows": {"b_star": self.b_star, "worst_b": self.worst_b, "price": self.prices},
            "columns": {"x": self.x},
        }

    def plot(self, path: FilePath | None = None, kind: str | None = None) -> Any:
        """``"cone"`` (the default for two rows), ``"moves"`` (else), or ``"penalty"``: the paper's Figure 1 by row."""
        model = self._problem.box.model
        has_cone = len(model.rows) == 2 and isinstance(self.centre_objective, Fraction)
        kind = kind or ("cone" if has_cone else "moves")
        if kind == "cone" and has_cone:
            vertex = optimal_vertex(model)
            return figures("cones").cone(model, vertex, tolerance_at(model, vertex), self).finished(path)
        if kind == "moves":
            return figures("bars").moves(self).finished(path)
        if kind == "penalty":
            return figures("penalties").of_plan(self).finished(path)
        raise InputError(
            "the kind of figure must be moves, penalty or, with two rows and an optimum at the centre, cone"
        )


def _is_b_stable(problem: Problem, nominal: Program, search: Search) -> bool | None:
    model, cost_radii = problem.box.model, sparse(map(exact, problem.cost_radii))
    # On a stable basis the value is linear over the box, and so the centre's bound would be the optimum.
    is_exact = problem.choice.name not in ("norm", "custom")
    if is_exact and not cost_radii and search.centre_bound is not None and search.bound > search.centre_bound:
        return False
    centre = solve_program(nominal) if cost_radii else search.centre
    if not isinstance(centre, Vertex):
        return False
    radii = {i: exact(r) for i, r in enumerate(problem.box.radii) if r and model.rows[i][2:] != (None, None)}
    verdict = stable_basis(centre, Corner(radii, cost_radii))
    return verdict.witness is None if verdict.conclusive else None


def _finished(model: Model, problem: Problem, costs: WorstCosts, search: Search, b_stable: bool | None) -> Plan:
    best, penalty, centred, sign = search.best, search.penalty, problem.box.model, model.sign
    shifts, prices, x = best.plan.shifts, search.prices, costs.columns(best.plan.x)
    worst = {i: r if penalty.is_worse_above(i, shifts.get(i, ZERO)) else -r for i, r in penalty.radii.items()}
    moves = {
        model.row_names[i]: Move(
            fraction(shifts[i]), fraction(prices[i] if shifts[i] < 0 else -prices[i]), fraction(rate)
        )
        for i, rate in sorted(penalty.rates(shifts, prices).items())
    }
    cost_radii = sparse(map(exact, problem.cost_radii))
    surcharge = dot(cost_radii, {column: abs(x[column]) for column in cost_radii})
    worst_c = {column.name: column.cost for column in model.columns}
    for column in cost_radii:
        worst_c[model.column_names[column]] += (-sign if x[column] < 0 else sign) * problem.cost_radii[column]
    at_centre = search.centre_plan
    return Plan(
        status="optimal" if search.is_closed else "bounded",
        objective=fraction(sign * best.objective),
        bound=fraction(sign * search.bound),
        cost=fraction(sign * best.cost),
        penalty=fraction(best.penalty),
        b_star=moved(centred, shifts),
        x=named(model.column_names, x),
        worst_b=moved(centred, worst),
        b_stable=b_stable,
        method=best.method,
        prices=named(model.row_names, prices, sign),
        moves=FrozenDict(moves),
        centre_objective=fraction(sign * at_centre.objective) if at_centre else sign * math.inf,
        gain=fraction(at_centre.objective - best.objective) if at_centre else math.inf,
        nominal_cost=fraction(sign * (best.cost - surcharge)),
        worst_c=FrozenDict(worst_c),
        _problem=problem,
        _timed_out=search.timed_out,
        _model=model,
    )


def plan_for(
    model: Model, box: Box, choice: Choice, cost_radius: Amounts = None, gap: Any = None
) -> Plan | Infeasible | Unbounded:
    allowed = DEFAULT_GAP if gap is None else number("the gap", gap, Fraction(1))
    if allowed < SMALLEST_GAP and choice.loss is None:
        raise InputError("the gap must be at least 1e-100: the optimum of a norm is in general irrational")
    problem = Problem(box, choice, choice.by_row(box), read_cost_radii(model, cost_radius), allowed)
    nominal = Program.of(box.model)
    costs = WorstCosts(nominal, sparse(map(exact, problem.cost_radii)))
    search = Search(costs.program, problem.penalty(), ZERO if choice.loss else exact(allowed))
    obstacle = search.run()
    if isinstance(obstacle, Farkas):
        return replace(infeasibility(model, nominal, obstacle), _box=problem.evidence())
    if obstacle is not None:
        x, ray = obstacle.ray.x, dense(obstacle.ray.direction, 0, len(obstacle.ray.x))
        evidence = problem.evidence() | {"b_star": moved(box.model, obstacle.shifts)}
        return Unbounded(
            named(model.column_names, costs.columns(x)),
            named(model.column_names, costs.columns(ray)),
            evidence,
            _model=model,
        )
    try:
        b_stable = None if search.timed_out else _is_b_stable(problem, nominal, search)
    except TimeLimitError:
        b_stable = None
    with unlimited():
        return _finished(model, problem, costs, search, b_stable)


def plan(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Any = None,
    penalty: str | None = None,
    weights: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    order: Any = None,
    loss: Any = None,
    set: Any = None,
    assume: Any = None,
    cost_radius: Amounts = None,
    gap: Any = None,
    certificate: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Plan | Infeasible | Unbounded:
    """The b* in the box, and the x for it, whose cost plus worst penalty is best.

    The box is a ``radius`` or an ``uncertainty`` table. The penalty is a name with its ``weights``, or your own
    ``loss`` in the error ``e`` with its parameters in ``set``.
    """
    check_plot(plot)
    with opened(model, **options) as model:
        choice = read_choice(penalty, loss, assume, order, weights, shortage, surplus, set)
        if certificate is not None and choice.name == "custom":
            raise InputError(_NO_CERTIFICATE)
        result = plan_for(model, read_box(model, radius, uncertainty, choice.parameters), choice, cost_radius, gap)
    if certificate is not None:
        result.write_certificate(certificate)
    if plot is not None:
        if isinstance(result, Plan):
            result.plot(plot)
        else:
            warn(f"{plot} is not written: there is no plan to draw")
    return result
