"""A model from the arguments of ``scipy.optimize.linprog``, in any kind of array.

Lists, and the arrays of numpy, SciPy, sympy, Dask and pandas are told apart by what they offer, so none of those
libraries is imported to ask, and an array is ``Any``. ``labelled.py`` first puts the pandas objects in one order.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from minimaxlp.base.errors import InputError, quoted, unknown_name
from minimaxlp.base.labels import is_frame, is_series
from minimaxlp.lp.contents import Contents
from minimaxlp.lp.expressions import Entry, is_symbolic
from minimaxlp.lp.formats.draft import OBJECTIVE, Draft, related_row, to_limit
from minimaxlp.lp.formats.labelled import align_columns, align_rows, is_missing, items_of, names_from_labels
from minimaxlp.lp.parameters import Declarations, divisor_conditions, sign_conditions
from minimaxlp.lp.rationals import to_fraction

T = TypeVar("T")


def unmasked(array: Any) -> Any:
    """Return the array with NaN for its masked entries, inside lists too.

    ``numpy.asarray`` would expose the stale numbers beneath them.
    """
    if isinstance(array, list | tuple) and not {int, float}.issuperset(map(type, array)):
        return list(map(unmasked, array))
    if not hasattr(type(array), "filled"):
        return array
    if not array.mask.any():
        return array.data
    if array.dtype.kind not in "fc":
        array = array.astype(object)  # An array of integers cannot hold NaN.
    return array.filled(math.nan)[()]


def _has_masked(array: Any) -> bool:
    if isinstance(array, list | tuple):
        return any(map(_has_masked, array))
    return hasattr(type(array), "filled") and bool(array.mask.any())


def _is_nested(value: Any) -> bool:
    return not isinstance(value, str) and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _items(array: Any) -> list[Any]:
    """Return the items along the first axis. numpy's scalars are kept: as Python floats, float32 would grow digits."""
    if is_series(array) or is_frame(array):
        return items_of(array)
    array = array.toarray() if hasattr(array, "toarray") else unmasked(array)
    if getattr(array, "is_Matrix", False):
        return array.tolist()
    if hasattr(array, "__array__"):
        import numpy

        return list(numpy.asarray(array))
    return list(array)


def _flat(vector: Any) -> list[Any]:
    """Return the numbers of an array of any depth, line by line. One number gives one item, and None gives none."""
    if vector is None:
        return []
    if not _is_nested(vector) and not hasattr(vector, "toarray"):
        return [vector]
    return [item for part in _items(vector) for item in (_flat(part) if _is_nested(part) else [part])]


