"""The letters of our own notation, chosen after seeing the user's names. Every report and figure takes them from here.

A report is written in the usual letters, such as z for the value and b for the right-hand sides. A ``Letters`` replaces
each one that the user has taken, for a row, a column, a parameter or a symbol. No two things share a letter or a
substitute, so the choice depends on the user's names alone, and all reports on one model agree.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, count

from minimaxlp.lp.model import Model
from minimaxlp.render.document import Cell, Formula, Paragraph, prose
from minimaxlp.render.tex_text import symbol_latex

# Each usual letter has its substitutes, the best first.
_SUBSTITUTES = {
    "z": ("zeta", "Z"),  # The objective, and its optimal value.
    "x": ("xi", "X"),  # The solution.
    "b": ("beta",),  # The right-hand sides.
    "c": ("gamma", "C"),  # The costs.
    "A": ("G", "H"),  # The matrix.
    "B": ("M", "Q"),  # A basis.
    "s": ("pi", "mu"),  # The shadow prices.
    "y": ("q", "upsilon"),  # The variables of a dual that are not those prices.
    "sigma": ("iota",),  # The slacks, where they cannot continue the columns' indices.
    "lambda": ("theta",),  # A tolerance.
    "a": ("o",),  # The artificial variables of phase one.
    "w": ("omega", "W"),  # Their sum.
    "i": ("j", "m"),  # The index of a row.
    "d": ("Delta", "D"),  # The shift of a plan from the centre.
    "r": ("rho",),  # The radius.
    "e": ("epsilon",),  # The error.
    "P": ("Phi", "Pi"),  # The penalty.
    "p": ("k", "K"),  # The weight of a named penalty.
    "u": ("L",),  # The cost of a shortage.
    "v": ("V",),  # The cost of a surplus.
    "g": ("psi",),  # The slope of a loss.
    "tau": ("Upsilon",),  # The prices at which a rule changes its case.
    "N": ("nu",),  # The worst value of a norm.
    "T": ("Theta",),  # A norm.
    "h": ("alpha", "eta"),  # A fuzzy level.
    "U": ("Omega",),  # The box of a level.
    "f": ("phi", "F"),  # The value of a trade-off.
    "R": ("Lambda",),  # The regret.
    "S": ("Sigma",),  # A set of optimal solutions.
    "t": ("chi",),  # The multiple of a direction.
}
# A word in a formula, with the backslash that makes it a command in LaTeX. Upright text is left alone as a whole.
_TOKEN = re.compile(r"\\(?:text\w*|mathrm)\{[^{}]*\}|\\?[A-Za-z]+")
_LONGEST_LETTER = 24  # A longer name is a word, even with an accent and an index.


def _letter_in(name: str) -> str:
    """Return the LaTeX of a name without its index, which is the same for ``b``, ``b1`` and ``b_low``."""
    return symbol_latex(name).partition("_{")[0]


class Letters:
    """Our letters beside these ``names`` of the user's, and these names of the model's ``columns``.

    A name takes its letter whatever its index, since our ``b_i`` would run into their ``b1``. The exception is a model
    whose columns are all x with an index: its solution is x in the user's notation too.
    """

    def __init__(self, names: Iterable[str] = (), columns: Sequence[str] = ()) -> None:
        if "x" in columns or not all(name.startswith("x") and _letter_in(name) == "x" for name in columns):
            names = chain(names, columns)
        self.taken = {_letter_in(name) for name in names if len(name) <= _LONGEST_LETTER}

    @classmethod
    def of(cls, model: Model, *names: object) -> "Letters":
        """Return the letters beside a model's rows, columns and parameters, and any more names or sympy symbols."""
        return cls([*model.row_names, *model.parameters, *map(str, names)], model.column_names)

    def beside(self, names: Iterable[str]) -> "Letters":
        """Return the letters that avoid these names as well."""
        wider = Letters(names)
        wider.taken |= self.taken
        return wider

    def is_taken(self, name: str) -> bool:
        """Return whether the user has this letter, with or without an index."""
        return _letter_in(name) in self.taken

    def name(self, usual: str) -> str:
        """Return the name that stands for one of our usual letters, such as ``"zeta"`` for ``"z"`` if that is taken."""
        accented = (usual + accent for accent in ("hat", "bar"))
        repeated = (usual * times for times in count(2))
        return next(name for name in chain([usual], _SUBSTITUTES[usual], accented, repeated) if not self.is_taken(name))

    def __call__(self, text: str, latex: str | None = None) -> Formula:
        """Return a formula that is written in the usual letters, such as ``z(b)``, in the chosen ones.

        Its LaTeX is by default its text. The formula must hold none of the user's names.
        """

        def in_text(token: re.Match[str]) -> str:
            return self.name(token[0]) if token[0] in _SUBSTITUTES else token[0]

        def in_latex(token: re.Match[str]) -> str:
            usual = token[0].removeprefix("\\")
            if usual not in _SUBSTITUTES:
                return token[0]
            chosen = symbol_latex(self.name(usual))
            # The space ends the name of a command, whatever follows.
            return f"{chosen} " if chosen.startswith("\\") else chosen

        return Formula(_TOKEN.sub(in_text, text), _TOKEN.sub(in_latex, latex or text))

    def indexed(self, usual: str, last: int) -> list[str]:
        """Return one letter with each index from 1 to the last, as in b1, b2 and b3."""
        return [f"{self.name(usual)}{number}" for number in range(1, last + 1)]

    @property
    def b_star(self) -> Formula:
        """The right-hand sides for which a plan is made."""
        return self("b*", "b^*")

    def prose(self, template: str, *fillings: Cell) -> Paragraph:
        """Return what ``document.prose`` does, with the chosen letters in the mathematics between dollar signs."""
        rest = iter(fillings)
        slots = re.compile(r"\{\}|\$[^$]+\$")
        cells = [next(rest) if slot == "{}" else self(slot[1:-1]) for slot in slots.findall(template)]
        return prose(slots.sub("{}", template), *cells)
