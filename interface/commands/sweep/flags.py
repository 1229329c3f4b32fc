"""The flags of ``sweep``."""

import click

from minimaxlp.commands.common.flags import (
    BOX,
    COST_RADIUS,
    FILES,
    MODEL,
    PLOT,
    QUESTION,
    READING,
    UNCERTAIN,
    Command,
    switch,
    value,
    values,
)
from minimaxlp.inputs.needs import Need, any_of
from minimaxlp.outputs.format_needs import REPORT_FORMATS

COMMAND = Command(
    summary="Solve many scenarios, in floating point, and judge plans on them.",
    example="example1.lp --samples 100000 --radius 60% --seed 1 -o values.csv",
    arguments=[MODEL, click.Argument(["scenarios"], required=False)],
    groups={
        QUESTION: [
            switch("--x", "Give x too."),
            switch("--prices", "Give the prices too."),
            switch("--labels", "Carry the scenarios' labels through."),
            value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
        ],
        "Plans to judge": [
            values("--plan", "FILE", "A table of column and value, the JSON of solve, plan or regret, or nominal."),
            values("--decided", "COLUMN=STAGE", "These columns wait, and are chosen anew for each scenario."),
        ],
        UNCERTAIN: [
            value("--samples", "N", "Draw N scenarios uniformly from the box."),
            *BOX,
            COST_RADIUS,
            value("--seed", "N", "For --samples. The default is 0."),
        ],
        FILES: [PLOT],
        **READING,
    },
    needs=[
        Need(
            ["labels"],
            lambda call: not str(call.get("output")).lower().endswith(".npy"),
            "a .npy file holds only numbers",
            "name a .csv or .xlsx file in {output}",
        ),
        Need(["decided"], any_of("plan"), "no plan is judged", "give {plan=nominal} or {plan=FILE}"),
    ],
    output_needs=[
        Need(
            ["x", "prices"],
            lambda call: "samples" not in call or "output" in call or call["format"] not in REPORT_FORMATS,
            "the report on samples lists no scenario",
            "give {output=FILE.csv} or {format=json}",
        ),
        Need(
            ["x", "prices", "labels"],
            lambda call: "plan" not in call or "output" in call or call["format"] not in REPORT_FORMATS,
            "the report on plans lists no scenario",
            "give {output=FILE.csv} or {format=json}",
        ),
        Need(["table"], lambda call: False, "a sweep has only one table, of its scenarios", "leave it out"),
    ],
)
