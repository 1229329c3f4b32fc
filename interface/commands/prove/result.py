"""The result of ``prove``."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, TimeLimitError, warn
from minimaxlp.base.files import FilePath, write_text
from minimaxlp.base.work import deadline
from minimaxlp.commands.prove import report
from minimaxlp.commands.prove.entries import Entries
from minimaxlp.commands.prove.entries import Identity as Identity
from minimaxlp.outputs.records import FrozenDict, context
from minimaxlp.outputs.result import Result
from minimaxlp.symbolic.logic.outline import Case, cases_of
from minimaxlp.symbolic.logic.prover import DEFAULT_SECONDS, Claim, Decision, ExactNumber, Obligation
from minimaxlp.symbolic.logic.smt import UnsupportedError
from minimaxlp.symbolic.logic.smtlib import smtlib_text
from minimaxlp.symbolic.logic.steps import Argument
from minimaxlp.symbolic.logic.user_symbols import UserSymbols
from minimaxlp.symbolic.logic.verdicts import argument_of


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
    ``argument`` for a true one is sought when it is first used, for the ``seconds`` that the verdict left, unless the
    verdict itself rests on an argument, which is then its ``grounds``.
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
    grounds: Argument | None = context(default=None)

    @property
    def point(self) -> dict[sympy.Symbol, sympy.Expr] | None:
        """The counterexample in the statement's own symbols and in sympy's numbers, as ``subs`` takes it."""
        if self.counterexample is None:
            return None
        return {name: sympy.S(self.counterexample[name.name]) for name in self.claim.symbols}

    @cached_property
    def _steps(self) -> Argument | None:
        """The checked argument, or None if none was found within the limits."""
        if self and self.grounds is None:
            with suppress(TimeLimitError), deadline(self.seconds):
                return argument_of(self.claim)
        return self.grounds

    @property
    def cases(self) -> list[Case] | None:
        """The cases of the argument as the report needs them, or None if there is no argument."""
        return None if self._steps is None else cases_of(self._steps)

    @property
    def argument(self) -> tuple[Identity, ...] | None:
        """The cases by which a reader can check the statement, or None if there is no argument."""
        if (cases := self.cases) is None:
            return None
        entries = Entries(UserSymbols(self.claim.symbols).restored)
        return tuple(entry for case in cases for entry in entries.of_case(case))

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def exit_status(self) -> int:
        return 0 if self else 1

    def write_proof(self, path: FilePath) -> None:
        """Write the question in SMT-LIB. Any solver answers ``unsat`` if z3 found that the statement holds."""
        heading = f"The verdict of minimaxlp on this statement: {self.verdict}."
        if self.grounds is not None:
            remark = "the verdict rests on the written argument, and the question in SMT-LIB does not prove it"
            warn(f"{remark}; another solver may answer sat for {path}")
            heading += f" However, {remark}, whatever is said below."
        asked = Obligation("the statement holds", Decision(self.verdict, claims=(self.claim,)))
        try:
            write_text(path, smtlib_text(heading, [asked]))
        except UnsupportedError as error:
            raise InputError(f"{path} cannot be written: {error}") from None
