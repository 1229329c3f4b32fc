"""The model as the scenarios move it: each entry that depends on them is an expression in their columns.

A column that gives a parameter keeps the parameter's name. One that gives a right-hand side or a cost becomes a
parameter too, which stands in that one place.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.inputs.scenarios import target_names
from minimaxlp.lp.entries import entries_at, entry_at, expression_entries, place_text, with_entries
from minimaxlp.lp.expressions import Entry, names_in, parameter, text_of
from minimaxlp.lp.model import Model, declarations_of, general_of, values_of
from minimaxlp.lp.parameters import Condition, Place
from minimaxlp.numeric.sweeps.outcomes import Targets


class ScenarioModel(NamedTuple):
    """The ``general`` model, the ``own`` value of each of its parameters, and the ``conditions`` on those.

    The parameters are in the order of the scenarios' columns.
    """

    general: Model
    own: Mapping[str, Fraction]
    conditions: list[Condition]


def _moving_entries(model: Model, moving: Collection[str]) -> dict[Place, Entry]:
    """Return the entries in which one of these parameters stands, with the other parameters at their values."""
    general = general_of(model)
    if general is None or not moving:
        return {}
    fixed = {name: value for name, value in values_of(model).items() if name not in moving}
    entries, mixed = {}, []
    standing: set[str] = set()
    for place, entry in expression_entries(general):
        names = names_in(entry)
        if any(name in moving for name in names):
            entries[place] = entry
            standing.update(names)
            if any(name in fixed for name in names):
                mixed.append((place, entry))
    if idle := [name for name in moving if name not in standing]:
        warn(f"the parameter {some_quoted(idle)} moves nothing, as it stands in no entry of the model")
    return entries | entries_at(general, fixed, mixed)


def _refuse_both(model: Model, entries: Mapping[Place, Entry], given: Collection[Place]) -> None:
    """Refuse scenarios that give a right-hand side or a cost, and also a parameter that stands in it."""
    for place, entry in entries.items():
        # The far limit of a ranged row moves with its right-hand side.
        number = Place(row=place.row) if place.is_limit and place.row is not None else place
        if number in given and (names := names_in(entry)):
            raise InputError(
                f"both {place_text(model, number)} and the parameter {some_quoted(names)} are given, but "
                f"{'its range' if place.side else 'it'} is {quoted(text_of(entry))}, so they contradict each other; "
                "give only one of the two"
            )


def scenario_model(model: Model, targets: Targets, centred: Model | None = None) -> ScenarioModel:
    """Return the model in the columns of scenarios with these targets.

    ``centred`` is the model at the centre of a box. Its right-hand sides and costs replace the model's own.
    """
    height, size = len(model.rows), len(model.rows) + len(model.columns)
    values = values_of(model)
    parameters = list(values)
    own: dict[str, Fraction] = {}
    moving: dict[str, None] = {}
    given: dict[Place, Entry] = {}
    if centred is not None:
        given |= {Place(row=i): new.rhs for i, (new, row) in enumerate(zip(centred.rows, model.rows)) if new != row}
        pairs = enumerate(zip(centred.columns, model.columns))
        given |= {Place(column=j): new.cost for j, (new, column) in pairs if new.cost != column.cost}
    for target, name in zip(targets.tolist(), target_names(model, targets)):
        if target >= size:
            name = parameters[target - size]
            moving[name] = None
            own[name] = values[name]
        else:
            place = Place(row=target) if target < height else Place(column=target - height)
            given[place] = parameter(name)
            own[name] = entry_at(model, place)
    entries = _moving_entries(model, moving)
    _refuse_both(model, entries, given)
    conditions = [
        condition.at({name: values[name] for name in condition.names if name not in moving})
        for condition in declarations_of(general_of(model) or model).conditions
        if any(name in moving for name in condition.names)
    ]
    return ScenarioModel(with_entries(model, entries | given), own, conditions)
