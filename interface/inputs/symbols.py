"""The notation of derivations: the paper's, unless the user renames a symbol."""

from collections.abc import Mapping
from typing import Any

import sympy

from minimaxlp.base.errors import InputError, option, quoted, suggestion
from minimaxlp.inputs.amounts import named_entries
from minimaxlp.inputs.types import Renames
from minimaxlp.render.document import Formula, notation
from minimaxlp.render.formulas import Notation
from minimaxlp.render.tex_text import symbol_latex
from minimaxlp.symbolic.logic.parser import symbol
from minimaxlp.symbolic.logic.user_symbols import UserSymbols, replaced
from minimaxlp.symbolic.rules.losses import Loss

# Each of our own symbols has the paper's spelling in text and in LaTeX.
_PAPER = {
    "centre": ("b0", r"\dot{b}"),
    "price": ("s", "s"),
    "shift": ("d", "d"),
    "radius": ("r", r"\tilde{b}"),
    "e": ("e", "e"),
    "balanced_shift": ("d0", "d_0"),
    "priced_error": ("e_s", "e_s"),
}
_PARAMETERS = {
    "l1": {"weight": ("p", "p")},
    "squared": {"weight": ("delta", r"\delta")},
    "mean-squared": {"weight": ("delta", r"\delta")},
    "norm": {"weight": ("w", "w"), "norm": ("N", "N")},
    "asymmetric": {"shortage": ("u", "u"), "surplus": ("v", "v")},
}
_MAX_NAME = 20


def read_renames(given: Renames) -> dict[str, str | sympy.Symbol]:
    """Return the new name of each renamed symbol. A new name that is a sympy symbol stays that symbol."""
    entries = named_entries(option("symbols"), list(given) if isinstance(given, set) else given)
    if entries is None and given:
        raise InputError(f"{option('symbols')} must be written OLD=NEW, unlike {quoted(str(given))}")
    return {old: new if isinstance(new, sympy.Symbol) else str(new).strip() for old, new in entries or ()}


def _spellings(loss: Loss | None) -> dict[str, tuple[str, str]]:
    """Return each symbol's spelling in text and in LaTeX, in the order in which terms and factors are printed."""
    if loss is None:
        return dict(_PAPER)
    own = {name.name: (name.name, symbol_latex(name.name)) for name in loss.parameters}
    spellings = {"centre": _PAPER["centre"]} | _PARAMETERS.get(loss.name, own) | _PAPER
    if loss.name == "custom":
        # A loss's own parameter keeps its spelling, and our symbol falls back on its full name.
        for name, (text, latex) in _PAPER.items():
            if any(text == own_text or latex == own_latex for own_text, own_latex in own.values()):
                spellings[name] = name, symbol_latex(name)
    return spellings


class Symbols:
    """How one derivation spells its symbols. It is called as a ``Notation`` is, to print formulas.

    ``own`` holds the sympy symbols in which the user wrote the loss, so that results can be returned in them.
    """

    def __init__(
        self, loss: Loss | None, renames: Mapping[str, str | sympy.Symbol], own: UserSymbols | None = None
    ) -> None:
        self._recipe = loss, renames, own
        spellings = _spellings(loss)
        # The user may call a symbol by its name or by its spelling.
        known = {text: name for name, (text, _) in spellings.items()} | {name: name for name in spellings}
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
            spellings[known[old]] = text, symbol_latex(text)
            held[known[old]] = symbol(new) if isinstance(new, str) else new
        texts, latex_forms = zip(*spellings.values())
        held_names = [name.name for name in held.values()]
        if any(len(set(names)) < len(spellings) for names in (texts, latex_forms, held_names)):
            raise InputError("after renaming, two symbols have the same name; rename the other one too")
        self._spellings = spellings
        self._renames = {symbol(name): new for name, new in held.items() if new != symbol(name)}
        self._notation = Notation({symbol(name): notation(*forms) for name, forms in spellings.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return Symbols, self._recipe

    def __call__(self, *parts: object) -> Formula:
        return self._notation(*parts)

    def row(self, index: int | str) -> Notation:
        """Return the notation in which every symbol has this index, as in ``d_i``."""

        def indexed(text: str, latex: str) -> Formula:
            base = f"{{{latex}}}" if "_" in latex else latex
            return notation(f"{text}_{index}", f"{base}_{{{index}}}")

        return Notation({symbol(name): indexed(*forms) for name, forms in self._spellings.items()})

    def renamed(self, expression: sympy.Basic) -> sympy.Basic:
        """Return the expression as a result holds it: in the user's own symbols, and with the new names."""
        return replaced(expression, self._renames)
