"""Tables of floats too long for memory, written a chunk at a time."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import IO, Any

import numpy as np

from minimaxlp.lp.work import report

Chunks = Iterable[Mapping[str, Any]]

_LINES = 2**14


def write_csv(file: IO[bytes], chunks: Chunks, count: int) -> None:
    """The caller's labels come first in every header cell, so no spreadsheet takes a name for a formula."""
    done = 0
    for columns in chunks:
        if not done:
            header = io.StringIO()
            csv.writer(header, lineterminator="\n").writerow(columns)
            file.write(header.getvalue().encode())
        length = len(columns["objective"])
        for start in range(0, length, _LINES):
            report("writing", done + start, count)
            cells = (map(str, column[start : start + _LINES].tolist()) for column in columns.values())
            file.write("\n".join([*map(",".join, zip(*cells)), ""]).encode())
        done += length


def write_npy(file: IO[bytes], chunks: Chunks, count: int) -> None:
    """The columns of floats; a single one as a vector."""
    done = 0
    for columns in chunks:
        report("writing", done, count)
        table = np.column_stack([column for column in columns.values() if column.dtype.kind == "f"]).astype("<f8")
        if not done:
            shape = (count, table.shape[1]) if table.shape[1] > 1 else (count,)
            np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        file.write(table.tobytes())
        done += len(table)
