"""The flags of ``tolerance``."""

from minimaxlp.commands.common.flags import (
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    Command,
    switch,
    value,
    values,
)

COMMAND = Command(
    summary="How far all coefficients may move at once.",
    example="example1.lp --of cost",
    arguments=[MODEL],
    groups={
        QUESTION: [
            value("--of", "rhs|cost", "Which coefficients move. The default is rhs."),
            switch("--additive", "In absolute units, not as a share of each coefficient."),
            values(
                "--scale",
                "S",
                "Your own unit for each, written like --radius. One that is 0 or left out is held fixed.",
            ),
        ],
        FILES: [PLOT],
        **READING,
    },
)
