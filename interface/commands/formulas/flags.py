"""The flags of ``formulas``."""

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    FILES,
    MATRIX_RADIUS,
    MODEL,
    PENALTY,
    PLOT,
    PROOF,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    switch,
    value,
    values,
)
from minimaxlp.commands.plan.flags import WAITING
from minimaxlp.inputs.keywords import PenaltyOptions, declared
from minimaxlp.inputs.needs import Need, any_of

PARAMETER = values("--parameter", "NAME", "Keep one of the model's parameters as a symbol, although it has a value.")
PROTECTION = [
    COST_RADIUS,
    MATRIX_RADIUS,
    value("--budget", "G", "At most G coefficients of each row, and of the costs, go wrong at once."),
]

COMMAND = Command(
    summary="The solution or the plan as formulas: in b and c, or by cases in your symbols.",
    example="example1.lp --rhs A=K --assume 'K > 0' --statics",
    arguments=[MODEL],
    groups={
        QUESTION: [
            values("--rhs", "ROW=EXPR", "A right-hand side in your own symbols, as A=K."),
            values("--cost", "COLUMN=EXPR", "A cost in your own symbols."),
            values("--coefficient", "ROW,COLUMN=EXPR", "A coefficient of the matrix in your own symbols."),
            value("--objective", "EXPR", "Another objective, of degree two at most in the columns."),
            PARAMETER,
            values("--assume", "CONDITION", "A condition on the symbols. May be repeated."),
            switch("--statics", "Say and prove which way each column and the value move with each symbol."),
            values("--symbols", "OLD=NEW", "Rename symbols, as in load=D,gas=gamma."),
            value("--max-cases", "N", "Stop the search at N cases. The default is 1000."),
        ],
        f"{UNCERTAIN}, for a plan; radii may be formulas": [*BOX, *PROTECTION],
        **WAITING,
        **{heading: [flag for flag in flags if flag.name != "assume"] for heading, flags in PENALTY.items()},
        FILES: [PROOF, PLOT, value("--code", "FILE", "Write the policy as a function of C99.")],
        **READING,
    },
    needs=[
        Need(
            [keyword for keyword in declared(PenaltyOptions) if keyword not in ("assume", "set")],
            any_of("radius", "uncertainty"),
            "a penalty is paid for errors of the right-hand sides, and none is uncertain",
            "give {radius}, or leave the penalty out",
        )
    ],
)
