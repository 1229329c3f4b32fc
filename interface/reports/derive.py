"""The derivation of a penalty's rule, step by step."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.render.document import Block, Cases, Document, Equations, Formula, Heading, Paragraph, listed, notation
from minimaxlp.reports.plan import B_STAR
from minimaxlp.results.derive import Rule
from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.rules.cases import Shape
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import BALANCE, CENTRE, ERROR, PRICE, RADIUS, SHIFT

LOSS = notation("loss", r"\ell")

_LONG_LIMIT = 36


def _of(function: Formula, argument: Any, show: Any) -> Formula:
    return function + show("(", argument, ")")


def _displayed(left: Formula, expression: Any, show: Symbols) -> Block:
    if not isinstance(expression, sympy.Piecewise):
        return Equations(show(left, " = ", expression))
    return Cases(
        left,
        [(show(value), None if condition is sympy.true else show(condition)) for value, condition in expression.args],
    )


def penalty_formula(derivation: Derivation, show: Symbols) -> Block:
    return _displayed(_of(notation("P"), SHIFT, show), derivation.worst_case, show)


def _cases(cases: Sequence[Sequence[Any]], show: Symbols) -> Block:
    if len(cases) == 1:
        return Equations(show(B_STAR, " = ", CENTRE + cases[0][0]))
    return Cases(B_STAR, [(show(CENTRE + shift), show(condition)) for shift, condition, *_ in cases])


def _whole_shapes(derivation: Derivation) -> Sequence[Shape]:
    return derivation.printed.shapes if derivation.printed else [Shape(sympy.true, derivation.cases)]


def _thresholds(derivation: Derivation, show: Symbols) -> dict[Any, Any]:
    """A name for each long limit on the price."""
    conditions = (case.condition for shape in _whole_shapes(derivation) for case in shape.cases)
    limits = (c.rhs for test in conditions for c in sympy.ordered(test.atoms(sympy.Rel)) if c.lhs == PRICE)
    long = dict.fromkeys(limit for limit in limits if not limit.has(PRICE) and len(show(limit).text) > _LONG_LIMIT)
    return {limit: sympy.Dummy(f"tau_{number}", real=True) for number, limit in enumerate(long, 1)}


def _shapes(derivation: Derivation, show: Symbols) -> Iterator[Shape]:
    names = _thresholds(derivation, show)
    for shape in _whole_shapes(derivation):
        yield shape._replace(
            cases=tuple(case._replace(condition=case.condition.xreplace(names)) for case in shape.cases)
        )


def rule_cases(derivation: Derivation, show: Symbols) -> Cases:
    """All in one list."""
    cases = (
        (case.shift, shape.condition & case.condition) for shape in _whole_shapes(derivation) for case in shape.cases
    )
    return Cases(B_STAR, [(show(CENTRE + shift), show(condition)) for shift, condition in cases])


def _definition(name: Any, value: Any, show: Symbols) -> Iterator[Block]:
    if not isinstance(value, Root):
        meaning = (
            "Both ends of the interval are equally bad at the shift" if name == BALANCE else "The loss has the slope"
        )
        yield from (Paragraph(meaning), _displayed(show(name), value, show))
    elif name == BALANCE:
        yield Paragraph("Both ends of the interval are equally bad at the shift ", show(name), ", the root of")
        yield Equations(show(_of(LOSS, name + RADIUS, show), " = ", _of(LOSS, name - RADIUS, show), "."))
        yield Paragraph("If that has no root within the radius, ", show(name), " is the end nearer to one.")
    else:
        yield Paragraph("The slope cancels the price at the error ", show(name), ", the root of")
        yield Equations(show(value.args[0] - PRICE, " = ", -PRICE, "."))
        yield Paragraph(
            "The left side never falls. Where it jumps past the right side, the root is the place of the jump."
        )


def definitions(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    for name, value in derivation.printed.names if derivation.printed else ():
        yield from _definition(name, value, show)
    if thresholds := _thresholds(derivation, show):
        yield Paragraph("The cases change at the prices")
        yield from (Equations(show(name, " = ", limit)) for limit, name in thresholds.items())


def statement(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """The rule itself."""
    for shape in _shapes(derivation, show):
        if derivation.printed is None:
            yield Paragraph("The first case that applies gives")
        else:
            where = ["By rising price,"] if shape.condition is sympy.true else ["If ", show(shape.condition), ", then"]
            yield Paragraph(*where)
        yield _cases(shape.cases, show)
        yield from (Paragraph("or in short"), _cases(shape.folded, show)) if shape.folded else ()


def _remark(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    if derivation.printed is not None:
        positive = listed([show(name > 0) for name in (RADIUS, *derivation.loss.parameters)], 100)
        yield Paragraph(
            "Remark. The rule is stated for ",
            *positive,
            ". At a price on the border of two cases both shifts are optimal, and so is any between them. With ",
            show(RADIUS, " = 0"),
            " the plan is the centre. Where a weight of 0 makes the loss vanish, the price alone decides, and the plan "
            "takes the cheaper end.",
        )


def _worst_case(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    ends = [_of(LOSS, SHIFT + side * RADIUS, show) for side in (1, -1)]
    yield Heading("The loss")
    yield Paragraph(
        "The right-hand side ",
        notation("b"),
        " of a row lies within the radius ",
        show(RADIUS),
        " of its centre ",
        show(CENTRE),
        ". Planning for ",
        show(B_STAR, " = ", CENTRE + SHIFT),
        ", with ",
        show(abs(SHIFT) <= RADIUS),
        ", makes the error ",
        show(ERROR, " = ", B_STAR, " - b"),
        ", which costs",
    )
    yield _displayed(_of(LOSS, ERROR, show), derivation.loss.expression, show)
    yield Heading("The worst case")
    if derivation.loss.averaged:
        yield Paragraph(
            "This penalty is the mean of the loss at the two ends of the interval, ",
            ends[0],
            " and ",
            ends[1],
            ". That is",
        )
    else:
        yield Paragraph(
            "The loss is convex, so the worst ",
            notation("b"),
            " is an end of the interval, and the penalty is the larger of ",
            ends[0],
            " and ",
            ends[1],
            ". That is",
        )
    yield penalty_formula(derivation, show)


def _separation(show: Symbols) -> Iterator[Block]:
    row = show.row("i")
    total, penalty = notation("sum_i ", r"\sum_i "), _of(notation("P_i"), SHIFT, row)
    yield Heading("Separation by row")
    yield Paragraph(
        "Let ",
        notation("z"),
        " be the optimal value at the centre and ",
        row(PRICE),
        " the shadow price of row ",
        notation("i"),
        ". By weak duality, a plan's cost and penalty together are at least",
    )
    yield Equations(row("z + ", total, "(", PRICE * SHIFT, " + ", penalty, "),"))
    yield Paragraph(
        "with equality wherever the basis is feasible at ",
        B_STAR,
        ". Each term has its own variable, so it remains to minimise ",
        show(PRICE * SHIFT, " + ", _of(notation("P"), SHIFT, show)),
        " over ",
        show(abs(SHIFT) <= RADIUS),
        " for one row.",
    )


def _proof(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    assumed = listed([show(assumption) for assumption in derivation.assumptions], 100)
    yield Heading("What was proved")
    if not derivation.proved:
        yield Paragraph("The rule is NOT proved. For all real values with ", *assumed, ":")
        yield from (Paragraph(f"That {claim}: {decision.verdict}.") for claim, decision in derivation.obligations)
    elif derivation.smooth is None:
        yield Paragraph(
            "For all real values with ",
            *assumed,
            ", z3 proved that the loss is convex, that the formula for the penalty is right, that some case "
            "always applies, and that in each case the shift lies in the interval and no other shift is better.",
            " It proved the form printed here too." * (derivation.printed is not None),
        )
    else:
        yield Paragraph(
            "For all real values with ",
            *assumed,
            ", z3 proved that the loss is defined and continuous, that its slope never falls, and that each closed "
            "form solves its equation. So the loss lies above its tangents, and for any such loss z3 proved that no "
            "shift is better than that of its case. The slopes are sympy's derivatives.",
        )
        used = (
            fact.law for _, decision in derivation.all_obligations for claim in decision.claims for fact in claim.facts
        )
        if laws := list(dict.fromkeys(used)):
            yield Paragraph(f"Of exp, and of log as its inverse, it was told only that {'; that '.join(laws)}.")


def _reasons(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    for shape in _shapes(derivation, show):
        yield from [Paragraph("Let ", show(shape.condition), ".")] * (shape.condition is not sympy.true)
        for number, (shift, condition, reason) in enumerate(shape.cases, 1):
            yield Paragraph(
                f"Case {number}: if ", show(condition), ", then ", show(SHIFT, " = ", shift), f". {reason.value}"
            )


def rule(result: Rule) -> Document:
    derivation, show = result.derivation, result.symbols
    blocks = [*_worst_case(derivation, show), *_separation(show)]
    blocks += [Heading("The cases"), *definitions(derivation, show), *_reasons(derivation, show)]
    blocks += [Heading("The rule"), *statement(derivation, show), *_remark(derivation, show), *_proof(derivation, show)]
    name = "a loss of your own" if derivation.loss.name == "custom" else f"the penalty {derivation.loss.name}"
    return Document(f"The minimax rule for {name}", blocks)
