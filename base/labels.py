"""pandas' labels, which always count: labelled data are matched by name, never by position. pandas is not imported."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from minimaxlp.base.errors import InputError, quoted, some_quoted

if TYPE_CHECKING:
    import pandas


def is_series(value: Any) -> bool:
    """Return whether the value is a pandas Series."""
    return hasattr(value, "iloc") and value.ndim == 1


def is_frame(value: Any) -> bool:
    """Return whether the value is a pandas DataFrame."""
    return hasattr(value, "iloc") and value.ndim == 2


def label_text(label: object) -> str:
    """Return a label as text. A whole float loses its ``.0``, since a gap makes pandas hold whole numbers as floats."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def labels_of(axis: "pandas.Index", names: Sequence[str] = ()) -> list[str] | None:
    """Return the labels of an index as text, or None if it has none.

    An index that only counts 0, 1, 2, ... is what pandas makes without labels. It counts as labels only if all of these
    numbers are among the ``names``.
    """
    labels = [label_text(label) for label in axis]
    only_counts = axis.dtype.kind in "iu" and labels == [str(place) for place in range(len(labels))]
    are_names = bool(names) and set(labels) <= set(names)
    return None if only_counts and not are_names else labels


def in_order_of(names: Sequence[str], labelled: Any, axis: int, what: str) -> Any:
    """Return a Series or a DataFrame with this axis in the order of ``names``, or as it is if it has no labels.

    Raises ``InputError``, which calls it ``what``, unless the labels are exactly the names, each once.
    """
    labels = labels_of(labelled.axes[axis], names)
    if labels is None or labels == list(names):
        return labelled
    places = {label: place for place, label in enumerate(labels)}
    if len(places) < len(labels) or places.keys() != set(names):
        raise InputError(
            f"{what} is labelled {some_quoted(labels)}, but needs each of {some_quoted(list(names))} once; "
            "correct the labels, or pass .to_numpy() to go by position"
        )
    return labelled.take([places[name] for name in names], axis=axis)


def in_one_order(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the same arguments, with every Series in the order of the first one's labels."""
    series = [name for name, value in arguments.items() if is_series(value)]
    for name in series[1:]:
        first = arguments[series[0]].index
        if not arguments[name].index.equals(first):
            names = [label_text(label) for label in first]
            arguments = arguments | {name: in_order_of(names, arguments[name], 0, quoted(name))}
    return arguments
