"""A model's parameters where a row's name can stand, and the box or the line along which they then move.

A name is looked up among the rows, so each parameter gets a row of its name that holds nothing but its value. Once the
radii or rates are read, those rows go, and ``reductions.parameters`` makes the model that the algorithms work on.
If a row has a parameter's name, which only sympy's symbols allow, the name means the row.

In a ``Box``, ``own`` is the model with its own data and ``model`` the one at the centres. ``named`` holds the model's
parameters, and ``parameters`` those of the loss, by row.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TypeVar

from minimaxlp.base.errors import InputError, LeftOutWarning, option, quoted, some_quoted, warn
from minimaxlp.inputs.interval_table import Entry
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.settings import has_implicit_parameters
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.directions import Direction, NotAffineError, Role, directions_of, entries_by_parameter, role_of
from minimaxlp.lp.entries import entry_at, place_text, with_entries
from minimaxlp.lp.expressions import names_in, text_of
from minimaxlp.lp.model import ZERO, Model, Row, declarations_of, general_of, values_of
from minimaxlp.lp.parameters import ParameterName, Place
from minimaxlp.lp.reductions.parameters import ParametersAsData, parameters_as_data
from minimaxlp.lp.uncertain import Box, Deviation, Key, Kind, ParameterInterval

V = TypeVar("V")

_MOST_IN_A_CONDITION = 10  # A condition is tried at every corner of the intervals of up to so many parameters.
_ANYWHERE = "formulas, sweep and the swings of sensitivity"
_TAKEN_BY = {
    "limits": f"plan, fuzzy, stability, optimality, extremes, regions, parametric, tolerance, {_ANYWHERE}",
    "costs": f"plan, regret, stability, optimality, extremes, regions, parametric, tolerance, {_ANYWHERE}",
    "matrix": f"plan, {_ANYWHERE}",
    "limits and costs": f"regions without a penalty on it, {_ANYWHERE}",
}
_KIND_OF = {"limits": Kind.RHS, "costs": Kind.COST, "matrix": Kind.MATRIX}


def with_parameter_rows(model: Model, left_out: Collection[str] = ()) -> Model:
    """Return the model with a last, empty row for each parameter, which is there only to be found by its name."""
    taken = {*model.row_names, *left_out} if general_of(model) else ()
    values = {name: value for name, value in values_of(model).items() if name not in taken}
    rows = (Row(ParameterName(name), value, value, value) for name, value in values.items())
    return replace(model, rows=(*model.rows, *rows)) if values else model


def places_by_parameter(model: Model) -> dict[str, Collection[Place]]:
    """Return the places of each parameter that stands somewhere."""
    general = general_of(model)
    return {} if general is None else dict(entries_by_parameter(general))


def refusal(model: Model, name: str, places: Iterable[Place]) -> InputError:
    """Return the error for a parameter whose places this command cannot move, with the commands that can."""
    places = list(places)
    role = role_of(places)
    examples = [
        next((place for place in places if is_of_kind(place)), None)
        for is_of_kind in (lambda p: p.is_coefficient, lambda p: p.is_limit, lambda p: p.is_cost)
    ]
    where = " and in ".join(place_text(model, place) for place in examples if place is not None)
    return InputError(
        f"the parameter {quoted(name)} stands in {where or 'the constant'}, so it cannot be moved as this call "
        f"asks; it can be moved by {_TAKEN_BY[role]}"
    )


def joint_directions(model: Model, names: Collection[str]) -> dict[str, Direction]:
    """Return the direction of each of these parameters, and refuse them unless the model is affine in all together."""
    general = general_of(model)
    if general is None or not names:
        return {}
    by_parameter = entries_by_parameter(general)
    entries = {place: entry for name in names for place, entry in by_parameter.get(name, {}).items()}
    try:
        directions = directions_of(general, entries, names, declarations_of(general).known)
    except NotAffineError as error:
        moving = sorted(name for name in names_in(error.entry) if name in names)
        one_at_a_time = "move one of them at a time, or " if len(moving) > 1 else ""
        raise InputError(
            f"{place_text(model, error.place)} is {quoted(text_of(error.entry))}, which is not affine in the parameter "
            f"{some_quoted(moving)}; {one_at_a_time}use one of {_ANYWHERE}"
        ) from None
    if idle := [name for name, direction in directions.items() if not direction]:
        warn(f"the parameter {some_quoted(idle)} moves nothing, as no entry of the model changes with it")
    return dict(directions)


def reduced_for(model: Model, names: Iterable[str], role: Role) -> ParametersAsData:
    """Return the model in which these parameters are right-hand sides if ``role`` is limits, and else costs."""
    directions = joint_directions(model, list(dict.fromkeys(names)))
    for name, direction in directions.items():
        if role_of(direction) != role:
            raise refusal(model, name, direction)
    return parameters_as_data(model, directions, values_of(model))


def parameters_among(model: Model, names: Iterable[str], others: Finder) -> list[str]:
    """Return the parameters that these names and patterns mean. One that matches any of the ``others`` means none."""
    known = Finder("parameter", list(model.parameters))
    wanted = (name for name in names if known.names and not others.matching(name))
    return list(dict.fromkeys(known.names[index] for name in wanted for index in known.matching(name)))


def check_in_costs(model: Model, names: Collection[str]) -> None:
    """Refuse a parameter among the radii of costs, unless it stands in a cost."""
    places = places_by_parameter(model) if names else {}
    for name in names:
        if name in places and not any(place.is_cost for place in places[name]):
            where = place_text(model, next(iter(places[name])))
            raise InputError(
                f"the parameter {quoted(name)} stands in {where} and in no cost; give it in {option('radius')}"
            )


def with_parameters_as_rows(model: Model, entries: Sequence[Entry]) -> tuple[list[Entry], set[str]]:
    """Return a table's lines with each parameter under ``row``, and the parameters that the table cannot name.

    A table ignores case. So where Pyomo has both a parameter ``demand`` and a row ``Demand``, its line means the row.
    """
    if not entries or not model.parameters:
        return list(entries), set()
    shadowed = set()
    if has_implicit_parameters(model):
        taken = {name.casefold() for name in (*model.row_names, *model.column_names)}
        shadowed = {name for name in model.parameters if name.casefold() in taken}
    if unclear := [name for entry in entries for name in entry.names if name in shadowed]:
        warn(
            f"the table's {some_quoted(unclear)} is taken for the row or column of that name in another case, and "
            f"not for the parameter; rename one of them, or give the parameter in {option('radius')}"
        )
    columns = Finder("column", model.column_names, True)
    parameters = Finder("parameter", [name for name in model.parameters if name not in shadowed], True)
    exact_names = set(parameters.names)

    def moved_to_row(entry: Entry) -> Entry:
        if entry.row or not entry.column or not parameters.matching(entry.column):
            return entry
        is_column = entry.column not in exact_names and columns.matching(entry.column)
        return entry if is_column else entry._replace(row=entry.column, column="")

    return list(map(moved_to_row, entries)), shadowed


def without_parameter_rows(box: Box, own: Model, in_table: Collection[str]) -> Box:
    """Return the box on the rows of the user's ``own`` model, with the intervals of the parameters kept apart."""
    height, added = len(own.rows), len(box.model.rows) - len(own.rows)
    if not added:
        return box
    named = {}
    for i, row in enumerate(box.model.rows[height:], height):
        if i in box.radius.rhs or row != box.own.rows[i]:
            named[str(row.name)] = ParameterInterval(
                centre=row.rhs,
                radius=box.radii[i],
                weights={field: values[i] for field, values in box.parameters.items() if i in values},
                peaks=box.peaks.get(i),
                nominal=box.nominal.get((i, None)),
                is_from_table=row.name in in_table,
                direction={},
            )

    def of_rows(by_row: Mapping[int, V]) -> dict[int, V]:
        return {i: value for i, value in by_row.items() if i < height}

    return replace(
        box,
        model=replace(box.model, rows=box.model.rows[:height]),
        radius=_renumbered(replace(box.radius, rhs=of_rows(box.radius.rhs)), -added),
        own=own,
        parameters={field: of_rows(values) for field, values in box.parameters.items()},
        peaks=of_rows(box.peaks),
        nominal={(i, j): value for (i, j), value in box.nominal.items() if i is None or i < height},
        named=named,
    )


