"""A piecewise quadratic penalty's rule as a mathematician would write it.

The parameters are split until the penalty's joints have one order. Its arcs, from the upper end down, then give the
cases by rising price. The result is proved afresh, and so is its folded form.
"""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

import sympy

from minimaxlp.symbolic.logic.prover import Obligation
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, PenaltyArc, Printed, Reason, Shape
from minimaxlp.symbolic.rules.conditions import simplest, tidy, with_absolute_price
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.pieces import GuardedPiece, coefficients, roots, without_leading_minus
from minimaxlp.symbolic.rules.proof import RuleProof

_MOST_SPLITS = 60
_MOST_SHAPES = 8


class _Depends(Exception):
    """The sign of this expression depends on the parameters."""


def _price_at(arc: PenaltyArc, point: Any) -> Any:
    return _neat(-arc.formula.diff(SHIFT).subs(SHIFT, point))


def _neat(expression: Any) -> Any:
    return without_leading_minus(sympy.factor(sympy.radsimp(expression, symbolic=False)))


def _sign(expression: Any, context: Context) -> int:
    if (expression := sympy.factor(expression)) == 0:
        return 0
    for sign in (1, -1):
        if context.implies(sign * expression > 0):
            return sign
    if context.implies(sympy.Eq(expression, 0)):
        return 0
    raise _Depends(expression)


def _applies(piece: GuardedPiece, point: Any, context: Context) -> bool:
    guard = [comparison.subs(SHIFT, point) for comparison in piece.guard]
    if not context.allows(*guard):
        return False
    for comparison in guard:
        if not context.implies(comparison):
            raise _Depends(comparison.lhs - comparison.rhs)
    return True


def _joints(pieces: Sequence[GuardedPiece], context: Context) -> Iterator[Any]:
    """Inside the interval, where a guard of a piece turns while its other guards hold."""
    for piece in pieces:
        closure = [c.weak if c.rel_op in "<>" else c for c in piece.guard if c.rel_op != "!="]
        for comparison in piece.guard:
            for point, exists in roots(comparison.lhs - comparison.rhs, SHIFT):
                point = _neat(point)
                others = (c.subs(SHIFT, point) for c in closure if c.args != comparison.args)
                inside = exists, point > -RADIUS, point < RADIUS, *others
                if context.allows(*inside) and _sign(point + RADIUS, context) > 0 < _sign(RADIUS - point, context):
                    yield point


def _arcs(pieces: Sequence[GuardedPiece], context: Context) -> list[PenaltyArc]:
    def compared(first: Any, second: Any) -> int:
        return _sign(first - second, context)

    order = cmp_to_key(compared)
    points, arcs = [-RADIUS, *sorted(dict.fromkeys(_joints(pieces, context)), key=order), RADIUS], list[PenaltyArc]()
    for low, high in (pair for pair in pairwise(points) if _sign(pair[1] - pair[0], context)):
        formula = sympy.expand(next(piece.formula for piece in pieces if _applies(piece, (low + high) / 2, context)))
        arcs.append(PenaltyArc(arcs.pop().low if arcs and arcs[-1].formula == formula else low, high, formula))
    return arcs


def _cases(arcs: Sequence[PenaltyArc], imbalance: Any, context: Context) -> tuple[Case, ...]:
    """A price on the border of two cases goes to the one that ranks first among the reasons."""
    steps = [(RADIUS, Reason.UPPER_END, None)]  # Each with the price at which it begins.
    for arc, below in zip(reversed(arcs), [*reversed(arcs[:-1]), None]):
        _, linear, square = coefficients(arc.formula, SHIFT)
        if square != 0 and _sign(square, context):
            shift = sympy.expand(-(PRICE + linear) / (2 * square))
            steps.append((shift, Reason.STATIONARY, _price_at(arc, arc.high)))
        if below is None:
            steps.append((arc.low, Reason.LOWER_END, _price_at(arc, arc.low)))
        elif not context.implies(sympy.Eq(_price_at(arc, arc.low), _price_at(below, arc.low))):
            is_balance = imbalance is not None and context.implies(
                sympy.Eq(imbalance.subs(SHIFT, arc.low), 0, evaluate=False)
            )
            steps.append((arc.low, Reason.BALANCE if is_balance else Reason.KINK, _price_at(arc, arc.low)))
    ranks = [
        (reason is Reason.STATIONARY, reason is not Reason.BALANCE, reason is not Reason.KINK) for _, reason, _ in steps
    ]
    cases = []
    for k, (shift, reason, start) in enumerate(steps):
        limits = [] if start is None else [start <= PRICE if ranks[k] < ranks[k - 1] else start < PRICE]
        limits += [end >= PRICE if ranks[k] <= ranks[k + 1] else end > PRICE for *_, end in steps[k + 1 : k + 2]]
        cases.append(Case(shift, sympy.And(*(c if c.lhs == PRICE else c.reversed for c in limits)), reason))
    return tuple(cases)


