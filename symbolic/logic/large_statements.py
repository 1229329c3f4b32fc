"""Decide a user's statement, which may be too large for z3 to multiply out.

z3 cannot be stopped while it expands a polynomial such as ``(a + b + c + d + f)**40``, and may take gigabytes for it.
So it is never given one. Instead each sum inside an oversized power or product becomes a new symbol, of which only
its sign is known. That statement is more general, so a proof of it proves the user's. A counterexample to it means
nothing, and samples of the user's own statement must find one.
"""

from collections.abc import Iterator, Sequence

import sympy

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, deadline
from minimaxlp.symbolic.logic.counterexamples import Point
from minimaxlp.symbolic.logic.expansion import expanded_terms
from minimaxlp.symbolic.logic.parser import related
from minimaxlp.symbolic.logic.prover import OUT_OF_TIME, Claim, Decision, decide, refuted_at
from minimaxlp.symbolic.logic.sampling import Outcome, sample_where
from minimaxlp.symbolic.logic.smt import Context, UnsupportedError
from minimaxlp.symbolic.logic.solving import Effort
from minimaxlp.symbolic.logic.user_symbols import replaced

MAX_TERMS_FOR_Z3 = 10_000


def _is_oversized(node: sympy.Basic) -> bool:
    return expanded_terms(node) > MAX_TERMS_FOR_Z3


def _sums_to_name(node: sympy.Basic) -> Iterator[sympy.Expr]:
    """Yield the sums that make the node oversized. Only polynomials count, since they are defined everywhere."""
    if not _is_oversized(node):
        return
    if node.is_Mul or node.is_Pow:
        for factor in sympy.Mul.make_args(node):
            base = factor.base if factor.is_Pow else factor
            if base.is_Add and base.is_polynomial():
                yield base
    for part in node.args:
        yield from _sums_to_name(part)


def _holds_in_general(statement: sympy.Basic, assumptions: Sequence[sympy.Basic]) -> bool:
    """Return whether the statement is proved with new symbols for its long sums."""
    sums = dict.fromkeys(total for node in (statement, *assumptions) for total in _sums_to_name(node))
    names = {total: sympy.Dummy(real=True) for total in sums}
    general = replaced(statement, names)
    if _is_oversized(general):
        return False
    # An assumption that is left out can only make the proof harder.
    given = [node for node in (replaced(assumption, names) for assumption in assumptions) if not _is_oversized(node)]
    context = Context(tuple(node for node in assumptions if not _is_oversized(node)))
    for total, name in names.items():
        for relation in (">", ">=", "<", "<="):
            if not _is_oversized(total) and context.implies(related(total, relation, 0)):
                given.append(related(name, relation, 0))
    return decide(general, given, Effort(steps=0), allow_vacuous=True, refuting=False).holds


def _decide_oversized(claim: Claim) -> Decision:
    """Return the verdict that a more general statement and samples can give."""

    def sample(outcome: Outcome, statement: sympy.Basic) -> dict[sympy.Symbol, sympy.Rational] | None:
        return sample_where(outcome, statement, claim.assumptions, claim.symbols)

    # The sample shows that the assumptions can hold.
    if _holds_in_general(claim.statement, claim.assumptions) and sample(True, sympy.true) is not None:
        return Decision("holds")
    if (values := sample(False, claim.statement)) is not None:
        return refuted_at(Point(values), claim.statement)
    return Decision(
        "undecided",
        f"multiplied out, it may have more than the limit of {MAX_TERMS_FOR_Z3:,} terms, and no counterexample was "
        "found; give a long sum a symbol of its own",
    )


def decide_within(claim: Claim, seconds: float) -> Decision:
    """Decide a statement of any size. It is undecided once the seconds have passed."""
    if not any(map(_is_oversized, (claim.statement, *claim.assumptions))):
        return decide(claim.statement, claim.assumptions, Effort(steps=0, seconds=seconds))
    try:
        with deadline(seconds):
            return _decide_oversized(claim)
    except (UnsupportedError, ArithmeticError) as error:
        return Decision("undecided", str(error))
    except TimeLimitError:
        checkpoint()
        return OUT_OF_TIME
