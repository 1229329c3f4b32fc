"""Exact numbers to and from text, at any length, with the standard library alone."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted

MAX_DIGITS = 200_000
MAX_EXPONENT = 10_000

# A fraction, or ``math.inf`` or ``-math.inf``: the only floats that an exact result holds.
Extended = Fraction | float

# Python refuses to convert longer integers than its configurable limit, which is never below 640 digits.
_SAFE_DIGITS = 600
_SAFE_BITS = 1990
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?", re.ASCII)


class LongFraction(Fraction):
    """A fraction that prints whatever its length."""

    __slots__ = ()

    def __str__(self) -> str:
        return fraction_text(self)

    def __repr__(self) -> str:
        return f"Fraction({integer_text(self.numerator)}, {integer_text(self.denominator)})"

    def __format__(self, specification: str) -> str:
        return super().__format__(specification) if specification else str(self)


def from_lowest_terms(numerator: int, denominator: int) -> Fraction:
    """Return the fraction of two coprime integers, built as ``Fraction`` builds its own results.

    Its constructor would take a second gcd, and four times as long.
    """
    bits = numerator.bit_length() + denominator.bit_length()
    value: Any = object.__new__(Fraction if bits < _SAFE_BITS else LongFraction)
    value._numerator, value._denominator = numerator, denominator
    return value


def _integer(digits: str) -> int:
    """Parse digits of any length, by halves where they pass Python's limit."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    return _integer(digits[:-half]) * 10**half + _integer(digits[-half:])


def integer_text(value: int) -> str:
    """Return the digits of an integer, also beyond Python's limit on their number."""
    return str(value) if value.bit_length() <= _SAFE_BITS else str(Decimal(value))


def _parse_decimal(text: str, whole: str) -> tuple[int, int]:
    """Return a numerator and a denominator of a decimal. Errors quote the ``whole`` number that it is part of."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"{quoted(whole)} is not a number; write a decimal such as 0.25 or a fraction such as 1/4")
    sign, integral, decimals, exponent = match.groups("")
    if len(integral) + len(decimals) > MAX_DIGITS:
        raise InputError(f"the number {quoted(whole)} has more than the limit of {MAX_DIGITS:,} digits")
    power = -len(decimals)
    if exponent:
        if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
            raise InputError(f"the exponent of {quoted(whole)} is beyond the limit of ±{MAX_EXPONENT:,}")
        power += int(exponent)
    digits = _integer(integral + decimals)
    if sign == "-":
        digits = -digits
    return (digits * 10**power, 1) if power >= 0 else (digits, 10**-power)


def parse_number(text: str) -> Fraction:
    """Parse a decimal (``0.1``, ``1e-3``, ``1.0D3``) or a ratio of two (``1/3``), exactly as it is written."""
    integral, _, decimals = text.partition(".")
    if len(text) < _SAFE_DIGITS and text.isascii() and (integral.removeprefix("-") + decimals).isdigit():
        # A short plain decimal is by far the most common number, and needs no regular expression.
        digits = int(integral + decimals)
        scale = 10 ** len(decimals)
        common = math.gcd(digits, scale)
        return from_lowest_terms(digits // common, scale // common)
    if "/" not in text:
        return Fraction(*_parse_decimal(text, text))
    above, _, below = text.partition("/")
    dividend, divisor = _parse_decimal(above.strip(), text), _parse_decimal(below.strip(), text)
    if not divisor[0]:
        raise InputError(f"the fraction {quoted(text)} divides by zero")
    return Fraction(dividend[0] * divisor[1], dividend[1] * divisor[0])


def to_fraction(value: object) -> Fraction:
    """Convert any finite number from Python, numpy, sympy or text. A float means its shortest decimal."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    return parse_number(str(value).strip().replace("\N{MINUS SIGN}", "-"))


def fraction_text(value: Extended) -> str:
    """Return the exact text of a value, such as ``36``, ``-44/15`` or ``-inf``. It is never shortened."""
    if isinstance(value, float):
        return str(value)
    numerator = integer_text(value.numerator)
    return numerator if value.denominator == 1 else f"{numerator}/{integer_text(value.denominator)}"


def decimal_text(value: Fraction, digits: int = 7) -> str:
    """Return the value rounded to some significant digits, also beyond the range of floats."""
    if not value:
        return "0"
    numerator, denominator = abs(value.numerator), value.denominator
    exponent = math.floor(math.log10(numerator) - math.log10(denominator))
    shift = digits - 1 - exponent
    # After the shift the wanted digits stand before the point, and the division rounds half up.
    numerator *= 10 ** max(shift, 0)
    denominator *= 10 ** max(-shift, 0)
    significand = str((2 * numerator + denominator) // (2 * denominator))
    kept = significand.rstrip("0")
    rounded = Decimal((int(value < 0), tuple(map(int, kept)), len(significand) - len(kept) - shift))
    return format(rounded, "f" if -5 <= exponent < max(digits, 7) else "e").replace("e+", "e")


def literal_text(value: Fraction) -> str:
    """Return what a model file should hold: an exact decimal where there is one, and else the fraction."""
    denominator = value.denominator
    # A fraction has a finite decimal exactly if its denominator is a product of twos and fives.
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    if denominator == 1 or denominator != 5**fives << twos:
        return fraction_text(value)
    places = max(twos, fives)
    digits = integer_text(abs(value.numerator) * 10**places // denominator).zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
