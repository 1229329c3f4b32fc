"""The commands. Each calls the function of its name, with its flags as keywords."""

from collections.abc import Sequence
from typing import NamedTuple

import click

from minimaxlp.cli.options import (
    BOX,
    CERTIFICATE,
    COST_RADIUS,
    MATRIX_RADIUS,
    MODEL,
    PENALTY,
    PLOT,
    PROOF,
    READING,
    UNCERTAINTY,
    switch,
    value,
    values,
)


class Command(NamedTuple):
    summary: str
    example: str
    parameters: Sequence[click.Parameter]


COMMANDS = {
    "solve": Command(
        "Solve a model exactly.",
        "example1.lp --certificate proof.json",
        [
            *MODEL,
            switch("--repair", "If it is infeasible: the least change of limits that mends it."),
            values("--weights", "W", "For --repair: what a unit counts, as A=2,upper(x1)=inf. The default is 1."),
            CERTIFICATE,
            PLOT,
        ],
    ),
    "verify": Command(
        "Check a certificate, with no solver.", "example1.lp proof.json", [*MODEL, click.Argument(["certificate"])]
    ),
    "sensitivity": Command(
        "The range of each coefficient, and the price up and down.",
        "example1.lp --rows A",
        [
            *MODEL,
            values("--rows", "NAMES", "Only these rows: a comma list of names or patterns."),
            values("--columns", "NAMES", "Only these columns."),
            PLOT,
        ],
    ),
    "tolerance": Command(
        "How far all coefficients may move at once.",
        "example1.lp --of cost",
        [
            *MODEL,
            value("--of", "rhs|cost", "Which coefficients move. The default is rhs."),
            switch("--additive", "In absolute units, not as a share of each coefficient."),
            values(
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
            values("--direction", "A=1,B=-2", "Move several at these rates."),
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
            values("--levels", "H,H", "The levels to tabulate, between 0 and 1."),
            value("--goal", "POOR,GOOD|auto", "The highest level at which this fuzzy goal is met."),
            value("--tradeoff", "EXPR", "A quotient of polynomials in z, h and your own symbols, to optimise."),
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
        "example1.lp --radius 45% --penalty asymmetric --if-lower 5 --if-higher 2",
        [
            *MODEL,
            *BOX,
            *PENALTY,
            COST_RADIUS,
            MATRIX_RADIUS,
            value("--budget", "G", "At most G coefficients of each row, and of the costs, go wrong at once."),
            value("--gap", "G", "For an irrational optimum: the relative gap allowed. The default is 1e-9."),
            CERTIFICATE,
            PLOT,
        ],
    ),
    "regions": Command(
        "The exact answer over a whole box, as formulas by region.",
        "example1.lp --radius 90%",
        [
            *MODEL,
            *BOX,
            COST_RADIUS,
            values("--parameter", "T=LOW..HIGH", "A parameter and its interval; an end may be inf. Repeat it."),
            values("--where", "CONDITION", "An affine inequality in the parameters. May be repeated."),
            value("--budget", "EXPR", "For the costs, as in plan. It may be a parameter."),
            values("--rhs", "ROW=EXPR", "A right-hand side that is affine in the parameters, as A=6000+7000*t."),
            values("--cost", "COLUMN=EXPR", "A cost that is affine in the parameters."),
            *PENALTY,
            value("--max-regions", "N", "Stop at N regions."),
            CERTIFICATE,
            value("--code", "FILE", "Write the map as C99."),
            PLOT,
        ],
    ),
    "regret": Command(
        "With uncertain costs, the x whose largest regret is least.",
        "example1.lp --cost-radius 30%",
        [*MODEL, COST_RADIUS, UNCERTAINTY, CERTIFICATE],
    ),
    "optimality": Command(
        "Whether a point is optimal for some data, or all; the hull.",
        "example1.lp --cost-radius 30%",
        [
            *(*MODEL, *BOX, COST_RADIUS),
            values("--point", "x1=V,x2=V", "A column that is left out is 0. The default is the model's optimum."),
            value("--within", "AMOUNT", "In place of a box: the hull of the solutions this near the optimum, as 5%."),
            value(
                "--search-limit", "N", "Stop each search after about 2^N steps. By default 12, in small models only."
            ),
        ],
    ),
    "extremes": Command(
        "The best and worst value, with an uncertain matrix too.",
        "example1.lp --radius 10% --cost-radius 10% --matrix-radius 10%",
        [
            *(*MODEL, *BOX, COST_RADIUS),
            MATRIX_RADIUS,
            value("--search-limit", "N", "Search the signs of up to N rows or columns. The default is 12."),
        ],
    ),
    "derive": Command(
        "A penalty's rule and its proof, or a model's worked derivation.",
        "example1.lp --radius 45% --penalty l1 --weights 5,1 --format latex",
        [
            click.Argument(["model"], required=False),
            *(*READING, *BOX, *PENALTY),
            values("--symbols", "OLD=NEW", "Rename symbols, as in price=y,radius=rho."),
            switch("--pivots", "With a model: every tableau from a feasible start to the optimum."),
            PROOF,
            PLOT,
        ],
    ),
    "formulas": Command(
        "The solution as formulas: in b and c, or by cases in your symbols.",
        "example1.lp --coefficient A,x1=a --assume 'a > 0'",
        [
            *MODEL,
            values("--rhs", "ROW=EXPR", "A right-hand side in your own symbols, as A=K."),
            values("--cost", "COLUMN=EXPR", "A cost in your own symbols."),
            values("--coefficient", "ROW,COLUMN=EXPR", "A coefficient of the matrix in your own symbols."),
            values("--assume", "CONDITION", "A condition on those symbols. May be repeated."),
        ],
    ),
    "audit": Command("Check the claims in a TOML file.", "paper.toml", [click.Argument(["claims"])]),
    "prove": Command(
        "Prove a statement for all real values, or refute it.",
        "'Max(d + r, r - d) == Abs(d) + r' --assume 'r >= 0'",
        [click.Argument(["statement"]), values("--assume", "CONDITION", "May be repeated."), PROOF],
    ),
    "sweep": Command(
        "Solve many scenarios, in floating point.",
        "example1.lp --samples 100000 --radius 60% --seed 1 -o values.csv",
        [
            *MODEL,
            click.Argument(["scenarios"], required=False),
            switch("--x", "Give x too."),
            switch("--prices", "Give the prices too."),
            switch("--labels", "Carry the scenarios' labels through."),
            value("--samples", "N", "Draw N scenarios uniformly from the box."),
            *BOX,
            COST_RADIUS,
            value("--seed", "N", "For --samples. The default is 0."),
            value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
            PLOT,
        ],
    ),
}

# The commands by the question that they answer.
QUESTIONS = {
    "What should I do?": ("solve", "plan", "regret", "fuzzy"),
    "How far does the answer hold?": ("sensitivity", "tolerance", "stability", "optimality"),
    "What can happen?": ("extremes", "parametric", "regions", "sweep"),
    "What goes into the paper?": ("derive", "formulas"),
    "Is it true?": ("verify", "prove", "audit"),
    "Where do I start?": ("example",),
}
