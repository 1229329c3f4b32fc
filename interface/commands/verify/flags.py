"""The flags of ``verify``."""

import click

from minimaxlp.commands.common.flags import (
    MODEL,
    READING,
    Command,
)

COMMAND = Command(
    summary="Check a certificate, with no solver.",
    example="example1.lp proof.json",
    arguments=[MODEL, click.Argument(["certificate"])],
    groups={
        **READING,
    },
)
