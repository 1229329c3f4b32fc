"""One command from its flags to its output and its exit status."""

import os
import sys
from dataclasses import replace
from typing import Any

import minimaxlp
from minimaxlp.base.errors import InputError, NoOptimumError, warn
from minimaxlp.base.files import STANDARD, check_writable
from minimaxlp.cli.progress import alarms, progress_display
from minimaxlp.commands.common.flags import SHOWING, given
from minimaxlp.commands.solve.result import NothingToAnalyse
from minimaxlp.outputs.result import format_of, keep_warnings
from minimaxlp.render.style import Styling, read_style
from minimaxlp.render.workbook import check_workbooks

_READ = ("model", "scenarios", "uncertainty", "claims")
_WRITTEN = ("plot", "certificate", "proof", "code")


def _check_files(name: str, keywords: dict[str, Any], output: str | None) -> None:
    """Before the work: that every file can be written, and that none would replace another of this command's."""
    keys = (*_READ, "certificate") if name == "verify" else _READ
    read = [keywords[key] for key in keys if key in keywords]
    if read.count(STANDARD) > 1:
        raise InputError("standard input can be read only once; give the other as a file")
    taken = {os.path.realpath(path) for path in read}
    for path in (output, *(keywords.get(key) for key in _WRITTEN if key not in keys)):
        if path is not None and check_writable(path):
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: this command already reads or writes that file; choose another name")
            taken.add(os.path.realpath(path))


def _check_showing(showing: dict[str, Any], output: str | None) -> dict[str, Any]:
    """Before the work too. Returns the flags of the style."""
    if showing["format"] == "xlsx":
        check_workbooks()
        if output is None or (output == STANDARD and sys.stdout.isatty()):
            raise InputError("a workbook cannot be shown on the screen; give -o FILE.xlsx")
    for flag, form in (("table", "csv"), ("label", "latex"), ("part", "latex"), ("width", "latex")):
        if flag in showing and showing["format"] != form:
            warn(f"--{flag} is not used: it belongs to --format {form}")
    if showing["format"] == "latex":
        from minimaxlp.render.latex import Setting

        Setting(**{key: showing[key] for key in Setting._fields if key in showing}).check()
    read_style(**(style := {key: showing[key] for key in Styling.__annotations__ if key in showing}))
    return style


def _is_for_scenarios(output: str | None, form: str | None) -> bool:
    """Whether the file of ``sweep`` gets a line for each scenario. The summary then goes to the screen."""
    if output is None or output == STANDARD:
        return False
    return output.lower().endswith((".csv", ".npy", ".xlsx")) or not (form or format_of(output) != "text")


def run(name: str, parameters: dict[str, Any]) -> int:
    keywords = given(parameters)
    output = keywords.pop("output", None)
    showing = {key: keywords.pop(key) for key in [str(flag.name) for flag in SHOWING] if key in keywords}
    _check_files(name, keywords, output)
    if name == "sweep" and _is_for_scenarios(output, showing.get("format")):
        keywords["output"], output = output, None
        showing |= {"format": "text"} if showing.get("format") in ("csv", "xlsx") else {}
    default = "latex" if showing.keys() & {"fragment", "part"} else "text"
    if name == "sweep" and output == STANDARD:
        default = "csv"
    showing.setdefault("format", format_of(output or "") if format_of(output or "") != "text" else default)
    style = _check_showing(showing, output)
    with progress_display():
        try:
            with alarms("time_limit" in keywords):
                result = getattr(minimaxlp, name)(**keywords)
        except NoOptimumError as error:
            result = NothingToAnalyse(error.status, str(error))
        if "output" in keywords:
            result = replace(result, saved_as=keywords["output"])
        keep_warnings(result)
        if output not in (None, STANDARD):
            result.save(output, **showing)
            return result.exit_status
    if showing["format"] == "text":
        if sys.stdout.isatty() and sys.stderr.isatty():
            vars(result)["warnings"] = ()  # They stand just above.
        # In the terminal's own encoding. Every other format is UTF-8.
        if hasattr(sys.stdout, "reconfigure"):
            sys.stdout.reconfigure(errors="backslashreplace")
        print(result.to_text(**style), end="", flush=True)
    else:
        result.save(STANDARD, **showing)
    return result.exit_status
