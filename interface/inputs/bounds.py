"""``upper(x1)`` and ``lower(x1)`` where a row's name can stand. Each bound that is named becomes a row of the model."""

from collections.abc import Iterable
from typing import Any

from minimaxlp.base.errors import InputError, quoted, warn
from minimaxlp.inputs.amounts import mentioned_names
from minimaxlp.inputs.names import Finder, is_about_bounds
from minimaxlp.lp.bounds import SIDES, limit_of, nameable_bounds
from minimaxlp.lp.model import Model, general_of, linked
from minimaxlp.lp.reductions.bounds import bounds_as_rows


def _sides_of_rows(model: Model) -> list[tuple[bool, bool]]:
    return [(row.lower is None, row.upper is None) for row in model.rows]


def with_named_bounds(
    model: Model, names: Iterable[str], is_lenient: bool = False, gives_values: bool = False
) -> Model:
    """Return the model with a row for each bound among these names and patterns.

    A pattern takes the finite bounds. An infinite one can be named only by a caller that ``gives_values``.
    """
    wanted = list(filter(is_about_bounds, names))
    if not wanted:
        return model
    bounds, rows = nameable_bounds(model), Finder("row", model.row_names, is_lenient)
    finder, sides = Finder("bound", list(bounds), is_lenient), list(bounds.values())
    chosen = []
    for name in (name for name in wanted if rows.exactly(name) is None):
        if (index := finder.exactly(name)) is None:
            matched = finder.matching(name) if rows.matching(name) else finder(name)
            chosen += [sides[k] for k in matched if limit_of(model, sides[k]) is not None]
        elif gives_values or limit_of(model, sides[index]) is not None:
            chosen.append(sides[index])
        else:
            column, is_upper = sides[index]
            raise InputError(
                f"column {quoted(model.column_names[column])} has no {SIDES[is_upper]} bound that could move; "
                "give it one in the model"
            )
    with_rows, general = bounds_as_rows(model, chosen).model, general_of(model)
    if general is None or general is model:
        return with_rows
    # A column that is fixed only at the parameters' present values has one row here, and would need two there.
    general_with_rows = bounds_as_rows(general, chosen).model
    if _sides_of_rows(with_rows) == _sides_of_rows(general_with_rows):
        return linked(with_rows, general_with_rows)
    warn("a named bound is that of a column which only its parameters' values fix, so no parameter can move here")
    return with_rows


def with_bounds_of(model: Model, given: Any, gives_values: bool = False) -> Model:
    """Return the model with a row for each bound that these amounts or formulas name."""
    return with_named_bounds(model, mentioned_names(given), gives_values=gives_values)
