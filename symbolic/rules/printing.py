"""A piecewise quadratic penalty's rule as a mathematician would write it.

The parameters are split until the penalty's breakpoints have one order. Its segments, from the upper end down, then
give the cases by rising price: a shift is best while minus the price is a slope of the penalty there. The result is
proved afresh, and so is its folded form.
"""

from bisect import insort
from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import pairwise, product
from typing import NamedTuple

import sympy

from minimaxlp.symbolic.logic.prover import Obligation
from minimaxlp.symbolic.logic.smt import Context
from minimaxlp.symbolic.rules.cases import Case, PenaltySegment, Printed, Reason, Shape
from minimaxlp.symbolic.rules.conditions import simplest, tidy, with_absolute_price
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import is_balanced, slope_at, strictly_in_box
from minimaxlp.symbolic.rules.pieces import (
    GuardedPiece,
    coefficients,
    compared,
    factored,
    holds_beside,
    is_curved,
    put_in,
    radicands,
    radicands_of_kinks,
    remembered,
    roots,
    taylor_terms,
    without_leading_minus,
)
from minimaxlp.symbolic.rules.proof import RuleProof
from minimaxlp.symbolic.rules.samples import SampledContext

_MOST_SPLITS = 60
_MOST_SHAPES = 8
# A price on the border of two cases goes to the one of the lower rank.
_BORDER_RANKS = {Reason.BALANCE: 0, Reason.KINK: 1, Reason.UPPER_END: 2, Reason.LOWER_END: 2, Reason.STATIONARY: 3}


class _Depends(Exception):
    """The sign of this expression depends on the parameters."""


class _Step(NamedTuple):
    """As the price rises, this shift becomes best at the price ``start``. The first step has no start."""

    shift: sympy.Expr
    reason: Reason
    start: sympy.Expr


@remembered
def _price_at(segment: PenaltySegment, point: sympy.Expr) -> sympy.Expr:
    """Return the price that cancels the segment's slope at this shift."""
    return _neat(-slope_at(segment.formula, point))


@remembered
def _neat(expression: sympy.Expr) -> sympy.Expr:
    return without_leading_minus(sympy.factor(sympy.radsimp(expression, symbolic=False)))


def _sign(expression: sympy.Expr, context: Context) -> int:
    """Return the sign that the expression has throughout the context, or raise ``_Depends``."""
    if (expression := factored(expression)) == 0:
        return 0
    for sign in (1, -1):
        if context.implies(compared(sign * expression, ">")):
            return sign
    if context.implies(compared(expression, "==")):
        return 0
    # A condition reads better without a divisor, so the parameters are first split by the sign of that.
    if (divisor := sympy.denom(expression)).free_symbols:
        _sign(divisor, context)
    raise _Depends(expression)


def _applies_above(piece: GuardedPiece, point: sympy.Expr, context: Context) -> bool:
    """Return whether the piece applies just above the shift. Raise ``_Depends`` if that varies within the context."""
    conditions = {comparison: holds_beside(comparison, SHIFT, point, True) for comparison in piece.guard}
    # The linear comparisons mostly rule a piece out, and are far easier for z3.
    linear = [condition for comparison, condition in conditions.items() if not is_curved(comparison)]
    if not context.allows(*linear) or not context.allows(*conditions.values()):
        return False
    for comparison, condition in conditions.items():
        if not context.implies(condition):
            terms = taylor_terms(comparison, SHIFT, point, True)
            raise _Depends(next((t for t in terms if not context.implies(compared(t, "=="))), terms[0]))
    return True


def _breakpoints(pieces: Sequence[GuardedPiece], context: Context) -> Iterator[sympy.Expr]:
    """Yield the shifts inside the interval at which one comparison of a guard turns while its others hold.

    Those of linear comparisons come first. Once their order is fixed, most crossings of parabolas are ruled out.
    """
    turning = [(comparison, piece.guard) for piece in pieces for comparison in piece.guard]
    for comparison, guard in sorted(turning, key=lambda pair: is_curved(pair[0])):
        closure = [c.weak if c.rel_op in "<>" else c for c in guard if c.rel_op != "!=" and c.args != comparison.args]
        for point, exists in roots(comparison.lhs - comparison.rhs, SHIFT):
            point = _neat(point)
            inside = exists, *strictly_in_box(point), *(put_in(other, SHIFT, point) for other in closure)
            if context.allows(*inside) and _sign(point + RADIUS, context) > 0 < _sign(RADIUS - point, context):
                yield point


