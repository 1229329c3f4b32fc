"""The admission of a loss: it is proved convex for all parameters, or refused with the reason."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any, NoReturn

import sympy

from minimaxlp.base.errors import InputError, option
from minimaxlp.symbolic.logic.prover import Claim, Decision, Obligation, decide, decide_all
from minimaxlp.symbolic.logic.sampling import sample_where
from minimaxlp.symbolic.logic.smt import STEPS, Context, Effort, Translator
from minimaxlp.symbolic.rules.losses import ERROR, Loss
from minimaxlp.symbolic.rules.pieces import GuardedPiece, beside, slope_of, split

MAX_PIECES = 40

_EFFORT = Effort(3 * STEPS)  # More than usual, as a loss that is not proved convex is refused.
_LATER, _STEP = sympy.Symbol("e'", real=True), sympy.Dummy("h", real=True)
_REMEDY = "; if such parameters cannot occur, exclude them with {}"


def pieces_of(expression: Any, assumptions: Sequence[Any]) -> list[GuardedPiece]:
    if not (context := Context(tuple(assumptions))).allows():
        raise InputError("the assumptions about the loss's parameters, which are 0 or more, contradict each other")
    pieces: list[GuardedPiece] = []
    for piece in split(expression, context):
        if piece.formula.has(sympy.nan, sympy.zoo):
            raise InputError(f"the loss is undefined where {sympy.And(*piece.guard)}; end its Piecewise with True")
        pieces.append(piece)
        if len(pieces) > MAX_PIECES:
            raise InputError(f"the loss has more than the limit of {MAX_PIECES} pieces")
    return pieces


def _refuse(fault: str, point: dict[str, Any]) -> NoReturn:
    where = ", ".join(f"{name} = {value}" for name, value in point.items())
    remedy = _REMEDY.format(option("assume")) * bool(point.keys() - {"e"})
    raise InputError(f"the loss is not convex: it {fault}{f' at {where}' if where else ''}{remedy}")


def _quadratic_claims(loss: Loss, pieces: Sequence[GuardedPiece]) -> Iterator[tuple[str, Any, list[Any]]]:
    below, above = ([beside(piece, ERROR, ERROR, upward) for piece in pieces] for upward in (False, True))
    for piece, left, right in zip(pieces, below, above):
        yield "curves downward", piece.formula.diff(ERROR, 2) >= 0, [right]
        if len(pieces) > 1:
            yield "jumps", sympy.Eq(loss.expression, piece.formula, evaluate=False), [left | right]
    for (first, left), (second, right) in product(zip(pieces, below), zip(pieces, above)):
        if first is not second:
            yield "bends downward", first.formula.diff(ERROR) <= second.formula.diff(ERROR), [left, right]


def admit_quadratic(loss: Loss) -> Obligation:
    translator, asked = Translator(), list[Claim]()
    for fault, claim, given in _quadratic_claims(loss, pieces_of(loss.expression, loss.assumptions)):
        decision = decide(claim, [*loss.assumptions, *given], _EFFORT, allow_vacuous=True, translator=translator)
        if decision.counterexample is not None:
            _refuse(fault, dict(decision.counterexample))
        if not decision.holds:
            raise InputError(f"the loss could not be proved convex: {decision.reason}")
        asked += decision.claims
    return Obligation(
        "the loss is convex: it is continuous, and its slope never falls", Decision("holds", claims=tuple(asked))
    )


def _closure(piece: GuardedPiece) -> list[Any]:
    return [
        c.weak if c.rel_op in "<>" and c.has(ERROR) else c for c in piece.guard if c.rel_op != "!=" or not c.has(ERROR)
    ]


def _smooth_claims(term: Any, assumptions: Sequence[Any]) -> Iterator[tuple[Any, Sequence[Any]]]:
    """A continuous function is convex if the slope of the piece that applies never falls."""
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
        later = [node.xreplace({ERROR: _LATER}) for node in (slope_of(second.formula), *second.guard)]
        given = [*assumptions, ERROR < _LATER, *first.guard, *later[1:]]
        yield sympy.Le(slope_of(first.formula), later[0], evaluate=False), given


def _explain(loss: Loss) -> NoReturn:
    ends = sympy.Add(*(loss.expression.xreplace({ERROR: ERROR + side * _STEP}) for side in (-1, 1)))
    under_chord = sympy.Le(2 * loss.expression, ends, evaluate=False)
    point = sample_where(False, under_chord, [*loss.assumptions, _STEP > 0], [*loss.parameters, ERROR, _STEP])
    if point is None:
        raise InputError(f"the loss could not be proved convex, nor shown not to be; narrow it with {option('assume')}")
    step = point.pop(_STEP)
    chord = f"lies above its chord from e = {point[ERROR] - step} to {point[ERROR] + step},"
    _refuse(chord, {name.name: value for name, value in point.items()})


def admit_smooth(loss: Loss) -> list[Obligation]:
    """A sum of convex terms is convex, and terms are easier one by one."""
    pieces_of(loss.expression, loss.assumptions)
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
