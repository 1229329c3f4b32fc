"""``read``: a model from a file or from another library."""

from minimaxlp.inputs.models import model_from
from minimaxlp.inputs.types import Settings, Source
from minimaxlp.lp.model import Model


def read(
    source: Source, *, maximize: bool = False, minimize: bool = False, relax: bool = False, set: Settings = None
) -> Model:
    """The linear program ``min`` or ``max`` of ``c·x + constant`` over rows and bounds, in exact fractions.

    Parameters
    ----------
    source
        An MPS, CPLEX LP or lp_solve file, compressed or not; ``"-"`` for standard input; or a model of PuLP, Pyomo
        or HiGHS. Every function that takes a model takes these.
    maximize, minimize
        Override the model's own sense.
    relax
        Drop integrality. Without it, a model with integer columns is refused.
    set
        Values for the model's parameters, by name.

    Returns
    -------
    Model

    Examples
    --------
    >>> import minimaxlp as mm
    >>> from importlib.resources import files
    >>> mm.read(files("minimaxlp.examples") / "example1.lp").row_names
    ('A', 'B')
    """
    return model_from(source, maximize, minimize, relax, set, takes_symbols=True)
