"""A list in a temporary file, so that memory does not grow with its length."""

import pickle
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")

_MEMORY_BYTES = 2**22  # Up to this size, the file stays in memory.


class Spool(Generic[T]):
    """A sequence that can be appended to and read many times. It holds its items pickled, and yields copies."""

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._file = tempfile.SpooledTemporaryFile(_MEMORY_BYTES)  # noqa: SIM115
        self._starts = [0]  # These are the offsets of the items, and then of the file's end.
        weakref.finalize(self, self._file.close)
        for item in items:
            self.append(item)

    def __reduce__(self) -> tuple[object, ...]:
        return Spool, (list(self),)

    def append(self, item: T) -> None:
        """Write the item after the last one, wherever a reader has left the file's position."""
        self._file.seek(self._starts[-1])
        pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
        self._starts.append(self._file.tell())

    def __iter__(self) -> Iterator[T]:
        for start in self._starts[:-1]:
            self._file.seek(start)
            yield pickle.load(self._file)
