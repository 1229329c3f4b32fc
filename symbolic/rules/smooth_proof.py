"""The proof that a smooth loss's rule is optimal, for the very expressions that are stored, printed and compiled.

A shift t is best if ``-s`` is a slope of the penalty there, or t is an end and no slope invites a move inward. The
penalty's slopes are those of the loss at ``t ± r``, and all that we need of the loss is some pairs of an error and a
slope there: at 0, at ``±2r``, at the balance, and at each inverse or root. ``smooth`` has proved the formula of each,
and that slopes never fall as the error rises.

So every part of a rule that is not linear in the price and the radius becomes an unknown number, equal parts the same
one. The question is then linear, and z3 decides it. A rule with any other shift or threshold has an unknown of which
nothing is known, or the wrong one, and fails.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.parser import related, symbol
from minimaxlp.symbolic.logic.prover import Decision, Obligation, Question, decide_all
from minimaxlp.symbolic.logic.smt import AllOf, AnyOf, Translator, Unmet
from minimaxlp.symbolic.logic.solving import STEPS, Effort
from minimaxlp.symbolic.rules.cases import Printed
from minimaxlp.symbolic.rules.losses import ERROR, PRICE, RADIUS, SHIFT, SOLUTION
from minimaxlp.symbolic.rules.printing import folded
from minimaxlp.symbolic.rules.smooth import SLOPE, SmoothRule, at, solves

_PRICE_SIZE = sympy.Symbol("size_of_price", positive=True)
_LINEAR = (sympy.S.One, RADIUS, PRICE, _PRICE_SIZE)
_CHOICES = (sympy.Min, sympy.Max, sympy.Piecewise)


class _Tangent(NamedTuple):
    """``where`` that holds, the loss has this slope at this error. ``formula`` is the one that gave it, if any."""

    error: sympy.Expr
    slope: sympy.Expr
    where: sympy.Basic = sympy.true
    formula: sympy.Expr | None = None


@cache
def _lemma() -> Obligation:
    """Prove, once for every convex loss, that a shift t is best in each of the five cases.

    All that is assumed of the loss is that it lies above its tangents at the two errors ``t + r`` and ``t - r``. It has
    the values ``upper`` and ``lower`` there, and the slopes a and b. The ``other`` values are those of any other shift.
    """
    t, upper, lower, a, b, other_upper, other_lower = map(
        symbol, ("t", "loss_above", "loss_below", "slope_above", "slope_below", "other_loss_above", "other_loss_below")
    )
    given = [abs(t) <= RADIUS, abs(SHIFT) <= RADIUS, b <= a]
    given += [other_upper >= upper + a * (SHIFT - t), other_lower >= lower + b * (SHIFT - t)]
    at_end = (sympy.Eq(t, RADIUS) & (lower >= upper)) | (sympy.Eq(t, -RADIUS) & (upper >= lower))
    cases = (
        sympy.Eq(t, RADIUS) & (PRICE + a <= 0),
        (upper >= lower) & sympy.Eq(PRICE + a, 0),
        (sympy.Eq(upper, lower) | at_end) & (PRICE + a >= 0) & (PRICE + b <= 0),
        (lower >= upper) & sympy.Eq(PRICE + b, 0),
        sympy.Eq(t, -RADIUS) & (PRICE + b >= 0),
    )
    is_best = PRICE * t + sympy.Max(upper, lower) <= PRICE * SHIFT + sympy.Max(other_upper, other_lower)
    decision = decide_all(((is_best, [*given, case]) for case in cases), Effort(10 * STEPS))
    return Obligation("for a loss above its tangents, a shift at which no slope invites a move is the best", decision)


class _Linearised:
    """Turns the rule's expressions, and what is known of the loss, into linear ones with further unknowns.

    ``price`` stands for the price: it is the price itself, or its size with one sign, or 0. With
    ``inverts_everywhere``, the inverse for negative errors has been proved for every positive price.
    """

    def __init__(self, rule: SmoothRule, price: sympy.Expr, inverts_everywhere: bool) -> None:
        self._rule = rule
        self.price = price
        self._inverts_everywhere = inverts_everywhere
        self._unknowns: dict[sympy.Expr, sympy.Symbol] = {}
        self._roots: dict[Root, sympy.Dummy] = {}

    def _unknown(self, part: sympy.Expr) -> sympy.Expr:
        """Return the unknown that stands for this part. Its name is its formula, which the proof's file then shows."""
        if part not in self._unknowns:
            shown = part.xreplace({name: root for root, name in self._roots.items()})
            self._unknowns[part] = symbol(f"[{len(self._unknowns) + 1}] {shown}")
        return self._unknowns[part]

    def _number(self, node: sympy.Expr) -> sympy.Expr:
        """Return the node's linear terms plus one unknown for the rest. A rest and its negative share their unknown."""
        roots = {root: self._roots.setdefault(root, sympy.Dummy(real=True)) for root in node.atoms(Root)}
        terms = sympy.Add.make_args(sympy.expand(node.xreplace(roots)))
        linear = [term for term in terms if term.as_coeff_Mul(rational=True)[1] in _LINEAR]
        rest = sympy.Add(*(term for term in terms if term not in linear))
        if rest == 0:
            return sympy.Add(*linear)
        if rest.could_extract_minus_sign():
            return sympy.Add(*linear) - self._unknown(-rest)
        return sympy.Add(*linear) + self._unknown(rest)

    def __call__(self, node: sympy.Basic) -> sympy.Basic:
        """Return the linear form of a node. Conditions keep their shape, and so do the choices that the price makes."""
        if not node.args and not isinstance(node, sympy.Expr):
            return node
        if isinstance(node, sympy.Piecewise) and node.has(PRICE):
            return sympy.Piecewise(*((self(value), self(test)) for value, test in node.args), evaluate=False)
        if isinstance(node, Unmet | AllOf | AnyOf):
            return node.func(*map(self, node.args))
        makes_choice = not isinstance(node, Root) and any(choice.has(PRICE) for choice in node.atoms(*_CHOICES))
        if not isinstance(node, sympy.Expr) or makes_choice:
            return node.func(*map(self, node.args), evaluate=False)
        return self._number(node.xreplace({PRICE: self.price}))

    def _of_inverses(self) -> Iterator[_Tangent]:
        """Yield the tangent at each proved inverse, for the prices for which it was proved."""
        # A symmetric rule uses one inverse for both signs of the price.
        prices = (PRICE, -PRICE) if self._rule.is_symmetric else (PRICE,)
        for sign, side in self._rule.sides.items():
            if side.inverse is None:
                continue
            for price in prices:
                if self._inverts_everywhere and sign < 0:
                    where = related(price, ">", 0)
                else:
                    beyond_zero = related(sign * price, "<", -sign * at(side.slope, 0))
                    before_end = related(sign * at(side.slope, 2 * sign * RADIUS), ">", -sign * price)
                    where = AllOf(beyond_zero, before_end, RADIUS > 0)
                yield _Tangent(side.inverse.xreplace({PRICE: price}), -price, where)

    def _of_root(self, root: Root) -> tuple[list[_Tangent], list[sympy.Basic]]:
        """Return the tangents and the bounds that a root of ``slope + price`` gives. Any other root gives none.

        By its definition, it lies between its ends with that slope, or at the end beyond which it would lie. One side's
        formula for the slope counts only if both ends lie on that side.
        """
        function, variable, low, high = root.args
        sides = [(0, self._rule.slope), *((sign, side.slope) for sign, side in self._rule.sides.items())]
        for sign, slope in sides:
            price = sympy.expand(function - at(slope, variable))
            if not price.has(variable):
                is_valid = AllOf(*(related(sign * end, ">=", 0) for end in (low, high)))
                at_low = AllOf(related(root, "==", low), related(at(slope, low), ">=", -price))
                at_high = AllOf(related(root, "==", high), related(at(slope, high), "<=", -price))
                tangents = [_Tangent(end, at(slope, end), is_valid, slope) for end in (low, high)]
                tangents.append(_Tangent(root, -price, AllOf(is_valid, Unmet(AnyOf(at_low, at_high)))))
                is_between = AllOf(related(low, "<=", root), related(root, "<=", high))
                return tangents, [AnyOf(related(low, ">", high), is_between)]
        return [], []

    def knowledge(self, roots: Sequence[Root]) -> tuple[list[_Tangent], sympy.Basic]:
        """Return the known tangents in linear form, and the facts about them, chiefly that slopes never fall."""
        rule = self._rule
        bounds = [related(-RADIUS, "<=", rule.balance), related(rule.balance, "<=", RADIUS)]
        found = [
            _Tangent(error, at(side.slope, error), formula=side.slope)
            for sign, side in rule.sides.items()
            for error in (sympy.S.Zero, rule.balance + sign * RADIUS, 2 * sign * RADIUS)
        ]
        found += self._of_inverses()
        for root in roots:
            root_tangents, root_bounds = self._of_root(root)
            found += root_tangents
            bounds += root_bounds
        tangents = [_Tangent(self(t.error), self(t.slope), self(t.where), t.formula) for t in found]
        if rule.is_symmetric:
            known = {(t.error, t.slope, t.where) for t in tangents}
            mirrored = [(-t.error, -t.slope, t.where) for t in tangents]
            tangents += [_Tangent(*tangent) for tangent in mirrored if tangent not in known]
        tangents = list(dict.fromkeys(tangents))
        facts = list(map(self, bounds))
        for a, b in combinations(tangents, 2):
            # At a kink one error has several slopes, but one formula gives it only one.
            same = [related(a.error, "==", b.error)]
            if a.formula is not None and a.formula == b.formula:
                same.append(related(a.slope, "==", b.slope))
            rising = [
                AllOf(related(p.error, "<", q.error), related(p.slope, "<=", q.slope)) for p, q in ((a, b), (b, a))
            ]
            facts.append(AnyOf(Unmet(AllOf(a.where, b.where)), AllOf(*same), *rising))
        return tangents, AllOf(*facts)

    def is_best(self, t: sympy.Expr, tangents: Sequence[_Tangent]) -> sympy.Basic:
        """Return the condition that the tangents put the shift t in one of the five cases of the lemma.

        Above the balance the loss at ``t + r`` is the worse, and below it the loss at ``t - r``.
        """
        balance = self(self._rule.balance)

        def slope(side: int, relation: str) -> sympy.Basic:
            """Return the condition that a slope at that side's error has this relation to minus the price.

            Slopes never fall, so a tangent at a lower error bounds it from below, and one at a higher from above.
            """
            error = sympy.Add(t, side * RADIUS, evaluate=False)
            placed = "<=" if relation == ">=" else ">="
            witnesses = (
                AllOf(known.where, related(known.error, placed, error), related(known.slope, relation, -self.price))
                for known in tangents
            )
            return AnyOf(*witnesses)

        rises = {side: slope(side, ">=") for side in (1, -1)}
        falls = {side: slope(side, "<=") for side in (1, -1)}
        at_balance = related(t, "==", balance)

        return AnyOf(
            AllOf(related(t, "==", RADIUS), AnyOf(falls[1], AllOf(at_balance, falls[-1]))),
            AllOf(related(t, ">=", balance), rises[1], falls[1]),
            AllOf(at_balance, rises[1], falls[-1]),
            AllOf(related(t, "<=", balance), rises[-1], falls[-1]),
            AllOf(related(t, "==", -RADIUS), AnyOf(rises[-1], AllOf(at_balance, rises[1]))),
        )


