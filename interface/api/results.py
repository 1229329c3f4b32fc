"""What all results share: they are immutable, and they turn into JSON, reports and tables."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import fields
from fractions import Fraction
from importlib import import_module
from typing import Any, ClassVar, NoReturn, TypeVar

from minimaxlp.lp.errors import InputError
from minimaxlp.lp.files import FilePath
from minimaxlp.render.document import Document
from minimaxlp.render.numbers import full_text
from minimaxlp.render.text import to_text

K = TypeVar("K")
V = TypeVar("V")


class FrozenDict(dict[K, V]):
    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a result cannot be changed; copy it with dict(...)")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Record:
    """A frozen dataclass whose public fields can be read as ``record.price`` or ``record["price"]``."""

    # Properties that count as fields.
    _computed: ClassVar[tuple[str, ...]] = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def keys(self) -> list[str]:
        return [field.name.rstrip("_") for field in fields(self) if not field.name.startswith("_")] + [*self._computed]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __getitem__(self, key: str) -> Any:
        if key not in self.keys():
            raise KeyError(key)
        return getattr(self, key)


def plain(value: Any) -> Any:
    """JSON's types, with every exact number as a string."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Fraction | float):
        return full_text(value)
    if isinstance(value, Mapping | Record):
        return {key: plain(value[key]) for key in value}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else str(value)


def optional_module(name: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{purpose} needs {name}; install minimaxlp with its extra '{extra}', as minimaxlp[{extra}]"
        ) from None


class Result(Record):
    def _document(self) -> Document:
        raise NotImplementedError

    def _tables(self) -> Mapping[str, Mapping[str, Any]]:
        """For ``to_pandas``: by the table's name, its columns."""
        return {"summary": {"value": {key: self[key] for key in self}}}

    def _exit_status(self) -> int:
        return 0

    def _json_parts(self) -> Iterator[str]:
        yield json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def to_dict(self) -> dict[str, Any]:
        """What ``--format json`` holds."""
        return plain(self)

    def to_json(self) -> str:
        return "".join(self._json_parts())

    def to_markdown(self) -> str:
        from minimaxlp.render.markdown import to_markdown

        return to_markdown(self._document())

    def to_latex(self, fragment: bool = False) -> str:
        from minimaxlp.render.latex import to_latex

        return to_latex(self._document(), fragment)

    def to_pandas(self, table: str | None = None) -> Any:
        """A DataFrame of exact values. A result with both has the tables ``"rows"`` and ``"columns"``."""
        pandas, tables = optional_module("pandas", "pandas", "a DataFrame"), self._tables()
        if table is not None and table not in tables:
            raise InputError(f"there is no table {table!r}; choose from {', '.join(map(repr, tables))}")
        return pandas.DataFrame(dict(tables[table or next(iter(tables))]))

    def __str__(self) -> str:
        return to_text(self._document())

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}


def columns_of(records: Mapping[Any, Record]) -> dict[str, dict[Any, Any]]:
    return {key: {name: record[key] for name, record in records.items()} for key in next(iter(records.values()), ())}


def figures(module: str) -> Any:
    optional_module("matplotlib", "plot", "a figure")
    return import_module(f"minimaxlp.figures.{module}")


def check_plot(path: FilePath | None) -> None:
    """Before the work, so that none is lost."""
    if path is not None:
        figures("canvas").format_of(path)
