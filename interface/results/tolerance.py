"""The result of ``tolerance``."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from minimaxlp.lp.model import Model
from minimaxlp.lp.rationals import Extended
from minimaxlp.results.records import Ends, Record, Result, context


@dataclass(frozen=True)
class Limit(Record):
    """A variable that reaches a bound, or becomes worth moving, as some coefficients fall and others rise."""

    variable: str
    falling: tuple[str, ...]
    rising: tuple[str, ...]


@dataclass(frozen=True)
class Tolerance(Result):
    """A coefficient may move by ``tolerance`` times its ``scale``. ``box`` has the signed limits in the same unit."""

    tolerance: Extended
    of: str
    unit: str
    limited_by: tuple[str, ...]
    limits: tuple[Limit, ...]
    degenerate: bool
    box: Mapping[str, Ends]
    scale: Mapping[str, Fraction]
    model: Model = context()
