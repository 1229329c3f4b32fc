"""A model under construction: what every reader fills in, and the checks that they share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from operator import itemgetter

from minimaxlp.base.errors import InputError, option, quoted, warn
from minimaxlp.lp.contents import ZERO, Column, Contents, Row
from minimaxlp.lp.parameters import Declarations
from minimaxlp.lp.rationals import Extended, parse_number, to_fraction

INFINITE = 10**30
OBJECTIVE = -1  # The row index under which a column's entries hold its cost.
MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}

_ZERO_ID = id(ZERO)  # Every zero entry is this one object, which is far quicker to find than an equal fraction.
_NON_NEGATIVE = ZERO, None
_INFINITY_WORDS = {"inf", "infinity", "oo"}


class LineError(InputError):
    """An error at one line of a model file. ``reading.py`` puts the file and the line before its message."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


class NumberCache(dict[str, Fraction]):
    """A cache of numbers by their text.

    Real models repeat few values many times, and all zeros are the one ``ZERO``.
    """

    def __missing__(self, text: str) -> Fraction:
        value = self[text] = parse_number(text) or ZERO
        return value

    def limit(self, text: str) -> Extended:
        """Parse a bound or a right-hand side, which may be infinite: by a word, or by its size."""
        if text not in self and text.lstrip("+-").lower() in _INFINITY_WORDS:
            return -math.inf if text.startswith("-") else math.inf
        return _capped(self[text])


def _capped(value: Fraction) -> Extended:
    """Return the value, or an infinity if its size is 1e30 or more, as solvers read it."""
    numerator, denominator = value.as_integer_ratio()
    if abs(numerator) >= INFINITE * denominator:
        return math.inf if value > 0 else -math.inf
    return value


def to_limit(value: object) -> Extended:
    """Convert a bound or a right-hand side from Python. It may be infinite."""
    if isinstance(value, int | Fraction):
        return _capped(to_fraction(value))
    return NumberCache().limit(str(value).strip())


def to_limits(lower: object, upper: object) -> tuple[Extended, Extended]:
    """Convert a lower and an upper limit from Python, where None is no limit."""
    return -math.inf if lower is None else to_limit(lower), math.inf if upper is None else to_limit(upper)


def less(limit: Extended, constant: Fraction) -> Extended:
    """Return ``limit - constant``. An infinite limit stays, as subtracting in floats could overflow."""
    return limit - constant if constant and not isinstance(limit, float) else limit


def relation_of(spelling: str) -> str:
    """Return ``<=``, ``>=`` or ``=`` for any spelling of a relation. A strict one counts as the weak one."""
    if "<" in spelling or spelling == "≤":
        return "<="
    return ">=" if ">" in spelling or spelling == "≥" else "="


def unsupported(what: str) -> InputError:
    """Return the error for a part of a model that is not linear programming."""
    return InputError(f"the model has {what}, and only linear programs can be solved; remove that part")


def finite_sides(kind: str, name: str, lower: Extended, upper: Extended) -> tuple[Fraction | None, Fraction | None]:
    """Return two limits with None for an infinite one. A lower limit of +inf or an upper one of -inf is refused."""
    if (isinstance(lower, float) and lower > 0) or (isinstance(upper, float) and upper < 0):
        raise InputError(
            f"{kind} {quoted(name)} is required to be infinite (a size of 1e30 or more counts as that); "
            "correct the number or rescale the model"
        )
    return None if isinstance(lower, float) else lower, None if isinstance(upper, float) else upper


def make_row(name: str, lower: Extended, upper: Extended, rhs_is_lower: bool = False) -> Row:
    """Return the row between two limits. With both finite, its right-hand side is the upper one by default."""
    low, high = finite_sides("row", name, lower, upper)
    if low is not None and (high is None or rhs_is_lower):
        return Row(name, low, low, high)
    return Row(name, ZERO if high is None else high, low, high)


def related_row(name: str, relation: str, rhs: Extended) -> Row:
    """Return the row ``a·x <= rhs``, ``>= rhs`` or ``= rhs``."""
    if isinstance(rhs, float):
        return make_row(name, -math.inf if relation == "<=" else rhs, math.inf if relation == ">=" else rhs)
    return Row._make((name, rhs, None if relation == "<=" else rhs, None if relation == ">=" else rhs))


