"""The keywords of ``plan`` for a model in symbols, where radii, weights and the budget may be formulas.

Which numbers are uncertain is decided by the reader of every other command, on a model with stand-in numbers for the
formulas. So patterns, tables, bounds and warnings mean what they mean there. Each radius that a keyword gave is then
read again as a formula.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.inputs.amounts import is_percentage, items, named_entries, written_values
from minimaxlp.inputs.bounds import with_named_bounds
from minimaxlp.inputs.directions import warn_of_asymmetric_loss
from minimaxlp.inputs.names import Finder, Repeated
from minimaxlp.inputs.penalties import Choice, Request, read_choice
from minimaxlp.inputs.problem import for_inequalities
from minimaxlp.inputs.symbolic_formulas import FormulaReader
from minimaxlp.inputs.symbolic_stages import staged_in_symbols
from minimaxlp.inputs.types import Amounts, Expression, Uncertainty
from minimaxlp.inputs.uncertainty import read_intervals, warn_of_budget
from minimaxlp.inputs.waiting_problem import Waiting, datum_of, entry_name, refuse_a_penalty, table_and_stages
from minimaxlp.lp.directions import Direction, role_of
from minimaxlp.lp.entries import entries_at, entry_at, expression_entries, place_text, with_entries
from minimaxlp.lp.expressions import Entry, is_symbolic, names_in
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import ZERO, Model, linked
from minimaxlp.lp.parameters import Declarations, ParameterName, Place
from minimaxlp.lp.protection import Protection, UncertainNumber
from minimaxlp.lp.rationals import to_fraction
from minimaxlp.lp.reductions.bounds import expression_limits_as_rows
from minimaxlp.lp.reductions.reduction import Reduction
from minimaxlp.lp.staged import ONE, Datum
from minimaxlp.lp.sympy_entries import from_sympy, to_sympy
from minimaxlp.lp.uncertain import Box, Kind
from minimaxlp.symbolic.logic.parser import as_text, symbol
from minimaxlp.symbolic.models.plans import PlannedParameter, SymbolicPlan

_STAND_IN = 1009  # The stand-ins count on from here, so that none looks like the 1 of a constant in disguise.


class PlanQuestion(NamedTuple):
    """The keywords of ``plan``, as the user gave them."""

    penalty: Request = Request()
    radius: Amounts = None
    uncertainty: Uncertainty = None
    cost_radius: Amounts = None
    matrix_radius: Amounts = None
    budget: Expression | Number | None = None
    waiting: Waiting = Waiting()

    @property
    def is_empty(self) -> bool:
        return self.penalty.is_empty and not self.waiting.keywords and all(part is None for part in self[1:-1])


class _Interval(NamedTuple):
    """The interval of one of the model's parameters."""

    centre: Entry
    radius: Entry


def _in_numbers(given: Any) -> Any:
    """Return amounts of the same shape, with 1 or 1% for each formula."""
    if given is None:
        return None
    if isinstance(given, Repeated):
        return Repeated(map(_in_numbers, given))
    if (entries := named_entries("a radius", given)) is not None:
        pairs = [(name, _in_numbers(value)) for name, value in entries]
        return ",".join(f"{name}={value}" for name, value in pairs) if isinstance(given, str) else dict(pairs)
    if isinstance(given, str) and "," in given:
        return ",".join(map(_in_numbers, items("a radius", given)))
    if isinstance(given, list | tuple):
        return list(map(_in_numbers, given))
    if not isinstance(given, str):
        return 1 if is_symbolic(given) else given
    try:
        to_fraction(given.rstrip().removesuffix("%"))
    except InputError:
        return "1%" if is_percentage(given) else "1"
    return given


def _with_stand_ins(model: Model, parameters: Mapping[str, Entry]) -> Model:
    """Return the model in numbers, with one number for each distinct formula, and parameters that have such values."""
    numbers: dict[Entry, Fraction] = {}

    def stand_in(entry: Entry) -> Fraction:
        return numbers.setdefault(entry, Fraction(_STAND_IN + len(numbers))) if names_in(entry) else entry

    plain = with_entries(model, {place: stand_in(entry) for place, entry in expression_entries(model)})
    declared = Declarations({name: stand_in(value) for name, value in parameters.items()})
    return linked(replace(plain, quadratic={}), replace(plain, declarations=declared))


def _refuse_table(what: str) -> InputError:
    return InputError(
        f"{what} is a formula, and a table gives intervals only for numbers; give its radius in {option('radius')}, "
        f"{option('cost_radius')} or {option('matrix_radius')}"
    )


