"""The flags of ``regions``."""

from minimaxlp.commands.common.flags import (
    BOX,
    CERTIFICATE,
    COST_RADIUS,
    FILES,
    MODEL,
    PENALTY,
    PLOT,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    value,
    values,
)

COMMAND = Command(
    summary="The exact answer over a whole box, as formulas by region.",
    example="example1.lp --radius 90%",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--parameter", "T=LOW..HIGH", "A parameter and its interval; an end may be inf. Repeat it."),
            values("--rhs", "ROW=EXPR", "A right-hand side that is affine in the parameters, as A=6000+7000*t."),
            values("--cost", "COLUMN=EXPR", "A cost that is affine in the parameters."),
            value("--max-regions", "N", "Stop at N regions."),
        ],
        UNCERTAIN: [
            *BOX,
            COST_RADIUS,
            values("--where", "CONDITION", "An affine inequality in the parameters. May be repeated."),
            value("--budget", "EXPR", "For the costs, as in plan. It may be a parameter."),
        ],
        **PENALTY,
        FILES: [CERTIFICATE, value("--code", "FILE", "Write the map as C99."), PLOT],
        **READING,
    },
)
