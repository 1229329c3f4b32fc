"""``prove``: a statement about all real numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy

from minimaxlp.api.models import seconds
from minimaxlp.api.results import FrozenDict, Result
from minimaxlp.inputs.penalties import as_list
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.render.document import Document
from minimaxlp.reports import claims
from minimaxlp.symbolic.logic.parser import rational, sign_assumptions, to_condition
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Decision, decide


@dataclass(frozen=True)
class Proof(Result):
    """True only if the statement holds. A refuted one has a ``counterexample``, with both ``sides`` there."""

    verdict: str
    counterexample: Mapping[str, Any] | None
    sides: Mapping[str, Any] | None
    reason: str | None

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def _exit_status(self) -> int:
        return int(not self)

    def _document(self) -> Document:
        return claims.proof(self)


def _decision(statement: Any, assumptions: Sequence[Any], allowed: float) -> Decision:
    nodes = [statement, *assumptions]
    floats = {atom: rational(to_fraction(float(atom))) for node in nodes for atom in node.atoms(sympy.Float)}
    symbols = set().union(*(node.free_symbols for node in nodes))
    if len({name.name for name in symbols}) < len(symbols):
        # Text and sympy were mixed: a name means one symbol, the one that declares the most.
        chosen = {name.name: name for name in sorted(symbols, key=lambda name: len(name.assumptions0))}
        floats |= {name: chosen[name.name] for name in symbols}
    with sympy.evaluate(False):
        statement, *assumptions = (node.xreplace(floats) for node in nodes) if floats else nodes
    declared = sign_assumptions(
        sympy.Tuple(*symbols & set().union(*(n.free_symbols for n in (statement, *assumptions))))
    )
    decision = decide(statement, [*assumptions, *declared], allowed)
    point = decision.counterexample or {}
    if whole := [s.name for s in symbols if s.is_integer and getattr(point.get(s.name, 0), "denominator", 0) != 1]:
        return Decision(
            "undecided", f"it fails for real numbers, but {min(whole)} is declared whole, which is not decided"
        )
    return decision


def prove(statement: Any, assume: Any = None, *, time_limit: Any = DEFAULT_SECONDS) -> Proof:
    """Prove a sympy relation, or one in text, for all real values that meet ``assume``; or refute it exactly."""
    allowed = seconds(time_limit)
    decision = _decision(
        to_condition(statement), [*map(to_condition, as_list(assume))], 10**6 if allowed is None else allowed
    )
    point = None if decision.counterexample is None else FrozenDict(decision.counterexample)
    return Proof(decision.verdict, point, FrozenDict(decision.sides) or None, decision.reason or None)
