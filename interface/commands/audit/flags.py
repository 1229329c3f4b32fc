"""The flags of ``audit``."""

import click

from minimaxlp.commands.common.flags import Command

COMMAND = Command(
    summary="Check the claims in a TOML file.",
    example="paper.toml",
    arguments=[click.Argument(["claims"])],
    groups={},
)
