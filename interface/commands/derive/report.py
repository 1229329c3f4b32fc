"""The derivation of a penalty's rule: the setting, the rule as a theorem, and its proof."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.derive import rule_proof
from minimaxlp.commands.derive.rule_statement import lead_into_rule, loss_formula, penalty_formula, statement
from minimaxlp.inputs.symbols import Symbols
from minimaxlp.render.document import (
    Block,
    Document,
    Environment,
    Equations,
    Formula,
    Heading,
    Paragraph,
    notation,
    prose,
    series,
)
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import CENTRE, ERROR, PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.norm import NORM, WEIGHT, bound_on
from minimaxlp.symbolic.rules.steps import positive_parameters

if TYPE_CHECKING:
    from minimaxlp.commands.derive.result import Rule


def _sum_over_rows(show: Symbols) -> Formula:
    return show.letters("sum_i ", r"\sum_i ")


def _setting(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the section that defines the error, the loss and the penalty."""
    yield Heading("The loss")
    yield show.letters.prose(
        "The right-hand side $b$ of a row lies within the radius {} of its centre {}. "
        "Planning for {}, with {}, makes the error {}, which costs",
        show(RADIUS),
        show(CENTRE),
        show(show.letters.b_star, " = ", CENTRE + SHIFT),
        show(abs(SHIFT) <= RADIUS),
        show(ERROR, " = ", show.letters.b_star, show.letters(" - b")),
    )
    yield loss_formula(derivation, show)
    meaning = "mean of that loss at the two ends of" if derivation.loss.averaged else "largest such loss over"
    yield prose(f"The penalty {{}} is the {meaning} the interval.", show.penalty())


def _separation(show: Symbols) -> Iterator[Block]:
    """Yield the section that reduces the plan to one row by weak duality."""
    row = show.row(show.letters.name("i"))
    yield Heading("Separation by row")
    yield show.letters.prose(
        "Let $z$ be the optimal value at the centre and {} the shadow price of row $i$. "
        "By weak duality, a plan's cost and penalty together are at least",
        row(PRICE),
    )
    yield Equations(
        row(
            show.letters("z + "),
            _sum_over_rows(show),
            "(",
            PRICE * SHIFT,
            " + ",
            show.penalty(show.letters.name("i")),
            ")",
        )
    )
    yield prose(
        "with equality wherever the basis is feasible at {}. Each term has its own variable, so one row suffices.",
        show.letters.b_star,
    )


def _norm_setting(derivation: Derivation, order: sympy.Rational, show: Symbols) -> Iterator[Block]:
    """Yield the sections that define the norm and separate it by row, for a fixed value N."""
    row = show.row(show.letters.name("i"))
    total = symbol(show.letters.name("T"))
    yield Heading("The norm")
    yield show.letters.prose(
        "The right-hand side of row $i$ lies within the radius {} of its centre, and the plan shifts it by {}. "
        "The penalty is the norm $T$ of the worst errors, with",
        row(RADIUS),
        row(SHIFT),
    )
    yield Equations(show(total**order, " = ", _sum_over_rows(show), row(WEIGHT * (abs(SHIFT) + RADIUS) ** order)))
    yield Heading("Separation by row")
    yield prose("The norm couples the rows, but only by one number. For every {},", show(NORM > 0))
    yield Equations(show(total, " <= ", bound_on(total, NORM, order)))
    yield prose(
        "with equality at {}. So we may minimise over {} too, and for a fixed {} the rows separate. Wherever "
        "the basis is feasible, each has its shadow price {} and, for the error {}, the loss",
        *(show(NORM, " = ", total), show(NORM), show(NORM), show(PRICE), show(ERROR)),
    )
    yield loss_formula(derivation, show)
    yield prose("Its penalty {} is the largest such loss over the interval.", show.penalty())