def unused_name(name: str, taken: set[str]) -> str:
    """Return the name with as many underscores after it as make it new, and add that to ``taken``."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


@dataclass
class Draft:
    """A model as a reader collects it, with its columns by name in the order in which they were met.

    ``entries`` holds the coefficients of each column by row, and its cost under ``OBJECTIVE``. ``lower`` and ``upper``
    hold only the bounds that were stated; the others are 0 and +inf. ``integers`` is an ordered set. Each warning has
    the number of its line. ``summed_rows`` are the rows whose right-hand side was added up from several numbers.

    With ``declarations``, any entry may be an expression in the parameters. ``quadratic`` holds the objective's terms
    in two columns.
    """

    name: str = ""
    maximize: bool = False
    constant: Fraction = ZERO
    rows: list[Row] = field(default_factory=list)
    entries: dict[str, dict[int, Fraction]] = field(default_factory=dict)
    lower: dict[str, Extended] = field(default_factory=dict)
    upper: dict[str, Extended] = field(default_factory=dict)
    integers: dict[str, None] = field(default_factory=dict)
    warnings: list[tuple[int, str]] = field(default_factory=list)
    summed_rows: set[int] = field(default_factory=set)
    declarations: Declarations | None = None
    quadratic: list[tuple[tuple[str, str], Fraction]] = field(default_factory=list)

    def declare(self, column: str, lower: object, upper: object, is_integer: bool) -> None:
        """Add a column of another library's model, with its bounds as that library holds them."""
        self.entries.setdefault(column, {})
        self.lower[column], self.upper[column] = to_limits(lower, upper)
        if is_integer:
            self.integers[column] = None

    def add(self, column: str, row: int, value: Fraction) -> None:
        """Add a value to the coefficient of a column in a row, or to its cost."""
        entries = self.entries.setdefault(column, {})
        total = entries[row] + value if row in entries else value
        entries[row] = total or ZERO

    def name_rows(self, prefix: str, lines: Sequence[int], parameters: Iterable[str] = ()) -> None:
        """Give a name of its own to each row that has none, or that of an earlier row.

        ``lines`` says where each row stands. No row is given the name of one of the ``parameters``.
        """
        taken = {row.name for row in self.rows}.union(parameters)
        seen = {""}
        for index, row in enumerate(self.rows):
            if row.name in seen:
                name = unused_name(f"{row.name}_{index + 1}" if row.name else f"{prefix}{index + 1}", taken)
                self.rows[index] = row._replace(name=name)
                if row.name:
                    message = f"the row name {quoted(row.name)} is used twice, so this row is renamed {quoted(name)}"
                    self.warnings.append((lines[index], message))
            seen.add(row.name)

    def finish(self, relax: bool) -> Contents:
        """Return the finished model, which uses up the draft. Integer columns are refused unless ``relax`` is set."""
        if self.integers:
            which = f"{len(self.integers)} integer column(s), the first being {quoted(next(iter(self.integers)))}"
            if not relax:
                remedy = f"use {option('relax', True)} to drop integrality"
                error = InputError(f"the model has {which}, and only linear programs can be solved; {remedy}")
                error.add_note("On the command line that is --relax.")
                raise error
            warn(f"relaxed {which}: their values may now be fractional")
        summed = frozenset(self.rows[index].name for index in self.summed_rows)
        columns = tuple(self._columns())
        parts = tuple(self.rows), columns, self.maximize, self.constant, self.name
        return Contents(*parts, summed_rows=summed, declarations=self.declarations, quadratic=self._quadratic())

    def _quadratic(self) -> dict[tuple[int, int], Fraction]:
        """Return the quadratic terms by the positions of their columns, with ``x*y`` and ``y*x`` added up."""
        positions = {name: j for j, name in enumerate(self.entries)} if self.quadratic else {}
        terms: dict[tuple[int, int], Fraction] = {}
        for names, value in self.quadratic:
            j, k = sorted(positions[name] for name in names)
            terms[j, k] = terms.get((j, k), ZERO) + value
        return {pair: value for pair, value in terms.items() if value}

    def _columns(self) -> Iterator[Column]:
        """Yield each column with its bounds, its cost, and its non-zero coefficients in the order of the rows."""
        bounds = {
            name: finite_sides("column", name, self.lower.get(name, ZERO), self.upper.get(name, math.inf))
            for name in self.lower | self.upper
        }
        costs = [entries.pop(OBJECTIVE, ZERO) for entries in self.entries.values()]
        columns: Iterable[dict[int, Fraction]] = self.entries.values()
        # Few models state a zero coefficient, so one quick search saves filtering every column.
        if _ZERO_ID in map(id, chain.from_iterable(map(dict.values, columns))):
            columns = ({row: value for row, value in entries.items() if value is not ZERO} for entries in columns)
        for name, cost, entries in zip(self.entries, costs, columns):
            lower, upper = bounds.get(name, _NON_NEGATIVE)
            rows = tuple(sorted(entries))
            values = itemgetter(*rows)(entries) if len(rows) > 1 else tuple(entries.values())
            yield Column._make((name, cost, lower, upper, rows, values))
