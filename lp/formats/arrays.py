"""A model from the arguments of ``scipy.optimize.linprog``, in any kind of array."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.base.labels import in_order_of, is_frame, is_series, labels_of
from minimaxlp.lp.contents import Contents
from minimaxlp.lp.expressions import Expressions, is_symbolic
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, related_row, to_limit
from minimaxlp.lp.rationals import to_fraction

T = TypeVar("T")


def unmasked(array: Any) -> Any:
    """NaN for masked entries, inside lists too: ``numpy.asarray`` would expose the stale numbers beneath them."""
    if isinstance(array, list | tuple) and not {int, float}.issuperset(map(type, array)):
        return list(map(unmasked, array))
    if not hasattr(type(array), "filled"):
        return array
    if not array.mask.any():
        return array.data
    return (array if array.dtype.kind in "fc" else array.astype(object)).filled(math.nan)[()]


def _has_masked(array: Any) -> bool:
    if isinstance(array, list | tuple):
        return any(map(_has_masked, array))
    return hasattr(type(array), "filled") and bool(array.mask.any())


def _is_nested(value: Any) -> bool:
    return not isinstance(value, str) and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _items(array: Any) -> list[Any]:
    """The items along the first axis. numpy's scalars are kept: as Python floats, float32 would grow digits."""
    array = array.toarray() if hasattr(array, "toarray") else unmasked(array)
    if getattr(array, "is_Matrix", False):
        return array.tolist()
    if hasattr(array, "__array__"):
        import numpy

        return list(numpy.asarray(array))
    return list(array)


def _flat(vector: Any) -> list[Any]:
    if vector is None:
        return []
    if not _is_nested(vector) and not hasattr(vector, "toarray"):
        return [vector]
    return [item for part in _items(vector) for item in (_flat(part) if _is_nested(part) else [part])]


def _converted(convert: Callable[[Any], T], value: Any, place: str) -> T:
    try:
        if is_symbolic(value):
            raise InputError("a symbol can stand in c, A and b only; write such a bound as a row")
        return convert(int(value) if type(value).__name__ in ("bool", "bool_") else value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _entries(matrix: Any, name: str, height: int, width: int) -> Iterator[tuple[int, int, Any]]:
    wanted = f"{name} must have {height} row(s), as b{name[1:]} has, of {width} column(s), as c has"
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        if sparse.shape != (height, width):
            raise InputError(f"{wanted}, but its shape is {sparse.shape}")
        yield from zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data)
        return
    rows = [] if matrix is None else _items(matrix) if _is_nested(matrix) else [matrix]
    if len(rows) != height or not all(_is_nested(row) and len(row) == width for row in rows):
        raise InputError(wanted)
    yield from ((i, j, value) for i, row in enumerate(rows) for j, value in enumerate(row) if value != 0)


def _is_absent(bound: Any) -> bool:
    return bound is None or bound != bound


def _bound_pairs(bounds: Any, count: int) -> list[Any]:
    if _has_masked([bounds.lb, bounds.ub] if hasattr(bounds, "lb") else bounds):
        raise InputError("bounds: a masked entry is not a number; write None for no bound")
    if hasattr(bounds, "lb"):
        bounds = list(zip(_flat(bounds.lb), _flat(bounds.ub)))
    bounds = [] if bounds is None else bounds
    pairs = (_items(bounds) or [(0, None)]) if _is_nested(bounds) else []
    if len(pairs) == 2 and not any(map(_is_nested, pairs)):
        pairs = [pairs]
    pairs = pairs * count if len(pairs) == 1 else pairs
    if len(pairs) != count or not all(_is_nested(pair) and len(pair) == 2 for pair in pairs):
        raise InputError(f"bounds must be one (lower, upper) pair, or one for each of the {count} column(s)")
    return pairs


def checked_names(names: Sequence[str] | None, kind: str, prefix: str, count: int) -> list[str]:
    if names is None:
        return [f"{prefix}{index + 1}" for index in range(count)]
    names = [str(name) for name in names]
    if len(names) != count:
        raise InputError(f"there are {len(names)} {kind} name(s) for {count} {kind}(s)")
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"the {kind} name {quoted(repeated[0])} is used twice; rename one")
    return names


def _by_labels(parts: dict[str, Any], axes: dict[str, int], names: Sequence[str] | None) -> None:
    """Put the pandas objects among the parts in one order along those axes: that of ``names``, or of the first."""
    axes = {key: axis for key, axis in axes.items() if is_frame(parts[key]) or (is_series(parts[key]) and not axis)}
    labelled = [labels for key, axis in axes.items() if (labels := labels_of(parts[key].axes[axis]))]
    if not labelled:
        return
    known = set(labelled[0])
    named = [name for name in map(str, () if names is None else names) if name in known]
    order = named if sorted(named) == sorted(labelled[0]) else labelled[0]
    for key, axis in axes.items():
        parts[key] = in_order_of(order, parts[key], axis, key)


def from_arrays(
    c: Any,
    blocks: dict[str, tuple[Any, Any]],
    bounds: Any,
    maximize: bool,
    constant: Any,
    row_names: Sequence[str] | None,
    column_names: Sequence[str] | None,
) -> tuple[Contents, Expressions]:
    """``blocks`` maps ``"ub"`` and ``"eq"`` to a matrix and its right-hand side.

    An expression leaves a 0 in its place.
    """
    expressions = Expressions()

    def own_number(value: Any, places: dict[Any, Any], key: Any) -> Any:
        if is_symbolic(value):
            places[key] = value
        return 0 if is_symbolic(value) else value

    parts = {"c": c, "bounds": bounds}
    for kind, (matrix, rhs) in blocks.items():
        parts |= {f"A_{kind}": matrix, f"b_{kind}": rhs}
        _by_labels(parts, {f"A_{kind}": 0, f"b_{kind}": 0}, row_names)
    _by_labels(parts, {"c": 0, "A_ub": 1, "A_eq": 1, "bounds": 0}, column_names)
    c, bounds = parts["c"], parts["bounds"]
    blocks = {kind: (parts[f"A_{kind}"], parts[f"b_{kind}"]) for kind in blocks}
    costs, sides = _flat(c), {kind: _flat(rhs) for kind, (_, rhs) in blocks.items()}
    columns = checked_names(column_names, "column", "x", len(costs))
    rows = checked_names(row_names, "row", "r", sum(map(len, sides.values())))
    draft = Draft(maximize=maximize, constant=_converted(to_fraction, constant, "constant"))
    for j, (name, cost, (lower, upper)) in enumerate(zip(columns, costs, _bound_pairs(bounds, len(costs)))):
        draft.add(name, OBJECTIVE, _converted(to_fraction, own_number(cost, expressions.costs, j), f"c[{j}]"))
        draft.lower[name] = -math.inf if _is_absent(lower) else _converted(to_limit, lower, f"bounds[{j}]")
        draft.upper[name] = math.inf if _is_absent(upper) else _converted(to_limit, upper, f"bounds[{j}]")
    for kind, (matrix, _) in blocks.items():
        first = len(draft.rows)
        for i, rhs in enumerate(sides[kind]):
            limit = _converted(to_limit, own_number(rhs, expressions.rhs, first + i), f"b_{kind}[{i}]")
            draft.rows.append(related_row(rows[first + i], "=" if kind == "eq" else "<=", limit))
        for i, j, value in _entries(matrix, f"A_{kind}", len(sides[kind]), len(costs)):
            value = own_number(value, expressions.matrix, (first + i, j))
            draft.add(columns[j], first + i, _converted(to_fraction, value, f"A_{kind}[{i}, {j}]"))
    return draft.finish(relax=False), expressions
