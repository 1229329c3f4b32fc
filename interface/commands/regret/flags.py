"""The flags of ``regret``."""

from minimaxlp.commands.common.flags import (
    CERTIFICATE,
    COST_RADIUS,
    FILES,
    MODEL,
    READING,
    UNCERTAIN,
    UNCERTAINTY,
    Command,
)

COMMAND = Command(
    summary="With uncertain costs, the x whose largest regret is least.",
    example="example1.lp --cost-radius 30%",
    arguments=[MODEL],
    groups={
        UNCERTAIN: [COST_RADIUS, UNCERTAINTY],
        FILES: [CERTIFICATE],
        **READING,
    },
)
