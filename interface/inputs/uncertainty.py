"""The edge at which a ``Box`` is made: intervals from radii or a table, validated against the model."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, LeftOutWarning, option, quoted, some_quoted, warn
from minimaxlp.inputs.amounts import is_list, is_percentage, number, numbers_of, singled_out, written_values
from minimaxlp.inputs.bounds import with_bounds_of, with_named_bounds
from minimaxlp.inputs.directions import warn_of_lopsided_intervals
from minimaxlp.inputs.disguises import (
    added_columns,
    keys_of,
    warn_of_fixing_rows,
    warn_of_ranges,
    warn_of_some,
    warn_of_split_ranges,
)
from minimaxlp.inputs.interval_table import INTERVAL, NOMINAL, OWN_VALUE, PEAKS, Entry, TableCell, read_entries
from minimaxlp.inputs.moving_parameters import (
    check_in_costs,
    reduced_box,
    with_parameter_rows,
    with_parameters_as_rows,
    without_parameter_rows,
)
from minimaxlp.inputs.stages import PeriodFinder
from minimaxlp.inputs.tables import readings
from minimaxlp.inputs.types import Amounts, Uncertainty
from minimaxlp.lp.algebra.vectors import Vector, exact
from minimaxlp.lp.directions import Role
from minimaxlp.lp.formats.idioms import objective_row, warn_of_objective_row
from minimaxlp.lp.model import ZERO, Model
from minimaxlp.lp.parameters import ParameterName
from minimaxlp.lp.rationals import decimal_text
from minimaxlp.lp.uncertain import Box, Deviation, Key, Kind, number_at, with_numbers

_SHOWN_ACCURACY = Fraction(1, 1000)  # A spreadsheet may save a number with only the digits that it shows.


def _kind(entry: Entry) -> Kind:
    """Return the kind of number that a line of a table is about, by whether it names a row, a column or both."""
    if entry.row and entry.column:
        return Kind.MATRIX
    return Kind.RHS if entry.row else Kind.COST


def _interval(of: str, own: Fraction, cells: Mapping[str, TableCell]) -> tuple[Fraction, Fraction]:
    """Return the centre and the radius that the cells of a line give.

    ``of`` names the number, and ``own`` is its value in the model.
    """

    def read(field: str, what: str, base: Fraction | None = None) -> Fraction:
        return number(f"the {what} of {of}{cells[field].where}", cells[field].value, base, signed=field != "radius")

    given = [field for field in INTERVAL if field in cells]
    if given == ["lower", "upper"]:
        lower, upper = read("lower", "lower end"), read("upper", "upper end")
        if lower > upper:
            raise InputError(f"the lower end of {of}{cells['lower'].where} lies above its upper end; swap them")
        return (lower + upper) / 2, (upper - lower) / 2
    if given not in (["radius"], ["radius", "centre"]):
        found = ", ".join(f"{cells[f].heading} {quoted(str(cells[f].value))}{cells[f].where}" for f in given)
        remedy = "; clear the radius to use the ends" if {"radius", "lower", "upper"} <= set(given) else ""
        raise InputError(f"{of} needs either a radius, or a lower and an upper end, but has {found or 'none'}{remedy}")
    centre = read("centre", "centre") if "centre" in cells else own
    return centre, read("radius", "radius", centre)


def _peaks(
    of: str, centre: Fraction, radius: Fraction, cells: Mapping[str, TableCell]
) -> tuple[Fraction, Fraction] | None:
    """Return the least and the greatest most plausible value of a fuzzy number, or None if the line has none."""
    given = [field for field in PEAKS if field in cells]
    if not given:
        return None
    if given not in (["peak"], ["peak_lower", "peak_upper"]):
        raise InputError(f"{of} needs either a peak, or both peak_lower and peak_upper")
    values = [number(f"the {field} of {of}{cells[field].where}", cells[field].value, signed=True) for field in given]
    if not centre - radius <= values[0] <= values[-1] <= centre + radius:
        raise InputError(
            f"the numbers of {of}{cells[given[0]].where} must rise in the order lower, {', '.join(given)}, upper"
        )
    return values[0], values[-1]


def _name_of(model: Model, key: Key) -> str:
    """Return the words by which a message names a right-hand side, a cost or a matrix coefficient."""
    i, j = key
    if j is None:
        name = model.row_names[i or 0]
        return f"{'the parameter' if isinstance(name, ParameterName) else 'row'} {quoted(name)}"
    column = f"column {quoted(model.column_names[j])}"
    return f"the cost of {column}" if i is None else f"{column} in row {quoted(model.row_names[i])}"


class _Builder:
    """The centres and radii of a box by ``Key``, collected from a table and from flags.

    A flag's radius replaces the table's. ``source`` is the user's model, and ``model`` the same with each bound that
    was named as a row. Each parameter that is not ``shadowed`` can be named as a row too.
    """

    def __init__(
        self, source: Model, model: Model, loss_parameters: Collection[str], shadowed: Collection[str]
    ) -> None:
        self._source = source
        self._own_model = model
        self._model = model = with_parameter_rows(model, shadowed)
        self._in_table: set[str] = set()
        self._loss_parameters = loss_parameters
        self._finders = PeriodFinder("row", model.row_names, True), PeriodFinder("column", model.column_names, True)
        self._centres: dict[Key, Fraction] = {}
        self._radii: dict[Key, Fraction] = {}
        self._named: set[Key] = set()  # The numbers that the user picked one by one, and not by a pattern.
        self._nominal: dict[Key, Fraction] = {}
        self._parameters: dict[str, dict[int, Fraction]] = {}
        self._headings: dict[str, str] = {}
        self._percentages: set[int] = set()  # The rows whose radius is a percentage.
        self._mismatches: list[str] = []
        self._peaks: dict[int, tuple[Fraction, Fraction]] = {}

    def _own(self, key: Key) -> Fraction:
        return number_at(self._model, key)

    def _centre(self, key: Key) -> Fraction:
        return self._centres[key] if key in self._centres else self._own(key)

    def _name(self, key: Key) -> str:
        return _name_of(self._model, key)

    def _is_parameter(self, key: Key) -> bool:
        return key[0] is not None and key[0] >= len(self._own_model.rows)

    def _check_nominal(self, key: Key, where: str) -> None:
        """Refuse a nominal value outside its interval. ``where`` tells the user which value or radius is meant."""
        centre, radius = self._centre(key), self._radii[key]
        if abs(self._nominal[key] - centre) > radius:
            raise InputError(
                f"the nominal value of {self._name(key)}{where} is {decimal_text(self._nominal[key])}, outside its "
                f"interval, {decimal_text(centre - radius)} to {decimal_text(centre + radius)}; move it inside, or "
                "widen the interval"
            )

    def _is_exact(self, entry: Entry) -> bool:
        """Return whether the line names its row and its column themselves, and holds no pattern."""
        return all(finder.exactly(name) is not None for finder, name in zip(self._finders, entry.names) if name)

    def _keys(self, entry: Entry) -> list[Key]:
        """Return the numbers that a line is about. A pattern for matrix coefficients leaves zeros at zero."""
        if not entry.row and not entry.column:
            raise InputError("the line names neither a row nor a column")
        rows, columns = (finder(name) if name else [] for finder, name in zip(self._finders, entry.names))
        if not entry.column:
            return [(i, None) for i in rows]
        if not entry.row:
            return [(None, j) for j in columns]
        if self._is_parameter((rows[0], None)):
            raise InputError(f"{quoted(entry.row)} is a parameter, and has no coefficients; leave its column empty")
        if self._is_exact(entry):
            return [(rows[0], columns[0])]
        wanted = {i for i in rows if i < self._finders[0].own_count}
        keys: list[Key] = [(i, j) for j in columns for i in self._model.columns[j].rows if i in wanted]
        if not keys:
            raise InputError("the pattern matches no coefficient that is not 0")
        return keys

    def _check_own_value(self, key: Key, entry: Entry) -> None:
        """Note a warning if the column ``in_model`` was edited.

        The template only shows it, and a planner must learn that it changes nothing.
        """
        cell, own = entry.cells[OWN_VALUE], self._own(key)
        if not any(abs(value - own) <= _SHOWN_ACCURACY * abs(own) for value in readings(str(cell.value))):
            self._mismatches.append(
                f"{entry.place}{quoted(str(cell.value))}{cell.where} is not used, and the model has "
                f"{decimal_text(own)} for {self._name(key)}; to move the interval, fill in lower and upper"
            )

    def _add(self, key: Key, entry: Entry) -> None:
        """Store what a line gives for one number: its interval, its nominal value, its peaks and the parameters of its
        loss.
        """
        row, column = key
        name = self._name(key)
        own = self._own(key)
        centre, radius = _interval(name, own, entry.cells)
        self._centres[key] = centre
        self._radii[key] = radius
        if abs(own - centre) > radius:
            ends = " to ".join(decimal_text(centre + side * radius) for side in (-1, 1))
            self._mismatches.append(
                f"{entry.place}the interval of {name}, {ends}, does not hold the model's own {decimal_text(own)}; "
                "check its unit"
            )
        if OWN_VALUE in entry.cells:
            self._check_own_value(key, entry)
        extras = {field: cell for field, cell in entry.cells.items() if field not in (*INTERVAL, *PEAKS, OWN_VALUE)}
        # A loss of the user's own may have a parameter of this name, which then comes first.
        if NOMINAL in extras and not (column is None and NOMINAL in self._loss_parameters):
            cell = extras.pop(NOMINAL)
            self._nominal[key] = number(f"the nominal value of {name}{cell.where}", cell.value, signed=True)
            self._check_nominal(key, cell.where)
        peaks = _peaks(name, centre, radius, entry.cells)
        if row is not None and column is None:
            if peaks is not None:
                self._peaks[row] = peaks
            if "radius" in entry.cells and is_percentage(entry.cells["radius"].value):
                self._percentages.add(row)
            for field, cell in extras.items():
                self._headings[field] = cell.heading
                value = number(f"the {cell.heading} of {name}{cell.where}", cell.value)
                self._parameters.setdefault(field, {})[row] = value
        elif extras:
            heading = extras[min(extras)].heading
            warn(f"{entry.place}the {heading} of {name} is not used: only a right-hand side has one", LeftOutWarning)

    def add_table(self, entries: list[Entry], uses: Collection[Kind]) -> None:
        """Add the lines of the kinds that the command ``uses``, and warn of the others.

        An exact name wins over a pattern, and a later pattern over an earlier one.
        """
        chosen: dict[Key, Entry] = {}
        unused: dict[Kind, list[str]] = {}
        entry = Entry("", "", "", {})
        try:
            for entry in sorted(entries, key=self._is_exact):
                keys = self._keys(entry)
                is_exact = self._is_exact(entry)
                kind = _kind(entry)
                if keys and kind not in uses and not self._is_parameter(keys[0]):
                    # The line is left out, but a fault in it is still reported.
                    _interval(self._name(keys[0]), ZERO, entry.cells)
                    unused.setdefault(kind, []).append(", ".join(filter(None, entry.names)))
                    continue
                twice = next((key for key in keys if key in chosen and self._is_exact(chosen[key]) == is_exact), None)
                if twice and is_exact:
                    raise InputError(f"{self._name(twice)} is listed twice; keep one")
                if twice:
                    warn(f"{entry.place}an earlier pattern matches {self._name(twice)} too; the last counts")
                chosen.update(dict.fromkeys(keys, entry))
                if is_exact:
                    self._named.update(keys)
            for key, entry in chosen.items():
                self._add(key, entry)
                if self._is_parameter(key):
                    self._in_table.add(self._model.row_names[key[0] or 0])
        except InputError as error:
            raise InputError(f"{entry.place}{error}") from None
        for kind, names in unused.items():
            message = f"this command cannot use intervals of {kind.plural}, so these are left out: {some_quoted(names)}"
            warn(message, LeftOutWarning)
        warn_of_some(self._mismatches, "intervals do not hold the model's own value")
        written = {key: entry.cells["radius"].value for key, entry in chosen.items() if "radius" in entry.cells}
        self._warn_if_idle(written, [key for key in written if self._is_exact(chosen[key])], chosen)

    def _warn_if_idle(self, written: Mapping[Key, Any], named: Collection[Key], given: Iterable[Key]) -> None:
        """Warn of a radius that is a percentage of 0, where that is a surprise.

        It is one if the user ``named`` the number, or if it leaves nothing of all that was ``given`` to move.
        """
        idle = named if any(self._radii[key] for key in given) else written
        idle = [key for key in idle if not self._radii[key] and not self._centre(key) and is_percentage(written[key])]
        if idle:
            more = f" and of {len(idle) - 1} more" if len(idle) > 1 else ""
            warn(f"the radius of {self._name(idle[0])}{more} moves nothing, as it is a percentage of 0; give an amount")

    def _override(self, kind: Kind, radii: Mapping[Any, Fraction]) -> None:
        """Store the radii of a flag, and warn if they replace the table's."""
        if replaced := [key for key in radii if key in self._radii]:
            more = " and more" if len(replaced) > 1 else ""
            warn(f"{option(kind.keyword)} replaces the table's radius of {self._name(replaced[0])}{more}")
        self._radii.update(radii)
        for key in replaced:
            if key in self._nominal:
                self._check_nominal(key, f", whose radius {option(kind.keyword)} gives,")

    def add_radius(self, kind: Kind, given: Amounts) -> None:
        """Add the radii that a flag gives the right-hand sides or the costs."""
        model = self._model
        what = f"the {kind.keyword.replace('_', ' ')}"
        keys: list[Key] = [(i, None) for i in range(len(model.rows))]
        finder = PeriodFinder("row", model.row_names)
        if kind is Kind.COST:
            height = len(self._own_model.rows)
            keys = [*((None, j) for j in range(len(model.columns))), *keys[height:]]
            finder = PeriodFinder("column", model.column_names + model.row_names[height:])
        written = written_values(what, given, finder)
        if kind is Kind.COST:
            check_in_costs(self._own_model, [finder.names[index] for index in written if index >= finder.own_count])
        named = singled_out(what, given, finder)
        self._named.update(keys[index] for index in (written if is_list(what, given, finder) else named))
        if kind is Kind.RHS:
            self._percentages.update(index for index, value in written.items() if is_percentage(value))
        radii = numbers_of(what, written, finder, [self._centre(key) for key in keys])
        self._override(kind, {keys[index]: radius for index, radius in radii.items()})
        by_key = {keys[index]: value for index, value in written.items()}
        self._warn_if_idle(by_key, [keys[index] for index in named], by_key)
        if not written:
            warn(f"{what} moves nothing, as the model has no {kind.plural} for it")

    def add_matrix_radius(self, given: Amounts) -> None:
        """Add a radius to each coefficient that is not 0. The flag gives one for all rows, or one for each."""
        written = written_values("the matrix radius", given, PeriodFinder("row", self._own_model.row_names))
        sizes = {i: number("the matrix radius", value, Fraction(1)) for i, value in written.items()}
        shares = {i: str(value) for i, value in written.items() if is_percentage(value)}
        radii = {}
        known: dict[tuple[int, str], Fraction] = {}
        for j, column in enumerate(self._model.columns):
            for i, value in zip(column.rows, column.values):
                if i in shares:
                    # Readers share equal numbers, so few products are needed.
                    centre = self._centres.get((i, j), value)
                    key = id(centre), shares[i]
                    if key not in known:
                        known[key] = sizes[i] * abs(centre)
                    radii[i, j] = known[key]
                elif i in sizes:
                    radii[i, j] = sizes[i]
        if not radii:
            warn("the matrix radius moves nothing, as those rows have no coefficient that is not 0")
        self._override(Kind.MATRIX, radii)

    def _radius(self) -> Deviation:
        """Return the radii that are not 0, indexed as a ``Program`` is, whose first variables are the slacks."""
        height = len(self._model.rows)
        rhs: Vector = {}
        costs: Vector = {}
        matrix: dict[int, Vector] = {}
        # Many radii are one object, which is converted once.
        distinct = {id(radius): radius for radius in self._radii.values()}
        converted = {identity: exact(radius) for identity, radius in distinct.items()}
        for (row, column), radius in self._radii.items():
            if not radius:
                continue
            if column is None:
                rhs[row or 0] = converted[id(radius)]
            elif row is None:
                costs[height + column] = converted[id(radius)]
            else:
                matrix.setdefault(height + column, {})[row] = converted[id(radius)]
        return Deviation(dict(sorted(rhs.items())), dict(sorted(costs.items())), matrix)

    def _hold_added_columns(self) -> None:
        """Take out of the box each number that a writer added to the model, unless the user named it."""
        messages = []
        for added in added_columns(self._source):
            keys = keys_of(self._model, added, self._source)
            held = [key for key in keys if key in self._radii and key not in self._named]
            if any(self._radii[key] or self._centre(key) != self._own(key) for key in held):
                messages.append(added.message)
            for key in held:
                for numbers in (self._radii, self._centres, self._nominal):
                    numbers.pop(key, None)
        warn_of_some(messages, "columns only carry a constant or a range, and do not move")

    def _warn_of_disguises(self, box: Box) -> None:
        """Warn where the box moves a constant or a range in a way that depends on how the model was written."""
        warn_of_fixing_rows(self._source, lambda key: bool(self._radii.get(key)) and key not in self._named)
        warn_of_ranges(box.model, {i for i in self._percentages if i < len(box.model.rows)}, "the percentage is of")
        moved_rows = set(box.radius.rhs).union(*box.radius.matrix.values())
        warn_of_split_ranges(self._source, moved_rows, {i for i, _ in self._named if i is not None})

    def finish(self) -> Box:
        """Return the box, with the warnings that need all of it."""
        self._hold_added_columns()
        centred = with_numbers(self._model, self._centres)
        box = Box(centred, self._radius(), self._model, self._parameters, self._headings, self._peaks, self._nominal)
        box = without_parameter_rows(box, self._own_model, self._in_table)
        self._warn_of_disguises(box)
        warn_of_lopsided_intervals(box)
        if box.radius.costs:
            warn_of_objective_row(box.model)
        defining = objective_row(box.model)
        if defining and defining[0] in box.radius.rhs:
            name = quoted(box.model.row_names[defining[0]])
            warn(
                f"row {name} defines the objective, so its radius moves the objective's constant; give it the radius 0"
            )
        return box


