"""The section ``Parameters`` of an LP file. It comes last, but is read first, as it says which names are no columns.

Each of its lines is one of these::

    load = 100          a value
    0 < wind <= 1       conditions, which declare every name in them
    gas, coal           names alone
    peak = 1.5 load     an abbreviation, which stands for its expression and so moves with ``load``
"""

import re
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.expressions import MAX_LENGTH, Entry, Expression, check_size, names_in, parameter
from minimaxlp.lp.formats.draft import INFINITE, LineError, NumberCache
from minimaxlp.lp.formats.lp_expressions import ExpressionReader
from minimaxlp.lp.formats.lp_tokens import DECIMAL, FUNCTIONS, SECTIONS, Dialect, Token, Tokens, arithmetic_tokens
from minimaxlp.lp.parameters import Condition, Declarations

_LINE_END = r"[^\S\n]*+(?:\\[^\n]*)?$"
_KEYWORD = re.compile(rf"^([^\S\n]*+)(parameters)([^\S\n]*+:)?{_LINE_END}", re.IGNORECASE | re.MULTILINE)
_NEXT_KEYWORD = re.compile(rf"^[^\S\n]*+({'|'.join(map(re.escape, SECTIONS))})[:;]?{_LINE_END}", re.I | re.M)
_END = re.compile(rf"^[^\S\n]*+end;?{_LINE_END}", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"\\.*")
_INDENT = re.compile(r"^([^\S\n]*+)\S", re.MULTILINE)
_PLAIN_VALUE = re.compile(rf"\s*([^\W\d]\w*+(?:\[[\w,]++\])?)\s+=\s+(-?{DECIMAL})\s*")
_RELATIONS = {"=<": "<=", "≤": "<=", "=>": ">=", "≥": ">=", "==": "=", "≠": "!="}
_NOT_FINITE = ("inf", "infinity", "nan")


class Section(NamedTuple):
    """The ``lines`` of the section, the number of the first, and the ``rest`` of the file with its lines in place.

    ``may_be_a_name`` says that its keyword could also be a row's label or a column.
    """

    lines: list[str]
    first_line: int
    rest: str
    may_be_a_name: bool


def find_section(text: str) -> Section | None:
    """Return the section that begins at the last line which holds only the word Parameters, if that is before End."""
    keywords = list(_KEYWORD.finditer(text))
    if not keywords:
        return None
    keyword = keywords[-1]
    before = text[: keyword.start()]
    following = _NEXT_KEYWORD.search(text, keyword.end())
    if following is None and _END.search(before):
        return None
    end = following.start() if following else len(text)
    body = _COMMENT.sub("", text[keyword.end() : end])
    rest = before + "\n" * body.count("\n") + text[end:]
    statements = _COMMENT.sub("", before)
    first_indent = _INDENT.search(statements)
    may_be_a_name = (
        keyword[3] is not None
        or len(keyword[1]) > len(first_indent[1] if first_indent else "")
        or keyword[2] in statements + body + _COMMENT.sub("", text[end:])
        or statements.rstrip().endswith(tuple("+-*:<>=("))
        or body.lstrip()[:1] in ("", "+", "<", ">", "=")
    )
    return Section(body.split("\n")[1:], before.count("\n") + 2, rest, may_be_a_name)


