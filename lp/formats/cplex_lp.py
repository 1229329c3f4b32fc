"""The CPLEX LP reader."""

import math
import re
from fractions import Fraction

from minimaxlp.lp.contents import ZERO, Row
from minimaxlp.lp.errors import InputError, quoted
from minimaxlp.lp.formats.draft import (
    MIRRORED,
    OBJECTIVE,
    Draft,
    LineError,
    NumberCache,
    less,
    make_row,
    related_row,
    relation_of,
    unsupported,
)
from minimaxlp.lp.formats.lp_tokens import Tokens, dialect_of
from minimaxlp.lp.formats.slips import doubtful_differences, doubtful_names
from minimaxlp.lp.rationals import Extended

_SENSES = ("minimize", "maximize")
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (\S+) \*\\", re.MULTILINE)
_NAMES = ("name", "variable")
_INFINITIES = ("inf", "infinity")
_MAX_DEPTH = 50

Terms = list[tuple[str, Fraction]]


def parse_lp(text: str) -> Draft:
    reader = _Reader(text)
    try:
        draft = reader.read()
        if match := _GLPK_CONSTANT.search(text):
            draft.constant += reader.numbers[match[1]]
            message = f"GLPK's comment gives the objective a constant, and {match[1]} was added to it"
            draft.warnings.append((text.count("\n", 0, match.start()) + 1, message))
    except LineError:
        raise
    except InputError as error:
        raise LineError(str(error), reader.line) from None
    return draft


