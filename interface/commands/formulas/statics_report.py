"""The comparative statics of a solution by cases, as propositions with their proofs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.formulas.plan_report import letters_of, planned
from minimaxlp.commands.formulas.programs import show
from minimaxlp.commands.formulas.records import Derivative, Jump, Observation, Proposition, quantities
from minimaxlp.render.document import (
    AND,
    Block,
    Environment,
    Equations,
    Formula,
    Paragraph,
    Span,
    Table,
    left_out,
    prose,
    series,
)
from minimaxlp.render.formulas import separated
from minimaxlp.symbolic.logic.parser import symbol

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.cases_result import ByCases

_MOST_PROOFS = 40
_VERBS = {"rises": "rises", "falls": "falls", "constant": "is constant"}
_SIGNS = {1: " >= ", -1: " <= "}


def each_of(conditions: Sequence[sympy.Basic]) -> list[Formula]:
    """Return conditions that all hold as formulas. Two limits of one symbol read ``1 <= K <= 2``."""
    parts: list[Formula] = []
    waiting = [part for condition in conditions for part in sympy.ordered(sympy.And.make_args(condition))]
    waiting = [part.reversed if part.is_Relational and part.lhs.is_number else part for part in waiting]

    def is_pair(low: sympy.Basic, high: sympy.Basic) -> bool:
        return isinstance(low, sympy.Gt | sympy.Ge) and isinstance(high, sympy.Lt | sympy.Le) and low.lhs == high.lhs

    while waiting:
        first = waiting.pop(0)
        other = next((other for other in waiting if is_pair(first, other) or is_pair(other, first)), None)
        if other is not None:
            waiting.remove(other)
            low, high = (first, other) if is_pair(first, other) else (other, first)
            parts.append(show(low.rhs, f" {low.reversed.rel_op} ", low.lhs, f" {high.rel_op} ", high.rhs))
        elif first.is_Relational:
            parts.append(show(first.lhs, f" {first.rel_op.replace('==', '=')} ", first.rhs))
        else:
            parts.append(show("(", first, ")") if len(conditions) > 1 else show(first))
    return parts


def all_of(conditions: Sequence[sympy.Basic]) -> Formula | None:
    """Return conditions as one formula, or None if there are none."""
    return separated(each_of(conditions), AND) if conditions else None


def _cases(numbers: Sequence[int]) -> str:
    listed = "".join(map(str, series(str(number) for number in dict.fromkeys(numbers))))
    return f"cases {listed}" if len(set(numbers)) > 1 else f"case {listed}"


def _jump_words(jump: Jump) -> str:
    return {1: "jumps up", -1: "jumps down", 0: "jumps"}[jump.sign if jump.is_ordered else 0]


def _phases(proposition: Proposition) -> Iterator[tuple[Span, ...]]:
    """Yield what a mixed quantity does in each range, and at each threshold between two."""
    for phase in proposition.phases:
        yield prose(f"{_VERBS[phase.verdict]} where {{}}", all_of(phase.conditions) or "").spans
        last = phase.conditions[-1]
        at_end = [j for j in proposition.jumps if j.border.args == last.args and phase is not proposition.phases[-1]]
        if at_end:
            kinds = set(map(_jump_words, at_end))
            yield prose(f"{kinds.pop() if len(kinds) == 1 else 'jumps'} at {{}}", show(at_end[0].border)).spans


def _statement(name: Formula, proposition: Proposition) -> Paragraph:
    by = show(symbol(proposition.symbol))
    if proposition.verdict != "mixed":
        return prose(f"{{}} {proposition.verdict} with {{}}.", name, by)
    if proposition.phases:
        return prose("As {} grows, {} {}.", by, name, series(_phases(proposition)))
    return prose("As {} grows, {} rises in some places and falls in others.", by, name)


def _derivatives(name: Formula, by: Formula, derivatives: Sequence[Derivative]) -> Iterator[Block]:
    """Yield each distinct derivative with its cases and its sign, and the identity that shows the sign."""
    sign = Formula(f"d{name.text}/d{by.text}", rf"\frac{{\partial {name.latex}}}{{\partial {by.latex}}}")
    alike: dict[tuple[sympy.Expr, int, tuple[sympy.Expr, ...]], list[int]] = {}
    for derivative in derivatives:
        alike.setdefault((derivative.value, derivative.sign, derivative.terms), []).append(derivative.case)
    for (value, direction, terms), numbers in alike.items():
        where = "In every case" if len(alike) == 1 else f"In {_cases(numbers)}"
        if value == 0:
            yield prose(f"{where} the derivative is 0.")
            continue
        line = show(sign, " = ", value)
        identity = separated((show("(", t, ")") if t.is_Add and len(terms) > 1 else t for t in terms), " + ")
        if len(terms) > 1 or (terms and sympy.Mul.make_args(terms[0]) != sympy.Mul.make_args(direction * value)):
            line = show(line, " = ", identity) if direction > 0 else show(line, " = -(", identity, ")")
        yield from (
            Paragraph(where),
            Equations(show(line, _SIGNS[direction], 0) if direction and not value.is_number else line),
        )
        if terms:
            yield Paragraph("as no factor there is negative, by the assumptions and the conditions of the case.")
        elif not direction:
            yield Paragraph("which has no fixed sign there.")


def _jumps(name: Formula, by: Formula, jumps: Sequence[Jump]) -> Iterator[Block]:
    """Yield each jump with its size."""
    for jump in jumps:
        way = f"from case {jump.before} to case {jump.after}"
        size = show(jump.size, _SIGNS[jump.sign], 0) if jump.sign and jump.size.free_symbols else show(jump.size)
        if jump.is_ordered:
            yield prose(f"As {{}} grows across {{}}, {way}, {{}} changes by {{}}.", by, show(jump.border), name, size)
        else:
            yield prose(f"Across {{}}, {way}, {{}} changes by {{}}.", show(jump.border), name, size)
    if not jumps:
        yield prose("It does not jump between neighbouring cases as {} grows.", by)


def _pair(name: Formula, by: str, pair: Sequence[Observation]) -> Paragraph:
    """Return the sentence that shows the quantity to move."""
    first, second = pair
    others = series(show(symbol(other), " = ", value) for other, value in first.at.items() if other != by)
    start, end = (show(symbol(by), " = ", point.at[by]) for point in pair)
    fixed = prose(", with {}", others).spans if others else ()
    verb = "rises" if second.value > first.value else "falls"
    return prose(
        f"From {{}} to {{}}{{}}, {{}} {verb} from {{}} to {{}}.",
        start,
        end,
        fixed,
        name,
        show(first.value),
        show(second.value),
    )


def _proof(name: Formula, proposition: Proposition) -> Environment:
    """Return the derivatives, the jumps, the points that show a movement, and what rules out the other direction."""
    by = show(symbol(proposition.symbol))
    blocks = [*_derivatives(name, by, proposition.derivatives), *_jumps(name, by, proposition.jumps)]
    blocks += [_pair(name, proposition.symbol, pair) for pair in (proposition.up, proposition.down) if pair]
    if proposition.verdict != "mixed" or proposition.phases:
        within = " within a range" if proposition.phases else ""
        blocks.append(Paragraph(f"Comparing any two points of any two cases, z3 finds no move the other way{within}."))
    return Environment("proof", blocks)


def statics_blocks(result: ByCases) -> list[Block]:
    """Return a table of the verdicts, and a proposition with its proof for each quantity that moves."""
    if not result.statics or not result.propositions:
        return []
    plan = result.problem.plan
    letters = letters_of(result.problem)
    signs: dict[str, Callable[[str], Formula]] = {
        "objective": lambda _: letters("z"),
        "x": lambda key: show(symbol(key)),
        "b_star": partial(planned, letters),
    }
    fields = quantities(result.problem.program.column_names, plan.planned_names if plan else [])
    names = {name: signs[kind](key or "") for name, (kind, key) in fields.items()}
    rows: list[list[Span]] = [[names[name], *verdicts.values()] for name, verdicts in result.statics.items()]
    blocks: list[Block] = [
        Paragraph(
            "A quantity rises with a symbol if, with the others fixed, a larger value never gives less and sometimes "
            "gives more. Only values at which it is unique count:"
        ),
        Table(("quantity", *map(show, result.symbols)), rows, caption="Comparative statics"),
    ]
    if any(proposition.verdict == "constant" for proposition in result.propositions):
        blocks.append(Paragraph("A quantity that is constant in a symbol has the derivative 0 in it, and no jump."))
    tied = {p.quantity: p.tied_case for p in result.propositions if p.tied_case}
    for name, number in tied.items():
        blocks.append(prose(f"In an open part of case {number}, optimal solutions differ in {{}}.", names[name]))
    moving = [p for p in result.propositions if p.verdict in ("rises", "falls", "mixed")]
    for proposition in moving[:_MOST_PROOFS]:
        sign = names[proposition.quantity]
        blocks += [Environment("proposition", [_statement(sign, proposition)]), _proof(sign, proposition)]
    return [*blocks, *left_out(len(moving) - _MOST_PROOFS, "propositions")]
