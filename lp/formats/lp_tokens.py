"""The words of a CPLEX LP file, and which of them begin a section.

Writers disagree on what a name may hold, so the file's opening comment chooses how it is cut into words.
"""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, repeat
from typing import Literal, NamedTuple

from minimaxlp.base.errors import quoted
from minimaxlp.base.files import split_lines
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.formats.draft import LineError
from minimaxlp.lp.formats.xpress import XPRESS_COMMENT

# In a "typed" file brackets group terms, and a semicolon may end a line. In a "cplex" file, which Xpress writes too,
# both belong to names. In a "spaced" file every word stands between spaces, so a name may hold anything else.
Dialect = Literal["typed", "cplex", "spaced"]

SPACED_HEADER = "\\ Every word of this file stands between spaces."
DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"[^\s0-9.,;/\[\]+\-*^<>=:\\≤≥−][^\s+\-*^<>=:\\≤≥−]*"

_HEADERS: dict[Dialect, re.Pattern[str]] = {
    "spaced": re.compile(rf"^\s*(\\\s*LP format - for model browsing|{re.escape(SPACED_HEADER)})", re.MULTILINE),
    "cplex": re.compile(rf"^\\ENCODING=|{XPRESS_COMMENT.pattern}", re.MULTILINE),
}
# PuLP 4 and SCIP space every word, and leave signs in names. Their files are often edited, so the rest must fit.
_PULP_HEADER = re.compile(r"\s*\\\* [^\n]* \*\\\r?\n(Minimize|Maximize)\r?\n")
_SCIP_HEADER = re.compile(r"\s*\\ SCIP STATISTICS")
# linopy has no opening comment. It gives each term a line, and ends each name that it takes from labels with #number.
_LINOPY_HEADER = re.compile(r"\s*(min|max)\n\s*obj:\n\s*[-+]\S+ \S+#[0-9]+\n")
_OPERATOR_IN_NAME = re.compile(r"(?<!\S)[^\W0-9][^\s\-+*^]*[-+*^]\S")
_TIGHT_RELATION = re.compile(r"[^\s<>=][<>=]|[<>=][^\s<>=]")
_INDEXED_NAME = r"[^\W0-9][\w.]*+(?:\[[^\s\[\]<>=:\\]*+\]|\([^\s()<>=:\\]*+\))++[^\s+\-*^<>=:\\≤≥−]*"
_LABEL = r"(?P<label>[^\s+\-<>=:\\≤≥−\[][^\s+<>=:\\≤≥−]{0,999}+)\s*:"
# The name of the group that matches is the kind of the token. _WORD does the same for the spaced dialect.
_TOKEN = re.compile(
    rf"{_LABEL}|(?P<number>{DECIMAL}(?:\s*/\s*{DECIMAL})?)"
    rf"|(?P<name>{_INDEXED_NAME}|{NAME})|(?P<arrow><?->)|(?P<sign>[-+−])"
    r"|(?P<relation><=|>=|=<|=>|==|[<>=≤≥])|(?P<other>\S)"
)
_WORD = re.compile(
    rf"(?<!\S)(?:(?P<label>\S+):|(?P<number>[-+]?{DECIMAL}(?:/[0-9]+)?|[-+](?i:inf|infinity))|(?P<arrow><?->)"
    r"|(?P<sign>[-+])|(?P<relation><=|>=|=<|=>|==|[<>=])|(?P<other>[\[\]*]|\^2?)|(?P<name>\S+))(?!\S)"
)
# Each section has the keywords that begin it. One that cannot be read is named as its error will name it.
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
KEYWORDS = frozenset(word for keyword in SECTIONS for word in keyword.split())
# These are the functions that an expression in parameters may call, with the names that an entry gives them.
FUNCTIONS = {name: name for name in ("sqrt", "exp", "log", "cosh", "sinh", "tanh", "Abs", "Min", "Max")}
FUNCTIONS |= {"abs": "Abs", "min": "Min", "max": "Max"}
# Where there is arithmetic, a slash, a comma and a bracket are operators, unless they are inside a name's index.
_NAME_PART = r"(?:[^\s+\-*^<>=:\\≤≥≠−/,()\[\]!]++|!(?!=)|\[[^\s\[\]<>=:\\]*+\])"
_ARITHMETIC_WORD = (
    rf"(?P<name>(?![0-9.;\[]){_NAME_PART}++)|(?P<number>{DECIMAL})|(?P<arrow><?->)|(?P<sign>[-+−])"
    r"|(?P<relation><=|>=|=<|=>|==|!=|[<>=≤≥≠])|(?P<other>\*\*|\S)"
)
_ARITHMETIC = re.compile(rf"\s*+(?:{_ARITHMETIC_WORD})")
_LABEL_OR_ARITHMETIC = re.compile(rf"\s*+(?:{_LABEL}|{_ARITHMETIC_WORD})")
_ROUND_INDEX = re.compile(rf"(?:\((?:[^\s()<>=:\\]|\([^\s()<>=:\\]*+\))*+\){_NAME_PART}*+)++")
_INDEX_SEPARATOR = re.compile(r"[(),]")
_SPACED_OPERATORS = {word: [("other", word)] for word in ("(", ")", "/", ",", "**")} | {
    "!=": [("relation", "!=")],
    "^2": [("other", "^"), ("number", "2")],
    "]/2": [("other", "]"), ("other", "/"), ("number", "2")],
}
_KEYWORD_COLON = re.compile(r"\A(\s*(?:min|max)\w*)\s*:|^(\s*(?:subject to|such that))\s*:", re.I | re.M)


