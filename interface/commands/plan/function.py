"""``plan``: the minimax plan."""

from typing import Unpack

from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.calling import command
from minimaxlp.commands.plan.parameters import own_plan_of
from minimaxlp.commands.plan.result import Plan
from minimaxlp.commands.solve.result import Infeasible, Unbounded
from minimaxlp.inputs.keywords import PlanOptions
from minimaxlp.inputs.penalised_models import opened_with_penalty
from minimaxlp.inputs.problem import read_problem
from minimaxlp.inputs.types import Amounts, Source, Uncertainty
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.uncertain import Kind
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
    gap: Number | None = None,
    certificate: FilePath | None = None,
    plot: FilePath | None = None,
    **options: Unpack[PlanOptions],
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
        radius or its two ends. It may hold weights, and intervals for costs and matrix coefficients.
    cost_radius
        How far each cost may lie from the model's. Alone, it needs neither a radius nor a penalty.
    matrix_radius
        How far each coefficient of an inequality may lie from the model's. x is then feasible for every such matrix.
    budget
        At most so many coefficients of each row, and of the costs, go wrong at once. It may be a fraction.
        An error counts from the midpoint of its interval, or from the value in the table's column ``nominal``.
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
    with opened_with_penalty(model, options) as (model, request):
        problem = read_problem(model, request, radius, uncertainty, cost_radius, gap, [*Kind], matrix_radius, budget)
        result = own_plan_of(problem)
    return files.written(result)
