"""``where``: the affine conditions that the uncertain data of a plan meet."""

from collections.abc import Iterator

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion, warn
from minimaxlp.inputs.amounts import as_list
from minimaxlp.inputs.types import Conditions
from minimaxlp.lp.expressions import Entry, expanded, names_in, substituted
from minimaxlp.lp.model import ZERO, values_of
from minimaxlp.lp.staged import Restriction, StagedModel
from minimaxlp.lp.sympy_entries import checked_entry
from minimaxlp.symbolic.logic.parser import as_text, to_condition

_SIGNS = {"<": (1,), ">": (-1,), "=": (1, -1)}  # These turn ``left - right`` into what must be at most 0.


def _restriction(staged: StagedModel, excess: Entry, text: str) -> Restriction:
    """Return the restriction that an expression is at most 0. A name in it is a parameter, or an uncertain row."""
    places = {datum.name: k for k, datum in enumerate(staged.data) if datum.radius}
    fixed = values_of(staged.model) | {datum.name: datum.nominal for datum in staged.data}
    for name in names_in(excess):
        if name not in fixed:
            raise InputError(
                f"{option('where')} uses {quoted(name)}, which is no parameter and no uncertain row"
                f"{suggestion(name, fixed)}"
            )
    terms = expanded(substituted(excess, {name: fixed[name] for name in names_in(excess) if name not in places}), 1)
    if terms is None:
        raise InputError(f"{option('where')} takes affine conditions such as u + v <= 10, unlike {quoted(text)}")
    limit = -terms.pop((), ZERO)
    rates = {}
    for (name,), rate in terms.items():
        datum = staged.data[places[name]]
        limit -= rate * datum.nominal
        if rate:
            rates[places[name]] = rate * datum.radius
    return Restriction(rates, limit)


def excesses_of(given: Conditions) -> Iterator[tuple[str, list[sympy.Expr]]]:
    """Yield each condition as a text, with the expressions that it keeps at 0 or less. An equation has two."""
    for condition in (part for text in as_list(given) for part in sympy.And.make_args(to_condition(text))):
        text = as_text(condition)
        if not condition.is_Relational or condition.rel_op == "!=":
            raise InputError(f"{option('where')} takes affine conditions such as u + v <= 10, unlike {quoted(text)}")
        if condition.rel_op in ("<", ">"):
            warn(f"a plan holds on the border of its set too, so {quoted(text)} is taken with equality allowed")
        left, right = condition.args
        yield text, [sign * (left - right) for sign in _SIGNS[condition.rel_op[0]]]


def read_restrictions(staged: StagedModel, given: Conditions) -> tuple[list[Restriction], list[str]]:
    """Return the conditions as restrictions on the errors, and as texts."""
    restrictions = []
    texts = []
    for text, excesses in excesses_of(given):
        found = [_restriction(staged, checked_entry(excess), text) for excess in excesses]
        if all(not rates and limit >= 0 for rates, limit in found):
            warn(f"the condition {quoted(text)} is not used, as nothing in it is uncertain; give its data a radius")
            continue
        restrictions += found
        texts.append(text)
    return restrictions, texts
