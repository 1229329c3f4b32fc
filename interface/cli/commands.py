"""The commands. Each calls the function of its name, with its flags as keywords."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

import minimaxlp
from minimaxlp.cli.options import BOX, CERTIFICATE, COST_RADIUS, MODEL, OUTPUT, PENALTY, PLOT, READING, switch, value
from minimaxlp.lp.errors import InputError, quoted, suggestion


class Command(NamedTuple):
    summary: str
    example: str
    parameters: Sequence[click.Parameter]


COMMANDS = {
    "solve": Command("Solve a model exactly.", "example1.lp --certificate proof.json", [*MODEL, CERTIFICATE]),
    "verify": Command(
        "Check a certificate, with no solver.", "example1.lp proof.json", [*MODEL, click.Argument(["certificate"])]
    ),
    "sensitivity": Command(
        "The range of each coefficient, and the price up and down.",
        "example1.lp --rows A",
        [
            *MODEL,
            value("--rows", "NAMES", "Only these rows, as a comma list."),
            value("--columns", "NAMES", "Only these columns."),
        ],
    ),
    "tolerance": Command(
        "How far all coefficients may move at once.",
        "example1.lp --of cost",
        [
            *MODEL,
            value("--of", "rhs|cost", "Which coefficients move. The default is rhs."),
            switch("--additive", "In absolute units, not as a share of each coefficient."),
            value(
                "--scale",
                "S",
                "Your own unit for each, written like --radius. One that is 0 or left out is held fixed.",
            ),
            PLOT,
        ],
    ),
    "stability": Command(
        "Whether one basis holds over a box; the best and worst value.",
        "example1.lp --radius 45%",
        [
            *MODEL,
            *BOX,
            COST_RADIUS,
            value("--search-limit", "N", "Search every corner of up to N uncertain equalities. The default is 12."),
        ],
    ),
    "parametric": Command(
        "The optimal value along a row, a cost or a direction.",
        "example1.lp --row A",
        [
            *MODEL,
            value("--row", "NAME", "Move this row's right-hand side."),
            value("--column", "NAME", "Move this column's cost."),
            value("--direction", "A=1,B=-2", "Move several at these rates."),
            value("--of", "rhs|cost", "What the direction moves, if its names do not tell."),
            PLOT,
        ],
    ),
    "fuzzy": Command(
        "The best value at each fuzzy level, beside the minimax plan.",
        "example1.lp --radius 45% --levels 0.6,0.8,1 --penalty l1 --weights 5,1",
        [
            *MODEL,
            *BOX,
            value("--levels", "H,H", "The levels to tabulate, between 0 and 1."),
            value("--tradeoff", "EXPR", "A polynomial in z and h to optimise."),
            value(
                "--tradeoff-sense",
                "min|max",
                "The default is min, or max if the model maximises and EXPR rises with z.",
            ),
            *PENALTY,
            PLOT,
        ],
    ),
    "plan": Command(
        "The plan that is best in the worst case.",
        "example1.lp --radius 45% --penalty l1 --weights 2,1",
        [
            *MODEL,
            *BOX,
            *PENALTY,
            COST_RADIUS,
            value("--gap", "G", "For norm: the relative gap allowed. The default is 1e-9."),
            CERTIFICATE,
            PLOT,
        ],
    ),
    "derive": Command(
        "A penalty's rule and its proof, or a model's worked derivation.",
        "example1.lp --radius 45% --penalty l1 --weights 5,1 --format latex",
        [
            click.Argument(["model"], required=False),
            *(*READING, *BOX, *PENALTY),
            value("--symbols", "OLD=NEW", "Rename symbols, as in price=y,radius=rho.", repeated=True),
            PLOT,
        ],
    ),
    "formulas": Command("x, the prices and the tolerances as formulas in b and c.", "example1.lp", MODEL),
    "audit": Command("Check the claims in a TOML file.", "paper.toml", [click.Argument(["claims"])]),
    "prove": Command(
        "Prove a statement for all real values, or refute it.",
        "'Max(d + r, r - d) == Abs(d) + r' --assume 'r >= 0'",
        [click.Argument(["statement"]), value("--assume", "CONDITION", "May be repeated.", repeated=True)],
    ),
    "sweep": Command(
        "Solve many right-hand sides, in floating point.",
        "example1.lp --samples 100000 --radius 60% --seed 1 -o values.csv",
        [
            *MODEL,
            click.Argument(["scenarios"], required=False),
            switch("--x", "Give x too."),
            switch("--prices", "Give the prices too."),
            value("--samples", "N", "Draw N scenarios uniformly from the box."),
            *BOX,
            value("--seed", "N", "For --samples. The default is 0."),
            value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
        ],
    ),
}

_CLAIMABLE = [name for name in COMMANDS if name not in ("audit", "prove", "sweep")]


def given(parameters: dict[str, Any]) -> dict[str, Any]:
    """What was on the command line, so that each function's own defaults hold."""
    return {name: setting for name, setting in parameters.items() if setting not in (None, False, ())}


def answer_only(words: Sequence[str], model: Path | None, folder: Path) -> Any:
    """The result of a claim's command. It writes no file, and reads relative to ``folder``."""
    name, *flags = words or [""]
    if name not in _CLAIMABLE:
        raise InputError(f"a claim cannot run {quoted(name)}{suggestion(name, _CLAIMABLE)}")
    accepted = [parameter for parameter in (*COMMANDS[name].parameters, *OUTPUT) if parameter.name != "model"]
    try:
        keywords = given(click.Command(name, params=accepted, add_help_option=False).make_context(name, flags).params)
    except click.ClickException as error:
        raise InputError(f"its run cannot be read: {error.format_message()}") from None
    for flag in keywords.keys() & ({"output", "plot"} if name == "verify" else {"output", "plot", "certificate"}):
        raise InputError(f"a claim writes no file; remove --{flag}")
    keywords = {
        key: folder / setting if key in ("uncertainty", "certificate") else setting for key, setting in keywords.items()
    }
    is_of_rule = (
        name == "derive"
        and keywords.keys().isdisjoint(("radius", "uncertainty"))
        and keywords.keys() & {"penalty", "loss"}
    )
    if model is None and not is_of_rule:
        raise InputError('its run needs a model; put model = "FILE" at the top of the claims file')
    return getattr(minimaxlp, name)(
        None if is_of_rule else model, **{k: v for k, v in keywords.items() if k not in ("format", "fragment")}
    )
