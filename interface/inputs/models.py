"""A model from wherever it is, and the time limit."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from minimaxlp.base.errors import InputError, option
from minimaxlp.base.work import deadline
from minimaxlp.inputs.amounts import number
from minimaxlp.inputs.settings import with_settings
from minimaxlp.inputs.types import Settings, Source
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.formats.reading import read_model
from minimaxlp.lp.model import Model, SymbolicModel, with_sense


def _converted(source: Any, relax: bool, sense_is_given: bool, takes_quadratic: bool) -> Model:
    """Return the model of a file, or of an object of another library."""
    if isinstance(source, str | os.PathLike):
        return read_model(source, relax, sense_is_given, takes_quadratic)
    # The classes that the object derives from tell its library, so none of the libraries is imported to ask.
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    for library, convert in (("pulp", Model.from_pulp), ("pyomo", Model.from_pyomo), ("highspy", Model.from_highs)):
        if library in libraries:
            return convert(source, relax=relax)
    raise InputError(
        f"a model must be a Model or a path, or a model of PuLP, Pyomo or HiGHS, not {type(source).__name__}; "
        "see Model.from_arrays"
    )


def model_from(
    source: Source,
    maximize: bool = False,
    minimize: bool = False,
    relax: bool = False,
    set: Settings = None,
    takes_symbols: bool = False,
    takes_quadratic: bool = False,
) -> Model:
    """Return the model in the sense and with the values asked for. Unless it ``takes_symbols``, each needs one.

    A caller that ``takes_quadratic`` gets an LP file's quadratic objective, and must heed the model's ``quadratic``.
    """
    if maximize and minimize:
        raise InputError(f"give either {option('maximize')} or {option('minimize')}, and not both")
    model = source if isinstance(source, Model) else _converted(source, relax, maximize or minimize, takes_quadratic)
    model, _ = with_settings(model, set)
    if isinstance(model, SymbolicModel) and not takes_symbols:
        model.refuse()
    return with_sense(model, maximize) if maximize or minimize else model


def seconds(time_limit: Number | None) -> float | None:
    """Return a time limit as the clock takes it, or None if there is none."""
    if time_limit is None or time_limit == float("inf"):
        return None
    return float(min(number("the time limit", time_limit), Fraction(10**9)))


@contextmanager
def opened(source: Source, *, time_limit: Number | None = None, **reading: Any) -> Iterator[Model]:
    """Yield the model, with the time limit in force."""
    with deadline(seconds(time_limit)):
        yield model_from(source, **reading)