def _segments(pieces: Sequence[GuardedPiece], context: Context) -> list[PenaltySegment]:
    """Return the penalty's segments from the lower end up, or raise ``_Depends`` if their order is not fixed."""

    def order(first: sympy.Expr, second: sympy.Expr) -> int:
        return _sign(first - second, context)

    inner: list[sympy.Expr] = []
    for point in _breakpoints(pieces, context):
        if point not in inner:
            insort(inner, point, key=cmp_to_key(order))
    segments: list[PenaltySegment] = []
    for low, high in pairwise([-RADIUS, *inner, RADIUS]):
        if order(high, low) == 0:
            continue
        formula = sympy.expand(next(piece.formula for piece in pieces if _applies_above(piece, low, context)))
        if segments and segments[-1].formula == formula:
            segments[-1] = segments[-1]._replace(high=high)
        else:
            segments.append(PenaltySegment(low, high, formula))
    return segments


def _steps(segments: Sequence[PenaltySegment], imbalance: sympy.Expr | None, context: Context) -> list[_Step]:
    """Return the best shifts by rising price: the upper end, each curved segment and each kink, and the lower end."""
    steps = [_Step(RADIUS, Reason.UPPER_END, None)]
    for segment, below in zip(reversed(segments), [*reversed(segments[:-1]), None]):
        _, linear, square = coefficients(segment.formula, SHIFT)
        if square != 0 and _sign(square, context):
            shift = sympy.expand(-(PRICE + linear) / (2 * square))
            steps.append(_Step(shift, Reason.STATIONARY, _price_at(segment, segment.high)))
        start = _price_at(segment, segment.low)
        if below is None:
            steps.append(_Step(segment.low, Reason.LOWER_END, start))
        elif not context.implies(compared(start, "==", _price_at(below, segment.low))):
            reason = Reason.BALANCE if is_balanced(imbalance, segment.low, context) else Reason.KINK
            steps.append(_Step(segment.low, reason, start))
    return steps


def _cases(segments: Sequence[PenaltySegment], imbalance: sympy.Expr | None, context: Context) -> tuple[Case, ...]:
    """Return the cases by rising price, such that every price belongs to exactly one."""
    steps = _steps(segments, imbalance, context)
    ranks = [_BORDER_RANKS[step.reason] for step in steps]
    cases = []
    for k, (shift, reason, start) in enumerate(steps):
        limits = []
        if k > 0:
            limits.append(start <= PRICE if ranks[k] < ranks[k - 1] else start < PRICE)
        if k + 1 < len(steps):
            end = steps[k + 1].start
            limits.append(end >= PRICE if ranks[k] <= ranks[k + 1] else end > PRICE)
        price_first = (limit if limit.lhs == PRICE else limit.reversed for limit in limits)
        cases.append(Case(shift, sympy.And(*price_first), reason))
    return tuple(cases)


def _splitting_test(expression: sympy.Expr, context: Context) -> sympy.Rel | None:
    """Return a readable inequality on whose two sides the expression has its two signs, or None if there is none."""
    test = tidy(expression <= 0, context)
    has_radical = any(radicand.free_symbols for radicand in radicands(test))
    if has_radical or not test.is_Relational or test.rel_op in ("==", "!="):
        return None
    if test.lhs.has(RADIUS) and not test.rhs.has(RADIUS):
        test = test.reversed
    if test.lhs.is_number:
        factor, rest = test.rhs.as_independent(*test.free_symbols, as_Add=False)
        test = rest <= test.lhs / factor
    return test


def _shapes(pieces: Sequence[GuardedPiece], imbalance: sympy.Expr | None, context: Context) -> list[Shape] | None:
    """Split the parameters until each part has one order of breakpoints. Return None if there are too many.

    A part is examined without its borders, where breakpoints would coincide, and is printed with each border on one
    side. Parts with the same cases are joined.
    """
    found: dict[tuple[tuple[Case, ...], tuple[PenaltySegment, ...]], sympy.Basic] = {}
    pending: list[tuple[sympy.Rel, ...]] = [()]
    for _ in range(_MOST_SPLITS):
        part = pending.pop()
        local = context.given(*(side.strict for side in part))
        try:
            segments = tuple(_segments(pieces, local))
            shape = _cases(segments, imbalance, local), segments
            found[shape] = found.get(shape, sympy.false) | sympy.And(*part)
        except _Depends as depends:
            if (test := _splitting_test(depends.args[0], local)) is None:
                return None
            sides = test.lhs > test.rhs, test.lhs <= test.rhs
            pending += [(*part, side) for side in sides if local.allows(side.strict)]
        if len(found) > _MOST_SHAPES:
            return None
        if not pending:
            return [Shape(simplest(where, context), cases, (), segments) for (cases, segments), where in found.items()]
    return None


