"""A penalty's rule, and the worked derivation for one model."""

from minimaxlp.answers.plan import plan_of
from minimaxlp.answers.solve import optimal_vertex, solution
from minimaxlp.answers.tolerance import relative_tolerance
from minimaxlp.inputs.problem import Problem
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.model import Model
from minimaxlp.results.derive import Rule, Worked
from minimaxlp.symbolic.rules.derivation import Derivation, derive_rule
from minimaxlp.symbolic.tableau import Tableau, fits_a_page


def rule_of(derivation: Derivation, symbols: Symbols) -> Rule:
    rule, worst_case, loss = map(symbols.renamed, (derivation.rule, derivation.worst_case, derivation.loss.expression))
    _ = derivation.printed  # Now, while the time limit holds.
    assumptions = tuple(map(symbols.renamed, derivation.assumptions))
    return Rule(rule, worst_case, derivation.proved, loss, assumptions, derivation, symbols)


def worked_for(model: Model, problem: Problem | None, symbols: Symbols) -> Worked:
    plan, model = (plan_of(problem), problem.box.model) if problem else (None, model)
    vertex = optimal_vertex(model, " at the centre of the box" if problem else "")
    return Worked(
        solution(model, vertex.program, vertex),
        relative_tolerance(model, vertex),
        plan,
        Tableau.of(vertex) if fits_a_page(vertex) else None,
        derive_rule(problem.choice.loss) if problem and problem.choice.loss else None,
        symbols,
    )
