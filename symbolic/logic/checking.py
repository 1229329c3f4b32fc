"""The check of a written argument, step by step. It calls no part of the search, and trusts nothing in a step.

A step is checked for the points at which the facts hold and its goal is defined. Whatever else it brings in, a term or
a lemma, must be shown to be defined there. A sign must be visible in the sense of ``signs``. z3 is asked only whether
an expression is defined, and only where that is not visible.
"""

from collections.abc import Iterable, Sequence

import sympy

from minimaxlp.base.work import checkpoint
from minimaxlp.symbolic.logic import steps
from minimaxlp.symbolic.logic.cases import Goal, branches, open_switches, tasks
from minimaxlp.symbolic.logic.domains import Requirement, requirements
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.signs import HYPERBOLIC, SIGNS, Facts, constant_signs, multiplied_out
from minimaxlp.symbolic.logic.smt import Context, UnsupportedError

_SMOOTH = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, *HYPERBOLIC)
_UNREAL = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I)


def _are_met(needed: Iterable[Requirement], facts: Facts) -> bool:
    """Return whether the facts imply all the requirements."""
    for expression, relation in needed:
        if expression.has(*_UNREAL):
            return False
        if not facts.shows(expression, relation):
            try:
                if not Context(facts.comparisons).implies(related(expression, relation, 0)):
                    return False
            except UnsupportedError:
                return False
    return True


def _is_defined(expression: sympy.Basic, facts: Facts, goal: Goal | None = None) -> bool:
    """Return whether the expression is defined wherever the facts hold and the goal, if there is one, is defined."""
    known = {node for whole in (*facts.comparisons, *([goal.comparison] if goal else [])) for node in _parts(whole)}
    divisors = {node.base for node in known if isinstance(node, sympy.Pow) and node.exp.is_negative}

    def is_defined(node: sympy.Basic) -> bool:
        if node in _UNREAL or (isinstance(node, sympy.Piecewise) and node not in known):
            return False
        if node in known:
            return True
        if not all(map(is_defined, node.args)):
            return False
        if isinstance(node, sympy.Pow) and node.exp.is_Integer:
            return node.exp >= 0 or node.base in divisors or _are_met([Requirement(node.base, "!=")], nonzero)
        if isinstance(node, sympy.Pow):
            return _are_met([Requirement(node.base, ">=" if facts.shows(node.exp, ">") else ">")], nonzero)
        return not isinstance(node, sympy.log) or _are_met([Requirement(node.args[0], ">")], nonzero)

    nonzero = facts.given(*(related(divisor, "!=", 0) for divisor in sympy.ordered(divisors)))
    return is_defined(expression)


def _parts(node: sympy.Basic) -> Iterable[sympy.Basic]:
    """Yield the parts that are defined wherever the node is. Those inside a Piecewise need not be."""
    yield node
    if not isinstance(node, sympy.Piecewise):
        for part in node.args:
            yield from _parts(part)


def _supports(step: steps.Step, wanted: Goal, facts: Facts, within: Goal | None) -> bool:
    """Return whether the step is right and proves what is wanted, wherever the goal ``within`` is defined."""
    return (
        SIGNS[step.goal.relation] <= SIGNS[wanted.relation]
        and _is_defined(step.goal.comparison, facts, within)
        and facts.same(step.goal.gap, wanted.gap)
        and is_right(step, facts)
    )


def _sum(step: steps.Sum, facts: Facts) -> bool:
    """Check the lemmas, then that the terms are defined, have their signs and add up to the gap."""
    for lemma in step.lemmas:
        if not _supports(lemma, lemma.goal, facts, step.goal):
            return False
        facts = facts.given(lemma.goal.comparison)
    each = "==" if step.goal.relation == "==" else ">="
    return (
        all(_is_defined(term, facts, step.goal) and facts.shows(term, each) for term in step.terms)
        and (not step.goal.is_strict or any(facts.shows(term, ">") for term in step.terms))
        and facts.same(step.goal.gap, sympy.Add(*step.terms))
    )