def _renumbered(radius: Deviation, added_rows: int) -> Deviation:
    """Return the radius for a model with more rows. Costs and the matrix go by variable, and slacks come first."""
    costs = {j + added_rows: value for j, value in radius.costs.items()}
    return Deviation(radius.rhs, costs, {j + added_rows: values for j, values in radius.matrix.items()})


def warn_of_conditions(box: Box) -> None:
    """Warn of a declared condition that fails at some corner of the parameters' intervals."""
    general = general_of(box.own)
    declared = declarations_of(general or box.own)
    values = declared.known
    for condition in declared.conditions:
        moving = [name for name in condition.names if name in box.named]
        if not moving or len(moving) > _MOST_IN_A_CONDITION:
            continue
        try:
            for corner in product(*(box.named[name].ends for name in moving)):
                condition.check({name: values[name] for name in condition.names} | dict(zip(moving, corner)))
        except InputError as error:
            cause = str(error).rsplit(";", 1)[0]  # The remedy for a single value does not fit a box.
            warn(f"{cause}, which lies in the box; the answer covers the whole box, so narrow it if that is not meant")


def _usable(box: Box, uses: Collection[Kind]) -> list[str]:
    """Return the parameters of the box that are not left out.

    One table serves every command, so a line about a kind of data that this one cannot use is left out with a
    warning, as it is for a row or a cost. One that a flag names is refused instead, and so is one in both
    limits and costs, since leaving that out would drop data that the command does use.
    """
    places = places_by_parameter(box.own)
    usable, left_out = [], dict[Kind, list[str]]()
    for name, interval in box.named.items():
        kind = _KIND_OF.get(role_of(places.get(name, ())))
        if interval.is_from_table and name in places and kind and kind not in uses:
            left_out.setdefault(kind, []).append(name)
        else:
            usable.append(name)
    for kind, names in left_out.items():
        message = f"this command cannot use intervals of {kind.plural}, so these parameters, which stand in them, are"
        warn(f"{message} left out: {some_quoted(names)}", LeftOutWarning)
    return usable


