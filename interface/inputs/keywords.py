"""The groups of keywords that several commands share, each declared once.

A group is a ``TypedDict``, so a type checker knows its keywords in ``**options: Unpack[Group]``. Each keyword carries
a ``Flag``. From those come the flags of the command line, and the signature and the docstring that ``help`` shows.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, TypedDict, cast, get_args

from minimaxlp.inputs.types import Amounts, Conditions, Expression, PenaltyName, Settings
from minimaxlp.lp.foreign import Number


class Flag(NamedTuple):
    """How a keyword is offered. A flag without a ``metavar`` is a switch. Of a repeated one, the last or all count."""

    metavar: str | None
    help: str
    repeated: Literal["last", "all"] = "last"


class ReadingOptions(TypedDict, total=False):
    """The keywords that say how a model is read."""

    maximize: Annotated[bool, Flag(None, "Maximise, whatever the model says.")]
    minimize: Annotated[bool, Flag(None, "Minimise, whatever the model says.")]
    relax: Annotated[bool, Flag(None, "Drop integrality.")]
    set: Annotated[
        Settings,
        Flag("NAME=VALUE", "A value for a parameter of the model, or of your own loss. Give one for each.", "all"),
    ]


class Options(ReadingOptions, total=False):
    """The keywords of every function that takes a model."""

    time_limit: Annotated[Number | None, Flag("SECONDS", "Seconds, after which ``TimeLimitError`` is raised.")]


class PenaltyOptions(TypedDict, total=False):
    """The keywords that say what being wrong about a right-hand side costs."""

    penalty: Annotated[
        PenaltyName | None, Flag("P", "What being wrong costs: asymmetric, l1, squared, mean-squared or norm.")
    ]
    if_lower: Annotated[
        Amounts, Flag("W", "For asymmetric: the cost per unit if the truth turns out lower than planned.", "all")
    ]
    if_higher: Annotated[
        Amounts, Flag("W", "For asymmetric: the cost per unit if the truth turns out higher than planned.", "all")
    ]
    weights: Annotated[
        Amounts, Flag("W", "For the other penalties: one number, a list in row order, or by name, as A=5,B=1.", "all")
    ]
    order: Annotated[Number | None, Flag("L", "For norm: its order, 1 or more. The default is 2.")]
    loss: Annotated[
        Expression | None, Flag("EXPR", "In place of a named penalty: your own convex loss in the error e = b* - b.")
    ]
    assume: Annotated[
        Conditions, Flag("CONDITION", "A condition on the loss's parameters, beyond that each is 0 or more.", "all")
    ]
    shortage: Annotated[Amounts, Flag("W", "Another name for the cost if lower.", "all")]
    surplus: Annotated[Amounts, Flag("W", "Another name for the cost if higher.", "all")]


class PlanOptions(Options, PenaltyOptions, total=False):
    """The keywords of every function that takes a model and a penalty."""


def declared(group: type) -> dict[str, tuple[Any, Flag]]:
    """Return the type and the flag of each keyword of a group."""
    return {name: cast(tuple[Any, Flag], get_args(hint)) for name, hint in group.__annotations__.items()}


def part_of(options: Mapping[str, Any], group: type) -> dict[str, Any]:
    """Return those of a call's options that belong to a group."""
    return {name: value for name, value in options.items() if name in group.__annotations__}
