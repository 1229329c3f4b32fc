"""The first half of a worked derivation: from the standard form to the tolerance."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import sympy

from minimaxlp.inputs.symbols import Symbols
from minimaxlp.lp.model import Model
from minimaxlp.render.document import (
    Block,
    Cell,
    Equations,
    Formula,
    Heading,
    Name,
    Paragraph,
    Span,
    Table,
    listed,
    notation,
)
from minimaxlp.render.formulas import Notation
from minimaxlp.reports.tolerance import tolerance_meaning
from minimaxlp.results.solve import Optimal
from minimaxlp.results.tolerance import Tolerance
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.logic.prover import plain_number
from minimaxlp.symbolic.rules.losses import PRICE
from minimaxlp.symbolic.tableau import Tableau, confirm

_LAMBDA = notation("lambda", r"\lambda ")
_INVERSE = notation("B^-1", "B^{-1}")
_SO = notation(",  so  ", r",\quad\text{so}\quad ")
_MAX_MATRIX_CHARACTERS = 50


def vector(values: Sequence[Any]) -> Formula:
    parts = [part for value in values for part in (", ", value)][1:]
    inner = Notation()(*parts)
    return Formula(f"({inner.text})", rf"\left({inner.latex}\right)", f"({inner.flat})")


class StandardForm:
    def __init__(self, model: Model, tableau: Tableau) -> None:
        self._model, self._tableau = model, tableau
        self._x = [symbol(f"x{k + 1}") for k in range(len(tableau.x))]
        self._b = [symbol(f"b{i + 1}") for i in range(len(tableau.rhs))]
        self._show = Notation(
            {name: notation(name.name, f"{name.name[0]}_{{{name.name[1:]}}}") for name in self._x + self._b}
        )

    def _sum(self, weights: Sequence[Any], names: Sequence[Any], constant: Any = 0) -> Formula:
        """In the order of the variables, as a row of a model is written."""
        terms = [term for term in (*(weight * name for weight, name in zip(weights, names)), sympy.S(constant)) if term]
        parts = [
            part
            for term in terms[1:]
            for part in ((" - ", -term) if term.could_extract_minus_sign() else (" + ", term))
        ]
        return self._show(terms[0] if terms else 0, *parts)

    def _bounds(self) -> Iterator[Formula]:
        plain = [name for name, bounds in zip(self._x, self._tableau.bounds) if bounds == (0, sympy.oo)]
        if plain:
            yield self._show(*[part for name in plain for part in (", ", name)][1:], " >= ", 0)
        for name, (lower, upper) in zip(self._x, self._tableau.bounds):
            if lower == upper:
                yield self._show(name, " = ", lower)
            elif lower.is_infinite and upper.is_infinite:
                yield self._show(name, notation(" free", r"\text{ free}"))
            elif name not in plain:
                yield self._show(*([lower, " <= "] * lower.is_finite), name, *([" <= ", upper] * upper.is_finite))

    def _problem(self) -> Iterator[Block]:
        model, tableau, show = self._model, self._tableau, self._show
        names = [show(name) for name in self._x]
        yield Heading("Standard form")
        renamed = [(name, column.name) for name, column in zip(names, model.columns) if name.text != column.name]
        if renamed:
            yield Paragraph("Write ", *[s for name, own in renamed for s in (", ", name, " for ", Name(own))][1:], ".")
        meanings: list[Span] = []
        for name, row in zip(names[len(model.columns) :], model.rows):
            meanings += [name, " for row ", Name(row.name), ", "]
        turned = "The model maximises, so its costs are negated here. " * model.maximize
        yield Paragraph(f"{turned}Each row gets a slack variable: ", *meanings[:-1], ". The problem is")
        objective = self._sum(tableau.cost, self._x, model.sign * rational(model.constant))
        rows = [show(self._sum(tableau.matrix[i, :], self._x), " = ", value) for i, value in enumerate(tableau.rhs)]
        yield Equations(notation("min  z = ", r"\min\; z = ") + objective)
        yield from (Paragraph("subject to"), Equations(*rows, *self._bounds()))

    def _table(self, basic: Sequence[int], body: Any, values: Sequence[Any], costs: Any, objective: Any) -> Table:
        rows: list[Sequence[Cell]] = [
            (self._show(self._x[k]), *map(plain_number, (*body[i, :], value)))
            for i, (k, value) in enumerate(zip(basic, values))
        ]
        rows.append((notation("-z"), *map(plain_number, (*costs, -objective))))
        return Table(("", *map(self._show, self._x), "RHS"), rows, decimals=False)

    def _tableaux(self, optimum: Optimal) -> Iterator[Block]:
        tableau, model = self._tableau, self._model
        constant, slacks = model.sign * rational(model.constant), range(len(model.columns), len(self._x))
        objective = tableau.cost.dot(tableau.x) + constant
        confirm(objective == model.sign * rational(optimum.objective), "the objective")
        yield Heading("The first and the optimal tableau")
        yield self._table(slacks, tableau.matrix, tableau.rhs, tableau.cost, constant)
        basic = listed([self._show(self._x[k]) for k in tableau.basic], len(self._x))
        yield Paragraph("The optimal basis ", notation("B"), " consists of ", *basic, ". Its tableau is")
        yield self._table(tableau.basic, tableau.body, tableau.x[tableau.basic, :], tableau.reduced, objective)
        resting = [
            self._show(self._x[k], " = ", value)
            for k, value in enumerate(tableau.x)
            if value and k not in tableau.basic
        ]
        if resting:
            yield Paragraph(
                "The last column holds the values with ", *listed(resting, len(resting)), ", which rest at a bound."
            )
        own: list[Span] = [" The model's own maximum is ", optimum.objective, "."] if model.maximize else []
        yield Paragraph(
            "Every basic variable lies within its bounds, and no reduced cost invites a move. "
            "So the basis is optimal, with ",
            self._show("z = ", Fraction(model.sign * optimum.objective)),
            ".",
            *own,
        )

    def _prices(self, symbols: Symbols) -> Iterator[Block]:
        tableau, show = self._tableau, self._show
        entries = [[show(value) for value in tableau.inverse[i, :]] for i in range(len(self._b))]
        yield Heading("The inverse and the prices")
        widths = [max(len(entry.text) for entry in column) for column in zip(*entries)]
        if sum(widths) + 3 * len(widths) <= _MAX_MATRIX_CHARACTERS:
            latex = r" \\[0.8ex] ".join(" & ".join(entry.latex for entry in row) for row in entries)
            rows = [f"[{', '.join(entry.text for entry in row)}]" for row in entries]
            matrix = rf"\begin{{pmatrix}} {latex} \end{{pmatrix}}"
            yield Equations(show(_INVERSE, " = ", notation(f"[{', '.join(rows)}]", matrix)))
        else:
            body = [(show(self._x[k]), *map(plain_number, tableau.inverse[i, :])) for i, k in enumerate(tableau.basic)]
            yield Table((_INVERSE, *map(show, self._b)), body, decimals=False)
        yield Paragraph(
            "With the basic costs ",
            show(notation("c_B"), " = ", vector(tableau.cost[tableau.basic, :])),
            ", the shadow prices are",
        )
        yield Equations(symbols(PRICE, " = ", notation("B^-T c_B", r"B^{-T} c_B"), " = ", vector(tableau.prices)))
        if self._model.maximize:
            yield Paragraph("In the model's own sense they have the opposite sign.")

    def _tolerance(self, tolerance: Tolerance) -> Iterator[Block]:
        tableau, show, limits = self._tableau, self._show, []
        yield Heading("The tolerance")
        yield Paragraph(
            "Let each ",
            notation("b_i"),
            " move independently by up to ",
            show(_LAMBDA, notation("*|b_i|", r"\lvert b_i \rvert")),
            ". The reduced costs do not change, so the basis stays optimal while its variables",
        )
        lines = [(k, tableau.inverse[i, :]) for i, k in enumerate(tableau.basic)]
        yield Equations(
            *(show(self._x[k], " = ", self._sum(row, self._b, tableau.x[k] - row.dot(tableau.rhs))) for k, row in lines)
        )
        inequalities = []
        for k, row in lines:
            rate = sum(abs(weight * value) for weight, value in zip(row, tableau.rhs))
            for bound, sign, relation in zip(tableau.bounds[k], (" - ", " + "), (" >= ", " <= ")):
                if bound.is_finite and rate:
                    limits.append(abs(tableau.x[k] - bound) / rate)
                    change = show(rate, notation("*", r"\,"), _LAMBDA)
                    inequalities.append(
                        show(tableau.x[k], sign, change, relation, bound, _SO, _LAMBDA, " <= ", limits[-1])
                    )
        least = min(limits, default=sympy.oo)
        confirm(
            least == (rational(tolerance.tolerance) if isinstance(tolerance.tolerance, Fraction) else sympy.oo),
            "the tolerance",
        )
        yield Paragraph(
            "stay within their bounds. ", "At the worst corner for each, that is" if limits else "Nothing limits them."
        )
        if limits:
            yield Equations(*inequalities)
            smallest = [notation("min", r"\min"), vector(limits), " = "] if len(limits) > 1 else []
            yield from (Paragraph("The tolerance is therefore"), Equations(show(_LAMBDA, " = ", *smallest, least)))
        if not least:
            yield tolerance_meaning(tolerance)

    def blocks(self, optimum: Optimal, tolerance: Tolerance, symbols: Symbols) -> list[Block]:
        return [*self._problem(), *self._tableaux(optimum), *self._prices(symbols), *self._tolerance(tolerance)]
