"""The answer where there is no plan: rows and bounds of the user's model that cannot be met anywhere in the box."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from minimaxlp.base.errors import TimeLimitError, warn
from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.naming import dense
from minimaxlp.commands.plan.evidence import scenario_record, stated_plan
from minimaxlp.commands.plan.result import ConflictLimit, InfeasibleAtMatrix
from minimaxlp.commands.plan.worst_data import values_at
from minimaxlp.commands.solve.answer import infeasibility
from minimaxlp.commands.solve.result import Infeasible
from minimaxlp.inputs.problem import Problem
from minimaxlp.lp.algebra.vectors import sparse
from minimaxlp.lp.analysis.robust_conflict import irreducible_limits, limits_in
from minimaxlp.lp.certificates.linear import reduced_costs
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.reductions.worst_case import BindingLimit, WorstCase
from minimaxlp.lp.solver.driver import crossed_variable
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas
from minimaxlp.lp.uncertain import Box, number_at
from minimaxlp.outputs.records import FrozenDict


def _bounds_in(model: Model, limits: Sequence[BindingLimit], y: Sequence[Fraction]) -> dict[str, str]:
    """Return the bound that the conflict uses of each column that does not cancel when its limits are added up."""
    rates = reduced_costs(model, [ZERO] * len(model.columns), y)
    for limit in limits:
        for j, error in limit.errors.items():
            rates[j] -= limit.multiplier * error
    return {
        name: f"{'lower' if rate > 0 else 'upper'}({name})" for name, rate in zip(model.column_names, rates) if rate
    }


def _stated_limit(box: Box, limit: BindingLimit, row_multiplier: Fraction) -> ConflictLimit:
    """Return the limit in the user's names. Its right-hand side is at the end that weakens the contradiction most."""
    i = limit.row
    row = box.model.rows[i]
    if row_multiplier:
        row = row.moved_to(row.rhs - box.radii[i] if row_multiplier > 0 else row.rhs + box.radii[i])
    side, value = ("lower", row.lower) if limit.multiplier > 0 else ("upper", row.upper)
    assert value is not None
    # A table can also move a coefficient without making it uncertain.
    moved = {
        j: ZERO
        for j, (column, own) in enumerate(zip(box.model.columns, box.own.columns))
        if column is not own and number_at(box.model, (i, j)) != number_at(box.own, (i, j))
    }
    coefficients = values_at(box.model, i, dict(sorted({**moved, **limit.errors}.items())))
    return ConflictLimit(row.name, side, value, limit.multiplier, coefficients)


def _at_matrix(
    problem: Problem, reduction: WorstCase, limits: Sequence[BindingLimit], is_irreducible: bool
) -> InfeasibleAtMatrix:
    """Return the answer that states these limits, each with its coefficients, and has the evidence for them."""
    model = problem.box.model
    y = [ZERO] * len(model.rows)
    for limit in limits:
        y[limit.row] += limit.multiplier
    bounds = _bounds_in(model, limits, y)
    evidence = stated_plan(problem, reduction.protection)
    evidence["scenario"] = scenario_record(model, reduction.protection, [limit for limit in limits if limit.errors], {})
    return InfeasibleAtMatrix(
        FrozenDict(zip(model.row_names, y)),
        tuple(dict.fromkeys(model.row_names[limit.row] for limit in limits)),
        tuple(bounds),
        problem.model,
        evidence,
        conflict_limits=tuple(_stated_limit(problem.box, limit, y[limit.row]) for limit in limits),
        bounds=tuple(bounds.values()),
        is_irreducible=is_irreducible,
        problem=problem,
    )


def no_plan(problem: Problem, reduction: WorstCase, farkas: Farkas) -> Infeasible:
    """Return the conflict in the user's terms, from a proof that the reduced model has no plan."""
    box = problem.box
    program = Program.of(box.model)
    if box.has_own_matrix or crossed_variable(program) is not None:
        multipliers = reduction.conflict(dense(farkas.multipliers, 0, len(reduction.model.rows)))
        conflict = infeasibility(problem.model, program, Farkas(sparse(multipliers)))
        return replace(conflict, plan_evidence=stated_plan(problem, reduction.protection))
    radii = {i: radius for i, radius in enumerate(box.radii) if radius}
    try:
        limits = irreducible_limits(reduction, radii, farkas)
        is_irreducible = True
    except TimeLimitError:
        warn("time ran out while the conflict was reduced: there is no plan, but fewer rows may show it")
        limits = limits_in(reduction, farkas)
        is_irreducible = False
    with unlimited():
        return _at_matrix(problem, reduction, limits, is_irreducible)
