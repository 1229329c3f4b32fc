"""The flags of ``optimality``."""

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    MODEL,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    value,
    values,
)
from minimaxlp.inputs.needs import Need

COMMAND = Command(
    summary="Whether a point is optimal for some data, or all; the hull.",
    example="example1.lp --cost-radius 30%",
    arguments=[MODEL],
    groups={
        UNCERTAIN: [*BOX, COST_RADIUS],
        QUESTION: [
            values("--point", "x1=V,x2=V", "A column that is left out is 0. The default is the model's optimum."),
            value("--within", "AMOUNT", "In place of a box: the hull of the solutions this near the optimum, as 5%."),
            value(
                "--search-limit", "N", "Stop each search after about 2^N steps. By default 12, in small models only."
            ),
        ],
        **READING,
    },
    needs=[
        Need(
            ["search_limit"],
            lambda call: "within" not in call,
            "{within} solves two LPs for each column, and searches nothing",
            "leave it out, or bound the work with {time_limit}",
        )
    ],
)
