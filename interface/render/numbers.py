"""Numbers and names as every format shows them."""

from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.rationals import Extended, LongFraction, decimal_text, fraction_text, integer_text
from minimaxlp.render.style import Style

_MAX_DIGITS = 36
_KEPT_DIGITS = 6
_WHOLE_BELOW = 10**12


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


def shown(value: int | Fraction | float, digits: int = Style.digits, shortens: bool = True) -> Shown:
    """As a fraction, with a decimal where that adds something."""
    sign = "-" if value < 0 else ""
    if isinstance(value, float):
        return Shown(sign, f"{abs(value):.{10 if digits == Style.digits else digits}g}")
    parts = [*full_text(value).removeprefix("-").split("/"), ""][:2]
    if is_long := shortens and sum(map(len, parts)) > _MAX_DIGITS:
        parts = [part if len(part) <= 2 * _KEPT_DIGITS else f"{part[:_KEPT_DIGITS]}...{part[-3:]}" for part in parts]
    decimal = decimal_text(Fraction(value), digits) if is_long or parts[1] else ""
    return Shown(sign, parts[0], parts[1], decimal, is_long or not decimal or not _is_written(value, digits))


def _is_written(value: int | Fraction, digits: int) -> bool:
    """Whether so many significant digits hold all of the number."""
    scale = 10 ** value.denominator.bit_length()
    if scale.bit_length() > 1000 or scale % value.denominator:
        return False
    return len(integer_text(abs(value.numerator) * scale // value.denominator).rstrip("0")) <= digits


class Numbers:
    """Shows numbers in a style, and remembers what the reader must be told of them."""

    def __init__(self, style: Style, has_room: bool = True) -> None:
        self.style, self._shortens = style, style.numbers != "exact" or not has_room
        self._has_shortened = self._has_rounded = False

    def decimal(self, value: int | Fraction | float) -> Shown:
        digits = self.style.digits
        if isinstance(value, float) or (value.denominator == 1 and abs(value.numerator) < _WHOLE_BELOW):
            return shown(value, digits)
        self._has_rounded = self._has_rounded or not _is_written(value, digits)
        return Shown("-" if value < 0 else "", decimal_text(Fraction(value), digits).removeprefix("-"))

    def __call__(self, value: int | Fraction | float, decimals: bool = True) -> Shown:
        if self.style.numbers == "decimal":
            return self.decimal(value)
        number = shown(value, self.style.digits, self._shortens)
        self._has_shortened |= number.is_shortened
        is_bare = not number.is_shortened and (self.style.numbers == "exact" or not decimals)
        return number._replace(decimal="") if is_bare else number

    @property
    def remarks(self) -> list[str]:
        shortened, rounded = (
            "A number with dots in it is shortened",
            f"Decimals are rounded to {self.style.digits} digits",
        )
        return [shortened] * self._has_shortened + [rounded] * self._has_rounded

    @property
    def notes(self) -> list[str]:
        """The remarks, each with where to find more."""
        where = ["gives every digit"] * self._has_shortened + ["is exact"] * self._has_rounded
        return [f"{remark}; the JSON format {more}." for remark, more in zip(self.remarks, where)]


def is_long(value: object) -> bool:
    """Whether it is a fraction that says little to a reader."""
    return isinstance(value, Fraction) and value.denominator > 1 and abs(value.numerator) * value.denominator > 10**14


def printable(text: str) -> str:
    """Control characters as escapes, so that a name cannot steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
