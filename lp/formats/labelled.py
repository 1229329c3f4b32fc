"""pandas objects among the arguments of ``from_arrays``: their labels name the rows and columns, and put them in order.

The costs, the columns of both matrices and the bounds all run along the model's columns. A matrix and its right-hand
side both run along its rows. Along each axis the given names decide the order, or else the first argument that has
labels does, and every other labelled argument is put in that order. An argument without labels goes by position.

pandas is imported only once one of its objects has been met. It has no type annotations, so its objects are ``Any``.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from minimaxlp.base.errors import InputError, quoted, some_quoted, warn
from minimaxlp.base.labels import in_order_of, is_frame, is_series, label_text, labels_of

_LOWER_WORDS = {"l", "lb", "lo", "low", "lower", "lowbound", "lowerbound", "min", "minimum", "floor", "from"}
_UPPER_WORDS = {"u", "ub", "up", "upper", "upbound", "upperbound", "hi", "high", "max", "maximum", "cap", "to"}


class BoundVectors(NamedTuple):
    """The lower and the upper bounds, each one number or a vector, under the names of ``scipy.optimize.Bounds``."""

    lb: Any
    ub: Any


def is_missing(value: object) -> bool:
    """Return whether this is ``pandas.NA``, which raises an error when it is compared."""
    return type(value).__name__ == "NAType"


def items_of(labelled: Any) -> list[Any]:
    """Return the values of a Series, or the lines of a DataFrame, each value with the type of its own column.

    ``numpy.asarray`` would round long integers beside a column of floats, and turn ``pandas.NA`` into NaN.
    """
    if is_series(labelled):
        is_plain = type(labelled.dtype).__module__.startswith("numpy")
        return list(labelled.to_numpy() if is_plain else labelled.array)
    if not labelled.shape[1]:
        return [()] * len(labelled)
    return list(zip(*(items_of(column) for _, column in labelled.items())))


def _series(items: Sequence[Any], index: Any) -> Any:
    """Return a Series that holds these objects as they are."""
    import numpy
    import pandas

    return pandas.Series(numpy.fromiter(items, object, len(items)), index, dtype=object)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def _as_vector(vector: Any, known: Collection[str]) -> Any:
    """Return a Series in place of a frame of one line or one column, or of a list of Series. Anything else stays."""
    if _is_list(vector) and vector and all(map(is_series, vector)):
        if not any(labels_of(part.index) for part in vector):
            return vector
        items = [item for part in vector for item in items_of(part)]
        return _series(items, vector[0].index.append([part.index for part in vector[1:]]))
    if not is_frame(vector) or 1 not in vector.shape:
        return vector
    is_line = vector.shape[1] != 1
    if vector.shape == (1, 1):
        # Either label of a single cell may be the name, and the other one a heading such as "cost".
        is_line = label_text(vector.columns[0]) in known
        if known and not is_line and label_text(vector.index[0]) not in known:
            return vector.to_numpy()
    return _series(items_of(vector)[0], vector.columns) if is_line else vector.iloc[:, 0]


def _by_their_names(lines: Any, known: Collection[str]) -> Any:
    """Return a list of Series as one Series that their names label, as ``pandas.DataFrame(lines)`` would label them.

    A Series often has a name by accident, so names count only if they differ, and if one is among those ``known``.
    """
    if not _is_list(lines) or not lines or not all(is_series(line) and line.name is not None for line in lines):
        return lines
    names = {label_text(line.name) for line in lines}
    if len(names) < len(lines) or (known and names.isdisjoint(known)):
        return lines
    return _series(lines, [line.name for line in lines])


def _labels(labelled: Any, axis: int = 0) -> list[str]:
    """Return the labels along an axis, or an empty list for anything that has none."""
    if is_frame(labelled) or (is_series(labelled) and axis == 0):
        return labels_of(labelled.axes[axis]) or []
    return []


def _common_order(arguments: Mapping[str, tuple[Any, int]], given: Sequence[str] | None, kind: str) -> list[str] | None:
    """Return the order of the labels along one axis of the model, or None if no argument has labels there.

    ``arguments`` has each argument, with its own axis that runs along the model's.
    """
    labelled = {what: labels for what, (value, axis) in arguments.items() if (labels := _labels(value, axis))}
    for what in labelled:
        value, axis = arguments[what]
        if any(is_missing(label) or label is None or label != label for label in value.axes[axis]):
            raise InputError(f"a label of {what} is missing; fill it in, or pass .to_numpy() to go by position")
    if not labelled:
        return None
    what, labels = next(iter(labelled.items()))
    distinct = set(labels)
    # Labels that repeat cannot be matched, so every argument must then have them in this same order.
    if given is None or len(distinct) < len(labels):
        return labels
    if stray := [name for name in given if name not in distinct]:
        raise InputError(
            f"the {kind} name {some_quoted(stray)} matches no label of {what}, which has {some_quoted(labels)}; "
            f"leave out {kind}_names to use the labels, or pass .to_numpy() to go by position"
        )
    return list(given)


def _ordered(value: Any, axis: int, order: Sequence[str] | None, what: str) -> Any:
    if order is None or not (is_frame(value) or (is_series(value) and axis == 0)):
        return value
    return in_order_of(order, value, axis, what)


def align_rows(kind: str, matrix: Any, rhs: Any, given: Sequence[str] | None) -> tuple[Any, Any, list[str] | None]:
    """Return the matrix and the right-hand side of ``"ub"`` or ``"eq"`` in one order of rows, and its labels."""
    rhs = _as_vector(rhs, given or _labels(matrix))
    matrix = _by_their_names(matrix, given or _labels(rhs))
    order = _common_order({f"A_{kind}": (matrix, 0), f"b_{kind}": (rhs, 0)}, given, "row")
    return _ordered(matrix, 0, order, f"A_{kind}"), _ordered(rhs, 0, order, f"b_{kind}"), order


def _upper_is_first(axis: Any) -> bool | None:
    """Return whether two labels name the upper bound and then the lower one, or None if they name no bounds."""
    if len(axis) != 2:
        return None
    first, second = (set(re.findall("[a-z]+", label_text(label).lower())) for label in axis)
    is_upper_first = bool(first & _UPPER_WORDS or second & _LOWER_WORDS)
    is_lower_first = bool(first & _LOWER_WORDS or second & _UPPER_WORDS)
    return None if is_upper_first == is_lower_first else is_upper_first


def _lower_first(pair: Any) -> Any:
    """Return the two bounds of one column in the order (lower, upper), if a Series labels them as such."""
    if is_series(pair) and _upper_is_first(pair.index):
        return pair.iloc[::-1]
    return pair


def _names_columns(axis: Any, known: Collection[str]) -> bool:
    return bool(known) and set(map(label_text, axis)) == set(known)


def _has_a_line_for_each_bound(frame: Any, known: Collection[str]) -> bool:
    if len(frame) != 2 or _names_columns(frame.index, known):
        return False
    if _names_columns(frame.columns, known):
        return True
    return _upper_is_first(frame.index) is not None and _upper_is_first(frame.columns) is None


def _frame_of_bounds(frame: Any, known: Collection[str]) -> Any:
    """Return the two vectors in a frame that has a line for each column of the model, or else a line for each bound."""
    if _has_a_line_for_each_bound(frame, known):
        first, second = (_series(line, frame.columns) for line in items_of(frame))
        return BoundVectors(second, first) if _upper_is_first(frame.index) else BoundVectors(first, second)
    if frame.shape[1] != 2:
        return frame
    first, second = frame.iloc[:, 0], frame.iloc[:, 1]
    if len(frame) == 1 and len(known) != 1:
        # One line is the pair of every column, whatever its label.
        first, second = items_of(first), items_of(second)
    return BoundVectors(second, first) if _upper_is_first(frame.columns) else BoundVectors(first, second)


def _as_bounds(bounds: Any, known: Collection[str]) -> Any:
    """Return labelled bounds as two vectors, as a Series of pairs, or as one pair. Bounds without labels stay."""
    if is_frame(bounds):
        return _frame_of_bounds(bounds, known)
    if is_series(bounds):
        items = items_of(bounds)
        if any(map(_is_pair, items)):
            return _series([_lower_first(pair) for pair in items], bounds.index)
        return items_of(_lower_first(bounds))
    if hasattr(bounds, "lb"):
        return BoundVectors(_as_vector(bounds.lb, known), _as_vector(bounds.ub, known))
    if not _is_list(bounds) or not any(map(is_series, bounds)):
        return bounds
    if len(bounds) == 2 and any(_is_vector_of_bounds(part, known) for part in bounds):
        names = [getattr(part, "name", "") for part in bounds]
        if not known and _upper_is_first(names) is None and all(_is_pair(part) and len(part) == 2 for part in bounds):
            raise InputError(
                "bounds: two Series of two numbers may be the lower and the upper bounds, or a pair for each column; "
                "pass a DataFrame with the columns lower and upper"
            )
        return BoundVectors(*(bounds[::-1] if _upper_is_first(names) else bounds))
    return _by_their_names([_lower_first(pair) for pair in bounds], known)


def _is_pair(value: Any) -> bool:
    return not isinstance(value, str) and hasattr(value, "__len__")


def _is_vector_of_bounds(part: Any, known: Collection[str]) -> bool:
    """Return whether one of two Series holds a bound of every column, and not both bounds of one column."""
    if not _labels(part):
        return False
    if _names_columns(part.index, known) or len(part) != 2:
        return True
    return not known and _upper_is_first(part.index) is None


def _warn_of_lost_labels(bounds: Any, order: Sequence[str]) -> None:
    """``scipy.optimize.Bounds`` turns a Series into a plain array before we see it, so its order cannot be checked."""
    sides = [side for side in (bounds.lb, bounds.ub) if getattr(side, "ndim", 0) == 1 and not is_series(side)]
    if any(len(set(map(str, side))) > 1 for side in sides):
        warn(
            f"scipy's Bounds keeps no labels, so its numbers are taken in the order {some_quoted(order)}; "
            "to match them by label, pass bounds=(lower, upper) with two Series, or a DataFrame"
        )


def align_columns(
    costs: Any, matrices: Mapping[str, Any], bounds: Any, given: Sequence[str] | None
) -> tuple[Any, dict[str, Any], Any, list[str] | None]:
    """Return the costs, the matrices and the bounds with their columns in one order, and its labels."""
    # A matrix is one frame, or a sequence of lines of which any may be a Series.
    lines = {
        name: items_of(matrix) if is_series(matrix) else matrix
        for name, matrix in matrices.items()
        if is_series(matrix) or (_is_list(matrix) and any(map(is_series, matrix)))
    }
    arguments = {name: (matrix, 1) for name, matrix in matrices.items() if name not in lines}
    arguments |= {f"{name}[{i}]": (line, 0) for name in lines for i, line in enumerate(lines[name])}
    in_matrices = next(filter(None, (_labels(*argument) for argument in arguments.values())), [])
    costs = _as_vector(costs, given or in_matrices)
    own_bounds = bounds
    bounds = _as_bounds(bounds, given or _labels(costs) or in_matrices)
    sides = list(bounds) if isinstance(bounds, BoundVectors) else [bounds]
    arguments = {"c": (costs, 0)} | arguments
    arguments |= {what: (side, 0) for what, side in zip(("bounds", "the upper bounds"), sides)}

    order = _common_order(arguments, given, "column")
    ordered = {what: _ordered(value, axis, order, what) for what, (value, axis) in arguments.items()}
    ordered |= {name: [ordered[f"{name}[{i}]"] for i in range(len(lines[name]))] for name in lines}
    if isinstance(bounds, BoundVectors):
        ordered["bounds"] = BoundVectors(ordered["bounds"], ordered["the upper bounds"])
    if order and hasattr(own_bounds, "keep_feasible"):
        _warn_of_lost_labels(own_bounds, order)
    return ordered["c"], {name: ordered[name] for name in matrices}, ordered["bounds"], order


def names_from_labels(labels: list[str], kind: str) -> list[str] | None:
    """Return the labels as names, or None with a warning if one of them stands twice."""
    seen: set[str] = set()
    for label in labels:
        if label in seen:
            warn(f"the {kind} label {quoted(label)} stands twice, so the {kind}s are numbered; give {kind}_names")
            return None
        seen.add(label)
    return labels
