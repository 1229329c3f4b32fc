"""What other libraries' objects must offer to be taken in, so that type checkers need none of those libraries."""

from collections.abc import Iterable
from typing import Any, Protocol, SupportsFloat, TypeAlias

# An int, a float, a Fraction, a Decimal, a number of numpy or sympy, or text such as "1/3".
Number: TypeAlias = SupportsFloat | str


class Array(Protocol):
    """An array of numpy or Dask, a sparse matrix, or a frame of pandas."""

    @property
    def shape(self) -> tuple[Any, ...]: ...


VectorLike: TypeAlias = Array | Iterable[Number]
MatrixLike: TypeAlias = Array | Iterable[VectorLike]
_Ends: TypeAlias = Iterable[Number | None]
Bounds: TypeAlias = Array | _Ends | Iterable[_Ends]


class PulpProblem(Protocol):
    def variablesDict(self) -> Any: ...


class PyomoBlock(Protocol):
    def component_data_objects(self, *arguments: Any, **keywords: Any) -> Any: ...


class HighsSolver(Protocol):
    def getModel(self) -> Any: ...


class HighsModel(Protocol):
    @property
    def lp_(self) -> Any: ...


class HighsLp(Protocol):
    @property
    def a_matrix_(self) -> Any: ...


HighsObject: TypeAlias = HighsSolver | HighsModel | HighsLp
