"""What the result of every command can do: be read by field, shown as a report, and saved in each format."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction
from typing import IO, Any, ClassVar, Literal, Unpack

from minimaxlp.base.errors import InputError, quoted, recorded_warnings, require, warn
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.base.work import without_collection
from minimaxlp.inputs.needs import check_needs, given, warn_unused
from minimaxlp.outputs.format_needs import FORMAT_NEEDS
from minimaxlp.outputs.records import Record
from minimaxlp.render.document import Document
from minimaxlp.render.numbers import full_text
from minimaxlp.render.sheets import (
    Sheet,
    Sheets,
    Value,
    float_columns,
    lines_of,
    plain_value,
    with_warnings,
    write_lines,
)
from minimaxlp.render.shortening import Cut, cuts, shortened, shortened_sheet
from minimaxlp.render.style import Style, Styling, read_style
from minimaxlp.render.text import facts_of, to_text

Format = Literal["text", "json", "markdown", "latex", "csv", "xlsx"]

ENDINGS: dict[str, Format] = {".json": "json", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".xlsx": "xlsx"}


def plain(value: Any) -> Any:
    """Return any value of a result in JSON's types, with every exact number and every formula as a string."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Fraction | float):
        return full_text(value)
    if isinstance(value, Mapping | Record):
        return {key: plain(value[key]) for key in value}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if hasattr(value, "free_symbols"):
        from minimaxlp.symbolic.logic.parser import as_text

        return as_text(value)
    return str(value)


def format_of(path: FilePath, default: Format = "text") -> Format:
    """Return the format that the ending of the file's name stands for, or else the default."""
    return ENDINGS.get(os.path.splitext(path)[1].lower(), default)


def _cuts(sheets: Sheets, style: Style) -> dict[str, Cut]:
    """Return how the style shortens each sheet, with a warning if it asks for that and no sheet can be shortened."""
    asked = list(given({"only": style.only, "top": style.top}))
    if asked and not any(sheet.ranked_by for sheet in sheets.values()):
        warn_unused(asked, "this output has no table that is ranked by price, move or value", "show it whole")
    return cuts(sheets, style)


