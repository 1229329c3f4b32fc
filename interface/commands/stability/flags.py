"""The flags of ``stability``."""

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    MODEL,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    value,
)

COMMAND = Command(
    summary="Whether one basis holds over a box; the best and worst value.",
    example="example1.lp --radius 45%",
    arguments=[MODEL],
    groups={
        UNCERTAIN: [*BOX, COST_RADIUS],
        QUESTION: [
            value("--search-limit", "N", "Search every corner of up to N uncertain equalities. The default is 12.")
        ],
        **READING,
    },
)
