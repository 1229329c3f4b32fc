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
from typing import Any, NamedTuple

import sympy

from minimaxlp.symbolic.logic.enclosures import Root
from minimaxlp.symbolic.logic.parser import related, symbol
from minimaxlp.symbolic.logic.prover import Decision, Obligation, decide_all
from minimaxlp.symbolic.logic.smt import STEPS, AllOf, AnyOf, Effort, Translator, Unmet
from minimaxlp.symbolic.rules.cases import Printed
from minimaxlp.symbolic.rules.losses import ERROR, PRICE, RADIUS, SHIFT, SOLUTION
from minimaxlp.symbolic.rules.printing import folded
from minimaxlp.symbolic.rules.smooth import SLOPE, SmoothRule, at, solves

_PRICE_SIZE = sympy.Symbol("size_of_price", positive=True)
_LINEAR = (sympy.S.One, RADIUS, PRICE, _PRICE_SIZE)
_CHOICES = (sympy.Min, sympy.Max, sympy.Piecewise)


class _Tangent(NamedTuple):
    """``where`` that holds, the loss has this slope at this error. ``formula`` is the one that gave it, if any."""

    error: Any
    slope: Any
    where: Any = sympy.true
    formula: Any = None


@cache
def _lemma() -> Obligation:
    """The five cases at once, for any convex loss: it lies above its tangents at both worst errors of the shift t."""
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
    """The rule's expressions, and what is known of the loss, as linear ones. ``price`` stands for the price."""

    def __init__(self, rule: SmoothRule, price: Any, inverts_everywhere: bool) -> None:
        self._rule, self.price, self._inverts_everywhere = rule, price, inverts_everywhere
        self._unknowns: dict[Any, Any] = {}
        self._roots: dict[Any, Any] = {}

    def _unknown(self, part: Any) -> Any:
        """Named by its formula, which the proof's file then shows."""
        if part not in self._unknowns:
            shown = part.xreplace({name: root for root, name in self._roots.items()})
            self._unknowns[part] = symbol(f"[{len(self._unknowns) + 1}] {shown}")
        return self._unknowns[part]

    def _number(self, node: Any) -> Any:
        """Its linear terms, and an unknown for the rest. The price is already replaced."""
        roots = {root: self._roots.setdefault(root, sympy.Dummy(real=True)) for root in node.atoms(Root)}
        terms = sympy.Add.make_args(sympy.expand(node.xreplace(roots)))
        linear = [term for term in terms if term.as_coeff_Mul(rational=True)[1] in _LINEAR]
        rest = sympy.Add(*(term for term in terms if term not in linear))
        if rest == 0:
            return sympy.Add(*linear)
        if rest.could_extract_minus_sign():
            return sympy.Add(*linear) - self._unknown(-rest)
        return sympy.Add(*linear) + self._unknown(rest)

    def __call__(self, node: Any) -> Any:
        """Conditions keep their shape, and so do the choices that the price makes."""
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
        for sign, side in self._rule.sides.items():
            for price in (PRICE, -PRICE) if self._rule.is_symmetric else (PRICE,):
                if side.inverse is not None:
                    begun = related(sign * price, "<", -sign * at(side.slope, 0))
                    unfinished = related(sign * at(side.slope, 2 * sign * RADIUS), ">", -sign * price)
                    where = AllOf(begun, unfinished, RADIUS > 0)
                    if self._inverts_everywhere and sign < 0:
                        where = related(price, ">", 0)
                    yield _Tangent(side.inverse.xreplace({PRICE: price}), -price, where)

    def _of_root(self, root: Any) -> tuple[list[_Tangent], list[Any]]:
        """A root of ``slope + price`` is inside its ends with that slope, or at the end beyond which it would lie."""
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
                return tangents, [
                    AnyOf(related(low, ">", high), AllOf(related(low, "<=", root), related(root, "<=", high)))
                ]
        return [], []

    def knowledge(self, roots: Sequence[Any]) -> tuple[list[_Tangent], Any]:
        """The known tangents, and the facts about them."""
        rule, facts = (
            self._rule,
            [related(-RADIUS, "<=", self._rule.balance), related(self._rule.balance, "<=", RADIUS)],
        )
        found = [
            _Tangent(error, at(side.slope, error), formula=side.slope)
            for sign, side in rule.sides.items()
            for error in (sympy.S.Zero, rule.balance + sign * RADIUS, 2 * sign * RADIUS)
        ]
        found += self._of_inverses()
        for root in roots:
            of_root, bounds = self._of_root(root)
            found, facts = found + of_root, facts + bounds
        tangents = [_Tangent(self(t.error), self(t.slope), self(t.where), t.formula) for t in found]
        if rule.is_symmetric:
            mirrored = [_Tangent(-t.error, -t.slope, t.where) for t in tangents]
            tangents += [t for t in mirrored if t[:3] not in [known[:3] for known in tangents]]
        tangents = list(dict.fromkeys(tangents))
        facts = list(map(self, facts))
        for a, b in combinations(tangents, 2):
            is_function = a.formula is not None and a.formula == b.formula
            same = [related(a.error, "==", b.error), *[related(a.slope, "==", b.slope)] * is_function]
            rising = [
                AllOf(related(p.error, "<", q.error), related(p.slope, "<=", q.slope)) for p, q in ((a, b), (b, a))
            ]
            facts.append(AnyOf(Unmet(AllOf(a.where, b.where)), AllOf(*same), *rising))
        return tangents, AllOf(*facts)

    def is_best(self, t: Any, tangents: Sequence[_Tangent]) -> Any:
        """The cases of the lemma. Above the balance the loss at ``t + r`` is the worse, and below it the other."""
        balance = self(self._rule.balance)

        def slope(side: int, relation: str) -> Any:
            """Slopes never fall, so a tangent on the right side of the error bounds a slope there."""
            error, beyond = sympy.Add(t, side * RADIUS, evaluate=False), "<=" if relation == ">=" else ">="
            return AnyOf(
                *(
                    AllOf(k.where, related(k.error, beyond, error), related(k.slope, relation, -self.price))
                    for k in tangents
                )
            )

        rises, falls = ({side: slope(side, relation) for side in (1, -1)} for relation in (">=", "<="))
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

    def _views_for(self, *nodes: Any) -> list[_Linearised]:
        """By the sign of the price, where that decides something."""
        is_signed = any(part.args[0] == PRICE for node in nodes for part in node.atoms(sympy.Abs, sympy.sign))
        return [view for price, view in self._views.items() if (price != PRICE) == is_signed]

    def _decided(self, claims: list[tuple[Any, list[Any]]]) -> Decision:
        given = [RADIUS >= 0, related(_PRICE_SIZE, ">", 0)]
        return decide_all(
            ((claim, given + more) for claim, more in claims), translator=self._translator, refuting=False
        )

    def optimal(self, shift: Any, applies: Any) -> Decision:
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

    def covered_by(self, conditions: Sequence[Any]) -> Decision:
        return self._decided([(AnyOf(*map(view, conditions)), []) for view in self._views_for(*conditions)])