class SmoothProof:
    """Proves cases ``(shift, condition)`` optimal. It looks at those expressions only, not at how they were found."""

    def __init__(self, rule: SmoothRule, inverts_everywhere: bool = False) -> None:
        self._translator = Translator(is_linear=True)
        self._views = {
            price: _Linearised(rule, price, inverts_everywhere)
            for price in (PRICE, _PRICE_SIZE, sympy.S.Zero, -_PRICE_SIZE)
        }
        self._knowledge = cache(_Linearised.knowledge)
        # A closed form of the balance may divide by zero where the loss is constant, or the radius is 0.
        self.is_flat = sympy.false if rule.flat is None else AnyOf(sympy.Eq(RADIUS, 0), rule.flat)

    def _views_for(self, *nodes: sympy.Basic) -> list[_Linearised]:
        """Return a linear view for each sign of the price if the nodes use its sign or size, and else just one."""
        is_signed = any(part.args[0] == PRICE for node in nodes for part in node.atoms(sympy.Abs, sympy.sign))
        return [view for price, view in self._views.items() if (price != PRICE) == is_signed]

    def _decided(self, claims: Sequence[Question]) -> Decision:
        given = [RADIUS >= 0, related(_PRICE_SIZE, ">", 0)]
        return decide_all(
            ((claim, [*given, *more]) for claim, more in claims), translator=self._translator, refuting=False
        )

    def optimal(self, shift: sympy.Expr, applies: sympy.Basic) -> Decision:
        """Decide whether the shift lies in the interval and is best, wherever the condition ``applies``.

        Where the loss is constant, the best shift is the end that the price favours.
        """
        claims = []
        for view in self._views_for(shift, applies):
            t, is_flat = view(shift), view(self.is_flat)
            tangents, facts = self._knowledge(view, tuple(sympy.ordered(shift.atoms(Root))))
            follows_price = AllOf(
                AnyOf(related(view.price, "<=", 0), related(t, "==", -RADIUS)),
                AnyOf(related(view.price, ">=", 0), related(t, "==", RADIUS)),
            )
            is_best = AnyOf(AllOf(is_flat, follows_price), AllOf(Unmet(is_flat), view.is_best(t, tangents)))
            in_box = AllOf(related(-RADIUS, "<=", t), related(t, "<=", RADIUS))
            claim = AllOf(in_box, AnyOf(sympy.Eq(RADIUS, 0), is_best))
            claims.append((claim, [view(applies), AnyOf(is_flat, facts)]))
        return self._decided(claims)

    def covered_by(self, conditions: Sequence[sympy.Basic]) -> Decision:
        """Decide whether at least one of the conditions always holds."""
        return self._decided([(AnyOf(*map(view, conditions)), []) for view in self._views_for(*conditions)])


