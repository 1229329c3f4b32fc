"""The derivation of a penalty's rule, step by step."""

from collections.abc import Iterator
from typing import Any

import sympy

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.render.document import Block, Cases, Document, Equations, Formula, Heading, Paragraph, listed, notation
from minimaxlp.reports.plans import B_STAR
from minimaxlp.results.derivations import Rule
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, PRICE, RADIUS, SHIFT

LOSS = notation("loss", r"\ell")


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


def rule_cases(derivation: Derivation, show: Symbols) -> Cases:
    return Cases(B_STAR, [(show(CENTRE + case.shift), show(case.condition)) for case in derivation.cases])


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
    if derivation.proved:
        yield Paragraph(
            "For all real values with ",
            *assumed,
            ", z3 proved that the formula for the penalty is right, that some case "
            "always applies, and that in each case the shift lies in the interval and no other shift is better.",
        )
        return
    yield Paragraph("The rule is NOT proved. For all real values with ", *assumed, ":")
    yield from (Paragraph(f"That {claim}: {decision.verdict}.") for claim, decision in derivation.obligations)


def rule(result: Rule) -> Document:
    derivation, show = result.derivation, result.symbols
    blocks = [*_worst_case(derivation, show), *_separation(show), Heading("The cases")]
    blocks += [
        Paragraph(
            f"Case {number}: if ",
            show(case.condition),
            ", then ",
            show(SHIFT, " = ", case.shift),
            f". {case.reason.value}",
        )
        for number, case in enumerate(derivation.cases, 1)
    ]
    blocks += [
        Heading("The rule"),
        Paragraph("The first case that applies gives"),
        rule_cases(derivation, show),
        *_proof(derivation, show),
    ]
    name = "a loss of your own" if derivation.loss.name == "custom" else f"the penalty {derivation.loss.name}"
    return Document(f"The minimax rule for {name}", blocks)
