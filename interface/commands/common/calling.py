"""What every public function of a command does around its own work."""

import inspect
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar, get_args

from minimaxlp.base.errors import recording_warnings
from minimaxlp.base.work import remembering_interrupts
from minimaxlp.inputs.keywords import Flag, declared
from minimaxlp.inputs.needs import Need, check_needs, given
from minimaxlp.outputs.result import Result, keep_warnings

P = ParamSpec("P")
R = TypeVar("R", bound=Result)

_Keywords = dict[str, tuple[Any, Flag]]

_RETURNS = "\nReturns\n"


def _signature_with(signature: inspect.Signature, shared: _Keywords) -> inspect.Signature:
    """Return the signature with each shared keyword spelt out, in place of the ``**options`` that takes it."""
    *own, options = signature.parameters.values()
    added = [
        inspect.Parameter(name, options.KEYWORD_ONLY, default=None if flag.metavar else False, annotation=hint)
        for name, (hint, flag) in shared.items()
    ]
    return signature.replace(parameters=[*own, *added])


def _docstring_with(docstring: str, shared: _Keywords) -> str:
    """Return the docstring with an entry for each shared keyword that it does not describe by itself."""
    head, _, tail = inspect.cleandoc(docstring).partition(_RETURNS)
    described = {name for line in head.splitlines() for name in line.split(", ")}
    for name, (_hint, flag) in shared.items():
        if name not in described:
            head += f"{name}\n    {flag.help}\n"
    return head + _RETURNS + tail


def _needs_of(name: str) -> Sequence[Need]:
    """Return what the flags of a command need. They load click, so they are imported only when they are wanted."""
    return import_module(f"minimaxlp.commands.{name}.flags").COMMAND.needs


def command(function: Callable[P, R]) -> Callable[P, R]:
    """Make a command's function public.

    It then shows and checks its shared keywords, warns of those that do nothing, and keeps the call's warnings in its
    result.
    """
    signature = inspect.signature(function)
    shared: _Keywords = {}
    if "options" in signature.parameters:
        (group,) = get_args(signature.parameters["options"].annotation)
        shared = declared(group)
        signature = _signature_with(signature, shared)

    @wraps(function)
    def public(*arguments: P.args, **keywords: P.kwargs) -> R:
        if unknown := keywords.keys() - signature.parameters.keys():
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
        with remembering_interrupts(), recording_warnings():
            result = function(*arguments, **keywords)
            # The check comes after the work, so that bad input gets its one error and no warning beside it.
            if keywords:
                check_needs(_needs_of(function.__name__), given(signature.bind(*arguments, **keywords).arguments))
            keep_warnings(result)
            return result

    vars(public)["__signature__"] = signature
    public.__doc__ = function.__doc__ and _docstring_with(function.__doc__, shared)
    return public
