"""The box: intervals for right-hand sides, costs and the matrix, from radii or a table."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, warn
from minimaxlp.inputs.amounts import by_name, is_percentage, number, written_values
from minimaxlp.inputs.interval_table import INTERVAL, Entry, read_entries, title_of
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.types import Amounts, Uncertainty
from minimaxlp.lp.model import ZERO, Column, Model
from minimaxlp.lp.rationals import decimal_text

Key = tuple[int | None, int | None]  # A row and a column. A right-hand side has no column, and a cost no row.

_KINDS = {"rhs": "right-hand sides", "cost": "costs", "matrix": "matrix coefficients"}
_MAX_WARNINGS = 5


@dataclass(frozen=True)
class Box:
    """``model`` has the centres for its data. ``parameters`` holds what a table gives besides, by row."""

    model: Model
    radii: list[Fraction]
    cost_radii: list[Fraction]
    matrix_radii: Mapping[tuple[int, int], Fraction]
    parameters: Mapping[str, Mapping[int, Fraction]]

    @property
    def centre(self) -> list[Fraction]:
        return [row.rhs for row in self.model.rows]


def _kind(has_row: bool, has_column: bool) -> str:
    return "rhs" if not has_column else "matrix" if has_row else "cost"


def _interval(of: str, own: Fraction, values: Mapping[str, Any]) -> tuple[Fraction, Fraction]:
    """The centre and the radius."""
    given = values.keys() & set(INTERVAL)
    if given == {"lower", "upper"}:
        lower, upper = (number(f"the {end} end of {of}", values[end], signed=True) for end in ("lower", "upper"))
        if lower > upper:
            raise InputError(f"the lower end of {of} lies above its upper end; swap them")
        return (lower + upper) / 2, (upper - lower) / 2
    if given - {"centre"} != {"radius"}:
        raise InputError(f"{of} needs either a radius, or a lower and an upper end")
    centre = number(f"the centre of {of}", values.get("centre", own), signed=True)
    return centre, number(f"the radius of {of}", values["radius"], centre)


def _with_entries(column: Column, cost: Fraction, changes: Mapping[int, Fraction]) -> Column:
    entries = {
        row: value for row, value in sorted((dict(zip(column.rows, column.values)) | dict(changes)).items()) if value
    }
    return column._replace(cost=cost, rows=tuple(entries), values=tuple(entries.values()))


class _Builder:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._finders = Finder("row", model.row_names, True), Finder("column", model.column_names, True)
        self._centres: dict[Key, Fraction] = {}
        self._radii: dict[Key, Fraction] = {}
        self._parameters: dict[str, dict[int, Fraction]] = {}
        self._shares: set[int] = set()  # The rows whose radius is a percentage.
        self._off_centre: list[str] = []

    def _own(self, key: Key) -> Fraction:
        row, index = key
        if index is None:
            return self._model.rows[row or 0].rhs
        column = self._model.columns[index]
        return column.cost if row is None else column.values[column.rows.index(row)] if row in column.rows else ZERO

    def _name(self, key: Key) -> str:
        row, column = (None if i is None else f"{f.kind} {quoted(f.names[i])}" for i, f in zip(key, self._finders))
        return f"{column} in {row}" if row and column else row or f"the cost of {column}"

    def _is_exact(self, entry: Entry) -> bool:
        return all(finder.exactly(name) is not None for finder, name in zip(self._finders, entry[1:3]) if name)

    def _keys(self, entry: Entry) -> Iterable[Key]:
        """A pattern for matrix coefficients leaves zeros at zero."""
        if not entry.row and not entry.column:
            raise InputError("the line names neither a row nor a column")
        rows, columns = (finder(name) if name else [None] for finder, name in zip(self._finders, entry[1:3]))
        if not (entry.row and entry.column) or self._is_exact(entry):
            return product(rows, columns)
        wanted = set(rows)
        if not (keys := [(i, j) for j in columns if j is not None for i in self._model.columns[j].rows if i in wanted]):
            raise InputError("the pattern matches no coefficient that is not 0")
        return keys

    def _add(self, key: Key, entry: Entry) -> None:
        name, own, (row, column) = self._name(key), self._own(key), key
        self._centres[key], self._radii[key] = centre, radius = _interval(name, own, entry.values)
        if abs(own - centre) > radius:
            ends = " to ".join(decimal_text(centre + side * radius) for side in (-1, 1))
            self._off_centre.append(
                f"{entry.place}the interval of {name}, {ends}, does not hold the model's own {decimal_text(own)}; "
                "check its unit"
            )
        extras = entry.values.keys() - set(INTERVAL)
        if row is not None and column is None:
            self._shares.update([row] * is_percentage(entry.values.get("radius")))
            for field in extras:
                self._parameters.setdefault(field, {})[row] = number(
                    f"the {title_of(field)} of {name}", entry.values[field]
                )
        elif extras:
            warn(f"{entry.place}the {title_of(min(extras))} of {name} is not used: only a right-hand side has one")

    def add_table(self, entries: list[Entry], uses: Collection[str]) -> None:
        """An exact name wins over a pattern, and a later pattern over an earlier one."""
        chosen: dict[Key, Entry] = {}
        unused: dict[str, list[str]] = {}
        entry = Entry("", "", "", {})
        try:
            for entry in sorted(entries, key=self._is_exact):
                keys, is_exact = list(self._keys(entry)), self._is_exact(entry)
                if (kind := _kind(bool(entry.row), bool(entry.column))) not in uses:
                    _interval(self._name(keys[0]), ZERO, entry.values)
                    unused.setdefault(kind, []).append(", ".join(filter(None, entry[1:3])))
                    continue
                twice = next((key for key in keys if key in chosen and self._is_exact(chosen[key]) == is_exact), None)
                if twice and is_exact:
                    raise InputError(f"{self._name(twice)} is listed twice; keep one")
                if twice:
                    warn(f"{entry.place}an earlier pattern matches {self._name(twice)} too; the last counts")
                chosen.update(dict.fromkeys(keys, entry))
            for key, entry in chosen.items():
                self._add(key, entry)
        except InputError as error:
            raise InputError(f"{entry.place}{error}") from None
        for kind, names in unused.items():
            warn(f"this command cannot use intervals of {_KINDS[kind]}, so these are left out: {some_quoted(names)}")
        for message in self._off_centre[:_MAX_WARNINGS]:
            warn(message)
        if len(self._off_centre) > _MAX_WARNINGS:
            warn(f"{len(self._off_centre) - _MAX_WARNINGS} more intervals do not hold the model's own value")

    def _override(self, keyword: str, radii: Mapping[Any, Fraction]) -> None:
        if replaced := [key for key in radii if key in self._radii]:
            warn(
                f"{option(keyword)} replaces the table's radius of {self._name(replaced[0])}"
                + " and more" * (len(replaced) > 1)
            )
        self._radii.update(radii)

    def _centre(self, key: Key) -> Fraction:
        return self._centres[key] if key in self._centres else self._own(key)

    def add_radius(self, given: Amounts) -> None:
        finder = Finder("row", self._model.row_names)
        written = written_values("the radius", given, finder)
        is_one = all(value is given for value in written.values())
        radii = by_name(
            "the radius",
            given if is_one else {finder.names[i]: value for i, value in written.items()},
            finder,
            [row.rhs for row in self._model.rows],
        )
        self._shares.update(index for index, value in written.items() if is_percentage(value))
        self._radii.update(((index, None), radius) for index, radius in radii.items())

    def add_cost_radius(self, given: Amounts) -> None:
        finder = Finder("column", self._model.column_names)
        radii = by_name("the cost radius", given, finder, [self._centre((None, j)) for j in range(len(finder.names))])
        self._override("cost_radius", {(None, index): radius for index, radius in radii.items()})

    def add_matrix_radius(self, given: Amounts) -> None:
        """One for all, or one for each row."""
        written = written_values("the matrix radius", given, Finder("row", self._model.row_names))
        sizes = {i: number("the matrix radius", value, Fraction(1)) for i, value in written.items()}
        shares = {i: str(value) for i, value in written.items() if is_percentage(value)}
        radii, known = {}, dict[tuple[int, str], Fraction]()
        for j, column in enumerate(self._model.columns):
            for i, value in zip(column.rows, column.values):
                if i in shares:
                    # Readers share equal numbers, so few products are needed.
                    centre = self._centres.get((i, j), value)
                    if (key := (id(centre), shares[i])) not in known:
                        known[key] = sizes[i] * abs(centre)
                    radii[i, j] = known[key]
                elif i in sizes:
                    radii[i, j] = sizes[i]
        self._override("matrix_radius", radii)

    def _centred(self) -> Model:
        model, changes = self._model, dict[int, dict[int, Fraction]]()
        for (row, column), centre in self._centres.items():
            if column is not None and centre != self._own((row, column)):
                changes.setdefault(column, {}).update({} if row is None else {row: centre})
        if changes:
            columns = [
                _with_entries(c, self._centre((None, j)), changes[j]) if j in changes else c
                for j, c in enumerate(model.columns)
            ]
            model = replace(model, columns=tuple(columns))
        return model.with_rhs([self._centre((i, None)) for i in range(len(model.rows))]) if self._centres else model

    def finish(self) -> Box:
        model, radii = self._centred(), self._radii
        ranged = [row for row in map(model.rows.__getitem__, sorted(self._shares)) if row.is_ranged]
        if ranged:
            side = "upper" if ranged[0].rhs == ranged[0].upper else "lower"
            warn(
                f"row {some_quoted([row.name for row in ranged])} has two limits, which move together; the percentage "
                f"is of its right-hand side, for {quoted(ranged[0].name)} the {side} limit "
                f"{decimal_text(ranged[0].rhs)}"
            )
        return Box(
            model,
            [radii.get((index, None), ZERO) for index in range(len(model.rows))],
            [radii.get((None, index), ZERO) for index in range(len(model.columns))],
            {(i, j): radius for (i, j), radius in radii.items() if i is not None and j is not None and radius},
            self._parameters,
        )


def read_box(
    model: Model,
    radius: Amounts,
    uncertainty: Uncertainty,
    parameters: Collection[str] = (),
    *,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    uses: Collection[str] = ("rhs",),
) -> Box:
    """``parameters`` names the further columns that a table may have, and ``uses`` the kinds of line that count."""
    if radius is not None and uncertainty is not None:
        raise InputError(f"give the box by either {option('radius')} or {option('uncertainty')}, and not both")
    if all(given is None for given in (radius, uncertainty, cost_radius, matrix_radius)):
        keywords = [option("radius" if kind == "rhs" else f"{kind}_radius") for kind in uses]
        raise InputError(f"give the box by {', '.join(keywords)} (such as 5%) or {option('uncertainty')} (a table)")
    builder = _Builder(model)
    if uncertainty is not None:
        builder.add_table(read_entries(uncertainty, parameters), uses)
    for given, add in (
        (radius, builder.add_radius),
        (cost_radius, builder.add_cost_radius),
        (matrix_radius, builder.add_matrix_radius),
    ):
        if given is not None:
            add(given)
    return builder.finish()
