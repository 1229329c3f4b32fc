"""The CPLEX LP reader."""

import math
import re
from fractions import Fraction

from minimaxlp.lp.errors import InputError, quoted
from minimaxlp.lp.formats.draft import (
    OBJECTIVE,
    Draft,
    LineError,
    NumberCache,
    less,
    make_row,
    related_row,
    unsupported,
)
from minimaxlp.lp.formats.lp_tokens import Tokens
from minimaxlp.lp.model import ZERO, Row
from minimaxlp.lp.rationals import Extended

_SENSES = ("minimize", "maximize")
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (\S+) \*\\", re.MULTILINE)
_DIVIDED_NAME = re.compile(r"/[0-9.]+$")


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
        self.tokens = Tokens(text)
        self.draft = Draft()
        self.numbers = NumberCache()
        self.line = 1
        self.labels: set[str] = set()
        self.upper_lines: dict[str, int] = {}

    def read(self) -> Draft:
        tokens = self.tokens
        if tokens.section() not in _SENSES:
            raise tokens.unexpected("Minimize or Maximize, with no colon, to begin a CPLEX LP file")
        self.draft.maximize = tokens.section() == "maximize"
        tokens.skip_keyword()
        if tokens.current.text.lower() == "multi" and tokens.following.text == "-":
            raise unsupported("several objectives")
        if tokens.current.kind == "label":
            tokens.take()
        if not self._section():
            self.draft.constant = self._terms(OBJECTIVE)[0]
        statements = {"rows": self._row, "bounds": self._bound, "integers": self._integer, "binaries": self._binary}
        while (section := self._section()) != "end":
            self.line = tokens.current.line
            if section is None or section == "eof":
                raise tokens.unexpected("a sign before the next term, or a section such as Subject To")
            if section not in statements:
                raise unsupported(section)
            tokens.skip_keyword()
            while not self._section():
                self.line = tokens.current.line
                statements[section]()
        tokens.take()
        if tokens.current.kind != "eof":
            raise tokens.unexpected("nothing after End")
        return self._finish()

    def _section(self) -> str | None:
        section = self.tokens.section(self.draft.entries)
        return None if section in _SENSES else section

    def _column(self) -> str:
        token = self.tokens.current
        self.line = token.line
        if token.text == "[" or self.tokens.following.text == "^":
            raise unsupported("a quadratic term")
        if token.kind != "name" or token.text.lower() in ("inf", "infinity", "nan"):
            raise self.tokens.unexpected("a variable or a finite number")
        if token.text not in self.draft.entries:
            self.draft.entries[token.text] = {}
            if _DIVIDED_NAME.search(token.text):
                self.draft.warnings.append((token.line, f"{quoted(token.text)} is read as one name, not as a division"))
        return self.tokens.take().text

    def _sign(self) -> str:
        negative = False
        while self.tokens.current.kind == "sign":
            negative ^= self.tokens.take().text != "+"
        self.line = self.tokens.current.line
        return "-" if negative else ""

    def _terms(self, row: int, sign: str | None = None) -> tuple[Fraction, bool]:
        """Add a sum of terms to ``row``. Returns its constant, and whether it has a variable."""
        tokens, constant, has_variable = self.tokens, ZERO, False
        while True:
            sign = self._sign() if sign is None else sign
            has_number = tokens.current.kind == "number"
            value = self.numbers[sign + (tokens.take().text if has_number else "1")]
            if has_number and tokens.current.text == "*":
                tokens.take()
                has_number = False
            if has_number and not self._at_variable():
                constant += value
            else:
                self.draft.add(self._column(), row, value)
                has_variable = True
            if tokens.current.text == "*" and tokens.following.kind == "name":
                raise unsupported("a quadratic term")
            if tokens.current.kind != "sign":
                return constant, has_variable
            sign = None

    def _at_variable(self) -> bool:
        token = self.tokens.current
        if token.kind != "name":
            return token.text == "["
        return not token.starts_line or not self._section()

    def _relation(self) -> str:
        if self.tokens.current.kind != "relation":
            raise self.tokens.unexpected("a sign before the next term, or one of <=, >=, =")
        text = self.tokens.take().text
        return "<=" if "<" in text or text == "≤" else ">=" if ">" in text or text == "≥" else "="

    def _at_limit(self) -> bool:
        token = self.tokens.current
        return token.kind == "number" or token.text.lower() in ("inf", "infinity")

    def _limit(self, sign: str) -> Extended:
        if not self._at_limit():
            raise self.tokens.unexpected("a number (variables belong on the left)")
        return self.numbers.limit(sign + self.tokens.take().text)

    def _row(self) -> None:
        tokens = self.tokens
        name = tokens.take().text if tokens.current.kind == "label" else ""
        if name in self.labels:
            raise InputError(f"row {quoted(name)} is declared twice; rename one")
        self.labels.update([name] if name else [])
        index, sign = len(self.draft.rows), self._sign()
        if self._at_limit() and tokens.following.kind == "relation":
            row = self._row_from_limit(name, index, self._limit(sign))
        else:
            constant, _ = self._terms(index, sign)
            relation = self._relation()
            rhs = self._limit(self._sign())
            row = related_row(name, relation, less(rhs, constant))
        if tokens.current.kind == "arrow":
            raise unsupported("indicator constraints")
        if not tokens.current.starts_line and tokens.current.kind != "label" and not self._section():
            raise tokens.unexpected("the row to end after its right-hand side, which is one number")
        self.draft.rows.append(row)

    def _row_from_limit(self, name: str, index: int, first: Extended) -> Row:
        """The rest of ``2 <= x + y`` or of the ranged ``2 <= x + y <= 5``."""
        relation = self._relation()
        constant, has_variable = self._terms(index)
        if self.tokens.current.kind != "relation":
            if has_variable:
                return related_row(name, _MIRRORED[relation], less(first, constant))
            return related_row(name, relation, -less(first, constant))
        if self._relation() != relation or relation == "=":
            raise InputError("a ranged row needs <= twice or >= twice")
        first, second = less(first, constant), less(self._limit(self._sign()), constant)
        return make_row(name, first, second) if relation == "<=" else make_row(name, second, first, rhs_is_lower=True)

    def _bound(self) -> None:
        tokens, sides = self.tokens, []
        if tokens.current.kind == "sign" or self._at_limit():
            value = self._limit(self._sign())
            sides.append((_MIRRORED[self._relation()], value))
        is_new = tokens.current.text not in self.draft.entries
        name = self._column()
        if is_new:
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
        for index, row in enumerate(draft.rows):
            if not row.name:
                name = f"c{index + 1}"
                while name in self.labels:
                    name += "_"
                draft.rows[index] = row._replace(name=name)
        for name, line in self.upper_lines.items():
            if name not in draft.lower and draft.upper[name] < 0:
                message = f"column {quoted(name)} has a negative upper bound, and its lower bound stays 0 in LP format"
                draft.warnings.append((line, f"{message}; write -inf <= before it if that is meant"))
        return draft
