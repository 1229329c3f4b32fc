"""The choice of a penalty, and its parameters for every row.

A user names a penalty or writes a loss. Each parameter then comes from a keyword, from ``set``, or from a column of
the uncertainty table.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeVar

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list, number, numbers_of, written_values
from minimaxlp.inputs.names import Finder
from minimaxlp.inputs.needs import given as given_keywords
from minimaxlp.inputs.needs import warn_unused
from minimaxlp.inputs.settings import assignments
from minimaxlp.inputs.types import Amounts, Conditions, Expression, Settings
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.foreign import Number
from minimaxlp.lp.model import Row
from minimaxlp.lp.uncertain import Box
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.rules.losses import NAMED, Loss, named_loss, user_loss

T = TypeVar("T")

MAX_ORDER = 1000

# Each parameter of a named penalty can be given by these keywords, of which messages prefer the first.
_KEYWORDS = {"weight": ("weights",), "shortage": ("if_lower", "shortage"), "surplus": ("if_higher", "surplus")}


class Request(NamedTuple):
    """The keywords that choose a penalty, as the user gave them."""

    penalty: str | None = None
    loss: Expression | None = None
    weights: Amounts = None
    if_lower: Amounts = None
    if_higher: Amounts = None
    shortage: Amounts = None
    surplus: Amounts = None
    order: Number | None = None
    set: Settings = None
    assume: Conditions = None

    @property
    def is_empty(self) -> bool:
        return all(value is None for value in self)

    def warn_of_no_use(self) -> None:
        """Warn that the penalty does nothing, because no right-hand side is uncertain."""
        warn_unused(
            list(given_keywords(self._asdict())),
            "a penalty is paid for errors of the right-hand sides, and none is uncertain",
            "give a {radius} above 0, or leave the penalty out",
        )


@dataclass(frozen=True)
class Choice:
    """A loss, or else the norm of some ``order``.

    ``given`` holds each parameter's values as the user wrote them, and ``keywords`` the keyword that gave them.
    """

    loss: Loss | None
    order: Fraction
    given: Mapping[str, Amounts]
    keywords: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.loss.name if self.loss else "norm"

    @property
    def parameters(self) -> list[str]:
        return [name.name for name in self.loss.parameters] if self.loss else ["weight"]

    def word(self, parameter: str) -> str:
        """Return what a message calls a parameter: the user's own word, or else one like the user's other words."""
        if self.name != "asymmetric":
            return parameter
        by_direction, by_effect = _KEYWORDS[parameter]
        speaks_of_effects = not {"shortage", "surplus"}.isdisjoint(self.keywords.values())
        return self.keywords.get(parameter, by_effect if speaks_of_effects else by_direction)

    def warn_of_demands(self, box: Box | None, rows: Iterable[Row]) -> None:
        """Warn if the words shortage and surplus are used on a row that may be a demand.

        ``shortage`` prices a right-hand side that turns out lower. For a demand, a planner means the opposite.
        """
        written = [*self.keywords.values(), *(box.headings.values() if box else ())]
        words = sorted({word for word in written if word.strip().casefold() in ("shortage", "surplus")})
        demands = [row.name for row in rows if row.lower is not None]
        if self.name == "asymmetric" and words and demands:
            warn(
                f"check {' and '.join(words)} on row {some_quoted(demands)}, which may be a demand: shortage is the "
                "cost of a right-hand side that turns out lower than planned, and surplus of a higher one. The cost "
                f"of demand that is not met is {option('if_higher')}, and that of too much {option('if_lower')}"
            )

    def flag(self, parameter: str) -> str:
        """Return how the user can give this parameter, for a message."""
        if self.name == "custom":
            return option("set", f"{parameter}=VALUE")
        first, *others = map(option, _KEYWORDS[parameter])
        return first + "".join(f" (or {other})" for other in others)

    def merged(
        self,
        parameter: str,
        flagged: dict[int, T],
        tabled: Mapping[int, T],
        uncertain: Sequence[int],
        names: Sequence[str],
    ) -> dict[int, T]:
        """Return a parameter's value for each row, from its flag and from the table. Every uncertain row needs one.

        The flag fills the gaps of the table's column. If that has no gaps, the flag replaces it, with a warning.
        """
        values = {**flagged, **tabled}
        if flagged and tabled and all(index in tabled for index in uncertain):
            flag = option(self.keywords[parameter]) if self.name == "asymmetric" else self.flag(parameter)
            warn(f"{flag.replace('=VALUE', '')} replaces the table's column for it")
            values = {**tabled, **flagged}
        for index in uncertain:
            if index not in values:
                raise InputError(
                    f"row {quoted(names[index])} has no {self.word(parameter)}; give {self.flag(parameter)}"
                )
        return values

    def _values(self, parameter: str, box: Box) -> dict[int, Fraction]:
        """Return one parameter's number for each row that has one."""
        names = box.model.row_names
        flagged = {}
        if parameter in self.given:
            what = f"the {self.word(parameter)}"
            finder = Finder("row", names)
            flagged = numbers_of(what, written_values(what, self.given[parameter], finder, covers_bounds=True), finder)
        return self.merged(parameter, flagged, box.parameters.get(parameter, {}), list(box.radius.rhs), names)

    def by_row(self, box: Box) -> dict[int, tuple[Fraction, ...]]:
        """Return each row's parameters, checked against the loss's assumptions. A certain row may be missing."""
        columns = [self._values(parameter, box) for parameter in self.parameters]
        self.warn_of_demands(box, (box.model.rows[i] for i in box.radius.rhs))
        rows = {
            i: tuple(column[i] for column in columns) for i in range(len(box.radii)) if all(i in c for c in columns)
        }
        if self.loss and self.loss.conditions:
            for index, values in rows.items():
                self.check(values, f"of row {quoted(box.model.row_names[index])} ")
        return rows

    def check(self, values: Sequence[Fraction], whose: str = "") -> None:
        """Raise ``InputError`` if these values of the parameters break a condition of the loss."""
        if self.loss is None:
            return
        for condition in self.loss.conditions:
            if not evaluator(condition, self.loss.parameters)([exact(value) for value in values]):
                raise InputError(f"the parameters {whose}break the loss's assumption {condition}")


