"""The files that ``example`` writes."""

import io
import os
from importlib.resources import files
from pathlib import Path

import click

from minimaxlp.base.errors import InputError, quoted, suggestion
from minimaxlp.base.files import STANDARD, replacing
from minimaxlp.inputs.interval_table import OWN_VALUE
from minimaxlp.inputs.models import model_from
from minimaxlp.inputs.moving_parameters import places_by_parameter
from minimaxlp.lp.model import values_of
from minimaxlp.outputs.result import format_of
from minimaxlp.render.sheets import Value, csv_line, plain_value
from minimaxlp.render.workbook import write_workbook

_EXAMPLES = {
    "example1": ["example1.lp"],
    "paper": ["example1.lp", "paper.toml"],
    "bakery": ["bakery.lp", "bakery.csv"],
    "inventory": ["inventory.lp", "years.csv"],
}


def _starting_table(path: str, as_workbook: bool) -> bytes:
    """Return a table of the parameters and then the rows, each at 5% beside its own value, for the user to fill in.

    A row whose right-hand side holds a parameter has the radius 0, as it already moves with that.
    """
    model = model_from(path, relax=True)
    through_parameters = {
        place.row for places in places_by_parameter(model).values() for place in places if place.is_limit
    }
    lines: list[list[Value]] = [["row", OWN_VALUE, "radius", "lower", "upper", "if_lower", "if_higher", "weight"]]
    lines += [[name, plain_value(value), "5%", *[None] * 5] for name, value in values_of(model).items()]
    for index, row in enumerate(model.rows):
        if (row.lower, row.upper) != (None, None):
            lines.append([row.name, plain_value(row.rhs), 0 if index in through_parameters else "5%", *[None] * 5])
    if not as_workbook:
        return "".join(map(csv_line, lines)).encode()
    content = io.BytesIO()
    write_workbook(content, {"uncertainty": lines})
    return content.getvalue()


def write_example(name: str, output: str) -> None:
    """Write a bundled example, or the starting table for a model file. No file with other content is replaced."""
    if name in _EXAMPLES:
        contents = {file: files("minimaxlp.examples").joinpath(file).read_bytes() for file in _EXAMPLES[name]}
    elif name == STANDARD or os.path.isfile(name):
        stem = "input" if name == STANDARD else Path(name).name.partition(".")[0]
        contents = {f"{stem}_uncertainty.csv": _starting_table(name, format_of(output) == "xlsx")}
    else:
        raise InputError(f"there is no example or model file {quoted(name)}{suggestion(name, _EXAMPLES)}")
    if output == STANDARD:
        click.echo([*contents.values()][-1].decode(), nl=False)
        return
    is_folder = len(contents) > 1 or os.path.isdir(output)
    targets = {Path(output, file) if is_folder else Path(output): content for file, content in contents.items()}
    for path, content in targets.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(
                f"{path} exists and differs from the example; move it away, or choose another place with -o"
            )
    for path, content in targets.items():
        with replacing(path) as file:
            file.write(content)
        click.echo(f"wrote {path}")
