"""The trade-off of ``fuzzy``.

It shares ``set`` and ``assume`` with the loss, and takes those that are about its symbols.
"""

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion
from minimaxlp.inputs.amounts import as_list, number
from minimaxlp.inputs.names import Repeated
from minimaxlp.inputs.penalties import Request, assignments
from minimaxlp.inputs.types import Expression
from minimaxlp.symbolic.logic.parser import rational, rebuilt, symbol, to_condition, to_expression
from minimaxlp.symbolic.tradeoff import Tradeoff


def read_tradeoff(expression: Expression, request: Request) -> tuple[Tradeoff, Request]:
    """With the request for a penalty that is left."""
    own = {name.name for name in Tradeoff(expression).free}
    of_loss = set() if request.loss is None else {name.name for name in to_expression(request.loss).free_symbols}
    settings, conditions, others = assignments(request.set), [], []
    for given in as_list(request.assume):
        names = {name.name for name in to_condition(given).free_symbols}
        conditions += [rebuilt(to_condition(given))] * (names <= own)
        others += [given] * (not names <= own or names <= of_loss)
    left = {name: value for name, value in settings.items() if name not in own or name in of_loss}
    rest = request._replace(set=left or None, assume=others or None)
    if left and rest._replace(set=None).is_empty:
        raise InputError(f"the trade-off has no symbol {quoted(min(left))}{suggestion(min(left), own)}")
    if twice := [name for name in own if isinstance(settings.get(name), Repeated)]:
        raise InputError(f"{option('set')} gives {some_quoted(twice)} more than once; keep one")
    values = {
        symbol(n): rational(number(f"the value of {n}", settings[n], signed=True)) for n in sorted(own & {*settings})
    }
    tradeoff = Tradeoff(expression, conditions).at(values)
    if len(tradeoff.free) > 1:
        names_left = some_quoted([name.name for name in tradeoff.free])
        raise InputError(
            f"only one symbol of the trade-off can be free, but {names_left} are; give {option('set', 'NAME=VALUE')}"
        )
    return tradeoff, rest
