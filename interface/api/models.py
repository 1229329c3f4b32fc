"""Reading a model, and the options that every function of a model takes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypedDict

from minimaxlp.inputs.amounts import number
from minimaxlp.lp.errors import InputError
from minimaxlp.lp.files import FilePath
from minimaxlp.lp.formats.reading import read_model
from minimaxlp.lp.model import Model
from minimaxlp.lp.work import deadline

Source = Model | FilePath


class Options(TypedDict, total=False):
    maximize: bool
    minimize: bool
    relax: bool
    time_limit: Any


def read(source: Source, *, maximize: bool = False, minimize: bool = False, relax: bool = False) -> Model:
    """An MPS or CPLEX LP file, compressed or not. The flags override its sense, and drop integrality."""
    if maximize and minimize:
        raise InputError("give either --maximize or --minimize, and not both")
    if not isinstance(source, Model | str | os.PathLike):
        raise InputError(f"a model must be a Model or a path, not {type(source).__name__}; see Model.from_arrays")
    model = source if isinstance(source, Model) else read_model(source, relax)
    return replace(model, maximize=maximize) if maximize or minimize else model


def seconds(time_limit: Any) -> float | None:
    if time_limit is None or time_limit == float("inf"):
        return None
    return float(min(number("the time limit", time_limit), Fraction(10**9)))


@contextmanager
def opened(source: Source, *, time_limit: Any = None, **reading: bool) -> Iterator[Model]:
    """The model, with the time limit in force."""
    with deadline(seconds(time_limit)):
        yield read(source, **reading)
