"""How one plan fares in the scenarios of a sweep."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.kernels.broadcasting import is_dask
from minimaxlp.numeric.sweeps.outcomes import INFEASIBLE, Outcomes
from minimaxlp.numeric.sweeps.quantiles import Weighted, mean, quantiles, total_weight
from minimaxlp.outputs.records import FrozenDict, Record, context

_LEVELS = ("0", "0.01", "0.05", "0.25", "0.5", "0.75", "0.95", "0.99", "1")


def joined(chunks: Iterable[Any]) -> Any:
    """Return the chunks as one read-only array. A Dask array stays lazy, and None stays None."""
    first, *rest = chunks
    if first is None or is_dask(first):
        return first
    whole = np.concatenate([first, *rest]) if rest else first
    whole.flags.writeable = False
    return whole


def weighted(parts: Iterable[Outcomes], values_of: Callable[[Outcomes], Floats]) -> Iterator[Weighted]:
    """Yield some values of the scenarios a chunk at a time, with their probabilities if they have any."""
    return ((values_of(part), part.probabilities) for part in parts)


def quantiles_of(chunks: Callable[[], Iterable[Weighted]]) -> Mapping[str, float]:
    """Return the quantiles that a sweep reports, by their level."""
    return FrozenDict(zip(_LEVELS, quantiles(chunks, map(Fraction, _LEVELS)).values()))


@dataclass(frozen=True, eq=False)
class JudgedPlan(Record):
    """A plan held against the scenarios. Their probabilities, if they have any, weight all means and quantiles.

    ``mean``, ``worst``, ``quantiles`` and ``mean_regret`` are over the scenarios in which the plan can be carried out.
    If there is none, they are None or empty.
    """

    _computed = (
        "feasible",
        "feasible_share",
        "mean",
        "worst",
        "quantiles",
        "mean_regret",
        "mean_shortfall",
        "objective",
        "shortfall",
    )

    name: str
    # This is the plan's place among the judged ones. With None, the optimum with hindsight is judged as a plan is.
    place: int | None = context()
    sign: int = context()
    parts: Iterable[Outcomes] = context()
    computed_parts: Callable[[], Iterable[Outcomes]] = context()  # These hold no lazy array.

    def objective_in(self, part: Outcomes) -> Any:
        """Return the plan's objective in one chunk of scenarios."""
        if self.place is None:
            return np.where(part.codes == INFEASIBLE, np.nan, part.objective)
        assert part.plan_objectives is not None
        return part.plan_objectives[:, self.place]

    def shortfall_in(self, part: Outcomes) -> Any:
        """Return the plan's shortfall in one chunk of scenarios."""
        assert part.shortfalls is not None
        return part.shortfalls[:, self.place]

    def objectives(self) -> Iterator[Weighted]:
        """Yield the plan's objective a chunk at a time, with the probabilities."""
        return weighted(self.computed_parts(), self.objective_in)

    @cached_property
    def objective(self) -> Any:
        """The objective in each scenario, and NaN where the plan cannot be carried out."""
        return joined(map(self.objective_in, self.parts))

    @cached_property
    def shortfall(self) -> Any:
        """The least total by which rows are missed in each scenario, which is 0 where the plan can be carried out."""
        return joined(map(self.shortfall_in, self.parts))

    @cached_property
    def feasible(self) -> int:
        """The number of scenarios in which the plan can be carried out."""
        return int(total_weight((values, None) for values, _ in self.objectives()))

    @cached_property
    def feasible_share(self) -> float | None:
        """The probability that the plan can be carried out."""
        return mean((1.0 - np.isnan(values), weights) for values, weights in self.objectives())

    @cached_property
    def mean(self) -> float | None:
        """The mean objective."""
        return mean(self.objectives())

    @cached_property
    def worst(self) -> float | None:
        """The highest cost, or in a maximisation the lowest objective, however unlikely its scenario is."""
        costs = (np.fmax.reduce(self.sign * values, initial=-math.inf) for values, _ in self.objectives())
        return self.sign * float(max(costs)) if self.feasible else None

    @cached_property
    def quantiles(self) -> Mapping[str, float]:
        """The quantiles of the objective by their level."""
        return quantiles_of(self.objectives)

    def _regret_in(self, part: Outcomes) -> Floats:
        """Return the loss against hindsight. Rounding cannot make it negative, and it is 0 if both are unbounded."""
        own = self.objective_in(part)
        with np.errstate(all="ignore"):
            return np.where(own == part.objective, 0, np.maximum(self.sign * (own - part.objective), 0))

    @cached_property
    def mean_regret(self) -> float | None:
        """The mean loss against the optimum with hindsight."""
        return mean(weighted(self.computed_parts(), self._regret_in))

    @cached_property
    def mean_shortfall(self) -> float | None:
        """The mean shortfall, over all scenarios."""
        return mean(weighted(self.computed_parts(), self.shortfall_in))