def rule_obligations(rule: SmoothRule) -> Iterator[Obligation]:
    """For the list of cases, of which the first true one counts, and for the kernels' form."""
    proof, conditions = SmoothProof(rule), [case.condition for case in rule.cases]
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


def _written_out(expression: Any, printed: Printed, rule: SmoothRule) -> Any:
    """With each name replaced by what the page says that it stands for."""
    names = dict(printed.names)
    slope = names.pop(SLOPE(ERROR), rule.slope)
    expression = expression.xreplace(names)
    return expression.xreplace({call: at(slope, call.args[0]) for call in expression.atoms(SLOPE)})


def proved_print(rule: SmoothRule) -> Printed | None:
    """The printed rule with its obligations, and with a short form if that is proved too. None if the rule is not."""
    printed, proof = rule.printed, SmoothProof(rule)
    (shape,) = printed.shapes

    def obligations(cases: Sequence[Sequence[Any]], proof: SmoothProof) -> list[Obligation]:
        plain = [[_written_out(part, printed, rule) for part in case[:2]] for case in cases]
        is_regular = AllOf(RADIUS > 0, Unmet(proof.is_flat))
        return [Obligation("as printed, some case applies", proof.covered_by([test for _, test in plain]))] + [
            Obligation(
                f"as printed, where {test} the best shift is {shift}", proof.optimal(shift, AllOf(test, is_regular))
            )
            for shift, test in plain
        ]

    proved = obligations(shape.cases, proof)
    if not all(obligation.decision.holds for obligation in proved):
        return None
    if rule.is_symmetric and not any(case.shift.has(SOLUTION) for case in shape.cases):
        positive = [*(name > 0 for name in rule.loss.parameters), *rule.loss.conditions]
        everywhere = solves(rule.sides[-1], -1, [PRICE > 0, *positive])
        short = folded(shape.cases, can_clip=everywhere is not None)
        more = obligations(short, SmoothProof(rule, everywhere is not None)) if short else []
        if everywhere is not None:
            more.append(Obligation("the formula holds at every price, so it can be clipped", everywhere))
        if all(obligation.decision.holds for obligation in more):
            shape, proved = shape._replace(folded=short), proved + more
    return printed._replace(shapes=(shape,), obligations=tuple(proved))
