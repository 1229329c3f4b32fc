"""The MPS reader, fixed and free.

A file is a series of sections, each a header and then lines of fields. Free MPS parts the fields by spaces. Fixed MPS
puts them in set columns, so a name may hold spaces or be blank. Programs disagree on the sense and on the objective's
constant, so the opening comments are searched for the program that wrote the file.
"""

import math
import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion
from minimaxlp.base.files import split_lines
from minimaxlp.lp.contents import ZERO, Row
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, LineError, NumberCache, make_row, related_row, unsupported
from minimaxlp.lp.formats.lp_tokens import DECIMAL
from minimaxlp.lp.rationals import Extended

_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SENSES = {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True, "MIN": False, "MINIMIZE": False, "MINIMISE": False}
_VALUED_BOUNDS = {"UP", "LO", "FX", "LI", "UI"}
_BARE_BOUNDS = {"FR", "MI", "PL", "BV"}
_CARD_FIELDS = (1, 3), (4, 12), (14, 22), (24, 38), (39, 47), (49, 72)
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
_GLPK_HEADER = re.compile(r"\*\sFormat:\s+(Free|Fixed)\sMPS\s*")
_CPLEX_HEADER = re.compile(r"\*\sENCODING=")
_LP_SOLVE_SENSE = re.compile(r"\*<meta\sorigsense='(MIN|MAX)'>")
_CMPL_COMMENT = re.compile(r"\*\s*(OBJSENSE|OBJNAME)\s+(\S+)\s*")


def parse_mps(text: str, sense_is_given: bool = False) -> Draft:
    """Read the text as free MPS and, failing that, as fixed. The error is that of the reading that came further."""
    try:
        return _Reader(fixed=False, sense_is_given=sense_is_given).read(text)
    except LineError as free_error:
        try:
            return _Reader(fixed=True, sense_is_given=sense_is_given).read(text)
        except LineError as fixed_error:
            raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


def _fixed_fields(line: str) -> list[str]:
    """Return the fields of a line of fixed MPS.

    A blank name stays as an empty field, and a long number may use the gap after it.
    """
    line = line.expandtabs()
    # A dollar sign at the start of the third or the fifth field begins a comment.
    for start in (14, 39):
        if line[start : start + 2].rstrip() == "$" or (line[start:].startswith("$") and not line[start + 8 :].strip()):
            line = line[:start]
    if (line[:1] + line[3:4] + line[12:14] + line[22:24] + line[38:39] + line[47:49]).strip():
        raise InputError("the line fits neither free MPS nor the columns of fixed MPS")
    kind, name, *rest = (line[start:end].strip() for start, end in _CARD_FIELDS)
    if line[71:73].strip() == line[71:73] and len(line) > 72:
        raise InputError("the last number runs past column 72 of fixed MPS")
    return [*([kind] if kind else []), name, *filter(None, rest)]


def _ranged(name: str, relation: str, rhs: Fraction, width: Extended) -> Row:
    """Return a row with the width from RANGES. The sign of the width counts only for an equation."""
    size = width if width > 0 else -width
    if relation == ">=" or (relation == "=" and width > 0):
        return make_row(name, rhs, rhs + size, rhs_is_lower=True)
    return make_row(name, rhs - size, rhs)