def _shapes(pieces: Sequence[GuardedPiece], imbalance: Any, context: Context) -> list[Shape] | None:
    """Each split is decided strictly, and printed with its border on one side."""
    found: dict[tuple[tuple[Case, ...], tuple[PenaltyArc, ...]], Any] = {}
    pending: list[tuple[Any, ...]] = [()]
    for _ in range(_MOST_SPLITS):
        local = context.given(*(side.strict for side in pending[-1]))
        try:
            arcs = tuple(_arcs(pieces, local))
            shape = _cases(arcs, imbalance, local), arcs
            found[shape] = found.get(shape, sympy.false) | sympy.And(*pending.pop())
        except _Depends as depends:
            sides, test = pending.pop(), tidy(depends.args[0] <= 0, context)
            has_radical = any(not power.exp.is_Integer and power.free_symbols for power in test.atoms(sympy.Pow))
            if has_radical or not test.is_Relational or test.rel_op in ("==", "!="):
                return None
            test = test.reversed if test.lhs.has(RADIUS) and not test.rhs.has(RADIUS) else test
            if test.lhs.is_number:
                factor, rest = test.rhs.as_independent(*test.free_symbols, as_Add=False)
                test = rest <= test.lhs / factor
            pending += [
                (*sides, side) for side in (test.lhs > test.rhs, test.lhs <= test.rhs) if local.allows(side.strict)
            ]
        if not pending:
            return [Shape(simplest(where, context), cases, (), arcs) for (cases, arcs), where in found.items()]
    return None


def folded(cases: Sequence[Case], can_clip: bool = True) -> tuple[tuple[Any, Any], ...]:
    """From the middle case upward, in the size of the price. The caller knows the penalty to be symmetric."""
    if len(cases) < 5 or not len(cases) % 2:
        return ()
    middle, *upper = cases[len(cases) // 2 :]
    sizes = [sympy.factor_terms(-case.shift).xreplace({PRICE: abs(PRICE)}) for case in upper]
    sizes = [sympy.expand_mul(size, deep=False) for size in sizes]
    if can_clip and len(upper) == 2:
        return ((-sympy.sign(PRICE) * sympy.Min(RADIUS, sympy.Max(0, sizes[0]), evaluate=False), sympy.true),)
    outer = (
        (-sympy.sign(PRICE) * size, case.condition.xreplace({PRICE: abs(PRICE)})) for size, case in zip(sizes, upper)
    )
    return (middle.shift, with_absolute_price(middle.condition)), *outer


def _folding(shape: Shape, proof: RuleProof) -> tuple[Shape, list[Obligation]]:
    mirrored = zip(shape.cases, reversed(shape.cases))
    if all(sympy.expand(a.shift + b.shift.subs(PRICE, -PRICE)) == 0 for a, b in mirrored):
        for short in filter(None, (folded(shape.cases), folded(shape.cases, can_clip=False))):
            decisions = [proof.optimal(shift, shape.condition & test) for shift, test in short]
            if all(decision.holds for decision in decisions):
                return shape._replace(folded=short), [Obligation("the short form is optimal", d) for d in decisions]
    return shape, []


def printed_rule(
    penalty: Any, pieces: Sequence[GuardedPiece], imbalance: Any, assumptions: Sequence[Any]
) -> Printed | None:
    """None if it would be too long, or cannot be proved. Where parabolas cross, the weights are taken as squares."""
    names = sorted(penalty.free_symbols - {SHIFT} | {RADIUS}, key=str)
    positive = (*(name > 0 for name in names), *(a for a in assumptions if a not in [name >= 0 for name in names]))
    crossings = (point for piece in pieces for c in piece.guard for point, _ in roots(c.lhs - c.rhs, SHIFT))
    radicands = (power.base for point in crossings for power in point.atoms(sympy.Pow) if not power.exp.is_Integer)
    products = (base for base in radicands if not base.has(RADIUS, sympy.Add))
    rooted = {name for base in products for name in base.free_symbols}
    squares = {name: sympy.Dummy(name.name, positive=True) ** 2 for name in sorted(rooted, key=str)}
    back = {square.base: sympy.sqrt(name) for name, square in squares.items()}
    context = Context((*(sympy.Gt(root, 0, evaluate=False) for root in back), *(a.xreplace(squares) for a in positive)))
    squared = [
        GuardedPiece(
            p.formula.xreplace(squares), tuple(c for g in p.guard if (c := g.xreplace(squares)) is not sympy.true)
        )
        for p in pieces
    ]
    possible = [piece for piece in squared if context.allows(*piece.guard)]
    found = (
        _shapes(possible, None if imbalance is None else imbalance.xreplace(squares), context)
        if context.allows()
        else None
    )
    if found is None or len(found) > _MOST_SHAPES:
        return None
    proof, shapes, obligations = RuleProof(penalty, pieces, positive), [], []
    for where, cases, _, arcs in found:
        own_arcs = tuple(PenaltyArc(*(part.xreplace(back) for part in arc)) for arc in arcs)
        own = tuple(Case(shift.xreplace(back), test.xreplace(back), reason) for shift, test, reason in cases)
        shape, of_short_form = _folding(Shape(where.xreplace(back), own, (), own_arcs), proof)
        shapes.append(shape)
        obligations += [
            Obligation(
                "as printed, some case applies", proof.covered_by([c.condition for c in own], [shape.condition])
            ),
            *(
                Obligation("a printed case is optimal by itself", proof.optimal(c.shift, shape.condition & c.condition))
                for c in own
            ),
            *of_short_form,
        ]
    obligations.append(
        Obligation("the printed shapes cover all parameters", proof.covered_by([s.condition for s in shapes]))
    )
    return Printed(tuple(shapes), tuple(obligations)) if all(o.decision.holds for o in obligations) else None
