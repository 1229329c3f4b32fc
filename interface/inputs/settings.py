"""The values that ``set`` gives: to the model's parameters, and to those of a loss or a trade-off."""

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.names import Repeated
from minimaxlp.inputs.types import Settings
from minimaxlp.lp.model import Model, declarations_of, general_of

_SETTING = re.compile(r"([^=]+?)=([^,=]*)(?:,|$)")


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
    """Whether the model's parameters are Pyomo's, so that a call's own symbol of the same name wins."""
    general = general_of(model)
    return general is not None and declarations_of(general).are_implicit


def _one_by_one(given: Settings, parameters: Collection[str]) -> Iterator[tuple[str, Any]]:
    """Yield each name and its value, in the order given.

    A text that names a parameter of the model may be a list, as ``load=120,gas=9``. Any other is one setting, since
    a loss's parameter may have a value for each row, as in ``w=A=1,B=2``.
    """
    if isinstance(given, Mapping):
        yield from assignments(given).items()
        return
    for text in [given] if isinstance(given, str) else given or ():
        listed = [(name.strip(), value) for name, value in _SETTING.findall(text)]
        is_list = not _SETTING.sub("", text).strip() and any(name in parameters for name, _ in listed)
        yield from listed if is_list else assignments(text).items()


def with_settings(model: Model, given: Settings, others: Collection[str] | None = None) -> tuple[Model, Settings]:
    """Return the model with these values for its parameters, and the settings that are left for something else.

    ``others`` are the names that a loss or a trade-off takes. It is None if the call has neither.
    """
    known = model.parameters if given is not None else {}
    values: dict[str, Fraction] = {}
    left: list[tuple[str, Any]] = []
    for name, written in _one_by_one(given, known):
        if name not in known and others is None:
            hint = suggestion(name, known) or "; the model declares no parameters"
            raise InputError(f"{option('set')} names {quoted(name)}, which is no parameter of the model{hint}")
        if name in known and name in (others or ()):
            both = f"{quoted(name)} is a parameter of the model, and the loss or the trade-off uses that name too"
            if not has_implicit_parameters(model):
                raise InputError(f"{both}, so {option('set')} cannot tell which is meant; rename one of them")
            warn(f"{both}; {option('set')} leaves the model's alone, so rename the other to set both")
        if name not in known or name in (others or ()):
            left.append((name, written))
            continue
        value = number(f"the value of {quoted(name)}", written, signed=True)
        if values.get(name, value) != value:
            warn(f"{option('set')} gives {quoted(name)} more than once; the last counts")
        values[name] = value
    rest = dict(left) if isinstance(given, Mapping) else [f"{name}={written}" for name, written in left]
    return (model.subs(values) if values else model), rest
