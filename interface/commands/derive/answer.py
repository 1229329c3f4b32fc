"""A penalty's rule, and the worked derivation for one model."""

from collections.abc import Iterator, Sequence

from minimaxlp.base.errors import InputError, option
from minimaxlp.commands.common.boxes import rest_held_fixed
from minimaxlp.commands.derive.result import Pivot, Worked
from minimaxlp.commands.plan.answer import plan_of
from minimaxlp.commands.solve.answer import optimal_vertex, optimum
from minimaxlp.commands.tolerance.answer import relative_tolerance
from minimaxlp.inputs.problem import Problem
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.algebra.vectors import fraction
from minimaxlp.lp.duality import Priced, dual_of
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.vertex import Vertex
from minimaxlp.symbolic.pivots import Stage, stages_of
from minimaxlp.symbolic.rules.derivation import derive_rule
from minimaxlp.symbolic.rules.losses import Loss
from minimaxlp.symbolic.rules.norm import norm_loss
from minimaxlp.symbolic.tableau import MAX_COLUMNS, MAX_ROWS, Tableau, confirm, fits_a_page


def _pivots(model: Model, stages: Sequence[Stage]) -> Iterator[Pivot]:
    """Yield each exchange in the model's own names, and in phase two with the objective in the model's own sense."""
    names = [*model.column_names, *(f"slack({name})" for name in model.row_names)]
    first_artificial = len(names)
    for name, basic in zip(model.row_names, stages[0].tableau.basic):
        if basic >= first_artificial:
            names.append(f"artificial({name})")
    for phase, _, exchange in stages:
        if exchange is not None:
            objective = fraction(exchange.objective) * (model.sign if phase == 2 else 1)
            yield Pivot(phase, names[exchange.enters], names[exchange.leaves], objective)


def _checked_dual(model: Model, vertex: Vertex) -> tuple[Model, list[Priced]]:
    """Return the dual and what each of its variables prices, after checking that it has the same optimum."""
    dual, meanings = dual_of(model)
    outcome = solve_program(Program.of(dual))
    confirm(isinstance(outcome, Vertex) and outcome.objective == -vertex.objective, "the dual")
    return dual, meanings


def loss_of_rule(problem: Problem | None) -> Loss | None:
    """Return the loss whose rule the derivation shows. For the norm it is the loss of one row."""
    if problem is None:
        return None
    return problem.choice.loss or norm_loss(problem.choice.order)


def worked_for(model: Model, problem: Problem | None, symbols: Symbols, with_pivots: bool) -> Worked:
    """Return all that a model's derivation shows. With a ``problem``, the model is taken at the centre of its box."""
    plan = None
    if problem:
        plan = plan_of(problem)
        model = problem.box.model
    vertex = optimal_vertex(model, f" at the centre of the box, {rest_held_fixed(problem.box)}" if problem else "")
    is_small = fits_a_page(vertex)
    if with_pivots and not is_small:
        raise InputError(
            f"{option('pivots')} is for models of 1 to {MAX_ROWS} rows and up to {MAX_COLUMNS} columns, "
            "with numbers of up to 30 digits; leave it out for a summary"
        )
    stages = list(stages_of(vertex.program)) if is_small else []
    derivation = derive_rule(problem.choice.loss) if problem and problem.choice.loss else None
    if derivation is not None:
        _ = derivation.printed  # The rule is derived here, while the time limit still holds.
    return Worked(
        optimum(model, vertex),
        relative_tolerance(model, vertex),
        plan,
        tuple(_pivots(model, stages)) if with_pivots else None,
        Tableau.of(vertex, len(model.columns)) if is_small else None,
        stages,
        _checked_dual(model, vertex) if is_small else None,
        derivation,
        symbols.beside(model),
    )
