"""The entries of a model that are expressions: where they stand, and the model with values put in for parameters."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from minimaxlp.base.errors import InputError, quoted, some_quoted
from minimaxlp.lp.contents import ZERO, Column, Contents
from minimaxlp.lp.expressions import Entry, Expression, Expressions, is_opaque, names_in, substituted, text_of
from minimaxlp.lp.parameters import Place

C = TypeVar("C", bound=Contents)

_COLUMN_FIELDS = {side: Column._fields.index(side or "cost") for side in ("", "lower", "upper")}


def expression_entries(model: Contents) -> Iterator[tuple[Place, Entry]]:
    """Yield each entry that is an expression, with its place.

    The far limit of a ranged row is given by its distance from the right-hand side, with which it moves anyway.
    """
    if isinstance(model.constant, Expression):
        yield Place(), model.constant
    for i, row in enumerate(model.rows):
        if isinstance(row.rhs, Expression):
            yield Place(row=i), row.rhs
        for side, limit in (("lower", row.lower), ("upper", row.upper)):
            if limit is not None and limit is not row.rhs and isinstance(distance := limit - row.rhs, Expression):
                yield Place(row=i, side=side), distance
    for j, column in enumerate(model.columns):
        if isinstance(column.cost, Expression):
            yield Place(None, j), column.cost
        if isinstance(column.lower, Expression):
            yield Place(None, j, "lower"), column.lower
        if isinstance(column.upper, Expression):
            yield Place(None, j, "upper"), column.upper
        if Expression in map(type, column.values):
            for i, value in zip(column.rows, column.values):
                if isinstance(value, Expression):
                    yield Place(i, j), value


def far_limits(model: Contents, places: Iterable[Place]) -> Iterator[Place]:
    """Yield the place of the far limit of each ranged row whose right-hand side is among these places."""
    for i, j, side in places:
        if i is not None and j is None and not side and (row := model.rows[i]).is_ranged:
            yield Place(row=i, side="lower" if row.rhs == row.upper else "upper")


def place_text(model: Contents, place: Place) -> str:
    """Return a place in words, for a message."""
    row = "" if place.row is None else f"row {quoted(model.rows[place.row].name)}"
    column = "" if place.column is None else f"column {quoted(model.columns[place.column].name)}"
    if row and column:
        return f"the coefficient of {column} in {row}"
    if row:
        return f"the {place.side} limit of {row}" if place.side else f"the right-hand side of {row}"
    if column:
        return f"the {place.side} bound of {column}" if place.side else f"the cost of {column}"
    return "the objective's constant"


def with_entries(model: C, entries: Mapping[Place, Entry]) -> C:
    """Return the model with these entries in place of its own. They are given as ``expression_entries`` gives them."""
    rows = list(model.rows)
    columns = list(model.columns)
    constant = model.constant
    changes: dict[int, list[Any]] = {}  # These are the fields of each column that changes, which is built only once.
    coefficients: dict[int, dict[int, Entry]] = {}
    for (i, j, side), entry in entries.items():
        if i is not None and j is not None:
            coefficients.setdefault(j, {})[i] = entry
        elif i is not None:
            row = rows[i]
            rows[i] = row._replace(**{side: row.rhs + entry}) if side else row.moved_to(entry)
        elif j is not None:
            changes.setdefault(j, list(columns[j]))[_COLUMN_FIELDS[side]] = entry
        else:
            constant = entry
    for j, changed in coefficients.items():
        by_row = dict(zip(columns[j].rows, columns[j].values)) | changed
        kept = sorted(filter(by_row.get, by_row))
        changes.setdefault(j, list(columns[j]))[-2:] = tuple(kept), tuple(map(by_row.get, kept))
    for j, fields in changes.items():
        columns[j] = Column._make(fields)
    return replace(model, rows=tuple(rows), columns=tuple(columns), constant=constant)


def _value(entry: Entry, values: Mapping[str, Entry]) -> Entry:
    """Return the entry at these values. What holds no parameter any more must be a fraction."""
    value = substituted(entry, values)
    if not isinstance(value, Expression) or names_in(value):
        return value
    from minimaxlp.lp.sympy_entries import as_fraction

    fraction = as_fraction(value)
    if fraction is None:
        raise InputError("it is no fraction")
    return fraction


def _refusal(model: Contents, where: str, entry: Entry, values: Mapping[str, Entry], cause: InputError) -> InputError:
    """Return the error for an entry that has no exact value at these values. It names the line that gives the first."""
    names = [name for name in names_in(entry) if name in values]
    if is_opaque(entry):
        return InputError(
            f"{where} depends on {some_quoted(names_in(entry))} through an expression of Pyomo's that has no exact "
            "form here; change the value in Pyomo and pass the model again, or make that part a Param of its own"
        )
    sources = model.declarations.sources if model.declarations else {}
    start = next((f"{sources[name]}: " for name in names if name in sources), "")
    given = ", ".join(f"{name} = {text_of(values[name])}" for name in names)
    return InputError(
        f"{start}{where} is {quoted(text_of(entry))}, and {f'at {given} ' if given else ''}{cause}; "
        "give another value, or make that part a parameter of its own"
    )


def entries_at(
    model: Contents, values: Mapping[str, Entry], entries: Iterable[tuple[Place, Entry]] | None = None
) -> dict[Place, Entry]:
    """Return the model's expressions, or just these ``entries`` of it, with the values put in for parameters."""
    found = {}
    for place, entry in expression_entries(model) if entries is None else entries:
        try:
            found[place] = _value(entry, values)
        except InputError as error:
            raise _refusal(model, place_text(model, place), entry, values, error) from None
    return found


def with_quadratic_at(model: C, values: Mapping[str, Entry]) -> C:
    """Return the model with the values put in for the parameters of its quadratic terms, which have no ``Place``."""
    if not model.quadratic:
        return model
    terms = {}
    for (j, k), entry in model.quadratic.items():
        try:
            terms[j, k] = _value(entry, values)
        except InputError as error:
            product = quoted(f"{model.columns[j].name}*{model.columns[k].name}")
            raise _refusal(model, f"the coefficient of {product}", entry, values, error) from None
    return replace(model, quadratic={pair: entry for pair, entry in terms.items() if entry})


def expressions_of(model: Contents, symbols: Mapping[str, Any] | None = None) -> Expressions:
    """Return the right-hand sides, costs, coefficients and constant of the model that are expressions."""
    from minimaxlp.lp.sympy_entries import to_sympy

    found = Expressions()
    for (i, j, side), entry in expression_entries(model):
        if i is not None and j is not None:
            found.matrix[i, j] = to_sympy(entry, symbols)
        elif i is not None and not side:
            found.rhs[i] = to_sympy(entry, symbols)
        elif j is not None and not side:
            found.costs[j] = to_sympy(entry, symbols)
        elif i is None and j is None:
            found.constant.append(to_sympy(entry, symbols))
    return found


def entry_at(model: Contents, place: Place) -> Entry:
    """Return the entry at a place, in the form in which ``expression_entries`` gives it."""
    i, j, side = place
    if i is not None and j is not None:
        column = model.columns[j]
        return column.values[column.rows.index(i)] if i in column.rows else ZERO
    if i is not None:
        row = model.rows[i]
        return getattr(row, side) - row.rhs if side else row.rhs
    return model.constant if j is None else getattr(model.columns[j], side or "cost")
