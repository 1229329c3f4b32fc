"""Tables of floats too long for memory, written a chunk at a time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any

import numpy as np

from minimaxlp.base.work import report
from minimaxlp.render.sheets import csv_line

Chunks = Iterable[Mapping[str, Any]]

_LINES = 2**14


def _cells(column: Any) -> Iterable[str]:
    return map(str, column.tolist()) if isinstance(column, np.ndarray) else (csv_line([label])[:-1] for label in column)


def write_csv(file: IO[bytes], chunks: Chunks, count: int, warnings: Sequence[str] = ()) -> None:
    """A column is an array, or a list of users' labels. Warnings stand as in ``with_warnings``."""
    done = 0
    for columns in chunks:
        length = len(columns["objective"])
        if warnings:
            notes = np.full(length, "", object)
            notes[: int(not done)] = csv_line([" | ".join(warnings)])[:-1]
            columns = {**columns, "warnings": notes}
        if not done:
            file.write(csv_line(columns).encode())
        for start in range(0, length, _LINES):
            report("writing", done + start, count)
            cells = (_cells(column[start : start + _LINES]) for column in columns.values())
            file.write("\n".join([*map(",".join, zip(*cells)), ""]).encode(errors="backslashreplace"))
        done += length


def write_npy(file: IO[bytes], chunks: Chunks, count: int) -> None:
    """The columns of floats; a single one as a vector."""
    done = 0
    for columns in chunks:
        report("writing", done, count)
        table = np.column_stack(
            [c for c in columns.values() if isinstance(c, np.ndarray) and c.dtype.kind == "f"]
        ).astype("<f8")
        if not done:
            shape = (count, table.shape[1]) if table.shape[1] > 1 else (count,)
            np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        file.write(table.tobytes())
        done += len(table)