def rule_obligations(rule: SmoothRule) -> Iterator[Obligation]:
    """Yield the proof of the list of cases, of which the first true one counts, and of the kernels' form."""
    proof = SmoothProof(rule)
    conditions = [case.condition for case in rule.cases]
    yield _lemma()
    yield Obligation("some case always applies", proof.covered_by(conditions))
    for index, (shift, condition, _) in enumerate(rule.cases):
        applies = AllOf(condition, *map(Unmet, conditions[:index]))
        yield Obligation(
            f"in case {index + 1}, where {condition}, the best shift is {shift}", proof.optimal(shift, applies)
        )
    # Kernels treat a radius of 0 apart, and compute again whatever divides by zero.
    is_regular = AllOf(RADIUS > 0, Unmet(proof.is_flat))
    yield Obligation(f"the compiled shift, {rule.clipped}, is the best", proof.optimal(rule.clipped, is_regular))


def _written_out(expression: sympy.Basic, printed: Printed, rule: SmoothRule) -> sympy.Basic:
    """Return the expression with each name replaced by what the page says that it stands for."""
    names = dict(printed.names)
    slope = names.pop(SLOPE(ERROR), rule.slope)
    expression = expression.xreplace(names)
    return expression.xreplace({call: at(slope, call.args[0]) for call in expression.atoms(SLOPE)})


