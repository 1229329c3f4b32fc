"""Radii, weights and the like, as people give them: one for all, a list in order, or by name."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.lp.errors import InputError, quoted, unknown_name
from minimaxlp.lp.rationals import to_fraction

# A number, text such as "45%", "5,1" or "A=5,B=1", a sequence in model order, or a mapping from names.
Amounts = Any

_PAIR = re.compile(r"\s*(.+?)\s*=([^,=]*)(?:,|$)")
_GROUPED_DIGITS = re.compile(r"\d,0\d\d(?![\d./])")


def number(what: str, given: object, base: Fraction | None = None, signed: bool = False) -> Fraction:
    """One number. A percentage is of ``abs(base)``, and is allowed only where there is a base."""
    is_share = isinstance(given, str) and given.rstrip().endswith("%")
    if is_share and base is None:
        raise InputError(f"{what} cannot be a percentage, as {quoted(str(given))} is; give a number")
    try:
        value = to_fraction(str(given).rstrip()[:-1] if is_share else given)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    if value < 0 and not signed:
        raise InputError(f"{what} is negative ({str(given).strip()[:60]}); it must be 0 or more")
    return value * abs(base) / 100 if is_share and base is not None else value


def pairs(what: str, text: str) -> dict[str, str]:
    """``A=1,B=-2``. A name may hold commas, as ``x(1,2)`` does."""
    found = _PAIR.findall(text)
    if not found or _PAIR.sub("", text).strip():
        raise InputError(f"{what} must be written NAME=VALUE,NAME=VALUE, unlike {quoted(text)}")
    if len(dict(found)) < len(found):
        raise InputError(f"{what} gives a name twice in {quoted(text)}; keep one")
    return dict(found)


def items(what: str, given: Amounts) -> list[Any]:
    """A comma list or a sequence as a list."""
    if not isinstance(given, str):
        return list(given) if hasattr(given, "__iter__") and getattr(given, "ndim", None) != 0 else [given]
    if _GROUPED_DIGITS.search(given):
        raise InputError(f"{what} {quoted(given)} is ambiguous: a comma separates values here; write 1000 for 1,000")
    return given.split(",")


def by_name(
    what: str,
    given: Amounts,
    kind: str,
    names: Sequence[str],
    bases: Sequence[Fraction] | None = None,
    signed: bool = False,
) -> dict[int, Fraction]:
    """The value for each row or column that has one, by its index. ``bases`` are what percentages refer to."""
    if isinstance(given, str) and "=" in given:
        given = pairs(what, given)
    if hasattr(given, "to_dict") and getattr(given.index, "inferred_type", "") == "string":
        given = given.to_dict()
    if isinstance(given, Mapping):
        positions = {name: index for index, name in enumerate(names)}
        for name in given.keys() - positions.keys():
            raise unknown_name(kind, str(name), names)
        entries = sorted((positions[name], value) for name, value in given.items())
    else:
        values = items(what, given)
        if len(values) == 1 and (isinstance(given, str) or values[0] is given):
            share = number(what, given, None if bases is None else Fraction(1), signed)
            is_share = bases is not None and "%" in str(given)
            return {index: share * abs(bases[index]) if bases and is_share else share for index in range(len(names))}
        if len(values) != len(names):
            raise InputError(
                f"{what} lists {len(values)} value(s), but the model has {len(names)} {kind}(s); "
                f"give one number for all, or one for each {kind}, with a point for decimals"
            )
        entries = list(enumerate(values))
    return {
        i: number(f"{what} of {kind} {quoted(names[i])}", value, bases[i] if bases else None, signed)
        for i, value in entries
    }


def whole_number(what: str, given: object) -> int:
    if (value := number(what, given)).denominator != 1:
        raise InputError(f"{what} must be a whole number, unlike {quoted(str(given))}")
    return value.numerator
