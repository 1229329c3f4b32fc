"""The decisions of a plan by stage, each with the band in which it can lie."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from minimaxlp.figures.canvas import BLUE, SKY, VERMILION, Canvas, coordinate, name_label
from minimaxlp.inputs.stages import NOW

if TYPE_CHECKING:
    from minimaxlp.commands.plan.waiting.result import WaitingPlan

_MOST_PANELS = 9
_MOST_BARS = 20
_NUMBER = re.compile(r"[0-9]+")
_STEM = re.compile(r"[^\W\d_]*")


def _families(result: WaitingPlan) -> dict[str, list[str]]:
    """Return the columns in groups, each of which is one panel.

    Columns whose names differ in one number, and which are all decided at different stages, are a series in time. The
    others are grouped by the word that their names begin with, and those left alone share a last panel.
    """
    candidates: dict[str, list[str]] = {}
    for name in result.x:
        for number in _NUMBER.finditer(name):
            candidates.setdefault(f"{name[: number.start()]}{{t}}{name[number.end() :]}", []).append(name)
    left = dict.fromkeys(result.x)
    families = {}
    for pattern, names in candidates.items():
        if _is_series(result, names) and all(name in left for name in names):
            families[pattern] = names
            for name in names:
                del left[name]
    by_stem: dict[str, list[str]] = {}
    for name in left:
        by_stem.setdefault(_STEM.findall(name)[0], []).append(name)
    for stem, names in by_stem.items():
        families.setdefault(stem if len(names) > 1 else "", []).extend(names)
    return families


def _is_series(result: WaitingPlan, names: Sequence[str]) -> bool:
    """Return whether the columns span several stages, and no two that wait share one."""
    later = [result.decided[name] for name in names if result.decided[name] > NOW]
    return len(set(later)) == len(later) and len(later) >= max(len(names) - len(later), 1) and len(names) > 1


def _draw(panel: Axes, result: WaitingPlan, names: Sequence[str], places: Sequence[float], width: float) -> None:
    """Draw each column at its place: its band as a bar, and its value at the model's data as a mark."""
    for is_now, marker, colour, label in (
        (True, "s", VERMILION, "decided now"),
        (False, "o", BLUE, "at the model's data"),
    ):
        chosen = [(place, name) for place, name in zip(places, names) if (result.decided[name] == NOW) == is_now]
        if chosen:
            values = [coordinate(result.x[name]) for _, name in chosen]
            panel.plot([place for place, _ in chosen], values, marker, color=colour, markersize=4, label=label)
    bands = [
        (place, coordinate(result.lowest[name]), coordinate(result.highest[name]))
        for place, name in zip(places, names)
        if result.lowest[name] < result.highest[name]
    ]
    if bands:
        middles, lows, highs = zip(*bands)
        heights = [high - low for low, high in zip(lows, highs)]
        panel.use_sticky_edges = False
        panel.bar(middles, heights, width, lows, color=SKY, alpha=0.55, label="where it can lie")


def _series_panel(panel: Axes, result: WaitingPlan, names: Sequence[str]) -> None:
    """Draw columns against the stage at which each is decided."""
    names = sorted(names, key=result.decided.__getitem__)
    stages = [result.decided[name] for name in names]
    panel.plot(stages, [coordinate(result.x[name]) for name in names], color=BLUE, linewidth=0.8)
    _draw(panel, result, names, stages, 0.6)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.set_xlabel("stage")


def _bars_panel(panel: Axes, result: WaitingPlan, names: Sequence[str]) -> str:
    """Draw columns side by side in the order of their stages. Return a note for the title if some are left out."""
    largest = sorted(names, key=lambda name: -max(abs(result.lowest[name]), abs(result.highest[name])))[:_MOST_BARS]
    shown = sorted((name for name in names if name in largest), key=result.decided.__getitem__)
    _draw(panel, result, shown, range(len(shown)), 0.5)
    stages = {name: "now" if result.decided[name] == NOW else f"stage {result.decided[name]}" for name in shown}
    labels = list(map(name_label, shown))
    if len(set(stages.values())) == 1:
        panel.set_xlabel(stages[shown[0]])
    else:
        labels = [f"{label} ({stages[name]})" for label, name in zip(labels, shown)]
    panel.set_xticks(range(len(shown)), labels, rotation=45, ha="right", rotation_mode="anchor", fontsize=8)
    panel.set_xlim(-0.6, len(shown) - 0.4)
    return f" (largest {len(shown)} of {len(names)})" if len(shown) < len(names) else ""


def of_rules(result: WaitingPlan) -> Canvas:
    """Return the figure, with a panel for each family of columns. Of many families, those that vary most are drawn."""
    families = _families(result)
    spreads = {key: max(result.highest[n] - result.lowest[n] for n in names) for key, names in families.items()}
    kept = sorted(families, key=spreads.__getitem__, reverse=True)[:_MOST_PANELS]
    across = 2 if len(kept) == 4 else min(len(kept), 3)
    down = math.ceil(len(kept) / across)
    canvas = Canvas(max(3.6 * across, 6.0), 2.7 * down + 0.8)
    for number, key in enumerate((key for key in families if key in kept), 1):
        panel = canvas.add_subplot(down, across, number)
        panel.spines[["top", "right"]].set_visible(False)
        panel.ticklabel_format(useOffset=False, scilimits=(-5, 8))
        note = ""
        if "{t}" in key:
            _series_panel(panel, result, families[key])
        else:
            note = _bars_panel(panel, result, families[key])
        panel.set_title(name_label(key or ("other columns" if len(families) > 1 else "columns")) + note, fontsize=10)
    if len(kept) < len(families):
        canvas.suptitle(f"the {len(kept)} of {len(families)} groups of columns that vary most", fontsize=10)
    canvas.legend_below(3)
    return canvas
