"""The flags that several commands share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import click

from minimaxlp.base.errors import quoted, warn
from minimaxlp.inputs.keywords import PenaltyOptions, ReadingOptions, declared
from minimaxlp.inputs.names import Repeated
from minimaxlp.inputs.needs import Need


def _last(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> str | None:
    """Return the last value of a flag, with a warning if it was given with another value too."""
    if len(set(texts)) > 1:
        warn(f"{flag.opts[-1]} is given more than once; the last counts, {quoted(texts[-1])}")
    return texts[-1] if texts else None


def _added_up(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> str | Repeated | None:
    """Return the one value of a flag, all its values if it is repeated, or None if it is absent."""
    if len(texts) > 1:
        return Repeated(texts)
    return texts[0] if texts else None


def value(names: str, metavar: str, text: str) -> click.Option:
    """Return a flag that takes one value. The value stays text, so that the command's function can read it exactly."""
    return click.Option(names.split(), metavar=metavar, help=text, multiple=True, callback=_last)


def values(name: str, metavar: str, text: str) -> click.Option:
    """Return a flag that may be repeated, and whose values then all count."""
    return click.Option([name], metavar=metavar, help=text, multiple=True, callback=_added_up)


def choice(name: str, choices: str, text: str) -> click.Option:
    """Return a flag that takes one of the words in ``choices``."""
    return click.Option([name], type=click.Choice(choices.split()), help=text, multiple=True, callback=_last)


def switch(name: str, text: str) -> click.Option:
    """Return a flag that takes no value."""
    return click.Option([name], is_flag=True, help=text)


def flags_of(group: type) -> list[click.Parameter]:
    """Return a flag for each keyword of a group of ``inputs.keywords``."""
    flags: list[click.Parameter] = []
    for keyword, (_, flag) in declared(group).items():
        name = "--" + keyword.replace("_", "-")
        if flag.metavar is None:
            flags.append(switch(name, flag.help))
        elif flag.repeated == "all":
            flags.append(values(name, flag.metavar, flag.help))
        else:
            flags.append(value(name, flag.metavar, flag.help))
    return flags


# These are headings under which ``--help`` lists a command's flags.
QUESTION = "The question"
UNCERTAIN = "What is uncertain"
FILES = "Files to write"

Groups = Mapping[str, Sequence[click.Parameter]]


class Command(NamedTuple):
    """A command as the command line offers it. It calls the function of its name, with its flags as keywords.

    ``needs`` tells when a flag does nothing, in Python and on the command line. ``output_needs`` is for a flag whose
    effect is in the result, but not in every format. Only the command line checks it, where a result is shown once.
    """

    summary: str
    example: str
    arguments: Sequence[click.Argument]
    groups: Groups
    needs: Sequence[Need] = ()
    output_needs: Sequence[Need] = ()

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
# These keywords say how a result is shown, so they do not go to the command's function.
SHOWING = [str(flag.name) for flag in (*_STYLE, *_LATEX)]
# These keywords name a file that a command writes beside its result. For ``verify``, the certificate is read.
WRITTEN = ("plot", "certificate", "proof", "code")

OUTPUT: Groups = {
    "Output": [value("-o --output", "FILE", "Write the result to a file; - is standard output."), *_STYLE, TIME_LIMIT],
    "LaTeX": _LATEX,
}
