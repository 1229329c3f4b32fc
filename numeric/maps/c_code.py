"""A map as one function of C99, which needs no library.

The file holds the grid and the formulas of ``tables`` as constant arrays, and a fixed function that takes the same
steps as a kernel. Users' names appear only in its comment, and only in harmless characters.
"""

import re
import textwrap
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from minimaxlp.base.errors import InputError
from minimaxlp.lp.algebra.floats import Floats
from minimaxlp.numeric.maps.tables import TOLERANCE, MapSource

_MOST_CELLS = 4096  # The grid is coarser than a kernel's, to keep the file short.
_FUNCTION = """
/* A condition holds unless it fails by more than its rounding error, so that no border is a gap. */
static int holds(int region, const double *t)
{
    for (int test = FIRST_TEST[region]; test < FIRST_TEST[region + 1]; test++) {
        double value = 0.0, size = 0.0;
        for (int k = 0; k < TERMS; k++) {
            const double term = TESTS[test * TERMS + k] * t[k];
            value += term;
            size += term < 0.0 ? -term : term;
        }
        if (!(value + SLACK * size >= 0.0))
            return 0;
    }
    return 1;
}

static double affine(const double *rates, const double *t)
{
    double value = 0.0;
    for (int k = 0; k < TERMS; k++)
        value += rates[k] * t[k];
    return value;
}

int minimaxlp_evaluate(const double *parameters, double *objective, double *x);

int minimaxlp_evaluate(const double *parameters, double *objective, double *x)
{
    double t[TERMS] = {1.0};
    int cell = 0, region = -1;
    for (int k = TERMS - 2; k >= 0; k--) {
        const double place = (parameters[k] - LOW[k]) * DENSITY[k];
        cell = cell * SIDE + (place >= SIDE ? SIDE - 1 : place > 0.0 ? (int)place : 0);
        t[k + 1] = parameters[k];
    }
    for (int entry = FIRST_CANDIDATE[cell]; region < 0 && entry < FIRST_CANDIDATE[cell + 1]; entry++) {
        if (holds(CANDIDATES[entry], t))
            region = CANDIDATES[entry];
    }
    if (region >= 0 && objective) {
        *objective = 0.0;
        for (int k = 0; k < TERMS; k++)
            *objective += t[k] * affine(OBJECTIVES + (region * TERMS + k) * TERMS, t);
    }
    if (region >= 0 && x) {
        for (int j = 0; j < COLUMNS; j++)
            x[j] = 0.0;
        for (int entry = FIRST_FORMULA[region]; entry < FIRST_FORMULA[region + 1]; entry++)
            x[FORMULA_COLUMNS[entry]] = affine(FORMULAS + entry * TERMS, t);
    }
    return region;
}
"""


def harmless(name: str) -> str:
    """Return the name without any character that could end a comment, start one, join two lines or form a trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.,:;()\[\]{}<>=+#%&!'-]", "_", name[:100])


def _array(name: str, values: ArrayLike) -> Iterator[str]:
    """Yield the lines that define a flat constant array of C, whose doubles read back to the same bits."""
    flat = np.ravel(values)
    if not np.isfinite(flat).all():
        raise InputError("a coefficient of the map is too large for a double; rescale the model")
    c_type, per_line = ("double", 4) if flat.dtype.kind == "f" else ("int", 16)
    texts = list(map(repr, flat.tolist())) or ["0"]  # C has no empty array.
    yield f"static const {c_type} {name}[] = {{"
    for start in range(0, len(texts), per_line):
        yield f"    {', '.join(texts[start : start + per_line])},"
    yield "};"


def _comment(source: MapSource) -> list[str]:
    """Return the lines of the opening comment, which explains the function and names each parameter and column."""
    if source.is_complete:
        outside = "there is no optimum, or the point is outside the box"
    else:
        outside = "this incomplete map does not reach the point"
    text = (
        f'The map of the model "{harmless(source.model.name)}" in {len(source.pieces)} region(s), by minimaxlp. '
        "minimaxlp_evaluate returns the index of the region, and sets the objective and x, either of which may be a "
        f"null pointer. It returns -1, and sets nothing, where {outside}."
    )
    lines = [*textwrap.wrap(text, 110), ""]
    for k, (name, (low, high)) in enumerate(source.parameters.items()):
        lines.append(f"parameters[{k}]: {harmless(name)}, from {float(low)!r} to {float(high)!r}")
    lines += [f"x[{j}]: {harmless(name)}" for j, name in enumerate(source.model.column_names)]
    return ["/*", *(f" * {line}".rstrip() for line in lines), " */", ""]


def _forms(source: MapSource, name: str) -> Floats:
    """Return an output's table by region, form and coefficient, without the last region, which stands for none."""
    return source.table(name)[:-1].transpose(0, 2, 1)


def c_code(source: MapSource) -> str:
    """Return the text of the C file. Of x, it holds only the formulas that are not zero, each with its column."""
    grid = source.grid(_MOST_CELLS)
    x = _forms(source, "x")
    is_used = x.any(axis=2)
    tables: dict[str, ArrayLike] = {
        "LOW": grid.low,
        "DENSITY": grid.density,
        "FIRST_CANDIDATE": grid.starts,
        "CANDIDATES": grid.candidates,
        "FIRST_TEST": grid.firsts,
        "TESTS": grid.tests,
        "OBJECTIVES": _forms(source, "objective"),
        "FIRST_FORMULA": np.concatenate([[0], is_used.sum(axis=1).cumsum()]),
        "FORMULA_COLUMNS": np.nonzero(is_used)[1],
        "FORMULAS": x[is_used],
    }
    sizes = f"enum {{ TERMS = {len(source.parameters) + 1}, COLUMNS = {x.shape[1]}, SIDE = {grid.side} }};"
    arrays = (line for name, values in tables.items() for line in _array(name, values))
    return "\n".join([*_comment(source), sizes, f"static const double SLACK = {TOLERANCE!r};", *arrays, _FUNCTION])
