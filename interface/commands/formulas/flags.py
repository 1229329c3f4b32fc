"""The flags of ``formulas``."""

from minimaxlp.commands.common.flags import (
    MODEL,
    QUESTION,
    READING,
    Command,
    values,
)

COMMAND = Command(
    summary="The solution as formulas: in b and c, or by cases in your symbols.",
    example="example1.lp --coefficient A,x1=a --assume 'a > 0'",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--rhs", "ROW=EXPR", "A right-hand side in your own symbols, as A=K."),
            values("--cost", "COLUMN=EXPR", "A cost in your own symbols."),
            values("--coefficient", "ROW,COLUMN=EXPR", "A coefficient of the matrix in your own symbols."),
            values("--assume", "CONDITION", "A condition on those symbols. May be repeated."),
        ],
        **READING,
    },
)
