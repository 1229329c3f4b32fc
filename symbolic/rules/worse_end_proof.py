"""The proof of a rule whose last cases give the balance, as those of ``worse_end`` do.

It takes the cases and the pieces of the two losses, and first proves that those pieces are right and complete.

The earlier cases hold no square root, and each is proved optimal as any other rule's are. A question with both a root
and the price would be too hard for z3. So it proves these parts, of which none has both:

1. The imbalance, which is the difference of the losses at the two ends of the interval, never falls.
2. Where no earlier case applies, the imbalance changes its sign inside the interval, and the formula of whichever
   later case applies is a zero of it.
3. For each end: if it is the worse one where the objective with that end alone is least, an earlier case applies.

Suppose that the true objective falls on one side of that zero. Then so does the objective with that side's end alone,
since the two are equal on that side. The latter is convex, so it is least further out. By 1 its end is the worse there,
and by 3 an earlier case applies. So where none does, the zero is best.
"""

from collections.abc import Iterator, Sequence

import sympy

from minimaxlp.symbolic.logic.prover import Obligation, Question
from minimaxlp.symbolic.logic.smt import AllOf, AnyOf, Unmet
from minimaxlp.symbolic.rules.losses import PRICE, RADIUS, SHIFT
from minimaxlp.symbolic.rules.minimisation import IN_BOX, slope_at, strictly_in_box
from minimaxlp.symbolic.rules.pieces import beside, compared, is_zero, put_in
from minimaxlp.symbolic.rules.proof import RuleProof, optimality_of_case
from minimaxlp.symbolic.rules.worse_end import EndPieces


def _imbalance_is(relation: str, shift: sympy.Expr, ends: EndPieces) -> sympy.Basic:
    """Return the condition that the imbalance has this relation to 0, at a shift that lies within the radius."""
    in_pieces = (AllOf(*guard, compared(formula, relation)) for formula, guard in ends.imbalance)
    return put_in(AnyOf(*in_pieces), SHIFT, shift)


def _pieces_are_right(ends: EndPieces) -> Iterator[Question]:
    """Yield the claims that each piece equals its end's loss, and that the imbalance's pieces cover the interval.

    A piece of the imbalance is a pair of pieces of the ends, so those then cover the interval too.
    """
    in_interval = (RADIUS > 0, *IN_BOX)
    for side, pieces in ends.by_side.items():
        agreements = (
            AnyOf(Unmet(AllOf(sympy.true, *guard)), sympy.Eq(formula, ends.losses[side], evaluate=False))
            for formula, guard in pieces
        )
        yield AllOf(*agreements), in_interval
    yield AnyOf(sympy.false, *(AllOf(sympy.true, *guard) for _, guard in ends.imbalance)), in_interval


def _never_falls(ends: EndPieces) -> Iterator[Question]:
    """Yield the claims that no piece of the imbalance falls. The loss, and so the imbalance, is continuous."""
    for piece in ends.imbalance:
        applies = beside(piece, SHIFT, SHIFT, upward=True)
        yield compared(slope_at(piece.formula, SHIFT), ">="), (*IN_BOX, SHIFT < RADIUS, applies)


def _minimisers_are_covered(ends: EndPieces, side: int, some_case: sympy.Basic) -> Iterator[Question]:
    """Yield the claims that some case applies if this end is the worse where the objective with it alone is least.

    Of tied minimisers, the first one that is met from the balance's side is meant, so the objective falls on the way
    there. It then is the vertex of a parabola, a limit of the shift, or a kink.
    """
    outward = side > 0
    is_worse = _imbalance_is(">=" if outward else "<=", SHIFT, ends)
    for piece in ends.by_side[side]:
        given = (*IN_BOX, side * SHIFT > -RADIUS, is_worse, beside(piece, SHIFT, SHIFT, upward=not outward))
        slope = slope_at(piece.formula, SHIFT)
        # At a parabola's vertex the price is minus the slope, which removes one variable from the question.
        yield put_in(some_case, PRICE, -slope), (*given, compared(slope.diff(SHIFT), ">"))
        falls = compared(side * (PRICE + slope), "<")
        yield some_case, (*given, falls, compared(SHIFT, "==", side * RADIUS))
        for following in ends.by_side[side]:
            if following is not piece:
                stops_falling = compared(side * (PRICE + slope_at(following.formula, SHIFT)), ">=")
                yield some_case, (*given, falls, beside(following, SHIFT, SHIFT, outward), stops_falling)


def _is_balance(shift: sympy.Expr, ends: EndPieces) -> sympy.Basic:
    """Return the condition that the shift is interior, and that the imbalance's piece just below it is 0 there."""
    vanishing = (piece for piece in ends.imbalance if is_zero(put_in(piece.formula, SHIFT, shift)))
    in_piece = AnyOf(sympy.false, *(beside(piece, SHIFT, shift, upward=False) for piece in vanishing))
    return AllOf(*strictly_in_box(shift), in_piece)


def obligations_with_balance_last(
    proof: RuleProof, ends: EndPieces, cases: Sequence[tuple[sympy.Expr, sympy.Basic]]
) -> Iterator[Obligation]:
    """Yield the proof of cases of which the first true one counts, and whose first is that of a radius of 0.

    Those after the last one that depends on the price are proved to be balances.
    """
    shifts, conditions = zip(*cases)
    first_balance = 1 + max((index for index, test in enumerate(conditions) if test.has(PRICE)), default=0)
    yield Obligation("the pieces of the losses at the two ends are right", proof.all_hold(_pieces_are_right(ends)))
    yield Obligation("some case always applies", proof.covered_by(conditions))
    for index in range(first_balance):
        # Each is right by itself once the radius is positive, and z3 is quicker without the other conditions.
        applies = AllOf(conditions[index], Unmet(conditions[0])) if index else conditions[0]
        yield Obligation(optimality_of_case(index), proof.optimal(shifts[index], applies))

    otherwise = AllOf(*map(Unmet, conditions[:first_balance]))
    turns_inside = AllOf(RADIUS > 0, _imbalance_is("<", -RADIUS, ends), _imbalance_is(">", RADIUS, ends))
    yield Obligation("the difference of the losses at the two ends never falls", proof.all_hold(_never_falls(ends)))
    yield Obligation(
        f"where none of the first {first_balance} cases applies, that difference changes its sign inside the interval",
        proof.all_hold([(turns_inside, [otherwise])]),
    )
    # The error is b* - b, so it is greatest where b is least.
    for side, end in ((1, "lower"), (-1, "upper")):
        yield Obligation(
            f"one of those cases applies if b is worst at its {end} end where the objective for that b is least",
            proof.all_hold(_minimisers_are_covered(ends, side, AnyOf(*conditions[:first_balance]))),
        )
    for index in range(first_balance, len(cases)):
        applies = AllOf(turns_inside, conditions[index], *map(Unmet, conditions[first_balance:index]))
        decision = proof.all_hold([(_is_balance(shifts[index], ends), [applies])])
        yield Obligation(f"in case {index + 1} the shift lies in the interval and that difference is 0", decision)
