"""The report of ``optimality``."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from minimaxlp.base.errors import option
from minimaxlp.commands.common import definitions
from minimaxlp.commands.common.boxes import central_costs, central_rhs, fields_of, rest_held_fixed, sheet_of, tables_of
from minimaxlp.commands.common.parameters import with_parameters_apart
from minimaxlp.commands.common.program import ProgramPrinter, fits_a_page
from minimaxlp.commands.solve.report import title
from minimaxlp.render.document import Block, Document, Hint, Paragraph, Table, prose
from minimaxlp.render.sheets import Sheets

if TYPE_CHECKING:
    from minimaxlp.commands.optimality.result import Optimality


def optimality_sheets(result: Optimality) -> Sheets:
    """Return the point and the hull by column, with the uncertain data at which the point is optimal or fails."""
    box = result.box
    columns = fields_of(result, "point")
    if result.hull:
        columns["least"] = {name: least for name, (least, _) in result.hull.items()}
        columns["most"] = {name: most for name, (_, most) in result.hull.items()}
    if box.moves("costs"):
        columns |= {"cost": central_costs(box)} | fields_of(result, "optimal_c", "counter_c")
    columns["direction"] = result.direction
    sheets = {"columns": sheet_of("column", "most", columns)}
    if box.moves("limits"):
        sheets["rows"] = sheet_of("row", "rhs", {"rhs": central_rhs(box)} | fields_of(result, "optimal_b", "counter_b"))
    return with_parameters_apart(sheets, box)


def _optimality_notes(result: Optimality) -> Iterator[str]:
    """Yield the sentences that explain the verdicts on the point, and then how far the hull is exact."""
    if result.point is None:
        yield "The model has no optimum at its own data, and no point was given to judge."
    elif not result.possibly_optimal:
        yield "Wherever the point is feasible, the direction improves it, at all costs of the box."
    elif result.necessarily_optimal is None:
        limit = "the time limit" if result.timed_out else "the search limit"
        yield f"No data were found at which the point fails, but {limit} ended the search."
    elif not result.necessarily_optimal:
        how = "it is infeasible" if result.direction is None else "the direction improves it"
        yield f"The tables give data at which the point is optimal, and data at which it fails: there {how}."
    if result.hull is None:
        yield f"No data of the box have an optimum, {rest_held_fixed(result.box)}."
    elif result.exact:
        yield f"Least and most are over all optimal solutions of all data in the box, {rest_held_fixed(result.box)}."
    else:
        limit = "time limit" if result.timed_out else "search limit"
        yield (
            f"The search stopped at the {limit}. Least and most are proven outer bounds, which may not be reached. "
            f"A higher {limit} may narrow them."
        )


def _near_optimal(result: Optimality, optimum: Fraction, poorest: Fraction) -> Document:
    """Return the report on the solutions whose objective lies between the optimum and ``poorest``."""
    model = result.box.model
    side = "at least" if model.maximize else "at most"
    blocks: list[Block] = [Paragraph("The program is"), ProgramPrinter(model).program()] if fits_a_page(model) else []
    definition = prose(
        f"Its optimal value is {{}}. Least and most are over all feasible points whose objective is {side} {{}}, "
        "each column by itself:",
        optimum,
        poorest,
    )
    blocks += [definition, *tables_of(optimality_sheets(result))]
    return Document(title("Nearly optimal solutions", model), blocks)


def optimality(result: Optimality) -> Document:
    """Return the report: the two verdicts with the data that they cover, their evidence, and the hull."""
    if result.within is not None:
        return _near_optimal(result, *result.within)
    words = {True: "yes", False: "no", None: "undecided"}
    facts = [
        ("optimal for some data", words[result.possibly_optimal]),
        ("optimal for all data", words[result.necessarily_optimal]),
        ("data covered", f"the box, {rest_held_fixed(result.box)}"),
    ]
    blocks: list[Block] = [
        Table((), facts if result.point is not None else []),
        *map(Paragraph, _optimality_notes(result)),
    ]
    if result.point is None:
        blocks.append(Hint(f"Give one with {option('point')}."))
    blocks += tables_of(optimality_sheets(result))
    return definitions.stated(
        title("Optimality", result.box.model), result.box, definitions.of_optimality(result.box), blocks
    )
