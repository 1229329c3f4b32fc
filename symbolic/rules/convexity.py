"""The admission of a loss: it is proved convex for all parameters, or refused with the reason.

A function of one variable is convex exactly when it is continuous and its slope never falls. The loss is split into
pieces, and z3 proves both of these within each piece and between any two.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NoReturn

import sympy

from minimaxlp.base.errors import InputError, option
from minimaxlp.symbolic.logic.prover import Claim, Decision, Obligation, Question, decide, decide_all
from minimaxlp.symbolic.logic.sampling import sample_where
from minimaxlp.symbolic.logic.smt import Context, Translator
from minimaxlp.symbolic.logic.solving import STEPS, Effort
from minimaxlp.symbolic.logic.user_symbols import constant_remarks
from minimaxlp.symbolic.rules.losses import ERROR, Loss
from minimaxlp.symbolic.rules.piece_count import MAX_PIECES, too_many_pieces
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside, slope_of, split

_EFFORT = Effort(3 * STEPS)  # This is more than usual, as a loss that is not proved convex is refused.
_LATER = sympy.Symbol("e'", real=True)  # This is a second error, above e.
_STEP = sympy.Dummy("h", real=True)  # A chord runs from e - h to e + h.


def pieces_of(expression: sympy.Expr, assumptions: Sequence[sympy.Basic]) -> list[GuardedPiece]:
    """Return the pieces of a loss that the assumptions allow, or refuse one that is undefined or has too many."""
    if not (context := Context(tuple(assumptions))).allows():
        raise InputError("the assumptions about the loss's parameters, which are 0 or more, contradict each other")
    pieces: list[GuardedPiece] = []
    for piece in split(expression, context):
        if piece.formula.has(sympy.nan, sympy.zoo):
            raise InputError(f"the loss is undefined where {sympy.And(*piece.guard)}; end its Piecewise with True")
        pieces.append(piece)
        if len(pieces) > MAX_PIECES:
            raise too_many_pieces()
    return pieces


def _refuse(fault: str, point: Mapping[str, object]) -> NoReturn:
    """Refuse the loss for a fault at this point, with the remedy if the point gives a value to a parameter."""
    message = f"the loss is not convex: it {fault}"
    if point:
        message += " at " + ", ".join(f"{name} = {value}" for name, value in point.items())
    if parameters := [name for name in point if name != ERROR.name]:
        message += f"; if such parameters cannot occur, exclude them with {option('assume')}"
    raise InputError("; ".join([message, *constant_remarks(parameters)]))


def _quadratic_claims(
    loss: Loss, pieces: Sequence[GuardedPiece]
) -> Iterator[tuple[str, sympy.Basic, list[sympy.Basic]]]:
    """Yield what convexity needs at any error e: the fault that would break it, a statement, and its assumptions.

    A piece that applies just beside e must curve upward and must equal the loss at e. The slope of the piece just
    below e must not exceed that of the piece just above it.
    """
    below, above = ([beside(piece, ERROR, ERROR, upward) for piece in pieces] for upward in (False, True))
    for piece, left, right in zip(pieces, below, above):
        yield "curves downward", piece.formula.diff(ERROR, 2) >= 0, [right]
        if len(pieces) > 1:
            yield "jumps", sympy.Eq(loss.expression, piece.formula, evaluate=False), [left | right]
    for (first, left), (second, right) in product(zip(pieces, below), zip(pieces, above)):
        if first is not second:
            yield "bends downward", first.formula.diff(ERROR) <= second.formula.diff(ERROR), [left, right]


def admit_quadratic(loss: Loss) -> Obligation:
    """Return the proof that a piecewise quadratic loss is convex, or raise ``InputError``."""
    translator = Translator()
    asked: list[Claim] = []
    for fault, claim, given in _quadratic_claims(loss, pieces_of(loss.expression, loss.assumptions)):
        decision = decide(claim, [*loss.assumptions, *given], _EFFORT, allow_vacuous=True, translator=translator)
        if decision.counterexample is not None:
            _refuse(fault, decision.counterexample)
        if not decision.holds:
            raise InputError(f"the loss could not be proved convex: {decision.reason}")
        asked += decision.claims
    return Obligation(
        "the loss is convex: it is continuous, and its slope never falls", Decision("holds", claims=tuple(asked))
    )


def _closure(piece: GuardedPiece) -> list[sympy.Rel]:
    """Return the piece's guard, widened to include the errors on its border."""
    closed = []
    for comparison in piece.guard:
        if not comparison.has(ERROR):
            closed.append(comparison)
        elif comparison.rel_op != "!=":
            closed.append(comparison.weak)
    return closed


