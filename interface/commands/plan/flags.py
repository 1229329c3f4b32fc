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
    values,
)
from minimaxlp.inputs.needs import Given, Need


def _may_be_irrational(call: Given) -> bool:
    """Tell whether the optimum may be irrational, as it may with a user's loss or with a norm other than l1."""
    is_norm = call.get("penalty") == "norm" and str(call.get("order")).strip() != "1"
    return is_norm or "loss" in call


WAITING = {
    "Without a penalty": [
        values("--known", "NAME=STAGE", "When an uncertain row or parameter becomes known, as demand_{t}=t."),
        values("--decided", "COLUMN=STAGE", "When a column is decided, as make_{t}=t-1. The default is 0, or now."),
        value("--rhs-budget", "G", "At most G uncertain right-hand sides and parameters go wrong at once."),
        values("--where", "CONDITION", "An affine condition that the uncertain parameters meet."),
    ]
}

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
        **WAITING,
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
