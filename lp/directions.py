"""How a parameter moves the data of a model: the rate at which each entry changes with it.

A parameter θ that enters affinely moves all its entries along one direction, ``b + θ·b′``, ``c + θ·c′`` and
``A + θ·A′``. *Limits* are right-hand sides and bounds.

The parameters that do not move count as their values, so a product of two is affine while only one moves.
"""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from minimaxlp.lp.contents import ZERO, Contents
from minimaxlp.lp.entries import entries_at, expression_entries
from minimaxlp.lp.expressions import Entry, applied, evaluated, expanded, names_in
from minimaxlp.lp.parameters import Place

Direction = Mapping[Place, Fraction]  # This is the rate of each entry that moves.
Role = Literal["limits", "costs", "matrix", "limits and costs"]


class NotAffineError(Exception):
    """The entry at this place is not affine in the parameters that move."""

    def __init__(self, place: Place, entry: Entry) -> None:
        super().__init__(place, entry)
        self.place = place
        self.entry = entry


def entries_by_parameter(general: Contents) -> dict[str, dict[Place, Entry]]:
    """Return the entries in which each parameter stands."""
    found: dict[str, dict[Place, Entry]] = {}
    for place, entry in expression_entries(general):
        for name in names_in(entry):
            found.setdefault(name, {})[place] = entry
    return found


def directions_of(
    general: Contents, entries: Mapping[Place, Entry], moving: Collection[str], values: Mapping[str, Fraction]
) -> dict[str, dict[Place, Fraction]]:
    """Return the direction of each ``moving`` parameter among these entries, with the others at their values."""
    directions: dict[str, dict[Place, Fraction]] = {name: {} for name in moving}
    for place, entry in entries.items():
        terms = expanded(entry, 1)
        if terms is None:
            fixed = {name: values[name] for name in names_in(entry) if name not in directions}
            terms = expanded(entries_at(general, fixed, [(place, entry)])[place], 1)
        if terms is None:
            raise NotAffineError(place, entry)
        for monomial, rate in terms.items():
            if monomial and monomial[0] in directions:
                directions[monomial[0]][place] = rate
    return directions


def role_of(places: Iterable[Place]) -> Role:
    """Return the kind of data that a parameter with these places moves.

    The objective's constant goes with any kind. A parameter that stands only there, or nowhere, is one in limits.
    """
    places = list(places)
    if any(place.is_coefficient for place in places):
        return "matrix"
    if not any(place.is_cost for place in places):
        return "limits"
    return "limits and costs" if any(place.is_limit for place in places) else "costs"


class _Tangent(NamedTuple):
    """The value of an entry, and its slope as one parameter leaves its value to one side."""

    value: Fraction
    slope: Fraction


class _IrrationalError(Exception):
    """The slope of a function such as a root is not worked out, as it is in general no fraction."""


def _tangent_of(function: str | type, *operands: _Tangent) -> _Tangent:
    """Apply a function to tangents by the rules of calculus. At a kink, the slopes tell which branch comes next."""
    first = operands[0] if operands else _Tangent(ZERO, ZERO)
    if function == "*":
        for value, slope in operands[1:]:
            first = _Tangent(first.value * value, first.value * slope + first.slope * value)
        return first
    if function in ("Max", "Min"):
        return max(operands) if function == "Max" else min(operands)
    if function == "Abs":
        return max(first, _Tangent(-first.value, -first.slope))
    if function == "**" and not operands[1].slope and operands[1].value.denominator == 1:
        exponent = operands[1].value
        slope = exponent * applied("**", first.value, exponent - 1) * first.slope if exponent else ZERO
        return _Tangent(applied("**", first.value, exponent), slope)
    raise _IrrationalError


def one_sided_rate(entry: Entry, name: str, values: Mapping[str, Fraction], side: int) -> Fraction | None:
    """Return the entry's right derivative in a parameter if ``side`` is 1, and its left one if that is -1.

    It is None if the entry holds a function such as a root.
    """
    try:
        tangent = evaluated(
            entry,
            lambda other: _Tangent(values[other], Fraction(side if other == name else 0)),
            lambda number: _Tangent(number, ZERO),
            _tangent_of,
            lambda terms: _Tangent(*(sum(part, ZERO) for part in zip(*terms))),
        )
    except _IrrationalError:
        return None
    return side * tangent.slope
