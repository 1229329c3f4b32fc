"""Radii, weights and the like, as people give them: one for all, a list in order, or by name.

Reading has two steps. ``written_values`` finds what was written for each row or column, and ``numbers_of`` turns that
into fractions; ``by_name`` does both. Throughout, ``what`` names the input in messages, as in "the radius", and
``given`` is whatever the user passed.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.base.labels import is_frame, is_series, labels_of
from minimaxlp.inputs.names import Finder, Repeated
from minimaxlp.inputs.types import Amounts
from minimaxlp.lp.rationals import to_fraction

_PAIR = re.compile(r"\s*(.+?)\s*=([^,=]*)(?:,|$)")
# A comma before 0 and two more digits, as in 1,000, is more likely a thousands separator than the start of a value.
_GROUPED_DIGITS = re.compile(r"\d,0\d\d(?![\d./])")
_BEYOND_ANY_SEARCH = 200


def number(what: str, given: object, base: Fraction | None = None, signed: bool = False) -> Fraction:
    """Return one exact number, which may be negative only if it is ``signed``.

    A percentage is of ``abs(base)``, and is allowed only where there is a base.
    """
    is_share = is_percentage(given)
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
    """Return the texts of the values in ``A=1,B=-2`` by name. A name may hold commas, as ``x(1,2)`` does."""
    found = _PAIR.findall(text)
    if not found or _PAIR.sub("", text).strip():
        raise InputError(f"{what} must be written NAME=VALUE,NAME=VALUE, unlike {quoted(text)}")
    if len(dict(found)) < len(found):
        raise InputError(f"{what} gives a name twice in {quoted(text)}; keep one")
    return dict(found)


def _is_scalar(given: object) -> bool:
    """Return whether it holds a single value. A numpy array of no dimensions does, though it has ``__iter__``."""
    return not hasattr(given, "__iter__") or getattr(given, "ndim", None) == 0


def items(what: str, given: Any) -> list[Any]:
    """Return the values of a comma list, a repeated flag, a sequence or a DataFrame.

    A single value is a list of one.
    """
    if isinstance(given, Repeated):
        return [item for text in given for item in items(what, text)]
    if is_frame(given):
        return list(given.to_numpy().ravel())
    if not isinstance(given, str):
        return [given] if _is_scalar(given) else list(given)
    if _GROUPED_DIGITS.search(given):
        raise InputError(f"{what} {quoted(given)} is ambiguous: a comma separates values here; write 1000 for 1,000")
    return given.split(",")


def as_list(given: object) -> list[Any]:
    """Return a list, a tuple or a set as a list, None as an empty one, and anything else as a list of one."""
    if given is None:
        return []
    return list(given) if isinstance(given, list | tuple | set) else [given]


def named_entries(what: str, given: Any, names: Sequence[str] = ()) -> list[tuple[str, Any]] | None:
    """Return the names and values of a mapping, a labelled Series or texts such as ``A=1,B=2``.

    The result is None for anything else, which then gives its values by position. ``names`` are those of the model,
    which help to tell a Series's labels from positions.
    """
    if is_frame(given):
        if given.shape[1] != 1:
            raise InputError(f"{what} is a DataFrame of {given.shape[1]} columns; choose one")
        given = given.iloc[:, 0]
    if is_series(given):
        labels = labels_of(given.index, names)
        return list(zip(labels, given.array)) if labels else None
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    texts = given if isinstance(given, list | tuple) else [given]
    if not texts or not all(isinstance(text, str) and "=" in text for text in texts):
        return None
    return [entry for text in texts for entry in pairs(what, text).items()]


def _layered(what: str, finder: Finder, layers: Iterable[Mapping[int, Any]]) -> dict[int, Any]:
    """Return the layers of values merged so that the last counts, with a warning where it changes an earlier one."""
    values: dict[int, Any] = {}
    for layer in layers:
        if replaced := [finder.names[i] for i in layer if i in values and str(values[i]) != str(layer[i])]:
            warn(f"{what} of {finder.kind} {some_quoted(replaced)} is given more than once; the last counts")
        values.update(layer)
    return values


def _by_names(what: str, finder: Finder, entries: Sequence[tuple[str, Any]]) -> dict[int, Any]:
    """Return the entries' values by index. An exact name wins over a pattern, wherever it stands."""
    patterns = (dict.fromkeys(finder(name), value) for name, value in entries if finder.exactly(name) is None)
    exact = (dict.fromkeys(finder(name), value) for name, value in entries if finder.exactly(name) is not None)
    return _layered(what, finder, patterns) | _layered(what, finder, exact)


