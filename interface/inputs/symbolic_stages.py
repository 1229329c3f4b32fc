"""The keywords of a plan that waits, for a model in symbols. Radii, budgets and conditions may hold symbols."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy

from minimaxlp.base.errors import InputError, option, quoted
from minimaxlp.inputs.interval_table import Entry as TableLine
from minimaxlp.inputs.restrictions import excesses_of
from minimaxlp.inputs.symbolic_formulas import FormulaReader
from minimaxlp.inputs.types import Conditions
from minimaxlp.inputs.waiting_problem import Waiting, check_staged, staged_model, stages_in
from minimaxlp.lp.expressions import Entry, Expression
from minimaxlp.lp.model import Model
from minimaxlp.lp.staged import Datum, Restriction, StagedModel
from minimaxlp.lp.sympy_entries import to_sympy
from minimaxlp.lp.uncertain import Box
from minimaxlp.symbolic.logic.parser import rebuilt, symbol


def _restrictions(reader: FormulaReader, data: Sequence[Datum], where: Conditions) -> Iterator[Restriction]:
    """Yield the conditions as restrictions. The nominal data are assumed to meet them, so the set is never empty."""
    places: Mapping[sympy.Symbol, int] = {symbol(datum.name): k for k, datum in enumerate(data)}
    for text, excesses in excesses_of(where):
        for excess in map(rebuilt, excesses):
            named = [name for name in places if excess.has(name)]
            slopes = {name: sympy.cancel(excess.diff(name)) for name in named}
            if not named or any(slope.has(*named) for slope in slopes.values()):
                raise InputError(f"{option('where')} takes affine conditions on uncertain data, unlike {quoted(text)}")
            limit = -reader.entry(option("where"), excess.xreplace(dict.fromkeys(named, sympy.S.Zero)))
            rates = {}
            for name, slope in slopes.items():
                datum = data[places[name]]
                rate = reader.entry(option("where"), slope)
                limit = limit - rate * datum.nominal
                rates[places[name]] = rate * datum.radius
            failure = f"in symbols, the nominal data must meet {option('where')}, and they break {quoted(text)}"
            reader.require(to_sympy(limit) >= 0, failure)
            yield Restriction({k: rate for k, rate in rates.items() if rate}, limit)


def _require_positive(reader: FormulaReader, what: str, entry: Entry) -> None:
    if isinstance(entry, Expression):
        reader.require(to_sympy(entry) > 0, f"{what} must be positive for a rule to have a rate; leave it out")


def staged_in_symbols(
    reader: FormulaReader,
    model: Model,
    data: Sequence[Datum],
    box: Box,
    lines: Sequence[TableLine],
    waiting: Waiting,
    budget: object,
) -> tuple[StagedModel, list[int]]:
    """Return the staged model of these data, and the stage of each column.

    A radius that a rule divides by, and a budget, are assumed to be positive.
    """
    known, decided = stages_in(box, lines, waiting)
    rhs_size = None if waiting.rhs_budget is None else reader.amount(option("rhs_budget"), waiting.rhs_budget)
    row_size = None if budget is None else reader.amount("the budget", budget)
    staged = staged_model(model, data, known, decided, (rhs_size, row_size))
    for k in sorted({k for seen in staged.sees for k in seen}):
        _require_positive(reader, f"the radius of {quoted(staged.data[k].name)}", staged.data[k].radius)
    for _, size in staged.budgets if any(staged.sees) else ():
        _require_positive(reader, "a budget", size)
    restrictions = list(_restrictions(reader, staged.data, waiting.where))
    # Whether the conditions leave an interior may depend on the symbols, and what is right for a flat set always is.
    staged = replace(staged, restrictions=restrictions, is_flat=bool(restrictions))
    check_staged(staged, decided)
    for pair in model.quadratic:
        if waiting_columns := [model.column_names[j] for j in pair if staged.sees[j]]:
            raise InputError(
                f"column {quoted(waiting_columns[0])} waits and stands in a quadratic term, whose worst case is no "
                f"such program; leave it out of {option('decided')}"
            )
    return staged, decided
