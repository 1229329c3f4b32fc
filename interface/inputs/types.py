"""The types of the public functions' parameters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

from minimaxlp.base.files import FilePath
from minimaxlp.lp.foreign import Array, HighsObject, MatrixLike, Number, PulpProblem, PyomoBlock, VectorLike
from minimaxlp.lp.model import Model


class Symbolic(Protocol):
    """An expression or a condition of sympy. It is known by one attribute, so that sympy need not be imported."""

    @property
    def free_symbols(self) -> Iterable[object]: ...


Source: TypeAlias = Model | FilePath | PulpProblem | PyomoBlock | HighsObject
# Amounts are one value for all, as 3 or "45%"; or a sequence in model order, as [5, 1] or "5,1"; or values by name or
# pattern, as a mapping or "A=5,B*=1".
Amounts: TypeAlias = Number | Iterable[Number] | Mapping[str, Number] | Array | None
Names: TypeAlias = str | Iterable[str] | None
# An interval is given by its radius, by its two ends, or by the cells of a table's line.
IntervalLike: TypeAlias = Number | Sequence[Number] | Mapping[str, Number | None]
# A table is a file, a DataFrame, or a mapping whose keys are a row, (None, column) for a cost, or (row, column).
Uncertainty: TypeAlias = FilePath | Array | Mapping[Any, IntervalLike] | None
ScenarioSource: TypeAlias = FilePath | MatrixLike | VectorLike | Mapping[str, VectorLike | Number] | None
Expression: TypeAlias = str | Symbolic
Conditions: TypeAlias = Expression | Iterable[Expression] | None
# Each of the next four is a mapping, or texts of the form NAME=VALUE.
Settings: TypeAlias = Mapping[str, Amounts] | str | Iterable[str] | None
Renames: TypeAlias = Mapping[str, str] | str | Iterable[str] | None
FormulasLike: TypeAlias = Mapping[str, Expression | Number] | str | Iterable[str] | None
Intervals: TypeAlias = Mapping[str, Sequence[Number] | str] | str | Iterable[str] | None

PenaltyName: TypeAlias = Literal["l1", "squared", "mean-squared", "asymmetric", "norm"]
Coefficients: TypeAlias = Literal["rhs", "cost"]
Backend: TypeAlias = Literal["numba", "numpy", "mpmath", "exact"]
# Entries of the matrix are texts of the form ROW,COLUMN=EXPRESSION, or a mapping from pairs of names.
Coefficient: TypeAlias = "str | Sequence[str] | Mapping[Any, Any] | None"
