"""A solution by cases: the policy over one symbol, or the cases over two.

The window is chosen to hold every place where borders meet, with a margin. Within it the printed formulas and
conditions are evaluated in floating point, which is enough for a picture.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, cycle, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion
from minimaxlp.figures.canvas import BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, Canvas, name_label, symbol_label
from minimaxlp.inputs.amounts import number
from minimaxlp.lp.algebra.floats import Flags, Floats
from minimaxlp.lp.foreign import Number
from minimaxlp.symbolic.logic.parser import rational, symbol

if TYPE_CHECKING:
    from minimaxlp.commands.formulas.cases_result import ByCases

_COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY)
_DASHES = ("-", "--", "-.", ":")
_MOST_LINES = 12
_MOST_BORDERS = 60  # The window is taken from no more.
_GRID = 700

Window = tuple[float, float]


class _Section(NamedTuple):
    """A result with values for all symbols but the one or two on its ``axes``."""

    result: ByCases
    axes: Sequence[sympy.Symbol]
    values: Mapping[sympy.Symbol, sympy.Rational]

    def there(self, node: sympy.Basic) -> sympy.Basic:
        return self.result.plain(node).xreplace(self.values)

    def evaluated(self, node: sympy.Basic, *places: Floats) -> Floats:
        """Return a formula or a condition at these places on the axes."""
        # No user's name reaches the generated code, as the symbols are replaced first.
        function = sympy.lambdify(self.axes, self.there(node), "numpy", dummify=True)
        with np.errstate(all="ignore"):
            return np.broadcast_to(function(*map(np.asarray, places)), np.broadcast(*places).shape)

    def holds(self, conditions: Sequence[sympy.Basic], *places: Floats) -> Flags:
        """Return where the assumptions and the conditions hold."""
        tests = [self.evaluated(condition, *places) for condition in (*self.result.assumptions, *conditions)]
        return np.logical_and.reduce([np.ones(np.broadcast(*places).shape, bool), *tests])

    def borders(self) -> list[sympy.Expr]:
        """Return the polynomials in the axes' symbols whose zeros are the borders of assumptions and cases."""
        result = self.result
        conditions = [*result.assumptions, *(c for case in result.all_cases for c in case.conditions)]
        gaps = (self.there(part.lhs - part.rhs) for condition in conditions for part in condition.atoms(sympy.Rel))
        numerators = (sympy.numer(sympy.together(gap)) for gap in gaps)
        return [gap for gap in dict.fromkeys(numerators) if gap.free_symbols and gap.is_polynomial(*self.axes)]


def _roots(polynomial: sympy.Expr, name: sympy.Symbol) -> list[float]:
    """Return the real zeros of a polynomial in one symbol."""
    roots = np.roots([float(rate) for rate in sympy.Poly(polynomial, name).all_coeffs()])
    return [float(root.real) for root in roots if abs(root.imag) <= 1e-7 * abs(root)]


def _window(marks: Sequence[float]) -> Window:
    """Return an interval with all the marks well inside."""
    low, high = min(marks, default=0.0), max(marks, default=0.0)
    margin = 0.3 * (high - low) or abs(low) or 1.0
    return low - margin, high + margin


def _trimmed(places: Floats, is_allowed: Flags) -> Window:
    """Return the least interval that holds the places which the assumptions allow, and reaches their border."""
    allowed = np.flatnonzero(is_allowed)
    if len(allowed) < 2:
        raise InputError("the assumptions leave no range to draw at these values; give others")
    return float(places[max(allowed[0] - 1, 0)]), float(places[min(allowed[-1] + 1, len(places) - 1)])


def _curves(
    section: _Section,
    panel: Axes,
    formulas: Mapping[str, Sequence[sympy.Expr]],
    cuts: Sequence[float],
    styles: Iterator[tuple[str, str]],
) -> None:
    """Draw each quantity between each two cuts by the formula of the case there, so that a jump stays a gap."""
    cases = section.result.cases
    for label, by_case in formulas.items():
        colour, dashes = next(styles) if label else ("black", "-")
        for low, high in pairwise(cuts):
            places = np.linspace(low, high, 202)[1:-1]
            for case, formula in zip(cases, by_case):
                if section.holds(case.conditions, places[100]):
                    values = section.evaluated(formula, places)
                    panel.plot(places, values, dashes, color=colour, linewidth=2, label=name_label(label))
                    break


def _over_one(section: _Section) -> Canvas:
    """Return the columns, the planned values and the optimal value, each against the one symbol."""
    result, (name,) = section.result, section.axes
    marks = sorted({root for border in section.borders() for root in _roots(border, name)})
    places = np.linspace(*_window(marks), 4001)
    low, high = _trimmed(places, section.holds((), places))
    cuts = [low, *(mark for mark in marks if low < mark < high), high]
    columns = {key: [case.x[key] for case in result.cases] for key in result.problem.program.column_names}
    moving = {key: own for key, own in columns.items() if any(formula != 0 for formula in own)} or columns
    groups = {"solution": dict(list(moving.items())[:_MOST_LINES])}
    if len(moving) > _MOST_LINES:
        groups = {f"the first {_MOST_LINES} columns that are not 0": groups["solution"]}
    if result.problem.plan and (uncertain := list(result.problem.plan.uncertain)[:_MOST_LINES]):
        groups["planned b*"] = {f"b*({key})": [(c.b_star or {})[key] for c in result.cases] for key in uncertain}
    groups["worst total" if result.problem.plan else "optimal value"] = {"": [case.objective for case in result.cases]}
    canvas = Canvas(3.4 * len(groups), 3.6)
    styles = zip(cycle(_COLOURS), cycle(_DASHES))
    for panel, (heading, formulas) in zip(canvas.panels(len(groups)), groups.items()):
        _curves(section, panel, formulas, cuts, styles)
        for start, end in pairwise(cuts):
            middle = np.array((start + end) / 2)
            if min(start - low, high - start) > (high - low) / 1000:
                panel.axvline(start, color="0.8", linewidth=0.8, zorder=0)
            if status := next((c.status for c in result.outside if section.holds(c.conditions, middle)), None):
                panel.axvspan(start, end, color="0.9", zorder=0, label=status)
        panel.set(xlabel=symbol_label(name.name), ylabel=heading, xlim=(low, high))
    canvas.legend_below(2 * len(groups) + 1)
    return canvas


