"""The robust counterpart as a plain model, for a map with a budget."""

from minimaxlp.lp.model import Model
from minimaxlp.lp.protection import Protection
from minimaxlp.lp.reductions.worst_case import COST_BUDGET as COST_BUDGET
from minimaxlp.lp.reductions.worst_case import worst_case


def counterpart(model: Model, protection: Protection) -> Model:
    """Return the model of the reduction ``worst_case``, without its way back."""
    return worst_case(model, protection).model
