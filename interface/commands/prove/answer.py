"""The verdict on a statement."""

from time import monotonic

from minimaxlp.commands.prove.result import Proof
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Claim, decide
from minimaxlp.symbolic.logic.smt import Effort


def proof_of(claim: Claim, seconds: float) -> Proof:
    end = monotonic() + seconds
    decision = decide(claim.statement, claim.assumptions, Effort(0, seconds))
    claim = decision.claims[0] if decision.claims else claim
    point = decision.counterexample or {}
    symbols = set().union(*(node.free_symbols for node in (claim.statement, *claim.assumptions)))
    if whole := [s.name for s in symbols if s.is_integer and getattr(point.get(s.name, 0), "denominator", 0) != 1]:
        reason = f"it fails for real numbers, but {min(whole)} is declared whole, which is not decided"
        return Proof("undecided", None, None, reason, claim)
    counterexample = None if decision.counterexample is None else FrozenDict(point)
    sides, left = FrozenDict(decision.sides) or None, min(end - monotonic(), DEFAULT_SECONDS)
    return Proof(decision.verdict, counterexample, sides, decision.reason or None, claim, left)
