"""One command from its flags to its output and its exit status."""

import os
import sys
from dataclasses import replace
from typing import Any

import minimaxlp
from minimaxlp.base.errors import InputError, NoOptimumError, warn
from minimaxlp.base.files import STANDARD, check_writable
from minimaxlp.cli.progress import alarms, progress_display
from minimaxlp.commands.catalogue import COMMANDS
from minimaxlp.commands.common.flags import SHOWING, WRITTEN
from minimaxlp.commands.solve.result import NothingToAnalyse
from minimaxlp.inputs.needs import check_needs, given
from minimaxlp.outputs.format_needs import FORMAT_NEEDS
from minimaxlp.outputs.result import Result, format_of, keep_warnings
from minimaxlp.render.style import Styling, read_style
from minimaxlp.render.workbook import check_workbooks

_READ = ("model", "scenarios", "uncertainty", "claims")


def _check_files(name: str, keywords: dict[str, Any], output: str | None) -> None:
    """Check before the work that every file can be written, and that none would replace another of this command's."""
    read_keys = (*_READ, "certificate") if name == "verify" else _READ
    read = [keywords[key] for key in read_keys if key in keywords]
    plans = keywords.get("plan", ())
    read += [plans] if isinstance(plans, str) else plans
    if read.count(STANDARD) > 1:
        raise InputError("standard input can be read only once; give the other as a file")
    taken = {os.path.realpath(path) for path in read}
    for path in (output, *(keywords.get(key) for key in WRITTEN if key not in read_keys)):
        if path is not None and check_writable(path):
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: this command already reads or writes that file; choose another name")
            taken.add(os.path.realpath(path))


def _style_of(showing: dict[str, Any]) -> dict[str, Any]:
    """Return those flags of the output that set a ``Style``."""
    return {key: showing[key] for key in Styling.__annotations__ if key in showing}


def _check_showing(showing: dict[str, Any], output: str | None) -> None:
    """Check before the work that the result can be shown as the flags of the output ask."""
    if showing["format"] == "xlsx":
        check_workbooks()
        if output is None or (output == STANDARD and sys.stdout.isatty()):
            raise InputError("a workbook cannot be shown on the screen; give -o FILE.xlsx")
    if showing["format"] == "latex":
        from minimaxlp.render.latex import Setting

        Setting(**{key: showing[key] for key in Setting._fields if key in showing}).check()
    read_style(**_style_of(showing))


def _warn_of_ending(output: str | None) -> None:
    """Warn if the output is named as a figure or a PDF, since no viewer would open it."""
    if output is not None and output.lower().endswith((".pdf", ".png", ".svg")):
        warn(
            f"{output} will not be what its ending says, as -o writes no figure and no PDF; "
            "use --plot for a figure, or -o FILE.tex and then pdflatex for a report"
        )


def _is_for_scenarios(output: str | None, form: str | None) -> bool:
    """Tell whether the file of ``sweep`` gets a line for each scenario. The summary then goes to the screen."""
    if output is None or output == STANDARD:
        return False
    return output.lower().endswith((".csv", ".npy", ".xlsx")) or (form is None and format_of(output) == "text")


def _default_format(name: str, showing: dict[str, Any], output: str | None) -> str:
    """Return the format where ``--format`` is absent: what the file's ending tells, or else what the flags imply."""
    if name == "sweep" and output == STANDARD:
        return "csv"
    return format_of(output or "", "latex" if showing.keys() & {"fragment", "part"} else "text")


def _result_of(name: str, keywords: dict[str, Any]) -> Result:
    """Call the command's function. On the command line, a model without an optimum is an answer and no error."""
    try:
        with alarms("time_limit" in keywords):
            result = getattr(minimaxlp, name)(**keywords)
    except NoOptimumError as error:
        result = NothingToAnalyse(error.status, str(error))
    if "output" in keywords:
        result = replace(result, saved_as=keywords["output"])
    keep_warnings(result)
    return result


def _print(result: Result, showing: dict[str, Any]) -> None:
    """Write the result to standard output. Text is in the terminal's own encoding, and every other format in UTF-8."""
    if showing["format"] != "text":
        result.save(STANDARD, **showing)
        return
    if sys.stdout.isatty() and sys.stderr.isatty():
        vars(result)["warnings"] = ()  # They stand just above, on the same screen.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    print(result.to_text(**_style_of(showing)), end="", flush=True)


def run(name: str, parameters: dict[str, Any]) -> int:
    """Run a command with the parameters that click has read, show or save its result, and return its exit status."""
    keywords = given(parameters)
    output = keywords.pop("output", None)
    showing = {key: keywords.pop(key) for key in SHOWING if key in keywords}
    _check_files(name, keywords, output)
    _warn_of_ending(output)
    if name == "sweep" and _is_for_scenarios(output, showing.get("format")):
        keywords["output"] = output
        output = None
        if showing.get("format") in ("csv", "xlsx"):
            showing["format"] = "text"
    showing.setdefault("format", _default_format(name, showing, output))
    _check_showing(showing, output)
    for unused in check_needs([*COMMANDS[name].output_needs, *FORMAT_NEEDS], keywords | showing):
        showing.pop(unused, None)  # Otherwise saving the result would warn of it again.
    with progress_display():
        result = _result_of(name, keywords)
        if output not in (None, STANDARD):
            result.save(output, **showing)
            return result.exit_status
    _print(result, showing)
    return result.exit_status
