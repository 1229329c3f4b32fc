"""How a report is to look."""

from dataclasses import dataclass
from typing import Literal, TypedDict

from minimaxlp.base.errors import InputError, option, quoted

NumberForm = Literal["both", "decimal", "exact"]
Only = Literal["binding", "nonzero"]

_MAX_DIGITS = 30


class Styling(TypedDict, total=False):
    """The keywords of a result's methods that choose the style, as a user gives them."""

    numbers: NumberForm | None
    digits: int | str | None
    only: Only | None
    top: int | str | None


@dataclass(frozen=True)
class Style:
    """The checked choices of how numbers are shown and how tables are shortened.

    With no ``numbers``, a number is shown both as a fraction and as a decimal, unless a table of long fractions would
    not fit.
    """

    numbers: NumberForm | None = None
    digits: int = 7
    only: Only | None = None
    top: int | None = None


def _count(keyword: str, given: int | str, most: int) -> int:
    text = str(given).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= most):
        raise InputError(f"{option(keyword)} must be a whole number from 1 to {most:,}, unlike {quoted(text)}")
    return int(text)


def read_style(
    numbers: NumberForm | None = None,
    digits: int | str | None = None,
    only: Only | None = None,
    top: int | str | None = None,
) -> Style:
    """Return the style that the keywords ask for, or raise an error that names the keyword at fault."""
    for keyword, given, known in (
        ("numbers", numbers, ("both", "decimal", "exact")),
        ("only", only, ("binding", "nonzero")),
    ):
        if given is not None and given not in known:
            raise InputError(f"{option(keyword)} must be {' or '.join(known)}, not {quoted(str(given))}")
    return Style(
        numbers,
        Style.digits if digits is None else _count("digits", digits, _MAX_DIGITS),
        only,
        None if top is None else _count("top", top, 10**8),
    )
