"""What a box moves, in one sentence for every report that has one."""

from collections.abc import Iterator

from minimaxlp.lp.uncertain import Box
from minimaxlp.render.document import Block, Paragraph


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def what_moves(box: Box) -> Iterator[Block]:
    """Some writers put a row's limits into the bounds of an extra column, where a radius for the rows misses them."""
    model, radius = box.model, box.reach
    parts = [f"the right-hand sides of {len(radius.rhs):,} of {counted(len(model.rows), 'row')}"]
    if radius.costs:
        parts.append(f"{len(radius.costs):,} of {counted(len(model.columns), 'cost')}")
    if radius.matrix:
        parts.append(counted(sum(map(len, radius.matrix.values())), "coefficient") + " of the matrix")
    bounds = sum(bool(bound) for column in model.columns for bound in {column.lower, column.upper})
    left_alone = f" It leaves alone {counted(bounds, 'finite bound')} other than 0." if bounds else ""
    yield Paragraph(f"The box moves {', and '.join(parts)}.{left_alone}")
