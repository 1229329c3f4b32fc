"""The proof of a penalty's rule, for a reader. Every formula in it comes from ``symbolic.rules.steps``."""

from collections.abc import Iterator, Sequence

import sympy

from minimaxlp.commands.derive.rule_statement import long_balance, of, penalty_formula, thresholds, with_names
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
from minimaxlp.symbolic.rules.steps import LOSS, Convexity, Solved, Steps, with_balance_named

_SLOPES = notation("∂P", r"\partial P")


def _at_breakpoint(border: Breakpoint, show: Symbols) -> tuple[Span, ...]:
    """Return the clause that says what the loss's slope does where two pieces meet."""
    where = prose(" (if {})", show(sympy.And(*border.where))).spans if border.where else ()
    if border.left == border.right:
        return prose("at {}{} it is {} on both sides", show(ERROR, " = ", border.at), where, show(border.left)).spans
    return prose(
        "at {}{} it rises from {} to {}", show(ERROR, " = ", border.at), where, show(border.left), show(border.right)
    ).spans


def convexity(found: Convexity, show: Symbols) -> Iterator[Block]:
    """Yield the argument that the loss's slope never falls, within its pieces and between them."""
    first, second = of("loss'", ERROR, show), of("loss''", ERROR, show)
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
    if curvatures == [0]:
        yield Paragraph("The slope is constant within each piece.")
    elif all(len(show(curvature).text) < 24 for curvature in curvatures):
        yield prose("Within a piece {} is {}, which is not negative.", second, series(map(show, curvatures), "or"))
    else:
        yield Paragraph("Within a piece it does not fall, since no case of")
        yield from (Cases(second, list(zip(map(show, found.curvatures), conditions))), Paragraph("is negative."))
    if found.breakpoints:
        yield prose(
            "Where two pieces meet it does not fall: {}. So the loss is convex.",
            series(_at_breakpoint(j, show) for j in found.breakpoints),
        )
    else:
        yield Paragraph("Where two pieces meet the slope does not fall, as z3 confirms. So the loss is convex.")


def _by_branch(function: str, steps: Steps, show: Symbols) -> Block:
    """Return ``P`` or ``P'`` by cases. The first holds on the borders of its pieces too, and the second only inside."""
    is_slope = function != "P"
    left = of(function, SHIFT, show)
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
        yield Equations(*(show(_SLOPES, "(", k.at, ") = ", _interval(k.left, k.right, show)) for k in steps.kinks))
    if any(branch.slope.has(SLOPE) for branch in steps.branches):
        yield prose("Where $g$ jumps, every value between its two sides is a slope.")
    if steps.may_shrink:
        yield Paragraph("Where a piece shrinks to a point, the slopes on its two sides join into one interval.")


def _case(solved: Solved, names: dict[sympy.Expr, sympy.Symbol], show: Symbols) -> Iterator[Block]:
    """Yield how one case follows from the condition that minus the price is a slope of the penalty."""
    (shift, condition, reason), least, most, branch = solved
    prices = show(with_names(condition, names))
    place = show(SHIFT, " = ", shift)
    if branch is not None:
        inside = show(branch.low, " < ", SHIFT, " < ", branch.high)
        yield prose("For {} the condition is the equation", inside)
        yield Equations(show(branch.slope, " = ", -PRICE))
        slope_range = show(least, " < ", -PRICE, " < ", most)
        if len(place.text) < 30:
            yield prose("with the solution {}. That lies in the piece while", place)
        else:
            yield from (Paragraph("with the solution"), Equations(place), Paragraph("That lies in the piece while"))
        yield Equations(slope_range)
        yield prose("which gives the case {}.", prices)
        return
    if reason is Reason.UPPER_END:
        point = "upper end"
        slope_range = show(-PRICE, " >= ", least)
    elif reason is Reason.LOWER_END:
        point = "lower end"
        slope_range = show(-PRICE, " <= ", most)
    else:
        point = "kink"
        slope_range = show(least, " <= ", -PRICE, " <= ", most)
    yield prose(f"At the {point}, {{}}, the condition is {{}}, which gives the case {{}}.", place, slope_range, prices)


def _condition(show: Symbols) -> Iterator[Block]:
    """Yield the optimality condition of a convex function on an interval."""
    yield prose("Since {} is convex, a shift is best exactly when", show(PRICE * SHIFT, " + ", of("P", SHIFT, show)))
    yield Equations(show(notation("0 in ", r"0 \in "), PRICE, " + ", _SLOPES, "(", SHIFT, ")"))
    yield prose(
        "that is, when {} is a slope of $P$ at {}. At {} every higher slope counts too, and at {} every lower one.",
        show(-PRICE),
        show(SHIFT),
        show(SHIFT, " = ", RADIUS),
        show(SHIFT, " = ", -RADIUS),
    )


def _worst_case(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the penalty in terms of the loss at the two ends of the interval."""
    ends = [LOSS(SHIFT + side * RADIUS) for side in (1, -1)]
    left = of("P", SHIFT, show)
    if derivation.loss.averaged:
        yield prose("By its definition {} is the mean of {} and {}.", left, *map(show, ends))
    else:
        yield prose(
            "A convex loss is largest at an end of the interval, so {}.",
            show(left, " = max(", ends[0], ", ", ends[1], ")"),
        )


def _without_steps(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield each case with its reason alone, for a rule whose steps are too many to list or were not confirmed."""
    yield from (Paragraph("That is"), penalty_formula(derivation, show), Heading("The cases"), *_condition(show))
    cases = derivation.cases
    if derivation.printed:
        cases = tuple(case for shape in derivation.printed.shapes for case in shape.cases)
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
