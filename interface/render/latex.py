"""A document as LaTeX that an author could have written. It needs amsmath, amssymb, amsthm and booktabs."""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.render.document import (
    Block,
    Cases,
    Cell,
    ColumnName,
    Document,
    Environment,
    Equations,
    Heading,
    Hint,
    Name,
    Paragraph,
    Table,
    flattened,
    is_number,
    spans_of,
)
from minimaxlp.render.numbers import Numbers, printable
from minimaxlp.render.style import Style
from minimaxlp.render.tex_math import Setter, unbroken
from minimaxlp.render.tex_tables import ARTICLE_WIDTH, Tabular, box_of, tableau_array, tabulars
from minimaxlp.render.tex_text import escaped, symbol_latex

# A penalty just under 10000 lets a tall display go to the next page where a table has left it no room.
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,amssymb,amsthm,booktabs}
\newtheorem{theorem}{Theorem}
\newtheorem{proposition}{Proposition}
\setlength{\emergencystretch}{3em}
\predisplaypenalty=9999
"""
# For a paper that has not set these up itself.
_ENVIRONMENTS = {
    "proposition": r"\ifdefined\proposition\else\newtheorem{proposition}{Proposition}\fi",
    "theorem": r"\ifdefined\theorem\else\newtheorem{theorem}{Theorem}\fi",
    "proof": r"\ifdefined\proof\else\newenvironment{proof}{\par\noindent\emph{Proof.} }{\par}\fi",
}
# An author who has dealt with the warnings can define this command first, to print nothing.
_WARNING_COMMAND = r"\providecommand{\minimaxlpwarning}[1]{{\par\noindent\raggedright\textbf{Warning:} #1\par}}"
_POINTS_PER_CM = 72.27 / 2.54
_LEAST_CM = 4
_MOST_CM = 100
_MAX_FLOATS = 16  # LaTeX can hold only so many that wait for a place.


class Setting(NamedTuple):
    """The user's choices for LaTeX.

    A ``fragment`` has no preamble and no heading, and a ``part`` is one piece of a fragment. ``label`` starts the label
    of every equation and table, and ``width`` is that of a line in cm.
    """

    fragment: bool = False
    label: str | None = None
    part: str | None = None
    width: float | str | None = None

    @property
    def points(self) -> float:
        """The width of a line in TeX's points. A width that is no number, or out of range, raises an error."""
        if self.width is None:
            return ARTICLE_WIDTH
        text = str(self.width).strip().removesuffix("cm").strip()
        if not re.fullmatch(r"[0-9]+(\.[0-9]*)?", text) or not _LEAST_CM <= float(text) <= _MOST_CM:
            raise InputError(f"{option('width')} must be from {_LEAST_CM} to {_MOST_CM} cm, unlike {quoted(text)}")
        return float(text) * _POINTS_PER_CM

    def check(self) -> None:
        """Raise an error unless the label is safe in LaTeX and the width is valid."""
        if self.label is not None and not re.fullmatch(r"[A-Za-z0-9:.-]+", self.label):
            raise InputError(f"{option('label')} may hold only letters, digits, and : . -, unlike {quoted(self.label)}")
        _ = self.points


def _punctuation(following: Block | None) -> str:
    """Return the mark that ends a display: a comma if the next block continues the sentence, or else a full stop."""
    if isinstance(following, Equations | Cases):
        return ","
    start = following.spans[0] if isinstance(following, Paragraph) else None
    return "," if type(start) is str and start[:1].islower() else "."


def _ended(display: str, mark: str) -> str:
    """Return the display with the mark at its end, which for an environment is inside its last row."""
    ending = next((end for end in ("\n\\end{aligned}", "\n\\end{cases}") if display.endswith(end)), "")
    return display.removesuffix(ending) + mark + ending


