"""The flags of ``sensitivity``."""

from minimaxlp.commands.common.flags import (
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    Command,
    values,
)

COMMAND = Command(
    summary="The range of each coefficient, and the price up and down.",
    example="example1.lp --rows A",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--rows", "NAMES", "Only these rows: a comma list of names or patterns."),
            values("--columns", "NAMES", "Only these columns."),
        ],
        FILES: [PLOT],
        **READING,
    },
)
