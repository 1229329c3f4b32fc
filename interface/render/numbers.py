"""Numbers and names as every format shows them."""

import math
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.rationals import Extended, LongFraction, decimal_text, fraction_text

SHORTENED_NOTE = "A number with dots in it is shortened; the JSON format gives every digit."

_MAX_DIGITS = 36
_KEPT_DIGITS = 6


class Shown(NamedTuple):
    """``denominator`` and ``decimal`` are empty where they add nothing. ``...`` marks digits left out."""

    sign: str
    numerator: str
    denominator: str = ""
    decimal: str = ""
    is_rounded: bool = True

    @property
    def is_shortened(self) -> bool:
        return "..." in self.numerator or "..." in self.denominator

    @property
    def text(self) -> str:
        return self.sign + self.numerator + (self.denominator and f"/{self.denominator}")


def full_text(value: int | Extended) -> str:
    """Every digit. FLINT prints a long fraction ten times as fast as Python does."""
    if not isinstance(value, LongFraction):
        return fraction_text(Fraction(value) if isinstance(value, int) else value)
    from flint import fmpz

    return f"{fmpz(value.numerator)}/{fmpz(value.denominator)}".removesuffix("/1")


def shown(value: int | Fraction | float) -> Shown:
    sign = "-" if value < 0 else ""
    if isinstance(value, float):
        return Shown(sign, f"{abs(value):.10g}" if math.isfinite(value) else str(abs(value)))
    parts = [*full_text(value).removeprefix("-").split("/"), ""][:2]
    if is_long := sum(map(len, parts)) > _MAX_DIGITS:
        parts = [part if len(part) <= 2 * _KEPT_DIGITS else f"{part[:_KEPT_DIGITS]}...{part[-3:]}" for part in parts]
    decimal = decimal_text(Fraction(value)) if is_long or parts[1] else ""
    return Shown(sign, parts[0], parts[1], decimal, is_long or not decimal or Fraction(decimal) != value)


def printable(text: str) -> str:
    """Control characters as escapes, so that a name cannot steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
