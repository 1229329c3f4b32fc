"""The choice of a penalty, and its parameters for every row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from minimaxlp.inputs.amounts import Amounts, by_name, number
from minimaxlp.inputs.uncertainty import Box
from minimaxlp.lp.algebra.vectors import exact
from minimaxlp.lp.errors import InputError, quoted, suggestion, warn
from minimaxlp.symbolic.logic.evaluation import evaluator
from minimaxlp.symbolic.rules.losses import NAMED, Loss, named_loss, user_loss

MAX_ORDER = 1000

_FLAGS = {"weight": "weights", "shortage": "shortage", "surplus": "surplus"}


def assignments(flag: str, given: Any) -> dict[str, Any]:
    """A mapping, or texts of the form NAME=VALUE."""
    if isinstance(given, Mapping):
        return {str(name): value for name, value in given.items()}
    found = {}
    for text in [given] if isinstance(given, str) else given or ():
        name, equals, value = str(text).partition("=")
        if not equals or name.strip() in found:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name, unlike {quoted(str(text))}")
        found[name.strip()] = value
    return found


def as_list(given: Any) -> list[Any]:
    return [] if given is None else list(given) if isinstance(given, list | tuple | set) else [given]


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
        return f"--set {parameter}=VALUE" if self.name == "custom" else f"--{_FLAGS[parameter]}"

    def _values(self, parameter: str, box: Box) -> dict[int, Fraction]:
        """A flag fills the gaps of a table's column, and replaces one that has none."""
        names, tabled = box.model.row_names, dict(box.parameters.get(parameter, {}))
        uncertain = [index for index, radius in enumerate(box.radii) if radius]
        values = tabled
        if parameter in self.given:
            values = by_name(f"the {parameter}", self.given[parameter], "row", names)
            if tabled and all(index in tabled for index in uncertain):
                warn(f"{self.flag(parameter).removesuffix('=VALUE')} replaces the table's column {quoted(parameter)}")
                values = tabled | values
            else:
                values |= tabled
        for index in uncertain:
            if index not in values:
                raise InputError(f"row {quoted(names[index])} has no {parameter}; give {self.flag(parameter)}")
        return values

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


def read_choice(
    penalty: str | None = None,
    loss: Any = None,
    assume: Any = None,
    order: Any = None,
    weights: Amounts = None,
    shortage: Amounts = None,
    surplus: Amounts = None,
    set: Any = None,
) -> Choice:
    if (penalty is None) == (loss is None):
        raise InputError(f"give either --penalty ({', '.join(NAMED)} or norm) or your own --loss, and not both")
    if order is not None and penalty != "norm":
        raise InputError("--order belongs to --penalty norm")
    if as_list(assume) and loss is None:
        raise InputError("--assume belongs to --loss")
    power = number("the order", 2 if order is None else order)
    if not 1 <= power <= MAX_ORDER:
        raise InputError(f"the order of a norm must lie between 1 and {MAX_ORDER}, unlike {order}")
    if penalty == "norm":
        chosen = NAMED["l1"] if power == 1 else None
    else:
        chosen = user_loss(loss, as_list(assume)) if penalty is None else named_loss(penalty)
    given = assignments("--set", set)
    for name, value in zip(_FLAGS, (weights, shortage, surplus)):
        if value is not None and given.setdefault(name, value) is not value:
            raise InputError(f"the {name} is given twice, by --{_FLAGS[name]} and by --set; keep one")
    choice = Choice(chosen, power, given)
    for name in given.keys() - {*choice.parameters}:
        flags = " and ".join(map(choice.flag, choice.parameters)) or "none"
        hint = suggestion(name, choice.parameters) if name not in _FLAGS else f"; it takes {flags}"
        raise InputError(f"the penalty has no parameter {quoted(name)}{hint}")
    return choice
