"""The CPLEX LP reader, by recursive descent over the tokens of ``lp_tokens.py``.

A file has a sense and an objective, then sections of rows, bounds and integer columns in any order, and ``End``.
Nothing marks the end of a row, so a right-hand side ends with its line. The reader also takes what people type and
CPLEX does not: variables and numbers on both sides, brackets, and a factor after a term.

A file with a section ``Parameters`` or a quadratic objective has the same statements, with arithmetic in place of
numbers. ``lp_parameters.py`` reads that section, and ``lp_expressions.py`` the arithmetic.
"""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.base.files import split_lines
from minimaxlp.lp.contents import ZERO, Row
from minimaxlp.lp.expressions import MAX_DEPTH, Entry, Expression, applied, names_in, substituted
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
    to_limit,
    unsupported,
)
from minimaxlp.lp.formats.lp_expressions import ExpressionReader, Terms
from minimaxlp.lp.formats.lp_parameters import Declared, Section, find_section
from minimaxlp.lp.formats.lp_tokens import DECIMAL, Tokens, arithmetic_tokens, dialect_of
from minimaxlp.lp.formats.slips import check_after_end, check_lindo_label, doubtful_differences, doubtful_names
from minimaxlp.lp.formats.xpress import is_by_xpress
from minimaxlp.lp.rationals import Extended

_SENSES = ("minimize", "maximize")
_GLPK_CONSTANT = re.compile(r"^\\\* constant term = (\S+) \*\\", re.MULTILINE)
_INTERVAL = re.compile(rf"\[\s*[-+−]?{DECIMAL}\s*(,|;|\.\.)\s*[-+−]?{DECIMAL}\s*\]")
_ONE = Fraction(1)
_NAMES = ("name", "variable")
_INFINITIES = ("inf", "infinity")


class _QuadraticObjectiveError(LineError):
    """The refusal of square brackets in the objective, which another reader can take."""


def parse_lp(text: str, source: str = "model", takes_quadratic: bool = False) -> Draft:
    """Read the text of a CPLEX LP file. Any error is a ``LineError``. Declarations name the file as ``source``.

    Where the word Parameters may be a row or a column, it is one if the file can be read so.
    """
    section = find_section(text)
    if section is None:
        return _without_parameters(text, source, takes_quadratic)
    if not section.may_be_a_name:
        return _read(_ArithmeticReader(section.rest, source, section, takes_quadratic))
    try:
        return _without_parameters(text, source, takes_quadratic)
    except LineError as as_a_name:
        try:
            return _read(_ArithmeticReader(section.rest, source, section, takes_quadratic))
        except LineError as as_a_section:
            # The reading that got past the word is the likelier one.
            raise as_a_name if as_a_name.line > section.first_line else as_a_section from None


def _without_parameters(text: str, source: str, takes_quadratic: bool) -> Draft:
    """Read a file in which every name is a row or a column."""
    try:
        return _read(_Reader(text))
    except _QuadraticObjectiveError:
        if not takes_quadratic:
            raise
    return _read(_ArithmeticReader(text, source, None, takes_quadratic))


