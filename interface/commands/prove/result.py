"""The result of ``prove``."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, TimeLimitError
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.base.work import deadline
from minimaxlp.commands.prove import report
from minimaxlp.outputs.records import FrozenDict, Record, context
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.logic.arguments import ArguedCase, argument_for
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Claim, Decision, ExactNumber, Obligation
from minimaxlp.symbolic.logic.smt import UnsupportedError
from minimaxlp.symbolic.logic.smtlib import smtlib_text


@dataclass(frozen=True)
class Identity(Record):
    """One case of an argument. ``where`` these hold, the ``terms`` add up to the ``gap`` and none is negative.

    The gap is the larger side minus the smaller. In an ``empty`` case the terms add up to -1, or to 0 with a term that
    is positive.
    """

    where: tuple[sympy.Rel, ...]
    gap: sympy.Expr
    terms: tuple[sympy.Expr, ...]
    empty: bool


class Counterexample(FrozenDict[str, ExactNumber]):
    """The value of each symbol under its name. The symbol itself serves as a key too."""

    def __missing__(self, key: object) -> ExactNumber:
        if isinstance(key, sympy.Symbol):
            return self[key.name]
        raise KeyError(key)

    def __reduce__(self) -> tuple[Any, ...]:
        return Counterexample, (dict(self),)


@dataclass(frozen=True)
class Proof(Result):
    """The verdict on a statement. It is true only if the statement holds.

    A refuted one has a ``counterexample``, with the values there of both ``sides`` of a ``comparison`` that fails. The
    ``argument`` for a true one is sought when it is first used, for the ``seconds`` that the verdict left.
    """

    _computed = ("argument",)
    _report = report.proof

    verdict: str
    counterexample: Mapping[str, ExactNumber] | None
    sides: Mapping[str, ExactNumber] | None
    reason: str | None
    claim: Claim = context()
    seconds: float = context(default=DEFAULT_SECONDS)
    comparison: sympy.Rel | None = context(default=None)

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr] | None:
        """The counterexample in the statement's own symbols and in sympy's numbers, as ``subs`` takes it."""
        if self.counterexample is None:
            return None
        return {name: sympy.S(self.counterexample[name.name]) for name in self.claim.symbols}

    @cached_property
    def cases(self) -> list[ArguedCase] | None:
        """The cases of the argument as the report needs them, or None if none was found within the limits."""
        if self:
            with suppress(TimeLimitError), deadline(self.seconds):
                return argument_for(self.claim.statement, self.claim.assumptions)
        return None

    @property
    def argument(self) -> tuple[Identity, ...] | None:
        """The identities by which a reader can check the statement, or None if there are none."""
        if not self.cases:
            return None
        return tuple(Identity(case.where, case.gap, case.terms, case.is_empty) for case in self.cases)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def exit_status(self) -> int:
        return 0 if self else 1

    def write_proof(self, path: FilePath) -> None:
        """Write the question in SMT-LIB. Any solver answers ``unsat`` if the statement holds."""
        asked = Obligation("the statement holds", Decision(self.verdict, claims=(self.claim,)))
        try:
            write_text(path, smtlib_text(f"The verdict of minimaxlp on this statement: {self.verdict}.", [asked]))
        except UnsupportedError as error:
            raise InputError(f"{path} cannot be written: {error}") from None
