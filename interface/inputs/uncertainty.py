"""The box of right-hand sides: from a radius, a table or a mapping."""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from minimaxlp.inputs.amounts import Amounts, by_name, number
from minimaxlp.inputs.tables import NumberStyle, find_header, is_comment, numbered, split
from minimaxlp.lp.errors import InputError, quoted, warn
from minimaxlp.lp.files import FilePath, read_text, split_lines
from minimaxlp.lp.model import ZERO, Model

_INTERVAL = ("radius", "lower", "upper", "centre")
_USUAL_PARAMETERS = ("weight", "shortage", "surplus")
_SPELLINGS = {"center": "centre", "weights": "weight"}

Entry = tuple[str, str, Mapping[str, Any]]  # Where it stands, the row's name, and its values by column.


@dataclass(frozen=True)
class Box:
    """``model`` has the centre for its right-hand side. ``parameters`` holds what a table gives besides, by row."""

    model: Model
    radii: list[Fraction]
    parameters: Mapping[str, Mapping[int, Fraction]] = field(default_factory=dict)

    @property
    def centre(self) -> list[Fraction]:
        return [row.rhs for row in self.model.rows]


def row_finder(model: Model) -> dict[str, int]:
    """Row indices by name, and by name in lower case wherever that is not ambiguous."""
    folded: dict[str, list[int]] = {}
    for index, name in enumerate(model.row_names):
        folded.setdefault(name.casefold(), []).append(index)
    unique = {name: indices[0] for name, indices in folded.items() if len(indices) == 1}
    return unique | {name: index for index, name in enumerate(model.row_names)}


def _column(name: object, parameters: Collection[str]) -> str:
    folded = str(name).strip().casefold()
    own = {parameter.casefold(): parameter for parameter in parameters}
    return str(name) if name in parameters else own.get(folded) or _SPELLINGS.get(folded, folded)


def _table_entries(path: FilePath, parameters: Collection[str]) -> Iterator[Entry]:
    def score(names: list[str]) -> float:
        columns = {_column(name, parameters) for name in names}
        return (("row" in columns) + ("radius" in columns or {"lower", "upper"} <= columns)) / 2

    lines = numbered(split_lines(read_text(path)))
    header, nearest = find_header(lines, score)
    if header is None:
        found = (
            f", line {nearest.line}: the header is {quoted(nearest.delimiter.join(nearest.names))}, but"
            if nearest
            else ":"
        )
        raise InputError(f"{path}{found} the table needs the columns row and either radius or lower and upper")
    columns = [_column(name, parameters) for name in header.names]
    wanted = [name for name in columns if name in (*_INTERVAL, *_USUAL_PARAMETERS, *parameters)]
    if len(set(wanted)) < len(wanted) or columns.count("row") > 1:
        raise InputError(f"{path}, line {header.line}: a column stands twice in the header; keep one")
    if unused := [name for name, column in zip(header.names, columns) if name and column not in ("row", *wanted)]:
        warn(f"{path}, line {header.line}: these columns are not used: {', '.join(map(quoted, unused))}")
    style, records, place = NumberStyle(header.delimiter), [], ""
    try:
        for line_number, line in lines:
            place, cells = f"{path}, line {line_number}: ", split(line, header.delimiter)
            if cells and cells != header.names and not (len(cells) == 1 and is_comment(cells)):
                if len(cells) > len(columns):
                    raise InputError(
                        "there are more cells than the header has; "
                        "a comma inside a number is ambiguous, so write 1000 or 0.5"
                    )
                record = dict(zip(columns, cells))
                records.append((place, record.get("row", ""), {key: record[key] for key in wanted if record.get(key)}))
        for _, _, values in records:
            for cell in values.values():
                style.learn(cell)
        for place, name, values in records:
            yield place, name, {key: style.plain(cell) for key, cell in values.items()}
    except InputError as error:
        raise InputError(f"{place}{error}") from None
    if not records:
        raise InputError(f"{path}: the table has a header but no rows; list the uncertain rows below it")


def _mapping_entries(given: Any, parameters: Collection[str]) -> Iterator[Entry]:
    if hasattr(given, "iterrows"):
        frame = given.set_index("row") if "row" in given.columns else given
        pairs = [(name, values.dropna().to_dict()) for name, values in frame.astype(object).iterrows()]
    elif isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        raise InputError("uncertainty must be the path of a table, a DataFrame, or a mapping from the names of rows")
    for name, values in pairs:
        if isinstance(values, tuple | list) and len(values) == 2:
            values = dict(zip(("lower", "upper"), values))
        elif not isinstance(values, Mapping):
            values = {"radius": values}
        values = {_column(key, parameters): value for key, value in values.items() if value is not None}
        if unknown := values.keys() - {*_INTERVAL, *_USUAL_PARAMETERS, *parameters}:
            raise InputError(f"the uncertainty of row {quoted(str(name))} has the unknown key {quoted(min(unknown))}")
        yield "", str(name), values


def _interval(name: str, rhs: Fraction, values: Mapping[str, Any]) -> tuple[Fraction, Fraction]:
    """The centre and the radius."""
    of = f"of row {quoted(name)}"
    given = values.keys() & set(_INTERVAL)
    if given == {"lower", "upper"}:
        lower, upper = (number(f"the {end} end {of}", values[end], signed=True) for end in ("lower", "upper"))
        if lower > upper:
            raise InputError(f"the lower end {of} lies above its upper end; swap them")
        return (lower + upper) / 2, (upper - lower) / 2
    if given - {"centre"} != {"radius"}:
        raise InputError(f"row {quoted(name)} needs either a radius, or a lower and an upper end")
    centre = number(f"the centre {of}", values.get("centre", rhs), signed=True)
    return centre, number(f"the radius {of}", values["radius"], centre)


def read_box(model: Model, radius: Amounts, uncertainty: Any, parameters: Collection[str] = ()) -> Box:
    """``parameters`` names the further columns that a table may have."""
    if (radius is None) == (uncertainty is None):
        raise InputError("give the box by either --radius (such as 5%) or --uncertainty (a table), and not both")
    centre, radii = [row.rhs for row in model.rows], [ZERO] * len(model.rows)
    if radius is not None:
        given = by_name("the radius", radius, "row", model.row_names, centre)
        return Box(model, [given.get(index, ZERO) for index in range(len(radii))])
    entries = _table_entries if isinstance(uncertainty, str | os.PathLike) else _mapping_entries
    rows, seen = row_finder(model), set()
    extras: dict[str, dict[int, Fraction]] = {}
    for place, name, values in list(entries(uncertainty, parameters)):
        try:
            index = rows.get(name, rows.get(name.casefold()))
            index = model.row_index(name) if index is None else index
            if index in seen:
                raise InputError(f"row {quoted(name)} is listed twice; keep one")
            seen.add(index)
            centre[index], radii[index] = _interval(name, centre[index], values)
            for key in values.keys() - set(_INTERVAL):
                extras.setdefault(key, {})[index] = number(f"the {key} of row {quoted(name)}", values[key])
        except InputError as error:
            raise InputError(f"{place}{error}") from None
    return Box(model.with_rhs(centre), radii, extras)


def read_cost_radii(model: Model, given: Amounts) -> list[Fraction]:
    costs = [column.cost for column in model.columns]
    radii = {} if given is None else by_name("the cost radius", given, "column", model.column_names, costs)
    return [radii.get(index, ZERO) for index in range(len(costs))]
