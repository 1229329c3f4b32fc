"""Any text as LaTeX that prints it and does nothing else, in the fonts that pdflatex has without packages."""

import re
import unicodedata

from minimaxlp.render.numbers import printable

GREEK = {
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu"),
    *("xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"),
    *("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"),
}
# The groups are the base, an accent, and an index either of digits or after an underscore.
_SYMBOL = re.compile(r"([^\W\d_]+?)(hat|bar|dot|tilde)?(?:_?([0-9]+)|_([A-Za-z0-9]+))?")

_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc"))
_LETTERS = dict(zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i")))
_SIGNS = {"·": r"\cdot", "×": r"\times", "±": r"\pm", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "−": "-", "°": r"^\circ"}
_BREAK_EVERY = 4


def greek_name(character: str) -> str | None:
    """Return the name of LaTeX's command for a Greek letter, or None for any other character."""
    match = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = match[2].lower().replace("lamda", "lambda") if match else ""
    name = name.title() if character.isupper() else name
    return name if name in GREEK else None


def _character(character: str) -> str:
    """Return LaTeX that prints one character. One that the standard fonts lack is spelled out, as ``[U+65E5]``."""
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
    """Return an upper bound on the printed length, in characters. One that is spelled out counts as nine."""

    def of_character(character: str) -> int:
        if character.isascii():
            return 1
        return 9 if "U+" in _character(character) else 2

    return sum(map(of_character, printable(text)))


def escaped(text: str, breakable: bool = True) -> str:
    """Return LaTeX that prints the text as it is. If ``breakable``, a very long word may be hyphenated anywhere."""
    words = []
    for word in printable(text).split(" "):
        if breakable and length(word) > 20:
            every = _BREAK_EVERY if word.isascii() else 1
            pieces = [word[start : start + every] for start in range(0, len(word), every)]
        else:
            pieces = [word]
        words.append(r"\-".join("".join(map(_character, piece)) for piece in pieces))
    # TeX would join two hyphens into a dash.
    return re.sub(r"(?<!\\)-(?=-)", "-{}", " ".join(words))


def symbol_latex(name: str) -> str:
    """Return the LaTeX of a symbol. Names such as ``alpha``, ``w_1`` and ``bhat`` become mathematics, others words."""
    match = _SYMBOL.fullmatch(name)
    if match is None:
        return word_latex(name)
    base, accent, digits, subscript = match.groups()
    if len(base) == 1:
        base = greek_name(base) or base
    elif base == "eps":
        base = "epsilon"
    if base in GREEK:
        latex = f"\\{base}"
    elif len(base) == 1 and base.isascii():
        latex = base
    else:
        return word_latex(name)
    if accent:
        latex = f"\\{accent}{{{latex}}}"
    index = digits or subscript
    return f"{latex}_{{{index}}}" if index else latex


def word_latex(name: str) -> str:
    """Return a name as one word in italics, for use inside mathematics."""
    return rf"\textit{{{escaped(name, breakable=False)}}}"
