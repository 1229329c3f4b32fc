"""Reading a CPLEX LP file, which may have parameters or a quadratic objective.

A file of numbers goes to the reader of ``cplex_lp.py``. Any other has the same statements, with arithmetic wherever a
number can stand. ``lp_parameters.py`` reads its declarations first, and ``lp_expressions.py`` then reads each sum.
"""

from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from itertools import islice

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.files import split_lines
from minimaxlp.lp.contents import Row
from minimaxlp.lp.expressions import Entry, Expression, names_in, substituted
from minimaxlp.lp.formats.cplex_lp import INFINITIES, NAMES, QuadraticObjectiveError, Reader, draft_from
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, LineError, to_limit
from minimaxlp.lp.formats.lp_expressions import ExpressionReader, Terms
from minimaxlp.lp.formats.lp_parameters import Declared, Section, find_section
from minimaxlp.lp.formats.lp_tokens import arithmetic_tokens, dialect_of
from minimaxlp.lp.rationals import Extended

_MOST_SUSPECTS = 20  # A model that has more such columns than this is written so on purpose.


def parse_lp(text: str, source: str = "model", takes_quadratic: bool = False) -> Draft:
    """Read the text of a CPLEX LP file. Any error is a ``LineError``. Declarations name the file as ``source``.

    Where the word Parameters may be a row or a column, it is one if the file can be read so.
    """
    section = find_section(text)
    if section is None:
        return _without_parameters(text, source, takes_quadratic)
    if not section.may_be_a_name:
        return draft_from(ArithmeticReader(section.rest, source, section, takes_quadratic))
    try:
        return _without_parameters(text, source, takes_quadratic)
    except LineError as as_a_name:
        try:
            return draft_from(ArithmeticReader(section.rest, source, section, takes_quadratic))
        except LineError as as_a_section:
            # The reading that got past the word is the likelier one.
            raise as_a_name if as_a_name.line > section.first_line else as_a_section from None


def _without_parameters(text: str, source: str, takes_quadratic: bool) -> Draft:
    """Read a file in which every name is a row or a column."""
    try:
        return draft_from(Reader(text))
    except QuadraticObjectiveError:
        if not takes_quadratic:
            raise
    return draft_from(ArithmeticReader(text, source, None, takes_quadratic))


