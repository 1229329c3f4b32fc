"""``audit``: a verdict on each claim of a file."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from time import monotonic
from typing import Any

from minimaxlp.api.fields import judged
from minimaxlp.api.models import seconds
from minimaxlp.api.proving import prove
from minimaxlp.api.results import Record, Result, columns_of
from minimaxlp.inputs.claims import RunClaim, StatementClaim, read_claims
from minimaxlp.lp.errors import InputError, NoOptimumError, TimeLimitError, quoted
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.work import deadline, seconds_left
from minimaxlp.render.document import Document
from minimaxlp.reports import claims
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS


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

    def _exit_status(self) -> int:
        return int(not self.all_hold)

    def _document(self) -> Document:
        return claims.audit(self)

    def _tables(self) -> dict[str, Any]:
        return {"claims": columns_of(dict(enumerate(self.claims)))}


class _Auditor:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._answers: dict[tuple[Path | None, str], Result] = {}

    def _answer(self, claim: RunClaim) -> Result:
        # A run is a command line, so the command line's own grammar reads it.
        from minimaxlp.cli.commands import answer_only

        if (key := (claim.model, claim.run)) not in self._answers:
            try:
                words = shlex.split(claim.run)
            except ValueError as error:
                raise InputError(f"its run cannot be read: {error}") from None
            self._answers[key] = answer_only(words, claim.model, self._folder)
        return self._answers[key]

    def finding(self, claim: RunClaim | StatementClaim) -> Finding:
        if isinstance(claim, StatementClaim):
            allowed = seconds_left() if seconds_left() < math.inf else DEFAULT_SECONDS
            proof = prove(claim.statement, claim.assumptions, time_limit=max(allowed, 0))
            return Finding(claim.name, proof.verdict, None, None, proof.counterexample, proof.sides, proof.reason)
        try:
            verdict, value, reason = judged(self._answer(claim), claim)
        except NoOptimumError as error:
            holds = claim.field == "status" and claim.claimed == error.status
            verdict, value, reason = "holds" if holds else "refuted", error.status, str(error)
        return Finding(claim.name, verdict, claim.claimed, value, reason=reason)


def audit(claims: FilePath, *, time_limit: Any = None) -> Audit:
    """Check a TOML file of claims. What ``time_limit`` leaves no time for is undecided."""
    auditor, findings = _Auditor(Path(claims).parent), []
    listed = read_claims(claims)
    end = monotonic() + (math.inf if (allowed := seconds(time_limit)) is None else allowed)
    for index, claim in enumerate(listed, 1):
        try:
            # Each claim has a share of the time left, so that a hard one cannot starve those after it.
            with deadline((end - monotonic()) / min(len(listed) - index + 1, 2)):
                findings.append(auditor.finding(claim))
        except TimeLimitError:
            findings.append(Finding(claim.name, "undecided", reason="it ran out of time"))
        except InputError as error:
            raise InputError(f"{claims}, claim {index} ({quoted(claim.name)}): {error}") from None
    return Audit(tuple(findings), all(finding.verdict == "holds" for finding in findings))
