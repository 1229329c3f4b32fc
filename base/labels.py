"""pandas' labels, which always count: labelled data are matched by name, never by position. pandas is not imported."""

from collections.abc import Sequence
from typing import Any

from minimaxlp.base.errors import InputError, quoted, some_quoted


def is_series(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 1


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc") and value.ndim == 2


def label_text(label: Any) -> str:
    """A gap makes pandas hold whole numbers as floats."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def labels_of(axis: Any, names: Sequence[str] = ()) -> list[str] | None:
    """An index as text. None if it only counts 0, 1, 2, ..., as pandas does without labels, and ``names`` do not."""
    labels = [label_text(label) for label in axis]
    only_counts = axis.dtype.kind in "iu" and labels == [str(place) for place in range(len(labels))]
    return None if only_counts and not (names and set(labels) <= set(names)) else labels


def in_order_of(names: Sequence[str], labelled: Any, axis: int, what: str) -> Any:
    """A Series or a DataFrame, with that axis in the order of ``names``. Without labels it is left as it is."""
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
    """The same arguments, with every Series in the order of the first."""
    series = [name for name, value in arguments.items() if is_series(value)]
    for name in series[1:]:
        first = arguments[series[0]].index
        if not arguments[name].index.equals(first):
            names = [label_text(label) for label in first]
            arguments = arguments | {name: in_order_of(names, arguments[name], 0, quoted(name))}
    return arguments
