"""The reports of ``regret``, ``optimality`` and ``extremes``."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from minimaxlp.base.errors import option
from minimaxlp.lp.uncertain import Box
from minimaxlp.render.document import Block, Cell, Document, Name, Paragraph, Table
from minimaxlp.render.sheets import Sheet, Sheets
from minimaxlp.reports.boxes import what_moves
from minimaxlp.reports.solutions import title
from minimaxlp.results.interval_programs import EndlessRegret, Extremes, Optimality, Regret
from minimaxlp.results.records import Result, Values

_HEADERS = {
    "nominal_x": "own optimum",
    "worst_c": "worst cost",
    "best_c": "best cost",
    "optimal_c": "optimal at cost",
    "optimal_b": "optimal at b",
    "counter_c": "fails at cost",
    "counter_b": "fails at b",
    "rhs": "centre",
}


def _sheet(noun: str, ranked_by: str, columns: Mapping[str, Mapping[Any, Any] | None]) -> Sheet:
    kept = {key: column for key, column in columns.items() if column is not None}
    return Sheet(noun, kept, ranked_by if ranked_by in kept else None)


def _fields(result: Result, *keys: str) -> dict[str, Any]:
    return {key: result[key] for key in keys}


def _costs(box: Box) -> Values:
    return {column.name: column.cost for column in box.model.columns}


def _rhs(box: Box) -> Values:
    return dict(zip(box.model.row_names, box.centre))


def _tables(sheets: Sheets) -> Iterator[Table]:
    for name, sheet in sheets.items():
        header = [sheet.noun, *(_HEADERS.get(key, key.replace("_", " ")) for key in sheet.columns)]
        columns = [column for column in sheet.columns.values() if column]
        yield Table(header, [(Name(label), *(column[label] for column in columns)) for label in sheet.labels], of=name)


def regret_sheets(result: Regret) -> Sheets:
    columns = _fields(result, "x", "nominal_x") | {"cost": _costs(result.box)} | _fields(result, "worst_c", "rival")
    return {"columns": _sheet("column", "x", columns)}


def regret(result: Regret) -> Document:
    facts: list[tuple[Cell, Cell]] = [("status", result.status), ("largest regret of x", result.regret)]
    notes = [Paragraph("At the worst costs the rival is optimal, and beats x by ", result.attained, ".")]
    if result.status != "optimal":
        facts[1:] = [("largest regret of x, at most", result.regret), ("least regret of any x, at least", result.bound)]
        notes.insert(0, Paragraph("The time limit was reached, and the bounds have not met. x is the best found."))
    elif not result.regret:
        notes = [Paragraph("x is optimal for all costs of the box.")]
    if result.nominal_x is not None:
        nominal = "not found in time" if result.nominal_regret is None else result.nominal_regret
        facts.append(("largest regret of the model's own optimum", nominal))
    if result.nominal_regret is not None and result.nominal_regret > result.regret:
        notes.append(Paragraph("Choosing x lowers the largest regret by ", result.nominal_regret - result.regret, "."))
    return Document(title("Minimax regret", result.model), [Table((), facts), *notes, *_tables(regret_sheets(result))])


def regret_evidence(result: Regret | EndlessRegret) -> dict[str, Any]:
    box = {
        "cost_centre": _costs(result.box),
        "cost_radius": dict(zip(result.model.column_names, result.box.cost_radii)),
    }
    stated = {"kind": "regret", "box": box, **_fields(result, "x", "worst_c")}
    if isinstance(result, EndlessRegret):
        return stated | {"ray": result.ray}
    return stated | _fields(result, "regret", "bound", "rival") | dict(result.proof)


def endless_regret_sheets(result: EndlessRegret) -> Sheets:
    return {"columns": _sheet("column", "ray", {"cost": _costs(result.box)} | _fields(result, "worst_c", "x", "ray"))}


def endless_regret(result: EndlessRegret) -> Document:
    why = Paragraph("At the worst costs the objective improves without end along the ray, whatever x is chosen.")
    facts = Table((), [("status", result.status), ("largest regret of every x", result.regret)])
    return Document(title("Minimax regret", result.model), [facts, why, *_tables(endless_regret_sheets(result))])


def optimality_sheets(result: Optimality) -> Sheets:
    box, hull = result.box, result.hull
    ends = {key: {name: hull[name][k] for name in hull} for k, key in enumerate(("least", "most"))} if hull else {}
    costs = {"cost": _costs(box)} | _fields(result, "optimal_c", "counter_c") if any(box.cost_radii) else {}
    columns = _sheet("column", "most", _fields(result, "point") | ends | costs | _fields(result, "direction"))
    rows = _sheet("row", "rhs", {"rhs": _rhs(box)} | _fields(result, "optimal_b", "counter_b"))
    return {"columns": columns, "rows": rows} if any(box.radii) else {"columns": columns}


def _optimality_notes(result: Optimality) -> Iterator[str]:
    if result.point is None:
        yield f"The model has no optimum at its own data; give a point to judge with {option('point')}."
    elif not result.possibly_optimal:
        yield "Wherever the point is feasible, the direction improves it, at all costs of the box."
    elif result.necessarily_optimal is None:
        limit = "the time limit" if result.timed_out else option("search_limit")
        yield f"No data were found at which the point fails, but {limit} ended the search."
    elif not result.necessarily_optimal:
        how = "it is infeasible" if result.direction is None else "the direction improves it"
        yield f"The tables give data at which the point is optimal, and data at which it fails: there {how}."
    if result.hull is None:
        yield "No data of the box have an optimum."
    elif result.exact:
        yield "Least and most are over all optimal solutions of all data in the box."
    else:
        limit = "the time limit" if result.timed_out else option("search_limit")
        yield f"The search stopped at {limit}. Least and most are proven outer bounds, which may not be reached."


def optimality(result: Optimality) -> Document:
    words = {True: "yes", False: "no", None: "undecided"}
    facts = [
        ("optimal for some data", words[result.possibly_optimal]),
        ("optimal for all data", words[result.necessarily_optimal]),
    ]
    blocks: list[Block] = [
        Table((), facts if result.point is not None else []),
        *what_moves(result.box),
        *map(Paragraph, _optimality_notes(result)),
    ]
    return Document(title("Optimality", result.box.model), [*blocks, *_tables(optimality_sheets(result))])


def extremes_sheets(result: Extremes) -> Sheets:
    def flat(matrix: Mapping[str, Values] | None) -> Values | None:
        return None if matrix is None else {f"{row}, {name}": v for row in matrix for name, v in matrix[row].items()}

    box = result.box
    costs = {"cost": _costs(box)} | _fields(result, "best_c", "worst_c") if any(box.cost_radii) else {}
    sheets = {
        "columns": _sheet(
            "column", "worst_x" if result.worst_x else "best_x", _fields(result, "best_x", "worst_x") | costs
        )
    }
    if any(box.radii):
        sheets["rows"] = _sheet("row", "rhs", {"rhs": _rhs(box)} | _fields(result, "best_b", "worst_b"))
    if box.matrix_radii:
        sheets["matrix"] = _sheet(
            "coefficient", "worst", {end: flat(result[f"{end}_matrix"]) for end in ("best", "worst")}
        )
    return sheets


def extremes(result: Extremes) -> Document:
    facts, notes = list[tuple[Cell, Cell]](), []
    for end in ("best", "worst"):
        value, (low, high) = result[end], result[f"{end}_bounds"]
        facts.append((f"{end} value", ("between the bounds ", low, " and ", high) if value is None else value))
        if value is None:
            notes.append(
                f"The {end} value is a search, and longer than {option('search_limit')} allows. "
                "Its bounds are proven, and the data shown attain the nearer one."
            )
        elif result[f"{end}_b"] is None:
            notes.append("Data in the box give ever better values, without limit.")
        elif isinstance(value, float):
            status = "infeasible" if value == result.box.model.sign * math.inf else "unbounded"
            notes.append(f"At the {end} data the model is {status}.")
    blocks: list[Block] = [
        Table((), facts),
        *what_moves(result.box),
        *map(Paragraph, notes),
        *_tables(extremes_sheets(result)),
    ]
    return Document(title("Extremes", result.box.model), blocks)
