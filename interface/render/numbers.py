"""Numbers and names as every format shows them."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.lp.rationals import Extended, LongFraction, decimal_text, fraction_text, integer_text
from minimaxlp.render.style import Style

_MAX_DIGITS = 36  # A fraction with more digits than this, above and below together, is shortened.
_KEPT_DIGITS = 6  # So many leading digits of a shortened integer stay.
_WHOLE_BELOW = 10**12  # A smaller integer is never rounded.


class Shown(NamedTuple):
    """The digits of a number as a report shows them, in which ``...`` marks digits that are left out.

    ``denominator`` and ``decimal`` are empty where they add nothing. ``is_rounded`` is false only where ``decimal`` is
    given and equals the number exactly.
    """

    sign: str
    numerator: str
    denominator: str = ""
    decimal: str = ""
    is_rounded: bool = True

    @property
    def is_shortened(self) -> bool:
        """Whether digits of the fraction are left out."""
        return "..." in self.numerator or "..." in self.denominator

    @property
    def text(self) -> str:
        """The number as ``-44/15``, without its decimal."""
        if self.denominator:
            return f"{self.sign}{self.numerator}/{self.denominator}"
        return self.sign + self.numerator

    @property
    def text_with_decimal(self) -> str:
        """The number as ``-44/15 (-2.933333)``, or as ``text`` if it has no decimal."""
        return f"{self.text} ({self.decimal})" if self.decimal else self.text


# A function that decides how a number is shown.
Show = Callable[..., Shown]


def full_text(value: int | Extended) -> str:
    """Return the number with every digit. A long fraction goes through FLINT, which prints it ten times as fast."""
    if not isinstance(value, LongFraction):
        return fraction_text(Fraction(value) if isinstance(value, int) else value)
    from flint import fmpz

    return f"{fmpz(value.numerator)}/{fmpz(value.denominator)}".removesuffix("/1")


def shown(value: int | Fraction | float, digits: int = Style.digits, shortens: bool = True) -> Shown:
    """Return the number as a fraction, with a decimal of ``digits`` digits unless it is a whole number shown in full.

    If it ``shortens``, a very long fraction loses its middle digits. A float is shown as a decimal alone.
    """
    sign = "-" if value < 0 else ""
    if isinstance(value, float):
        float_digits = 10 if digits == Style.digits else digits
        return Shown(sign, f"{abs(value):.{float_digits}g}")
    numerator, _, denominator = full_text(value).removeprefix("-").partition("/")
    if shortens and len(numerator) + len(denominator) > _MAX_DIGITS:
        return Shown(
            sign, _without_middle(numerator), _without_middle(denominator), decimal_text(Fraction(value), digits)
        )
    if not denominator:
        return Shown(sign, numerator)
    decimal = decimal_text(Fraction(value), digits)
    return Shown(sign, numerator, denominator, decimal, is_rounded=not _fits_in_digits(value, digits))


def _without_middle(digits: str) -> str:
    return digits if len(digits) <= 2 * _KEPT_DIGITS else f"{digits[:_KEPT_DIGITS]}...{digits[-3:]}"


def _fits_in_digits(value: int | Fraction, digits: int) -> bool:
    """Return whether a decimal of so many significant digits equals the number.

    The decimal ends if the denominator is ``2^a·5^b``. Then ``a`` and ``b`` are below its bit length, so it divides 10
    to that power. A very long denominator is not tried, and counts as rounded.
    """
    scale = 10 ** value.denominator.bit_length()
    if scale.bit_length() > 1000 or scale % value.denominator:
        return False
    return len(integer_text(abs(value.numerator) * scale // value.denominator).rstrip("0")) <= digits


class Numbers:
    """Shows numbers in a style, and remembers what the reader must be told of them."""

    def __init__(self, style: Style, always_shortens: bool = False) -> None:
        """The style "exact" shows every digit, except in a format that ``always_shortens``, as a page has an edge."""
        self.style = style
        self._shortens = always_shortens or style.numbers != "exact"
        self._has_shortened = False
        self._has_rounded = False

    def decimal(self, value: int | Fraction | float) -> Shown:
        """Return the number as a decimal alone, whatever form the style asks for."""
        digits = self.style.digits
        if isinstance(value, float) or (value.denominator == 1 and abs(value.numerator) < _WHOLE_BELOW):
            return shown(value, digits)
        self._has_rounded = self._has_rounded or not _fits_in_digits(value, digits)
        return Shown("-" if value < 0 else "", decimal_text(Fraction(value), digits).removeprefix("-"))

    def __call__(self, value: int | Fraction | float, decimals: bool = True) -> Shown:
        """Return the number in the style's form. Without ``decimals``, only a shortened fraction gets a decimal."""
        if self.style.numbers == "decimal":
            return self.decimal(value)
        number = shown(value, self.style.digits, self._shortens)
        self._has_shortened |= number.is_shortened
        is_bare = not number.is_shortened and (self.style.numbers == "exact" or not decimals)
        return number._replace(decimal="") if is_bare else number

    @property
    def remarks(self) -> list[str]:
        """What the reader must be told of the numbers shown so far, as sentences without their full stops."""
        return [remark for remark, _ in self._remarks_with_remedies()]

    def _remarks_with_remedies(self) -> Iterator[tuple[str, str]]:
        if self._has_shortened:
            yield "A number with dots in it is shortened", "the JSON format gives every digit"
        if self._has_rounded:
            yield f"Decimals are rounded to {self.style.digits} digits", "the JSON format is exact"

    @property
    def notes(self) -> list[str]:
        """The remarks as whole sentences, each of which also says where the exact numbers are."""
        return [f"{remark}; {remedy}." for remark, remedy in self._remarks_with_remedies()]


def is_long(value: object) -> bool:
    """Return whether the value is a fraction with so many digits that a decimal tells a reader more."""
    return isinstance(value, Fraction) and value.denominator > 1 and abs(value.numerator) * value.denominator > 10**14


def printable(text: str) -> str:
    """Return the text with control characters as escapes, so that a name cannot steer a terminal or break a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
