"""The certificate of a regret. It stands apart from ``evidence``, which needs sympy."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import TYPE_CHECKING, Any, cast

from minimaxlp.commands.common.naming import changed_costs, of_columns
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import Vector, fraction
from minimaxlp.lp.certificates.records import (
    ByName,
    CeilingRecord,
    LeafRecord,
    RegretProof,
    RegretRecord,
    RivalRecord,
    StatedBox,
)
from minimaxlp.lp.intervals.regret import LeastRegret
from minimaxlp.lp.intervals.regret_search import Node
from minimaxlp.lp.model import Model
from minimaxlp.lp.solver.dual_bounds import FloatPrices

if TYPE_CHECKING:
    from minimaxlp.commands.regret.result import EndlessRegret, Regret
    from minimaxlp.lp.intervals.ceilings import Ceiling


def _priced(model: Model, prices: Vector | FloatPrices) -> ByName:
    exact = prices.exact() if isinstance(prices, FloatPrices) else prices
    return {model.row_names[i]: fraction(model.sign * price) for i, price in exact.items()}


def _named(names: Iterable[object], values: Floats) -> ByName:
    return {str(name): Fraction(value) for name, value in zip(names, values.tolist()) if value}


def _ceiling(model: Model, ceiling: Ceiling) -> CeilingRecord:
    height = len(model.rows)
    return CeilingRecord(
        column=model.column_names[ceiling.variable - height],
        slopes=_named(model.column_names, ceiling.slopes[height:]),
        row_slopes=_named(model.row_names, -ceiling.slopes[:height]),  # A row rises as its slack falls.
        prices=_priced(model, ceiling.prices),
    )


class _SearchSteps(Sequence[str | ByName | LeafRecord]):
    """A search may have 100,000 leaves, so they are put in names and fractions only when they are read."""

    def __init__(self, model: Model, root: Node) -> None:
        self._model, self._steps = model, list(root.in_order())

    def __len__(self) -> int:
        return len(self._steps)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[k] for k in range(len(self))[place]]
        model, step = self._model, self._steps[place]
        if isinstance(step, int):
            return model.column_names[step - len(model.rows)]
        prices, weights = _priced(model, step.prices), _named(count(1), step.weights)
        return LeafRecord(prices=prices, weights=weights) if weights else prices


def regret_proof(model: Model, found: LeastRegret) -> RegretProof:
    def ends(upward: bool) -> dict[str, ByName]:
        ranges = found.rivals.range_prices.items()
        return {model.column_names[j - len(model.rows)]: _priced(model, y) for (j, up), y in ranges if up == upward}

    proof = RegretProof(
        rivals=[
            RivalRecord(
                weight=fraction(weight), worst_c=changed_costs(model, changes), rival=of_columns(model, vertex.x)
            )
            for weight, (changes, vertex) in found.lower_bound.mixture
        ],
        prices=_priced(model, found.lower_bound.prices),
        lowest=ends(upward=False),
        highest=ends(upward=True),
        search=_SearchSteps(model, found.best.root),
    )
    if found.best.ceilings:
        proof["ceilings"] = [_ceiling(model, ceiling) for ceiling in found.best.ceilings]
    return proof


def regret_record(result: Regret | EndlessRegret) -> RegretRecord:
    radii = dict(zip(result.model.column_names, result.box.cost_radii))
    box = StatedBox(cost_centre={column.name: column.cost for column in result.box.model.columns}, cost_radius=radii)
    record = RegretRecord(kind="regret", box=box, x=result.x, worst_c=result.worst_c)
    if result.status == "unbounded":
        return {**record, "ray": result["ray"]}
    result = cast("Regret", result)
    proof: RegretProof = {**result.proof, "search": list(result.proof["search"])}
    return {**record, "regret": result.regret, "bound": result.bound, "rival": result.rival, **proof}
