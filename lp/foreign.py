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
    """A ``pulp.LpProblem``."""

    def variablesDict(self) -> Any: ...


class PyomoBlock(Protocol):
    """A Pyomo model or block, of ``pyomo.environ`` or ``pyomo.kernel``."""

    def component_data_objects(self, *arguments: Any, **keywords: Any) -> Any: ...


class HighsSolver(Protocol):
    """A ``highspy.Highs``, which holds a model."""

    def getModel(self) -> Any: ...


class HighsModel(Protocol):
    """A ``highspy.HighsModel``, which is an LP and a Hessian."""

    @property
    def lp_(self) -> Any: ...


class HighsLp(Protocol):
    """A ``highspy.HighsLp``."""

    @property
    def a_matrix_(self) -> Any: ...


HighsObject: TypeAlias = HighsSolver | HighsModel | HighsLp
