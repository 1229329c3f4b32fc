"""The formulas of a written argument: its comparisons, its identities and its named functions."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from minimaxlp.commands.prove.written import bracketed
from minimaxlp.render.document import Formula, notation
from minimaxlp.render.formulas import Notation, separated
from minimaxlp.render.tex_text import symbol_latex
from minimaxlp.symbolic.logic.cases import Goal
from minimaxlp.symbolic.logic.signs import by_definition
from minimaxlp.symbolic.logic.steps import Step, Sum


def chain(*forms: Formula, by: str = " = ") -> Formula:
    """Return the forms with a relation between them. One that reads like an earlier one is left out."""
    return separated(dict.fromkeys(forms), by)


def is_evident(step: Step) -> bool:
    """Return whether the step only repeats its goal's gap, so that the goal can be stated without a display."""
    if not isinstance(step, Sum) or step.lemmas:
        return False
    return set(step.terms) in ({step.goal.gap}, set(sympy.Add.make_args(step.goal.gap)) - {0})


class Lines(Notation):
    """Prints the formulas of one argument. In a product Greek letters come first, then the ``symbols`` in order."""

    def __init__(self, symbols: Sequence[sympy.Symbol]) -> None:
        names = {name: notation(name.name, symbol_latex(name.name)) for name in symbols}
        super().__init__(dict(sorted(names.items(), key=lambda item: not item[1].latex.startswith("\\"))))

    def _relation(self, goal: Goal) -> str:
        return " = " if goal.relation == "==" else f" {goal.relation} "

    def comparison(self, goal: Goal) -> Formula:
        """Return the goal as a comparison, with a number on the right."""
        if goal.larger.is_Rational and not goal.smaller.is_Rational:
            return self(goal.smaller, self._relation(goal).replace(">", "<"), goal.larger)
        return self(goal.larger, self._relation(goal), goal.smaller)

    def difference(self, goal: Goal) -> Formula:
        """Return the larger side minus the smaller, with neither worked into the other."""
        larger, _, smaller = goal
        if smaller == 0 or larger == 0:
            return self(goal.gap)
        is_negative = [term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(smaller)]
        if all(is_negative):
            return self(larger, " + ", -smaller)
        return self(larger, " - ", bracketed(self(smaller)) if smaller.is_Add else smaller)

    def total(self, terms: Sequence[sympy.Expr]) -> Formula:
        """Return the terms, with brackets around any that would otherwise run into its neighbours."""

        def shown(term: sympy.Expr) -> Formula:
            runs_on = len(terms) > 1 and (term.is_Add or term.could_extract_minus_sign())
            return bracketed(self(term)) if runs_on else self(term)

        return separated(map(shown, sorted(terms, key=lambda term: term.is_Rational)), " + ") if terms else self(0)

    def identity(self, step: Sum) -> Formula:
        """Return the line of an identity: the gap, the terms that it equals, and their sign."""
        if not step.terms:
            return chain(self(step.goal.larger), self(step.goal.smaller))
        if is_evident(step) and 0 in (step.goal.larger, step.goal.smaller):
            return self.comparison(step.goal)
        return self(chain(self.difference(step.goal), self.total(step.terms)), self._relation(step.goal), 0)

    def decimal(self, number: sympy.Expr) -> Formula:
        """Return a fraction as a decimal if it is one, and anything else as it is."""
        sizes = range(number.q.bit_length() + 1) if number.is_Rational else ()
        if not (digits := next((size for size in sizes if 10**size % number.q == 0), 0)):
            return self(number)
        whole, rest = divmod(abs(number.p) * 10**digits // number.q, 10**digits)
        return notation(f"{'-' if number < 0 else ''}{whole}.{rest:0{digits}}")

    def definitions_used(self, step: Sum) -> list[Formula]:
        """Return the inequalities that define an Abs, a Max or a Min, as far as the terms have them as factors."""
        factors = [factor for term in step.terms for factor in sympy.Mul.make_args(term)]
        switches = sympy.ordered({node for term in step.terms for node in term.atoms(sympy.Max, sympy.Min, sympy.Abs)})
        defining = [goal for switch in switches for goal in by_definition(switch)]
        return [self.comparison(goal) for goal in defining if goal.gap.is_Add and goal.gap in factors]


class Function(NamedTuple):
    """A function that an argument names by a ``letter``."""

    letter: str
    variable: sympy.Symbol
    show: Lines

    @property
    def name(self) -> Formula:
        return notation(self.letter, symbol_latex(self.letter))

    def __call__(self, order: int = 0, at: sympy.Expr | None = None) -> Formula:
        """Return the derivative of that order at a point, which by default is the variable."""
        marks = notation("'" * order) if order < 4 else notation(f"^({order})", f"^{{({order})}}")
        return self.name + marks + bracketed(self.show(self.variable if at is None else at))
