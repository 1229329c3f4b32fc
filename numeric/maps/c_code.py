"""A map as one function of C99. Users' names appear only in its comment, and only in harmless characters."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from minimaxlp.base.errors import InputError
from minimaxlp.numeric.maps.tables import SLACK, MapSource

_MOST_CELLS = 4096
_FUNCTION = """
/* A condition holds unless it fails by more than its rounding error, so that no border is a gap. */
static int holds(int region, const double *t)
{
    for (int test = FIRST_TEST[region]; test < FIRST_TEST[region + 1]; test++) {
        double room = 0.0, size = 0.0;
        for (int k = 0; k < TERMS; k++) {
            const double term = TESTS[test * TERMS + k] * t[k];
            room += term;
            size += term < 0.0 ? -term : term;
        }
        if (!(room + SLACK * size >= 0.0))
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


def _harmless(name: str) -> str:
    """Nothing that could end a comment, start one, join two lines or form a trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.,:;()\[\]{}<>=+#%&!'-]", "_", name[:100])


def _array(name: str, values: Any) -> Iterator[str]:
    flat = np.ravel(values)
    if not np.isfinite(flat).all():
        raise InputError("a coefficient of the map is too large for a double; rescale the model")
    yield f"static const {'double' if flat.dtype.kind == 'f' else 'int'} {name}[] = {{"
    texts = list(map(repr, flat.tolist())) or ["0"]
    count = 4 if flat.dtype.kind == "f" else 16
    yield from (f"    {', '.join(texts[start : start + count])}," for start in range(0, len(texts), count))
    yield "};"


def _comment(source: MapSource) -> Iterable[str]:
    outside = (
        "there is no optimum, or the point is outside the box"
        if source.is_complete
        else "this incomplete map does not reach the point"
    )
    text = (
        f'The map of the model "{_harmless(source.model.name)}" in {len(source.pieces)} region(s), by minimaxlp. '
        "minimaxlp_evaluate returns the index of the region, and sets the objective and x, either of which may be a "
        f"null pointer. It returns -1, and sets nothing, where {outside}."
    )
    ends = (
        f"{_harmless(name)}, from {float(low)!r} to {float(high)!r}" for name, (low, high) in source.parameters.items()
    )
    lines = [*textwrap.wrap(text, 110), "", *(f"parameters[{k}]: {line}" for k, line in enumerate(ends))]
    lines += [f"x[{j}]: {_harmless(name)}" for j, name in enumerate(source.model.column_names)]
    return ["/*", *(f" * {line}".rstrip() for line in lines), " */", ""]


def c_code(source: MapSource) -> str:
    grid, x = source.grid(_MOST_CELLS), source.table("x")[:-1].transpose(0, 2, 1)
    is_used = x.any(axis=2)
    tables = {
        "LOW": grid.low,
        "DENSITY": grid.density,
        "FIRST_CANDIDATE": grid.starts,
        "CANDIDATES": grid.candidates,
        "FIRST_TEST": grid.firsts,
        "TESTS": grid.tests,
        "OBJECTIVES": source.table("objective")[:-1].transpose(0, 2, 1),
        "FIRST_FORMULA": np.concatenate([[0], is_used.sum(axis=1).cumsum()]),
        "FORMULA_COLUMNS": np.nonzero(is_used)[1],
        "FORMULAS": x[is_used],
    }
    sizes = f"enum {{ TERMS = {len(source.parameters) + 1}, COLUMNS = {x.shape[1]}, SIDE = {grid.side} }};"
    arrays = (line for name, values in tables.items() for line in _array(name, values))
    return "\n".join([*_comment(source), sizes, f"static const double SLACK = {SLACK!r};", *arrays, _FUNCTION])
