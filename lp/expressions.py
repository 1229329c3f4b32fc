"""The sympy expressions that stand in place of some of a model's numbers."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Expressions:
    """By row, by column, and by both."""

    rhs: dict[int, Any] = field(default_factory=dict)
    costs: dict[int, Any] = field(default_factory=dict)
    matrix: dict[tuple[int, int], Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.rhs or self.costs or self.matrix)

    @property
    def values(self) -> list[Any]:
        return [*self.rhs.values(), *self.costs.values(), *self.matrix.values()]

    @property
    def symbols(self) -> list[Any]:
        return sorted({name for expression in self.values for name in expression.free_symbols}, key=str)


def is_symbolic(value: Any) -> bool:
    return bool(getattr(value, "free_symbols", None))
