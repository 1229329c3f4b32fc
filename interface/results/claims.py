"""The results of ``prove`` and ``audit``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from minimaxlp.results.records import Record, Result, context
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


@dataclass(frozen=True)
class Finding(Record):
    """A number has its true ``value`` beside the ``claimed`` one. A refuted statement has a ``counterexample``."""

    name: str
    verdict: str
    claimed: Any = None
    value: Any = None
    counterexample: Mapping[str, Any] | None = None
    sides: Mapping[str, Any] | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Audit(Result):
    claims: tuple[Finding, ...]
    all_hold: bool

    @property
    def exit_status(self) -> int:
        return int(not self.all_hold)
