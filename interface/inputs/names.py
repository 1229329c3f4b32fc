"""Rows and columns as users name them: exactly, or by a pattern with ``*`` and ``?``."""

import re
from collections.abc import Sequence
from fnmatch import translate
from functools import cached_property

from minimaxlp.base.errors import InputError, quoted, unknown_name
from minimaxlp.inputs.types import Names
from minimaxlp.lp.bounds import BoundName


class Repeated(tuple[str, ...]):
    """The values of a flag that was given several times."""


def is_about_bounds(name: str) -> bool:
    return name.casefold().startswith(("upper(", "lower("))


class Finder:
    """In a table, which ``is_lenient``, case does not matter where that is not ambiguous."""

    def __init__(self, kind: str, names: Sequence[str], is_lenient: bool = False) -> None:
        self.kind, self.names, self._is_lenient = kind, names, is_lenient
        self._indices = {name: index for index, name in enumerate(names)}
        # The rows that stand for bounds come last.
        self.own_count = len(names)
        while kind == "row" and self.own_count and isinstance(names[self.own_count - 1], BoundName):
            self.own_count -= 1
        for index, name in enumerate(names[self.own_count :], self.own_count):
            if isinstance(name, BoundName) and name.is_fixed:
                self._indices.setdefault(name.twin, index)

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        folded: dict[str, int | None] = {}
        for index, name in enumerate(self.names):
            folded[name.casefold()] = None if name.casefold() in folded else index
        return folded

    def exactly(self, name: str) -> int | None:
        if name in self._indices or not self._is_lenient:
            return self._indices.get(name)
        # An apostrophe keeps a spreadsheet from taking a name for a formula.
        return self._indices.get(name.removeprefix("'"), self._folded.get(name.casefold()))

    def matching(self, name: str) -> list[int]:
        """The index of the name, or else all that match it as a pattern."""
        if (index := self.exactly(name)) is not None:
            return [index]
        pattern = re.compile(translate(name.replace("[", "[[]")))
        if is_about_bounds(name):
            return sorted({index for known, index in self._indices.items() if pattern.match(known)})
        return [index for index, known in enumerate(self.names[: self.own_count]) if pattern.match(known)]

    def __call__(self, name: str) -> list[int]:
        """As ``matching``, where there must be one."""
        if found := self.matching(name):
            return found
        if "*" not in name and "?" not in name:
            raise unknown_name(self.kind, name, self.names)
        raise InputError(
            f"the pattern {quoted(name)} matches no {self.kind}; * stands for any text, and ? for one character"
        )

    def _split(self, text: str) -> list[str]:
        """A comma inside brackets belongs to a name such as x(1,2)."""
        parts, pending = list[str](), ""
        for part in text.split(","):
            pending += part
            if pending.strip() in self._indices or sum(map(pending.count, "([")) <= sum(map(pending.count, ")]")):
                parts, pending = [*parts, pending.strip()], ""
            else:
                pending += ","
        return [text] if text in self._indices else list(filter(None, [*parts, pending[:-1]]))

    def chosen(self, given: Names) -> list[int]:
        """The indices of a comma list or a collection, in model order."""
        return sorted({index for name in self.listed(given) for index in self(name)})

    def listed(self, given: Names) -> list[str]:
        if isinstance(given, str | Repeated):
            return [name for text in ([given] if isinstance(given, str) else given) for name in self._split(text)]
        return [] if given is None else list(map(str, given))