def _law(step: steps.Law, facts: Facts) -> bool:
    """Check that the goal is an instance of the law, and that the law is defined for this argument."""
    law, touching = steps.LAWS[step.name]
    at_argument = {steps.T: step.argument}
    needed = [Requirement(part.xreplace(at_argument), relation) for part, relation in requirements(law.gap)]
    return (
        (step.goal.relation == ">=" or (step.goal.is_strict and facts.shows(step.argument - touching, "!=")))
        and _is_defined(step.argument, facts, step.goal)
        and _are_met(needed, facts)
        and facts.same(step.goal.gap, law.gap.xreplace(at_argument))
    )


def _both_ways(step: steps.BothWays, facts: Facts) -> bool:
    larger, relation, smaller = step.goal
    return (
        relation == "=="
        and _supports(step.forward, Goal(larger, ">=", smaller), facts, step.goal)
        and _supports(step.backward, Goal(smaller, ">=", larger), facts, step.goal)
    )


def _enclosure(step: steps.Enclosure, facts: Facts) -> bool:
    """Check that ``larger >= low >= high >= smaller``, with one of them strict if the goal is."""
    larger, relation, smaller = step.goal
    if larger.free_symbols or smaller.free_symbols:
        return False
    signs = [constant_signs(gap) for gap in (larger - step.low, step.low - step.high, step.high - smaller)]
    is_strong_enough = relation == ">=" or (relation == ">" and SIGNS[">"] in signs)
    return is_strong_enough and all(own <= SIGNS[">="] for own in signs)


def _monotone(step: steps.Monotone, facts: Facts) -> bool:
    """Check that the function rises strictly on a range that holds both sides, and the comparison of its values."""
    larger, relation, smaller = step.sides
    if not (
        relation == step.goal.relation != "=="
        and _is_defined(sympy.Tuple(larger, smaller, step.scale), facts, step.goal)
        and facts.shows(step.scale, ">")
        and facts.same(step.goal.gap, step.scale * step.sides.gap)
    ):
        return False
    inside = facts.given(*(related(expression, ">", 0) for expression in step.assumed))
    if step.function == "exp":
        is_in_range = not step.assumed
        wanted = Goal(sympy.exp(larger), relation, sympy.exp(smaller))
    elif step.function == "log":
        # Where one of the assumed bases is 0, so is the smaller side.
        powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(smaller)]
        vanishing = {base for base, exponent in powers if facts.shows(base, ">=") and facts.shows(exponent, ">")}
        is_in_range = facts.shows(larger, ">") and inside.shows(smaller, ">") and set(step.assumed) <= vanishing
        wanted = Goal(sympy.log(larger), relation, sympy.log(smaller))
    else:
        # A smaller side that is not positive settles a strict goal only if the larger side is positive.
        sign = Goal(larger, relation if step.assumed else ">=")
        is_in_range = (
            step.power >= 1
            and set(step.assumed) <= {smaller}
            and step.sign is not None
            and _supports(step.sign, sign, facts, step.goal)
        )
        wanted = Goal(larger**step.power, relation, smaller**step.power)
    return is_in_range and _supports(step.inner, wanted, inside, step.goal)


def facts_between(facts: Facts, variable: sympy.Symbol, point: sympy.Expr, direction: int) -> Facts:
    """Return what holds strictly between the point and any value of the variable that meets the facts.

    A fact that is linear in the variable holds there if it holds at both ends, and strictly if it is strict at one. Any
    other fact about the variable is dropped.
    """
    kept = []
    for fact in facts.comparisons:
        goal = Goal.of(fact)
        if not fact.has(variable):
            kept.append(fact)
        elif goal.relation in (">", ">=") and _is_linear(multiplied_out(goal.gap), variable):
            at_point = multiplied_out(goal.gap).xreplace({variable: point})
            if facts.shows(at_point, ">"):
                kept.append(related(fact.lhs, fact.rel_op[0], fact.rhs))
            elif facts.shows(at_point, ">="):
                kept.append(fact)
    if direction:
        kept.append(related(variable, ">" if direction > 0 else "<", point))
    return Facts(kept)