def warn_of_budget(box: Box) -> None:
    """Warn where a budget does not count errors as the user may think. Every command with a budget calls this.

    Without a nominal value it counts from an interval's midpoint. If that is not the model's own number, then even a
    coefficient that does not go wrong has moved.
    """
    own = box.own
    height = len(box.model.rows)
    moved: list[Key] = []
    for j, (column, own_column) in enumerate(zip(box.model.columns, own.columns)):
        if column != own_column:
            keys: list[Key] = [(None, j)] if height + j in box.radius.costs else []
            keys += [(i, j) for i in sorted(box.radius.matrix.get(height + j, ()))]
            moved += [k for k in keys if k not in box.nominal and number_at(box.model, k) != number_at(own, k)]
    if moved:
        first = moved[0]
        more = f", and likewise for {len(moved) - 1} more" if len(moved) > 1 else ""
        warn(
            f"{option('budget')} counts each error from the midpoint of its interval, which for {_name_of(own, first)} "
            f"is {decimal_text(number_at(box.model, first))} where the model has {decimal_text(number_at(own, first))}"
            f"{more}; to count from another value, give it in the table's column {NOMINAL}"
        )
    if rows := [own.row_names[i or 0] for i, j in box.nominal if j is None]:
        warn(
            f"{option('budget')} does not limit the errors of right-hand sides, so the nominal value of row "
            f"{some_quoted(rows)} is not used",
            LeftOutWarning,
        )


