"""The flags of ``prove``."""

import click

from minimaxlp.commands.common.flags import FILES, PROOF, QUESTION, Command, values

COMMAND = Command(
    summary="Prove a statement for all real values, or refute it.",
    example="'Max(d + r, r - d) == Abs(d) + r' --assume 'r >= 0'",
    arguments=[click.Argument(["statement"])],
    groups={
        QUESTION: [values("--assume", "CONDITION", "May be repeated.")],
        FILES: [PROOF],
    },
)
