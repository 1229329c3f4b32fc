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

COMMAND = Command(
    summary="A penalty's rule and its proof, or a model's worked derivation.",
    example="example1.lp --radius 45% --penalty l1 --weights 5,1 --format latex",
    arguments=[click.Argument(["model"], required=False)],
    groups={
        QUESTION: [
            values("--symbols", "OLD=NEW", "Rename symbols, as in price=y,radius=rho."),
            switch("--pivots", "With a model: every tableau from a feasible start to the optimum."),
        ],
        UNCERTAIN: [*BOX],
        **PENALTY,
        FILES: [PROOF, PLOT],
        **READING,
    },
)