class Result(Record):
    """The whole answer of one command. A subclass names its report in ``_report``, and its tables in ``_sheets``.

    Where a method takes ``style``, that is ``numbers``, ``digits``, ``only`` and ``top``, as on the command line.
    """

    _report_takes_top: ClassVar[bool] = False  # If so, the report shortens itself by ``top``, and no sheet is cut.
    warnings: tuple[str, ...] = ()  # These went to standard error while the result was made.

    @property
    def exit_status(self) -> int:
        """The command line's status: 0, or 1 if what was checked does not hold, or 3 if the time ran out."""
        return 0

    @property
    def provisional(self) -> tuple[str, ...]:
        """The names of the fields that hold only what an unfinished search had found."""
        return ()

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def keys(self) -> list[str]:
        """Return the names of the fields that JSON holds, with ``warnings`` last."""
        return [*super().keys(), "warnings"]

    def _report(self) -> Document:
        raise NotImplementedError

    def _sheets(self) -> Sheets:
        """Return the result's tables by name. By default there is one, with a line for each field."""
        return {"summary": Sheet("field", {"value": {key: self[key] for key in self if key != "warnings"}})}

    def _sheet(self, table: str | None, preferred: str | None = None) -> tuple[str, Sheet]:
        """Return the name and the sheet of ``table``. Without one, it is the ``preferred`` sheet or else the first."""
        sheets = self._sheets()
        if table is not None and table not in sheets:
            raise InputError(f"there is no table {quoted(table)}; choose from {', '.join(map(repr, sheets))}")
        name = table or (preferred if preferred in sheets else None) or next(iter(sheets))
        return name, sheets[name]

    def _styled_report(self, style: Style) -> Document:
        """Return the report. A result whose formulas hold numbers overrides this, as they depend on the style."""
        return self._report()

    def _document(self, style: Style) -> Document:
        """Return the report as it is shown: shortened as the style asks, and with the warnings."""
        document = self._styled_report(style)
        if style.only or style.top:
            left = replace(style, top=None) if self._report_takes_top else style
            document = shortened(document, _cuts(self._sheets(), left))
        return replace(document, warnings=self.warnings)

    def _json_parts(self) -> Iterator[str]:
        """Yield the JSON text in pieces, so that a result too large for memory can override this and stream it."""
        yield json.dumps(self.to_dict(), indent=2, ensure_ascii=False) + "\n"

    def to_dict(self) -> dict[str, Any]:
        """Return what the JSON format holds, with exact numbers as strings such as ``"-44/15"``."""
        return plain(self)

    def to_json(self) -> str:
        """Return the whole result as JSON text, in which no number is shortened."""
        return "".join(self._json_parts())

    def to_text(self, **style: Unpack[Styling]) -> str:
        """Return the report as plain text, as the command line prints it."""
        chosen = read_style(**style)
        return to_text(self._document(chosen), chosen)

    def to_markdown(self, **style: Unpack[Styling]) -> str:
        """Return the report as Markdown, with its mathematics between dollar signs."""
        from minimaxlp.render.markdown import to_markdown

        chosen = read_style(**style)
        return to_markdown(self._document(chosen), chosen)

    def to_latex(
        self,
        fragment: bool = False,
        *,
        label: str | None = None,
        part: str | None = None,
        width: float | str | None = None,
        **style: Unpack[Styling],
    ) -> str:
        """Return the report as a LaTeX article.

        A ``fragment`` has no preamble and no heading, and a ``part``, such as ``"rule"``, is one piece alone. Each
        begins with the result's warnings. ``width`` is that of a line, in cm. The equations are labelled ``label:1``,
        ``label:2`` and so on.
        """
        from minimaxlp.render.latex import Setting, to_latex

        chosen = read_style(**style)
        return to_latex(self._document(chosen), chosen, Setting(fragment, label, part, width))

    def to_pandas(self, table: str | None = None, *, numeric: bool = False) -> Any:
        """Return a DataFrame of exact values, or if ``numeric`` of floats, with a range as two columns.

        ``table`` chooses among a result's tables, such as ``"rows"`` and ``"columns"``.
        """
        require("pandas", "pandas", "a DataFrame")
        import pandas

        sheet = self._sheet(table)[1]
        if numeric:
            return pandas.DataFrame(float_columns(sheet), sheet.labels)
        return pandas.DataFrame(dict(sheet.columns))

    def _write_csv(self, file: IO[bytes], table: str | None, style: Style) -> None:
        name, sheet = self._sheet(table, "rows")
        if cut := _cuts({name: sheet}, style).get(name):
            warn(cut.note)
        with without_collection():
            write_lines(file, with_warnings(lines_of(shortened_sheet(sheet, cut)), self.warnings))

    def _summary(self) -> Iterator[Sequence[Value]]:
        """Yield the lines of a workbook's summary: the facts at the head of the report, and then the warnings."""
        yield "item", "value", "exact"
        for label, value in self._facts():
            is_fraction = isinstance(value, Fraction) and 1 < value.denominator < 10**1000
            yield label, plain_value(value), full_text(value) if is_fraction else None
        yield from (("warning", message, None) for message in self.warnings)

    def _facts(self) -> list[tuple[str, Any]]:
        """Return the report's first list of facts, or if it has none, each field that is a single value."""
        if facts := facts_of(self._styled_report(Style())):
            return facts
        fields = ((key.replace("_", " "), self[key]) for key in self)
        return [(label, value) for label, value in fields if isinstance(value, Fraction | float | int | str)]

    def _workbook(self, style: Style) -> dict[str, Iterable[Sequence[Value]]]:
        """Return the lines of each sheet of a workbook. The summary also says what shortened sheets leave out."""
        sheets = self._sheets()
        made = _cuts(sheets, style)
        summary = [*self._summary(), *((name, cut.note, None) for name, cut in made.items())]
        tables = {name: lines_of(shortened_sheet(sheet, made.get(name))) for name, sheet in sheets.items()}
        return tables | {"summary": summary} if "summary" in tables else {"summary": summary, **tables}

    def _texts(self, form: Format, setting: Mapping[str, Any], style: Styling) -> Iterable[str]:
        """Return the pieces of a file in one of the formats that are text: JSON, LaTeX, Markdown or plain text."""
        if form == "json":
            return self._json_parts()
        if form == "latex":
            return [self.to_latex(**setting, **style)]
        return [self.to_markdown(**style) if form == "markdown" else self.to_text(**style)]

    def save(
        self,
        path: FilePath,
        format: Format | None = None,
        *,
        table: str | None = None,
        fragment: bool = False,
        label: str | None = None,
        part: str | None = None,
        width: float | str | None = None,
        **style: Unpack[Styling],
    ) -> None:
        """Write the result, by default in the format that the name's ending tells. ``"-"`` is standard output.

        CSV holds one ``table``, by default the rows. A workbook holds all, and a summary.
        """
        form = format or format_of(path, "latex" if fragment or part else "text")
        chosen = read_style(**style)
        setting = {"fragment": fragment, "label": label, "part": part, "width": width}
        if form not in ("text", *ENDINGS.values()):
            raise InputError(f"there is no format {quoted(str(form))}; choose from text, {', '.join(ENDINGS.values())}")
        check_needs(FORMAT_NEEDS, given({"format": form, "table": table, **setting, **style}))
        with replacing(path) as file:
            if form == "xlsx":
                from minimaxlp.render.workbook import write_workbook

                write_workbook(file, self._workbook(chosen))
            elif form == "csv":
                self._write_csv(file, table, chosen)
            else:
                file.writelines(text.encode(errors="backslashreplace") for text in self._texts(form, setting, style))

    def __str__(self) -> str:
        return self.to_text()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}


def keep_warnings(result: Result) -> None:
    """Store the warnings given so far in a new result, and in the results that it holds."""
    for value in vars(result).values():
        if isinstance(value, Result):
            keep_warnings(value)
    vars(result)["warnings"] = recorded_warnings()
