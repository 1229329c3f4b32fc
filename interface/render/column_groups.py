"""How a table that is too wide for the page is cut into several, each of which repeats the first column."""

import math
from collections.abc import Sequence


def _width(group: Sequence[int], widths: Sequence[float], gap: float) -> float:
    return sum(widths[k] for k in group) + gap * (len(group) - 1)


def _packed(widths: Sequence[float], gap: float, max_width: float) -> list[list[int]]:
    """Return the columns' indices in groups, each filled up to ``max_width`` and begun by the first column."""
    groups = [[0]]
    for index in range(1, len(widths)):
        if len(groups[-1]) > 1 and _width([*groups[-1], index], widths, gap) > max_width:
            groups.append([0])
        groups[-1].append(index)
    return groups


def column_groups(widths: Sequence[float], gap: float, max_width: float) -> list[list[int]]:
    """Return the fewest groups of columns that fit the page, of about equal width.

    The widths are evened out by taking the narrowest page that needs no more groups. A last column that is still alone
    then gets its neighbour for company, if that leaves no other alone.
    """
    fewest = len(_packed(widths, gap, max_width))
    if fewest == 1:
        return [list(range(len(widths)))]
    narrower = (_packed(widths, gap, width) for width in (*range(math.floor(max_width)), max_width))
    groups = next(groups for groups in narrower if len(groups) == fewest)
    before, last = groups[-2:]
    if len(last) == 2 and len(before) > 3 and _width([before[-1], *last], widths, gap) <= max_width:
        last.insert(1, before.pop())
    return groups
