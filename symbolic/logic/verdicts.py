"""The verdict on a user's statement: z3's, or else one that rests on a checked argument.

z3 knows only a few facts of ``exp`` and ``log``, so it leaves undecided what takes calculus. A checked argument shows
that the statement fails nowhere. It holds if, besides, it is defined everywhere and its assumptions can be met.
"""

from contextlib import suppress
from dataclasses import replace
from time import monotonic

import sympy

from minimaxlp.base.errors import TimeLimitError
from minimaxlp.base.work import checkpoint, deadline
from minimaxlp.symbolic.logic.arguments import argument_for
from minimaxlp.symbolic.logic.calculus import is_transcendental
from minimaxlp.symbolic.logic.counterexamples import Point
from minimaxlp.symbolic.logic.enclosures import enclosure, settled
from minimaxlp.symbolic.logic.expansion import MAX_TERMS, expanded_terms
from minimaxlp.symbolic.logic.large_statements import decide_within
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.logic.prover import Claim, Decision, decide, refuted_at
from minimaxlp.symbolic.logic.smt import AnyOf
from minimaxlp.symbolic.logic.solving import Effort
from minimaxlp.symbolic.logic.steps import Argument
from minimaxlp.symbolic.logic.user_symbols import replaced

_SHARE_OF_Z3 = 0.6  # Where calculus may be needed, z3 gets this share of the time.


def argument_of(claim: Claim) -> Argument | None:
    """Return a checked argument for the claim, or None.

    It is in plain real symbols, since sympy would simplify by what the user's symbols declare, such as being whole.
    """
    plain = {name: symbol(name.name) for name in claim.symbols if name != symbol(name.name)}
    statement, *assumptions = (replaced(node, plain) for node in (claim.statement, *claim.assumptions))
    return argument_for(statement, assumptions)


def _is_meaningful(claim: Claim) -> bool:
    """Return whether the assumptions can hold, and the statement is true or false wherever they do."""
    either = AnyOf(claim.statement, sympy.Not(claim.statement, evaluate=False))
    return decide(either, claim.assumptions, Effort(), refuting=False).holds


def _is_false_of_constants(claim: Claim) -> bool:
    """Return whether the claim has no symbols and enclosures refute it, at whatever precision that takes."""
    if claim.symbols or claim.assumptions:
        return False
    truth = enclosure(claim.statement, ())
    return settled(lambda: truth(()), lambda outcome: outcome is not None, 256) is False


def decide_or_argue(claim: Claim, seconds: float) -> tuple[Decision, Argument | None]:
    """Return the decision within the seconds, and the argument on which it rests if it is not z3's."""
    end = monotonic() + seconds
    nodes = (claim.statement, *claim.assumptions)
    may_need_calculus = is_transcendental(claim.statement) and all(expanded_terms(node) <= MAX_TERMS for node in nodes)
    decision = decide_within(claim, seconds * _SHARE_OF_Z3 if may_need_calculus else seconds)
    if decision.verdict != "undecided" or not may_need_calculus:
        return decision, None
    with suppress(TimeLimitError, ArithmeticError), deadline(max(end - monotonic(), 0)):
        if _is_false_of_constants(claim):
            return replace(refuted_at(Point({}), claim.statement), claims=decision.claims), None
        if _is_meaningful(claim) and (argument := argument_of(claim)) is not None:
            return Decision("holds", claims=decision.claims), argument
    checkpoint()
    return decision, None
