"""The proof of a penalty's rule, for a reader. Every formula in it comes from ``symbolic.rules.steps``."""

from collections.abc import Iterator, Sequence

import sympy

from minimaxlp.commands.derive.rule_statement import long_balance, penalty_formula, thresholds
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.render.document import (
    Block,
    Cases,
    Equations,
    Formula,
    Heading,
    Paragraph,
    Span,
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import displayed
from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.rules.cases import Reason
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import BALANCE, ERROR, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.slopes import Breakpoint
from minimaxlp.symbolic.rules.smooth import SLOPE
from minimaxlp.symbolic.rules.steps import LOSS, Convexity, Solved, Steps, price_range, with_balance_named


def _slopes_at(shift: sympy.Expr, show: Symbols) -> Formula:
    """Return the set of the penalty's slopes at a shift, which is its subdifferential."""
    return show(show.letters("∂P", r"\partial P"), "(", shift, ")")


def _at_breakpoint(border: Breakpoint, show: Symbols) -> tuple[Span, ...]:
    """Return the clause that says what the loss's slope does where two pieces meet."""
    where = prose(" (if {})", show(sympy.And(*border.where))).spans if border.where else ()
    if border.left == border.right:
        return prose("at {}{} it is {} on both sides", show(ERROR, " = ", border.at), where, show(border.left)).spans
    return prose(
        "at {}{} it rises from {} to {}", show(ERROR, " = ", border.at), where, show(border.left), show(border.right)
    ).spans


def _between_pieces(borders: Sequence[Breakpoint] | None, show: Symbols) -> tuple[Span, ...]:
    """Return the clause that says why the slope does not fall where two pieces meet."""
    if not borders:
        return ("z3 confirms that it does not fall where two pieces meet",)
    if all(border.left == border.right and not border.where for border in borders):
        return ("it is continuous at ", *series(show(ERROR, " = ", border.at) for border in borders))
    return series(_at_breakpoint(border, show) for border in borders)


def convexity(found: Convexity, show: Symbols) -> Iterator[Block]:
    """Yield the argument that the loss's slope never falls, within its pieces and between them."""
    first, second = (show(notation(f"loss{mark}", rf"\ell{mark}"), "(", ERROR, ")") for mark in ("'", "''"))
    if len(found.sloped_pieces) == 1 and not found.breakpoints:
        yield Paragraph("The loss is convex, because")
        yield Equations(
            show(first, " = ", found.sloped_pieces[0].slope), show(second, " = ", found.curvatures[0], " >= 0")
        )
        return
    conditions = [show(sympy.And(*piece.where)) for piece in found.sloped_pieces]
    yield Paragraph("The loss is continuous, and has the slope")
    yield Cases(first, [(show(piece.slope), where) for piece, where in zip(found.sloped_pieces, conditions)])
    curvatures = list(dict.fromkeys(found.curvatures))
    between = _between_pieces(found.breakpoints, show)
    if curvatures == [0]:
        yield prose("The slope is constant within each piece, and {}. So the loss is convex.", between)
    elif all(len(show(curvature).text) < 24 for curvature in curvatures):
        sentence = "Within a piece {} is {}, so the slope does not fall there; and {}. The loss is therefore convex."
        yield prose(sentence, second, series(map(show, curvatures), "or"), between)
    else:
        yield Paragraph("Within a piece it does not fall, since no case of")
        yield Cases(second, list(zip(map(show, found.curvatures), conditions)))
        yield prose("is negative, and {}. So the loss is convex.", between)


def _by_branch(function: str, steps: Steps, show: Symbols) -> Block:
    """Return ``P`` or ``P'`` by cases. The first holds on the borders of its pieces too, and the second only inside."""
    is_slope = function != "P"
    left = show(show.letters(function), "(", SHIFT, ")")
    values = [branch.slope if is_slope else branch.value for branch in steps.branches]
    if len(values) == 1:
        return displayed(left, values[0], show)
    relation = " < " if is_slope else " <= "
    return Cases(
        left, [(show(v), show(s.low, relation, SHIFT, relation, s.high)) for v, s in zip(values, steps.branches)]
    )


def _interval(low: sympy.Expr, high: sympy.Expr, show: Symbols) -> Formula:
    ends = show(low, ", ", high)
    return Formula(f"[{ends.text}]", rf"\left[{ends.latex}\right]" if r"\frac" in ends.latex else f"[{ends.latex}]")


def _meeting(derivation: Derivation, steps: Steps, show: Symbols) -> Iterator[Block]:
    """Yield the words that lead to the penalty in pieces: where the worse end of the interval changes, if it does."""
    if steps.meeting is None:
        yield Paragraph(
            "Written out in the shift, that is" if derivation.loss.averaged else "Within the radius that is"
        )
        return
    upper, lower, point = steps.meeting
    yield prose(
        "The difference {} never falls as {} rises. It is zero where",
        show(LOSS(SHIFT + RADIUS), " - ", LOSS(SHIFT - RADIUS)),
        show(SHIFT),
    )
    yield Equations(show(upper, " = ", lower))
    is_named = any(branch.high == BALANCE for branch in steps.branches)
    if isinstance(point, Root):
        yield prose("and that defines {}. Therefore", show(BALANCE))
    elif len(show(point).text) < 12:
        yield prose("which holds at {}. Therefore", show(SHIFT, " = ", point))
    else:
        yield Paragraph("which holds at")
        name = [BALANCE, " = "] if is_named else []
        yield Equations(show(SHIFT, " = ", *name, point))
        yield Paragraph("Therefore")


def slopes(steps: Steps, show: Symbols) -> Iterator[Block]:
    """Yield the penalty's slope in each piece, and the interval of slopes at each kink."""
    yield _by_branch("P'", steps, show)
    if steps.kinks:
        plural = "s" if len(steps.kinks) > 1 else ""
        yield Paragraph(f"At the kink{plural} the slopes fill the interval{plural}")
        yield Equations(*(show(_slopes_at(k.at, show), " = ", _interval(k.left, k.right, show)) for k in steps.kinks))
    if any(branch.slope.has(SLOPE) for branch in steps.branches):
        yield show.letters.prose("Where $g$ jumps, every value between its two sides is a slope.")
    if steps.may_shrink:
        yield Paragraph("Where a piece shrinks to a point, the slopes on its two sides join into one interval.")


def _prices(solved: Solved, names: dict[sympy.Expr, sympy.Symbol], show: Symbols) -> Formula:
    """Return the prices at which a case's shift is best. At an end or a kink, these include their borders."""
    low, high = (names.get(limit, limit) for limit in price_range(solved.case.condition))
    below, above = (" <= ", " >= ") if solved.branch is None else (" < ", " > ")
    if high is sympy.oo:
        return show(PRICE, above, low)
    return show(PRICE, below, high) if low == -sympy.oo else show(low, below, PRICE, below, high)


def _case(solved: Solved, names: dict[sympy.Expr, sympy.Symbol], show: Symbols) -> Iterator[Block]:
    """Yield how one case follows from the condition that minus the price is a slope of the penalty."""
    (shift, _, reason), least, most, branch = solved
    prices = _prices(solved, names, show)
    place = show(SHIFT, " = ", shift)
    if branch is not None:
        yield prose("For {} the condition is the equation", show(branch.low, " < ", SHIFT, " < ", branch.high))
        yield Equations(show(branch.slope, " = ", -PRICE))
        if len(place.text) < 30:
            yield prose("whose solution {} lies in the piece while {}.", place, prices)
        else:
            yield from (Paragraph("with the solution"), Equations(place))
            yield prose("That lies in the piece while {}.", prices)
    elif reason is Reason.UPPER_END:
        yield prose("At the upper end the slope is {}, so {} is best for {}.", show(least), place, prices)
    elif reason is Reason.LOWER_END:
        yield prose("At the lower end the slope is {}, so {} is best for {}.", show(most), place, prices)
    else:
        yield prose("The kink {} is best for {}.", place, prices)


def _condition(show: Symbols) -> Iterator[Block]:
    """Yield the optimality condition of a convex function on an interval."""
    yield prose("Since {} is convex, a shift is best exactly when", show(PRICE * SHIFT, " + ", show.penalty()))
    yield Equations(show(notation("0 in ", r"0 \in "), PRICE, " + ", _slopes_at(SHIFT, show)))
    yield show.letters.prose(
        "that is, when {} is a slope of $P$ at {}. At {} every higher slope counts too, and at {} every lower one.",
        show(-PRICE),
        show(SHIFT),
        show(SHIFT, " = ", RADIUS),
        show(SHIFT, " = ", -RADIUS),
    )


def _worst_case(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the penalty in terms of the loss at the two ends of the interval."""
    ends = [LOSS(SHIFT + side * RADIUS) for side in (1, -1)]
    left = show.penalty()
    if derivation.loss.averaged:
        yield prose("By its definition {} is the mean of {} and {}.", left, *map(show, ends))
    else:
        yield prose(
            "A convex loss is largest at an end of the interval, so {}.",
            show(left, " = max(", ends[0], ", ", ends[1], ")"),
        )


def _one_end_at_a_time(show: Symbols) -> Iterator[Block]:
    """Yield the reason why the last cases of a rule can leave out the price."""
    upper, lower = (LOSS(SHIFT + side * RADIUS) for side in (1, -1))
    yield prose(
        "The difference {} never falls as {} rises. Take one of the two losses alone in place of {}. If it is the "
        "larger one at the shift that is then best, that shift is best for {} too, and this gives the cases with a "
        "price. If that fails for both, the best shift is where the difference is zero, and this gives the last cases.",
        show(upper, " - ", lower),
        show(SHIFT),
        show.penalty(),
        show.penalty(),
    )


def _without_steps(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield each case with its reason alone, for a rule whose steps are too many to list or were not confirmed."""
    yield from (Paragraph("That is"), penalty_formula(derivation, show), Heading("The cases"), *_condition(show))
    cases = derivation.cases
    if derivation.printed:
        cases = tuple(case for shape in derivation.printed.shapes for case in shape.cases)
    elif derivation.has_balance_last:
        yield from _one_end_at_a_time(show)
    for number, (shift, _, reason) in enumerate(cases, 1):
        yield prose(f"Case {number} has {{}}. {reason.value}", show(SHIFT, " = ", shift))
    yield Paragraph("That the condition holds in each case was decided by z3; it is too long to write out.")


def proof(derivation: Derivation, convex: Convexity, shapes: Sequence[Steps] | None, show: Symbols) -> Iterator[Block]:
    """Yield the whole proof: convexity, the worst case, and then the slopes and the cases of each shape of the rule."""
    yield from (
        Heading("Convexity"),
        *convexity(convex, show),
        Heading("The worst case"),
        *_worst_case(derivation, show),
    )
    if shapes is None:
        yield from _without_steps(derivation, show)
        return
    names = thresholds(derivation, show)
    if (balance := long_balance(derivation, show)) is not None:
        shapes = [with_balance_named(steps, balance) for steps in shapes]
    for number, steps in enumerate(shapes):
        if len(shapes) > 1:
            yield prose("Now let {}." if number else "First let {}.", show(steps.where))
        yield from (*_meeting(derivation, steps, show), _by_branch("P", steps, show))
        if number == 0:
            yield Heading("The slopes")
        yield from (Paragraph("The penalty has the slope"), *slopes(steps, show))
        if number == 0:
            yield from (Heading("The cases"), *_condition(show))
        yield from (block for solved in steps.solved for block in _case(solved, names, show))
    yield Paragraph("These ranges cover every price. On the border of two, both shifts are best.")