class Token(NamedTuple):
    """One word of the file. Its kind is label, number, name, variable, arrow, sign, relation, other, eol or eof."""

    kind: str
    text: str
    line: int
    starts_line: bool


# This builds a token from a tuple in half the time that its constructor takes.
_new_token = partial(tuple.__new__, Token)


def dialect_of(text: str) -> Dialect:
    """Return the dialect that the opening of the file shows. A file without a known opening counts as typed."""
    if _LINOPY_HEADER.match(text):
        return "spaced"
    if _PULP_HEADER.match(text) or _SCIP_HEADER.match(text):
        body = re.sub(r"\\.*", "", text)
        if _OPERATOR_IN_NAME.search(body) and not _TIGHT_RELATION.search(body.replace("->", "")):
            return "spaced"
    return next((dialect for dialect, header in _HEADERS.items() if header.search(text, 0, 2000)), "typed")


def is_spaced_name(name: str) -> bool:
    """Return whether the spaced dialect would read this text as one name."""
    return "\\" not in name and (match := _WORD.fullmatch(name)) is not None and match.lastgroup == "name"


def _unmatched(word: str) -> int | None:
    """Return the place of the first bracket that has no partner inside the word, or None if all have one."""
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
    """A scanner that tells the brackets around a sum from those inside a name, such as ``x(1,2)``.

    ``depth`` counts the sums that are open, and carries over from line to line.
    """

    depth = 0

    def tokens(self, line: str, number: int) -> Iterator[Token]:
        """Yield the tokens of one line, with each bracket around a sum as a token of the kind "other"."""
        position = 0
        while match := _TOKEN.search(line, position):
            kind = match.lastgroup or ""
            word, end = match[kind], match.end()
            place = _unmatched(word) if kind == "name" else None
            if place == 0 and (word[0] == "(" or self.depth):
                # A bracket at the start of a word opens or closes a sum, and is a token by itself.
                kind = "other"
                word = word[0]
                end = match.start() + 1
                self.depth += 1 if word == "(" else -1
            elif place and self.depth and word[place] == ")":
                # The name ends before the bracket that closes the sum around it.
                word = word[:place]
                end = match.start() + place
            yield Token(kind, word, number, position == 0)
            position = end
            checkpoint()


def _scan(text: str, dialect: Dialect) -> Iterator[Token]:
    """Yield the tokens of the file without its comments, and then the token "eof" for ever."""
    number = 0
    brackets = _Brackets()
    pattern = _WORD if dialect == "spaced" else _TOKEN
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
            # These writers put keywords at the very start of a line, so any other name is a variable.
            if dialect == "spaced" and kind == "name" and match.start():
                kind = "variable"
            yield Token(kind, match[match.lastgroup or ""], number, count == 0)
    while True:
        yield Token("eof", "", number, True)


def _has_index(name: str, index: str, parameters: Container[str]) -> bool:
    """Return whether brackets right after a name are part of it, as in ``x(1,2)`` but not in ``price(1+tax)``."""
    if name + index in parameters:
        return True
    if name in FUNCTIONS:
        return False
    is_arithmetic = any(operator in index for operator in "+-−*/^")
    has_parameter = any(part in parameters for part in _INDEX_SEPARATOR.split(index))
    return name not in parameters or not (is_arithmetic or has_parameter)


