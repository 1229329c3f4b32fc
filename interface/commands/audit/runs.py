"""The ``run`` of a claim: a command line that writes nothing."""

import shlex
from collections.abc import Collection
from pathlib import Path
from typing import Any

import click

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.commands.catalogue import COMMANDS
from minimaxlp.commands.common.flags import SHOWING, given

_WRITTEN = {"output", "plot", "certificate", "proof", "code"}


def read_run(line: str, runnable: Collection[str], model: Path | None, folder: Path) -> tuple[str, dict[str, Any]]:
    """The command and its keywords. Files are relative to ``folder``."""
    try:
        name, *flags = shlex.split(line) or [""]
    except ValueError as error:
        raise InputError(f"its run cannot be read: {error}") from None
    if name not in runnable:
        raise InputError(f"a claim cannot run {quoted(name)}{suggestion(name, runnable)}")
    accepted = [parameter for parameter in COMMANDS[name].parameters if parameter.name != "model"]
    try:
        keywords = given(click.Command(name, params=accepted, add_help_option=False).make_context(name, flags).params)
    except click.ClickException as error:
        raise InputError(f"its run cannot be read: {error.format_message()}") from None
    for flag in keywords.keys() & _WRITTEN - ({"certificate"} if name == "verify" else set()):
        raise InputError(f"a claim writes no file; remove --{flag}")
    keywords |= {key: folder / keywords[key] for key in keywords.keys() & {"uncertainty", "certificate"}}
    is_of_rule = (
        name == "derive"
        and keywords.keys().isdisjoint(("radius", "uncertainty"))
        and keywords.keys() & {"penalty", "loss"}
    )
    if model is None and not is_of_rule:
        raise InputError('its run needs a model; put model = "FILE" at the top of the claims file')
    used = keywords.keys() - {flag.name for flag in SHOWING}
    return name, {"model": None if is_of_rule else model, **{key: keywords[key] for key in used}}
