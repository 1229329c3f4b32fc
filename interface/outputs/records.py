"""What all results share: they are immutable, and their fields can be read by name."""

from collections.abc import Iterator, Mapping
from dataclasses import field, fields
from fractions import Fraction
from typing import Any, ClassVar, NoReturn, TypeVar

from minimaxlp.lp.rationals import Extended

K = TypeVar("K")
V = TypeVar("V")

Values = Mapping[str, Fraction]
Ends = tuple[Extended, Extended]


def _as_markdown(entries: Mapping[Any, Any]) -> str:
    from minimaxlp.render.markdown import as_list

    return as_list(entries)


class FrozenDict(dict[K, V]):
    """A dictionary that refuses every change. It is a real ``dict``, so that JSON and pandas take it."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[object, ...]:
        # By default, unpickling would set the items one by one, which is refused.
        return FrozenDict, (dict(self),)

    def _repr_markdown_(self) -> str:
        return _as_markdown(self)


def context(**default: Any) -> Any:
    """Declare a field that reports need, but that is no part of the answer: it is not compared, printed or in JSON."""
    return field(repr=False, compare=False, **default)


class Record:
    """A frozen dataclass whose fields can be read as ``record.price`` or ``record["price"]``."""

    # These properties count as fields too.
    _computed: ClassVar[tuple[str, ...]] = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def keys(self) -> list[str]:
        """Return the names of the answer's fields, as JSON has them: the attribute ``from_`` is the key ``from``."""
        return [field.name.rstrip("_") for field in fields(self) if field.compare] + [*self._computed]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, key: str) -> Any:
        declared = self.__dataclass_fields__.get(key)
        if not (declared.compare if declared else key in self.keys()):
            raise KeyError(key)
        return getattr(self, key)

    def _repr_markdown_(self) -> str:
        return _as_markdown({key: self[key] for key in self})
