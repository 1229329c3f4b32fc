"""The flags that several commands share."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import click

from minimaxlp.base.errors import quoted, warn
from minimaxlp.inputs.keywords import PenaltyOptions, ReadingOptions, declared
from minimaxlp.inputs.names import Repeated


def _last(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> str | None:
    if len(set(texts)) > 1:
        warn(f"{flag.opts[-1]} is given more than once; the last counts, {quoted(texts[-1])}")
    return texts[-1] if texts else None


def _added_up(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> str | Repeated | None:
    return Repeated(texts) if len(texts) > 1 else texts[0] if texts else None


def value(names: str, metavar: str, text: str) -> click.Option:
    """Values stay text: the function that takes them reads them exactly."""
    return click.Option(names.split(), metavar=metavar, help=text, multiple=True, callback=_last)


def values(name: str, metavar: str, text: str) -> click.Option:
    """A flag that adds up when it is repeated."""
    return click.Option([name], metavar=metavar, help=text, multiple=True, callback=_added_up)


def choice(name: str, choices: str, text: str) -> click.Option:
    return click.Option([name], type=click.Choice(choices.split()), help=text, multiple=True, callback=_last)


def switch(name: str, text: str) -> click.Option:
    return click.Option([name], is_flag=True, help=text)


def flags_of(group: type) -> list[click.Parameter]:
    """Return a flag for each keyword of a group of ``inputs.keywords``."""
    flags: list[click.Parameter] = []
    for keyword, (_, flag) in declared(group).items():
        name = "--" + keyword.replace("_", "-")
        if flag.metavar is None:
            flags.append(switch(name, flag.help))
        else:
            flags.append((values if flag.repeated == "all" else value)(name, flag.metavar, flag.help))
    return flags


# These are headings under which ``--help`` lists a command's flags.
QUESTION = "The question"
UNCERTAIN = "What is uncertain"
FILES = "Files to write"

Groups = Mapping[str, Sequence[click.Parameter]]


class Command(NamedTuple):
    """A command as the command line offers it. It calls the function of its name, with its flags as keywords."""

    summary: str
    example: str
    arguments: Sequence[click.Argument]
    groups: Groups

    @property
    def all_groups(self) -> Groups:
        """The command's own groups, and then those of the output, which every command has."""
        return {**self.groups, **OUTPUT}

    @property
    def parameters(self) -> list[click.Parameter]:
        """The arguments, and then the flags of all groups."""
        return [*self.arguments, *(flag for group in self.all_groups.values() for flag in group)]


MODEL = click.Argument(["model"])
READING: Groups = {"How the model is read": flags_of(ReadingOptions)}
PENALTY: Groups = {"What being wrong costs": flags_of(PenaltyOptions)}

RADIUS = values(
    "--radius", "R", "45% of each right-hand side, one number for all, a comma list, or A=100,B*=5%,upper(x1)=2."
)
UNCERTAINTY = value("--uncertainty", "TABLE", "A CSV or .xlsx table of row, and either radius or lower and upper.")
BOX = [RADIUS, UNCERTAINTY]
COST_RADIUS = values("--cost-radius", "R", "The radius of the costs, written like --radius.")
MATRIX_RADIUS = values("--matrix-radius", "R", "For each coefficient that is not 0: one for all, or by row.")
PROOF = value("--proof", "FILE", "Write the proof's obligations as SMT-LIB, for another solver to check.")
CERTIFICATE = value("--certificate", "FILE", "Write the evidence, for verify to check.")
PLOT = value("--plot", "FILE", "Draw a figure, as PNG, SVG or PDF.")


TIME_LIMIT = value("--time-limit", "SECONDS", "Stop after this long, with exit status 3.")
_STYLE = [
    choice("--format", "text json markdown latex csv xlsx", "The default is text, or what the ending of -o tells."),
    choice("--numbers", "both decimal exact", "How to show numbers. JSON is always exact."),
    value("--digits", "N", "Significant digits of a decimal. The default is 7."),
    choice("--only", "binding nonzero", "Only the rows that bind or are not 0, and the columns that are not 0."),
    value("--top", "N", "Only the N largest of a table, by price, move or value."),
    value("--table", "NAME", "For CSV: which table. The default is rows."),
]
_LATEX = [
    switch("--fragment", "LaTeX to \\input: no preamble and no heading."),
    value(
        "--part",
        "NAME",
        "LaTeX of one piece alone. A rule has rule, loss, penalty, slopes, theorem and proof. A model's derivation has "
        "program, dual, standard-form, pivots, tableau, prices, tolerance, rule and plan. Others have summary, "
        "definition, value, argument or the name of a table.",
    ),
    value("--width", "CM", "The width of a line of LaTeX. The default is 12.1, that of article; two columns have 8."),
    value("--label", "PREFIX", "Label the equations of LaTeX PREFIX:1, PREFIX:2 and so on."),
]
SHOWING = [*_STYLE, *_LATEX]
OUTPUT: Groups = {
    "Output": [value("-o --output", "FILE", "Write the result to a file; - is standard output."), *_STYLE, TIME_LIMIT],
    "LaTeX": _LATEX,
}


def given(parameters: dict[str, Any]) -> dict[str, Any]:
    """What was on the command line, so that each function's own defaults hold."""
    return {name: setting for name, setting in parameters.items() if setting not in (None, False)}