class Declared:
    """What the section declares, as it is read line by line.

    ``entries`` has what each name stands for, and ``lines`` the line that gives its value or else first names it.
    ``values`` has the parameters alone, without abbreviations. ``used`` holds the names in abbreviations and
    conditions.
    """

    def __init__(self, source: str, dialect: Dialect) -> None:
        self.source = source
        self.dialect = dialect
        self.entries: dict[str, Entry] = {}
        self.lines: dict[str, int] = {}
        self.values: dict[str, Fraction | None] = {}
        self.conditions: list[Condition] = []
        self.used: set[str] = set()
        self._undeclared: dict[str, int] = {}  # So far, these names stand only in the value of another.
        self.warnings: list[tuple[int, str]] = []

    def read(self, section: Section) -> None:
        """Read each line of the section. Any error is a ``LineError``."""
        numbers = NumberCache()
        for number, line in enumerate(section.lines, section.first_line):
            try:
                if plain := _PLAIN_VALUE.fullmatch(line):
                    self._define(plain[1], numbers[plain[2]], number)
                elif line.strip("; \t\r"):
                    self._statement(line, number)
            except InputError as error:
                raise LineError(str(error), number) from None
            checkpoint()
        for name, number in self._undeclared.items():
            remedy = "declare it on a line of its own, or put a unit or a note after \\"
            raise LineError(f"{quoted(name)} stands in a value, but is not declared; {remedy}", number)

    def declarations(self, divisors: list[Condition]) -> Declarations:
        """Return the declarations, with the ``divisors`` of the rest of the file after the stated conditions."""
        sources = {name: f"{self.source}, line {self.lines[name]}" for name in self.values}
        return Declarations(self.values, (*self.conditions, *divisors), sources)

    def _declare(self, name: str, line: int) -> None:
        """Add a parameter without a value, unless the name is known."""
        if name.lower() in _NOT_FINITE:
            raise InputError(f"a parameter is a finite number, unlike {quoted(name)}; leave out a limit that is none")
        if name not in self.entries:
            self.entries[name] = parameter(name)
            self.values[name] = None
            self.lines[name] = line

    def _define(self, name: str, value: Entry, line: int) -> None:
        """Give a name its value, or make it an abbreviation of an expression in other parameters."""
        is_known = name in self.entries
        self._undeclared.pop(name, None)
        if is_known and (name not in self.values or self.values[name] is not None):
            raise InputError(f"{quoted(name)} already has a value, from line {self.lines[name]}; remove one of the two")
        if not isinstance(value, Expression):
            self._declare(name, line)
            self.values[name] = value
            if abs(value.numerator) >= INFINITE * value.denominator:
                self.warnings.append(
                    (line, f"the parameter {quoted(name)} is 1e30 or more, and still counts as finite")
                )
        elif not names_in(value):
            raise InputError(f"the value of {quoted(name)} must be a decimal or a fraction; write it as one")
        elif is_known:
            raise InputError(
                f"{quoted(name)} is defined by other parameters here, but is used in line {self.lines[name]}; "
                "define it before its first use, and not by itself"
            )
        else:
            check_size(value)
            self.entries[name] = value
        self.lines[name] = line

    def _statement(self, line: str, number: int) -> None:
        """Read a line that is more than a name with a plain number."""
        if len(line) > MAX_LENGTH:
            raise InputError(f"the line is longer than the limit of {MAX_LENGTH:,} characters")
        words = list(arithmetic_tokens(line, number, self.dialect, self.entries))
        words.append(Token("eol", "", number, True))
        defines = words[0].kind in ("name", "variable") and words[1].text in ("=", "==")
        for word, following in zip(words[2:] if defines else words, words[3:] if defines else words[1:]):
            is_call = word.text in FUNCTIONS and following.text == "("
            if word.kind in ("name", "variable") and not is_call:
                if not defines:
                    self._undeclared.pop(word.text, None)
                elif word.text not in self.entries:
                    self._undeclared[word.text] = number
                self._declare(word.text, number)
        is_list = all(word.text in self.entries for word in words[:-1:2])
        if is_list and all(word.text == "," for word in words[1:-1:2]):
            return
        tokens = Tokens.of(words[2:] if defines else words)
        sides, relations = self._comparisons(tokens)
        if defines and not relations:
            self._define(words[0].text, sides[0], number)
        elif defines or not relations:
            raise InputError("expected one value such as load = 100, a condition such as 0 < wind <= 1, or names")
        for left, relation, right in zip(sides, relations, sides[1:]):
            condition = Condition(left, relation, right, f"{self.source}, line {number}")
            if condition.truth is False:
                raise InputError(f"the condition {condition} can never hold; correct it")
            if condition.names:
                self.conditions.append(condition)

    def _comparisons(self, tokens: Tokens) -> tuple[list[Entry], list[str]]:
        """Take the rest of a line, and return its expressions and the relations between them."""

        def refuse() -> str:
            raise tokens.unexpected("a number or a parameter's name")

        reader = ExpressionReader(tokens, self.source, self.entries, refuse, lambda: False)
        sides = [reader.sum()[1]]
        relations = []
        while tokens.current.kind == "relation":
            spelling = tokens.take().text
            relations.append(_RELATIONS.get(spelling, spelling))
            sides.append(reader.sum()[1])
        if tokens.current.kind != "eol":
            raise tokens.unexpected("an operator, or the end of the line")
        self.conditions += reader.divisors.values()
        self.used |= reader.used
        return sides, relations
