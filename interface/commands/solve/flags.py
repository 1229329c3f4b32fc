"""The flags of ``solve``."""

from minimaxlp.commands.common.flags import (
    CERTIFICATE,
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    Command,
    switch,
    values,
)

COMMAND = Command(
    summary="Solve a model exactly.",
    example="example1.lp --certificate proof.json",
    arguments=[MODEL],
    groups={
        QUESTION: [
            switch("--repair", "If it is infeasible: the least change of limits that mends it."),
            values("--weights", "W", "For --repair: what a unit counts, as A=2,upper(x1)=inf. The default is 1."),
        ],
        FILES: [CERTIFICATE, PLOT],
        **READING,
    },
)
