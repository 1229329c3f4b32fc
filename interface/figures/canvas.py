"""What all figures share: colours that colour-blind readers can tell apart, labels, and saving."""

import io
import warnings
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import matplotlib
import numpy as np
from flint import fmpq
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from minimaxlp.base.errors import InputError
from minimaxlp.base.files import FilePath, replacing
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.lp.algebra.vectors import approximate
from minimaxlp.lp.rationals import Extended, decimal_text
from minimaxlp.render.document import Formula
from minimaxlp.render.numbers import printable, shown
from minimaxlp.render.tex_text import symbol_latex

# The colours are from the palette of Okabe and Ito. Lines differ in their dashes too, for print in grey.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"

_MAX_NAME = 24
_MAX_FRACTION = 13


def format_of(path: FilePath) -> str:
    """Return the picture format that the file's name ends in, or raise an error that lists the formats."""
    ending = Path(path).suffix.lower()[1:]
    if ending not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: the name of a figure must end in .png, .svg or .pdf")
    return ending


def coordinate(value: fmpq | Extended) -> float:
    """Return a number as a float to draw at. A finite one that matplotlib could not handle raises an error."""
    if isinstance(value, float):
        return value
    if abs(place := approximate(value)) >= 1e150:
        raise InputError("the figure would hold a number of 1e150 or more, which cannot be drawn; rescale the model")
    return place


def name_label(name: str) -> str:
    """Return a user's name as a short label. Dollar signs are escaped, as matplotlib would read them as mathematics."""
    return printable(name if len(name) <= _MAX_NAME else name[: _MAX_NAME - 1] + "…").replace("$", r"\$")


def formula_label(formula: Formula) -> str:
    """Return a formula as a label, set as LaTeX sets it. One that holds a whole word is given as its plain text."""
    return name_label(formula.text) if r"\text" in formula.latex else f"${formula.latex.strip()}$"


def symbol_label(name: str) -> str:
    """Return the name of a column or a parameter as a label, set as the formulas have it."""
    return formula_label(Formula(name, symbol_latex(name)))


def number_label(value: Fraction) -> str:
    """Return a number exactly, as a decimal or else a fraction, if that is short. Otherwise it is marked as rounded."""
    number = shown(value)
    text = number.text if number.is_rounded else number.decimal
    return (text if len(text) <= _MAX_FRACTION else f"≈{decimal_text(value, 6)}").replace("-", "−")


def decimal_label(value: Fraction) -> str:
    """Return a number as a decimal of six digits, with a true minus sign."""
    return decimal_text(value, 6).replace("-", "−")


def in_order(points: Sequence[Sequence[float]] | Floats) -> Floats:
    """Return the corners of a convex polygon in the order of their angles around its middle."""
    corners = np.array(points)
    offsets = (corners - corners.mean(axis=0)) / (np.ptp(corners, axis=0) + 1e-300)
    return corners[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]


def _collide(labels: Sequence[Text]) -> bool:
    """Return whether any label touches the next."""
    return any(a.get_window_extent().padded(3).overlaps(b.get_window_extent()) for a, b in pairwise(labels))


class Canvas(Figure):
    """A matplotlib figure of a size in inches, which needs no window and shows itself in a notebook."""

    def __init__(self, width: float = 6.0, height: float = 4.0) -> None:
        super().__init__(figsize=(width, height), layout="constrained")

    def panels(self, count: int = 1) -> list[Axes]:
        """Add so many panels side by side, and return them."""
        panels = list(self.subplots(1, count, squeeze=False)[0])
        for panel in panels:
            panel.spines[["top", "right"]].set_visible(False)
            panel.ticklabel_format(useOffset=False, scilimits=(-5, 8))
        return panels

    def legend_below(self, columns: int) -> None:
        """Add one legend for all panels, in which each label appears once."""
        entries = {label: handle for panel in self.axes for handle, label in zip(*panel.get_legend_handles_labels())}
        self.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)

    def _untangle(self) -> None:
        """Thin out the ticks where their labels touch, and remove each note that lies on an earlier one."""
        self.draw_without_rendering()
        for panel in self.axes:
            for bins in (5, 4, 3, 2):
                if isinstance(panel.xaxis.get_major_locator(), MaxNLocator) and _collide(panel.get_xticklabels()):
                    panel.xaxis.set_major_locator(MaxNLocator(bins))
                    self.draw_without_rendering()
            kept: list[Text] = []
            for note in (text for text in panel.texts if text.get_text()):
                if any(_collide([note, other]) for other in kept):
                    note.remove()
                else:
                    kept.append(note)

    def _rendered(self, form: str, dots: int) -> bytes:
        """Return the bytes of the picture's file. They hold no date and no random name, so every run gives the same."""
        content = io.BytesIO()
        with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "minimaxlp"}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            self.savefig(
                content,
                format=form,
                dpi=dots,
                metadata={"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form),
            )
        return content.getvalue()

    def finished(self, path: FilePath | None) -> "Canvas":
        """Tidy the labels, write the figure to ``path`` if there is one, and return it."""
        for text in self.findobj(Text):
            text.set_math_fontfamily("stix")  # It is nearer to the text's mathematics, and places accents better.
        with warnings.catch_warnings():
            # A user's name may hold characters that the font lacks.
            warnings.filterwarnings("ignore", "Glyph")
            self._untangle()
        if path is not None:
            content = self._rendered(format_of(path), 200)
            with replacing(path) as file:
                file.write(content)
        return self

    def _repr_png_(self) -> bytes:
        return self._rendered("png", 100)
