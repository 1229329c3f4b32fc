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
from minimaxlp.symbolic.rules.losses import Loss

# In text and in LaTeX.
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


def read_renames(given: Renames) -> dict[str, str]:
    entries = named_entries(option("symbols"), list(given) if isinstance(given, set) else given)
    if entries is None and given:
        raise InputError(f"{option('symbols')} must be written OLD=NEW, unlike {quoted(str(given))}")
    return {old: str(new).strip() for old, new in entries or ()}


class Symbols:
    """Call it as a ``Notation``. ``row(i)`` gives the same symbols with an index."""

    def __init__(self, loss: Loss | None, renames: Mapping[str, str]) -> None:
        own = {name.name: (name.name, symbol_latex(name.name)) for name in loss.parameters} if loss else {}
        # Terms and factors are printed in this order.
        names = {"centre": _PAPER["centre"]} | _PARAMETERS.get(loss.name if loss else "", own) | _PAPER
        # A loss's own parameter keeps its name, and ours gives way.
        for name in _PAPER if loss and loss.name == "custom" else ():
            if name != "e" and any(mine == theirs for pair in own.values() for mine, theirs in zip(names[name], pair)):
                names[name] = name, symbol_latex(name)
        known = {text: name for name, (text, _) in names.items()} | {name: name for name in names}
        self._renames = {}
        for old, new in renames.items():
            if old not in known:
                raise InputError(f"there is no symbol {quoted(old)} to rename{suggestion(old, names)}")
            if not str(new).isidentifier() or len(new) > _MAX_NAME:
                raise InputError(
                    f"a symbol's new name must be a short word such as y, alpha, w_1 or bhat, unlike {quoted(str(new))}"
                )
            names[known[old]], self._renames[symbol(known[old])] = (new, symbol_latex(new)), symbol(new)
        plain = {self._renames.get(symbol(name), symbol(name)) for name in names}
        if any(len(set(taken)) < len(names) for taken in (*zip(*names.values()), plain)):
            raise InputError("after renaming, two symbols have the same name; rename the other one too")
        self._names, self._recipe = names, (loss, renames)
        self._notation = Notation({symbol(name): notation(*forms) for name, forms in names.items()})

    def __reduce__(self) -> tuple[Any, ...]:
        return Symbols, self._recipe

    def __call__(self, *parts: Any) -> Formula:
        return self._notation(*parts)

    def row(self, index: int | str) -> Notation:
        def indexed(text: str, latex: str) -> Formula:
            return notation(f"{text}_{index}", f"{{{latex}}}_{{{index}}}" if "_" in latex else f"{latex}_{{{index}}}")

        return Notation({symbol(name): indexed(*forms) for name, forms in self._names.items()})

    def renamed(self, expression: Any) -> Any:
        """The expression as a result holds it."""
        with sympy.evaluate(False):
            return expression.xreplace(self._renames)
