"""The choice of a penalty, and its parameters for every row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list, by_name, number
from minimaxlp.inputs.names import Finder, Repeated
from minimaxlp.inputs.types import Amounts, Conditions, Expression, Settings
from minimaxlp.inputs.uncertainty import Box
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.foreign import Number
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.rules.losses import NAMED, Loss, named_loss, user_loss

T = TypeVar("T")

MAX_ORDER = 1000

# The keywords that give each parameter of a named penalty.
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


def _assignments(given: Settings) -> dict[str, Any]:
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    found: dict[str, list[str]] = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, equals, value = str(text).partition("=")
        if not equals:
            raise InputError(f"{option('set')} takes NAME=VALUE, unlike {quoted(str(text))}")
        found.setdefault(name.strip(), []).append(value)
    return {name: values[0] if len(values) == 1 else Repeated(values) for name, values in found.items()}


@dataclass(frozen=True)
class Choice:
    """A loss, or else the norm of some ``order``. ``given`` holds the parameters as the user wrote them."""

    loss: Loss | None
    order: Fraction
    given: Mapping[str, Amounts]

    @property
    def name(self) -> str:
        return self.loss.name if self.loss else "norm"

    @property
    def parameters(self) -> list[str]:
        return [name.name for name in self.loss.parameters] if self.loss else ["weight"]

    def flag(self, parameter: str) -> str:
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
        """A flag fills the gaps of a table's column, and replaces one that has none."""
        values = {**flagged, **tabled}
        if flagged and tabled and all(index in tabled for index in uncertain):
            warn(f"{self.flag(parameter).replace('=VALUE', '')} replaces the table's column {quoted(parameter)}")
            values = {**tabled, **flagged}
        for index in uncertain:
            if index not in values:
                raise InputError(f"row {quoted(names[index])} has no {parameter}; give {self.flag(parameter)}")
        return values

    def _values(self, parameter: str, box: Box) -> dict[int, Fraction]:
        names, uncertain = box.model.row_names, [index for index, radius in enumerate(box.radii) if radius]
        flagged = (
            by_name(f"the {parameter}", self.given[parameter], Finder("row", names)) if parameter in self.given else {}
        )
        return self.merged(parameter, flagged, box.parameters.get(parameter, {}), uncertain, names)

    def by_row(self, box: Box) -> dict[int, tuple[Fraction, ...]]:
        """The parameters of each row. A certain row may have none."""
        columns = [self._values(parameter, box) for parameter in self.parameters]
        rows = {
            i: tuple(column[i] for column in columns) for i in range(len(box.radii)) if all(i in c for c in columns)
        }
        for index, values in rows.items() if self.loss and self.loss.conditions else ():
            self.check(values, f"of row {quoted(box.model.row_names[index])} ")
        return rows

    def check(self, values: Sequence[Fraction], whose: str = "") -> None:
        for condition in self.loss.conditions if self.loss else ():
            if self.loss and not evaluator(condition, self.loss.parameters)([exact(value) for value in values]):
                raise InputError(f"the parameters {whose}break the loss's assumption {condition}")


def _given(request: Request) -> dict[str, Amounts]:
    given, sources = _assignments(request.set), dict[str, str]()
    for name, keywords in _KEYWORDS.items():
        for keyword in keywords:
            if (value := getattr(request, keyword)) is not None:
                if name in given:
                    other = option(sources.get(name, "set"))
                    raise InputError(f"the {name} is given twice, by {option(keyword)} and by {other}; keep one")
                given[name], sources[name] = value, keyword
    return given


def read_choice(request: Request) -> Choice:
    penalty, loss, order, assume = request.penalty, request.loss, request.order, as_list(request.assume)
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
        chosen = NAMED["l1"] if power == 1 else None
    else:
        chosen = user_loss(loss, assume) if penalty is None else named_loss(penalty)
    choice = Choice(chosen, power, _given(request))
    for name in choice.given.keys() - {*choice.parameters}:
        flags = " and ".join(map(choice.flag, choice.parameters)) or "none"
        hint = suggestion(name, choice.parameters) if name not in _KEYWORDS else f"; it takes {flags}"
        raise InputError(f"the penalty has no parameter {quoted(name)}{hint}")
    return choice
