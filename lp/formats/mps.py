"""The MPS reader, fixed and free."""

import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.base.files import split_lines
from minimaxlp.lp.contents import ZERO, Row
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, LineError, NumberCache, make_row, related_row, unsupported
from minimaxlp.lp.formats.lp_tokens import DECIMAL
from minimaxlp.lp.rationals import Extended

_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True, "MIN": False, "MINIMIZE": False, "MINIMISE": False}
_VALUED_BOUNDS = {"UP", "LO", "FX", "LI", "UI"}
_BARE_BOUNDS = {"FR", "MI", "PL", "BV"}
_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QUADS"), "a quadratic objective"),
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    "QCMATRIX": "a quadratic row",
    "CSECTION": "a conic constraint",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
    "USERCUTS": "user cuts",
}
_PULP_SENSE = re.compile(r"\*\s*SENSE\s*:\s*(\w+)", re.IGNORECASE)
# PuLP 4 negates the costs of a maximisation, and PuLP 3 does not. Only their exponents tell them apart.
_PULP_3_NUMBER = re.compile(r"\.\d{12}e(\+\d|-0\d)")
_PULP_4_NUMBER = re.compile(r"\.\d{12}e(\d|-\d(?!\d))")
_GLPK_HEADER = re.compile(r"\* Format:\s+(Free|Fixed) MPS\s*")
_CMPL_COMMENT = re.compile(r"\*\s*(OBJSENSE|OBJNAME)\s+(\S+)\s*")


def parse_mps(text: str) -> Draft:
    """Read as free MPS and, failing that, by columns. The error is that of the reading that came further."""
    try:
        return _Reader(fixed=False).read(text)
    except LineError as free_error:
        try:
            return _Reader(fixed=True).read(text)
        except LineError as fixed_error:
            raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


def _fixed_fields(line: str) -> list[str]:
    """The fields of a punched card. A blank name stays as an empty field, and a long number may use the gap."""
    line = line.expandtabs()
    for start in (14, 39):
        if line[start : start + 2].rstrip() == "$" or (line[start:].startswith("$") and not line[start + 8 :].strip()):
            line = line[:start]
    if (line[:1] + line[3:4] + line[12:14] + line[22:24] + line[38:39] + line[47:49]).strip():
        raise InputError("the line fits neither free MPS nor the columns of fixed MPS")
    kind, name, *rest = (line[a:b].strip() for a, b in ((1, 3), (4, 12), (14, 22), (24, 38), (39, 47), (49, 72)))
    if line[71:73].strip() == line[71:73] and len(line) > 72:
        raise InputError("the last number runs past column 72 of fixed MPS")
    return [*([kind] if kind else []), name, *filter(None, rest)]


def _ranged(name: str, relation: str, rhs: Fraction, width: Extended) -> Row:
    size = width if width > 0 else -width
    if relation == ">=" or (relation == "=" and width > 0):
        return make_row(name, rhs, rhs + size, rhs_is_lower=True)
    return make_row(name, rhs - size, rhs)


