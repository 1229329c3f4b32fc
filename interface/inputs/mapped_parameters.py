"""The model's own parameters in a map: those that ``parameter`` or a box names, and those that a penalty is about."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, warn
from minimaxlp.inputs.affine_formulas import ParameterBox
from minimaxlp.inputs.amounts import mentioned_names
from minimaxlp.inputs.moving_parameters import parameters_among, reduced_box, refusal, warn_of_conditions
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.settings import has_implicit_parameters
from minimaxlp.inputs.types import Amounts, FormulasLike
from minimaxlp.lp.entries import entry_at, place_text, with_entries
from minimaxlp.lp.model import ZERO, Model, general_of, linked, values_of
from minimaxlp.lp.parameters import Place
from minimaxlp.lp.reductions.parameters import ParametersAsData
from minimaxlp.lp.uncertain import Box, Deviation, Kind, ParameterInterval

_WORD = re.compile(r"\w+")


def _words_in(given: object) -> set[str]:
    """Return every word of a keyword's value, as it would be printed."""
    return set(_WORD.findall(str(given)))


def mapped_parameters(model: Model, declared: ParameterBox, formulas: Iterable[object]) -> ParameterBox:
    """Return those of the ``declared`` parameters that are the model's own.

    Where the call's ``formulas`` use the name of one of Pyomo's parameters, it is the call's own symbol.
    """
    known = model.parameters
    own = {name: ends for name, ends in declared.items() if name in known}
    if own and has_implicit_parameters(model):
        used = set().union(*(_words_in(given) for given in formulas if given is not None))
        if apart := [name for name in own if name in used]:
            warn(
                f"{some_quoted(apart)} is a parameter of the model too, which stays at its value here, as the name is "
                f"used in your formulas; to move the model's, give it in {option('parameter')} alone"
            )
        own = {name: ends for name, ends in own.items() if name not in used}
    return own


def _without_replaced(model: Model, rhs: FormulasLike, cost: FormulasLike) -> Model:
    """Return the model whose parameters no longer stand in the right-hand sides and costs that formulas replace."""
    general = general_of(model)
    rows, columns = Finder("row", model.row_names), Finder("column", model.column_names)
    places = [Place(row=i) for name in mentioned_names(rhs) for i in rows.matching(name)]
    places += [Place(column=j) for name in mentioned_names(cost) for j in columns.matching(name)]
    if general is None or not places:
        return model
    return linked(model, with_entries(general, {place: entry_at(model, place) for place in places}))


def with_model_parameters(
    own: Model, box: Box | None, mapped: ParameterBox, planned: Amounts, rhs: FormulasLike, cost: FormulasLike
) -> Box | None:
    """Return the box in which each parameter that moves is one right-hand side, one cost, or both.

    Those are the box's own, the ``mapped`` ones, and any that the ``planned`` radii of a penalty name. The last two
    kinds get no radius here, since the map has formulas for them.
    """
    names = [*mapped, *parameters_among(own, mentioned_names(planned), Finder("row", own.row_names))]
    if not names and not (box and box.named):
        return box
    box = box or Box(own, Deviation(), own)
    values = values_of(own)
    at_value = {name: ParameterInterval(values[name], ZERO, {}, None, None, False, {}) for name in names}
    box = replace(box, own=_without_replaced(box.own, rhs, cost))
    finite = {name: (a, b) for name, (a, b) in mapped.items() if isinstance(a, Fraction) and isinstance(b, Fraction)}
    as_mapped = {n: at_value[n]._replace(centre=(a + b) / 2, radius=(b - a) / 2) for n, (a, b) in finite.items()}
    warn_of_conditions(replace(box, named=as_mapped))
    return reduced_box(replace(box, named=at_value | dict(box.named)), (Kind.RHS, Kind.COST), ["limits and costs"])


def check_places(
    box: Box, reduction: ParametersAsData, rows: Mapping[int, str], columns: Mapping[int, str], planned: list[int]
) -> None:
    """Refuse what would move one place of a parameter apart from its others.

    ``rows`` and ``columns`` are the right-hand sides and costs that are parameters of the map, and ``planned``
    the rows that a penalty lets move.
    """
    for name, direction in reduction.directions.items():
        for place in direction:
            is_rhs = place.is_limit and not place.side
            if (is_rhs and place.row in rows) or (place.is_cost and place.column in columns):
                raise InputError(
                    f"{place_text(reduction.original, place)} has an interval of its own, and moves with the parameter "
                    f"{quoted(name)} too; keep one"
                )
        if name in reduction.equations and name in reduction.priced:
            row, column = reduction.equations[name], reduction.priced[name]
            if row not in rows or column not in columns or row in planned:
                raise refusal(box.shown.own, name, direction)
