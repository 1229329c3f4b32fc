"""The words of a CPLEX LP file, and which of them begin a section.

Writers disagree on what a name may hold, so the file's opening comment chooses how it is cut into words.
"""

import re
from collections.abc import Container, Iterator
from typing import Literal, NamedTuple

from minimaxlp.base.errors import quoted
from minimaxlp.base.files import split_lines
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.formats.draft import LineError

# typed: brackets group terms, and a semicolon may end a line. cplex: both belong to names.
# spaced: every word stands between spaces, so a name may hold anything else.
Dialect = Literal["typed", "cplex", "spaced"]

SPACED_HEADER = "\\ Every word of this file stands between spaces."
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[^\s0-9.,;/\[\]+\-*^<>=:\\≤≥−][^\s+\-*^<>=:\\≤≥−]*"

_HEADERS: dict[Dialect, re.Pattern[str]] = {
    "spaced": re.compile(rf"^\s*(\\\s*LP format - for model browsing|{re.escape(SPACED_HEADER)})", re.MULTILINE),
    "cplex": re.compile(r"^\\ENCODING=", re.MULTILINE),
}
# PuLP 4 and SCIP space every word, and leave signs in names. Their files are often edited, so the rest must fit.
_PULP_HEADER = re.compile(r"\s*\\\* [^\n]* \*\\\r?\n(Minimize|Maximize)\r?\n")
_SCIP_HEADER = re.compile(r"\s*\\ SCIP STATISTICS")
# linopy has no opening comment. It gives each term a line, and ends each name that it takes from labels with #number.
_LINOPY_HEADER = re.compile(r"\s*(min|max)\n\s*obj:\n\s*[-+]\S+ \S+#[0-9]+\n")
_OPERATOR_IN_NAME = re.compile(r"(?<!\S)[^\W0-9][^\s\-+*^]*[-+*^]\S")
_TIGHT_RELATION = re.compile(r"[^\s<>=][<>=]|[<>=][^\s<>=]")
_INDEXED_NAME = r"[^\W0-9][\w.]*+(?:\[[^\s\[\]<>=:\\]*+\]|\([^\s()<>=:\\]*+\))++[^\s+\-*^<>=:\\≤≥−]*"
_TOKEN = re.compile(
    rf"(?P<label>[^\s+\-<>=:\\≤≥−\[][^\s+<>=:\\≤≥−]{{0,999}}+)\s*:|(?P<number>{DECIMAL}(?:\s*/\s*{DECIMAL})?)"
    rf"|(?P<name>{_INDEXED_NAME}|{NAME})|(?P<arrow><?->)|(?P<sign>[-+−])"
    r"|(?P<relation><=|>=|=<|=>|==|[<>=≤≥])|(?P<other>\S)"
)
_WORD = re.compile(
    rf"(?<!\S)(?:(?P<label>\S+):|(?P<number>[-+]?{DECIMAL}(?:/[0-9]+)?|[-+](?i:inf|infinity))|(?P<arrow><?->)"
    r"|(?P<sign>[-+])|(?P<relation><=|>=|=<|=>|==|[<>=])|(?P<other>[\[\]*]|\^2?)|(?P<name>\S+))(?!\S)"
)
_SPELLINGS = {
    "minimize": "minimize minimise minimum min",
    "maximize": "maximize maximise maximum max",
    "rows": "subject_to such_that st s.t. st. s.t lazy_constraints",
    "bounds": "bounds bound",
    "integers": "general generals gen integer integers int",
    "binaries": "binary binaries bin",
    "end": "end",
    "semi-continuous columns": "semi semis semi-continuous",
    "SOS constraints": "sos sos1 sos2",
    "user cuts": "user_cuts",
    "general constraints": "general_constraints",
    "a piecewise linear objective": "pwlobj pwl",
}
SECTIONS = {word.replace("_", " "): section for section, words in _SPELLINGS.items() for word in words.split()}
_KEYWORD_COLON = re.compile(r"\A(\s*(?:min|max)\w*)\s*:|^(\s*(?:subject to|such that))\s*:", re.I | re.M)


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    starts_line: bool


def dialect_of(text: str) -> Dialect:
    if _LINOPY_HEADER.match(text):
        return "spaced"
    if _PULP_HEADER.match(text) or _SCIP_HEADER.match(text):
        body = re.sub(r"\\.*", "", text)
        if _OPERATOR_IN_NAME.search(body) and not _TIGHT_RELATION.search(body.replace("->", "")):
            return "spaced"
    return next((dialect for dialect, header in _HEADERS.items() if header.search(text, 0, 2000)), "typed")


def is_spaced_name(name: str) -> bool:
    return "\\" not in name and (match := _WORD.fullmatch(name)) is not None and match.lastgroup == "name"


def _unmatched(word: str) -> int | None:
    """The place of the first bracket that has no partner inside the word."""
    opened = []
    for place, character in enumerate(word):
        if character == "(":
            opened.append(place)
        elif character == ")" and not opened:
            return place
        elif character == ")":
            opened.pop()
    return opened[0] if opened else None


class _Brackets:
    """Tells the brackets around a sum from those inside a name."""

    depth = 0

    def tokens(self, line: str, number: int) -> Iterator[Token]:
        position = 0
        while match := _TOKEN.search(line, position):
            kind = match.lastgroup or ""
            word, end = match[kind], match.end()
            place = _unmatched(word) if kind == "name" else None
            if place == 0 and (word[0] == "(" or self.depth):
                kind, word, end = "other", word[0], match.start() + 1
                self.depth += 1 if word == "(" else -1
            elif place and self.depth and word[place] == ")":
                word, end = word[:place], match.start() + place
            yield Token(kind, word, number, position == 0)
            position = end
            checkpoint()


def _scan(text: str, dialect: Dialect) -> Iterator[Token]:
    number, brackets, pattern = 0, _Brackets(), _WORD if dialect == "spaced" else _TOKEN
    for number, line in enumerate(split_lines(text), 1):
        line = line.partition("\\")[0]
        if dialect == "typed":
            line = line.rstrip("; \t")
            if "(" in line or ")" in line:
                yield from brackets.tokens(line, number)
                continue
        for count, match in enumerate(pattern.finditer(line)):
            kind = match.lastgroup or ""
            if count % 4096 == 4095:
                checkpoint()
            if dialect == "spaced" and kind == "name" and match.start():
                kind = "variable"
            yield Token(kind, match[match.lastgroup or ""], number, count == 0)
    while True:
        yield Token("eof", "", number, True)


class Tokens:
    """A stream of tokens with one of look-ahead. A ``name`` may be a keyword, and a ``variable`` cannot."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        head = _KEYWORD_COLON.sub(r"\1\2 ", text[:10_000]) if dialect == "typed" else text[:10_000]
        self._stream = _scan(head + text[10_000:], dialect)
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
        keyword = self._keyword(()) or ""
        for _ in keyword.split():
            self.take()
        if keyword == "semi" and self.following.text.lower() == "continuous":
            self.take()
            self.take()
        # Gurobi says how lazy the rows are.
        if keyword == "lazy constraints" and self.current.kind == "number" and not self.current.starts_line:
            self.take()

    def unexpected(self, wanted: str) -> LineError:
        token = self.current
        if token.kind == "eof":
            return LineError("the file ends without End, so it may have been cut off; restore the rest", token.line)
        return LineError(f"expected {wanted}, but found {quoted(token.text)}", token.line)
