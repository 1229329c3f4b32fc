"""A list in a temporary file, so that memory does not grow with its length."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


class Spool(Generic[T]):
    def __init__(self, items: Iterable[T] = ()) -> None:
        self._file, self._starts = tempfile.SpooledTemporaryFile(2**22), [0]  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        for item in items:
            self.append(item)

    def __reduce__(self) -> tuple[object, ...]:
        return Spool, (list(self),)

    def append(self, item: T) -> None:
        self._file.seek(self._starts[-1])
        pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
        self._starts.append(self._file.tell())

    def __iter__(self) -> Iterator[T]:
        for start in self._starts[:-1]:
            self._file.seek(start)
            yield pickle.load(self._file)