class _Reader:
    def __init__(self, text: str) -> None:
        self.dialect = dialect_of(text)
        self.tokens = Tokens(text, self.dialect)
        self.draft = Draft(warnings=list(doubtful_differences(text)) if self.dialect == "typed" else [])
        self.numbers = NumberCache()
        self.line = 1
        self.row_lines: list[int] = []
        self.first_lines: dict[str, int] = {}
        self.upper_lines: dict[str, int] = {}

    def read(self) -> Draft:
        tokens = self.tokens
        if tokens.section() not in _SENSES:
            raise tokens.unexpected("Minimize or Maximize to begin a CPLEX LP file")
        self.draft.maximize = tokens.section() == "maximize"
        tokens.skip_keyword()
        if tokens.current.text.lower() == "multi-objectives" or (tokens.current.text, tokens.following.text) == (
            "multi",
            "-",
        ):
            raise unsupported("several objectives")
        if tokens.current.kind == "label":
            tokens.take()
        if not self._section():
            terms, self.draft.constant = self._sum()
            self._add(terms, OBJECTIVE)
        statements = {"rows": self._row, "bounds": self._bound, "integers": self._integer, "binaries": self._binary}
        while (section := self._section()) != "end":
            self.line = tokens.current.line
            if section is None or section == "eof":
                raise tokens.unexpected("a sign before the next term, or a section such as Subject To")
            tokens.skip_keyword()
            while not self._section():
                if section not in statements:
                    raise unsupported(section)
                self.line = tokens.current.line
                statements[section]()
        tokens.take()
        if tokens.current.kind != "eof":
            self.draft.warnings.append((tokens.current.line, "what follows End is ignored"))
        return self._finish()

    def _section(self) -> str | None:
        section = self.tokens.section(self.draft.entries)
        return None if section in _SENSES else section

    def _column(self) -> str:
        token = self.tokens.current
        self.line = token.line
        if token.text == "[" or self.tokens.following.text == "^":
            raise unsupported("a quadratic term")
        name = token.text
        if token.kind not in _NAMES or name not in self.first_lines:
            if token.kind != "variable" and (token.kind != "name" or name.lower() in (*_INFINITIES, "nan")):
                raise self.tokens.unexpected("a variable or a finite number")
            if self.dialect == "typed" and name[0] + name[-1] == "()" and name[1:-1] in self.first_lines:
                name = name[1:-1]
            self.first_lines.setdefault(name, token.line)
            self.draft.entries.setdefault(name, {})
        self.tokens.take()
        return name

    def _sign(self) -> str:
        negative = False
        while self.tokens.current.kind == "sign":
            negative ^= self.tokens.take().text != "+"
        self.line = self.tokens.current.line
        return "-" if negative else ""

    def _number(self, sign: str) -> str:
        """Between spaces, a number carries its own sign."""
        text = self.tokens.take().text
        return sign + text if text[0] not in "+-" else "-" * ((text[0] == "-") != bool(sign)) + text[1:]

    def _sum(self, sign: str | None = None, one_line: bool = False, depth: int = 0) -> tuple[Terms, Fraction]:
        """The terms and the constant of a sum, with its brackets multiplied out."""
        tokens, constant = self.tokens, ZERO
        terms: Terms = []
        while True:
            sign = self._sign() if sign is None else sign
            has_number = tokens.current.kind == "number"
            value = self.numbers[self._number(sign) if has_number else sign + "1"]
            if has_number and tokens.current.text == "*":
                tokens.take()
                has_number = False
            if has_number and ((one_line and tokens.current.starts_line) or not self._at_variable()):
                constant += value
            elif tokens.current.text == "(" and tokens.current.kind == "other":
                inner, inner_constant = self._group(depth + 1)
                value = self._scaled(value)
                terms += [(name, value * factor) for name, factor in inner]
                constant += value * inner_constant
            else:
                terms.append((self._column(), self._scaled(value) if tokens.current.kind == "other" else value))
            if tokens.current.kind != "sign" or (one_line and tokens.current.starts_line):
                return terms, constant
            sign = None

    def _group(self, depth: int) -> tuple[Terms, Fraction]:
        if depth > _MAX_DEPTH:
            raise InputError(f"brackets are nested beyond the limit of {_MAX_DEPTH}")
        self.tokens.take()
        inner = self._sum(depth=depth)
        if self.tokens.current.text != ")":
            raise self.tokens.unexpected("a closing bracket")
        self.tokens.take()
        return inner

    def _scaled(self, value: Fraction) -> Fraction:
        """Times or over the numbers that follow a term."""
        tokens = self.tokens
        while tokens.current.text in ("*", "/"):
            divides = tokens.take().text == "/"
            if tokens.current.kind != "number":
                raise unsupported("a quadratic term")
            if divides and "/" in tokens.current.text:
                raise InputError("a term is divided twice; write one divisor")
            value *= self.numbers[f"1/{tokens.take().text}" if divides else tokens.take().text]
        return value

    def _add(self, terms: Terms, row: int) -> None:
        for name, value in terms:
            self.draft.add(name, row, value)

    def _at_variable(self) -> bool:
        token = self.tokens.current
        if token.kind != "name":
            return token.kind == "variable" or token.text in ("[", "(")
        return not token.starts_line or not self._section()

    def _relation(self) -> str:
        if self.tokens.current.kind != "relation":
            raise self.tokens.unexpected("a sign before the next term, or one of <=, >=, =")
        return relation_of(self.tokens.take().text)

    def _at_limit(self) -> bool:
        token = self.tokens.current
        return token.kind == "number" or (token.text.lower() in _INFINITIES and token.text not in self.first_lines)

    def _limit(self, sign: str) -> Extended:
        if not self._at_limit():
            raise self.tokens.unexpected("a number")
        return self.numbers.limit(self._number(sign))

    def _side(self, one_line: bool) -> tuple[Terms, Extended]:
        """A sum, or one number, which may be infinite."""
        sign, after = self._sign(), self.tokens.following
        if self._at_limit() and (after.kind in ("relation", "label") or (one_line and after.starts_line)):
            return [], self._limit(sign)
        if (
            self._at_limit()
            and one_line
            and after.text.lower() in ("end", "bounds")
            and after.text not in self.first_lines
        ):
            return [], self._limit(sign)
        return self._sum(sign, one_line)

    def _row(self) -> None:
        tokens, index = self.tokens, len(self.draft.rows)
        self.row_lines.append(tokens.current.line)
        name = tokens.take().text if tokens.current.kind == "label" else ""
        is_empty = bool(name) and tokens.current.kind == "relation"
        left, first = ([], ZERO) if is_empty else self._side(one_line=False)
        relation = self._relation()
        # The next line may begin another row, so a right-hand side ends with its own.
        right, second = self._side(one_line=is_empty or bool(left))
        if not left and not is_empty and isinstance(second, Fraction) and tokens.current.kind == "relation":
            row = self._ranged_row(name, relation, less(first, second), second)
        elif right and not left and isinstance(second, Fraction):
            row = related_row(name, MIRRORED[relation], less(first, second))
        elif isinstance(first, Fraction):
            row, right = related_row(name, relation, less(second, first)), [(key, -value) for key, value in right]
        else:
            raise InputError("an infinite limit needs variables on the other side")
        self._add(left + right, index)
        if tokens.current.kind == "arrow":
            raise unsupported("indicator constraints")
        if not tokens.current.starts_line and tokens.current.kind != "label" and not self._section():
            raise tokens.unexpected("the row to end after its right-hand side")
        self.draft.rows.append(row)

    def _ranged_row(self, name: str, relation: str, first: Extended, constant: Fraction) -> Row:
        """The end of ``2 <= x + y <= 5``."""
        if self._relation() != relation or relation == "=":
            raise InputError("a ranged row needs <= twice or >= twice")
        second = less(self._limit(self._sign()), constant)
        return make_row(name, first, second) if relation == "<=" else make_row(name, second, first, rhs_is_lower=True)

    def _bound(self) -> None:
        tokens, sides = self.tokens, []
        if tokens.current.kind == "sign" or self._at_limit():
            value = self._limit(self._sign())
            sides.append((MIRRORED[self._relation()], value))
        is_new = tokens.current.text not in self.draft.entries
        name = self._column()
        if is_new and self.dialect == "typed":
            self.draft.warnings.append((self.line, f"column {quoted(name)} has a bound but is used nowhere else"))
        if not sides and tokens.current.text.lower() == "free":
            tokens.take()
            sides = [(">=", -math.inf), ("<=", math.inf)]
        elif not sides or tokens.current.kind == "relation":
            relation = self._relation()
            sides.append((relation, self._limit(self._sign())))
        if len(sides) == 2 and {sides[0][0], sides[1][0]} != {"<=", ">="}:
            raise InputError("a double bound needs <= twice or >= twice")
        for relation, value in sides:
            if relation != "<=":
                self.draft.lower[name] = value
            if relation != ">=":
                self.draft.upper[name] = value
                self.upper_lines[name] = self.line

    def _integer(self) -> str:
        name = self._column()
        self.draft.integers[name] = None
        return name

    def _binary(self) -> None:
        name = self._integer()
        self.draft.lower[name] = max(self.draft.lower.get(name, ZERO), ZERO)
        self.draft.upper[name] = min(self.draft.upper.get(name, math.inf), Fraction(1))

    def _finish(self) -> Draft:
        draft = self.draft
        draft.name_rows("c", self.row_lines)
        draft.warnings += doubtful_names(self.first_lines, self.dialect)
        for name, line in self.upper_lines.items():
            if name not in draft.lower and draft.upper[name] < 0:
                message = f"column {quoted(name)} has a negative upper bound, and its lower bound stays 0 in LP format"
                draft.warnings.append((line, f"{message}; write -inf <= before it if that is meant"))
        return draft
