"""Simplex tableaux, with each pivot and its ratio test."""

from collections.abc import Iterator, Sequence

from minimaxlp.render.document import Block, Cell, Equations, Formula, Paragraph, Table, notation, prose, series
from minimaxlp.render.formulas import Notation, least_of, separated
from minimaxlp.render.letters import Letters
from minimaxlp.symbolic.formulas import to_sympy
from minimaxlp.symbolic.logic.prover import plain_number
from minimaxlp.symbolic.pivots import Exchange, Stage
from minimaxlp.symbolic.tableau import Tableau

_SHOW = Notation()


def _marked(value: object) -> Formula:
    plain = _SHOW(value)
    return Formula(f"[{plain.text}]", rf"\boxed{{{plain.latex.replace('frac', 'tfrac')}}}")


def table(tableau: Tableau, names: Sequence[Formula], objective: Formula, exchange: Exchange | None = None) -> Table:
    """Return a tableau with its pivot marked. A variable that is fixed at 0 and is not basic has no column."""
    shown = [k for k in range(len(tableau.x)) if k in tableau.basic or tableau.is_movable(k)]
    rows: list[list[Cell]] = []
    for i, basic in enumerate(tableau.basic):
        cells: list[Cell] = [plain_number(tableau.body[i, k]) for k in shown]
        if exchange and exchange.leaves == basic:
            cells[shown.index(exchange.enters)] = _marked(tableau.body[i, exchange.enters])
        rows.append([names[basic], *cells, plain_number(tableau.x[basic])])
    rows.append(
        [
            notation("-") + objective,
            *(plain_number(tableau.reduced[k]) for k in shown),
            plain_number(-tableau.objective),
        ]
    )
    header: Sequence[Cell] = ("", *(names[k] for k in shown), "RHS")
    return Table(
        header,
        rows,
        decimals=False,
        caption=prose("The tableau of the basis {}", series(names[k] for k in tableau.basic)).spans,
        rule_before=len(header) - 1,
    )


def resting(tableau: Tableau, names: Sequence[Formula]) -> Iterator[Block]:
    """Yield a note on the non-basic variables that are not 0, if there are any."""
    values = [_SHOW(names[k], " = ", value) for k, value in enumerate(tableau.x) if value and k not in tableau.basic]
    if values:
        yield prose("The last column holds the values with {} at a bound.", series(values))


def _ratio(tableau: Tableau, exchange: Exchange, variable: int) -> Formula:
    """Return one quotient of the ratio test: the variable's distance to its bound, over the rate at which it moves."""
    step = to_sympy(exchange.ratios[variable])
    rate = 1 if variable == exchange.enters else abs(tableau.body[tableau.basic.index(variable), exchange.enters])
    distance, speed = _SHOW(step * rate), _SHOW(rate)
    if rate == 1:
        return distance
    text = "/".join(f"({part.text})" if "/" in part.text else part.text for part in (distance, speed))
    return Formula(text, rf"\frac{{{distance.text}}}{{{speed.text}}}")


def _exchange(stage: Stage, exchange: Exchange, names: Sequence[Formula]) -> Iterator[Block]:
    """Yield the words between two tableaux: what enters and why, the ratio test, and what leaves."""
    tableau = stage.tableau
    enters, leaves, _, ratios, _ = exchange
    # The tableau's own sign decides, since it shows the slack of a row with a lower limit turned round.
    rises = tableau.reduced[enters] < 0
    yield prose(
        f"The reduced cost of {{}} is {{}}, so we {'raise' if rises else 'lower'} {{}}. The ratio test gives the step",
        names[enters],
        _SHOW(tableau.reduced[enters]),
        names[enters],
    )
    quotients = [_ratio(tableau, exchange, k) for k in (*tableau.basic, enters) if k in ratios]
    forms = dict.fromkeys(
        (least_of(quotients) if len(quotients) > 1 else quotients[0], _SHOW(to_sympy(ratios[leaves])))
    )
    yield Equations(separated(forms, " = "))
    if enters == leaves:
        yield prose("so {} reaches its other bound, and the basis stays. That gives", names[enters])
    else:
        yield prose("so {} leaves, and the pivot on the marked entry gives", names[leaves])


def pivots(stages: Sequence[Stage], names: Sequence[Formula], letters: Letters) -> Iterator[Block]:
    """Yield every tableau of both phases, with the words that lead into each."""
    for before, stage in zip([None, *stages], stages):
        if before is None and stage.phase == 1:
            artificials = [names[k] for k, cost in enumerate(stage.tableau.cost) if cost]
            noun = "variables" if len(artificials) > 1 else "variable"
            yield prose(
                "The slacks do not make a feasible basis. Phase one adds the artificial "
                f"{noun} {{}}, and minimises {{}}. Its first tableau is",
                series(artificials),
                _SHOW(letters("w = "), separated(artificials, " + ")),
            )
        elif before is None:
            yield Paragraph("The slacks make a feasible basis, whose tableau is")
        elif before.phase < stage.phase:
            yield prose(
                "Now {}, so the basis is feasible. With the model's own costs, phase two starts from", letters("w = 0")
            )
        yield table(stage.tableau, names, letters("w" if stage.phase == 1 else "z"), stage.exchange)
        yield from resting(stage.tableau, names)
        if stage.exchange:
            yield from _exchange(stage, stage.exchange, names)