class _Reader:
    """The state of reading one file, with a method in ``handlers`` for the lines of each section.

    ``line`` is the line that an error names, and ``column`` the one that a blank name continues. ``values`` holds the
    numbers of RHS and RANGES by row, each with its line. The other dictionaries of lines serve warnings.
    """

    def __init__(self, fixed: bool, sense_is_given: bool) -> None:
        self.fixed = fixed
        self.sense_is_given = sense_is_given
        self.draft = Draft()
        self.numbers = NumberCache()
        self.line = 0
        self.section = ""
        self.objective_name: str | None = None
        self.row_index: dict[str, int] = {}  # The objective is OBJECTIVE, and further free rows lie below it.
        self.relations: dict[str, str] = {}
        self.free_rows: dict[str, int] = {}
        self.column = ""
        self.in_integer_block = False
        self.has_note = False
        self.writer = ""  # The program that an opening comment names.
        self.writer_line = 0
        self.comment_maximizes = False  # The sense in a comment of PuLP or lp_solve.
        self.states_sense = False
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
        """Pass each line to the method of its section, and return the finished draft."""
        handle: Callable[[list[str]], None] = self._stray
        lines = enumerate(split_lines(text), 1)
        try:
            while (line := self._next_line(lines)) is not None:
                fields = line.split()
                if not fields or self._is_comment(line, fields):
                    continue
                if (len(fields) < 3 or line[0] != " ") and self._is_header(line, fields):
                    handle = self._begin(fields)
                elif self.fixed and len(fields) > 1 and self.section != "ENDATA":
                    handle(_fixed_fields(line))
                else:
                    handle(fields)
            if self.section != "ENDATA":
                raise InputError("the file ends without ENDATA, so it may have been cut off; restore the rest")
            self._finish()
            self._finish_sense(text)
            return self.draft
        except LineError:
            raise
        except InputError as error:
            raise LineError(str(error), self.line) from None

    def _next_line(self, lines: Iterator[tuple[int, str]]) -> str | None:
        """Return the next line that needs care, or None at the end of the file.

        Plain coefficients are most of any file, so for speed they are stored here in passing. Any line of COLUMNS that
        is at all unusual is returned, and ``_entries`` reads or refuses it.
        """
        if self.section != "COLUMNS" or self.fixed or self.in_integer_block:
            self.line, following = next(lines, (self.line, None))
            return following
        row_of = self.row_index.get
        numbers = self.numbers
        column = None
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
        """Return whether the line is a comment, and take from it what some programs state only there."""
        if fields[0][0] not in "*$":
            return False
        # Indented, it may be a name such as *RHS*; then a row follows it.
        if line[0] != "*" and len(fields) > 2 and (fields[1] in self.row_index or "MARKER" in fields[1] or self.fixed):
            return False
        if not self.section:
            self._opening_comment(line)
        if self.section in ("", "NAME") and (match := _CMPL_COMMENT.fullmatch(line)):
            self.handlers[match[1]]([match[2]])
        return True

    def _opening_comment(self, line: str) -> None:
        """Note which program wrote the file, and the sense if the comment gives it."""
        if match := _PULP_SENSE.match(line.strip()):
            self.writer = "PuLP"
            self.comment_maximizes = _SENSES.get(match[1].upper(), False)
        elif match := _LP_SOLVE_SENSE.match(line):
            self.writer = "lp_solve"
            self.comment_maximizes = _SENSES[match[1]]
        elif "MPModelProtoExporter" in line:
            self.writer = "OR-Tools"
        elif "Pyomo" in line and "Source:" in line:
            self.writer = "Pyomo"
        elif _GLPK_HEADER.fullmatch(line) and self.writer != "Pyomo":  # Pyomo states its format in the same words.
            self.writer = "GLPK"
        elif _CPLEX_HEADER.match(line):
            self.writer = "CPLEX"
        else:
            return
        self.writer_line = self.line

    def _is_header(self, line: str, fields: list[str]) -> bool:
        """Return whether the line begins a section, and is not data whose first name is spelt like one."""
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
        """Begin the section that a header names, and return the method for its lines."""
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
        """Warn once of a note after ENDATA, and refuse a line that may be part of the model."""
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
        self.draft.maximize = _SENSES[fields[0].upper()]
        self.states_sense = True

    def _objective_name(self, fields: list[str]) -> None:
        if self.row_index:
            raise InputError("OBJNAME must come before ROWS")
        self.objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        """Declare a row. The first of type N is the objective, unless OBJNAME names another."""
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
        """Return the fields before a comment, which can begin at the field ``first`` or later."""
        for index in range(first, len(fields)):
            if fields[index][:1] in ("*", "$") and fields[index] not in self.row_index:
                return fields[:index]
        return fields

    def _entries(self, fields: list[str]) -> None:
        """Store the coefficients on a line of COLUMNS, or follow its marker."""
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
        """Begin or end a block of integer columns."""
        kind = fields[-1].strip("'\"").upper()
        if kind.startswith("SOS"):
            raise unsupported("SOS constraints")
        if kind not in ("INTORG", "INTEND"):
            raise InputError(f"the marker {quoted(fields[-1])} is neither 'INTORG' nor 'INTEND'")
        self.in_integer_block = kind == "INTORG"

    def _in_first_set(self, name: str) -> bool:
        """Return whether the line belongs to its section's first set. A blank name continues the set above."""
        names = self.set_names.setdefault(self.section, [name])
        if name and name != names[-1]:
            if name not in names:
                self._warn(f"{self.section} set {quoted(name)} is ignored: only the first set counts")
            names.append(name)
        return names[-1] == names[0]

    def _row_values(self, fields: list[str]) -> None:
        """Store the numbers on a line of RHS or RANGES. Those of a later set are checked, and dropped."""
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
        """Read a line of BOUNDS: a type, the name of a set, a column and, for some types, a number."""
        kind = fields[0].upper()
        columns = self.draft.entries
        if kind in ("SC", "SI"):
            raise unsupported("a semi-continuous column")
        if kind not in _VALUED_BOUNDS and kind not in _BARE_BOUNDS:
            raise InputError(f"the bound type {quoted(fields[0])} is not one of UP, LO, FX, FR, MI, PL, BV, LI, UI")
        if len(fields) > 2 and fields[-1] not in self.numbers:
            comment = (k for k in range(2, len(fields)) if fields[k][0] in "*$" and fields[k] not in columns)
            fields = fields[: next(comment, None)]
        # The name of the set may be left out, and then the column comes second.
        may_lack_set = len(fields) == 3 and (kind in _VALUED_BOUNDS or fields[2] not in columns)
        if len(fields) == 2 or (may_lack_set and fields[1] in columns):
            fields = [kind, "", *fields[1:]]
        if len(fields) != 4 and (len(fields) != 3 or kind in _VALUED_BOUNDS):
            raise InputError("a line of BOUNDS holds a type, a set name, a column and a number")
        if fields[2] not in columns:
            if self.writer != "OR-Tools":
                hint = suggestion(fields[2], columns) if len(self.draft.warnings) < 20 else ""
                self._warn(f"column {quoted(fields[2])} has a bound but is not declared in COLUMNS{hint}")
            columns[fields[2]] = {}
        if self._in_first_set(fields[1]):
            self._apply_bound(kind, fields[2], self.numbers.limit(fields[3]) if len(fields) == 4 else ZERO)

    def _apply_bound(self, kind: str, column: str, value: Extended) -> None:
        """Set what a type of bound states: the lower bound, the upper one, and that the column is integer."""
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
        """Build the rows from their types, right-hand sides and ranges, and leave out the free rows."""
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
            names = some_quoted(list(self.free_rows))
            message = f"besides the objective, {len(self.free_rows)} free row(s) constrain nothing and are left out"
            self._warn(f"{message}: {names}", min(self.free_rows.values()))
            for name, entries in draft.entries.items():
                draft.entries[name] = {row: value for row, value in entries.items() if row >= OBJECTIVE}

    def _finish_sense(self, text: str) -> None:
        """Without an OBJSENSE section, take the sense from the writer's comment, or warn that it is left out."""
        if self.states_sense:
            return
        if self.comment_maximizes:
            self.draft.maximize = True
            if self.writer == "lp_solve" or self._pulp_negated_costs(text):
                self._negate_objective()
        elif self.writer == "GLPK" and not self.sense_is_given:
            self._warn(
                "GLPK's MPS files record neither the sense nor a MathProg objective's constant, so this one is "
                f"minimised; give {option('maximize', True)} or {option('minimize', True)}, or use GLPK's LP files",
                self.writer_line,
            )
        elif self.writer == "CPLEX" and any(column.get(OBJECTIVE, ZERO) < 0 for column in self.draft.entries.values()):
            self._warn(
                "CPLEX writes a maximisation to MPS with its costs negated and no mark of that. This file has negative "
                "costs, and is read as it stands; if the model was a maximisation, use CPLEX's LP file",
                self.writer_line,
            )

    def _pulp_negated_costs(self, text: str) -> bool:
        """Return whether PuLP 4 wrote the file, as its way of writing exponents shows, and warn if nothing shows it."""
        by_3, by_4 = (bool(pattern.search(text)) for pattern in (_PULP_3_NUMBER, _PULP_4_NUMBER))
        if by_3 == by_4:
            message = "PuLP 4 negates the costs under this comment and PuLP 3 does not, and the numbers do not show "
            self._warn(f"{message}which wrote the file; the costs are maximised as they stand", self.writer_line)
        return by_4 and not by_3

    def _negate_objective(self) -> None:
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
        """Set the objective's constant, which to most programs is minus the right-hand side of its row."""
        rhs, line = self.values["RHS"].get(self.objective_name or "", (ZERO, 0))
        self.draft.constant = -Fraction(rhs)
        # lp_solve writes the constant of the minimisation, even where OBJSENSE keeps the costs of a maximisation.
        is_own_sign = self.writer == "GLPK" or (self.writer == "lp_solve" and not self.draft.maximize)
        if rhs and is_own_sign:
            self.draft.constant = Fraction(rhs)
            message = f"{self.writer} wrote this file, so the objective's right-hand side is its constant, not minus it"
            if self.writer == "lp_solve":
                message += "; its versions and options differ in this, so check the constant, or use its LP format"
            self._warn(message, line)

    def _finish_bounds(self) -> None:
        """Give the bounds that MPS implies, with a warning, to integer columns and under negative upper bounds."""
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
