"""The first half of a worked derivation: from the program and its dual to the tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy

from minimaxlp.commands.common.program import SUBJECT_TO, ProgramPrinter, between, sense_lead
from minimaxlp.commands.derive import tableaux
from minimaxlp.commands.tolerance.report import tolerance_meaning
from minimaxlp.lp.duality import Priced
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
    notation,
    prose,
    series,
)
from minimaxlp.render.formulas import Notation, least_of, separated, vector
from minimaxlp.render.letters import Letters
from minimaxlp.render.polynomials import Printer
from minimaxlp.render.style import Style
from minimaxlp.render.tex_text import symbol_latex
from minimaxlp.symbolic.logic.parser import rational, symbol
from minimaxlp.symbolic.logic.prover import plain_number
from minimaxlp.symbolic.rules.losses import PRICE
from minimaxlp.symbolic.tableau import Tableau, confirm

if TYPE_CHECKING:
    from minimaxlp.commands.derive.result import Worked


_SO = notation(",  so  ", r",\quad\text{so}\quad ")
_MAX_MATRIX_CHARACTERS = 50


def variable_names(model: Model, letters: Letters) -> list[str]:
    """Return what a derivation calls the columns: their own names if all are symbols, and else x1, x2 and so on."""
    numbered = letters.indexed("x", len(model.columns))
    forms = list(map(symbol_latex, model.column_names))
    are_symbols = len(set(forms)) == len(forms) and not any(form.startswith(r"\textit") for form in forms)
    return list(model.column_names) if are_symbols else numbered


class StandardForm:
    """Writes the sections on a model that fits a page. Each public method yields the blocks of one."""

    def __init__(self, result: Worked, tableau: Tableau) -> None:
        self._result = result
        self._model = result.solution.model
        self._tableau = tableau
        self._show = Notation()
        width, height = len(self._model.columns), len(tableau.rhs)
        # An equation needs no slack, unless it is redundant and its slack, fixed at 0, completes the basis.
        self._shown = [k for k in range(width + height) if k in tableau.basic or tableau.is_movable(k)]
        self._letters = letters = result.symbols.letters
        self._columns = variable_names(self._model, letters)
        variables = letters.indexed("x", len(self._shown))
        if variables[:width] != self._columns:
            slacks = letters.indexed("sigma", height)
            variables = [*self._columns, *(slacks[k - width] for k in self._shown[width:])]
        self._x = dict(zip(self._shown, map(symbol, variables)))
        self._b = list(map(symbol, letters.indexed("b", height)))
        # Every place in a tableau has a name, and those of the artificial variables come last.
        own = [self._show(self._x.get(k, 0)) for k in range(width + height)]
        self._names = own + [self._show(symbol(name)) for name in letters.indexed("a", height)]

    def _sum(self, weights: Sequence[sympy.Expr], names: Sequence[sympy.Symbol], constant: sympy.Expr = 0) -> Formula:
        """Return an affine form with its terms in the order of the names."""
        terms = {
            (0, place): Fraction(weight.p, weight.q)
            for place, weight in enumerate([sympy.S(constant), *weights])
            if weight
        }
        return Printer([name.name for name in names], Style(numbers="exact"))(terms)

    def _in_x(self, weights: Sequence[sympy.Expr], constant: sympy.Expr = 0) -> Formula:
        return self._sum([weights[k] for k in self._x], list(self._x.values()), constant)

    def program(self) -> Iterator[Block]:
        """Yield the user's program, with the short names of its columns."""
        pairs = zip(self._names, self._model.column_names)
        if renamed := [(name, " for ", Name(own)) for name, own in pairs if name.text != own]:
            yield prose("Write {}. The program is", series(renamed))
        else:
            yield Paragraph("The program is")
        yield ProgramPrinter(self._model, self._columns).program()

    def _dual_names(self, meanings: Sequence[Priced]) -> list[str]:
        """Return the names of the dual's variables. One that is a row's shadow price has that price's name.

        The price of one limit of several is not, and nor is any in a maximisation, whose signs are the opposite.
        """
        price = self._result.symbols(PRICE).text
        is_indexable = not symbol_latex(f"{price}1").startswith(r"\textit") and price.isalpha()
        others = iter(self._letters.indexed("y", len(meanings)))
        names = []
        for priced, side in meanings:
            if side or self._model.maximize:
                names.append(next(others))
            else:
                names.append(f"{price}{'' if is_indexable else '_'}{self._model.row_index(priced) + 1}")
        return names

    def dual(self) -> Iterator[Block]:
        """Yield the dual, with the row or the limit that each of its variables prices."""
        assert self._result.dual is not None
        dual, meanings = self._result.dual
        names = self._dual_names(meanings)
        prices: list[Cell] = []
        for name, (priced, side) in zip(names, meanings):
            what = ""
            if side:
                what = "the fixed value of " if side == "fixed" else f"the {side} limit of "
            owner: Span = Name(priced)
            if side and priced not in self._model.row_names:
                owner = self._names[self._model.column_index(priced)]
            prices.append((self._show(symbol(name)), f" for {what}", owner))
        yield prose("With the prices {}, its dual is", series(prices))
        yield ProgramPrinter(dual, names).program(rows_are_named=False)

    def _bounds(self) -> Iterator[Formula]:
        """Yield one line for all the variables that have the same bounds."""
        groups: dict[tuple[sympy.Expr, sympy.Expr], list[sympy.Expr]] = {}
        for k, name in self._x.items():
            groups.setdefault(self._tableau.bounds[k], []).append(name)
        for ends, names in groups.items():
            lower, upper = (self._show(end) if end.is_finite else None for end in ends)
            yield between(lower, separated(names), upper)

    def standard_form(self) -> Iterator[Block]:
        """Yield the program as a minimisation with equations."""
        model, tableau = self._model, self._tableau
        width = len(model.columns)
        slacks = [(self._names[k], " in ", Name(model.row_names[k - width])) for k in self._shown[width:]]
        turned = "The model maximises, so its costs are negated here. " if model.maximize else ""
        if slacks:
            noun = "slacks" if len(slacks) > 1 else "slack"
            yield prose(f"{turned}With the {noun} {{}}, the standard form is", series(slacks))
        else:
            yield Paragraph(f"{turned}No row needs a slack, and the standard form is")
        rows = [self._show(self._in_x(tableau.matrix[i, :]), " = ", value) for i, value in enumerate(tableau.rhs)]
        objective = self._letters("z = ") + self._in_x(tableau.cost, model.sign * rational(model.constant))
        yield Equations(objective, *rows, *self._bounds(), leads=(sense_lead(False), SUBJECT_TO))

    def pivots(self) -> Iterator[Block]:
        """Yield every pivot if they were asked for, and else the first feasible tableau, unless that is optimal."""
        stages = self._result.stages
        if self._result.shows_pivots:
            yield from tableaux.pivots(stages, self._names, self._letters)
            return
        first = next(stage.tableau for stage in stages if stage.phase == 2)
        if not first.has_basis_of(self._tableau):
            start = "The slacks make" if stages[0].phase == 2 else "Phase one of the simplex method finds"
            yield from (
                Paragraph(f"{start} a feasible basis, whose tableau is"),
                tableaux.table(first, self._names, self._letters("z")),
            )
            yield from tableaux.resting(first, self._names)

    def optimal_tableau(self, is_repeated: bool = False) -> Iterator[Block]:
        """Yield the optimal basis and why it is optimal. Its tableau is left out if it ``is_repeated``."""
        tableau, optimum = self._tableau, self._result.solution
        confirm(tableau.objective == self._model.sign * rational(optimum.objective), "the objective")
        basic = series(self._names[k] for k in tableau.basic)
        lead = self._letters.prose("The basis $B$ now consists of {}. ", basic).spans if is_repeated else ()
        if not is_repeated:
            yield self._letters.prose("The optimal basis $B$ consists of {}. Its tableau is", basic)
            yield from (
                tableaux.table(tableau, self._names, self._letters("z")),
                *tableaux.resting(tableau, self._names),
            )
        own = prose(" The model's own maximum is {}.", optimum.objective).spans if self._model.maximize else ()
        yield prose(
            "{}Every basic variable lies within its bounds, and no reduced cost invites a move. "
            "So the basis is optimal, with {}.{}",
            lead,
            self._show(self._letters("z = "), tableau.objective),
            own,
        )

    def _tableaux(self) -> Iterator[Block]:
        """Yield the way to the optimal tableau. The textbook's pivots may end at another basis than the solver's."""
        yield from self.pivots()
        is_reached = self._result.shows_pivots and self._result.stages[-1].tableau.has_basis_of(self._tableau)
        if self._result.shows_pivots and not is_reached:
            yield Paragraph("This tableau is optimal. The optimum is degenerate, and we go on with another basis.")
        yield from self.optimal_tableau(is_reached)

    def prices(self) -> Iterator[Block]:
        """Yield the inverse of the basis, as a matrix or if it is wide as a table, and the prices that it gives."""
        tableau, show = self._tableau, self._show
        inverse = self._letters("B^-1", "B^{-1}")
        entries = [[show(value) for value in tableau.inverse[i, :]] for i in range(len(self._b))]
        widths = [max(len(entry.text) for entry in column) for column in zip(*entries)]
        if sum(widths) + 3 * len(widths) <= _MAX_MATRIX_CHARACTERS:
            latex = r" \\[0.8ex] ".join(" & ".join(entry.latex for entry in row) for row in entries)
            text = ", ".join(f"[{', '.join(entry.text for entry in row)}]" for row in entries)
            yield Paragraph("The basis has the inverse")
            yield Equations(show(inverse, " = ", notation(f"[{text}]", rf"\begin{{pmatrix}} {latex} \end{{pmatrix}}")))
        else:
            body = [(self._names[k], *map(plain_number, tableau.inverse[i, :])) for i, k in enumerate(tableau.basic)]
            yield Paragraph("The basis has an inverse:")
            yield Table((inverse, *map(show, self._b)), body, decimals=False, caption="The inverse of the basis")
        costs = show(self._letters("c_B"), " = ", vector(tableau.cost[tableau.basic, :]))
        yield prose("With the basic costs {}, the shadow prices are", costs)
        formula = self._letters("B") + notation("^-T ", r"^{-\top} ") + self._letters("c_B")
        yield Equations(self._result.symbols(PRICE, " = ", formula, " = ", vector(tableau.prices)))
        if self._model.maximize:
            yield Paragraph("In the model's own sense, which its dual has, they have the opposite sign.")

    def tolerance(self) -> Iterator[Block]:
        """Yield the tolerance, worked out from the inverse and checked against the one that was computed."""
        tableau, show = self._tableau, self._show
        tolerance = self._result.tolerance
        share = self._letters("lambda", r"\lambda")
        yield self._letters.prose(
            "Let each $b_i$ move independently by up to {}. "
            "The reduced costs do not change, so the basis stays optimal while its variables",
            show(share, self._letters("*|b_i|", r"\lvert b_i \rvert")),
        )
        lines = [(k, tableau.inverse[i, :]) for i, k in enumerate(tableau.basic)]
        values = (self._sum(row, self._b, tableau.x[k] - row.dot(tableau.rhs)) for k, row in lines)
        yield Equations(*(show(self._names[k], " = ", value) for (k, _), value in zip(lines, values)))
        inequalities, limits = [], []
        for k, row in lines:
            rate = sum(abs(weight * value) for weight, value in zip(row, tableau.rhs))
            for bound, sign, relation in zip(tableau.bounds[k], (" - ", " + "), (" >= ", " <= ")):
                if bound.is_finite and rate:
                    limits.append(abs(tableau.x[k] - bound) / rate)
                    change = share if rate == 1 else show(rate, notation("*", r"\,"), share)
                    inequalities.append(
                        show(tableau.x[k], sign, change, relation, bound, _SO, share, " <= ", limits[-1])
                    )
        least = min(limits, default=sympy.oo)
        stated = tolerance.tolerance
        confirm(least == (rational(stated) if isinstance(stated, Fraction) else sympy.oo), "the tolerance")
        yield Paragraph(
            "stay within their bounds. ", "At the worst corner for each, that is" if limits else "Nothing limits them."
        )
        if limits:
            smallest = [least_of(limits), " = "] if len(limits) > 1 else []
            yield from (Equations(*inequalities), Paragraph("The tolerance is therefore"))
            yield Equations(show(share, " = ", *smallest, least))
        if not least:
            yield tolerance_meaning(tolerance)

    def parts(self) -> dict[str, list[Block]]:
        """Return every section under the name by which ``--part`` asks for it."""
        return {
            "program": list(self.program()),
            "dual": list(self.dual()),
            "standard-form": list(self.standard_form()),
            "pivots": list(self._tableaux()),
            "tableau": list(self.optimal_tableau()),
            "prices": list(self.prices()),
            "tolerance": list(self.tolerance()),
        }


def in_order(parts: dict[str, list[Block]]) -> list[Block]:
    """Return the sections under their headings, as the whole report has them."""
    return [
        *(Heading("The program and its dual"), *parts["program"], *parts["dual"]),
        *(Heading("Standard form"), *parts["standard-form"]),
        *(Heading("The first and the optimal tableau"), *parts["pivots"]),
        *(Heading("The inverse and the prices"), *parts["prices"]),
        *(Heading("The tolerance"), *parts["tolerance"]),
    ]