def _converted(convert: Callable[[Any], T], value: Any, place: str) -> T:
    """Convert one entry, and name its ``place`` in any error. A truth value counts as 0 or 1."""
    try:
        if is_missing(value):
            raise InputError("pandas.NA is not a number; fill it in, with None or inf where there is no bound")
        return convert(int(value) if type(value).__name__ in ("bool", "bool_") else value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _entries(matrix: Any, name: str, height: int, width: int) -> Iterator[tuple[int, int, Any]]:
    """Yield the row, the column and the value of each entry that may not be zero, after checking the shape."""
    wanted = f"{name} must have {height} row(s), as b{name[1:]} has, of {width} column(s), as c has"
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        if sparse.shape != (height, width):
            raise InputError(f"{wanted}, but its shape is {sparse.shape}")
        yield from zip(sparse.row.tolist(), sparse.col.tolist(), sparse.data)
        return
    if matrix is not None and not _is_nested(matrix):
        raise InputError(wanted)
    rows = [] if matrix is None else _items(matrix)
    if len(rows) != height or not all(_is_nested(row) and len(row) == width for row in rows):
        raise InputError(wanted)
    for i, row in enumerate(rows):
        for j, value in enumerate(items_of(row) if is_series(row) else row):
            # Comparing pandas.NA gives pandas.NA, which has no truth value.
            if is_missing(differs := value != 0) or differs:
                yield i, j, value


def _is_absent(bound: Any) -> bool:
    """Return whether a bound is None or NaN, either of which means no bound to ``linprog``."""
    return bound is None or (not is_missing(bound) and bound != bound)


def _bound_pairs(bounds: Any, count: int) -> list[Any]:
    """Return a (lower, upper) pair for each column, from one pair, a pair for each, or an object with lb and ub."""
    if _has_masked([bounds.lb, bounds.ub] if hasattr(bounds, "lb") else bounds):
        raise InputError("bounds: a masked entry is not a number; write None for no bound")
    wrong_shape = InputError(f"bounds must be one (lower, upper) pair, or one for each of the {count} column(s)")
    if hasattr(bounds, "lb"):
        sides = [[None] if side is None else _flat(side) for side in (bounds.lb, bounds.ub)]
        lower, upper = (side * count if len(side) == 1 else side for side in sides)
        if len(lower) != len(upper):
            raise wrong_shape
        bounds = list(zip(lower, upper))
    if bounds is not None and not _is_nested(bounds):
        raise wrong_shape
    pairs = [] if bounds is None else _items(bounds)
    if not pairs:
        pairs = [(0, None)]
    elif len(pairs) == 2 and not any(map(_is_nested, pairs)):
        pairs = [pairs]
    if len(pairs) == 1:
        pairs *= count
    if len(pairs) != count or not all(_is_nested(pair) and len(pair) == 2 for pair in pairs):
        raise wrong_shape
    return pairs


def checked_names(names: Sequence[str] | None, kind: str, prefix: str, count: int) -> list[str]:
    """Return ``count`` distinct names: those given, or else the prefix with the numbers from 1."""
    if names is None:
        return [f"{prefix}{index + 1}" for index in range(count)]
    names = [str(name) for name in names]
    if len(names) != count:
        raise InputError(f"there are {len(names)} {kind} name(s) for {count} {kind}(s)")
    if repeated := [name for name, uses in Counter(names).items() if uses > 1]:
        raise InputError(f"the {kind} name {quoted(repeated[0])} is used twice; rename one")
    return names


def _given_names(names: Sequence[str] | None, kind: str) -> list[str] | None:
    if names is None:
        return None
    names = list(names)
    if any(map(is_missing, names)):
        raise InputError(f"one of the {kind} names is pandas.NA; give every {kind} a name")
    return list(map(str, names))


def _aligned_blocks(
    blocks: Mapping[str, tuple[Any, Any]], given: list[str] | None
) -> tuple[dict[str, Any], dict[str, list[Any]], list[str]]:
    """Return the matrices by their arguments' names, the right-hand sides by kind, and the names of all rows."""
    sizes = [len(_flat(rhs)) for _, rhs in blocks.values()]
    names = checked_names(given, "row", "r", sum(sizes))
    matrices, sides = {}, {}
    labels = list(names)
    first = 0
    for (kind, (matrix, rhs)), size in zip(blocks.items(), sizes):
        own_names = None if given is None else names[first : first + size]
        matrices[f"A_{kind}"], rhs, order = align_rows(kind, matrix, rhs, own_names)
        sides[kind] = _flat(rhs)
        if given is None and order is not None and len(order) == size:
            labels[first : first + size] = order
        first += size
    return matrices, sides, names_from_labels(labels, "row") or names


class _Symbols:
    """The converter of entries. It keeps each of sympy's ``expressions`` that it meets, and their ``entries``."""

    def __init__(self) -> None:
        self.expressions: list[Any] = []
        self.entries: list[Entry] = []

    def converted(self, convert: Callable[[Any], Any], value: Any, place: str) -> Entry:
        """Return an expression in symbols as an entry, and leave a number to ``convert``."""
        if not is_symbolic(value):
            return _converted(convert, value, place)
        from minimaxlp.lp.sympy_entries import checked_entry

        self.expressions.append(value)
        self.entries.append(_converted(checked_entry, value, place))
        return self.entries[-1]

    def declarations(self, given: Mapping[Any, Any] | None) -> Declarations | None:
        """Return the symbols as parameters with the ``given`` values, or None if there are no symbols."""
        if given is not None and not hasattr(given, "items"):
            raise InputError("parameters must map symbols or their names to values, as in {price: 3}")
        items = [] if given is None else list(given.items())
        if not self.expressions and not items:
            return None
        from minimaxlp.lp.sympy_entries import symbols_by_name

        symbols = symbols_by_name(self.expressions)
        values: dict[str, Fraction | None] = dict.fromkeys(symbols)
        for key, value in items:
            name = str(getattr(key, "name", key))
            if name not in symbols:
                raise unknown_name("symbol", name, symbols)
            if values[name] is not None:
                raise InputError(f"parameters gives {quoted(name)} twice; remove one of the two")
            values[name] = None if value is None else _converted(to_fraction, value, f"parameters[{quoted(name)}]")
        return Declarations(values, sign_conditions(symbols) + divisor_conditions(self.entries), symbols=symbols)


def from_arrays(
    c: Any,
    blocks: dict[str, tuple[Any, Any]],
    bounds: Any,
    maximize: bool,
    constant: Any,
    row_names: Sequence[str] | None,
    column_names: Sequence[str] | None,
    parameters: Mapping[Any, Any] | None = None,
) -> Contents:
    """Return the model, whose parameters are the sympy symbols in it, with the values that ``parameters`` gives.

    ``blocks`` maps ``"ub"`` and ``"eq"`` to a matrix and its right-hand side.
    """
    matrices, sides, rows = _aligned_blocks(blocks, _given_names(row_names, "row"))
    column_names = _given_names(column_names, "column")
    c, matrices, bounds, labels = align_columns(c, matrices, bounds, column_names)
    costs = _flat(c)
    if column_names is None and labels is not None and len(labels) == len(costs):
        column_names = names_from_labels(labels, "column")
    columns = checked_names(column_names, "column", "x", len(costs))

    symbols = _Symbols()
    converted = symbols.converted
    draft = Draft(maximize=maximize, constant=converted(to_fraction, constant, "constant"))
    for j, (name, cost, (lower, upper)) in enumerate(zip(columns, costs, _bound_pairs(bounds, len(costs)))):
        draft.add(name, OBJECTIVE, converted(to_fraction, cost, f"c[{j}]"))
        draft.lower[name] = -math.inf if _is_absent(lower) else converted(to_limit, lower, f"bounds[{j}]")
        draft.upper[name] = math.inf if _is_absent(upper) else converted(to_limit, upper, f"bounds[{j}]")
    for kind, side in sides.items():
        first = len(draft.rows)
        for i, rhs in enumerate(side):
            limit = converted(to_limit, rhs, f"b_{kind}[{i}]")
            draft.rows.append(related_row(rows[first + i], "=" if kind == "eq" else "<=", limit))
        for i, j, value in _entries(matrices[f"A_{kind}"], f"A_{kind}", len(side), len(costs)):
            draft.add(columns[j], first + i, converted(to_fraction, value, f"A_{kind}[{i}, {j}]"))
    draft.declarations = symbols.declarations(parameters)
    return draft.finish(relax=False)