def bounds_on(variable: sympy.Symbol, facts: Facts) -> tuple[sympy.Rel, ...]:
    """Return the facts about the variable, with it on the left where it is a side, and none that the others show."""
    bounds = [fact.reversed if fact.rhs == variable else fact for fact in facts.comparisons if fact.has(variable)]
    unrelated = [fact for fact in facts.comparisons if not fact.has(variable)]
    for fact in list(bounds):
        others = [other for other in bounds if other is not fact]
        if Facts([*others, *unrelated]).shows(Goal.of(fact).gap, Goal.of(fact).relation):
            bounds = others
    return tuple(bounds)


def _is_linear(expanded: sympy.Expr, variable: sympy.Symbol) -> bool:
    factors = (term.as_independent(variable, as_Add=False)[1] for term in sympy.Add.make_args(expanded))
    return all(factor in (1, variable) for factor in factors)


def _taylor(step: steps.Taylor, facts: Facts) -> bool:
    """Check the premises of Taylor's theorem, ``f(x) = f(a) + f⁽ᵏ⁾(t)·(x - a)ᵏ/k!`` for some t between a and x.

    They are that f is continuous from a to x and smooth between them, and for k > 1 smooth at a too, with its lower
    derivatives 0 there.
    """
    function = step.goal.gap
    variable = step.variable
    order = len(step.derivatives)
    at_point = {variable: step.point}
    if not order or not _is_continuous_at(step.goal, variable, step.point, facts):
        return False
    needed = requirements(function, variable)
    if order > 1 and not _are_met((Requirement(part.xreplace(at_point), sign) for part, sign in needed), facts):
        return False
    value = function.xreplace(at_point)
    derivatives = [sympy.diff(function, variable, count) for count in range(1, order + 1)]
    if not all(facts.same(lower.xreplace(at_point), sympy.S.Zero) for lower in derivatives[:-1]):
        return False

    directions = {side.direction for side in step.sides}
    distance = facts.signs(variable - step.point)
    if not directions <= {-1, 0, 1} or not (order % 2 == 0 if 0 in directions else distance - {0} <= directions):
        return False
    # A strict goal needs a positive value at the point, or else a remainder that is never 0.
    is_strict_remainder = step.goal.is_strict and not step.start.goal.is_strict
    if is_strict_remainder and 0 in distance:
        return False
    for direction, where, inner in step.sides:
        between = facts_between(facts, variable, step.point, direction)
        wanted = Goal((direction or 1) ** order * derivatives[-1], ">" if is_strict_remainder else ">=")
        if not (
            where == bounds_on(variable, between)
            and _has_derivatives(function, variable, step.derivatives, between)
            and _supports(inner, wanted, between, None)
        ):
            return False
    return _supports(step.start, Goal(value), facts, step.goal)


def facts_inside(facts: Facts, variable: sympy.Symbol, low: sympy.Expr, high: sympy.Expr) -> Facts:
    """Return what holds for all values of the variable strictly between the two ends."""
    others = [fact for fact in facts.comparisons if not fact.has(variable)]
    return Facts([*others, related(variable, ">", low), related(variable, "<", high)])


def _concave(step: steps.Concave, facts: Facts) -> bool:
    """Check that the variable lies between the ends, and that the gap is continuous up to them and concave inside."""
    function = step.goal.gap
    variable = step.variable
    low, high = step.ends
    inside = facts_inside(facts, variable, low, high)
    return (
        len(step.derivatives) == len(step.at_ends) == 2
        and all(_is_continuous_at(step.goal, variable, end, facts) for end in step.ends)
        and facts.shows(variable - low, ">=")
        and facts.shows(high - variable, ">=")
        and _has_derivatives(function, variable, step.derivatives, inside)
        and _supports(step.curvature, Goal(-step.derivatives[1]), inside, None)
        and all(
            _supports(inner, Goal(function.xreplace({variable: end}), step.goal.relation), facts, step.goal)
            for end, inner in zip(step.ends, step.at_ends)
        )
    )


def _has_derivatives(function: sympy.Expr, variable: sympy.Symbol, shown: Sequence[sympy.Expr], facts: Facts) -> bool:
    """Return whether the function is smooth where the facts hold, with these for its first derivatives."""
    return _are_met(requirements(function, variable), facts) and all(
        _is_defined(formula, facts) and facts.same(formula, sympy.diff(function, variable, order))
        for order, formula in enumerate(shown, 1)
    )