class _Writer:
    """Turns the blocks of one document into lines of LaTeX, and numbers its equations, tables and theorems."""

    def __init__(self, document: Document, style: Style, setting: Setting, label: str) -> None:
        self.numbers = Numbers(style, always_shortens=True)
        self._max_width = setting.points
        self._title = document.title
        self._label = label
        self._is_fragment = setting.fragment
        self._all_formulas = "".join(_formulas(document.blocks)) + _inline_formulas(document.blocks)
        self._setter = Setter(self._max_width - 4, self._all_formulas)
        self._equations = self._tables = self._theorems = 0
        self._inside: str | None = None  # This names the environment that is being written.

    def line(self, cell: Cell) -> str:
        return box_of(spans_of(cell), self.numbers).source

    def _display(self, body: str, is_numbered: bool) -> str:
        if not is_numbered:
            return f"\\[\n{body}\n\\]"
        self._equations += 1
        return f"\\begin{{equation}}\\label{{{self._label}:{self._equations}}}\n{body}\n\\end{{equation}}"

    def _mathematics(self, block: Equations | Cases, following: Block | None) -> Iterator[str]:
        """Yield the block's displays, and after "where" the definitions of the parts that had to be named.

        Only the first display is numbered, and none in a proof.
        """
        displays = [self._setter.cases(block)] if isinstance(block, Cases) else self._setter.equations(block)
        definitions = self._setter.definitions()
        mark = _punctuation(following)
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

    def _with_columns_as_symbols(self, table: Table) -> Table:
        """Return a table by column with its names set as formulas have them.

        Names that are words stay in typewriter type unless a formula holds one. So do names that would look alike.
        """
        if not table.header or table.header[0] != "column":
            return table
        names = [row[0] for row in table.rows if type(row[0]) is Name]
        forms = set(map(symbol_latex, names))
        words = [form for form in forms if form.startswith(r"\textit")]
        if len(forms) < len(names) or (words and not any(word in self._all_formulas for word in words)):
            return table
        rows = [(ColumnName(first) if type(first) is Name else first, *rest) for first, *rest in table.rows]
        return replace(table, rows=rows)

    def _tabulars(self, table: Table) -> list[Tabular]:
        """Return the table's tabulars. Short fractions lose their decimals if the table then fits the line better."""

        def cost(made: Sequence[Tabular]) -> tuple[int, bool, bool]:
            return len(made), made[0].spans_columns, made[0].is_small

        full = list(tabulars(table, table.show_in(self.numbers), self._max_width))
        if cost(full) == (1, False, False) or self.numbers.style.numbers is not None or table.has_long_fractions:
            return full
        bare = list(tabulars(table, replace(table, decimals=False).show_in(self.numbers), self._max_width))
        return min(full, bare, key=cost)

    def _table(self, table: Table) -> Iterator[str]:
        """Yield a table as one float or several. A simplex tableau that fits the line is a display instead."""
        table = self._with_columns_as_symbols(table)
        show = table.show_in(self.numbers)
        if table.rule_before is not None:
            if array := tableau_array(table, show, self._max_width):
                yield self._display(array, is_numbered=False)
                return
            # The sentence before a tableau leads into it, so it must end in a reference to the float.
            yield f"Table~\\ref{{{self._label}:table{self._tables + 1}}}."
        for number, (lines, spans_columns, _) in enumerate(self._tabulars(table)):
            self._tables += 1
            kind, placement = ("table*", "tp") if spans_columns else ("table", "htbp")
            continued = " (continued)" if number else ""
            yield "" if number else "%"
            yield f"\\begin{{{kind}}}[{placement}]\n\\centering"
            yield f"\\caption{{{self._caption(table)}{continued}.}}"
            yield f"\\label{{{self._label}:table{self._tables}}}"
            yield r"\smallskip"  # A caption has no space below it, as LaTeX expects it under the table.
            yield from lines
            yield f"\\end{{{kind}}}"
            if self._tables % _MAX_FLOATS == 0:
                yield r"\clearpage"

    def _paragraph(self, block: Paragraph, before: Block | None, following: Block | None) -> str:
        """Return a paragraph after a blank line, unless it comes first or continues a display or a step's title."""
        text = self.line(block.spans)
        if isinstance(following, Table) and following.rule_before is None and text.endswith(":"):
            # The table will float, so the sentence cannot lead into it.
            text = f"{text[:-1]} (Table~\\ref{{{self._label}:table{self._tables + 1}}})."
        continues = before is None or isinstance(before, Equations | Cases)
        continues = continues or (isinstance(before, Heading) and self._inside is not None)
        return text if continues else f"\n{text}"

    def _environment(self, block: Environment) -> Iterator[str]:
        """Yield a theorem, with its label, or a proof, and the blocks inside it."""
        opening = f"\n\\begin{{{block.name}}}"
        if block.name != "proof":
            self._theorems += 1
            opening += f"\\label{{{self._label}:theorem{self._theorems}}}"
        self._inside = block.name
        yield opening
        yield from self.blocks(block.blocks)
        yield f"\\end{{{block.name}}}"
        self._inside = None

    def blocks(self, blocks: Sequence[Block]) -> Iterator[str]:
        """Yield the LaTeX of the blocks. A fragment leaves out the hints, and the headings of sections."""
        shown = [block for block in blocks if not _is_empty(block) and not (self._is_fragment and type(block) is Hint)]
        for before, block, following in zip([None, *shown], shown, [*shown[1:], None]):
            if isinstance(block, Heading):
                if self._inside:
                    step = rf"\emph{{{escaped(block.text)}.}}"
                    yield step if before is None else f"\n{step}"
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
    """Return the LaTeX of each displayed block."""
    displays = (block for block in flattened(blocks) if isinstance(block, Equations | Cases) and not _is_empty(block))
    return list(map(unbroken, displays))


def _inline_formulas(blocks: Sequence[Block]) -> str:
    """Return the LaTeX of all the formulas in the paragraphs, as one text."""
    paragraphs = (block for block in flattened(blocks) if isinstance(block, Paragraph))
    return "".join(getattr(span, "latex", "") for paragraph in paragraphs for span in paragraph.spans)


def _default_label(document: Document, part: str | None) -> str:
    """Return a label from the title and a checksum of the contents, so that several reports can go into one paper."""
    title = "".join(span for span in spans_of(document.title) if isinstance(span, str))
    cells = [cell for block in document.blocks if isinstance(block, Table) for row in block.rows[:20] for cell in row]
    # The hash of a number is the same in every run, except for NaN, which is the one number unequal to itself.
    hashes = [hash(cell) for cell in cells if is_number(cell) and cell == cell]
    contents = (_formulas(document.blocks), hashes, part)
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
    """Return the document as a whole article, as a fragment, or as one part.

    Equations get the labels ``label:1``, ``label:2`` and so on, and tables ``label:table1``.
    """
    setting.check()
    if document.on_paper is not None:
        document = replace(document.on_paper(), warnings=document.warnings)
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
