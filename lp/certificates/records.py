"""What each kind of certificate holds besides its header, in fractions.

``docs/certificates.md`` explains the fields.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NotRequired, TypedDict

from minimaxlp.lp.rationals import Extended

ByName = Mapping[str, Fraction]
FormsByName = Mapping[str, Sequence[Fraction]]


class StatedBox(TypedDict, total=False):
    """The intervals of the right-hand sides, by row, and of the costs, by column."""

    centre: ByName
    radius: ByName
    cost_radius: ByName
    cost_centre: ByName


class ProtectionRecord(TypedDict):
    """Each coefficient has its centre and its radius, and then its nominal value if that is not the centre."""

    budget: Fraction | None
    costs: FormsByName
    matrix: Mapping[str, FormsByName]


class RowCopyRecord(TypedDict):
    """One limit of a row counts with this multiplier, and with these coefficients in place of the nominal ones."""

    multiplier: Fraction
    coefficients: ByName


class ScenarioRecord(TypedDict):
    """The data at which a robust plan's prices prove its bound, or its multipliers a contradiction."""

    costs: ByName
    rows: Mapping[str, Sequence[RowCopyRecord]]


class StatedPlan(TypedDict, total=False):
    """The question that a plan answers. The penalty's fields are its own parameters."""

    box: StatedBox
    penalty: Mapping[str, object]
    protection: ProtectionRecord
    scenario: ScenarioRecord
    b_star: ByName


class PlanRecord(StatedPlan, total=False):
    """A plan and its bound. The fields from ``gap`` on are for a norm, or for a user's own loss."""

    objective: Fraction
    bound: Fraction
    x: ByName
    prices: ByName
    worst_penalty: Fraction
    gap: Fraction
    slopes: ByName
    digits: int
    penalties: ByName
    floors: ByName


class RivalRecord(TypedDict):
    """Costs of the box, and a feasible point that does well at them. Their mixture bounds every regret from below."""

    weight: Fraction
    worst_c: ByName
    rival: ByName


class CeilingRecord(TypedDict):
    """A cut: an affine function that is at least a column's distance from x, and the prices that prove it."""

    column: str
    slopes: ByName
    row_slopes: ByName
    prices: ByName


class LeafRecord(TypedDict):
    """A leaf of the search for the worst rival, whose bound uses the cuts with these weights."""

    prices: ByName
    weights: ByName


class RegretProof(TypedDict, total=False):
    """The rivals that bound the regret from below, and the search that bounds that of x from above."""

    rivals: Sequence[RivalRecord]
    prices: ByName
    lowest: Mapping[str, ByName]
    highest: Mapping[str, ByName]
    ceilings: Sequence[CeilingRecord]
    search: Sequence[str | ByName | LeafRecord]


class RegretRecord(RegretProof, total=False):
    """The x of least regret with its proof, or a ray if some costs of the box have no optimum."""

    kind: Literal["regret"]
    box: StatedBox
    x: ByName
    worst_c: ByName
    regret: Extended
    bound: Fraction
    rival: ByName
    ray: ByName


class RegionRecord(TypedDict):
    """One region of a map: its half-spaces, and its objective, x and prices as functions of the parameters."""

    conditions: Sequence[Sequence[Fraction]]
    objective: Sequence[Fraction]
    x: FormsByName
    prices: FormsByName


class MapRecord(TypedDict):
    """A map: the data that move, its regions, and the proofs that there is no optimum outside them."""

    kind: Literal["regions"]
    parameters: Mapping[str, Sequence[Extended]]
    where: NotRequired[Sequence[Sequence[Fraction]]]
    protection: NotRequired[ProtectionRecord]
    rhs: FormsByName
    cost: FormsByName
    penalty: NotRequired[Mapping[str, Mapping[str, object]]]
    outside: Sequence[Mapping[str, ByName]]
    regions: Sequence[RegionRecord]


class DatumRecord(TypedDict, total=False):
    """An uncertain number: a ``parameter``, or the entry of a ``row``, a ``column`` or both, or bounds on ``sides``."""

    parameter: bool
    row: str
    column: str
    sides: Sequence[str]
    lower: Fraction
    upper: Fraction
    nominal: Fraction
    known: int | None


class LimitRecord(TypedDict, total=False):
    """One ``side`` of a ``row`` or a ``column``, or with neither the objective, and what a proof says of it."""

    row: str
    column: str
    side: str
    multiplier: Fraction
    at: ByName
    moments: ByName
    prices: Sequence[Fraction]


class RulesRecord(TypedDict, total=False):
    """A plan whose rows hold whatever happens: the question, the rules, and the proofs of what is said of them."""

    kind: Literal["rules"]
    data: Mapping[str, DatumRecord]
    decided: Mapping[str, int]
    budgets: Sequence[Mapping[str, object]]
    conditions: Sequence[Mapping[str, object]]
    inside: ByName
    x: ByName
    rules: Mapping[str, ByName]
    condition_prices: Sequence[LimitRecord]
    objective: Fraction
    proof: Sequence[LimitRecord]
    nominal_cost: Fraction
    nominal_proof: Sequence[LimitRecord]
    any_rule_bound: Fraction
    any_rule_proof: Sequence[LimitRecord]
    ray_rules: Mapping[str, ByName]
    ray_condition_prices: Sequence[LimitRecord]
