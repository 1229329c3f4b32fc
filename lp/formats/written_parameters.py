"""Which of a model's parameters an LP file can hold, and the lines that declare them.

A file must mean exactly the model that was written. Two things stand in the way, and mostly in Pyomo's models.

- An LP file has no words for some names and some functions. Those parameters are written as their values.
- Pyomo computes in floating point, so its ``0.1*p`` at ``p = 3`` is 0.30000000000000004. The difference is added to
  the expression as a constant, so that at the file's values every number is the model's own.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.lp.contents import Contents
from minimaxlp.lp.entries import entries_at, entry_at, expression_entries, far_limits, with_entries
from minimaxlp.lp.expressions import (
    Computed,
    Entry,
    Expression,
    applied,
    divisors_in,
    names_in,
    operations_in,
    substituted,
    text_of,
)
from minimaxlp.lp.formats.lp_tokens import FUNCTIONS, SECTIONS, Dialect, arithmetic_tokens, is_spaced_name
from minimaxlp.lp.parameters import Declarations, Place

_KEYWORDS = {*SECTIONS, "parameters", "free"}
_NOT_NAMES = ("inf", "infinity", "nan")


def is_one_name(name: str, dialect: Dialect, parameters: Declarations) -> bool:
    """Return whether a file with these parameters would read the text as one name, of a column or a parameter."""
    if not is_spaced_name(name) or name.lower() in _NOT_NAMES:
        return False
    if dialect == "typed" and any(mark in name for mark in (";", "//", "/*")):
        return False
    return [token[:2] for token in arithmetic_tokens(name, 1, dialect, parameters.values)] == [("name", name)]


def _is_exact_value(function: Computed) -> bool:
    """Return whether a reader would find the value that a library computed, as it would for the root of 4."""
    from minimaxlp.lp.sympy_entries import as_fraction

    return as_fraction(applied(str(function), *function.point)) == function.value


def _has_words(entry: Entry, declared: Declarations) -> bool:
    """Return whether the reader knows each function in the entry, and would take it for one."""
    for function, operands in operations_in(entry):
        is_call = function in FUNCTIONS and function not in declared.values and any(map(names_in, operands))
        if function not in ("*", "**") and not is_call:
            return False
        if isinstance(function, Computed) and not _is_exact_value(function):
            return False
    return True


def _is_exact(general: Contents, place: Place, entry: Entry, values: dict[str, Entry]) -> bool:
    """Return whether the entry is a fraction at these values, or still holds a parameter."""
    try:
        entries_at(general, values, [(place, entry)])
    except InputError:
        return False
    return True


def _unwritable(general: Contents, declared: Declarations) -> set[str]:
    """Return the parameters that an LP file cannot hold, for their own names or for what they stand in."""
    if not all(is_one_name(name, "spaced", declared) for name in general.column_names):
        return set(declared.values)
    taken = {*general.row_names, *general.column_names}
    names = {name for name in declared.values if name in taken or not is_one_name(name, "spaced", declared)}
    values = declared.known
    for place, entry in expression_entries(general):
        if not _has_words(entry, declared) or not _is_exact(general, place, entry, values):
            names.update(names_in(entry))
    return names


def writable(general: Contents, numbers: Contents | None) -> Contents:
    """Return the model in those of its parameters that an LP file can hold, and warn of the others.

    At their values it has exactly the ``numbers``, which are None if some parameter has no value.
    """
    declared = general.declarations or Declarations({})
    lost = _unwritable(general, declared)
    values = declared.known
    cause = "as it has a row's or a column's name, or a name or a function for which that format has no words"
    if unknown := [name for name in declared.unknown if name in lost]:
        raise InputError(f"an LP file cannot hold the parameter {quoted(unknown[0])}, {cause}; give it a value first")
    held = {name: value for name, value in values.items() if name in lost}
    if held:
        warn(f"an LP file cannot hold the parameter {some_quoted(list(held))}, {cause}; its value is written instead")
    entries = {}
    for place, entry in expression_entries(general):
        if numbers is None:
            entries[place] = entries_at(general, held, [(place, entry)])[place]
        elif lost.issuperset(names_in(entry)):
            entries[place] = entry_at(numbers, place)
        else:
            rounding = entry_at(numbers, place) - entries_at(general, values, [(place, entry)])[place]
            entries[place] = substituted(entry, held) + rounding
    if numbers is not None:
        entries |= {place: entry_at(numbers, place) for place in far_limits(general, entries) if place not in entries}
    open_conditions = (condition for condition in declared.conditions if not lost.issuperset(condition.names))
    conditions = tuple(condition.at(held) for condition in open_conditions)
    kept = Declarations({name: value for name, value in declared.values.items() if name not in lost}, conditions)
    return replace(with_entries(general, entries), declarations=kept if kept.values else None)


def parameter_lines(model: Contents, text: Callable[[Entry], str]) -> Iterator[str]:
    """Yield the section ``Parameters``, if the model has any. ``text`` spells an entry in the file's dialect."""
    if model.declarations is None:
        return
    yield "Parameters"
    for name, value in model.declarations.values.items():
        if value is not None:
            yield f" {name} = {text(value)}"
        else:
            # Alone on its line, a keyword would begin a section.
            yield f" {name} ," if name.lower() in _KEYWORDS else f" {name}"
    # The reader finds by itself each divisor that it sees.
    seen = {divisor for _, entry in expression_entries(model) for divisor in divisors_in(entry)}
    for left, relation, right, _, is_divisor in model.declarations.conditions:
        if not is_divisor or left not in seen:
            # Without brackets, an equation of one name would define that name.
            is_name = isinstance(left, Expression) and text_of(left) in left.terms
            start = f"( {text(left)} )" if relation == "=" and is_name else text(left)
            yield f" {start} {relation} {text(right)}"