def _printed_obligations(
    cases: Sequence[tuple[sympy.Expr, sympy.Basic]], rule: SmoothRule, proof: SmoothProof
) -> list[Obligation]:
    """Return the proof that these printed cases cover every price, and that each is optimal by itself."""
    plain = [[_written_out(part, rule.printed, rule) for part in case] for case in cases]
    is_regular = AllOf(RADIUS > 0, Unmet(proof.is_flat))
    obligations = [Obligation("as printed, some case applies", proof.covered_by([test for _, test in plain]))]
    for shift, test in plain:
        decision = proof.optimal(shift, AllOf(test, is_regular))
        obligations.append(Obligation(f"as printed, where {test} the best shift is {shift}", decision))
    return obligations


def proved_print(rule: SmoothRule) -> Printed | None:
    """Return the printed rule with its proof, or None if that fails. It gets a short form if that is proved too."""
    (shape,) = rule.printed.shapes
    proved = _printed_obligations([(case.shift, case.condition) for case in shape.cases], rule, SmoothProof(rule))
    if not all(obligation.decision.holds for obligation in proved):
        return None
    if rule.is_symmetric and not any(case.shift.has(SOLUTION) for case in shape.cases):
        positive = [*(name > 0 for name in rule.loss.parameters), *rule.loss.conditions]
        everywhere = solves(rule.sides[-1], -1, [PRICE > 0, *positive])
        short = folded(shape.cases, can_clip=everywhere is not None)
        more = _printed_obligations(short, rule, SmoothProof(rule, everywhere is not None)) if short else []
        if everywhere is not None:
            more.append(Obligation("the formula holds at every price, so it can be clipped", everywhere))
        if all(obligation.decision.holds for obligation in more):
            shape = shape._replace(folded=short)
            proved += more
    return rule.printed._replace(shapes=(shape,), obligations=tuple(proved))