def _is_continuous_at(goal: Goal, variable: sympy.Symbol, point: sympy.Expr, facts: Facts) -> bool:
    """Return whether the goal is an inequality whose gap is built of continuous parts, and is defined at the point."""
    return (
        goal.relation != "=="
        and not point.has(variable)
        and all(isinstance(node, _SMOOTH) for node in _parts(goal.gap) if node.args)
        and _is_defined(point, facts, goal)
        and _is_defined_at(goal.gap, {variable: point}, facts)
    )


def _is_defined_at(node: sympy.Expr, at_point: dict[sympy.Symbol, sympy.Expr], facts: Facts) -> bool:
    """Return whether each part of a node that is defined stays so when the point is put in.

    This goes part by part, since sympy would cancel one that is undefined there.
    """
    if not node.has(*at_point) or not node.args:
        return True
    if not all(_is_defined_at(part, at_point, facts) for part in node.args):
        return False
    inner = [part.xreplace(at_point) for part in node.args]
    return not isinstance(node, sympy.Pow | sympy.log) or _is_defined(node.func(*inner, evaluate=False), facts)


def switches_of(goal: Goal, facts: Facts) -> list[sympy.Expr]:
    """Return the switches on which a step may split. The sign of what is known not to be 0 counts as one."""
    unequal = [sympy.sign(Goal.of(fact).gap, evaluate=False) for fact in facts.comparisons if fact.rel_op == "!="]
    return open_switches((goal.larger, goal.smaller, *facts.comparisons)) + unequal


def _split(step: steps.Split, facts: Facts) -> bool:
    """Check that every branch of the switch has its step."""
    cases = list(branches(step.switch))
    if step.switch not in switches_of(step.goal, facts) or len(cases) != len(step.branches):
        return False
    return all(
        inner.goal == step.goal.with_value(step.switch, value)
        and is_right(inner, facts.with_value(step.switch, value).given(*tests))
        for (tests, value), inner in zip(cases, step.branches)
    )


def _settled(step: steps.Settled, facts: Facts) -> bool:
    """Check that each condition of the branch is proved, and then the step for that branch."""
    tests, value = list(branches(step.switch))[step.index]
    return (
        step.switch in switches_of(step.goal, facts)
        and len(tests) == len(step.reasons)
        and all(_supports(reason, Goal.of(test), facts, step.goal) for reason, test in zip(step.reasons, tests))
        and step.rest.goal == step.goal.with_value(step.switch, value)
        and is_right(step.rest, facts.with_value(step.switch, value))
    )


def _empty(step: steps.Empty, facts: Facts) -> bool:
    if step.reason is None:
        return facts.clash()
    return step.reason.goal in CONTRADICTIONS and is_right(step.reason, facts)


CONTRADICTIONS = (Goal(sympy.S.NegativeOne), Goal(sympy.S.Zero, ">"))
_CHECKS = {
    steps.Sum: _sum,
    steps.Law: _law,
    steps.BothWays: _both_ways,
    steps.Enclosure: _enclosure,
    steps.Monotone: _monotone,
    steps.Taylor: _taylor,
    steps.Concave: _concave,
    steps.Split: _split,
    steps.Settled: _settled,
    steps.Empty: _empty,
}


def is_right(step: steps.Step, facts: Facts) -> bool:
    """Return whether the step proves its goal at every point where the facts hold and the goal is defined."""
    checkpoint()
    return step.goal.relation in (">=", ">", "==") and _CHECKS[type(step)](step, facts)  # type: ignore[operator]


def proves(argument: steps.Argument, statement: sympy.Basic, assumptions: Sequence[sympy.Basic]) -> bool:
    """Return whether the argument shows that the statement fails at no point that meets the assumptions."""
    needed = tuple(tasks(statement, assumptions))
    if argument.tasks != needed or len(argument.steps) != len(needed):
        return False
    return all(
        step.goal == task.goal and is_right(step, Facts((*task.assumed, *task.where)))
        for task, step in zip(needed, argument.steps)
    )
