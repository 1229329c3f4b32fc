"""The flags of ``extremes``."""

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    MATRIX_RADIUS,
    MODEL,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    value,
)

COMMAND = Command(
    summary="The best and worst value, with an uncertain matrix too.",
    example="example1.lp --radius 10% --cost-radius 10% --matrix-radius 10%",
    arguments=[MODEL],
    groups={
        UNCERTAIN: [*BOX, COST_RADIUS, MATRIX_RADIUS],
        QUESTION: [value("--search-limit", "N", "Search the signs of up to N rows or columns. The default is 12.")],
        **READING,
    },
)
