"""What ``derive`` gives for a plan that holds whatever happens: its counterpart, written out, and its solution."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath
from minimaxlp.commands.common.program import SUBJECT_TO, ProgramPrinter, between, fits_a_page, sense_lead
from minimaxlp.commands.plan.waiting.answer import waiting_plan_of
from minimaxlp.commands.plan.waiting.report import what_can_happen
from minimaxlp.commands.plan.waiting.result import NoPlan, WaitingPlan
from minimaxlp.commands.solve.report import title
from minimaxlp.commands.solve.result import Unbounded
from minimaxlp.inputs.waiting_problem import WaitingProblem
from minimaxlp.lp.model import Model
from minimaxlp.lp.reductions.decision_rules import DecisionRules, decision_rules
from minimaxlp.outputs.records import FrozenDict, context
from minimaxlp.outputs.result import Result
from minimaxlp.render.document import (
    Block,
    Document,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Table,
    left_out,
    notation,
    prose,
)
from minimaxlp.render.numbers import full_text
from minimaxlp.render.polynomials import ExactPrinter, Printer
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.render.style import Style

_MOST_LINES = 150

# The name of each added column begins with what it is. The first beginning that fits gives its letter.
_LETTERS = {"rise": "p", "fall": "q", "rate": "X", "price of condition": "l", "price": "t", "excess": "e"}

_Terms = dict[tuple[int, int], Fraction]  # A printer's polynomial, in which the factor j + 1 is column j.


def _with_short_names(reduction: DecisionRules) -> Model:
    """Return the counterpart with a letter and a number for each added column, and with rows that are numbered."""
    model = reduction.model
    own = reduction.original.column_names
    names = list(own)
    taken = set(own)
    counts = Counter[str]()
    for column in model.columns[len(own) :]:
        letter = next(letter for beginning, letter in _LETTERS.items() if column.name.startswith(beginning))
        counts[letter] += 1
        name = f"{letter}_{counts[letter]}"
        while name in taken:
            name = letter + name
        names.append(name)
    columns = tuple(column._replace(name=name) for column, name in zip(model.columns, names))
    rows = tuple(row._replace(name=f"r_{number}") for number, row in enumerate(model.rows, 1))
    return replace(model, rows=rows, columns=columns)


def _left_sides(model: Model) -> list[_Terms]:
    sides: list[_Terms] = [{} for _ in model.rows]
    for j, column in enumerate(model.columns):
        for i, value in zip(column.rows, column.values):
            sides[i][0, j + 1] = value
    return sides


def _objective(model: Model) -> _Terms:
    terms = {(0, j + 1): column.cost for j, column in enumerate(model.columns)} | {(0, 0): model.constant}
    return {key: value for key, value in terms.items() if value}


def _limit_texts(left: str, lower: Fraction | None, upper: Fraction | None) -> list[str]:
    """Return the limits on a left-hand side as relations, of which an equation is one."""
    if lower is not None and lower == upper:
        return [f"{left} == {full_text(lower)}"]
    return [f"{left} {sign} {full_text(end)}" for sign, end in ((">=", lower), ("<=", upper)) if end is not None]


@dataclass(frozen=True)
class Counterpart(Result):
    """The one LP whose optimum is the ``plan``: its ``objective`` and its ``constraints``, with the bounds last.

    ``unknowns`` says what each added column stands for. ``counterpart`` is that LP as a model, to solve or to write.
    """

    objective: str
    constraints: tuple[str, ...]
    unknowns: Mapping[str, str]
    plan: WaitingPlan | NoPlan | Unbounded
    counterpart: Model = context()
    reduction: DecisionRules = context()
    problem: WaitingProblem = context()

    @property
    def exit_status(self) -> int:
        """The command line exits as it does for the plan."""
        return self.plan.exit_status

    @property
    def plan_evidence(self) -> Mapping[str, Any]:
        """The evidence that there is no plan, or no best one. Such an answer has no figure."""
        return {} if isinstance(self.plan, WaitingPlan) else self.plan.plan_evidence

    def _errors(self) -> Iterator[Block]:
        """Yield each datum in terms of its error, and the set in which the errors lie."""
        data = self.problem.staged.data
        printer = Printer([f"u_{k}" for k in range(1, len(data) + 1)], Style(numbers="exact"))
        lines = []
        for k, datum in enumerate(data[:_MOST_LINES], 1):
            value = {key: part for key, part in (((0, k), datum.radius), ((0, 0), datum.nominal)) if part}
            known = "never" if datum.known is None else datum.known
            lines.append((Name(datum.name), printer(value), -datum.below, datum.above, known))
        yield Heading("The errors")
        yield prose("Each uncertain number is its nominal value plus its radius times an error $u$.")
        yield Table(("datum", "value", "least error", "greatest error", "known at stage"), lines)
        yield from left_out(len(data) - _MOST_LINES, "data")
        yield what_can_happen(self.problem)

    def _rules(self) -> Iterator[Block]:
        """Yield the form of each rule, in the unknowns of the counterpart."""
        waiting = [(j, rates) for j, rates in enumerate(self.reduction.rates) if rates]
        if not waiting:
            return
        names = self.counterpart.column_names
        errors = [f"u_{k}" for k in range(1, len(self.problem.staged.data) + 1)]
        printer = Printer([*names, *errors], Style(numbers="exact"))
        one = Fraction(1)
        lines = []
        for j, rates in waiting[:_MOST_LINES]:
            name = printer({(0, j + 1): one})
            line = name + notation("(u) = ") + name
            for k, form in rates.items():
                rate = printer({(0, column + 1): sign for column, sign in form.items()})
                if len(form) > 1:
                    rate = notation("(") + rate + notation(")")
                line += notation(" + ") + rate + notation("*", r"\,") + printer({(0, len(names) + k + 1): one})
            lines.append(line)
        yield Heading("The rules")
        yield Paragraph(
            "A column that waits is its value at the nominal data, which keeps the column's name, plus a rate times "
            "each error that is known by its stage."
        )
        yield Equations(*lines)
        yield from left_out(len(waiting) - _MOST_LINES, "rules")

    def _method(self) -> Iterator[Block]:
        """Yield the argument that leads from rows for all errors to finitely many."""
        staged = self.problem.staged
        yield prose(
            "Each row is then affine in the errors, with a slope $f$ in each. An equation holds for all errors if it "
            "holds at the nominal data and every slope is 0. A limit must leave room for the most that the errors can "
            "add, and the objective pays that most. With a slope written as $f = p - q$, where neither part is "
            "negative, an error between -1 and 1 adds at most $p + q$."
        )
        if staged.budgets:
            yield prose(
                "Under a budget $G$, duality turns that most into $G t$ plus the sum of the excesses $e$, where "
                "$t + e$ is at least what each error can add."
            )
        if staged.restrictions:
            yield prose("Each condition enters with a price $l$, times its limit, and is taken off the slopes.")

    def _program(self) -> Iterator[Block]:
        """Yield the counterpart, and what its rows and its added columns stand for."""
        model = self.counterpart
        short = ProgramPrinter(model)
        lines: list[Formula] = []
        for row, left in zip(model.rows[:_MOST_LINES], _left_sides(model)):
            label = Formula(f"   ({row.name})", rf" \quad (r_{{{len(lines) + 1}}})")
            lines.append(between(short.number(row.lower), short.printer(left), short.number(row.upper)) + label)
        leads = sense_lead(model.maximize), SUBJECT_TO
        yield Heading("The counterpart")
        yield from self._method()
        yield Equations(short.printer(_objective(model)), *lines, *short.bounds(), leads=leads)
        yield from left_out(len(model.rows) - _MOST_LINES, "rows")
        meanings = zip(model.row_names[:_MOST_LINES], self.reduction.model.row_names)
        yield Table(("row", "what it holds"), [(Name(name), Name(meaning)) for name, meaning in meanings])
        unknowns = [(Name(name), Name(meaning)) for name, meaning in self.unknowns.items()]
        yield Table(("unknown", "what it stands for"), unknowns[:_MOST_LINES])
        yield from left_out(len(unknowns) - _MOST_LINES, "unknowns")

    def _solution(self) -> Sequence[Block]:
        """Return what the counterpart's optimum is, or that it has none."""
        if not isinstance(self.plan, WaitingPlan):
            return [Paragraph(f"The counterpart is {self.plan.status}. The command plan shows why.")]
        worst, nominal = self.plan.objective, self.plan.nominal_cost
        sentence = prose(
            "Its optimum is {}. Among its optimal solutions, the best objective at the model's own data is {}.",
            worst,
            nominal,
        )
        return [sentence, Table(("column", "at the model's data"), [(Name(n), v) for n, v in self.plan.x.items()])]

    def _report(self) -> Document:
        model = self.problem.staged.model
        blocks: list[Block] = []
        if fits_a_page(model):
            blocks += [Heading("The model"), ProgramPrinter(model).program()]
        program = list(self._program())
        blocks += [*self._errors(), *self._rules(), *program, Heading("The solution"), *self._solution()]
        equations = [block for block in program if isinstance(block, Equations)]
        return Document(title("Counterpart", model), blocks, parts={"counterpart": equations})

    def _sheets(self) -> Sheets:
        return {
            "constraints": Sheet("number", {"constraint": dict(enumerate(self.constraints, 1))}),
            "unknowns": Sheet("unknown", {"meaning": self.unknowns}),
        }

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the plan's decisions by stage, and save the figure if a path is given."""
        if not isinstance(self.plan, WaitingPlan):
            raise InputError(f"there is no plan to draw, as the counterpart is {self.plan.status}")
        return self.plan.plot(path)


def counterpart_of(problem: WaitingProblem) -> Counterpart:
    """Return the counterpart of a plan that holds whatever happens, in short names, with that plan."""
    reduction = decision_rules(problem.staged)
    model = _with_short_names(reduction)
    printer = ExactPrinter(model.column_names)
    constraints = []
    for row, left in zip(model.rows, _left_sides(model)):
        constraints += _limit_texts(printer(left), row.lower, row.upper)
    for column in model.columns:
        constraints += _limit_texts(column.name, column.lower, column.upper)
    added = list(zip(model.column_names, reduction.model.column_names))[len(problem.decided) :]
    plan = waiting_plan_of(problem)
    return Counterpart(
        printer(_objective(model)), tuple(constraints), FrozenDict(added), plan, model, reduction, problem
    )
