"""A linear program, written out as a paper has it."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from minimaxlp.lp.model import Model
from minimaxlp.render.document import Equations, Formula, notation, words
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import unbroken
from minimaxlp.render.tex_text import escaped, length

MAX_ROWS = 20
MAX_TERMS = 20

LE, GE, EQ = notation(" <= ", r" \le "), notation(" >= ", r" \ge "), notation(" = ")
SUBJECT_TO = notation("s.t.", r"\text{s.t.}\quad")

_DOTS = notation("...", r"\dots")
_LONGEST_NAME = 24


def are_short(names: Iterable[str]) -> bool:
    """Whether they can stand in a formula."""
    return all(length(name) <= _LONGEST_NAME for name in names)


def fits_a_page(model: Model) -> bool:
    return len(model.rows) <= MAX_ROWS // 2 and len(model.columns) <= MAX_TERMS and are_short(model.column_names)


def sense_lead(maximize: bool) -> Formula:
    return notation("max", r"\max\quad") if maximize else notation("min", r"\min\quad")


def between(lower: Formula | None, middle: Formula, upper: Formula | None) -> Formula:
    if lower is None:
        return middle + (words(" free") if upper is None else LE + upper)
    if upper is None:
        return middle + GE + lower
    return middle + EQ + lower if lower == upper else lower + LE + middle + LE + upper


class ProgramPrinter:
    """In the model's own names, unless others are given."""

    def __init__(self, model: Model, names: Sequence[str] | None = None) -> None:
        self._model, self.printer = model, Printer(names or model.column_names, Style(numbers="exact"))

    def number(self, value: Fraction | None) -> Formula | None:
        return None if value is None else self.printer({(0, 0): value} if value else {})

    def linear(self, terms: Iterable[tuple[int, Fraction]], constant: Fraction = Fraction(0)) -> Formula:
        kept = [((0, j + 1), value) for j, value in terms if value]
        formula = self.printer(dict(kept[:MAX_TERMS]) | ({(0, 0): constant} if constant else {}))
        return formula + notation(" + ") + _DOTS if len(kept) > MAX_TERMS else formula

    @property
    def objective(self) -> Formula:
        return self.linear(enumerate(column.cost for column in self._model.columns), self._model.constant)

    def left_side(self, row: int) -> Formula:
        return self.linear((j, c.values[c.rows.index(row)]) for j, c in enumerate(self._model.columns) if row in c.rows)

    def rows(self, are_named: bool = True) -> Iterator[Formula]:
        for index, row in enumerate(self._model.rows[:MAX_ROWS]):
            name = Formula(f"   ({row.name})", rf" \quad \text{{({escaped(row.name, breakable=False)})}}")
            line = between(self.number(row.lower), self.left_side(index), self.number(row.upper))
            yield line + name if are_named and are_short([row.name]) else line
        yield from [_DOTS] * (len(self._model.rows) > MAX_ROWS)

    def bounds(self) -> Iterator[Formula]:
        """Columns with the same bounds share a line."""
        groups: dict[tuple[Fraction | None, Fraction | None], list[int]] = {}
        for j, column in enumerate(self._model.columns):
            groups.setdefault((column.lower, column.upper), []).append(j)
        for (lower, upper), members in list(groups.items())[:MAX_ROWS]:
            first, *rest = [self.linear([(j, Fraction(1))]) for j in members[:MAX_TERMS]] + [_DOTS] * (
                len(members) > MAX_TERMS
            )
            yield between(self.number(lower), sum((notation(", ") + name for name in rest), first), self.number(upper))
        yield from [_DOTS] * (len(groups) > MAX_ROWS)

    def program(self, rows_are_named: bool = True) -> Equations:
        leads = sense_lead(self._model.maximize), SUBJECT_TO
        return Equations(self.objective, *self.rows(rows_are_named), *self.bounds(), leads=leads)


def notebook_latex(model: Model) -> str:
    return f"$$\n{unbroken(ProgramPrinter(model).program())}\n$$"