def _corners(section: _Section) -> list[tuple[float, float]]:
    """Return the points at which two borders meet, within the assumptions or on their border."""
    first, second = section.axes
    corners = []
    for one, other in combinations(section.borders()[:_MOST_BORDERS], 2):
        if one.has(second) or other.has(second):
            eliminated = sympy.resultant(one, other, second)
            for x in _roots(eliminated, first) if eliminated.has(first) else ():
                lines = [line.xreplace({first: sympy.Float(x)}) for line in (one, other)]
                corners += [(x, y) for line in lines if line.has(second) for y in _roots(line, second)]
    if not corners:
        return []
    # A corner counts if some case has a corner there: a point near it lies in the case, and another does not.
    x, y = np.array(corners).T
    turns = np.linspace(0.1, 2 * np.pi + 0.1, 24, endpoint=False)[:, None]
    around = x + 1e-6 * (abs(x) + 1e-3) * np.cos(turns), y + 1e-6 * (abs(y) + 1e-3) * np.sin(turns)
    shares = [section.holds(case.conditions, *around).sum(axis=0) for case in section.result.cases]
    is_corner = np.any([(share > 0) & (share != 12) & (share != 24) for share in shares], axis=0)
    return [corner for corner, counts in zip(corners, is_corner) if counts]


def _over_two(section: _Section) -> Canvas:
    """Return a map of the cases, each marked with its number in the theorem."""
    result = section.result
    corners = _corners(section)
    lines = []
    for k, name in enumerate(section.axes):
        straight = [root for gap in section.borders() if gap.free_symbols == {name} for root in _roots(gap, name)]
        lines.append(np.linspace(*_window([*straight, *(corner[k] for corner in corners)]), _GRID))
    is_allowed = section.holds((), lines[0][None, :], lines[1][:, None])
    x, y = (np.linspace(*_trimmed(line, is_allowed.any(axis=k)), _GRID) for k, line in enumerate(lines))
    keys: list[int | str] = [*(case.number for case in result.cases), *(case.status for case in result.outside)]
    areas: dict[int | str, Flags] = {}
    for case, key in zip(result.all_cases, keys):
        areas[key] = areas.get(key, np.False_) | section.holds(case.conditions, x[None, :], y[:, None])
    canvas = Canvas(5.6, 4.4)
    (panel,) = canvas.panels()
    patches = []
    for (key, area), colour in zip(areas.items(), cycle(_COLOURS)):
        if not area.any():
            continue
        shade = {"infeasible": "0.85", "unbounded": "0.65"}.get(str(key), colour)
        panel.contourf(x, y, area, [0.5, 1.5], colors=[shade], alpha=0.35 if isinstance(key, int) else 1)
        panel.contour(x, y, area, [0.5], colors="0.25", linewidths=0.7)
        if isinstance(key, str):
            patches.append(Patch(color=shade, label=key))
            continue
        rows, columns = np.nonzero(area)
        nearest = np.argmin((rows - rows.mean()) ** 2 + (columns - columns.mean()) ** 2)
        panel.text(x[columns[nearest]], y[rows[nearest]], str(key), ha="center", va="center", size=9)
    panel.set(xlabel=symbol_label(section.axes[0].name), ylabel=symbol_label(section.axes[1].name))
    if patches:
        canvas.legend(handles=patches, loc="outside lower center", ncols=2, frameon=False)
    return canvas


def policy(result: ByCases, given: Mapping[str, Number]) -> Canvas:
    """Return the figure over the symbols that have no value ``given``, of which there must be one or two."""
    names = [name.name for name in result.problem.symbols]
    for name in sorted(given.keys() - set(names)):
        raise InputError(f"the figure has no symbol {quoted(name)}{suggestion(name, names)}")
    free = [name for name in names if name not in given]
    if not 1 <= len(free) <= 2:
        remedy = (
            f"give all but one or two of {some_quoted(names)} a value with {option('set')}" if names else "give some"
        )
        raise InputError(f"a figure is drawn over one symbol or two, and here there are {len(free)}; {remedy}")
    if not result.cases:
        raise InputError("no case has an optimum, so there is no policy to draw")
    values = {symbol(name): rational(number(f"the value of {name}", v, signed=True)) for name, v in given.items()}
    section = _Section(result, list(map(symbol, free)), values)
    canvas = _over_one(section) if len(free) == 1 else _over_two(section)
    if given:
        canvas.suptitle(", ".join(f"{symbol_label(name.name)} = {value}" for name, value in values.items()), size=10)
    return canvas
