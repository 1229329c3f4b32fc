"""One command from its flags to its output and its exit status."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import minimaxlp
from minimaxlp.api.results import Result
from minimaxlp.cli.commands import given
from minimaxlp.cli.progress import alarms, progress_display
from minimaxlp.lp.errors import InputError, NoOptimumError
from minimaxlp.lp.files import check_writable, replacing
from minimaxlp.render.document import Document, Paragraph

_FORMATS_BY_ENDING = {".json": "json", ".md": "markdown", ".tex": "latex"}
_INPUTS = ("model", "scenarios", "uncertainty", "claims")


@dataclass(frozen=True)
class _NothingToAnalyse(Result):
    status: str
    message: str

    def _document(self) -> Document:
        return Document("Nothing to analyse", [Paragraph(f"{self.message[0].upper()}{self.message[1:]}.")])


def _check_files(name: str, keywords: dict[str, Any], output: str | None) -> None:
    """Before the work: that every file can be written, and that none would replace another of this command's."""
    reads = (*_INPUTS, "certificate") if name == "verify" else _INPUTS
    taken = {os.path.realpath(keywords[key]) for key in reads if key in keywords}
    for path in (output, keywords.get("plot"), None if name == "verify" else keywords.get("certificate")):
        if path is not None and check_writable(path):
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: this command already reads or writes that file; choose another name")
            taken.add(os.path.realpath(path))


def _rendered(result: Result, form: str, fragment: bool) -> Iterable[str]:
    if form == "json":
        return result._json_parts()
    return [
        result.to_latex(fragment) if form == "latex" else result.to_markdown() if form == "markdown" else str(result)
    ]


def _print(parts: Iterable[str], form: str) -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding=None if form == "text" else "utf-8", errors="backslashreplace")
    sys.stdout.writelines(parts)
    sys.stdout.flush()


def run(name: str, parameters: dict[str, Any]) -> int:
    keywords = given(parameters)
    form, output, fragment = keywords.pop("format", None), keywords.pop("output", None), keywords.pop("fragment", False)
    _check_files(name, keywords, output)
    ending = os.path.splitext(output or "")[1].lower()
    if name == "sweep" and output and (ending in (".csv", ".npy") or not (form or ending in _FORMATS_BY_ENDING)):
        # The file gets a line for each scenario, and the summary goes to the screen.
        keywords["output"], output = output, None
    form = form or _FORMATS_BY_ENDING.get(ending, "latex" if fragment else "text")
    with progress_display():
        try:
            with alarms("time_limit" in keywords):
                result = getattr(minimaxlp, name)(**keywords)
        except NoOptimumError as error:
            result = _NothingToAnalyse(error.status, str(error))
        if "output" in keywords:
            result = replace(result, _saved_as=keywords["output"])
        parts = _rendered(result, form, fragment)
        if output is not None:
            with replacing(output) as file:
                file.writelines(part.encode(errors="backslashreplace") for part in parts)
    if output is None:
        _print(parts, form)
    return result._exit_status()