def _read(reader: "_Reader") -> Draft:
    """Return what a reader finds, with the constant that GLPK hides in a comment. Each error gets its line."""
    text = reader.text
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
    """The state of reading one file.

    ``line`` is the line that an error names. For warnings, ``row_lines`` has the line of each row, ``first_lines`` the
    line that first names each column, and ``upper_lines`` that of each upper bound. ``last_terms`` are the terms of the
    latest row, and ``constant_count`` counts the numbers other than 0 that stand without a variable in the current one.
    """

    takes_powers = False

    def __init__(self, text: str, parameters: Collection[str] | None = None) -> None:
        self.text = text
        self.dialect = dialect_of(text)
        self.parameters = parameters or ()
        self.tokens = Tokens.of_file(text, self.dialect, parameters)
        self.is_in_objective = True
        self.draft = Draft(warnings=list(doubtful_differences(text)) if self.dialect == "typed" else [])
        self.numbers = NumberCache()
        self.line = 1
        self.row_lines: list[int] = []
        self.first_lines: dict[str, int] = {}
        self.upper_lines: dict[str, int] = {}
        self.is_by_or_tools = text.lstrip().startswith("\\ Generated by MPModelProtoExporter")
        self.is_by_xpress = is_by_xpress(text)
        self.last_terms: Terms = []
        self.constant_count = 0

    def read(self) -> Draft:
        """Read the objective and then each section, up to ``End``."""
        tokens = self.tokens
        if tokens.section() not in _SENSES:
            raise tokens.unexpected("Minimize or Maximize to begin a CPLEX LP file")
        self.draft.maximize = tokens.section() == "maximize"
        tokens.skip_keyword()
        # Only the spaced dialect keeps the hyphen inside Gurobi's word.
        is_cut_at_hyphen = tokens.current.text == "multi" and tokens.following.text == "-"
        if is_cut_at_hyphen or tokens.current.text.lower() == "multi-objectives":
            raise unsupported("several objectives")
        if tokens.current.kind == "label":
            tokens.take()
        if not self._section():
            self._objective()
        self.is_in_objective = False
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
        self._check_after_end(tokens.take().line)
        return self._finish()

    def _objective(self) -> None:
        terms, self.draft.constant = self._sum()
        self._add(terms, OBJECTIVE)

    def _check_after_end(self, end_line: int) -> None:
        """Warn of a note after ``End``, and refuse what may be part of the model.

        Leaving that out would change the answer.
        """
        if self.tokens.current.kind == "eof":
            return
        self.draft.warnings.append((self.tokens.current.line, "what follows End is ignored"))
        for number, line in enumerate(self.text.split("\n")[end_line - 1 :], end_line):
            self.line = number
            text = line.partition("\\")[0]
            if number == end_line:
                text = re.split(r"(?i)\bend\b", text)[-1]
            check_after_end(text, self.draft.entries)

    def _section(self) -> str | None:
        """Return the section that begins here. After the objective, ``max`` and ``min`` are ordinary names."""
        section = self.tokens.section(self.draft.entries)
        return None if section in _SENSES else section

    def _column(self) -> str:
        """Take the name of a variable, and declare it as a column if it is new."""
        token = self.tokens.current
        self.line = token.line
        if token.text == "[" and _INTERVAL.search(self.text.split("\n")[token.line - 1]):
            raise InputError(
                "a coefficient is written as an interval; put one number here, and the interval in a table for "
                f"{option('uncertainty')}, with the columns row, column, lower and upper"
            )
        if token.text == "[" and self.is_in_objective:
            hint = "or use formulas, which takes a quadratic objective"
            raise _QuadraticObjectiveError(f"{unsupported('a quadratic term')}, {hint}", token.line)
        if token.text == "[" or (self.tokens.following.text == "^" and not self.takes_powers):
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
        """Take any number of signs, and return "-" if their product is negative, or else ""."""
        negative = False
        while self.tokens.current.kind == "sign":
            negative ^= self.tokens.take().text != "+"
        self.line = self.tokens.current.line
        return "-" if negative else ""

    def _number(self, sign: str) -> str:
        """Take a number, and return its text with ``sign`` applied.

        In the spaced dialect it may carry a sign of its own.
        """
        text = self.tokens.take().text
        if text[0] not in "+-":
            return sign + text
        is_negative = (text[0] == "-") != (sign == "-")
        return f"-{text[1:]}" if is_negative else text[1:]

    def _sum(self, sign: str | None = None, one_line: bool = False, depth: int = 0) -> tuple[Terms, Fraction]:
        """Take a sum, and return its terms and its constant, with its brackets multiplied out.

        ``sign`` is that of the first term, if the caller has taken it. With ``one_line``, the sum ends with its line.
        """
        tokens = self.tokens
        constant = ZERO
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
                self.constant_count += bool(value)
            elif tokens.current.text == "(" and tokens.current.kind == "other":
                inner, inner_constant = self._group(depth + 1)
                value = self._scaled(value)
                terms += [(name, value * factor) for name, factor in inner]
                constant += value * inner_constant
            else:
                terms.append((self._column(), self._scaled(value) if tokens.current.kind == "other" else value))
            # Between spaces, the next term's sign may be part of its number.
            is_signed = tokens.current.kind == "sign" or (
                tokens.current.kind == "number" and tokens.current.text[0] in "+-"
            )
            if not is_signed or (one_line and tokens.current.starts_line):
                return terms, constant
            sign = None

    def _group(self, depth: int) -> tuple[Terms, Fraction]:
        """Take a sum in brackets, and return its terms and its constant."""
        if depth > MAX_DEPTH:
            raise InputError(f"brackets are nested beyond the limit of {MAX_DEPTH}")
        self.tokens.take()
        inner = self._sum(depth=depth)
        if self.tokens.current.text != ")":
            raise self.tokens.unexpected("a closing bracket")
        self.tokens.take()
        return inner

    def _scaled(self, value: Fraction) -> Fraction:
        """Return the value multiplied or divided by the numbers that follow a term, as in ``x / 2``."""
        tokens = self.tokens
        while tokens.current.text in ("*", "/"):
            divides = tokens.take().text == "/"
            if tokens.current.kind != "number":
                hint = "or declare a name that is a coefficient in a last section Parameters"
                raise InputError(f"{unsupported('a quadratic term')}, {hint}")
            if divides and "/" in tokens.current.text:
                raise InputError("a term is divided twice; write one divisor")
            value *= self.numbers[f"1/{tokens.take().text}" if divides else tokens.take().text]
        return value

    def _add(self, terms: Terms, row: int) -> None:
        for name, value in terms:
            self.draft.add(name, row, value)

    def _at_variable(self) -> bool:
        """Return whether a variable or a bracket comes next, so that a number before it is a coefficient."""
        token = self.tokens.current
        if token.kind != "name":
            return token.kind == "variable" or token.text in ("[", "(")
        return not token.starts_line or not self._section()

    def _relation(self) -> str:
        if self.tokens.current.kind != "relation":
            raise self.tokens.unexpected("a sign before the next term, or one of <=, >=, =")
        if self.tokens.current.text in ("!=", "≠"):
            raise self.tokens.unexpected("one of <=, >=, =")
        return relation_of(self.tokens.take().text)

    def _at_limit(self) -> bool:
        """Return whether a number comes next, or a word for infinity that is not the name of a column."""
        token = self.tokens.current
        return token.kind == "number" or (token.text.lower() in _INFINITIES and token.text not in self.first_lines)

    def _limit(self, sign: str) -> Extended:
        if not self._at_limit():
            raise self.tokens.unexpected("a number")
        return self.numbers.limit(self._number(sign))

    def _side(self, one_line: bool) -> tuple[Terms, Extended]:
        """Take one side of a row, and return its terms and its constant. A number alone may be infinite."""
        sign = self._sign()
        if self._at_limit() and self._number_stands_alone(one_line):
            limit = self._limit(sign)
            self.constant_count += bool(limit)
            return [], limit
        return self._sum(sign, one_line)

    def _number_stands_alone(self, one_line: bool) -> bool:
        """Return whether what follows the current number ends its side of the row."""
        after = self.tokens.following
        if after.kind in ("relation", "label"):
            return True
        if not one_line:
            return False
        return after.starts_line or (after.text.lower() in ("end", "bounds") and after.text not in self.first_lines)

    def _row(self) -> None:
        """Take one row, and bring its variables to the left and its numbers to the right.

        It is ``2 <= x + y <= 5``, or ``5 >= x + y``, which is mirrored so that its terms keep their signs, or else any
        relation of two sums, in which the right one is subtracted.
        """
        tokens = self.tokens
        line = tokens.current.line
        self.constant_count = 0
        if self.dialect == "typed":
            check_lindo_label(tokens.current, tokens.following)
        name = tokens.take().text if tokens.current.kind == "label" else ""
        # Xpress writes the second limit even of an empty range without a label.
        is_empty = (bool(name) or self.is_by_xpress) and tokens.current.kind == "relation"
        left, first = ([], ZERO) if is_empty else self._side(one_line=False)
        relation = self._relation()
        # The next line may begin another row, so a right-hand side ends with its own.
        right, second = self._side(one_line=is_empty or bool(left))
        if not left and not is_empty and not isinstance(second, float) and tokens.current.kind == "relation":
            row = self._ranged_row(name, relation, less(first, second), second)
        elif right and not left and not isinstance(second, float):
            row = related_row(name, MIRRORED[relation], less(first, second))
        elif not isinstance(first, float):
            row = related_row(name, relation, less(second, first))
            right = [(column, -value) for column, value in right]
        else:
            raise InputError("an infinite limit needs variables on the other side")
        if tokens.current.kind == "arrow":
            raise unsupported("indicator constraints")
        if not tokens.current.starts_line and tokens.current.kind != "label" and not self._section():
            raise tokens.unexpected("the row to end after its right-hand side")
        self._add_row(row, left + right, line)

    def _add_row(self, row: Row, terms: Terms, line: int) -> None:
        """Add a row to the draft, unless it only completes the range of the row before it.

        Xpress labels every row. It writes a range as the upper limit, and then the same terms without a label.
        """
        rows = self.draft.rows
        if self.is_by_xpress and not row.name and rows and terms == self.last_terms:
            last = rows[-1]
            if last.name and last.lower is None and last.upper is not None and row.upper is None:
                rows[-1] = last._replace(lower=row.lower)
                return
        if self.constant_count > 1:
            self.draft.summed_rows.add(len(rows))
        self._add(terms, len(rows))
        rows.append(row)
        self.row_lines.append(line)
        self.last_terms = terms

    def _ranged_row(self, name: str, relation: str, first: Extended, constant: Fraction) -> Row:
        """Take the end of ``2 <= x + y <= 5``, and return the row. The last limit is its right-hand side."""
        if self._relation() != relation or relation == "=":
            raise InputError("a ranged row needs <= twice or >= twice")
        second = less(self._limit(self._sign()), constant)
        return make_row(name, first, second) if relation == "<=" else make_row(name, second, first, rhs_is_lower=True)

    def _bound(self) -> None:
        """Take one statement of bounds: ``x <= 4``, ``4 >= x``, ``1 <= x <= 4``, ``x = 2`` or ``x free``."""
        tokens = self.tokens
        sides = []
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
        lower = self.draft.lower.get(name, ZERO)
        upper = self.draft.upper.get(name, math.inf)
        self.draft.lower[name] = applied("Max", lower, ZERO) if isinstance(lower, Expression) else max(lower, ZERO)
        self.draft.upper[name] = applied("Min", upper, _ONE) if isinstance(upper, Expression) else min(upper, _ONE)

    def _is_negative(self, limit: Entry) -> bool:
        return limit < 0

    def _finish(self) -> Draft:
        """Name the rows, and warn of doubtful names and of upper bounds that come without a lower one."""
        draft = self.draft
        draft.name_rows("c", self.row_lines, self.parameters)
        draft.warnings += doubtful_names(self.first_lines, self.dialect, self.parameters)
        for name, line in self.upper_lines.items():
            if name not in draft.lower and self.is_by_or_tools:
                draft.lower[name] = -math.inf
                message = f"column {quoted(name)} has no lower bound, as OR-Tools, which wrote the file, means it"
                draft.warnings.append((line, f"{message}; other readers take 0"))
            elif name not in draft.lower and self._is_negative(draft.upper[name]):
                message = f"column {quoted(name)} has a negative upper bound, and its lower bound stays 0 in LP format"
                draft.warnings.append((line, f"{message}; write -inf <= before it if that is meant"))
        return draft