def _coupling(order: sympy.Rational, show: Symbols) -> Iterator[Block]:
    """Yield the section with the equation for N, which for the order 2 is solved."""
    row = show.row(show.letters.name("i"))
    yield Heading("The coupling")
    yield prose("The number {} is the norm that these shifts produce, the one positive root of", show(NORM))
    yield Equations(show(NORM**order, " = ", _sum_over_rows(show), row(WEIGHT * (abs(SHIFT) + RADIUS) ** order)))
    if order == 2:
        yield prose(
            "A row that lies inside its interval adds {} to that sum, and any other a constant. So",
            show(NORM**2, notation("*", r"\,"), row(PRICE**2 / WEIGHT)),
        )
        held, free = (notation(f"sum_{own} ", rf"\sum_{{\text{{{own}}}}} ") for own in ("held", "inside"))
        above = held + row(WEIGHT * (abs(SHIFT) + RADIUS) ** 2)
        below = show("1 - ", free, row(PRICE**2 / WEIGHT))
        yield Equations(
            show(NORM**2, " = ", Formula(f"({above.text})/({below.text})", rf"\frac{{{above.latex}}}{{{below.latex}}}"))
        )
        yield Paragraph("which is a fraction. The plan is therefore exact in square roots.")


def _theorem(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the rule as a theorem, with the assumptions of the form in which it is printed."""
    assumed = positive_parameters(derivation) if derivation.printed else derivation.assumptions
    yield prose(
        lead_into_rule(derivation, "Let {}. For every price {}, the sum {} is least over {} at {}, where the plan is"),
        series(map(show, assumed)),
        show(PRICE),
        show(PRICE * SHIFT, " + ", show.penalty()),
        show(abs(SHIFT) <= RADIUS),
        show(SHIFT, " = ", show.letters.b_star, " - ", CENTRE),
    )
    yield from statement(derivation, show)


def _machine_check(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the section on what z3 proved and what it was told, or on the verdicts that fell short of a proof."""
    assumed = series(map(show, derivation.assumptions))
    yield Heading("What was proved")
    if not derivation.proved:
        yield prose("The rule is NOT proved. For all real values with {}:", assumed)
        yield from (Paragraph(f"That {claim}: {decision.verdict}.") for claim, decision in derivation.obligations)
        return
    if derivation.printed is not None:
        yield prose(
            "With {} the plan is the centre. Where a weight of 0 makes the loss vanish, it is the cheaper end.",
            show(RADIUS, " = 0"),
        )
    claims = (
        "that some case always applies, and that in each case the shift lies in the interval and no other is better."
    )
    if derivation.has_balance_last and derivation.printed is None:
        claims = (
            "that some case always applies, and that each case that depends on the price gives a best shift. It also "
            "proved that the last cases apply only where neither loss alone settles the matter, and that they make "
            "both ends equally bad. That such a shift is best follows from convexity, and is not a step of z3's."
        )
    yield prose(
        "The rule was also checked by machine. For all real values with {}, z3 proved that the loss is convex, "
        + claims,
        assumed,
    )
    used = (fact.law for _, decision in derivation.all_obligations for claim in decision.claims for fact in claim.facts)
    if laws := list(dict.fromkeys(used)):
        yield Paragraph(f"Of the functions that z3 does not know, it was told only that {'; that '.join(laws)}.")


def rule(result: Rule) -> Document:
    """Return the report of a rule. A rule that is not proved is given as such, with no theorem."""
    derivation = result.derivation
    show = result.symbols
    shapes = result.shapes
    parts: dict[str, list[Block]] = {
        "rule": list(statement(derivation, show, is_brief=True)),
        "loss": [loss_formula(derivation, show)],
        "penalty": [penalty_formula(derivation, show)],
    }
    order = None if derivation.loss.order is None else rational(derivation.loss.order)
    if order is None:
        blocks = [*_setting(derivation, show), *_separation(show)]
    else:
        blocks = list(_norm_setting(derivation, order, show))
    blocks.append(Heading("The rule"))
    if derivation.proved:
        parts["theorem"] = [Environment("theorem", list(_theorem(derivation, show)))]
        parts["proof"] = [Environment("proof", list(rule_proof.proof(derivation, result.convexity, shapes, show)))]
        parts["slopes"] = list(rule_proof.slopes(shapes[0], show)) if shapes and len(shapes) == 1 else []
        blocks += [*parts["theorem"], *parts["proof"]]
    else:
        parts["rule"] = [Paragraph("This rule is NOT proved:"), *parts["rule"]]
        blocks += parts["rule"]
    if order is not None:
        parts["coupling"] = list(_coupling(order, show))
        blocks += parts["coupling"]
    name = "a loss of your own" if derivation.loss.name == "custom" else f"the penalty {derivation.loss.name}"
    return Document(f"The minimax rule for {name}", [*blocks, *_machine_check(derivation, show)], parts=parts)