def _given(request: Request) -> tuple[dict[str, Amounts], dict[str, str]]:
    """Return each parameter's values, and the word by which the user gave them. None may be given in two ways."""
    given = assignments(request.set)
    words = {name: name for name in given}
    sources = dict.fromkeys(given, "set")
    for name, keywords in _KEYWORDS.items():
        for keyword in keywords:
            if getattr(request, keyword) is None:
                continue
            if name in given:
                raise InputError(
                    f"{option(keyword)} is given twice, as {option(sources[name])} says the same; keep one"
                )
            given[name] = getattr(request, keyword)
            words[name] = sources[name] = keyword
    return given, words


def read_choice(request: Request) -> Choice:
    """Return the penalty that the keywords ask for, after checking that they fit together."""
    penalty, loss, order = request.penalty, request.loss, request.order
    assume = as_list(request.assume)
    if penalty is None and loss is None and (request.if_lower is not None or request.if_higher is not None):
        penalty = "asymmetric"
    if (penalty is None) == (loss is None):
        named = f"{option('penalty')} ({', '.join(NAMED)} or norm)"
        raise InputError(f"give either {named} or your own {option('loss')}, and not both")
    if order is not None and penalty != "norm":
        raise InputError(f"{option('order')} belongs to {option('penalty', 'norm')}; leave it out")
    if assume and loss is None:
        raise InputError(f"{option('assume')} belongs to {option('loss')}; leave it out")
    power = number("the order", 2 if order is None else order)
    if not 1 <= power <= MAX_ORDER:
        raise InputError(f"the order of a norm must lie between 1 and {MAX_ORDER}, unlike {order}")
    if penalty == "norm":
        chosen = NAMED["l1"] if power == 1 else None  # The norm of order 1 separates by row.
    else:
        chosen = user_loss(loss, assume) if penalty is None else named_loss(penalty)
    choice = Choice(chosen, power, *_given(request))
    for name in choice.given.keys() - {*choice.parameters}:
        flags = " and ".join(map(choice.flag, choice.parameters)) or "none"
        hint = suggestion(name, choice.parameters) if name not in _KEYWORDS else f"; it takes {flags}"
        raise InputError(f"the penalty has no parameter {quoted(choice.keywords[name])}{hint}")
    return choice
