"""A verdict on each claim of a file."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from time import monotonic

from minimaxlp.answers.judging import judged
from minimaxlp.answers.proving import proof_of
from minimaxlp.base.errors import InputError, NoOptimumError, TimeLimitError, quoted
from minimaxlp.base.work import deadline, seconds_left, unlimited
from minimaxlp.inputs.claims import RunClaim, StatementClaim
from minimaxlp.inputs.statements import read_statement
from minimaxlp.results.claims import Audit, Finding
from minimaxlp.results.records import Result
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS

Runner = Callable[[str, Path | None], Result]  # From a command line and a model to the command's answer.


def _finding(claim: RunClaim | StatementClaim, run: Runner) -> Finding:
    if isinstance(claim, StatementClaim):
        allowed = seconds_left() if seconds_left() < math.inf else DEFAULT_SECONDS
        with unlimited():
            proof = proof_of(read_statement(claim.statement, claim.assumptions), max(allowed, 0))
        return Finding(claim.name, proof.verdict, None, None, proof.counterexample, proof.sides, proof.reason)
    try:
        verdict, value, reason = judged(run(claim.run, claim.model), claim)
    except NoOptimumError as error:
        holds = claim.field == "status" and claim.claimed == error.status
        verdict, value, reason = "holds" if holds else "refuted", error.status, str(error)
    return Finding(claim.name, verdict, claim.claimed, value, reason=reason)


def audit_of(source: str, claims: Sequence[RunClaim | StatementClaim], run: Runner, seconds: float | None) -> Audit:
    findings, run_once, end = [], cache(run), monotonic() + (math.inf if seconds is None else seconds)
    for index, claim in enumerate(claims, 1):
        try:
            # Each claim has a share of the time left, so that a hard one cannot starve those after it.
            with deadline((end - monotonic()) / min(len(claims) - index + 1, 2)):
                findings.append(_finding(claim, run_once))
        except TimeLimitError:
            findings.append(Finding(claim.name, "undecided", reason="it ran out of time"))
        except InputError as error:
            raise InputError(f"{source}, claim {index} ({quoted(claim.name)}): {error}") from None
    return Audit(tuple(findings), all(finding.verdict == "holds" for finding in findings))
