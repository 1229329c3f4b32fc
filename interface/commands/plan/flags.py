"""The flags of ``plan``."""

from minimaxlp.commands.common.flags import (
    BOX,
    CERTIFICATE,
    COST_RADIUS,
    FILES,
    MATRIX_RADIUS,
    MODEL,
    PENALTY,
    PLOT,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    value,
)
from minimaxlp.inputs.needs import Given, Need


def _may_be_irrational(call: Given) -> bool:
    """Tell whether the optimum may be irrational, as it may with a user's loss or with a norm other than l1."""
    is_norm = call.get("penalty") == "norm" and str(call.get("order")).strip() != "1"
    return is_norm or "loss" in call


COMMAND = Command(
    summary="The plan that is best in the worst case.",
    example="example1.lp --radius 45% --penalty asymmetric --if-lower 5 --if-higher 2",
    arguments=[MODEL],
    groups={
        UNCERTAIN: [
            *BOX,
            COST_RADIUS,
            MATRIX_RADIUS,
            value("--budget", "G", "At most G coefficients of each row, and of the costs, go wrong at once."),
        ],
        **PENALTY,
        QUESTION: [value("--gap", "G", "For an irrational optimum: the relative gap allowed. The default is 1e-9.")],
        FILES: [CERTIFICATE, PLOT],
        **READING,
    },
    needs=[
        Need(
            ["gap"],
            _may_be_irrational,
            "this plan's optimum is a fraction, and is found exactly",
            "leave it out unless you give {penalty=norm} or a {loss}",
        ),
    ],
)