class _Reader:
    def __init__(self, fixed: bool) -> None:
        self.fixed = fixed
        self.draft = Draft()
        self.numbers = NumberCache()
        self.line = 0
        self.section = ""
        self.objective_name: str | None = None
        self.row_index: dict[str, int] = {}  # The objective is OBJECTIVE, and further free rows lie below it.
        self.relations: dict[str, str] = {}
        self.free_rows: dict[str, int] = {}
        self.column = ""
        self.in_integer_block = self.has_note = False
        self.written_by_glpk = self.written_by_or_tools = False
        self.pulp_maximum_line = 0
        self.values: dict[str, dict[str, tuple[Extended, int]]] = {"RHS": {}, "RANGES": {}}
        self.set_names: dict[str, list[str]] = {}
        self.upper_lines: dict[str, int] = {}
        self.marker_lines: dict[str, int] = {}
        self.handlers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._stray,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._row_values,
            "RANGES": self._row_values,
            "BOUNDS": self._bound,
            "ENDATA": self._after_end,
        }

    def read(self, text: str) -> Draft:
        handle: Callable[[list[str]], None] = self._stray
        lines = enumerate(split_lines(text), 1)
        try:
            while (line := self._next_line(lines)) is not None:
                fields = line.split()
                if not fields or self._is_comment(line, fields):
                    continue
                if (len(fields) < 3 or line[0] != " ") and self._is_header(line, fields):
                    handle = self._begin(fields)
                else:
                    handle(
                        _fixed_fields(line) if self.fixed and len(fields) > 1 and self.section != "ENDATA" else fields
                    )
            if self.section != "ENDATA":
                raise InputError("the file ends without ENDATA, so it may have been cut off; restore the rest")
            self._finish()
            self._finish_pulp_costs(text)
            return self.draft
        except LineError:
            raise
        except InputError as error:
            raise LineError(str(error), self.line) from None

    def _next_line(self, lines: Iterator[tuple[int, str]]) -> str | None:
        """The next line that needs care. Plain coefficients, which are most of any file, are taken in passing."""
        if self.section != "COLUMNS" or self.fixed or self.in_integer_block:
            self.line, following = next(lines, (self.line, None))
            return following
        row_of, numbers, column = self.row_index.get, self.numbers, None
        for self.line, line in lines:
            fields = line.split()
            if (count := len(fields)) not in (3, 5) or (row := row_of(fields[1])) is None or line[0] != " ":
                return line
            if fields[0] != column:
                if fields[0][0] in "*$":
                    return line
                column = self.column = fields[0]
                entries = self.draft.entries.setdefault(column, {})
            if row in entries:
                return line
            if count == 3:
                entries[row] = numbers[fields[2]]
            elif (other := row_of(fields[3])) is None or other == row or other in entries:
                return line
            else:
                entries[row], entries[other] = numbers[fields[2]], numbers[fields[4]]
        return None

    def _warn(self, message: str, line: int | None = None) -> None:
        self.draft.warnings.append((line or self.line, message))

    def _is_comment(self, line: str, fields: list[str]) -> bool:
        if fields[0][0] not in "*$":
            return False
        # Indented, it may be a name such as *RHS*; then a row follows it.
        if line[0] != "*" and len(fields) > 2 and (fields[1] in self.row_index or "MARKER" in fields[1] or self.fixed):
            return False
        if not self.section and (match := _PULP_SENSE.match(line.strip())):
            self.draft.maximize = _SENSES.get(match[1].upper(), False)
            self.pulp_maximum_line = self.line * self.draft.maximize
        if self.section in ("", "NAME") and (match := _CMPL_COMMENT.fullmatch(line)):
            self.handlers[match[1]]([match[2]])
        self.written_by_or_tools |= not self.section and "MPModelProtoExporter" in line
        self.written_by_glpk |= not self.section and _GLPK_HEADER.fullmatch(line) is not None
        return True

    def _is_header(self, line: str, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word not in self.handlers and word not in _UNSUPPORTED:
            return False
        if len(fields) == 1 or self.section == "ENDATA":
            return len(fields) == 1 or word in _UNSUPPORTED
        if word in _WITH_ARGUMENT and self.section not in ("COLUMNS", "RHS", "RANGES"):
            return True
        # Free MPS may start data in the first column, where a set or a column can be named like a section.
        is_data = line[0].isspace() or (word not in _UNSUPPORTED and fields[1] in self.row_index)
        return not is_data and (len(fields) == 2 or word in _UNSUPPORTED or fields[1][0] in "*$")

    def _begin(self, fields: list[str]) -> Callable[[list[str]], None]:
        word = fields[0].upper()
        if word in _UNSUPPORTED:
            raise unsupported(f"{_UNSUPPORTED[word]} (section {word})")
        if self.section == "ENDATA":
            raise InputError(f"the section {word} follows ENDATA; keep one model in a file, with ENDATA at its end")
        self.section = word
        if word == "NAME":
            self.draft.name = " ".join(fields[1:])
        elif len(fields) > 1 and fields[1][0] not in "*$" and word != "LAZYCONS":
            if word not in _WITH_ARGUMENT:
                raise InputError(f"{quoted(fields[1])} follows the section name {word}; put data on its own line")
            self.handlers[word](fields[1:])
        return self.handlers[word]

    def _stray(self, fields: list[str]) -> None:
        raise InputError(f"{quoted(' '.join(fields))} stands where an MPS section such as ROWS should begin")

    def _after_end(self, fields: list[str]) -> None:
        is_known = any(word in self.row_index or word in self.draft.entries for word in fields)
        is_card = fields[0].upper() in (*_VALUED_BOUNDS, *_BARE_BOUNDS) or re.fullmatch(f"[-+]?{DECIMAL}", fields[-1])
        if (is_known and is_card and 2 <= len(fields) <= 5) or (fields[0] in _WITH_ARGUMENT and len(fields) == 2):
            raise InputError(
                f"{quoted(' '.join(fields))} follows ENDATA, but may be part of the model; "
                "move it before ENDATA, or make it a comment with *"
            )
        if not self.has_note:
            self._warn(f"what follows ENDATA is ignored: {quoted(' '.join(fields))}")
        self.has_note = True

    def _sense(self, fields: list[str]) -> None:
        if fields[0].upper() not in _SENSES:
            raise InputError(f"the sense {quoted(fields[0])} is neither MAX nor MIN")
        self.draft.maximize, self.pulp_maximum_line = _SENSES[fields[0].upper()], 0

    def _objective_name(self, fields: list[str]) -> None:
        if self.row_index:
            raise InputError("OBJNAME must come before ROWS")
        self.objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        if len(fields) < 2 or (len(fields) > 2 and fields[2][0] not in "*$"):
            raise InputError("a line of ROWS holds a type (N, L, G or E) and one name")
        kind, name = fields[0].upper(), fields[1]
        if name in self.row_index:
            raise InputError(f"row {quoted(name)} is declared twice; rename one")
        if kind in _RELATIONS:
            self.row_index[name] = len(self.relations)
            self.relations[name] = _RELATIONS[kind]
        elif kind != "N":
            raise InputError(f"the row type {quoted(fields[0])} is not N, L, G or E")
        elif self.objective_name in (None, name):
            self.objective_name = name
            self.row_index[name] = OBJECTIVE
        else:
            self.free_rows[name] = self.line
            self.row_index[name] = OBJECTIVE - len(self.free_rows)

    def _known_row(self, name: str) -> int:
        if name not in self.row_index:
            raise InputError(f"row {quoted(name)} is not declared in ROWS{suggestion(name, self.row_index)}")
        return self.row_index[name]

    def _without_comment(self, fields: list[str], first: int) -> list[str]:
        for index in range(first, len(fields)):
            if fields[index][:1] in ("*", "$") and fields[index] not in self.row_index:
                return fields[:index]
        return fields

    def _entries(self, fields: list[str]) -> None:
        count = len(fields)
        if count != 3 and (count != 5 or fields[3] not in self.row_index):
            fields = self._without_comment(fields, 3)
            count = len(fields)
        if count > 1 and fields[1] not in self.row_index and any("MARKER" in field for field in fields[1:3]):
            self._marker(fields)
            return
        if count < 3 or count % 2 == 0:
            raise InputError("a line of COLUMNS holds a column, then pairs of a row and a number")
        column = self.column = fields[0] or self.column
        entries = self.draft.entries.get(column)
        if entries is None:
            if not column:
                raise InputError("the first line of COLUMNS has no column name")
            entries = self.draft.entries[column] = {}
            if self.in_integer_block:
                self.draft.integers[column] = None
                self.marker_lines[column] = self.line
        for index in range(1, count, 2):
            row = self.row_index.get(fields[index])
            if row is None or row in entries:
                self._known_row(fields[index])
                raise InputError(
                    f"the coefficient of column {quoted(column)} in row {quoted(fields[index])} is given twice, "
                    "and solvers disagree on what that means; keep one"
                )
            entries[row] = self.numbers[fields[index + 1]]

    def _marker(self, fields: list[str]) -> None:
        kind = fields[-1].strip("'\"").upper()
        if kind.startswith("SOS"):
            raise unsupported("SOS constraints")
        if kind not in ("INTORG", "INTEND"):
            raise InputError(f"the marker {quoted(fields[-1])} is neither 'INTORG' nor 'INTEND'")
        self.in_integer_block = kind == "INTORG"

    def _in_first_set(self, name: str) -> bool:
        """Whether the line belongs to its section's first set. A blank name continues the set above."""
        names = self.set_names.setdefault(self.section, [name])
        if name and name != names[-1]:
            if name not in names:
                self._warn(f"{self.section} set {quoted(name)} is ignored: only the first set counts")
            names.append(name)
        return names[-1] == names[0]

    def _row_values(self, fields: list[str]) -> None:
        fields = self._without_comment(fields, 2)
        if len(fields) % 2 == 0:
            fields = ["", *fields]
        if len(fields) < 3:
            raise InputError(f"a line of {self.section} holds a set name, then pairs of a row and a number")
        values = self.values[self.section] if self._in_first_set(fields[0]) else {}
        for name, text in zip(fields[1::2], fields[2::2]):
            is_objective = self._known_row(name) == OBJECTIVE
            if name in values:
                raise InputError(f"row {quoted(name)} is given twice in {self.section}; keep one")
            values[name] = self.numbers[text] if is_objective else self.numbers.limit(text), self.line

    def _bound(self, fields: list[str]) -> None:
        kind, columns = fields[0].upper(), self.draft.entries
        if kind in ("SC", "SI"):
            raise unsupported("a semi-continuous column")
        if kind not in _VALUED_BOUNDS and kind not in _BARE_BOUNDS:
            raise InputError(f"the bound type {quoted(fields[0])} is not one of UP, LO, FX, FR, MI, PL, BV, LI, UI")
        if len(fields) > 2 and fields[-1] not in self.numbers:
            comment = (k for k in range(2, len(fields)) if fields[k][0] in "*$" and fields[k] not in columns)
            fields = fields[: next(comment, None)]
        if len(fields) == 2 or (len(fields) == 3 and (kind in _VALUED_BOUNDS or fields[2] not in columns)):
            fields = [kind, "", *fields[1:]] if fields[1] in columns or len(fields) == 2 else fields
        if len(fields) != 4 and (len(fields) != 3 or kind in _VALUED_BOUNDS):
            raise InputError("a line of BOUNDS holds a type, a set name, a column and a number")
        if fields[2] not in columns:
            if not self.written_by_or_tools:
                hint = suggestion(fields[2], columns) if len(self.draft.warnings) < 20 else ""
                self._warn(f"column {quoted(fields[2])} has a bound but is not declared in COLUMNS{hint}")
            columns[fields[2]] = {}
        if self._in_first_set(fields[1]):
            self._apply_bound(kind, fields[2], self.numbers.limit(fields[3]) if len(fields) == 4 else ZERO)

    def _apply_bound(self, kind: str, column: str, value: Extended) -> None:
        draft = self.draft
        if kind in ("LO", "LI", "FX"):
            draft.lower[column] = value
        if kind in ("UP", "UI", "FX"):
            draft.upper[column] = value
            self.upper_lines[column] = self.line
        if kind in ("MI", "FR"):
            draft.lower[column] = -math.inf
        if kind in ("PL", "FR"):
            draft.upper[column] = math.inf
        if kind == "BV":
            draft.lower[column], draft.upper[column] = ZERO, Fraction(1)
        if kind in ("BV", "LI", "UI"):
            draft.integers[column] = None

    def _finish(self) -> None:
        draft = self.draft
        if self.objective_name is not None and self.row_index.get(self.objective_name) != OBJECTIVE:
            raise InputError(f"OBJNAME names {quoted(self.objective_name)}, which is not a row of type N")
        if not self.row_index and not draft.entries:
            raise InputError("the file has no rows and no columns")
        draft.rows = [self._finished_row(name, relation) for name, relation in self.relations.items()]
        for name, (_, line) in self.values["RANGES"].items():
            if name not in self.relations:
                self._warn(f"the range of free row {quoted(name)} means nothing and is ignored", line)
        self._finish_constant()
        self._finish_bounds()
        if self.free_rows:
            names = ", ".join(map(quoted, list(self.free_rows)[:5])) + (", ..." if len(self.free_rows) > 5 else "")
            message = f"besides the objective, {len(self.free_rows)} free row(s) constrain nothing and are left out"
            self._warn(f"{message}: {names}", min(self.free_rows.values()))
            for name, entries in draft.entries.items():
                draft.entries[name] = {row: value for row, value in entries.items() if row >= OBJECTIVE}

    def _finish_pulp_costs(self, text: str) -> None:
        if not self.pulp_maximum_line:
            return
        by_3, by_4 = (bool(pattern.search(text)) for pattern in (_PULP_3_NUMBER, _PULP_4_NUMBER))
        if by_3 == by_4:
            message = "PuLP 4 negates the costs under this comment and PuLP 3 does not, and the numbers do not show "
            self._warn(f"{message}which wrote the file; the costs are maximised as they stand", self.pulp_maximum_line)
        elif by_4:
            self.draft.constant *= -1
            for entries in self.draft.entries.values():
                if entries.get(OBJECTIVE):
                    entries[OBJECTIVE] *= -1

    def _finished_row(self, name: str, relation: str) -> Row:
        rhs, self.line = self.values["RHS"].get(name, (ZERO, self.line))
        if name not in self.values["RANGES"]:
            return related_row(name, relation, rhs)
        if isinstance(rhs, float):
            raise InputError(f"row {quoted(name)} has a range, so its right-hand side must be finite")
        return _ranged(name, relation, rhs, self.values["RANGES"][name][0])

    def _finish_constant(self) -> None:
        rhs, line = self.values["RHS"].get(self.objective_name or "", (ZERO, 0))
        self.draft.constant = -Fraction(rhs)
        if rhs and self.written_by_glpk:
            self.draft.constant = Fraction(rhs)
            self._warn("GLPK wrote this file, so the objective's right-hand side is its constant, not minus it", line)

    def _finish_bounds(self) -> None:
        draft = self.draft
        unbounded = [name for name in self.marker_lines if name not in draft.lower and name not in draft.upper]
        if unbounded:
            draft.upper.update(dict.fromkeys(unbounded, Fraction(1)))
            message = f"{len(unbounded)} integer column(s) from {quoted(unbounded[0])} on have no bounds, so get 0 to 1"
            self._warn(message, self.marker_lines[unbounded[0]])
        for name, line in self.upper_lines.items():
            if name not in draft.lower and draft.upper[name] < 0:
                draft.lower[name] = -math.inf
                self._warn(f"column {quoted(name)} has a negative upper bound and no lower one, so gets -inf", line)
