"""The result of ``prove``."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from minimaxlp.base.errors import InputError, TimeLimitError
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.base.work import deadline
from minimaxlp.commands.prove import report
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.logic.arguments import ArguedCase, argument_for
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Claim, Decision, Obligation
from minimaxlp.symbolic.logic.smt import UnsupportedError
from minimaxlp.symbolic.logic.smtlib import smtlib_text


@dataclass(frozen=True)
class Identity(Record):
    """``where`` these hold, the ``terms`` add up to the ``gap`` between the two sides, and none is negative.

    In an ``empty`` case they add up to -1, or to 0 with a term that is positive.
    """

    where: tuple[Any, ...]
    gap: Any
    terms: tuple[Any, ...]
    empty: bool


@dataclass(frozen=True)
class Proof(Result):
    """True only if the statement holds. A refuted one has a ``counterexample``, with both ``sides`` there.

    The ``argument`` is sought when it is first used, for the ``seconds`` that the verdict left.
    """

    _computed = ("argument",)

    verdict: str
    counterexample: Mapping[str, Any] | None
    sides: Mapping[str, Any] | None
    reason: str | None
    claim: Claim = context()
    seconds: float = context(default=DEFAULT_SECONDS)

    @cached_property
    def cases(self) -> list[ArguedCase] | None:
        with suppress(TimeLimitError), deadline(self.seconds):
            return argument_for(self.claim.statement, self.claim.assumptions) if self else None
        return None

    @property
    def argument(self) -> tuple[Identity, ...] | None:
        return tuple(Identity(c.where, c.gap, c.terms, c.is_empty) for c in self.cases) if self.cases else None

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def exit_status(self) -> int:
        return int(not self)

    _report = report.proof

    def write_proof(self, path: FilePath) -> None:
        """The question in SMT-LIB. Any solver answers ``unsat`` if the statement holds."""
        asked = Obligation("the statement holds", Decision(self.verdict, claims=(self.claim,)))
        try:
            write_text(path, smtlib_text(f"The verdict of minimaxlp on this statement: {self.verdict}.", [asked]))
        except UnsupportedError as error:
            raise InputError(f"{path} cannot be written: {error}") from None
