"""The words of a CPLEX LP file, and which of them begin a section."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from minimaxlp.lp.errors import quoted
from minimaxlp.lp.files import split_lines
from minimaxlp.lp.formats.draft import LineError
from minimaxlp.lp.work import checkpoint

_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[^\s0-9.,;/\[\]+\-*^<>=:\\≤≥−][^\s+\-*^<>=:\\≤≥−]*"
_TOKEN = re.compile(
    rf"(?P<label>[^\s+\-<>=:\\≤≥−\[][^\s+\-<>=:\\≤≥−]{{0,999}})\s*:|(?P<number>{_DECIMAL}(?:\s*/\s*{_DECIMAL})?)"
    rf"|(?P<name>{NAME})|(?P<arrow><?->)|(?P<sign>[-+−])|(?P<relation><=|>=|=<|=>|==|[<>=≤≥])|(?P<other>\S)"
)
_SPELLINGS = {
    "minimize": "minimize minimise minimum min",
    "maximize": "maximize maximise maximum max",
    "rows": "subject_to such_that st s.t. st. s.t",
    "bounds": "bounds bound",
    "integers": "general generals gen integer integers int",
    "binaries": "binary binaries bin",
    "end": "end",
    "semi-continuous columns": "semi semis",
    "SOS constraints": "sos sos1 sos2",
    "lazy constraints": "lazy_constraints",
    "user cuts": "user_cuts",
    "general constraints": "general_constraints",
    "a piecewise linear objective": "pwlobj pwl",
}
SECTIONS = {word.replace("_", " "): section for section, words in _SPELLINGS.items() for word in words.split()}


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    starts_line: bool


def _scan(text: str) -> Iterator[Token]:
    number = 0
    for number, line in enumerate(split_lines(text), 1):
        for count, match in enumerate(_TOKEN.finditer(line.partition("\\")[0])):
            kind = match.lastgroup or ""
            if count % 4096 == 4095:
                checkpoint()
            yield Token(kind, match[kind], number, count == 0)
    while True:
        yield Token("eof", "", number, True)


class Tokens:
    """A stream of tokens with one of look-ahead."""

    def __init__(self, text: str) -> None:
        self._stream = _scan(text)
        self.current = next(self._stream)
        self.following = next(self._stream)

    def take(self) -> Token:
        taken, self.current, self.following = self.current, self.following, next(self._stream)
        return taken

    def _keyword(self, columns: Container[str]) -> str | None:
        word, after = self.current, self.following
        if word.kind != "name":
            return None
        folded = word.text.lower()
        if not after.starts_line and (pair := f"{folded} {after.text.lower()}") in SECTIONS:
            return pair
        if folded not in SECTIONS or (word.text in columns and not word.starts_line):
            return None
        # A variable may be named like a section: what follows it on its line tells them apart.
        if not after.starts_line and (after.kind == "relation" or after.text.lower() == "free"):
            return None
        opens_with_sign = SECTIONS[folded] in ("minimize", "maximize", "rows", "bounds") and word.text not in columns
        if not after.starts_line and after.kind == "sign" and not (opens_with_sign or folded == "semi"):
            return None
        return folded

    def section(self, columns: Container[str] = ()) -> str | None:
        """The section that begins here, if one does."""
        return "eof" if self.current.kind == "eof" else SECTIONS.get(self._keyword(columns) or "")

    def skip_keyword(self) -> None:
        for _ in (self._keyword(()) or "").split():
            self.take()

    def unexpected(self, wanted: str) -> LineError:
        token = self.current
        if token.kind == "eof":
            return LineError("the file ends without End, so it may have been cut off; restore the rest", token.line)
        return LineError(f"expected {wanted}, but found {quoted(token.text)}", token.line)
