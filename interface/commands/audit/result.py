"""The result of ``audit``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from minimaxlp.commands.audit import report
from minimaxlp.commands.prove.result import Identity, Proof
from minimaxlp.outputs.records import Record, context
from minimaxlp.outputs.result import Result


@dataclass(frozen=True)
class Finding(Record):
    """The verdict on one claim: holds, refuted or undecided.

    A number has its true ``value`` beside the ``claimed`` one. A refuted statement has a ``counterexample``.
    """

    name: str
    verdict: str
    claimed: Any = None
    value: Any = None
    counterexample: Mapping[str, Any] | None = None
    sides: Mapping[str, Any] | None = None
    reason: str | None = None
    argument: tuple[Identity, ...] | None = None
    proof: Proof | None = context(default=None)


@dataclass(frozen=True)
class Audit(Result):
    """The finding on each claim, in the order of the file."""

    claims: tuple[Finding, ...]
    all_hold: bool

    @property
    def exit_status(self) -> int:
        return int(not self.all_hold)

    _report = report.audit
    _sheets = report.audit_sheets
