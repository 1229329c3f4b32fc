"""Figures, drawn with matplotlib. Floats appear here only as positions on the page."""