class _ArithmeticReader(_Reader):
    """The reader of a file in which an expression in the parameters may stand wherever a number can."""

    takes_powers = True

    def __init__(self, text: str, source: str, section: Section | None, takes_quadratic: bool) -> None:
        self.declared = Declared(source, dialect_of(text))
        if section is not None:
            self.declared.read(section)
        entries = self.declared.entries
        super().__init__(text, entries)
        self.expressions = ExpressionReader(self.tokens, source, entries, self._column, self._section)
        self.takes_quadratic = takes_quadratic
        self.values = {name: value for name, value in self.declared.values.items() if value is not None}

    def read(self) -> Draft:
        """Read the file. An error inside arithmetic names the line on which that was last read."""
        try:
            return super().read()
        except LineError:
            raise
        except InputError as error:
            raise LineError(str(error), max(self.line, self.tokens.last_line)) from None

    def _objective(self) -> None:
        self.expressions.takes_quadratic = self.takes_quadratic
        terms, self.draft.constant = self._sum()
        self.expressions.takes_quadratic = False
        self._add([term for term in terms if isinstance(term[0], str)], OBJECTIVE)
        self.draft.quadratic = [term for term in terms if not isinstance(term[0], str)]

    def _section(self) -> str | None:
        token = self.tokens.current
        # A parameter may be named like a section. The keyword then stands alone on its line.
        if token.text in self.parameters and not (token.starts_line and self.tokens.following.starts_line):
            return None
        return super()._section()

    def _shared_name(self, name: str, kind: str) -> str:
        return (
            f"{quoted(name)} is used as a {kind}, but line {self.declared.lines[name]} declares it as a parameter; "
            "rename one of the two"
        )

    def _column(self) -> str:
        token = self.tokens.current
        if token.text in self.parameters:
            raise LineError(self._shared_name(token.text, "column"), token.line)
        return super()._column()

    def _sum(self, sign: str | None = None, one_line: bool = False, depth: int = 0) -> tuple[Terms, Fraction]:
        self.expressions.constant_count = 0
        value = self.expressions.sum(sign == "-", one_line)
        self.constant_count += self.expressions.constant_count
        return value

    def _at_infinity(self) -> bool:
        """Return whether a word for infinity comes next, which is not the name of a column."""
        text = self.tokens.current.text
        return text.lstrip("+-").lower() in _INFINITIES and text not in self.first_lines

    def _at_limit(self) -> bool:
        return self.expressions.at_entry() or self._at_infinity()

    def _limit(self, sign: str) -> Extended:
        if self._at_infinity():
            return self.numbers.limit(self._number(sign))
        limit = self.expressions.limit(sign == "-")
        return limit if isinstance(limit, Expression) else to_limit(limit)

    def _side(self, one_line: bool) -> tuple[Terms, Extended]:
        sign = self._sign()
        if self._at_infinity():
            return [], self._limit(sign)
        terms, constant = self._sum(sign, one_line)
        return terms, constant if terms or isinstance(constant, Expression) else to_limit(constant)

    def _bound(self) -> None:
        """Take a statement of bounds. ``gas <= 4`` and ``gas free`` would bound a parameter, and are refused."""
        first, after = self.tokens.current, self.tokens.following
        if first.text in self.parameters:
            line = self.lines[first.line - 1].partition("\\")[0]
            words = arithmetic_tokens(line, first.line, self.dialect, self.parameters)
            names = {word.text for word in words if word.kind in _NAMES} - {"free", *_INFINITIES}
            if not after.starts_line and all(name in self.parameters for name in names):
                raise LineError(self._shared_name(first.text, "column") + ", or move a condition there", first.line)
        super()._bound()

    @cached_property
    def lines(self) -> list[str]:
        return list(split_lines(self.text))

    def _add_row(self, row: Row, terms: Terms, line: int) -> None:
        if row.name in self.parameters:
            raise LineError(self._shared_name(row.name, "row"), line)
        if not terms and (names := names_in(row.rhs)):
            raise LineError(
                f"the row has no column, as {quoted(names[0])} is a parameter; rename the parameter if a column has "
                "its name, or move a condition to the section Parameters",
                line,
            )
        super()._add_row(row, terms, line)

    def _is_negative(self, limit: Entry) -> bool:
        """Return whether a limit is negative at the file's values. One that has no value there is refused later."""
        with suppress(InputError):
            limit = substituted(limit, self.values)
        return not isinstance(limit, Expression) and limit < 0

    def _finish(self) -> Draft:
        """Add the declarations to the draft, and warn of each that stands nowhere."""
        declared = self.declared
        draft = super()._finish()
        draft.declarations = declared.declarations(list(self.expressions.divisors.values()))
        draft.warnings += declared.warnings
        for name in declared.entries.keys() - self.expressions.used - declared.used:
            message = f"the parameter {quoted(name)} is used nowhere; check its spelling where it should stand"
            draft.warnings.append((declared.lines[name], message))
        return draft
