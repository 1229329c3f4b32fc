"""The notation of derivations: the paper's, unless the user renames a symbol."""

import re
from collections.abc import Mapping
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion
from minimaxlp.inputs.amounts import named_entries
from minimaxlp.inputs.types import Renames
from minimaxlp.lp.model import Model
from minimaxlp.render.document import Formula, notation
from minimaxlp.render.formulas import Notation, Printable
from minimaxlp.render.letters import Letters
from minimaxlp.render.tex_text import symbol_latex
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.logic.user_symbols import UserSymbols, replaced
from minimaxlp.symbolic.rules.losses import SHIFT, Loss
from minimaxlp.symbolic.rules.smooth import SLOPE

# The usual letter of each parameter of a named penalty, and the letter of ``Letters`` to take if the user has that.
_PARAMETERS = {
    "l1": {"weight": ("p", "p")},
    "squared": {"weight": ("delta", "p")},
    "mean-squared": {"weight": ("delta", "p")},
    "norm": {"weight": ("w", "p"), "norm": ("N", "N")},
    "asymmetric": {"shortage": ("u", "u"), "surplus": ("v", "v")},
}
_MAX_NAME = 20
_FORM_OF_B = re.compile("b(dot|tilde|_?0)")


def read_renames(given: Renames) -> dict[str, str | sympy.Symbol]:
    """Return the new name of each renamed symbol. A new name that is a sympy symbol stays that symbol."""
    entries = named_entries(option("symbols"), list(given) if isinstance(given, set) else given)
    if entries is None and given:
        raise InputError(f"{option('symbols')} must be written OLD=NEW, unlike {quoted(str(given))}")
    return {old: new if isinstance(new, sympy.Symbol) else str(new).strip() for old, new in entries or ()}


def _spelled(name: str) -> Formula:
    return Formula(name, symbol_latex(name))


def _with_accents(letters: Letters) -> Letters:
    """Return the letters without b if the user has it with the accent of our centre or our radius."""
    return letters.beside(["b"]) if letters.is_taken("bdot") or letters.is_taken("btilde") else letters


def _spellings(loss: Loss | None, letters: Letters) -> dict[str, Formula]:
    """Return each symbol's spelling, in the order in which terms and factors are printed.

    These are the paper's letters, except where the model or a parameter of the user's own loss has taken one.
    """
    error = letters.name("e")  # The user writes a loss in e, so its parameters never displace that.
    parameters = {}
    if loss is not None and loss.name in _PARAMETERS:
        for name, (usual, other) in _PARAMETERS[loss.name].items():
            parameters[name] = _spelled(letters.name(other) if letters.is_taken(usual) else usual)
    elif loss is not None:
        parameters = {name.name: _spelled(name.name) for name in loss.parameters}
        letters = letters.beside(parameters)
    rhs, price, shift = (_spelled(_with_accents(letters).name(usual)) for usual in "bsd")
    return {
        "centre": Formula(f"{rhs.text}0", rf"\dot{{{rhs.latex}}}"),
        **parameters,
        "price": price,
        "shift": shift,
        "radius": Formula(letters.name("r"), rf"\tilde{{{rhs.latex}}}"),
        "e": _spelled(error),
        "balanced_shift": Formula(f"{shift.text}0", f"{shift.latex}_0"),
        "priced_error": Formula(f"{error}_{price.text}", f"{symbol_latex(error)}_{price.latex}"),
    }


class Symbols:
    """How one derivation spells its symbols. It is called as a ``Notation`` is, to print formulas.

    ``own`` holds the sympy symbols in which the user wrote the loss, so that results can be returned in them. The
    spellings give way to the names of the ``model``, and ``letters`` has the report's other letters, which give way to
    all of these.
    """

    def __init__(
        self,
        loss: Loss | None,
        renames: Mapping[str, str | sympy.Symbol],
        own: UserSymbols | None = None,
        model: Model | None = None,
    ) -> None:
        self._recipe = loss, renames, own, model
        letters = Letters() if model is None else Letters.of(model)
        spellings = _spellings(loss, letters)
        # The user may call a symbol by its name, by its spelling, or by the spelling that it has without a model.
        known = {form.text: name for forms in (_spellings(loss, Letters()), spellings) for name, form in forms.items()}
        known |= {name: name for name in spellings}
        # A result holds these symbols in place of the derivation's own.
        held = {name: (own.restored(symbol(name)) if own else symbol(name)) for name in spellings}
        for old, new in renames.items():
            if old not in known:
                raise InputError(f"there is no symbol {quoted(old)} to rename{suggestion(old, spellings)}")
            text = new if isinstance(new, str) else new.name
            if not text.isidentifier() or len(text) > _MAX_NAME:
                raise InputError(
                    f"a symbol's new name must be a short word such as y, alpha, w_1 or bhat, unlike {quoted(text)}"
                )
            spellings[known[old]] = _spelled(text)
            held[known[old]] = symbol(new) if isinstance(new, str) else new
        texts = [form.text for form in spellings.values()]
        latex_forms = [form.latex for form in spellings.values()]
        held_names = [name.name for name in held.values()]
        if any(len(set(names)) < len(spellings) for names in (texts, latex_forms, held_names)):
            raise InputError("after renaming, two symbols have the same name; rename the other one too")
        # A new name such as bdot or b0 is meant as a form of b, and does not take that letter.
        renamed = [known[old] for old in renames if not _FORM_OF_B.fullmatch(spellings[known[old]].text)]
        parameters = [name.name for name in loss.parameters] if loss else []
        self.letters = _with_accents(letters.beside(spellings[name].text for name in (*parameters, *renamed)))
        self._spellings = spellings
        self._renames = {symbol(name): new for name, new in held.items() if new != symbol(name)}
        self._notation = Notation({symbol(name): form for name, form in spellings.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return Symbols, self._recipe

    def beside(self, model: Model) -> "Symbols":
        """Return the symbols for a derivation about this model."""
        loss, renames, own, _ = self._recipe
        return Symbols(loss, renames, own, model)

    def __call__(self, *parts: Printable) -> Formula:
        if self.letters.is_taken("g"):
            slope = sympy.Function(self.letters.name("g"), real=True)
            with sympy.evaluate(False):
                parts = tuple(part.replace(SLOPE, slope) if isinstance(part, sympy.Basic) else part for part in parts)
        return self._notation(*parts)

    def row(self, index: int | str) -> Notation:
        """Return the notation in which every symbol has this index, as in ``d_i``."""

        def indexed(form: Formula) -> Formula:
            base = f"{{{form.latex}}}" if "_" in form.latex else form.latex
            return notation(f"{form.text}_{index}", f"{base}_{{{index}}}")

        return Notation({symbol(name): indexed(form) for name, form in self._spellings.items()})

    def penalty(self, index: int | str | None = None) -> Formula:
        """Return ``P(d)``, or with an index the penalty of that row."""
        if index is None:
            return self(self.letters("P"), "(", SHIFT, ")")
        return self.row(index)(self.letters("P") + notation(f"_{index}", f"_{{{index}}}"), "(", SHIFT, ")")

    def renamed(self, expression: sympy.Basic) -> sympy.Basic:
        """Return the expression as a result holds it: in the user's own symbols, and with the new names."""
        return replaced(expression, self._renames)
