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
from minimaxlp.symbolic.plans.breakpoints import AffinePenalty

if TYPE_CHECKING:
    from minimaxlp.commands.regions.result import Regions


def _stated_chain(penalty: str, forms: Sequence[AffineForm], chain: AffinePenalty) -> dict[str, object]:
    radius, *weights = forms
    if penalty in ("squared", "mean-squared"):
        return {"radius": radius, "curvature": weights[0][0], "averaged": penalty == "mean-squared"}
    return {"radius": radius, "if_lower": weights[0], "if_higher": weights[-1], "kinks": chain.breakpoints[1:-1]}


def map_record(result: Regions) -> MapRecord:
    problem, own, data, size = result.problem, result.model, result.problem.data, len(result.parameters) + 1
    rows, columns = result.solved.model.row_names, result.solved.model.column_names
    stated = own if problem.protected is None else data.model
    regions = [
        RegionRecord(
            conditions=[list(map(Fraction, halfspace)) for halfspace in piece.halfspaces],
            objective=[piece.objective.get(key, ZERO) for key in combinations_with_replacement(range(size), 2)],
            x={columns[j]: form for j, form in sorted(piece.x.items())},
            prices={rows[i]: form for i, form in sorted(piece.prices.items())},
        )
        for piece in (region.piece for region in result.regions)
    ]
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
        regions=regions,
    )
    if data.conditions:
        record["where"] = data.conditions
    if problem.protected is not None:
        record["protection"] = protection_record(problem.protected.model, problem.protected.protection(ZERO), own)
    if problem.choice is not None:
        if problem.choice.name == "custom" or result.is_divided:
            raise InputError(
                f"the map of a plan has a certificate only with a named penalty; leave out {option('certificate')}"
            )
        name = problem.choice.name
        record["penalty"] = {
            rows[i]: _stated_chain(name, forms, result.chains[i]) for i, forms in problem.penalised.items()
        }
    return record
