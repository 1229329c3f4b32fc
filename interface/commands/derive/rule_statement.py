"""A penalty's rule as it is stated: its cases, and the names that they use."""

from collections.abc import Iterable, Iterator, Sequence

import sympy

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.render.document import Block, Cases, Equations, Paragraph, prose
from minimaxlp.render.formulas import displayed
from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.rules.cases import Reason, Shape
from minimaxlp.symbolic.rules.derivation import Derivation
from minimaxlp.symbolic.rules.losses import BALANCE, CENTRE, ERROR, PRICE, RADIUS
from minimaxlp.symbolic.rules.smooth import SLOPE
from minimaxlp.symbolic.rules.steps import LOSS

_LONG_LIMIT = 22  # A formula of more characters than this is worth a name.


def loss_formula(derivation: Derivation, show: Symbols) -> Block:
    """Return the display that defines the loss."""
    return displayed(show(LOSS(ERROR)), derivation.loss.expression, show)


def penalty_formula(derivation: Derivation, show: Symbols) -> Block:
    """Return the display of the penalty of a shift within the radius."""
    return displayed(show.penalty(), derivation.worst_case, show)


def _branches(cases: Iterable[tuple[sympy.Expr, sympy.Basic]], show: Symbols) -> Cases:
    """Return b* by cases. One that always holds reads as "otherwise"."""
    branches = [(show(CENTRE + shift), None if test is sympy.true else show(test)) for shift, test in cases]
    return Cases(show.letters.b_star, branches)


def _cases(cases: Sequence[tuple[sympy.Expr, sympy.Basic]], show: Symbols) -> Block:
    """Return the display of b* for these shifts and their conditions."""
    if len(cases) == 1:
        return Equations(show(show.letters.b_star, " = ", CENTRE + cases[0][0]))
    return _branches(cases, show)


def _shapes(derivation: Derivation) -> Sequence[Shape]:
    return derivation.printed.shapes if derivation.printed else [Shape(sympy.true, derivation.cases)]


def thresholds(derivation: Derivation, show: Symbols) -> dict[sympy.Expr, sympy.Symbol]:
    """Return names for the longer limits on the price, by rising price. There are none unless some limit is long."""
    conditions = (case.condition for shape in _shapes(derivation) for case in shape.cases)
    comparisons = (c for test in conditions for c in sympy.ordered(test.atoms(sympy.Rel)))
    limits = dict.fromkeys(c.rhs for c in comparisons if c.lhs == PRICE and not c.rhs.has(PRICE))
    sizes = {limit: len(show(limit).text) for limit in limits}
    if max(sizes.values(), default=0) <= _LONG_LIMIT:
        return {}
    long = [limit for limit, size in sizes.items() if size > _LONG_LIMIT / 2]
    letter = show.letters.name("tau")
    return {limit: sympy.Dummy(f"{letter}_{number}", real=True) for number, limit in enumerate(long, 1)}


def long_balance(derivation: Derivation, show: Symbols) -> sympy.Expr | None:
    """Return the shift at which both ends are equally bad, if it is worth a name and has none yet."""
    shifts = {case.shift for shape in _shapes(derivation) for case in shape.cases if case.reason is Reason.BALANCE}
    long = [shift for shift in shifts if len(show(shift).text) > _LONG_LIMIT]
    return long[0] if len(long) == 1 and derivation.printed else None


def lead_into_rule(derivation: Derivation, sentence: str) -> str:
    """Return a sentence that leads into the rule. It runs on into the formula, unless the rule has several shapes."""
    return sentence + (" as follows." if _shapes(derivation)[0].condition is not sympy.true else "")


def with_names(condition: sympy.Basic, names: dict[sympy.Expr, sympy.Symbol]) -> sympy.Basic:
    """Return the condition with each limit on the price that has a name replaced by it."""
    limits = (c for c in condition.atoms(sympy.Rel) if c.lhs == PRICE and c.rhs in names)
    return condition.xreplace({c: c.func(PRICE, names[c.rhs]) for c in limits})


def rule_cases(derivation: Derivation, show: Symbols) -> Cases:
    """Return the cases of all shapes in one display, as a notebook shows a rule."""
    cases = ((case.shift, shape.condition & case.condition) for shape in _shapes(derivation) for case in shape.cases)
    return _branches(cases, show)


def _definition(name: sympy.Expr, value: sympy.Expr, show: Symbols) -> Iterator[Block]:
    """Yield what a name in the rule stands for: the slope, the balance, or the error at which the price is met."""
    if name == SLOPE(ERROR):
        yield from (Paragraph("The loss has the slope"), displayed(show(name), value, show))
    elif not isinstance(value, Root):
        yield from (
            Paragraph("Both ends of the interval are equally bad at the shift"),
            displayed(show(name), value, show),
        )
    elif name == BALANCE:
        ends = show(LOSS(name + RADIUS), " = ", LOSS(name - RADIUS))
        yield prose(
            "The shift {} is the root of {} or, if that has none within the radius, the end nearer to one.",
            show(name),
            ends,
        )
    else:
        yield prose("The error {} is the root of", show(name))
        yield Equations(show(value.args[0] - PRICE, " = ", -PRICE))
        if value.has(SLOPE):
            yield Paragraph("Where the left side jumps past the right, the root is the place of the jump.")


def definitions(derivation: Derivation, show: Symbols) -> Iterator[Block]:
    """Yield the definition of every name that the stated rule uses."""
    if names := thresholds(derivation, show):
        yield Paragraph("The cases change at the prices")
        yield Equations(*(show(name, " = ", limit) for limit, name in names.items()))
    if (balance := long_balance(derivation, show)) is not None:
        yield from _definition(BALANCE, balance, show)
    for name, value in derivation.printed.names if derivation.printed else ():
        yield from _definition(name, value, show)


def statement(derivation: Derivation, show: Symbols, is_brief: bool = False) -> Iterator[Block]:
    """Yield the rule, to follow words that lead into it. If it ``is_brief``, its folded form is left out."""
    names = thresholds(derivation, show)
    balance = long_balance(derivation, show)
    for shape in _shapes(derivation):
        if shape.condition is not sympy.true:
            yield prose("If {}, then", show(shape.condition))
        shifts = (BALANCE if case.shift == balance else case.shift for case in shape.cases)
        yield _cases([(shift, with_names(case.condition, names)) for shift, case in zip(shifts, shape.cases)], show)
        if shape.folded and not is_brief:
            yield from (Paragraph("or in short"), _cases(shape.folded, show))
    if derivation.printed is None:
        yield Paragraph("Here the first case that applies counts.")
    yield from definitions(derivation, show)
