"""The reports of a plan whose rows hold whatever happens, for the person who must decide."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.errors import option
from minimaxlp.commands.solve.report import title
from minimaxlp.inputs.stages import NOW
from minimaxlp.inputs.waiting_problem import WaitingProblem
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.staged import Datum
from minimaxlp.render.document import (
    Block,
    Cell,
    Document,
    Equations,
    Formula,
    Heading,
    Hint,
    Name,
    Paragraph,
    Span,
    Table,
    left_out,
    listed,
    notation,
    series,
)
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.style import Style

if TYPE_CHECKING:
    from minimaxlp.commands.plan.waiting.result import BindingLimit, NoPlan, WaitingPlan

_MOST_RULES = 100
_MOST_LINES = 60
_MOST_NAMED = 4  # A line of a conflict names so many data one by one.


def _verdict(result: WaitingPlan) -> Iterator[Block]:
    """Yield what the bound for rules of any shape says about these rules."""
    if result.rules_are_best:
        yield Paragraph("No cleverer rule could do better: the bound for rules of any shape meets the worst case.")
    elif isinstance(result.any_rule_bound, Fraction):
        gap = abs(result.objective - result.any_rule_bound)
        if result.rules_are_best is None:
            yield Paragraph("No affine rules do better. A rule of another shape could gain at most ", gap, ".")
        else:
            yield Paragraph("No affine rules do better. The best rule of any shape would gain ", gap, " at worst.")
    else:
        yield Paragraph("No affine rules do better. No bound was found for rules of another shape.")


def what_can_happen(problem: WaitingProblem) -> Paragraph:
    """Return the sentence that says for which data the rows must hold."""
    spans: list[Span] = ["Every row must hold for all data within the intervals"]
    if problem.rhs_budget is not None:
        spans += [", with at most ", problem.rhs_budget, " of the right-hand sides and parameters wrong at once"]
    if problem.budget is not None:
        spans += [", with at most ", problem.budget, " coefficients wrong in each row and in the costs"]
    if problem.conditions:
        spans += [", where ", *series(map(Name, problem.conditions))]
    return Paragraph(*spans, ".")


def _rule_formulas(result: WaitingPlan, names: Sequence[str], style: Style) -> Iterator[Block]:
    """Yield the rules of these columns, as in ``make_3 = 80 + 0.4*(demand_2 - 140)``."""
    own = {datum.name: datum.own for datum in result.problem.staged.data}
    symbols = list(dict.fromkeys([*names, *own]))
    places = {name: place for place, name in enumerate(symbols, 1)}
    # A planner reads 0.4 more easily than 2/5.
    printer = Printer(symbols, style if style.numbers else replace(style, numbers="decimal"))

    def term(rate: Fraction, datum: str, is_first: bool) -> Formula:
        distance = printer(
            {key: value for key, value in (((0, places[datum]), Fraction(1)), ((0, 0), -own[datum])) if value}
        )
        if own[datum]:
            distance = notation("(") + distance + notation(")")
        if abs(rate) != 1:
            distance = printer({(0, 0): abs(rate)}) + notation("*", r"\,") + distance
        if is_first:
            return distance if rate > 0 else notation("-") + distance
        return notation(" + " if rate > 0 else " - ") + distance

    lines = []
    for name in names:
        line = printer({(0, places[name]): Fraction(1)}) + notation(" = ")
        if result.x[name]:
            line += printer({(0, 0): result.x[name]})
        for number, (datum, rate) in enumerate(result.rules[name].items()):
            line += term(rate, datum, is_first=not number and not result.x[name])
        lines.append(line)
    yield Equations(*lines)
    yield from printer.notes


def _now(result: WaitingPlan) -> Iterator[Block]:
    """Yield what to commit to now, with zeros left out."""
    now = [name for name, stage in result.decided.items() if stage == NOW]
    used = [(Name(name), result.x[name]) for name in now if result.x[name]]
    yield Heading("Commit now")
    if used:
        yield Table(("column", "value"), used, of="columns")
    if not now:
        yield Paragraph("Nothing: every column waits.")
    elif len(used) < len(now):
        yield Paragraph(f"Every {'other ' if used else ''}column that is decided now is 0.")


def _later(result: WaitingPlan, style: Style) -> Iterator[Block]:
    """Yield the columns that wait in the order of their stages, each with its band, and then their rules."""
    waiting = sorted(result.rules, key=result.decided.__getitem__)
    used = [name for name in waiting if result.x[name] or result.rules[name]]
    yield Heading("Decide later")
    bands = [(Name(n), result.decided[n], result.x[n], result.lowest[n], result.highest[n]) for n in used]
    yield Table(("column", "stage", "at the model's data", "lowest", "highest"), bands, of="columns")
    if len(used) < len(waiting):
        yield Paragraph(f"Every {'other ' if used else ''}column that waits is 0 whatever happens.")
    if moving := [name for name in used if result.rules[name]]:
        yield Heading("Rules")
        yield from _rule_formulas(result, moving[:_MOST_RULES], style)
        yield from left_out(len(moving) - _MOST_RULES, "rules")


def _data(result: WaitingPlan) -> Iterator[Block]:
    """Yield the intervals, the stage at which each datum is known, and the data at which the plan does worst."""
    data = result.problem.staged.data
    lines: list[Sequence[Cell]] = []
    for datum in data[:_MOST_LINES]:
        ends = datum.value_at(-datum.below), datum.value_at(datum.above)
        known = ["never" if datum.known is None else datum.known] if result.rules else []
        lines.append((Name(datum.name), *known, datum.own, *ends, result.worst_data[datum.name]))
    yield Heading("What can happen")
    yield what_can_happen(result.problem)
    yield Table(("datum", *(["known"] if result.rules else []), "in the model", "lower", "upper", "worst case"), lines)
    yield from left_out(len(data) - _MOST_LINES, "data")


def plan(result: WaitingPlan, style: Style) -> Document:
    """Return the report: the costs and what to commit to now, then the rules, and last the data that they are for."""
    word = "value" if result.model.maximize else "cost"
    facts: list[Sequence[Cell]] = [(f"worst {word}", result.objective), (f"nominal {word}", result.nominal_cost)]
    if isinstance(result.own_optimum, Fraction):
        facts.append(("the model's own optimum", result.own_optimum))
    elif result.own_optimum is not None:
        is_infeasible = result.model.sign * result.own_optimum > 0
        facts.append(("the model's own optimum", f"none, as it is {'infeasible' if is_infeasible else 'unbounded'}"))
    if result.rules:
        facts.append(("bound for any rule", result.any_rule_bound))
    blocks: list[Block] = [Table((), facts), *_now(result)]
    if result.rules:
        blocks += [*_later(result, style), *_verdict(result)]
    else:
        blocks.append(Hint(f"Columns that can wait for the data may do better: name them with {option('decided')}."))
    return Document(title("Plan", result.model), [*blocks, *_data(result)])


def _where_it_binds(limit: BindingLimit, data: Sequence[Datum]) -> Cell:
    """Return the data at which a limit binds: by value if they are few, and else by the way in which they are off."""
    values = limit.data
    if not values:
        return "nominal"
    spans: list[Span] = []
    if len(values) <= _MOST_NAMED:
        for name, value in values.items():
            spans += [", ", Name(name), " = ", value]
        return tuple(spans[1:])
    for word, side in (("high", 1), ("low", -1)):
        if names := [Name(d.name) for d in data if d.name in values and side * (values[d.name] - d.nominal) > 0]:
            spans += ["; ", f"{word}: ", *listed(names, 3)]
    return tuple(spans[1:])


def _share(result: NoPlan) -> Iterator[Block]:
    """Yield the largest share of the box that has a plan, or why none is given."""
    share = result.largest_share
    if share is None and result.timed_out:
        yield Paragraph("The time ran out before the largest share of the box that has a plan was found.")
    elif share is None and any(limit < 0 for _, limit in result.problem.staged.restrictions):
        yield Paragraph("The nominal data break a condition, so no smaller box about them was tried.")
    elif share is None:
        yield Paragraph("No smaller box would help: the model is infeasible at the nominal data themselves.")
    elif not share:
        found = "" if result.is_share_exact else " of a thousandth of the radii or more"
        yield Paragraph(f"The nominal data have a plan, but no box about them{found} has one.")
    else:
        # The percentage is rounded down, so that a plan exists at the figure that is read.
        percent = decimal_text(Fraction(math.floor(share * 10**6), 10**4))
        beyond = "and none for a larger box" if result.is_share_exact else "and none at a thousandth more"
        yield Paragraph(f"There is a plan if every radius is cut to {percent}% of itself, {beyond}.")


def no_plan(result: NoPlan) -> Document:
    """Return the report: which limits conflict, at which data, and how much of the box has a plan."""
    staged = result.problem.staged
    facts: list[Sequence[Cell]] = [("status", "infeasible")]
    if result.largest_share is not None:
        facts.append(("largest share of the box", result.largest_share))
    lines: list[Sequence[Cell]] = []
    limits = [limit for limit in result.conflict_limits if limit.data is not None]
    equations = [Name(limit.row or limit.column) for limit in result.conflict_limits if limit.data is None]
    for limit in limits[:_MOST_LINES]:
        name = Name(f"{limit.side}({limit.column})" if limit.row is None else limit.row)
        lines.append((name, limit.side, _where_it_binds(limit, staged.data)))
    who = "No affine rules keep" if any(staged.sees) else "No x keeps"
    sentence: list[Span] = [f"{who} these limits, each at the data beside it, with any other data nominal."]
    kind = "equation" if len(equations) == 1 else "equations"
    if equations and limits:
        sentence += [f" They are tied together by the {kind} ", *listed(equations, 6), "."]
    elif equations:
        sentence = [f"The columns that wait learn too late to keep the {kind} ", *listed(equations, 6), "."]
    blocks: list[Block] = [
        Table((), facts),
        what_can_happen(result.problem),
        Paragraph(*sentence),
        Table(("row or bound", "side", "data"), lines),
        *left_out(len(limits) - _MOST_LINES, "limits"),
        *_share(result),
    ]
    if result.largest_share is not None:
        blocks.append(Hint(f"It may also help to let more columns wait with {option('decided')}, or to set a budget."))
    return Document(title("Plan", result.model), blocks)