def _moved(model: Model, directions: Mapping[str, Direction], changes: Mapping[str, Fraction]) -> Model:
    """Return the model with each of these parameters changed by so much."""
    entries: dict[Place, Fraction] = {}
    for name, change in changes.items():
        for place, rate in directions[name].items() if change else ():
            entries[place] = entries.get(place, ZERO) + rate * change
    # A ranged row's other limit is given as its distance from the right-hand side, which must therefore be set first.
    in_order = sorted(entries, key=lambda place: bool(place.side))
    return with_entries(model, {place: entry_at(model, place) + entries[place] for place in in_order})


def _with_parameters(box: Box, reduction: ParametersAsData) -> Box:
    """Return the box on the reduction's model, in which each parameter's interval is that of its number or numbers."""
    height = len(reduction.model.rows)
    radius = _renumbered(box.radius, height - len(box.model.rows))
    rhs, costs, matrix = dict(radius.rhs), dict(radius.costs), dict(radius.matrix)
    weights = {field: dict(values) for field, values in box.parameters.items()}
    peaks, nominal = dict(box.peaks), dict(box.nominal)
    for name, interval in box.named.items():
        keys: list[Key] = [*reduction.coefficients.get(name, {}).items()]
        if name in reduction.priced:
            keys.append((None, reduction.priced[name]))
        if name in reduction.equations:
            row = reduction.equations[name]
            keys.append((row, None))
            for field, value in interval.weights.items():
                weights[field][row] = value
            if interval.peaks is not None:
                peaks[row] = interval.peaks
        elif interval.weights:
            warn(f"the weights of {quoted(name)} are not used: only a parameter in limits has any", LeftOutWarning)
        if interval.nominal is not None:
            nominal |= dict.fromkeys(keys, interval.nominal)
        for i, j in keys if interval.radius else ():
            if j is None:
                rhs[reduction.equations[name]] = exact(interval.radius)
            elif i is None:
                costs[height + j] = exact(interval.radius)
            else:
                matrix[height + j] = {i: exact(interval.radius)}
    return replace(
        box,
        model=reduction.model,
        radius=Deviation(rhs, costs, matrix),
        parameters=weights,
        peaks=peaks,
        nominal=nominal,
    )


def reduced_box(box: Box, uses: Collection[Kind], also: Collection[Role] = ()) -> Box:
    """Return the box that the algorithms work on, whose model and whose own model are those of a reduction.

    A command takes the parameters in limits and in costs as far as it ``uses`` those kinds, and may ``also`` take
    those of other roles. The box in the user's terms is kept in the new one, as ``stated``.
    """
    if not box.named:
        return box
    roles = [*(role for role in ("limits", "costs") if _KIND_OF[role] in uses), *also]
    directions = joint_directions(box.own, _usable(box, uses))
    for name, direction in directions.items():
        if direction and role_of(direction) not in roles:
            raise refusal(box.own, name, direction)
    if "limits" not in roles:
        directions = {name: direction for name, direction in directions.items() if direction}
    named = {name: box.named[name]._replace(direction=direction) for name, direction in directions.items()}
    own_values = values_of(box.own)
    centres = {name: interval.centre for name, interval in named.items()}
    centred = _moved(box.model, directions, {name: centres[name] - own_values[name] for name in named})
    stated = replace(box, model=centred, named=named)
    warn_of_conditions(stated)
    reduction = parameters_as_data(centred, directions, centres)
    own = parameters_as_data(box.own, directions, own_values).model
    return replace(_with_parameters(stated, reduction), own=own, reduction=reduction, stated=stated)


def with_equations(own: Model, reduced: Model, reduction: ParametersAsData) -> Model:
    """Return the user's model with an empty row for each parameter in limits, which a report lists with the rows."""
    return replace(own, rows=own.rows + tuple(reduced.rows[row] for row in reduction.equations.values()))
