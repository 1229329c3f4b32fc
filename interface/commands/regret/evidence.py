"""The certificate of a regret, which proves a lower and an upper bound.

The lower bound is a weighted mean of rivals, each an x that is optimal at some costs of the box: no x has a mean regret
against them below the bound. The upper bound is the tree of the branch and bound that looked for the worst costs of our
x, with prices that bound each leaf.
"""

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
    from minimaxlp.lp.intervals.cuts import Cut


def _priced(model: Model, prices: Vector | FloatPrices) -> ByName:
    """Return the program's prices by row name, as fractions in the model's own sense."""
    exact = prices.exact() if isinstance(prices, FloatPrices) else prices
    return {model.row_names[i]: fraction(model.sign * price) for i, price in exact.items()}


def _named(names: Iterable[object], values: Floats) -> ByName:
    """Return the floats that are not 0 by name, each as the fraction that it is exactly."""
    return {str(name): Fraction(value) for name, value in zip(names, values.tolist()) if value}


def _cut_record(model: Model, cut: Cut) -> CeilingRecord:
    """Return the record of a cut: an affine upper bound on how far one column can move, with its proof."""
    height = len(model.rows)
    return CeilingRecord(
        column=model.column_names[cut.variable - height],
        slopes=_named(model.column_names, cut.slopes[height:]),
        row_slopes=_named(model.row_names, -cut.slopes[:height]),  # A row rises as its slack falls.
        prices=_priced(model, cut.prices),
    )


class _SearchSteps(Sequence[str | ByName | LeafRecord]):
    """The search tree in preorder: a column's name for each split, and the prices of each leaf.

    A search may have 100,000 leaves, so they are put in names and fractions only when they are read.
    """

    def __init__(self, model: Model, root: Node) -> None:
        self._model = model
        self._steps = list(root.in_order())

    def __len__(self) -> int:
        return len(self._steps)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[k] for k in range(len(self))[place]]
        model = self._model
        step = self._steps[place]
        if isinstance(step, int):
            return model.column_names[step - len(model.rows)]
        prices = _priced(model, step.prices)
        weights = _named(count(1), step.weights)  # The cuts are numbered from 1.
        return LeafRecord(prices=prices, weights=weights) if weights else prices


def regret_proof(model: Model, found: LeastRegret) -> RegretProof:
    """Return the evidence for both bounds, in the model's names."""

    def ends(upward: bool) -> dict[str, ByName]:
        """Return, by column, the prices that prove its highest or its lowest feasible value."""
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
    if found.best.cuts:
        proof["ceilings"] = [_cut_record(model, cut) for cut in found.best.cuts]
    return proof


def regret_record(result: Regret | EndlessRegret) -> RegretRecord:
    """Return all that the certificate holds: the box, x and the worst costs, and the proof or the ray."""
    radii = dict(zip(result.model.column_names, result.box.cost_radii))
    box = StatedBox(cost_centre={column.name: column.cost for column in result.box.model.columns}, cost_radius=radii)
    record = RegretRecord(kind="regret", box=box, x=result.x, worst_c=result.worst_c)
    if result.status == "unbounded":
        return {**record, "ray": result["ray"]}
    result = cast("Regret", result)
    proof: RegretProof = {**result.proof, "search": list(result.proof["search"])}
    return {**record, "regret": result.regret, "bound": result.bound, "rival": result.rival, **proof}
