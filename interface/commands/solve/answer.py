"""The answer to a model as it stands, and the optimal vertex from which every analysis starts."""

from collections.abc import Sequence

from flint import fmpq

from minimaxlp.base.errors import NoOptimumError, TimeLimitError, sense_hint, some_quoted, warn
from minimaxlp.base.work import unlimited
from minimaxlp.commands.common.naming import activities, basis_names, dense, named, of_columns
from minimaxlp.commands.solve.result import Infeasible, Optimal, Unbounded
from minimaxlp.lp.algebra.vectors import combination, fraction
from minimaxlp.lp.analysis.conflict import irreducible
from minimaxlp.lp.analysis.doubts import huge_binding_limits, is_barely_infeasible
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.driver import crossed_variable, solve_program
from minimaxlp.lp.solver.program import Program
from minimaxlp.lp.solver.simplex import Farkas, Outcome, Ray
from minimaxlp.lp.solver.vertex import Vertex


def warn_of_huge_limits(model: Model, program: Program, x: Sequence[fmpq]) -> None:
    """Warn if x stands at a limit that was probably meant as infinity."""
    if variables := huge_binding_limits(program, x):
        names = some_quoted([(model.row_names + model.column_names)[j] for j in variables[:100]])
        warn(
            f"a limit of 1e20 or more binds, on {names}. Most solvers mean infinity by such a number, and may call "
            "this model unbounded; if no limit is meant, remove it or write 1e30"
        )


def outcome_of(model: Model, program: Program) -> Outcome:
    """Solve the model's program, and warn where a solver in floating point would disagree."""
    outcome = solve_program(program)
    if isinstance(outcome, Vertex):
        warn_of_huge_limits(model, program, outcome.x)
    elif isinstance(outcome, Farkas) and is_barely_infeasible(program, outcome):
        warn(
            "the model is infeasible by less than 1e-9 of its limits, so a solver in floating point calls it feasible; "
            "look for rounded numbers in the rows that conflict"
        )
    return outcome


def infeasibility(model: Model, program: Program, farkas: Farkas) -> Infeasible:
    """Return the conflict that Farkas's multipliers prove for the model's own program, in the model's names."""
    height, crossed = program.height, crossed_variable(program)
    involved = sorted(combination(program.rows, farkas.multipliers)) if crossed is None else [crossed]
    return Infeasible(
        named(model.row_names, dense(farkas.multipliers, 0, height)),
        tuple(model.row_names[j] for j in involved if j < height),
        tuple(model.column_names[j - height] for j in involved if j >= height),
        model,
    )


def optimum(model: Model, vertex: Vertex) -> Optimal:
    """Return an optimal vertex of the model's program in the model's names and sense."""
    height, columns = len(model.rows), model.column_names
    return Optimal(
        fraction(model.sign * vertex.objective),
        named(columns, vertex.x[height:]),
        named(model.row_names, vertex.prices, model.sign),
        named(columns, dense(vertex.reduced, height, len(columns)), model.sign),
        basis_names(model, vertex),
        vertex.is_degenerate(),
        *activities(model, vertex.program, vertex.x),
        model,
        vertex.basis,
    )


def solution(model: Model, program: Program, outcome: Outcome) -> Optimal | Infeasible | Unbounded:
    """Return any outcome of the model's program in the model's names and sense."""
    if isinstance(outcome, Farkas):
        return infeasibility(model, program, outcome)
    if isinstance(outcome, Ray):
        return Unbounded(of_columns(model, outcome.x), of_columns(model, outcome.direction), model)
    return optimum(model, outcome)


def solved(model: Model) -> Optimal | Infeasible | Unbounded:
    """Return the answer of ``solve``. A conflict is reduced until no row and no bound of it can be spared."""
    program = Program.of(model)
    if not isinstance(outcome := outcome_of(model, program), Farkas):
        return solution(model, program, outcome)
    try:
        outcome = irreducible(program, outcome)
    except TimeLimitError:
        warn("time ran out while the conflict was reduced: the model is infeasible, but fewer rows may show it")
    with unlimited():
        return infeasibility(model, program, outcome)


def no_optimum(model: Model, program: Program, outcome: Outcome, where: str = "") -> NoOptimumError:
    """Return the error of an analysis whose model has no optimum. ``where`` names the data, if they were moved."""
    status, why = "unbounded", f"its objective improves without end ({sense_hint(model.maximize)})"
    if isinstance(outcome, Farkas):
        conflict = infeasibility(model, program, outcome)
        status, why = "infeasible", f"{some_quoted(conflict.conflict or conflict.conflict_columns)} cannot be met"
    return NoOptimumError(f"the model is {status}{where}: {why}, so there is no optimum to analyse", status)


def optimal_vertex(model: Model, where: str = "") -> Vertex:
    """Return an optimal vertex, factorised for many solves with its basis, or raise ``NoOptimumError``."""
    program = Program.of(model)
    if not isinstance(outcome := outcome_of(model, program), Vertex):
        raise no_optimum(model, program, outcome, where)
    outcome.prepare_for_analysis()
    return outcome
