"""The types of the public functions' parameters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

from minimaxlp.base.files import FilePath
from minimaxlp.lp.foreign import Array, HighsObject, MatrixLike, Number, PulpProblem, PyomoBlock, VectorLike
from minimaxlp.lp.model import Model


class Symbolic(Protocol):
    """An expression or a condition of sympy."""

    @property
    def free_symbols(self) -> Any: ...


Source: TypeAlias = Model | FilePath | PulpProblem | PyomoBlock | HighsObject
# One for all, as 3 or "45%"; a sequence in model order, or "5,1"; or by name or pattern, as a mapping or "A=5,B*=1".
Amounts: TypeAlias = Number | Iterable[Number] | Mapping[str, Number] | Array | None
Names: TypeAlias = str | Iterable[str] | None
# A radius, the two ends, or the cells of a table's line.
IntervalLike: TypeAlias = Number | Sequence[Number] | Mapping[str, Number | None]
# A file, a DataFrame, or a mapping from a row, from (None, column) or from (row, column).
Uncertainty: TypeAlias = FilePath | Array | Mapping[Any, IntervalLike] | None
ScenarioSource: TypeAlias = FilePath | MatrixLike | VectorLike | Mapping[str, VectorLike | Number] | None
Expression: TypeAlias = str | Symbolic
Conditions: TypeAlias = Expression | Iterable[Expression] | None
# A mapping, or texts of the form NAME=VALUE.
Settings: TypeAlias = Mapping[str, Amounts] | str | Iterable[str] | None
Renames: TypeAlias = Mapping[str, str] | str | Iterable[str] | None
FormulasLike: TypeAlias = Mapping[str, Expression | Number] | str | Iterable[str] | None
Intervals: TypeAlias = Mapping[str, Sequence[Number] | str] | str | Iterable[str] | None

PenaltyName: TypeAlias = Literal["l1", "squared", "mean-squared", "asymmetric", "norm"]
Coefficients: TypeAlias = Literal["rhs", "cost"]
Backend: TypeAlias = Literal["numba", "numpy", "mpmath", "exact"]


# ROW,COLUMN=EXPRESSION, or by pairs of names.
Coefficient: TypeAlias = "str | Sequence[str] | Mapping[Any, Any] | None"