def folded(cases: Sequence[Case], can_clip: bool = True) -> tuple[tuple[sympy.Expr, sympy.Basic], ...]:
    """Return a symmetric penalty's cases from the middle one upward, in the sign and the size of the price.

    If it ``can_clip``, five cases become one formula with Min and Max. Fewer than five are not worth folding.
    """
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
    """Return the shape with its shortest folded form that can be proved, if it has one, and that form's proof.

    It is far easier to prove that a folded shift equals the shift of each case than that it is optimal. They differ
    only where two shifts tie, on the border of two cases, and there the optimality is asked for.
    """
    mirrored = zip(shape.cases, reversed(shape.cases))
    if not all(sympy.expand(a.shift + b.shift.subs(PRICE, -PRICE)) == 0 for a, b in mirrored):
        return shape, []
    for short in filter(None, dict.fromkeys((folded(shape.cases), folded(shape.cases, can_clip=False)))):
        obligations = []
        for (shift, test), case in product(short, shape.cases):
            where = shape.condition & test & case.condition
            decision = proof.same(shift, case.shift, where)
            if decision.holds:
                obligations.append(Obligation("the short form gives the shift of a printed case", decision))
                continue
            # The form with Min and Max is continuous in the price, so it has no ties.
            if test is sympy.true or not (decision := proof.optimal(shift, where)).holds:
                break
            obligations.append(Obligation("on the border of a printed case, the short form is optimal", decision))
        else:
            return shape._replace(folded=short), obligations
    return shape, []


def _parameters_under_roots(pieces: Sequence[GuardedPiece]) -> list[sympy.Symbol]:
    """Return the parameters that stand, alone or in a product, under a square root where two parabolas cross."""
    products = (radicand for radicand in radicands_of_kinks(pieces) if not radicand.has(RADIUS, sympy.Add))
    return sorted({name for product in products for name in product.free_symbols}, key=str)


def _proved_shapes(
    penalty: sympy.Expr,
    pieces: Sequence[GuardedPiece],
    imbalance: sympy.Expr | None,
    assumptions: Sequence[sympy.Basic],
) -> Printed | None:
    """Return the shapes of the rule with their proof, or None if they are too many or the proof fails."""
    context = SampledContext.where(assumptions)
    if not context.allows():
        return None
    pieces = [piece for piece in pieces if context.allows(*piece.guard)]
    if (found := _shapes(pieces, imbalance, context)) is None:
        return None
    proof = RuleProof(penalty, pieces, assumptions)
    shapes = []
    obligations = []
    for unfolded in found:
        shape, of_short_form = _folding(unfolded, proof)
        shapes.append(shape)
        covered = proof.covered_by([case.condition for case in shape.cases], [shape.condition])
        obligations.append(Obligation("as printed, some case applies", covered))
        for case in shape.cases:
            optimal = proof.optimal(case.shift, shape.condition & case.condition)
            obligations.append(Obligation("a printed case is optimal by itself", optimal))
        obligations += of_short_form
    covered = proof.covered_by([shape.condition for shape in shapes])
    obligations.append(Obligation("the printed shapes cover all parameters", covered))
    if not all(obligation.decision.holds for obligation in obligations):
        return None
    return Printed(tuple(shapes), tuple(obligations))


def _substituted(shape: Shape, values: dict[sympy.Symbol, sympy.Expr]) -> Shape:
    """Return the shape with these values in place of their symbols."""
    return Shape(
        shape.condition.xreplace(values),
        tuple(Case(shift.xreplace(values), test.xreplace(values), reason) for shift, test, reason in shape.cases),
        tuple((shift.xreplace(values), test.xreplace(values)) for shift, test in shape.folded),
        tuple(PenaltySegment(*(part.xreplace(values) for part in segment)) for segment in shape.segments),
    )


def printed_rule(
    penalty: sympy.Expr,
    pieces: Sequence[GuardedPiece],
    imbalance: sympy.Expr | None,
    assumptions: Sequence[sympy.Basic],
) -> Printed | None:
    """Return the proved rule for a positive radius and positive parameters, or None if it is too long or unproved.

    A parameter under a root is written as the square of a positive symbol until the end, so that z3 sees no root.
    """
    names = sorted(penalty.free_symbols - {SHIFT} | {RADIUS}, key=str)
    weak_signs = [name >= 0 for name in names]
    positive = (*(name > 0 for name in names), *(given for given in assumptions if given not in weak_signs))
    root_of = {name: sympy.Symbol(f"sqrt({name})", positive=True) for name in _parameters_under_roots(pieces)}

    def in_roots(node: sympy.Basic) -> sympy.Basic:
        for name, root in root_of.items():
            node = put_in(node, name, root**2)
        return node

    printed = _proved_shapes(
        in_roots(penalty),
        [GuardedPiece(in_roots(formula), tuple(map(in_roots, guard))) for formula, guard in pieces],
        None if imbalance is None else in_roots(imbalance),
        (*(compared(root, ">") for root in root_of.values()), *map(in_roots, positive)),
    )
    if printed is None:
        return None
    back = {root: sympy.sqrt(name) for name, root in root_of.items()}
    return printed._replace(shapes=tuple(_substituted(shape, back) for shape in printed.shapes))
