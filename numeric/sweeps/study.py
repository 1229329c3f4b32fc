"""All that is asked about each scenario: its optimum with hindsight, its probability, and how some plans fare in it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.floats import Floats, Places
from minimaxlp.lp.formats.arrays import unmasked
from minimaxlp.numeric.sweeps.outcomes import Outcomes, ScenarioError, check_finite

if TYPE_CHECKING:
    from minimaxlp.numeric.sweeps.judging import PlanJudge


class Origin(NamedTuple):
    """Where an array of scenarios comes from, for an error that names one of them.

    They stand on these ``lines`` of a table. Otherwise ``first`` scenarios came before them, if that number is known.
    """

    place: str = ""
    first: int | None = 0
    lines: Places | range | None = None

    def of(self, index: int) -> str:
        """Return the words that name the scenario with this index."""
        if self.lines is not None:
            return f"{self.place}, line {self.lines[index]}"
        scenario = f"scenario {index + 1} of a chunk" if self.first is None else f"scenario {self.first + index + 1}"
        return f"{self.place}, {scenario}" if self.place else scenario


@dataclass(frozen=True)
class Study:
    """The work on one array of scenarios. It can be sent to another process.

    ``probability`` is the index of the column of probabilities, if there is one. The other columns go to ``solve``,
    whose answers have so many columns of ``x`` and of ``prices``, and to the ``judges``.
    """

    solve: Callable[[Floats], Outcomes]
    x: int | None
    prices: int | None
    probability: int | None = None
    judges: Sequence["PlanJudge"] = ()

    @property
    def widths(self) -> dict[str, int | None]:
        """The number of columns in each array of the ``Outcomes``, by its field. A vector has None."""
        widths: dict[str, int | None] = {"objective": None, "codes": None}
        widths |= {field: width for field, width in (("x", self.x), ("prices", self.prices)) if width is not None}
        if self.probability is not None:
            widths["probabilities"] = None
        if self.judges:
            widths |= dict.fromkeys(["plan_objectives", "shortfalls"], len(self.judges))
        return widths

    def __call__(self, scenarios: Floats, origin: Origin) -> Outcomes:
        """Return the outcomes. A bad scenario raises an ``InputError`` that says where it stands."""
        try:
            return self._outcomes(np.ascontiguousarray(unmasked(scenarios), dtype=np.float64))
        except ScenarioError as error:
            raise InputError(f"{origin.of(error.index)}: {error}") from None

    def _outcomes(self, scenarios: Floats) -> Outcomes:
        probabilities = None
        if self.probability is not None:
            check_finite(scenarios)
            probabilities = scenarios[:, self.probability].copy()
            scenarios = np.delete(scenarios, self.probability, axis=1)
            if len(negative := np.flatnonzero(probabilities < 0)):
                message = f"the probability is negative ({probabilities[negative[0]]:g}); it must be 0 or more"
                raise ScenarioError(message, int(negative[0]))
        outcomes = self.solve(scenarios)._replace(probabilities=probabilities)
        if not self.judges:
            return outcomes
        objectives, shortfalls = zip(*(judge(scenarios) for judge in self.judges))
        return outcomes._replace(plan_objectives=np.column_stack(objectives), shortfalls=np.column_stack(shortfalls))
