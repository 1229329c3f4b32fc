"""The trade-off of ``fuzzy``.

It shares ``set`` and ``assume`` with the loss, and takes those that are about its symbols.
"""

import sympy

from minimaxlp.base.errors import InputError, option, quoted, some_quoted, suggestion
from minimaxlp.inputs.amounts import as_list, number
from minimaxlp.inputs.names import Repeated
from minimaxlp.inputs.penalties import Request
from minimaxlp.inputs.settings import assignments
from minimaxlp.inputs.types import Expression
from minimaxlp.symbolic.logic.expansion import check_expansion
from minimaxlp.symbolic.logic.parser import rational, rebuilt, symbol, to_condition, to_expression
from minimaxlp.symbolic.logic.user_symbols import UserSymbols
from minimaxlp.symbolic.tradeoff import Tradeoff


def _names(node: sympy.Basic) -> set[str]:
    return {name.name for name in node.free_symbols}


def read_tradeoff(expression: Expression, request: Request) -> tuple[Tradeoff, Request]:
    """Return the trade-off with its values put in, and the request for a penalty that is left.

    A value or an assumption goes to the trade-off if it is about the trade-off's symbols, and to the penalty if it is
    not. One about a symbol that the two share goes to both. What the user's sympy symbols declare of their signs is
    assumed too.
    """
    user_symbols = UserSymbols([expression, request.loss, *as_list(request.assume)])
    formula = rebuilt(to_expression(expression))
    check_expansion("the trade-off", formula)
    own = {name.name for name in Tradeoff(formula).parameters}
    of_loss = set() if request.loss is None else _names(to_expression(request.loss))

    conditions = user_symbols.declared_signs(own)
    for_penalty = []
    for given in as_list(request.assume):
        condition = to_condition(given)
        if _names(condition) <= own:
            check_expansion("the assumption", condition)
            conditions.append(rebuilt(condition))
        if not _names(condition) <= own or (of_loss and _names(condition) <= of_loss):
            for_penalty.append(given)

    settings = assignments(request.set)
    left = {name: value for name, value in settings.items() if name not in own or name in of_loss}
    rest = request._replace(set=left or None, assume=for_penalty or None)
    if left and rest._replace(set=None).is_empty:
        raise InputError(f"the trade-off has no symbol {quoted(min(left))}{suggestion(min(left), own)}")
    if twice := [name for name in own if isinstance(settings.get(name), Repeated)]:
        raise InputError(f"{option('set')} gives {some_quoted(twice)} more than once; keep one")
    values = {
        symbol(name): rational(number(f"the value of {name}", settings[name], signed=True))
        for name in sorted(own & settings.keys())
    }
    tradeoff = Tradeoff(formula, conditions, user_symbols=user_symbols).at(values)
    if len(tradeoff.parameters) > 1:
        names_left = some_quoted([name.name for name in tradeoff.parameters])
        raise InputError(
            f"only one symbol of the trade-off can be free, but {names_left} are; give {option('set', 'NAME=VALUE')}"
        )
    return tradeoff, rest
