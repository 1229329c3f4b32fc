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
    centre: ByName
    radius: ByName
    cost_radius: ByName
    cost_centre: ByName


class ProtectionRecord(TypedDict):
    """Each coefficient has its centre and its radius."""

    budget: Fraction | None
    costs: FormsByName
    matrix: Mapping[str, FormsByName]


class StatedPlan(TypedDict, total=False):
    """The question that a plan answers. The penalty's fields are its own parameters."""

    box: StatedBox
    penalty: Mapping[str, object]
    b_star: ByName


class PlanRecord(StatedPlan, total=False):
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
    weight: Fraction
    worst_c: ByName
    rival: ByName


class CeilingRecord(TypedDict):
    column: str
    slopes: ByName
    row_slopes: ByName
    prices: ByName


class LeafRecord(TypedDict):
    prices: ByName
    weights: ByName


class RegretProof(TypedDict, total=False):
    rivals: Sequence[RivalRecord]
    prices: ByName
    lowest: Mapping[str, ByName]
    highest: Mapping[str, ByName]
    ceilings: Sequence[CeilingRecord]
    search: Sequence[str | ByName | LeafRecord]


class RegretRecord(RegretProof, total=False):
    kind: Literal["regret"]
    box: StatedBox
    x: ByName
    worst_c: ByName
    regret: Extended
    bound: Fraction
    rival: ByName
    ray: ByName


class RegionRecord(TypedDict):
    conditions: Sequence[Sequence[Fraction]]
    objective: Sequence[Fraction]
    x: FormsByName
    prices: FormsByName


class MapRecord(TypedDict):
    kind: Literal["regions"]
    parameters: Mapping[str, Sequence[Extended]]
    where: NotRequired[Sequence[Sequence[Fraction]]]
    protection: NotRequired[ProtectionRecord]
    rhs: FormsByName
    cost: FormsByName
    penalty: NotRequired[Mapping[str, Mapping[str, object]]]
    outside: Sequence[Mapping[str, ByName]]
    regions: Sequence[RegionRecord]
