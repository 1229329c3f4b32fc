"""The admission of a loss: pieces of degree two at most, proved convex for all parameters."""

from itertools import product
from typing import Any

import sympy

from minimaxlp.lp.errors import InputError, option, quoted
from minimaxlp.symbolic.logic.prover import decide
from minimaxlp.symbolic.logic.smt import Context, Translator
from minimaxlp.symbolic.rules.losses import ERROR, Loss
from minimaxlp.symbolic.rules.pieces import Piece, beside, split

MAX_PIECES = 40

_ALLOWED = (
    *(sympy.Symbol, sympy.Rational, sympy.Add, sympy.Mul, sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise),
    *(sympy.Tuple, sympy.Rel, sympy.And, sympy.Or, sympy.Not, sympy.logic.boolalg.BooleanAtom),
)
_KIND = "a loss must be made of polynomial pieces of degree two at most in e"


def _degree_bound(node: Any) -> float:
    """At least the degree in e, found without multiplying anything out."""
    if not node.has(ERROR) or node == ERROR:
        return float(node == ERROR)
    if node.is_Pow:
        return _degree_bound(node.base) * int(node.exp) if node.exp > 0 else float("inf")
    return (sum if node.is_Mul else max)(map(_degree_bound, node.args))


def _check_kind(loss: Loss) -> None:
    for whole in (loss.expression, *loss.conditions):
        for node in sympy.preorder_traversal(whole):
            if not isinstance(node, _ALLOWED) and not (node.is_Pow and node.exp.is_Integer):
                raise InputError(f"the loss holds {quoted(str(node))}; {_KIND}, with rational coefficients")
    if (degree := _degree_bound(loss.expression)) > 2:
        raise InputError(f"the loss {'divides by e' if degree == float('inf') else f'has degree {degree:g}'}; {_KIND}")


def _require(claim: Any, given: list[Any], fault: str, translator: Translator) -> None:
    decision = decide(claim, given, allow_vacuous=True, translator=translator)
    if decision.counterexample is not None:
        where = ", ".join(f"{name} = {value}" for name, value in decision.counterexample.items())
        has_parameters = len(decision.counterexample) > 1
        remedy = f"; if such parameters cannot occur, exclude them with {option('assume')}" * has_parameters
        raise InputError(f"the loss is not convex: it {fault}{f' at {where}' if where else ''}{remedy}")
    if decision.verdict != "holds":
        raise InputError(f"the loss could not be proved convex: {decision.reason}")


def admit(loss: Loss) -> None:
    """Raise an error that says why, unless the loss is of the right kind and convex."""
    _check_kind(loss)
    translator = Translator()
    context, given = Context(loss.assumptions, translator=translator), list(loss.assumptions)
    if not context.allows():
        raise InputError("the assumptions about the loss's parameters, which are 0 or more, contradict each other")
    pieces: list[Piece] = []
    for piece in split(loss.expression, context):
        if piece.polynomial.has(sympy.nan, sympy.zoo):
            raise InputError(f"the loss is undefined where {sympy.And(*piece.guard)}; end its Piecewise with True")
        pieces.append(piece)
        if len(pieces) > MAX_PIECES:
            raise InputError(f"the loss has more than the limit of {MAX_PIECES} pieces")
    below, above = ([beside(piece, ERROR, ERROR, upward) for piece in pieces] for upward in (False, True))
    for piece, left, right in zip(pieces, below, above):
        _require(piece.polynomial.diff(ERROR, 2) >= 0, [*given, right], "curves downward", translator)
        if len(pieces) > 1:
            _require(
                sympy.Eq(loss.expression, piece.polynomial, evaluate=False), [*given, left | right], "jumps", translator
            )
    for (first, left), (second, right) in product(zip(pieces, below), zip(pieces, above)):
        if first is not second:
            rises = first.polynomial.diff(ERROR) <= second.polynomial.diff(ERROR)
            _require(rises, [*given, left, right], "bends downward", translator)
