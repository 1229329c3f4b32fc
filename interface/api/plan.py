"""``plan``: the minimax plan."""

from fractions import Fraction
from typing import Any, Literal, Unpack

from minimaxlp.answers.plan import penalty_of
from minimaxlp.answers.robust import protected_plan_of
from minimaxlp.answers.solve import optimal_vertex
from minimaxlp.answers.tolerance import relative_tolerance
from minimaxlp.api.solve import Infeasible, Unbounded, without_optimum
from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.problem import read_problem
from minimaxlp.inputs.types import Amounts, Conditions, Expression, Options, PenaltyName, Settings, Source, Uncertainty
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.files import Files
from minimaxlp.outputs.published import command, publish
from minimaxlp.reports import plan as reports
from minimaxlp.results import plan as results


class Plan(Certified, results.Plan):
    _report = reports.plan
    _sheets = reports.plan_sheets

    def plot(
        self, path: FilePath | None = None, kind: Literal["region", "cone", "moves", "penalty"] | None = None
    ) -> Any:
        """By default ``"region"`` for two columns, ``"cone"`` for two rows, and else ``"moves"``.

        ``"penalty"`` is the paper's Figure 1, by row.
        """
        from minimaxlp.figures import bars, cones, feasible, penalties

        model = self.problem.box.model
        has_cone = len(model.rows) == 2 and isinstance(self.centre_objective, Fraction)
        has_region = len(model.columns) == 2 and not self.worst_matrix
        has_cone = has_cone and not self.problem.is_protected
        kind = kind or ("region" if has_region else "cone" if has_cone else "moves")
        if kind == "region" and has_region:
            return feasible.of_plan(self).finished(path)
        if kind == "cone" and has_cone:
            vertex = optimal_vertex(model)
            return cones.cone(model, vertex, relative_tolerance(model, vertex), self).finished(path)
        if kind == "moves":
            return bars.moves(self).finished(path)
        if kind == "penalty":
            return penalties.of_plan(self, penalty_of(self.problem)).finished(path)
        raise InputError(
            "the kind of figure must be moves, penalty, region for two columns, or cone for two rows with an optimum"
        )


@command
def plan(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    penalty: PenaltyName | None = None,
    weights: Amounts = None,
    if_lower: Amounts = None,
    if_higher: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    order: Number | None = None,
    loss: Expression | None = None,
    set: Settings = None,
    assume: Conditions = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    budget: Number | None = None,
    gap: Number | None = None,
    certificate: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[Options],
) -> Plan | Infeasible | Unbounded:
    """The b* in the box, and the x for it, with the least ``c·x + max over b in the box of p(b*, b)`` (Problem 3).

    Parameters
    ----------
    model
        A ``Model``, a file, or a model of PuLP, Pyomo or HiGHS.
    radius
        How far each right-hand side may lie from the model's: one for all, as ``3`` or ``"45%"``; a sequence in
        row order; or a mapping from names or patterns, as ``{"demand_*": "10%"}``.
    uncertainty
        In place of ``radius``, a table: a CSV or ``.xlsx`` file, a DataFrame, or a mapping from each row to its
        radius or its two ends. It may hold weights, and intervals for costs.
    penalty
        What being wrong costs. ``"l1"``, ``"squared"``, ``"mean-squared"`` and ``"norm"`` take ``weights``.
    weights
        In the objective's units, written like a radius.
    if_lower, if_higher
        For ``"asymmetric"``: the cost of each unit by which the true right-hand side turns out lower, or higher,
        than planned.
    shortage, surplus
        Other names for ``if_lower`` and ``if_higher``.
    order
        For ``"norm"``: its order, 2 by default.
    loss
        In place of ``penalty``, your own convex loss in the error ``e = b* - b``, as text or from sympy.
    set
        The loss's parameters by name, each written like weights.
    assume
        Conditions on those parameters, beyond that each is 0 or more.
    cost_radius
        How far each cost may lie from the model's. Alone, it needs neither a radius nor a penalty.
    matrix_radius
        How far each coefficient of an inequality may lie from the model's. x is then feasible for every such matrix.
    budget
        At most so many coefficients of each row, and of the costs, go wrong at once. It may be a fraction.
    gap
        Where the optimum is irrational: how far apart, relatively, objective and bound may be. The default is 1e-9.
    certificate
        A file for the evidence, which ``verify`` checks.
    plot
        A PNG, SVG or PDF file for the figure.
    maximize, minimize, relax
        As in ``solve``.
    time_limit
        Seconds. The best plan found by then is returned, with the status ``"bounded"``.

    Returns
    -------
    Plan, Infeasible or Unbounded
        A plan has ``b_star``, ``x``, its ``objective`` and a ``bound`` that no plan beats.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.plan(shop, radius=2, penalty="l1", weights=1.5).b_star
    {'r1': Fraction(12, 1), 'r2': Fraction(6, 1)}
    """
    files = Files(certificate=certificate, plot=plot)
    request = Request(penalty, loss, weights, if_lower, if_higher, shortage, surplus, order, set, assume)
    with opened(model, **options) as model:
        problem = read_problem(model, request, radius, uncertainty, cost_radius, gap, [*Kind], matrix_radius, budget)
        result = protected_plan_of(problem)
    return files.written(publish(result, Plan) if isinstance(result, results.Plan) else without_optimum(result))