class ArithmeticReader(Reader):
    """The reader of a file in which an expression in the parameters may stand wherever a number can."""

    takes_powers = True

    def __init__(self, text: str, source: str, section: Section | None, takes_quadratic: bool) -> None:
        self.declared = Declared(source, dialect_of(text))
        if section is not None:
            self.declared.read(section)
        entries = self.declared.entries
        super().__init__(text, entries)
        self.expressions = ExpressionReader(self.tokens, source, entries, self.column, self.section)
        self.takes_quadratic = takes_quadratic
        self.right_columns: list[str] = []  # These were first named to the right of a relation.
        self.values = {name: value for name, value in self.declared.values.items() if value is not None}

    def read(self) -> Draft:
        """Read the file. An error inside arithmetic names the line on which that was last read."""
        try:
            return super().read()
        except LineError:
            raise
        except InputError as error:
            raise LineError(str(error), max(self.line, self.tokens.last_line)) from None

    def objective(self) -> None:
        """Take the objective, and set its quadratic terms apart."""
        self.expressions.takes_quadratic = self.takes_quadratic
        terms, self.draft.constant = self.sum()
        self.expressions.takes_quadratic = False
        self._add([term for term in terms if isinstance(term[0], str)], OBJECTIVE)
        self.draft.quadratic = [term for term in terms if not isinstance(term[0], str)]

    def section(self) -> str | None:
        """Return the section that begins here, unless its keyword is a parameter in a statement."""
        token = self.tokens.current
        # A parameter may be named like a section. The keyword then stands alone on its line.
        if token.text in self.parameters and not (token.starts_line and self.tokens.following.starts_line):
            return None
        return super().section()

    def _shared_name(self, name: str, kind: str) -> str:
        return (
            f"{quoted(name)} is used as a {kind}, but line {self.declared.lines[name]} declares it as a parameter; "
            "rename one of the two"
        )

    def column(self) -> str:
        """Take the name of a column, and refuse that of a parameter."""
        token = self.tokens.current
        if token.text in self.parameters:
            raise LineError(self._shared_name(token.text, "column"), token.line)
        if token.text in self.first_lines and token.kind in NAMES:
            return self.tokens.take().text
        return super().column()

    def sum(self, sign: str | None = None, one_line: bool = False, depth: int = 0) -> tuple[Terms, Fraction]:
        """Take a sum whose coefficients and constant may be expressions."""
        self.expressions.constant_count = 0
        value = self.expressions.sum(sign == "-", one_line)
        self.constant_count += self.expressions.constant_count
        return value

    def _at_infinity(self) -> bool:
        """Return whether a word for infinity comes next, which is not the name of a column."""
        text = self.tokens.current.text
        return text.lstrip("+-").lower() in INFINITIES and text not in self.first_lines

    def at_limit(self) -> bool:
        """Return whether a bound's value comes next, and not its column."""
        return self.expressions.at_entry() or self._at_infinity()

    def limit(self, sign: str) -> Entry:
        """Take a bound or the last limit of a ranged row. Only a number can be infinite."""
        if self._at_infinity():
            return self.numbers.limit(self._number(sign))
        limit = self.expressions.limit(sign == "-")
        return limit if isinstance(limit, Expression) else to_limit(limit)

    def side(self, one_line: bool) -> tuple[Terms, Extended]:
        """Take one side of a row, and note the columns that a right-hand side names first."""
        sign = self._sign()
        if self._at_infinity():
            return [], self.limit(sign)
        known = len(self.first_lines)
        terms, constant = self.sum(sign, one_line)
        if one_line and len(self.first_lines) > known:
            self.right_columns += islice(reversed(self.first_lines), len(self.first_lines) - known)
        return terms, constant if terms or isinstance(constant, Expression) else to_limit(constant)

    def bound(self) -> None:
        """Take a statement of bounds. ``gas <= 4`` and ``gas free`` would bound a parameter, and are refused."""
        first, after = self.tokens.current, self.tokens.following
        if first.text in self.parameters:
            line = self.lines[first.line - 1].partition("\\")[0]
            words = arithmetic_tokens(line, first.line, self.dialect, self.parameters)
            names = {word.text for word in words if word.kind in NAMES} - {"free", *INFINITIES}
            if not after.starts_line and all(name in self.parameters for name in names):
                raise LineError(self._shared_name(first.text, "column") + ", or move a condition there", first.line)
        super().bound()

    @cached_property
    def lines(self) -> list[str]:
        """The lines of the file, for looking past the next two tokens."""
        return list(split_lines(self.text))

    def add_row(self, row: Row, terms: Terms, line: int) -> None:
        """Add a row, unless it has a parameter's name or consists of parameters alone."""
        if row.name in self.parameters:
            raise LineError(self._shared_name(row.name, "row"), line)
        if not terms and (names := names_in(row.rhs)):
            raise LineError(
                f"the row has no column, as {quoted(names[0])} is a parameter; rename the parameter if a column has "
                "its name, or move a condition to the section Parameters",
                line,
            )
        super().add_row(row, terms, line)

    def is_negative(self, limit: Entry) -> bool:
        """Return whether a limit is negative at the file's values. One that has no value there is refused later."""
        with suppress(InputError):
            limit = substituted(limit, self.values)
        return not isinstance(limit, Expression) and limit < 0

    def _misspelt_parameters(self) -> Iterator[tuple[int, str]]:
        """Yield a line and a warning for each column that may be a parameter, as in ``x + y = demnd``.

        It stands only once, to the right of a relation, and its name is near that of a parameter.
        """
        draft = self.draft
        suspects = [
            name
            for name in self.right_columns
            if len(draft.entries[name]) == 1 and name not in draft.lower and name not in draft.upper
        ]
        for name in suspects if len(suspects) <= _MOST_SUSPECTS else ():
            for near in get_close_matches(name, self.parameters, 1, 0.75):
                message = f"{quoted(name)} is not declared under Parameters, so it is a column, and in no other row"
                yield self.first_lines[name], f"{message}; declare it, or write {quoted(near)} if that is meant"

    def finish(self) -> Draft:
        """Add the declarations to the draft, and warn of each that stands nowhere."""
        declared = self.declared
        draft = super().finish()
        draft.declarations = declared.declarations(list(self.expressions.divisors.values()))
        draft.warnings += [*declared.warnings, *self._misspelt_parameters()]
        for name in declared.entries.keys() - self.expressions.used - declared.used:
            message = f"the parameter {quoted(name)} is used nowhere; check its spelling where it should stand"
            draft.warnings.append((declared.lines[name], message))
        return draft
