"""The result of ``regret``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.commands.regret import report
from minimaxlp.commands.regret.evidence import regret_record
from minimaxlp.lp.certificates.records import RegretProof
from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.lp.uncertain import Box
from minimaxlp.outputs.certified import Certified
from minimaxlp.outputs.records import Values, context


@dataclass(frozen=True)
class Regret(Certified):
    """No costs of the box give ``x`` more than ``regret``, and no x has less than ``bound``.

    The status is ``optimal`` once they meet, and ``bounded`` if time ran out first; ``regret`` may then be infinite. At
    ``worst_c`` the ``rival`` is optimal, and beats x by ``attained``. ``nominal_regret`` is that of the model's own
    optimum, ``nominal_x``. It is None if it was not found in time, or if the model has no optimum at its own costs.
    """

    status: str
    x: Values
    regret: Extended
    bound: Fraction
    worst_c: Values
    rival: Values
    attained: Fraction
    nominal_x: Values | None
    nominal_regret: Fraction | None
    box: Box = context()
    model: Model = context()
    proof: RegretProof = context()

    @property
    def exit_status(self) -> int:
        return 0 if self.status == "optimal" else 3

    @property
    def provisional(self) -> tuple[str, ...]:
        return () if self.status == "optimal" else ("x", "regret", "bound", "worst_c", "rival", "attained")

    _report = report.regret
    _sheets = report.regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return regret_record(self)


@dataclass(frozen=True)
class EndlessRegret(Certified):
    """At ``worst_c`` the objective improves without end along the ``ray``, so every x has an infinite regret."""

    status: str
    x: Values
    regret: float
    bound: float
    worst_c: Values
    ray: Values
    box: Box = context()
    model: Model = context()

    _report = report.endless_regret
    _sheets = report.endless_regret_sheets

    @property
    def evidence(self) -> Mapping[str, Any]:
        return regret_record(self)
