"""The sheets of a workbook as lines of CSV, so that one reader serves both."""

import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from minimaxlp.base.errors import InputError, MinimaxlpError, require
from minimaxlp.base.files import FilePath
from minimaxlp.base.work import checkpoint

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # In a number format, text that is only shown.
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        text = "" if value is None else " ".join(str(value).splitlines())
        return '"' + text.replace('"', '""') + '"' if re.search('[",;|\t]', text) else text
    is_share = "%" in _LITERAL.sub("", cell.number_format or "")
    number = format(Decimal(repr(value)).scaleb(2), "f") if is_share else repr(value).removesuffix(".0")
    # A stored 1.125 is never a thousand and more, as it might be in text.
    return number + "0" * bool(_THREE_DECIMALS.fullmatch(number)) + "%" * is_share


def _lines(place: str, stored: Any, written: Any) -> Iterator[str]:
    try:
        for sheet in (stored, written):
            sheet.reset_dimensions()  # Some programs state them wrongly.
        for cells, sources in zip(stored.iter_rows(), written.iter_rows()):
            checkpoint()
            for cell, source in zip(cells, sources):
                if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                    remedy = "open the workbook in a spreadsheet, and save it again"
                    raise InputError(f"{place}: the formula in cell {source.coordinate} has no stored value; {remedy}")
            yield "\t".join(map(_text, cells)) + "\t"
    except MinimaxlpError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(f"{place}: the sheet is damaged ({error})") from None


def read_sheets(path: FilePath) -> Iterator[tuple[str, Iterator[str]]]:
    """The place and the lines of each sheet, hidden ones last."""
    require("openpyxl", "xlsx", f"{path}: a workbook")
    from openpyxl import load_workbook

    content = Path(path).read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):
            stored, written = (
                load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False)
            )
    except MinimaxlpError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: this is not an .xlsx workbook, or it is damaged ({error}); save it as .xlsx or CSV"
        ) from None
    for sheet in sorted(stored.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        place = f"{path}, sheet {sheet.title!r}"
        yield place, _lines(place, sheet, written[sheet.title])