def _smooth_claims(term: sympy.Expr, assumptions: Sequence[sympy.Basic]) -> Iterator[Question]:
    """Yield statements that together prove the term convex.

    One piece needs a slope that is defined everywhere, and a second derivative that is not negative. Several pieces
    must agree where they touch, and the slope at any error must not exceed the slope at any later one.
    """
    pieces = pieces_of(term, assumptions)
    if len(pieces) == 1:
        slope = slope_of(pieces[0].formula)
        yield sympy.Eq(slope, slope, evaluate=False), assumptions
        yield sympy.Ge(slope.diff(ERROR), 0, evaluate=False), assumptions
        return
    for first, second in combinations(pieces, 2):
        yield (
            sympy.Eq(first.formula, second.formula, evaluate=False),
            [*assumptions, *_closure(first), *_closure(second)],
        )
    for first, second in product(pieces, repeat=2):
        later_slope = slope_of(second.formula).xreplace({ERROR: _LATER})
        later_guard = [comparison.xreplace({ERROR: _LATER}) for comparison in second.guard]
        given = [*assumptions, ERROR < _LATER, *first.guard, *later_guard]
        yield sympy.Le(slope_of(first.formula), later_slope, evaluate=False), given


def _explain(loss: Loss) -> NoReturn:
    """Refuse a loss that was not proved convex, with a chord that lies below it if samples find one."""
    ends = sympy.Add(*(loss.expression.xreplace({ERROR: ERROR + side * _STEP}) for side in (-1, 1)))
    under_chord = sympy.Le(2 * loss.expression, ends, evaluate=False)
    point = sample_where(False, under_chord, [*loss.assumptions, _STEP > 0], [*loss.parameters, ERROR, _STEP])
    if point is None:
        raise InputError(f"the loss could not be proved convex, nor shown not to be; narrow it with {option('assume')}")
    step = point.pop(_STEP)
    chord = f"lies above its chord from e = {point[ERROR] - step} to {point[ERROR] + step},"
    _refuse(chord, {name.name: value for name, value in point.items()})


def admit_smooth(loss: Loss) -> list[Obligation]:
    """Return the proofs that a general loss is defined everywhere and convex, or raise ``InputError``.

    A sum of convex terms is convex, and terms are easier one by one, so that is tried before the loss as a whole.
    """
    pieces_of(loss.expression, loss.assumptions)  # It raises if the loss cannot be split.
    for power in sympy.ordered(loss.expression.atoms(sympy.Pow)):
        # At 1 the slope of a power at 0 jumps from 0 to 1, so one rule cannot serve both.
        if power.base.has(ERROR) and not power.exp.is_Rational and not Context(loss.assumptions).implies(power.exp > 1):
            raise InputError(
                f"the exponent {power.exp} must be known to be above 1; add {option('assume', f'{power.exp} > 1')}"
            )
    defined = decide(sympy.Eq(loss.expression, loss.expression, evaluate=False), loss.assumptions, allow_vacuous=True)
    if not defined.holds:
        reason = defined.reason.removeprefix("it holds wherever it is defined, but ").partition("; assume")[0]
        raise InputError(f"the loss must be defined for every error e, but {reason}")
    terms = sympy.Add.make_args(sympy.expand_mul(loss.expression, deep=False))
    for parts in dict.fromkeys([terms, (loss.expression,)]):
        claims = (claim for term in parts if term.has(ERROR) for claim in _smooth_claims(term, loss.assumptions))
        if (decision := decide_all(claims, _EFFORT, refuting=False)).holds:
            what = "each term of the loss" if len(parts) > 1 else "the loss"
            return [
                Obligation("the loss is defined for every error", defined),
                Obligation(f"{what} is convex: it is continuous, and its slope never falls", decision),
            ]
    _explain(loss)
