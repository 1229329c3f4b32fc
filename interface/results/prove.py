"""The result of ``prove``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from minimaxlp.results.records import Result, context
from minimaxlp.symbolic.logic.prover import Claim


@dataclass(frozen=True)
class Proof(Result):
    """True only if the statement holds. A refuted one has a ``counterexample``, with both ``sides`` there."""

    verdict: str
    counterexample: Mapping[str, Any] | None
    sides: Mapping[str, Any] | None
    reason: str | None
    claim: Claim = context()

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def exit_status(self) -> int:
        return int(not self)
