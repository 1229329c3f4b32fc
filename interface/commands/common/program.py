"""A linear program, written out as a paper has it."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from minimaxlp.lp.model import Model
from minimaxlp.render.document import Equations, Formula, notation, words
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import unbroken
from minimaxlp.render.tex_tables import LONGEST_SYMBOL
from minimaxlp.render.tex_text import escaped, length

MAX_ROWS = 20
MAX_TERMS = 20

LE, GE, EQ = notation(" <= ", r" \le "), notation(" >= ", r" \ge "), notation(" = ")
SUBJECT_TO = notation("s.t.", r"\text{s.t.}\quad")

_DOTS = notation("...", r"\dots")


def are_short(names: Iterable[str]) -> bool:
    """Tell whether all these names are short enough to stand in a formula."""
    return all(length(name) <= LONGEST_SYMBOL for name in names)


def fits_a_page(model: Model) -> bool:
    """Tell whether the model is small enough for a report to print it whole."""
    return len(model.rows) <= MAX_ROWS // 2 and len(model.columns) <= MAX_TERMS and are_short(model.column_names)


def sense_lead(maximize: bool) -> Formula:
    """Return the "min" or "max" that stands before an objective."""
    return notation("max", r"\max\quad") if maximize else notation("min", r"\min\quad")


def between(lower: Formula | None, middle: Formula, upper: Formula | None) -> Formula:
    """Return ``lower <= middle <= upper`` in its shortest form. A limit of None is absent."""
    if lower is None:
        return middle + (words(" free") if upper is None else LE + upper)
    if upper is None:
        return middle + GE + lower
    return middle + EQ + lower if lower == upper else lower + LE + middle + LE + upper


class ProgramPrinter:
    """Sets a model's parts as formulas, in its own column names unless others are given.

    Past ``MAX_ROWS`` lines, or ``MAX_TERMS`` terms in a line, dots stand for the rest.
    """

    def __init__(self, model: Model, names: Sequence[str] | None = None) -> None:
        self._model = model
        # The printer takes a polynomial as a mapping from pairs of factors. The factor 0 is the number 1, and the
        # factor j + 1 is column j.
        self.printer = Printer(names or model.column_names, Style(numbers="exact"))

    def number(self, value: Fraction | None) -> Formula | None:
        """Return the number as an exact formula, or None for an absent limit."""
        if value is None:
            return None
        return self.printer({(0, 0): value} if value else {})

    def linear(self, terms: Iterable[tuple[int, Fraction]], constant: Fraction = Fraction(0)) -> Formula:
        """Return the sum of the terms and the constant. A term is a column's index and its coefficient."""
        kept = [((0, j + 1), value) for j, value in terms if value]
        shown = dict(kept[:MAX_TERMS])
        if constant:
            shown[0, 0] = constant
        formula = self.printer(shown)
        return formula + notation(" + ") + _DOTS if len(kept) > MAX_TERMS else formula

    @property
    def objective(self) -> Formula:
        """The objective function, with its constant."""
        return self.linear(enumerate(column.cost for column in self._model.columns), self._model.constant)

    def left_side(self, row: int) -> Formula:
        """Return the left-hand side of the row with this index."""
        return self.linear((j, c.values[c.rows.index(row)]) for j, c in enumerate(self._model.columns) if row in c.rows)

    def rows(self, are_named: bool = True) -> Iterator[Formula]:
        """Yield each row between its limits, with its name if that is wanted and short."""
        for index, row in enumerate(self._model.rows[:MAX_ROWS]):
            name = Formula(f"   ({row.name})", rf" \quad (\texttt{{{escaped(row.name, breakable=False)}}})")
            line = between(self.number(row.lower), self.left_side(index), self.number(row.upper))
            yield line + name if are_named and are_short([row.name]) else line
        if len(self._model.rows) > MAX_ROWS:
            yield _DOTS

    def bounds(self) -> Iterator[Formula]:
        """Yield the columns' bounds. Columns with the same single bound, or with none, share a line."""
        groups: dict[tuple[Fraction | None, Fraction | None], list[int]] = {}
        for j, column in enumerate(self._model.columns):
            groups.setdefault((column.lower, column.upper), []).append(j)
        for (lower, upper), members in list(groups.items())[:MAX_ROWS]:
            names = [self.linear([(j, Fraction(1))]) for j in members[:MAX_TERMS]]
            if len(members) > MAX_TERMS:
                names.append(_DOTS)
            listed = sum((notation(", ") + name for name in names[1:]), names[0])
            yield between(self.number(lower), listed, self.number(upper))
        if len(groups) > MAX_ROWS:
            yield _DOTS

    def program(self, rows_are_named: bool = True) -> Equations:
        """Return the whole program as one display: the objective, the rows and the bounds."""
        leads = sense_lead(self._model.maximize), SUBJECT_TO
        return Equations(self.objective, *self.rows(rows_are_named), *self.bounds(), leads=leads)


def notebook_latex(model: Model) -> str:
    """Return the program as the display that a notebook shows for a model."""
    return f"$$\n{unbroken(ProgramPrinter(model).program())}\n$$"
