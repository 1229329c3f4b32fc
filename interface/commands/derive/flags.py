"""The flags of ``derive``."""

import click

from minimaxlp.commands.common.flags import (
    BOX,
    FILES,
    PENALTY,
    PLOT,
    PROOF,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    switch,
    values,
)
from minimaxlp.commands.formulas.flags import PARAMETER, PROTECTION
from minimaxlp.commands.plan.flags import WAITING
from minimaxlp.inputs.keywords import ReadingOptions, declared
from minimaxlp.inputs.needs import Need, any_of

_ONLY_FOR_THE_FIGURE = (
    "without a model the rule is derived in symbols, and numbers serve only its figure",
    "give {plot} or a model",
)

COMMAND = Command(
    summary="A penalty's rule and its proof, or a model's worked derivation.",
    example="example1.lp --radius 45% --penalty l1 --weights 5,1 --format latex",
    arguments=[click.Argument(["model"], required=False)],
    groups={
        QUESTION: [
            values("--symbols", "OLD=NEW", "Rename symbols, as in price=y,radius=rho."),
            switch("--pivots", "With a model: every tableau from a feasible start to the optimum."),
            PARAMETER,
        ],
        UNCERTAIN: [*BOX, *PROTECTION],
        **WAITING,
        **PENALTY,
        FILES: [PROOF, PLOT],
        **READING,
    },
    needs=[
        Need(["radius", "weights", "shortage", "surplus", "set"], any_of("model", "plot"), *_ONLY_FOR_THE_FIGURE),
        # Without a named penalty, these two choose the asymmetric one.
        Need(
            ["if_lower", "if_higher"],
            lambda call: "penalty" not in call or "model" in call or "plot" in call,
            *_ONLY_FOR_THE_FIGURE,
        ),
        Need(list(declared(ReadingOptions)), any_of("model"), "there is no model to read", "give a model"),
    ],
)