class TableLines(NamedTuple):
    """The lines of a table that has been read already."""

    entries: list[Entry]


def read_intervals(
    model: Model,
    uses: Sequence[Kind],
    uncertainty: Uncertainty | TableLines | Box = None,
    *,
    radius: Amounts = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    parameters: Collection[str] = (),
) -> Box:
    """Return the box that radii or a table give around the data of a model, in the user's own terms.

    ``uses`` states the kinds of number that the command can move, and ``parameters`` the further columns of its table.
    A caller that had to look at the table or the box first passes that on as ``uncertainty``, so nothing is read twice.
    """
    if isinstance(uncertainty, Box):
        return uncertainty
    if radius is not None and uncertainty is not None:
        raise InputError(f"give the box by either {option('radius')} or {option('uncertainty')}, and not both")
    if all(given is None for given in (radius, uncertainty, cost_radius, matrix_radius)):
        keywords = ", ".join(option(kind.keyword) for kind in uses)
        raise InputError(f"give the box by {keywords} (such as 5%) or {option('uncertainty')} (a table)")
    if isinstance(uncertainty, TableLines):
        entries = uncertainty.entries
    else:
        entries = [] if uncertainty is None else read_entries(uncertainty, parameters)
    with_bounds = with_named_bounds(model, (entry.row for entry in entries if not entry.column), is_lenient=True)
    own = with_bounds_of(with_bounds, radius)
    entries, shadowed = with_parameters_as_rows(own, entries)
    builder = _Builder(model, own, parameters, shadowed)
    if uncertainty is not None:
        builder.add_table(entries, uses)
    if radius is not None:
        builder.add_radius(Kind.RHS, radius)
    if cost_radius is not None:
        builder.add_radius(Kind.COST, cost_radius)
    if matrix_radius is not None:
        builder.add_matrix_radius(matrix_radius)
    return builder.finish()


def read_box(
    model: Model,
    uses: Sequence[Kind],
    uncertainty: Uncertainty = None,
    *,
    radius: Amounts = None,
    cost_radius: Amounts = None,
    matrix_radius: Amounts = None,
    parameters: Collection[str] = (),
    also: Collection[Role] = (),
) -> Box:
    """Return the box of ``read_intervals`` as the algorithms take it, with each parameter as one number of the model.

    A parameter may stand in limits or in costs, or have one of the roles that the command ``also`` takes.
    """
    radii = {"radius": radius, "cost_radius": cost_radius, "matrix_radius": matrix_radius}
    return reduced_box(read_intervals(model, uses, uncertainty, **radii, parameters=parameters), uses, also)
