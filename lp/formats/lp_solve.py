"""The reader of lp_solve's own LP format, in which every statement ends with a semicolon.

The first statement is the objective. Each later one is a declaration such as ``int x``, or a relation. A relation of
one variable without a label is a bound, and any other is a row.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.work import checkpoint
from minimaxlp.lp.contents import ZERO
from minimaxlp.lp.formats.draft import (
    MIRRORED,
    OBJECTIVE,
    Draft,
    LineError,
    NumberCache,
    less,
    make_row,
    relation_of,
    unsupported,
)
from minimaxlp.lp.formats.lp_tokens import DECIMAL
from minimaxlp.lp.rationals import Extended

_NAME = r"[^\W0-9][\w\[\]{}/.&#$%~'@^]*"
_TOKEN = re.compile(rf"(?P<number>{DECIMAL})|(?P<name>{_NAME})|(?P<sign>[-+−])|(?P<times>\*)|(?P<other>\S)")
_RELATION = re.compile(r"(<=|>=|=<|=>|==|[<>=≤≥])")
_LABEL = re.compile(rf"\s*({_NAME})\s*:")
_SENSE = re.compile(r"\s*(min|max)(?:imi[sz]e|imum)?\s*:", re.IGNORECASE)
_DECLARATION = re.compile(r"\s*(int|bin|free|sec|sin|sos[12]?)\s+(?=[^\W0-9])", re.IGNORECASE)
_ONE = Fraction(1)


@dataclass
class _Sum:
    """One side of a relation: its terms, its constant, and how many numbers other than 0 were added up in that."""

    terms: list[tuple[str, Fraction]] = field(default_factory=list)
    constant: Extended = ZERO
    constant_count: int = 0


@dataclass
class _Sides:
    """The limits of a row, which a later statement may still complete."""

    lower: Extended = -math.inf
    upper: Extended = math.inf
    rhs_is_lower: bool = False

    def limit(self, relation: str, value: Extended) -> None:
        """Set the limit that a relation gives, or both for an equation."""
        if relation != "<=":
            self.lower = value
        if relation != ">=":
            self.upper = value


def parse_lp_solve(text: str) -> Draft:
    """Read the text of a file, which must have no comments left. Any error is a ``LineError``."""
    reader = _Reader()
    try:
        return reader.read(text)
    except InputError as error:
        raise LineError(str(error), reader.line) from None


class _Reader:
    """The state of reading one file. ``rows`` has the name, the limits and the line of each row so far."""

    def __init__(self) -> None:
        self.draft = Draft()
        self.numbers = NumberCache()
        self.line = 1
        self.rows: list[tuple[str, _Sides, int]] = []
        self.labelled: dict[str, _Sides] = {}

    def _statements(self, text: str) -> Iterator[str]:
        """Yield the text before each semicolon, and keep ``line`` at the line on which it begins."""
        *statements, rest = text.split(";")
        line = 1
        for statement in [*statements, rest]:
            checkpoint()
            self.line = line + statement.count("\n", 0, len(statement) - len(statement.lstrip()))
            line += statement.count("\n")
            if statement is rest and rest.strip():
                raise InputError("the last statement has no semicolon, so the file may have been cut off")
            yield statement

    def read(self, text: str) -> Draft:
        """Read the objective and then every other statement, and return the draft."""
        draft = self.draft
        statements = self._statements(text)
        self._objective(next(statements))
        for statement in filter(str.strip, statements):
            if (match := _DECLARATION.match(statement)) and (match[1].lower()[0] == "s" or "=" not in statement):
                self._declare(match[1].lower(), statement[match.end() :].replace(",", " ").split())
            else:
                self._constraint(statement)
        draft.rows = [make_row(name, sides.lower, sides.upper, sides.rhs_is_lower) for name, sides, _ in self.rows]
        draft.name_rows("R", [line for *_, line in self.rows])
        for name in draft.upper.keys() - draft.lower.keys():
            if draft.upper[name] < 0:
                self._warn(f"column {quoted(name)} has a negative upper bound, and its lower bound stays 0")
        return draft

    def _warn(self, message: str) -> None:
        self.draft.warnings.append((self.line, message))

    def _sum(self, text: str) -> _Sum:
        """Parse one side of a relation. As in lp_solve, terms with no sign between them add up."""
        total = _Sum()
        sign = ""
        number = None  # It waits for the next token, which shows whether it is a coefficient or a constant.
        previous = ""
        # The sign that is appended ends a constant at the end of the text.
        for match in _TOKEN.finditer(f"{text}+"):
            word = match[0]
            kind = "number" if word.lower() in ("inf", "infinity") else match.lastgroup or ""
            is_stray_star = (kind == "times" and previous != "number") or (previous == "times" and kind != "name")
            if kind == "other" or is_stray_star:
                raise InputError(f"{quoted(word)} does not belong in a sum of lp_solve's format; is a ; missing?")
            if previous == "name" and kind != "sign":
                self._warn(f"there is no sign before {quoted(word)}, so it is added; is a ; or a sign missing?")
            if number is not None and kind in ("number", "sign"):
                value = self.numbers.limit(number)
                total.constant = value if isinstance(value, float) else less(total.constant, -value)
                total.constant_count += bool(value)
                number = None
            if kind == "sign" and word != "+":
                sign = "" if sign else "-"
            elif kind == "number":
                number = sign + word
                sign = ""
            elif kind == "name":
                total.terms.append((word, self.numbers[number or f"{sign}1"]))
                if "//" in word and word not in self.draft.entries:
                    self._warn(f"{quoted(word)} is one name, as in lp_solve; put a space before a comment")
                self.draft.entries.setdefault(word, {})
                number = None
                sign = ""
            previous = kind
        return total

    def _objective(self, statement: str) -> None:
        """Read the first statement. Without ``max:`` or ``min:`` it is maximised, with a warning."""
        sense = _SENSE.match(statement)
        if _RELATION.search(statement):
            raise InputError("lp_solve's format begins with the objective, as in max: 3 x + 2 y;")
        total = self._sum(statement[sense.end() if sense else 0 :])
        if isinstance(total.constant, float):
            raise InputError("the objective's constant must be finite")
        self.draft.maximize = sense[1].lower() == "max" if sense else bool(total.terms)
        self.draft.constant = total.constant
        for name, value in total.terms:
            self.draft.add(name, OBJECTIVE, value)
        if total.terms and not sense:
            self._warn("the objective is maximised, though versions of lp_solve differ; put max: or min: before it")

    def _declare(self, kind: str, names: list[str]) -> None:
        """Apply ``int``, ``bin`` or ``free`` to these columns, and refuse the other declarations."""
        if kind[0] == "s":
            raise unsupported("SOS constraints" if kind.startswith("sos") else "a semi-continuous column")
        draft = self.draft
        for name in names:
            if name not in draft.entries:
                self._warn(f"{quoted(name)} is declared {kind}, but no statement before that uses it")
            elif kind == "free":
                if name in draft.lower or name in draft.upper:
                    self._warn(f"{quoted(name)} is declared free, which removes both of its bounds, as in lp_solve")
                draft.lower[name], draft.upper[name] = -math.inf, math.inf
            else:
                draft.integers[name] = None
                if kind == "bin":
                    draft.lower[name], draft.upper[name] = ZERO, _ONE

    def _add_range(self, name: str, relation: str, value: Extended) -> None:
        """Give an earlier row its other limit, as ``R1: >= 1;`` does for the row with that label."""
        if name not in self.labelled:
            raise InputError(
                f"no earlier row has the label {quoted(name)} to take this limit; label the row that is meant"
            )
        sides = self.labelled[name]
        if relation == "=" or isinstance(sides.lower if relation == ">=" else sides.upper, Fraction):
            raise InputError(f"row {quoted(name)} already has that limit, and lp_solve takes no second one; keep one")
        sides.limit(relation, value)

    def _constraint(self, statement: str) -> None:
        """Read a relation as a row, as a bound, or as the second limit of an earlier row."""
        label = _LABEL.match(statement)
        name = label[1] if label else ""
        parts = _RELATION.split(statement[label.end() if label else 0 :])
        sums = list(map(self._sum, parts[::2]))
        relations = list(map(relation_of, parts[1::2]))
        if len(relations) not in (1, 2) or not parts[-1].strip():
            raise InputError("a constraint needs one or two of <=, >= and =, and a right-hand side; is a ; missing?")
        if name and not parts[0].strip() and len(sums) == 2 and not sums[1].terms:
            self._add_range(name, relations[0], sums[1].constant)
            return
        terms, limits = self._gathered(sums, relations)
        if not name and len(terms) == 1 and terms[0][1]:
            for relation, value in limits:
                self._bound(*terms[0], relation, value)
            return
        sides = _Sides(rhs_is_lower=limits[-1][0] == ">=")
        for relation, value in limits:
            sides.limit(relation, value)
        for column, value in terms:
            self.draft.add(column, len(self.rows), value)
        if sum(side.constant_count for side in sums) > len(relations):
            self.draft.summed_rows.add(len(self.rows))
        self.rows.append((name, sides, self.line))
        if name:
            self.labelled.setdefault(name, sides)

    @staticmethod
    def _gathered(
        sums: list[_Sum], relations: list[str]
    ) -> tuple[list[tuple[str, Fraction]], list[tuple[str, Extended]]]:
        """Bring the variables of a relation to one side, and return those terms and each limit on their sum."""
        if len(sums) == 3:
            if sums[0].terms or sums[2].terms or relations[0] != relations[1] or "=" in relations:
                raise InputError("a range needs numbers at both ends, and <= twice or >= twice; is a ; missing?")
            body = sums[1]
            ends = [(MIRRORED[relations[0]], sums[0]), (relations[1], sums[2])]
        elif sums[1].terms and not sums[0].terms:
            body = sums[1]
            ends = [(MIRRORED[relations[0]], sums[0])]
        else:
            body = sums[0]
            ends = [(relations[0], sums[1])]
        if isinstance(body.constant, float):
            raise InputError("an infinite number must stand alone on its side")
        terms = body.terms + [(name, -value) for name, value in ends[0][1].terms]
        return terms, [(relation, less(end.constant, body.constant)) for relation, end in ends]

    def _bound(self, column: str, factor: Fraction, relation: str, value: Extended) -> None:
        """Apply ``factor * column <relation> value`` as a bound. Of several on one side, the tightest counts."""
        lower, upper = self.draft.lower, self.draft.upper
        if factor < 0:
            relation = MIRRORED[relation]
            value = -value
        if isinstance(value, Fraction):
            value /= abs(factor)
        if relation != "<=":
            lower[column] = max(value, lower.get(column, value))
        if relation != ">=":
            upper[column] = min(value, upper.get(column, value))
