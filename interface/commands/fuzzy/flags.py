"""The flags of ``fuzzy``."""

from minimaxlp.commands.common.flags import (
    BOX,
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
from minimaxlp.inputs.needs import Need, any_of

COMMAND = Command(
    summary="The best value at each fuzzy level, beside the minimax plan.",
    example="example1.lp --radius 45% --levels 0.6,0.8,1 --penalty l1 --weights 5,1",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--levels", "H,H", "The levels to tabulate, between 0 and 1."),
            value("--goal", "POOR,GOOD|auto", "The highest level at which this fuzzy goal is met."),
            value("--tradeoff", "EXPR", "A quotient of polynomials in z, h and your own symbols, to optimise."),
            value(
                "--tradeoff-sense",
                "min|max",
                "The default is min, or max if the model maximises and EXPR rises with z.",
            ),
        ],
        UNCERTAIN: [*BOX],
        **PENALTY,
        FILES: [PLOT],
        **READING,
    },
    needs=[Need(["tradeoff_sense"], any_of("tradeoff"), "there is no trade-off to optimise", "give {tradeoff}")],
)
