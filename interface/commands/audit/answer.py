"""A verdict on each claim of a file."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from minimaxlp.base.errors import InputError, LeftOutWarning, NoOptimumError, TimeLimitError, recording_warnings
from minimaxlp.base.work import deadline, seconds_left, unlimited
from minimaxlp.commands.audit.judging import Judgement, judged
from minimaxlp.commands.audit.result import Audit, Finding
from minimaxlp.commands.prove.answer import proof_of
from minimaxlp.inputs.claims import AnyClaim, FaultyClaim, RunClaim, StatementClaim
from minimaxlp.inputs.statements import read_statement
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS

Runner = Callable[[str, Path | None], Result]  # It takes a command line and a model, and returns the answer.


class _Run(NamedTuple):
    """What a command answered or why it could not, with its warnings of input that it left out."""

    answer: Result | NoOptimumError
    left_out: list[str]


def _run(runner: Runner, line: str, model: Path | None) -> _Run:
    """Run a claim's command. A model without an optimum is an answer too, which a claim may be about."""
    with recording_warnings() as warnings:
        try:
            answer: Result | NoOptimumError = runner(line, model)
        except NoOptimumError as error:
            answer = error
    return _Run(answer, [str(warning) for warning in warnings if isinstance(warning, LeftOutWarning)])


def _of_statement(claim: StatementClaim) -> Finding:
    """Prove or refute a statement. The prover keeps the time itself, and gives the reason if it runs out."""
    allowed = seconds_left() if seconds_left() < math.inf else DEFAULT_SECONDS
    with unlimited():
        proof = proof_of(read_statement(claim.statement, claim.assumptions), max(allowed, 0))
        evidence = proof.counterexample, proof.sides, proof.reason, proof.argument
    return Finding(claim.name, proof.verdict, None, None, *evidence, proof)


def _of_run(claim: RunClaim, run: _Run) -> Finding:
    """Judge a claim by its command's answer. One to a narrower question than was asked decides nothing."""
    if run.left_out:
        return Finding(claim.name, "undecided", claim.claimed, reason="; ".join(run.left_out))
    if isinstance(run.answer, NoOptimumError):
        holds = claim.field == "status" and claim.claimed == run.answer.status
        verdict, value, reason = Judgement("holds" if holds else "refuted", run.answer.status, str(run.answer))
    else:
        verdict, value, reason = judged(run.answer, claim)
    return Finding(claim.name, verdict, claim.claimed, value, reason=reason)


def audit_of(claims: Sequence[AnyClaim], runner: Runner, seconds: float | None) -> Audit:
    """Return a verdict on each claim, within ``seconds`` for all. Claims with the same command share one run."""
    run_once = cache(partial(_run, runner))
    end = monotonic() + (math.inf if seconds is None else seconds)

    def finding(claim: AnyClaim) -> Finding:
        if isinstance(claim, FaultyClaim):
            raise InputError(claim.fault)
        if isinstance(claim, StatementClaim):
            return _of_statement(claim)
        return _of_run(claim, run_once(claim.run, claim.model))

    findings = []
    for index, claim in enumerate(claims):
        try:
            # Each claim has half of the time left, so that a hard one cannot starve those after it.
            with deadline((end - monotonic()) / min(len(claims) - index, 2)):
                findings.append(finding(claim))
        except TimeLimitError:
            findings.append(Finding(claim.name, "undecided", reason="it ran out of time"))
        except InputError as error:
            findings.append(Finding(claim.name, "undecided", reason=f"the claim is faulty: {error}"))
    return Audit(tuple(findings), all(finding.verdict == "holds" for finding in findings))
