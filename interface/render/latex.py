"""A document as LaTeX that an author could have written. It needs amsmath, amssymb, amsthm and booktabs."""

import re
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    Document,
    Environment,
    Equations,
    Heading,
    Hint,
    Paragraph,
    Table,
    flattened,
    is_number,
    spans_of,
)
from minimaxlp.render.numbers import Numbers, printable
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import Setter, unbroken
from minimaxlp.render.tex_tables import ARTICLE_WIDTH, box_of, tableau_array, tabulars
from minimaxlp.render.tex_text import escaped

# A penalty just under 10000 lets a tall display go to the next page where a table has left it no room.
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb,amsthm,booktabs}
\newtheorem{theorem}{Theorem}
\setlength{\emergencystretch}{3em}
\predisplaypenalty=9999
"""
# For a paper that has not set these up itself.
_ENVIRONMENTS = {
    "theorem": r"\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi",
    "proof": r"\ifdefined\proof\else\newenvironment{proof}{\par\noindent\emph{Proof.} }{\par}\fi",
}
# An author who has dealt with the warnings can define this command first, to print nothing.
_WARNING_COMMAND = r"\providecommand{\minimaxlpwarning}[1]{{\par\noindent\raggedright\textbf{Warning:} #1\par}}"
_POINTS_PER_CM = 72.27 / 2.54
_WIDTHS = (4, 100)  # In cm.
_MAX_FLOATS = 16  # LaTeX can hold only so many that wait for a place.


class Setting(NamedTuple):
    """A ``fragment`` has no preamble and no heading, and a ``part`` is one piece of it. ``width`` is in cm."""

    fragment: bool = False
    label: str | None = None
    part: str | None = None
    width: float | str | None = None

    @property
    def points(self) -> float:
        if self.width is None:
            return ARTICLE_WIDTH
        text = str(self.width).strip().removesuffix("cm").strip()
        if not re.fullmatch(r"[0-9]+(\.[0-9]*)?", text) or not _WIDTHS[0] <= float(text) <= _WIDTHS[1]:
            raise InputError(f"{option('width')} must be from {_WIDTHS[0]} to {_WIDTHS[1]} cm, unlike {quoted(text)}")
        return float(text) * _POINTS_PER_CM

    def check(self) -> None:
        if self.label is not None and not re.fullmatch(r"[A-Za-z0-9:.-]+", self.label):
            raise InputError(f"{option('label')} may hold only letters, digits, and : . -, unlike {quoted(self.label)}")
        _ = self.points


def _punctuation(following: Block | None) -> str:
    """What ends a display: a comma if the sentence goes on, and else a full stop."""
    if isinstance(following, Equations | Cases):
        return ","
    start = following.spans[0] if isinstance(following, Paragraph) else None
    return "," if type(start) is str and start[:1].islower() else "."


def _ended(display: str, mark: str) -> str:
    """The mark stands inside the last row of an environment."""
    ending = next((end for end in ("\n\\end{aligned}", "\n\\end{cases}") if display.endswith(end)), "")
    return display.removesuffix(ending) + mark + ending


class _Writer:
    def __init__(self, document: Document, style: Style, setting: Setting, label: str) -> None:
        self.numbers, self._room = Numbers(style, has_room=False), setting.points
        self._title, self._label, self._is_fragment = document.title, label, setting.fragment
        self._setter = Setter(self._room - 4, "".join(_formulas(document.blocks)) + _spans(document.blocks))
        self._equations = self._tables = self._theorems = 0
        self._inside: str | None = None

    def line(self, cell: Cell) -> str:
        return box_of(spans_of(cell), self.numbers).source

    def _display(self, body: str, is_numbered: bool) -> str:
        if not is_numbered:
            return f"\\[\n{body}\n\\]"
        self._equations += 1
        return f"\\begin{{equation}}\\label{{{self._label}:{self._equations}}}\n{body}\n\\end{{equation}}"

    def _mathematics(self, block: Equations | Cases, following: Block | None) -> Iterator[str]:
        displays = [self._setter.cases(block)] if isinstance(block, Cases) else self._setter.equations(block)
        definitions, mark = self._setter.definitions(), _punctuation(following)
        displays[-1] = _ended(displays[-1], "," if definitions else mark)
        for number, body in enumerate(displays):
            yield self._display(body, is_numbered=self._inside != "proof" and number == 0)
        if definitions:
            definitions[-1] = _ended(definitions[-1], mark)
            yield from ("where", *(self._display(body, is_numbered=False) for body in definitions))

    def _caption(self, table: Table) -> str:
        if table.caption is not None:
            return self.line(table.caption)
        noun = table.header[0] if table.header else ""
        return self.line(self._title) + (f", by {escaped(noun)}" if type(noun) is str and noun else "")

    def _table(self, table: Table) -> Iterator[str]:
        is_rounded = self.numbers.style.numbers is None and table.has_long_fractions and len(table.header) > 3
        show = self.numbers.decimal if is_rounded else partial(self.numbers, decimals=table.decimals)
        if table.rule_before is not None and (array := tableau_array(table, show, self._room)):
            yield self._display(array, is_numbered=False)
            return
        if table.rule_before is not None:
            yield f"Table~\\ref{{{self._label}:table{self._tables + 1}}}."
        for number, (lines, spans_columns) in enumerate(tabulars(table, show, self._room)):
            self._tables += 1
            kind = "table*" if spans_columns else "table"
            yield "" if number else "%"
            yield f"\\begin{{{kind}}}[{'tp' if spans_columns else 'htbp'}]\n\\centering"
            yield f"\\caption{{{self._caption(table)}{' (continued)' * bool(number)}.}}"
            yield f"\\label{{{self._label}:table{self._tables}}}"
            yield from (*lines, f"\\end{{{kind}}}", *[r"\clearpage"] * (self._tables % _MAX_FLOATS == 0))

    def _paragraph(self, block: Paragraph, before: Block | None, following: Block | None) -> str:
        text = self.line(block.spans)
        if isinstance(following, Table) and following.rule_before is None and text.endswith(":"):
            # The table will float, so the sentence cannot lead into it.
            text = f"{text[:-1]} (Table~\\ref{{{self._label}:table{self._tables + 1}}})."
        continues = before is None or isinstance(before, Equations | Cases)
        continues = continues or (isinstance(before, Heading) and self._inside is not None)
        return text if continues else f"\n{text}"

    def _environment(self, block: Environment) -> Iterator[str]:
        self._inside = block.name
        self._theorems += block.name == "theorem"
        yield f"\n\\begin{{{block.name}}}" + f"\\label{{{self._label}:theorem{self._theorems}}}" * (
            block.name == "theorem"
        )
        yield from self.blocks(block.blocks)
        yield f"\\end{{{block.name}}}"
        self._inside = None

    def blocks(self, blocks: Sequence[Block]) -> Iterator[str]:
        shown = [block for block in blocks if not _is_empty(block) and not (self._is_fragment and type(block) is Hint)]
        for before, block, following in zip([None, *shown], shown, [*shown[1:], None]):
            if isinstance(block, Heading):
                if self._inside:
                    yield "\n" * (before is not None) + rf"\emph{{{escaped(block.text)}.}}"
                elif not self._is_fragment:
                    yield f"\n\\subsection*{{{escaped(block.text)}}}"
            elif isinstance(block, Environment):
                yield from self._environment(block)
            elif isinstance(block, Equations | Cases):
                yield from self._mathematics(block, following)
            elif isinstance(block, Table):
                yield from self._table(block)
            else:
                yield self._paragraph(block, before, following)


def _is_empty(block: Block) -> bool:
    return not block.rows if isinstance(block, Table) else isinstance(block, Equations) and not block.lines


def _formulas(blocks: Sequence[Block]) -> list[str]:
    displays = (block for block in flattened(blocks) if isinstance(block, Equations | Cases) and not _is_empty(block))
    return list(map(unbroken, displays))


def _spans(blocks: Sequence[Block]) -> str:
    paragraphs = (block for block in flattened(blocks) if isinstance(block, Paragraph))
    return "".join(getattr(span, "latex", "") for paragraph in paragraphs for span in paragraph.spans)


def _default_label(document: Document, part: str | None) -> str:
    """From the title and the contents, so that several reports can go into one paper."""
    title = "".join(span for span in spans_of(document.title) if isinstance(span, str))
    cells = [cell for block in document.blocks if isinstance(block, Table) for row in block.rows[:20] for cell in row]
    contents = (_formulas(document.blocks), [hash(cell) for cell in cells if is_number(cell) and cell == cell], part)
    words = "-".join(re.findall("[a-z0-9]+", title.lower())[-2:])[:30]
    return f"eq:{words}-{zlib.crc32(repr(contents).encode()) % 2**16:04x}"


def _fragment_warnings(messages: Sequence[str]) -> list[str]:
    """Return the lines that typeset each warning as a paragraph, at the head of a fragment.

    Any warning can mean that the numbers answer a narrower question than the paper asks, so none is left to a comment
    alone. The comment before each holds the same words without escapes, for whoever reads the source.
    """
    lines = [_WARNING_COMMAND] if messages else []
    for message in messages:
        lines.append(f"% Warning: {printable(message)}.")
        lines.append(rf"\minimaxlpwarning{{{escaped(message)}.}}")
    return lines


def to_latex(document: Document, style: Style, setting: Setting) -> str:
    """Equations get the labels ``label:1``, ``label:2`` and so on, and tables ``label:table1``."""
    setting.check()
    if setting.part is not None:
        setting = setting._replace(fragment=True)
    writer = _Writer(document, style, setting, setting.label or _default_label(document, setting.part))
    if not setting.fragment:
        lines = [*writer.blocks(document.body), *(f"\n{note}" for note in writer.numbers.notes)]
        line_width = "" if setting.width is None else f"\\setlength{{\\textwidth}}{{{setting.points:.0f}pt}}\n"
        title = rf"\section*{{\raggedright {writer.line(document.title)}}}"
        return "\n".join([f"{_PREAMBLE}{line_width}\\begin{{document}}", title, *lines, "\\end{document}\n"])
    blocks = document.blocks if setting.part is None else document.part(setting.part)
    lines = _fragment_warnings(document.warnings)
    lines += dict.fromkeys(_ENVIRONMENTS[block.name] for block in blocks if isinstance(block, Environment))
    lines += [*writer.blocks(blocks), *(f"\n{remark}." for remark in writer.numbers.remarks)]
    return "\n".join(lines).lstrip("\n") + "\n"
