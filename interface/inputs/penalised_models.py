"""A model together with the keywords of a penalty. The two share ``set``, so they are read together."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from minimaxlp.inputs.keywords import Options, PenaltyOptions, part_of
from minimaxlp.inputs.models import opened
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.settings import with_settings
from minimaxlp.inputs.types import Expression, Source
from minimaxlp.lp.model import Model, SymbolicModel
from minimaxlp.symbolic.logic.parser import to_expression


def request_of(options: Mapping[str, Any]) -> Request:
    """Return the request for a penalty in a call that has no model."""
    return Request(**part_of(options, PenaltyOptions), set=options.get("set"))


@contextmanager
def opened_with_penalty(
    source: Source, options: Mapping[str, Any], tradeoff: Expression | None = None, takes_symbols: bool = False
) -> Iterator[tuple[Model, Request]]:
    """Yield the model with the time limit in force, and the request for a penalty with its own settings."""
    request = request_of(options)
    reading = part_of(options, Options) | {"set": None}
    with opened(source, takes_symbols=True, **reading) as model:
        if request.set is not None and model.parameters:
            formulas = [formula for formula in (request.loss, tradeoff) if formula is not None]
            others = {name.name for formula in formulas for name in to_expression(formula).free_symbols}
            has_other_use = bool(formulas) or not request._replace(set=None).is_empty
            model, left = with_settings(model, request.set, others if has_other_use else None)
            request = request._replace(set=left or None)
        if isinstance(model, SymbolicModel) and not takes_symbols:
            model.refuse()
        yield model, request
