"""Rows and columns as users name them: exactly, or by a pattern with ``*`` and ``?``."""

import re
from collections.abc import Sequence
from fnmatch import translate
from functools import cached_property

from minimaxlp.base.errors import InputError, quoted, unknown_name
from minimaxlp.inputs.types import Names
from minimaxlp.lp.bounds import BoundName
from minimaxlp.lp.parameters import AuxiliaryName, ParameterName


class Repeated(tuple[str, ...]):
    """The values of a flag that was given several times."""


def is_about_bounds(name: str) -> bool:
    """Return whether the name or pattern has the form of a column's bound, as ``upper(x1)`` and ``lower(*)`` do."""
    return name.casefold().startswith(("upper(", "lower("))


class Finder:
    """Finds the indices of rows or of columns from their names, or from patterns.

    ``kind`` is the word for them in messages. Bounds and parameters stand after the model's own names, of which
    there are ``own_count``. A finder for a table ``is_lenient``: it ignores case where that is not ambiguous.
    """

    def __init__(self, kind: str, names: Sequence[str], is_lenient: bool = False) -> None:
        self.kind = kind
        # The rows that only tie a parameter to its places come last, and cannot be named.
        if kind == "row" and names and isinstance(names[-1], AuxiliaryName):
            names = names[: next(index for index, name in enumerate(names) if isinstance(name, AuxiliaryName))]
        self.names = names
        self._is_lenient = is_lenient
        self._indices = {name: index for index, name in enumerate(names)}
        self.own_count = len(names)
        while kind != "bound" and self.own_count and isinstance(names[self.own_count - 1], BoundName | ParameterName):
            self.own_count -= 1
        # The two bounds of a fixed column are one row, which answers to both names.
        for index, name in enumerate(names[self.own_count :], self.own_count):
            if isinstance(name, BoundName) and name.is_fixed:
                self._indices.setdefault(name.twin, index)

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        """The index of each name in lower case, or None where two names differ only in case."""
        folded: dict[str, int | None] = {}
        for index, name in enumerate(self.names):
            folded[name.casefold()] = None if name.casefold() in folded else index
        return folded

    def exactly(self, name: str) -> int | None:
        """Return the index of the name, which is not read as a pattern, or None if there is no such name."""
        if name in self._indices or not self._is_lenient:
            return self._indices.get(name)
        # An apostrophe keeps a spreadsheet from taking a name for a formula.
        return self._indices.get(name.removeprefix("'"), self._folded.get(name.casefold()))

    def matching(self, name: str) -> list[int]:
        """Return the index of the name, or else the indices of all that match it as a pattern.

        A pattern matches a bound only if it has the form of one, so ``*`` means the model's own rows. It matches
        parameters only if it matches none of those.
        """
        if (index := self.exactly(name)) is not None:
            return [index]
        # A square bracket belongs to a name such as x[1], and starts no set of characters.
        pattern = re.compile(translate(name.replace("[", "[[]")))
        if is_about_bounds(name):
            return sorted({index for known, index in self._indices.items() if pattern.match(known)})
        own = [index for index, known in enumerate(self.names[: self.own_count]) if pattern.match(known)]
        added = enumerate(self.names[self.own_count :], self.own_count)
        return own or [index for index, known in added if isinstance(known, ParameterName) and pattern.match(known)]

    def __call__(self, name: str) -> list[int]:
        """Return what ``matching`` does, but raise an error if nothing matches."""
        if found := self.matching(name):
            return found
        if "*" not in name and "?" not in name:
            raise unknown_name(self.kind, name, self.names)
        raise InputError(
            f"the pattern {quoted(name)} matches no {self.kind}; * stands for any text, and ? for one character"
        )

    def _split(self, text: str) -> list[str]:
        """Return the names in a comma list. A comma inside brackets belongs to a name such as ``x(1,2)``."""
        if text in self._indices:
            return [text]
        names = []
        pending = ""
        for part in text.split(","):
            pending += part
            is_closed = sum(map(pending.count, "([")) <= sum(map(pending.count, ")]"))
            if is_closed or pending.strip() in self._indices:
                names.append(pending.strip())
                pending = ""
            else:
                pending += ","
        names.append(pending.removesuffix(","))
        return [name for name in names if name]

    def chosen(self, given: Names) -> list[int]:
        """Return the indices of all that a comma list or a collection of names and patterns matches, in model order."""
        return sorted({index for name in self.listed(given) for index in self(name)})

    def listed(self, given: Names) -> list[str]:
        """Return the names and patterns in a comma list, a repeated flag or a collection, without looking them up."""
        if isinstance(given, str):
            return self._split(given)
        if isinstance(given, Repeated):
            return [name for text in given for name in self._split(text)]
        return [] if given is None else list(map(str, given))
