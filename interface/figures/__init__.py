"""Figures, drawn with matplotlib. Floats appear here only as positions on the page."""

from minimaxlp.base.errors import require

require("matplotlib", "plot", "a figure")
