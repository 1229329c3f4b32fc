"""The flags of ``parametric``."""

from minimaxlp.commands.common.flags import (
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    Command,
    value,
    values,
)
from minimaxlp.inputs.needs import Need

COMMAND = Command(
    summary="The optimal value along a row, a cost or a direction.",
    example="example1.lp --row A",
    arguments=[MODEL],
    groups={
        QUESTION: [
            value("--row", "NAME", "Move this row's right-hand side."),
            value("--column", "NAME", "Move this column's cost."),
            values("--direction", "A=1,B=-2", "Move several at these rates."),
            value("--of", "rhs|cost", "What the direction moves, if its names do not tell."),
        ],
        FILES: [PLOT],
        **READING,
    },
    needs=[
        Need(
            ["of"],
            lambda call: "row" not in call or call["of"] == "rhs",
            "{row} always moves a right-hand side",
            "to move a cost, give {column}",
        ),
        Need(
            ["of"],
            lambda call: "column" not in call or call["of"] == "cost",
            "{column} always moves a cost",
            "to move a right-hand side, give {row}",
        ),
    ],
)
