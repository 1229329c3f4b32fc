"""What a model declares about its parameters, and the places in which they stand."""

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from minimaxlp.base.errors import InputError
from minimaxlp.lp.expressions import Entry, Expression, divisors_in, names_in, parameter, substituted, text_of

if TYPE_CHECKING:
    import sympy

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Condition(NamedTuple):
    """A comparison that the parameters must meet. ``source`` says where it was stated, as in ``shop.lp, line 9``.

    A reader also lists each divisor, as the condition that it is not zero, so that the error can name its line.
    """

    left: Entry
    relation: str
    right: Entry
    source: str = ""
    is_divisor: bool = False

    def __str__(self) -> str:
        return f"{text_of(self.left)} {self.relation} {text_of(self.right)}"

    @property
    def names(self) -> list[str]:
        """The parameters that it is about."""
        return list(dict.fromkeys(names_in(self.left) + names_in(self.right)))

    def at(self, values: Mapping[str, Entry]) -> "Condition":
        """Return the condition with these values for parameters."""
        return self._replace(left=substituted(self.left, values), right=substituted(self.right, values))

    @property
    def truth(self) -> bool | None:
        """Whether it holds, or None while that depends on a parameter."""
        if self.names:
            return None
        gap = self.left - self.right
        if isinstance(gap, Expression):
            from minimaxlp.lp.sympy_entries import sign_of

            gap = sign_of(gap)
        return gap is not None and _RELATIONS[self.relation](gap, 0)

    def check(self, values: Mapping[str, Entry]) -> None:
        """Raise an error that names the values if they break this condition."""
        start = f"{self.source}: " if self.source else ""
        try:
            if self.at(values).truth is not False:
                return
            fault = (
                f"the model divides by {text_of(self.left)}, which is zero"
                if self.is_divisor
                else f"the condition {self} fails"
            )
        except InputError as error:
            fault = f"the condition {self} cannot be checked, as {error}"
        given = ", ".join(f"{name} = {text_of(values[name])}" for name in self.names if name in values)
        remedy = "give another value" if self.is_divisor else "give another value, or change the condition"
        raise InputError(f"{start}{fault} at {given}; {remedy}")


def divisor_conditions(entries: Iterable[Entry]) -> tuple[Condition, ...]:
    """Return the condition that each divisor in the entries is not zero, for a model that has no lines to name."""
    divisors = dict.fromkeys(divisor for entry in entries for divisor in divisors_in(entry))
    return tuple(Condition(divisor, "!=", Fraction(0), is_divisor=True) for divisor in divisors)


@dataclass(frozen=True, eq=False)
class Declarations:
    """A model's parameters: the ``values`` by name, None where there is none, and the ``conditions`` on them.

    ``sources`` says where each was declared, and ``symbols`` holds the user's own where they came from sympy.

    Pyomo's parameters ``are_implicit``: its users declared them to Pyomo and not to us. So a symbol that a call
    introduces, as in a loss, stays that call's own even if one of those has its name.
    """

    values: Mapping[str, Fraction | None]
    conditions: tuple[Condition, ...] = ()
    sources: Mapping[str, str] = field(default_factory=dict)
    symbols: Mapping[str, "sympy.Symbol"] = field(default_factory=dict)
    are_implicit: bool = False

    def __eq__(self, other: object) -> bool:
        """Two are equal if they state the same values and conditions, wherever and in whatever order."""
        return isinstance(other, Declarations) and self.statements == other.statements

    def __hash__(self) -> int:
        return hash(self.statements)

    @property
    def statements(self) -> tuple[frozenset[object], frozenset[object]]:
        """The values, and the conditions without their sources."""
        return frozenset(self.values.items()), frozenset(condition[:3] for condition in self.conditions)

    @property
    def known(self) -> dict[str, Fraction]:
        """The parameters that have a value."""
        return {name: value for name, value in self.values.items() if value is not None}

    @property
    def unknown(self) -> list[str]:
        """The parameters that have none."""
        return [name for name, value in self.values.items() if value is None]


class Place(NamedTuple):
    """Where an entry stands, by indices. A right-hand side has only a row, and a cost or a bound only a column.

    The objective's constant has neither.
    """

    row: int | None = None
    column: int | None = None
    side: str = ""  # For a bound, or for the far limit of a ranged row, this is "lower" or "upper".

    @property
    def is_limit(self) -> bool:
        """Whether it is a right-hand side, a limit of a ranged row or a bound."""
        return bool(self.side) or (self.row is not None and self.column is None)

    @property
    def is_coefficient(self) -> bool:
        """Whether it is in the matrix."""
        return self.row is not None and self.column is not None

    @property
    def is_cost(self) -> bool:
        """Whether it is a column's cost."""
        return self.row is None and self.column is not None and not self.side


# The first of these that a symbol of sympy declares says all that it declares of its sign.
SIGNS = {"zero": "=", "positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "nonzero": "!="}


def sign_conditions(symbols: Mapping[str, "sympy.Symbol"]) -> tuple[Condition, ...]:
    """Return what the symbols declare about their signs."""
    conditions = []
    for name, symbol in symbols.items():
        fact = next((fact for fact in SIGNS if getattr(symbol, f"is_{fact}")), None)
        if fact is not None:
            conditions.append(Condition(parameter(name), SIGNS[fact], Fraction(0), f"the symbol {name} is {fact}"))
    return tuple(conditions)


class ParameterName(str):
    """The name of a row or a column that stands for a parameter, so that its number is the parameter's value."""


class AuxiliaryName(str):
    """The name of a row or a column that only ties a parameter to its places. No user names it, and no report does."""
