"""The result of ``verify``."""

from dataclasses import dataclass

from minimaxlp.commands.verify import report
from minimaxlp.outputs.result import Result


@dataclass(frozen=True)
class Verification(Result):
    """``status`` is what the certificate claims, and ``reason`` the first thing that fails."""

    valid: bool
    status: str
    reason: str | None

    def __bool__(self) -> bool:
        return self.valid

    @property
    def exit_status(self) -> int:
        """The command line exits with 1 if the certificate is not valid, and else with 0."""
        return int(not self.valid)

    _report = report.verification
