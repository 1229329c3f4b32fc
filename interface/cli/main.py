"""The ``minimaxlp`` command."""

import gc
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from minimaxlp import __version__
from minimaxlp.base.errors import (
    InputWarning,
    MinimaxlpError,
    TimeLimitError,
    naming_flags,
    recording_warnings,
)
from minimaxlp.commands.catalogue import COMMANDS, QUESTIONS
from minimaxlp.commands.common.flags import Command


class _Group(click.Group):
    """The top command, whose help lists the commands by the question that each answers."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for question, names in QUESTIONS.items():
            formatter.write(f"\n{question}\n")
            with formatter.indentation():
                formatter.write_dl([(f"{n:11}", self.commands[n].short_help or "") for n in names])


def _example(line: str) -> str:
    """Return the end of a help text. Its first character keeps click from rewrapping the example."""
    return f"\b\nExample:\n  minimaxlp {line}"


@click.group(
    cls=_Group,
    epilog=_example("example && minimaxlp solve example1.lp"),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="minimaxlp", message="%(prog)s %(version)s")
def cli() -> None:
    """Exact, proved minimax plans for linear programs whose right-hand side lies in intervals."""


@cli.command(epilog=_example("example paper"), short_help="Write an example to start from.")
@click.argument("name", default="example1")
@click.option("-o", "--output", metavar="PATH", default=".", help="A folder, or for one file its name. - prints it.")
def example(name: str, output: str) -> int:
    """Write an example to start from: example1, paper (its claims, for audit), bakery or inventory (for planners).

    If NAME is a model file of your own, write a table of uncertainty for it, to fill in.
    """
    from minimaxlp.commands.example.files import write_example

    write_example(name, output)
    return 0


class _GroupedCommand(click.Command):
    """A command that calls the function of its name, and whose help lists its flags in groups."""

    def __init__(self, name: str, declared: Command) -> None:
        self._groups = declared.all_groups
        super().__init__(
            name,
            params=declared.parameters,
            help=declared.summary,
            short_help=declared.summary,
            epilog=_example(f"{name} {declared.example}"),
        )

    def invoke(self, ctx: click.Context) -> int:
        from minimaxlp.cli.running import run

        return run(str(self.name), ctx.params)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, flags in self._groups.items():
            with formatter.section(heading):
                formatter.write_dl([record for flag in flags if (record := flag.get_help_record(ctx))])


for _name, _declared in COMMANDS.items():
    cli.add_command(_GroupedCommand(_name, _declared))


def _complain(kind: str, message: object) -> None:
    print(f"{kind}: {message}", file=sys.stderr)


def exit_status(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, print its warnings and any error to standard error, and return the exit status.

    That is 0 for an answer, 1 for what does not hold, 2 for bad input, 3 at the time limit and 130 after Ctrl-C.
    """
    with warnings.catch_warnings(), naming_flags(), recording_warnings():
        # A deprecation is a matter between libraries, which the user cannot mend.
        warnings.simplefilter("ignore", DeprecationWarning)
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: _complain("warning", message)
        try:
            return cli.main(arguments, "minimaxlp", standalone_mode=False)
        except click.ClickException as error:
            error.show()
            return error.exit_code
        except (click.Abort, KeyboardInterrupt):
            _complain("stopped", "interrupted")
            return 130
        except TimeLimitError as error:
            _complain("stopped", error)
            return 3
        except MinimaxlpError as error:
            _complain("error", error)
        except MemoryError:
            _complain("error", "there is not enough memory for this input")
        except OSError as error:
            _complain("error", error)
    return 2


def main() -> NoReturn:
    """Run the process's own command line, and end the process with its exit status."""
    status = exit_status()
    if status == 130 or (status == 3 and threading.active_count() > 1):
        # A solver may still be running in compiled code, and would hold up the interpreter's exit. And if Ctrl-C came
        # inside an `exec`, as in the import of a dataclass, Python would end by the signal and not with our status.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # Collecting at exit would take an eighth of a short command's time.
    sys.exit(status)