def _spaced_arithmetic(line: str, number: int) -> Iterator[Token]:
    """Yield the tokens of a line in the spaced dialect, in which a bracket or a slash by itself is an operator."""
    for count, word in enumerate(_WORD.finditer(line)):
        kind = word.lastgroup or ""
        text = word[kind]
        kind = "variable" if kind == "name" and word.start() else kind
        for part in _SPACED_OPERATORS.get(text, [(kind, text)]):
            yield Token(*part, number, count == 0)


def arithmetic_tokens(line: str, number: int, dialect: Dialect, parameters: Container[str]) -> Iterator[Token]:
    """Yield the tokens of a line that may hold arithmetic in these parameters. It has no comment."""
    if dialect == "spaced":
        yield from _spaced_arithmetic(line, number)
        return
    line = line.rstrip("; \t")
    has_brackets = "(" in line
    last_colon = line.rfind(":")
    position = 0
    # Looking for a label reads each word twice, so that ends at the last colon.
    while match := (_LABEL_OR_ARITHMETIC if position < last_colon else _ARITHMETIC).match(line, position):
        kind = match.lastgroup or ""
        text = match[kind]
        starts_line = position == 0
        position = match.end()
        index = _ROUND_INDEX.match(line, position) if has_brackets and kind == "name" else None
        if index and _has_index(text, index[0], parameters):
            text += index[0]
            position = index.end()
        yield _new_token((kind, text, number, starts_line))


def _scan_arithmetic(text: str, dialect: Dialect, parameters: Container[str]) -> Iterator[Token]:
    """Return what ``_scan`` yields, for a file that may hold arithmetic in these parameters."""

    def lines() -> Iterator[Iterable[Token]]:
        number = 0
        for number, line in enumerate(split_lines(text), 1):
            tokens = arithmetic_tokens(line.partition("\\")[0], number, dialect, parameters)
            while line and (some := list(islice(tokens, 4096))):
                checkpoint()
                yield some
        yield repeat(Token("eof", "", number, True))

    return chain.from_iterable(lines())


class Tokens:
    """A stream of tokens with one of look-ahead. A ``name`` may be a keyword, and a ``variable`` cannot."""

    def __init__(self, stream: Iterator[Token]) -> None:
        self._stream = stream
        self.current = self._taken = next(stream)
        self.following = next(stream)

    @staticmethod
    def of_file(text: str, dialect: Dialect, parameters: Container[str] | None = None) -> "Tokens":
        """Return the tokens of a file. With ``parameters``, even none, its words are cut for arithmetic."""
        if dialect == "typed":
            # People type "Maximize:" and "Subject To:", which would otherwise be labels.
            text = _KEYWORD_COLON.sub(r"\1\2 ", text[:10_000]) + text[10_000:]
        return Tokens(_scan(text, dialect) if parameters is None else _scan_arithmetic(text, dialect, parameters))

    @staticmethod
    def of(words: Sequence[Token]) -> "Tokens":
        """Return a stream of these tokens, in which the last one is repeated for ever."""
        return Tokens(chain(words, repeat(words[-1])))

    @property
    def last_line(self) -> int:
        """The line of the token that was taken last."""
        return self._taken.line

    def take(self) -> Token:
        """Return the current token, and move on by one."""
        taken = self._taken = self.current
        self.current = self.following
        self.following = next(self._stream)
        return taken

    def _keyword(self, columns: Container[str]) -> str | None:
        """Return the keyword that begins here in lower case, or None. ``columns`` are the variables met so far."""
        word, after = self.current, self.following
        if word.kind != "name":
            return None
        folded = word.text.lower()
        if folded not in KEYWORDS:
            return None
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
        """Return the section that begins here, "eof" at the end of the file, or else None."""
        if self.current.kind == "eof":
            return "eof"
        return SECTIONS.get(self._keyword(columns) or "")

    def skip_keyword(self) -> None:
        """Move past the keyword that begins here, which may have several words."""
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
        """Return the error that the current token is not what was ``wanted``."""
        token = self.current
        if token.kind == "eof":
            return LineError("the file ends without End, so it may have been cut off; restore the rest", token.line)
        found = "the end of the line" if token.kind == "eol" else quoted(token.text)
        message = f"expected {wanted}, but found {found}"
        follows_factor = self._taken.kind in ("name", "variable") or self._taken.text == ")"
        if follows_factor and token.kind in ("name", "variable") and not token.starts_line:
            message += "; if a name before it is a coefficient, declare that in a last section Parameters"
        return LineError(message, token.line)
