"""The report of ``regret``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import central_costs, fields_of, rest_held_fixed, sheet_of, tables_of
from minimaxlp.commands.common.parameters import with_parameters_apart
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Cell, Document, Table
from minimaxlp.render.sheets import Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.regret.result import EndlessRegret, Regret


def _with_question(result: Regret | EndlessRegret, answer: list[Block]) -> Document:
    """Return the whole report, in which the data and the definition of regret stand before the answer."""
    heading = title("Minimax regret", result.model)
    return definitions.stated(heading, result.box, definitions.of_regret(result.box), answer)


def regret_sheets(result: Regret) -> Sheets:
    """Return one sheet by column: x beside the model's own optimum, and the worst costs with their rival."""
    columns = fields_of(result, "x", "nominal_x")
    columns |= {"cost": central_costs(result.box)} | fields_of(result, "worst_c", "rival")
    return with_parameters_apart({"columns": sheet_of("column", "x", columns)}, result.box)


def regret(result: Regret) -> Document:
    """Return the report: the regret of x or its bounds, and how the model's own optimum compares."""
    letters = definitions.letters_of(result.box)
    of_x = letters.prose("largest regret of $x$").spans
    facts: list[tuple[Cell, Cell]] = [("status", result.status), (of_x, result.regret)]
    notes = [letters.prose("At the worst costs the rival is optimal, and beats $x$ by {}.", result.attained)]
    if result.status != "optimal":
        of_any = letters.prose("least regret of any $x$, at least").spans
        facts[1:] = [((*of_x, ", at most"), result.regret), (of_any, result.bound)]
        notes.insert(
            0, letters.prose("The time limit was reached, and the bounds have not met. $x$ is the best found.")
        )
    elif not result.regret:
        notes = [letters.prose("$x$ is optimal for all costs of the box, {}.", rest_held_fixed(result.box))]
    if result.nominal_x is not None:
        nominal = "not found in time" if result.nominal_regret is None else result.nominal_regret
        facts.append(("largest regret of the model's own optimum", nominal))
    if result.nominal_regret is not None and result.nominal_regret > result.regret:
        gain = result.nominal_regret - result.regret
        notes.append(letters.prose("Choosing $x$ lowers the largest regret by {}.", gain))
    answer: list[Block] = [Table((), facts), *notes, *tables_of(regret_sheets(result))]
    return _with_question(result, answer)


def endless_regret_sheets(result: EndlessRegret) -> Sheets:
    """Return one sheet by column: the costs at which the model is unbounded, a feasible x, and the ray."""
    columns = {"cost": central_costs(result.box)} | fields_of(result, "worst_c", "x", "ray")
    return with_parameters_apart({"columns": sheet_of("column", "ray", columns)}, result.box)


def endless_regret(result: EndlessRegret) -> Document:
    """Return the report for a box in which some costs leave the model unbounded."""
    letters = definitions.letters_of(result.box)
    why = letters.prose("At the worst costs the objective improves without end along the ray, whatever $x$ is chosen.")
    facts = Table((), [("status", result.status), (letters.prose("largest regret of every $x$").spans, result.regret)])
    answer: list[Block] = [facts, why, *tables_of(endless_regret_sheets(result))]
    return _with_question(result, answer)
