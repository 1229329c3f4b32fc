"""The certificate of a map: from its regions to the record that the checker reads."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

from minimaxlp.base.errors import InputError, option
from minimaxlp.commands.plan.evidence import protection_record
from minimaxlp.lp.affine import AffineForm
from minimaxlp.lp.certificates.records import (
    MapRecord,
    RegionRecord,
)
from minimaxlp.lp.model import ZERO
from minimaxlp.lp.regions.pieces import RegionFormulas
from minimaxlp.symbolic.plans.breakpoints import AffinePenalty

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Regions


def _stated_penalty(name: str, forms: Sequence[AffineForm], penalty: AffinePenalty) -> dict[str, object]:
    """Return one row's named penalty as the checker reads it. ``forms`` are its radius, and then its weights."""
    radius, *weights = forms
    if name in ("squared", "mean-squared"):
        return {"radius": radius, "curvature": weights[0][0], "averaged": name == "mean-squared"}
    return {"radius": radius, "if_lower": weights[0], "if_higher": weights[-1], "kinks": penalty.breakpoints[1:-1]}


def _region_record(piece: RegionFormulas) -> RegionRecord:
    """Return a region's formulas for all rows and columns of the program that was mapped, the added ones too."""
    mapped = piece.frame.data
    terms = combinations_with_replacement(range(len(mapped.parameters) + 1), 2)
    return RegionRecord(
        conditions=[list(map(Fraction, halfspace)) for halfspace in piece.halfspaces],
        objective=[piece.objective.get(key, ZERO) for key in terms],
        x={mapped.model.column_names[j]: form for j, form in sorted(piece.x.items())},
        prices={mapped.model.row_names[i]: form for i, form in sorted(piece.prices.items())},
    )


def map_record(result: Regions) -> MapRecord:
    """Return the evidence for a map: the data that differ from the model's, each region, and each exclusion."""
    problem = result.problem
    own, data = problem.own, problem.data
    # With a budget, the protection states the central costs, and the budget is the cost of one of its columns.
    stated = own if problem.protected is None else data.model
    record = MapRecord(
        kind="regions",
        parameters=result.parameters,
        rhs={
            row.name: data.rhs_of(i)
            for i, row in enumerate(own.rows)
            if i in data.rhs or data.rhs_of(i) != data.fixed(row.rhs)
        },
        cost={c.name: data.cost_of(j) for j, c in enumerate(stated.columns) if data.cost_of(j) != data.fixed(c.cost)},
        outside=[exclusion.proof for exclusion in result.outside],
        regions=[_region_record(region.piece) for region in result.regions],
    )
    if data.conditions:
        record["where"] = data.conditions
    if problem.protected is not None:
        record["protection"] = protection_record(problem.protected.model, problem.protected.protection(ZERO), own)
    if problem.choice is not None:
        name = problem.choice.name
        if name == "custom" or result.is_divided:
            raise InputError(
                f"the map of a plan has a certificate only with a named penalty; leave out {option('certificate')}"
            )
        record["penalty"] = {
            own.row_names[i]: _stated_penalty(name, forms, result.chains[i]) for i, forms in problem.penalised.items()
        }
    return record
