"""``plan``: the minimax plan."""

from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.plan.parameters import own_plan_of
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.plan.waiting.answer import waiting_plan_of
from minimaxlp.commands.plan.waiting.result import WaitingPlan
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.keywords import PlanOptions
from minimaxlp.inputs.penalised_models import opened_with_penalty
from minimaxlp.inputs.types import Amounts, Conditions, Settings, Source, Uncertainty
from minimaxlp.inputs.waiting_problem import Intervals, Waiting, WaitingProblem, read_question
from minimaxlp.lp.foreign import Number
from minimaxlp.outputs.files import Files


@command
def plan(
    model: Source,
    *,
    radius: Amounts = None,
    uncertainty: Uncertainty = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    budget: Number | None = None,
    known: Settings = None,
    decided: Settings = None,
    rhs_budget: Number | None = None,
    where: Conditions = None,
    gap: Number | None = None,
    certificate: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
) -> Plan | WaitingPlan | Infeasible | Unbounded:
    """The b* in the box, and the x for it, with the least ``c·x + max over b in the box of p(b*, b)`` (Problem 3).

    Without a penalty, it is the plan whose rows hold whatever happens, and whose worst cost is least. Columns that
    are ``decided`` later then follow affine rules in the data that are ``known`` by their stage.

    Parameters
    ----------
    model
        A ``Model``, a file, or a model of PuLP, Pyomo or HiGHS.
    radius
        How far each right-hand side may lie from the model's: one for all, as ``3`` or ``"45%"``; a sequence in
        row order; or a mapping from names or patterns, as ``{"demand_*": "10%"}``.
    uncertainty
        In place of ``radius``, a table: a CSV or ``.xlsx`` file, a DataFrame, or a mapping from each row to its
        radius or its two ends. It may hold weights, and intervals for costs and matrix coefficients.
    cost_radius
        How far each cost may lie from the model's. Alone, it needs neither a radius nor a penalty.
    matrix_radius
        How far each coefficient of an inequality may lie from the model's. x is then feasible for every such matrix.
    budget
        At most so many coefficients of each row, and of the costs, go wrong at once. It may be a fraction.
        An error counts from the midpoint of its interval, or from the value in the table's column ``nominal``.
    known
        The stage at which an uncertain row or parameter becomes known, as ``"demand_{t}=t"``. The default is 1.
    decided
        The stage at which a column is decided, as ``"make_{t}=t-1"`` or ``{"ship_*": 1}``. The default is 0, or now.
    rhs_budget
        Without a penalty: at most so many of the uncertain right-hand sides and parameters go wrong at once.
    where
        Without a penalty: affine conditions that the uncertain parameters meet, as ``"north + south <= 120"``.
    gap
        Where the optimum is irrational: how far apart, relatively, objective and bound may be. The default is 1e-9.
    certificate
        A file for the evidence, which ``verify`` checks.
    plot
        A PNG, SVG or PDF file for the figure.
    time_limit
        Seconds. The best plan found by then is returned, with the status ``"bounded"``.

    Returns
    -------
    Plan, WaitingPlan, Infeasible or Unbounded
        A plan has ``b_star``, ``x``, its ``objective`` and a ``bound`` that no plan beats. One without a
        penalty has ``x``, ``rules``, its worst cost as ``objective``, ``nominal_cost`` and ``any_rule_bound``.

    Examples
    --------
    >>> import minimaxlp as mm
    >>> shop = mm.Model.from_arrays([3, 2], [[1, 1], [1, 0]], [10, 6], maximize=True)
    >>> mm.plan(shop, radius=2, penalty="l1", weights=1.5).b_star
    {'r1': Fraction(12, 1), 'r2': Fraction(6, 1)}
    >>> mm.plan(shop, radius="r1=2", decided="x2=1").rules
    {'x2': {'r1': Fraction(1, 1)}}
    """
    files = Files(certificate=certificate, plot=plot)
    with opened_with_penalty(model, options) as (model, request):
        intervals = Intervals(radius, uncertainty, cost_radius, matrix_radius)
        question = read_question(model, request, intervals, Waiting(known, decided, rhs_budget, where), budget, gap)
        result = waiting_plan_of(question) if isinstance(question, WaitingProblem) else own_plan_of(question)
    return files.written(result)
