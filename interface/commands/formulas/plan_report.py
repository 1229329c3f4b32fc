"""What a report says of a plan in symbols: what is uncertain, and the one program whose optimum the plan is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy

from minimaxlp.commands.formulas import programs
from minimaxlp.commands.formulas.programs import show
from minimaxlp.commands.formulas.records import OptimalCase
from minimaxlp.inputs.symbolic_model import SymbolicProblem
from minimaxlp.lp.model import Model
from minimaxlp.lp.staged import StagedModel
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.render.document import Block, Cell, Formula, Name, Paragraph, Table, left_out, prose, series
from minimaxlp.render.letters import Letters
from minimaxlp.render.tex_text import escaped
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.models.plans import SymbolicPlan
from minimaxlp.symbolic.models.program import SymbolicProgram
from minimaxlp.symbolic.rules.losses import ERROR

_MOST_LINES = 24


def letters_of(problem: SymbolicProblem) -> Letters:
    """Return the letters of our own notation, which avoid the user's names."""
    return Letters.of(problem.program, *problem.symbols)


def planned(letters: Letters, name: str) -> Formula:
    """Return the sign for the planned value of a right-hand side or a parameter."""
    return letters.b_star + Formula(f"({name})", rf"_{{\texttt{{{escaped(name, breakable=False)}}}}}")


def _penalty_blocks(plan: SymbolicPlan, maximize: bool, letters: Letters) -> Iterator[Block]:
    """Yield the definition of the penalty, with each uncertain right-hand side's interval and loss."""
    if plan.loss is None or not plan.uncertain:
        return
    error = symbol(letters.name("e"))
    centres = {row.name: row.rhs for row in plan.limits.model.rows} | {p.name: p.centre for p in plan.parameters}
    rows: list[tuple[Cell, ...]] = []
    for name, (radius, *weights) in plan.uncertain.items():
        loss = plan.loss.expression.xreplace({ERROR: error, **dict(zip(plan.loss.parameters, map(to_sympy, weights)))})
        rows.append((Name(name), show(to_sympy(centres[name])), show(to_sympy(radius)), show(loss)))
    paid = "the mean of the losses at the two ends of each interval" if plan.loss.averaged else "the worst loss of each"
    yield letters.prose(
        f"Some of its data are known only to lie within a radius of their centres. The plan chooses a value {{}} for "
        f"each within its interval, and a solution for those values. It {'loses' if maximize else 'also pays'} {paid}, "
        "where {} is the planned value less the true one:",
        letters.b_star,
        show(error),
    )
    yield Table(("uncertain", "centre", "radius", "loss"), rows[:_MOST_LINES], caption="The uncertain data")
    yield from left_out(len(rows) - _MOST_LINES, "uncertain right-hand sides")


def _protection_blocks(plan: SymbolicPlan) -> Iterator[Block]:
    """Yield which costs and coefficients are uncertain, and the budget."""
    matrix, costs, budget = plan.protection
    names = plan.limits.model.row_names
    groups = [*((Name(names[i]), numbers) for i, numbers in sorted(matrix.items())), ("the costs", costs)]
    rows = [(at, Name(n.name), show(to_sympy(n.most))) for at, numbers in groups for n in numbers.values()]
    if not rows:
        return
    limit = (
        prose(", with at most {} of them wrong at once in each", show(to_sympy(budget))).spans
        if budget is not None
        else ()
    )
    yield Paragraph("Each row must hold, and the objective counts, at the worst errors of these numbers", *limit, ":")
    yield Table(("in", "uncertain", "radius"), rows[:_MOST_LINES], caption="The uncertain coefficients")
    yield from left_out(len(rows) - _MOST_LINES, "uncertain numbers")


def _errors(problem: SymbolicProblem, staged: StagedModel) -> list[sympy.Symbol]:
    """Return a symbol for each datum's distance from its nominal value."""
    letter = letters_of(problem).name("d")
    return [symbol(f"{letter}_{number}") for number in range(1, len(staged.data) + 1)]


