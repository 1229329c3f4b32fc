"""The flags of ``sensitivity``."""

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    values,
)

COMMAND = Command(
    summary="The range of each coefficient, its price, and its swing in a box.",
    example="example1.lp --rows A",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--rows", "NAMES", "Only these rows and parameters: a comma list of names or patterns."),
            values("--columns", "NAMES", "Only these columns."),
        ],
        UNCERTAIN: [*BOX, COST_RADIUS],
        FILES: [PLOT],
        **READING,
    },
)