def _new_centres(model: Model, box: Box) -> dict[Place, Entry]:
    """Return the entries that a table has moved to the centres of their intervals."""
    places = [Place(row=i) for i, (row, own) in enumerate(zip(box.model.rows, box.own.rows)) if row != own]
    for j, (column, own) in enumerate(zip(box.model.columns, box.own.columns)):
        if column != own:
            places += [Place(column=j), *(Place(i, j) for i in {*column.rows, *own.rows})]
    centres = {place: entry_at(box.model, place) for place in places}
    centres = {place: centre for place, centre in centres.items() if centre != entry_at(box.own, place)}
    for place in centres:
        if names_in(entry_at(model, place)):
            raise _refuse_table(place_text(model, place))
    return centres


class _PlanReader:
    """Reads one plan. ``stated`` is the model before the reader's values are put in for its ``parameters``."""

    def __init__(self, reader: FormulaReader, stated: Model, parameters: Sequence[str], given: PlanQuestion) -> None:
        self._reader = reader
        self._given = given
        refuse_a_penalty(given.waiting, given.penalty)
        self._choice = None if given.penalty.is_empty else read_choice(given.penalty)
        self._values = {name: from_sympy(symbol(name).xreplace(reader.values)) for name in parameters}
        model = reader.model(stated)
        table, self._stage_lines = (given.uncertainty, []) if self._choice else table_and_stages(given.uncertainty)
        box = read_intervals(
            _with_stand_ins(model, self._values),
            [*Kind],
            table,
            radius=_in_numbers(given.radius),
            cost_radius=_in_numbers(given.cost_radius),
            matrix_radius=_in_numbers(given.matrix_radius),
            parameters=self._choice.parameters if self._choice else (),
        )
        self._waits = self._choice is None and bool(given.waiting.keywords or self._stage_lines or box.radius.rhs)
        self._box = box if self._waits else for_inequalities(box)
        self._stated = with_named_bounds(stated, box.own.row_names[len(stated.rows) :])
        model = reader.model(self._stated)
        self._centres = _new_centres(model, self._box)
        self._model = with_entries(model, self._centres)
        self._written = self._written_radii()

    def _written_radii(self) -> dict[Place | str, object]:
        """Return the radius that a keyword gives for each place, and for each parameter."""
        model = self._model
        parameters = tuple(map(ParameterName, self._values))
        written: dict[Place | str, object] = {}
        for kind, names, given in (
            ("row", model.row_names, self._given.radius),
            ("column", model.column_names, self._given.cost_radius),
        ):
            finder = Finder(kind, names + parameters)
            for index, value in ({} if given is None else written_values("the radius", given, finder)).items():
                place = Place(row=index) if kind == "row" else Place(column=index)
                written[place if index < len(names) else finder.names[index]] = value
        if self._given.matrix_radius is not None:
            by_row = written_values("the matrix radius", self._given.matrix_radius, Finder("row", model.row_names))
            for j, column in enumerate(model.columns):
                written |= {Place(i, j): by_row[i] for i in column.rows if i in by_row}
        return written

    def _radius(self, key: Place | str, in_box: Fraction) -> Entry:
        """Return the radius of a place or a parameter, for which the box has this number."""
        if isinstance(key, str):
            what, centre = f"the parameter {quoted(key)}", self._values[key]
        else:
            what, centre = place_text(self._model, key), entry_at(self._model, key)
        if key in self._written:
            return self._reader.amount(f"the radius of {what}", self._written[key], centre)
        if names_in(centre):
            raise _refuse_table(what)
        return in_box

    def _intervals(self) -> dict[str, _Interval]:
        """Return the interval of each uncertain parameter."""
        return {
            name: _Interval(own.centre if own.is_from_table else self._values[name], self._radius(name, own.radius))
            for name, own in self._box.named.items()
        }

    def _directions(self, intervals: Mapping[str, _Interval]) -> tuple[Reduction, dict[str, dict[Place, Entry]]]:
        """Return the model at the centres with no uncertain parameter in a bound, and the rates of each in that."""
        errors = {name: symbol(f"error of {name}") for name in intervals}
        moved = {symbol(name): to_sympy(intervals[name].centre) + error for name, error in errors.items()}
        model = with_entries(self._reader.model(self._stated, moved), self._centres)
        names = {error.name for error in errors.values()}
        if any(names.intersection(names_in(entry)) for entry in model.quadratic.values()):
            raise InputError("an uncertain parameter stands in a quadratic term, whose worst case is no such program")
        in_bounds = any(place.side and names.intersection(names_in(e)) for place, e in expression_entries(model))
        limits = expression_limits_as_rows(model) if in_bounds else Reduction(model, model)
        directions: dict[str, dict[Place, Entry]] = {name: {} for name in errors}
        for place, entry in expression_entries(limits.model):
            for name, error in errors.items():
                rate = sympy.cancel(to_sympy(entry).diff(error)) if error.name in names_in(entry) else sympy.S.Zero
                if rate.has(*errors.values()):
                    raise InputError(
                        f"{place_text(limits.model, place)} is not affine in the uncertain parameter {quoted(name)}, "
                        f"so its worst case is no linear program; keep it as a symbol with {option('parameter', name)}"
                    )
                if rate != 0:
                    directions[name][place] = from_sympy(rate)
        original, lifted = (with_entries(m, entries_at(m, dict.fromkeys(names, ZERO))) for m in (model, limits.model))
        return replace(limits, original=original, model=lifted), directions

    def _coefficient(self, place: Place, in_box: Fraction) -> UncertainNumber:
        """Return an uncertain cost or coefficient of the matrix."""
        assert place.column is not None
        radius = self._radius(place, in_box)
        nominal = self._box.nominal.get(place[:2])
        error = ZERO if nominal is None else nominal - entry_at(self._model, place)
        name = self._model.column_names[place.column]
        return UncertainNumber(name, {place.column: Fraction(1)}, -radius, radius, error)

    def _protection(self, model: Model, moving: Mapping[str, tuple[_Interval, Mapping[Place, Entry]]]) -> Protection:
        """Return the uncertain costs and coefficients, and these parameters, each with its interval and its rates."""
        by_row: dict[int | None, dict[int, UncertainNumber]] = {}
        radii = {Place(column=j): radius for j, radius in enumerate(self._box.cost_radii) if radius}
        radii |= {Place(i, j): radius for (i, j), radius in sorted(self._box.matrix_radii.items())}
        for place, radius in radii.items():
            by_row.setdefault(place.row, {})[place.column or 0] = self._coefficient(place, radius)
        for key, (name, (interval, direction)) in enumerate(moving.items(), len(model.columns)):
            nominal = self._box.named[name].nominal
            error = ZERO if nominal is None else nominal - interval.centre
            for i in dict.fromkeys(place.row for place in direction):
                if i is not None and model.rows[i].lower is not None and model.rows[i].lower == model.rows[i].upper:
                    raise InputError(
                        f"the parameter {quoted(name)} stands in the matrix and in the equation "
                        f"{quoted(model.row_names[i])}, which no x meets for all its values; write an inequality"
                    )
                terms = {j: rate for (row, j, _), rate in direction.items() if row == i and j is not None}
                constant = direction.get(Place(row=i), ZERO) * (1 if i is None else -1)
                number = UncertainNumber(name, terms, -interval.radius, interval.radius, error, constant)
                by_row.setdefault(i, {})[key] = number
        budget = None
        if self._given.budget is not None:
            if not by_row:
                raise InputError(
                    f"{option('budget')} limits the errors of costs and matrix coefficients, and none is uncertain; "
                    f"give {option('cost_radius')} or {option('matrix_radius')}"
                )
            budget = self._reader.amount("the budget", self._given.budget)
            warn_of_budget(self._box)
        return Protection({i: own for i, own in by_row.items() if i is not None}, by_row.get(None, {}), budget)

    def _weights(self, choice: Choice, name: str, names: Sequence[str], uncertain: Sequence[int]) -> dict[int, Entry]:
        """Return one parameter of the loss for each row that has it. One of a user's own loss may stay a symbol."""
        tabled = dict(self._box.parameters.get(name, {}))
        for index in range(len(self._model.rows), len(names)):
            if name in (weights := self._box.named[names[index]].weights):
                tabled[index] = weights[name]
        given = choice.given.get(name, name if choice.name == "custom" and not tabled else None)
        what = f"the {choice.word(name)}"
        written = {} if given is None else written_values(what, given, Finder("row", names), covers_bounds=True)
        flagged = {i: self._reader.amount(f"{what} of row {quoted(names[i])}", value) for i, value in written.items()}
        return choice.merged(name, flagged, tabled, uncertain, names)

    def _penalised(
        self, choice: Choice, radii: Mapping[int, Entry], names: Sequence[str]
    ) -> dict[int, tuple[Entry, ...]]:
        """Return the radius and the loss's parameters of each of these rows and parameters that has all of those."""
        loss = choice.loss
        if loss is None or loss.is_smooth:
            raise InputError(
                "a plan in symbols needs a penalty that is piecewise linear or quadratic, such as l1, asymmetric or "
                "squared; derive gives the rule of any other"
            )
        columns = [self._weights(choice, name, names, list(radii)) for name in choice.parameters]
        complete = [i for i in range(len(names)) if all(i in column for column in columns)]
        rows = {i: (radii.get(i, ZERO), *(column[i] for column in columns)) for i in complete}
        for i, (_, *weights) in rows.items():
            for condition in loss.conditions:
                there = condition.xreplace(dict(zip(loss.parameters, map(to_sympy, weights))))
                failure = f"the parameters of row {quoted(names[i])} break the loss's assumption {as_text(condition)}"
                self._reader.require(there, failure)
        own_rows = [i for i in radii if i < len(self._model.rows)]
        choice.warn_of_demands(self._box, (self._model.rows[i] for i in own_rows))
        in_numbers = [i for i in own_rows if self._model.rows[i] == self._box.own.rows[i]]
        warn_of_asymmetric_loss(self._box.own, loss, {i: rows[i] for i in in_numbers})
        return rows

    def _data(self, intervals: Mapping[str, _Interval], directions: Mapping[str, Direction]) -> Iterator[Datum]:
        """Yield each uncertain right-hand side, parameter, cost and coefficient as a datum of a staged model."""
        box, model = self._box, self._model
        for name, (centre, radius) in intervals.items():
            yield datum_of(ParameterName(name), directions[name], centre, centre, radius, box.named[name].nominal)
        radii = {Place(row=i): box.radii[i] for i in box.reach.rhs}
        radii |= {Place(column=j): radius for j, radius in enumerate(box.cost_radii) if radius}
        radii |= {Place(i, j): radius for (i, j), radius in sorted(box.matrix_radii.items())}
        for place, in_box in radii.items():
            centre = entry_at(model, place)
            radius = self._radius(place, in_box)
            yield datum_of(entry_name(model, place), {place: ONE}, centre, centre, radius, box.nominal.get(place[:2]))

    def plan(self) -> SymbolicPlan:
        """Return the plan that is asked for."""
        intervals = self._intervals()
        limits, directions = self._directions(intervals)
        in_limits = any(role_of(direction).startswith("limits") for direction in directions.values() if direction)
        if self._waits or (self._choice is None and in_limits):
            data = list(self._data(intervals, directions))
            waiting, budget = self._given.waiting, self._given.budget
            staged = staged_in_symbols(self._reader, limits.model, data, self._box, self._stage_lines, waiting, budget)
            return SymbolicPlan(limits, [], None, {}, Protection({}, {}, None), *staged)
        planned, protected = [], {}
        for name, direction in directions.items():
            role = role_of(direction)
            if role == "limits and costs":
                raise InputError(
                    f"the parameter {quoted(name)} stands both in limits and in costs, so a plan cannot take it as "
                    f"uncertain; keep it as a symbol with {option('parameter', name)}"
                )
            if role == "limits":
                planned.append(PlannedParameter(name, intervals[name].centre, direction))
            else:
                protected[name] = intervals[name], direction
        protection = self._protection(limits.model, protected)
        height = len(self._model.rows)
        radii = {i: self._radius(Place(row=i), self._box.radii[i]) for i in self._box.radius.rhs}
        radii |= {i: intervals[name].radius for i, (name, _, _) in enumerate(planned, height)}
        if self._choice is None and not radii:
            return SymbolicPlan(limits, planned, None, {}, protection)
        choice = self._choice or read_choice(self._given.penalty)  # An empty request gives the error that asks for one.
        rows = self._penalised(choice, radii, [*self._model.row_names, *(ParameterName(p.name) for p in planned)])
        lifted = len(limits.model.rows) - height
        penalised = {i if i < height else i + lifted: data for i, data in rows.items()}
        return SymbolicPlan(limits, planned, choice.loss, penalised, protection)


def read_plan(reader: FormulaReader, stated: Model, parameters: Sequence[str], given: PlanQuestion) -> SymbolicPlan:
    """Return the plan for a model as it was stated, in its own ``parameters`` and the symbols of the call."""
    return _PlanReader(reader, stated, parameters, given).plan()
