"""The ``run`` of a claim: a command line that writes nothing."""

import shlex
from collections.abc import Collection
from pathlib import Path
from typing import Any

import click

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.commands.catalogue import COMMANDS
from minimaxlp.commands.common.flags import SHOWING, WRITTEN
from minimaxlp.inputs.needs import given, warn_unused


def _parsed(line: str, runnable: Collection[str]) -> tuple[str, dict[str, Any]]:
    """Return the command's name and the keywords that the line sets. No shell sees the line."""
    try:
        name, *flags = shlex.split(line) or [""]
    except ValueError as error:
        raise InputError(f"its run cannot be read: {error}") from None
    if name not in runnable:
        raise InputError(f"a claim cannot run {quoted(name)}{suggestion(name, runnable)}")
    accepted = [parameter for parameter in COMMANDS[name].parameters if parameter.name != "model"]
    try:
        context = click.Command(name, params=accepted, add_help_option=False).make_context(name, flags)
    except click.ClickException as error:
        raise InputError(f"its run cannot be read: {error.format_message()}") from None
    return name, given(context.params)


def _derives_a_rule(name: str, keywords: Collection[str]) -> bool:
    """Tell whether the run is ``derive`` with a penalty and no box, which is about no model."""
    has_penalty = "penalty" in keywords or "loss" in keywords
    has_box = "radius" in keywords or "uncertainty" in keywords
    return name == "derive" and has_penalty and not has_box


def read_run(line: str, runnable: Collection[str], model: Path | None, folder: Path) -> tuple[str, dict[str, Any]]:
    """Return the name of the command that a claim runs, and the keywords for it. Files are relative to ``folder``."""
    name, keywords = _parsed(line, runnable)
    for keyword in ("output", *WRITTEN):
        if keyword in keywords and (name, keyword) != ("verify", "certificate"):
            raise InputError(f"a claim writes no file; remove --{keyword}")
    for keyword in keywords.keys() & {"uncertainty", "certificate"}:
        keywords[keyword] = folder / keywords[keyword]
    if _derives_a_rule(name, keywords):
        model = None
    elif model is None:
        raise InputError('its run needs a model; put model = "FILE" at the top of the claims file')
    if unused := [keyword for keyword in SHOWING if keyword in keywords]:
        warn_unused(unused, "the run of a claim shows nothing", "to compare rounded digits, give the claim printed")
    return name, {"model": model} | {key: value for key, value in keywords.items() if key not in SHOWING}