def _is_one_for_all(what: str, given: Any) -> bool:
    if isinstance(given, str):
        return "=" not in given and len(items(what, given)) == 1
    return _is_scalar(given)


def written_values(what: str, given: Any, finder: Finder, covers_bounds: bool = False) -> dict[int, Any]:
    """Return what was written for each row or column that has a value, by its index.

    One value for all, or a list, is for the model's own rows. If the input ``covers_bounds``, one value is also for the
    bounds that have become rows, and a list may be.
    """
    count = finder.own_count
    covered = len(finder.names) if covers_bounds else count
    if (entries := named_entries(what, given, finder.names)) is not None:
        return dict(sorted(_by_names(what, finder, entries).items()))
    if _is_one_for_all(what, given):
        return dict.fromkeys(range(covered), given)
    if isinstance(given, Repeated):
        # The lists of a repeated flag are joined into one, unless a text gives names or each list is whole by itself.
        lengths = [len(items(what, text)) for text in given if "=" not in text]
        if len(lengths) < len(given) or set(lengths) <= {1, count}:
            return _layered(what, finder, (written_values(what, text, finder, covers_bounds) for text in given))
    if len(values := items(what, given)) not in (count, covered):
        raise InputError(
            f"{what} lists {len(values)} value(s), but the model has {count} {finder.kind}(s); "
            f"give one number for all, or one for each {finder.kind}, with a point for decimals"
        )
    return dict(enumerate(values))


def check_named_formulas(what: str, given: Any, finder: Finder) -> None:
    """Raise an error unless the input is absent or gives its expressions by name."""
    if given is not None and named_entries(what, given, finder.names) is None:
        raise InputError(f"{what} must be written NAME=EXPRESSION, unlike {quoted(str(given))}")


def is_percentage(value: object) -> bool:
    """Return whether the value is a text that ends in a percent sign."""
    return isinstance(value, str) and value.rstrip().endswith("%")


def _named(what: str, given: Any, finder: Finder) -> list[tuple[str, Any]]:
    """Return the names and values of all that is given by name, also where a repeated flag has lists besides."""
    layers = given if isinstance(given, Repeated) else [given]
    return [entry for layer in layers for entry in named_entries(what, layer, finder.names) or ()]


def mentioned_names(given: Any) -> list[str]:
    """Return the names and patterns in amounts that are given by name.

    Faulty amounts give none here. What is wrong with them is reported when they are read.
    """
    try:
        return [name for name, _ in _named("", given, Finder("row", ()))]
    except InputError:
        return []


def singled_out(what: str, given: Any, finder: Finder) -> set[int]:
    """Return the indices of the rows or columns that the input gives by their exact names, and not by a pattern."""
    return {index for name, _ in _named(what, given, finder) if (index := finder.exactly(name)) is not None}


def is_list(what: str, given: Any, finder: Finder) -> bool:
    """Return whether the input gives its values by position, and neither by name nor as one for all."""
    return not _named(what, given, finder) and not _is_one_for_all(what, given)


def numbers_of(
    what: str, written: Mapping[int, Any], finder: Finder, bases: Sequence[Fraction] | None = None, signed: bool = False
) -> dict[int, Fraction]:
    """Return the values that ``written_values`` found as fractions.

    A percentage is of that index's entry in ``bases``.
    """
    first = next(iter(written.values()), 0)
    if len(written) > 1 and all(value is first for value in written.values()):
        # One value for all is parsed once, which matters for a large model.
        share = number(what, first, None if bases is None else Fraction(1), signed)
        return {i: share * abs(bases[i]) if bases and is_percentage(first) else share for i in written}
    return {
        i: number(f"{what} of {finder.kind} {quoted(finder.names[i])}", value, bases[i] if bases else None, signed)
        for i, value in written.items()
    }


def by_name(
    what: str, given: Amounts, finder: Finder, bases: Sequence[Fraction] | None = None, signed: bool = False
) -> dict[int, Fraction]:
    """Return the number for each row or column that has one, by its index."""
    return numbers_of(what, written_values(what, given, finder), finder, bases, signed)


def whole_number(what: str, given: object) -> int:
    """Return the input as an integer of 0 or more, or raise an error."""
    if (value := number(what, given)).denominator != 1:
        raise InputError(f"{what} must be a whole number, unlike {quoted(str(given))}")
    return value.numerator


def read_search_limit(given: object) -> int:
    """Return the search limit. A search takes about 2 to this power steps, so it is capped to keep that computable."""
    return min(whole_number("the search limit", given), _BEYOND_ANY_SEARCH)
