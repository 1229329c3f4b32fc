"""The values that ``set`` gives: to the model's parameters, and to those of a loss or a trade-off."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.inputs.amounts import number, pairs
from minimaxlp.inputs.names import Repeated
from minimaxlp.inputs.types import Settings
from minimaxlp.lp.model import Model, declarations_of, general_of


def assignments(given: Settings) -> dict[str, Any]:
    """Return what was written for each name. A name that is given several times has all its values."""
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    found: dict[str, list[str]] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, equals, value = str(text).partition("=")
        if not equals:
            raise InputError(f"{option('set')} takes NAME=VALUE, unlike {quoted(str(text))}")
        found.setdefault(name.strip(), []).append(value)
    return {name: values[0] if len(values) == 1 else Repeated(values) for name, values in found.items()}


def has_implicit_parameters(model: Model) -> bool:
    """Whether the model's parameters are Pyomo's, whose names never take over a symbol that a call introduces."""
    general = general_of(model)
    return general is not None and declarations_of(general).are_implicit


def _entries(name: str, written: Any) -> list[tuple[str, Any]]:
    """Return the names and values of one setting, which may go on as ``load=120,gas=9``."""
    entries: list[tuple[str, Any]] = []
    for value in written if isinstance(written, Repeated) else [written]:
        is_list = isinstance(value, str) and "=" in value
        entries += pairs(option("set"), f"{name}={value}").items() if is_list else [(name, value)]
    return entries


def with_settings(model: Model, given: Settings, others: Collection[str] | None = None) -> tuple[Model, dict[str, Any]]:
    """Return the model with these values for its parameters, and the settings that are left for something else.

    ``others`` are the names that a loss or a trade-off takes. It is None if the call has neither.
    """
    known = model.parameters if given is not None else {}
    values: dict[str, Fraction] = {}
    left = {}
    for first_name, written in assignments(given).items():
        if others is not None and first_name not in known:
            left[first_name] = written
        elif others is not None and first_name in others:
            both = f"{quoted(first_name)} is a parameter of the model, and the loss or the trade-off uses that name too"
            if not has_implicit_parameters(model):
                raise InputError(f"{both}, so {option('set')} cannot tell which is meant; rename one of them")
            warn(f"{both}; {option('set')} leaves the model's alone, so rename the other to set both")
            left[first_name] = written
        else:
            for name, value in _entries(first_name, written):
                if name not in known:
                    hint = suggestion(name, known) or "; the model declares no parameters"
                    raise InputError(f"{option('set')} names {quoted(name)}, which is no parameter of the model{hint}")
                value = number(f"the value of {quoted(name)}", value, signed=True)
                if values.get(name, value) != value:
                    warn(f"{option('set')} gives {quoted(name)} more than once; the last counts")
                values[name] = value
    return (model.subs(values) if values else model), left