def with_rules(problem: SymbolicProblem, case: OptimalCase) -> list[sympy.Expr]:
    """Return the columns of a case. Each that waits is its rule, as a function of the errors."""
    staged = problem.plan.staged if problem.plan else None
    if staged is None or not case.rules:
        return list(case.x.values())
    errors = dict(zip((datum.name for datum in staged.data), _errors(problem, staged)))
    return [
        sympy.Add(value, *(rate * errors[datum] for datum, rate in case.rules.get(name, {}).items()))
        for name, value in case.x.items()
    ]


def _waiting_blocks(problem: SymbolicProblem) -> Iterator[Block]:
    """Yield the errors that every row must bear, their budgets and conditions, and which columns wait for them."""
    plan = problem.plan
    if plan is None or (staged := plan.staged) is None:
        return
    errors = _errors(problem, staged)
    rows: list[tuple[Cell, ...]] = []
    for datum, error in zip(staged.data, errors):
        numbers = (datum.nominal, -datum.below * datum.radius, datum.above * datum.radius)
        known = "never" if datum.known is None else datum.known
        rows.append((Name(datum.name), show(error), *(show(to_sympy(number)) for number in numbers), known))
    yield Paragraph("Each row must hold for all errors of these data, and the objective counts at its worst:")
    header = "uncertain", "error", "nominal", "from", "to", "known at stage"
    yield Table(header, rows[:_MOST_LINES], caption="The uncertain data")
    yield from left_out(len(rows) - _MOST_LINES, "uncertain numbers")
    for members, size in staged.budgets[:_MOST_LINES]:
        yield prose(
            "At most {} of {} go wrong at once.", show(to_sympy(size)), series(show(errors[k]) for k in members)
        )
    for rates, limit in staged.restrictions:
        terms = (sympy.cancel(to_sympy(rate / staged.data[k].radius)) * errors[k] for k, rate in rates.items())
        yield prose("The errors meet {}.", show(sympy.Le(sympy.Add(*terms), to_sympy(limit), evaluate=False)))
    for stage in sorted(set(plan.decided) - {0}):
        names = [Name(name) for name, own in zip(problem.program.column_names, plan.decided) if own == stage]
        yield prose(f"At stage {stage}, an affine rule in the errors known by then decides {{}}.", series(names))
    if any(plan.decided):
        yield Paragraph("A rule adds to its column, for each error, its rise less its fall times that error in radii.")


def question_blocks(problem: SymbolicProblem) -> list[Block]:
    """Return what is uncertain, and what being wrong costs. A problem without a plan has none of that."""
    if problem.plan is None:
        return []
    return [
        *_penalty_blocks(problem.plan, problem.program.maximize, letters_of(problem)),
        *_protection_blocks(problem.plan),
        *_waiting_blocks(problem),
    ]


def counterpart_of(problem: SymbolicProblem, program: SymbolicProgram) -> tuple[Model, list[Block]]:
    """Return a plan's program as one model with short names, and the table that explains those."""
    model = replace(program.model, quadratic=program.quadratic)
    return programs.with_short_names(model, len(problem.program.columns), letters_of(problem))


def counterpart_blocks(
    problem: SymbolicProblem, solved: Sequence[SymbolicProgram], is_dual: bool = False
) -> list[Block]:
    """Return the program whose optimum the plan is, or its dual. A penalty that has several forms gives several."""
    blocks: list[Block] = []
    for number, program in enumerate(solved, 1):
        model, legend = counterpart_of(problem, program)
        if len(solved) > 1:
            where = series(map(show, program.conditions))
            blocks.append(prose(f"The penalty has its form {number} of {len(solved)} where {{}}.", where))
        if is_dual:
            blocks += programs.dual_blocks(model, letters_of(problem))
        else:
            blocks += [*programs.stated("As one program, its robust counterpart, the plan", model), *legend]
    return blocks
