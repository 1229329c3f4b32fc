"""The verdict on a statement."""

from collections.abc import Collection, Mapping
from time import monotonic

import sympy
from sympy.core.assumptions import failing_assumptions

from minimaxlp.base.errors import warn
from minimaxlp.commands.prove.result import Counterexample, Proof
from minimaxlp.outputs.records import FrozenDict
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Claim, ExactNumber
from minimaxlp.symbolic.logic.user_symbols import constant_remarks
from minimaxlp.symbolic.logic.verdicts import decide_or_argue

# sympy's symbols can declare these, but the prover works on all real numbers.
_DECLARATIONS = (
    *("integer", "even", "odd", "prime", "composite", "noninteger"),
    *("rational", "irrational", "algebraic", "transcendental"),
)


def _broken_declaration(claim: Claim, counterexample: Mapping[str, ExactNumber]) -> str | None:
    """Return why a counterexample does not count, if a value in it may not be of the kind that its symbol declares."""
    for name in claim.symbols:
        declared = {fact: truth for fact, truth in name.assumptions0.items() if fact in _DECLARATIONS}
        broken = failing_assumptions(sympy.S(counterexample[name.name]), **declared)
        for fact in _DECLARATIONS:
            if fact in broken:
                kind = "whole" if fact == "integer" else fact
                kind = kind if declared[fact] else f"not {kind}"
                return f"it fails for real numbers, but {name.name} is declared {kind}, which is not decided"
    return None


def proof_of(claim: Claim, seconds: float, sympy_names: Collection[str] = ()) -> Proof:
    """Decide the claim within the seconds, and leave what remains of them for finding an argument.

    ``sympy_names`` are those that the user gave as sympy's symbols, and so cannot have taken for constants.
    """
    end = monotonic() + seconds
    decision, grounds = decide_or_argue(claim, seconds)
    if decision.claims:
        claim = claim._replace(facts=decision.claims[0].facts)
    if decision.counterexample is None:
        seconds_left = min(end - monotonic(), DEFAULT_SECONDS)
        return Proof(decision.verdict, None, None, decision.reason or None, claim, seconds_left, grounds=grounds)
    if reason := _broken_declaration(claim, decision.counterexample):
        return Proof("undecided", None, None, reason, claim)
    for remark in constant_remarks([name for name in decision.counterexample if name not in sympy_names]):
        warn(remark)
    sides = FrozenDict(decision.sides) or None
    return Proof("refuted", Counterexample(decision.counterexample), sides, None, claim, comparison=decision.comparison)
