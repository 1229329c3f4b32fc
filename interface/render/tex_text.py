"""Any text as LaTeX that prints it and does nothing else, in the fonts that pdflatex has without packages."""

import re
import unicodedata

from minimaxlp.render.numbers import printable

GREEK = {
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu"),
    *("xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"),
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"),
}
_SYMBOL = re.compile(r"([^\W\d_]+?)(hat|bar|dot|tilde)?(?:_?([0-9]+)|_([A-Za-z0-9]+))?")

_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_LETTERS = dict(zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i")))
_SIGNS = {"·": r"\cdot", "×": r"\times", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "−": "-", "°": r"^\circ"}
_BREAK_EVERY = 4


def greek_name(character: str) -> str | None:
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = match[2].lower().replace("lamda", "lambda") if match else ""
    name = name.title() if character.isupper() else name
    return name if name in GREEK else None


def _character(character: str) -> str:
    if character in "%&#":
        return "\\" + character
    if character in '\\{}_^~$<>|"`':
        # The typewriter font has all of ASCII at its own code.
        return rf"\texttt{{\symbol{{{ord(character)}}}}}"
    if character.isascii():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\textrm{{\{_ACCENTS[marks[0]]}{{{base}}}}}"
    if character in _LETTERS:
        return rf"\textrm{{\{_LETTERS[character]}}}"
    if name := greek_name(character):
        return f"$\\{name}$"
    return f"${_SIGNS[character]}$" if character in _SIGNS else f"{{[U+{ord(character):04X}]}}"


def length(text: str) -> int:
    """A bound on the printed length in characters, where one that has no glyph is spelled out."""
    return sum(1 if c.isascii() else 9 if "U+" in _character(c) else 2 for c in printable(text))


def escaped(text: str, breakable: bool = True) -> str:
    """A word that may be longer than a line can be hyphenated."""
    words = []
    for word in printable(text).split(" "):
        every = (_BREAK_EVERY if word.isascii() else 1) if breakable and length(word) > 20 else len(word) + 1
        chunks = ("".join(map(_character, word[start : start + every])) for start in range(0, len(word), every))
        words.append(r"\-".join(chunks))
    return re.sub(r"(?<!\\)-(?=-)", "-{}", " ".join(words))


def symbol_latex(name: str) -> str:
    """``alpha``, ``w_1`` and ``bhat`` become mathematics. Any other name stays text."""
    if match := _SYMBOL.fullmatch(name):
        base, accent, index = match[1], match[2], match[3] or match[4]
        base = (greek_name(base) if len(base) == 1 else None) or base
        base = "epsilon" if base == "eps" else base
        if base in GREEK or (len(base) == 1 and base.isascii()):
            letter = f"\\{base}" if base in GREEK else base
            return (f"\\{accent}{{{letter}}}" if accent else letter) + (f"_{{{index}}}" if index else "")
    return word_latex(name)


def word_latex(name: str) -> str:
    return rf"\textit{{{escaped(name, breakable=False)}}}"
