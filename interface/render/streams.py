"""Tables of floats too long for memory, written a chunk at a time."""

from collections.abc import Iterable, Mapping, Sequence
from typing import IO

import numpy as np

from minimaxlp.base.work import report
from minimaxlp.render.sheets import csv_line

# A column is an array of numbers or of our own words, or a list of users' labels.
Column = np.ndarray | Sequence[str]
# Each chunk holds the next lines of every column, by the column's name.
Chunks = Iterable[Mapping[str, Column]]

_LINES_AT_ONCE = 2**14


def _cells(column: Column) -> Iterable[str]:
    """Return the column's cells as CSV text. Only users' labels can need quotes."""
    if isinstance(column, np.ndarray):
        return map(str, column.tolist())
    return (csv_line([label])[:-1] for label in column)


def write_csv(file: IO[bytes], chunks: Chunks, count: int, warnings: Sequence[str] = ()) -> None:
    """Write the chunks, of ``count`` lines in all, as CSV with a header. Warnings stand as in ``with_warnings``."""
    done = 0
    for columns in chunks:
        length = len(columns["objective"])
        if warnings:
            notes = np.full(length, "", object)
            if not done:
                notes[:1] = csv_line([" | ".join(warnings)])[:-1]
            columns = {**columns, "warnings": notes}
        if not done:
            file.write(csv_line(columns).encode())
        for start in range(0, length, _LINES_AT_ONCE):
            report("writing", done + start, count)
            cells = (_cells(column[start : start + _LINES_AT_ONCE]) for column in columns.values())
            file.write("\n".join([*map(",".join, zip(*cells)), ""]).encode(errors="backslashreplace"))
        done += length


def write_npy(file: IO[bytes], chunks: Chunks, count: int) -> None:
    """Write the chunks' columns of floats as one numpy array of ``count`` lines. A single column is a vector."""
    done = 0
    for columns in chunks:
        report("writing", done, count)
        floats = [column for column in columns.values() if isinstance(column, np.ndarray) and column.dtype.kind == "f"]
        table = np.column_stack(floats).astype("<f8")
        if not done:
            shape = (count, table.shape[1]) if table.shape[1] > 1 else (count,)
            np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        file.write(table.tobytes())
        done += len(table)
