"""Obligations in SMT-LIB 2.6: the very questions that z3 was asked, for any other solver."""

import re
import textwrap
from collections.abc import Iterator, Sequence

import sympy
import z3

from minimaxlp.base.work import holding
from minimaxlp.symbolic.logic.prover import Claim, Obligation
from minimaxlp.symbolic.logic.smt import Translator
from minimaxlp.symbolic.logic.solving import LOCK

_RESERVED = re.compile(
    r"and|or|not|xor|ite|let|as|par|true|false|distinct|exists|forall|match|assert|push|pop|reset|exit|echo|abs|div|mod"
    r"|exp|sin|cos|tan|sec|csc|cot|sqrt|pi|lambda|Real|Int|Bool|[A-Z]{6,}|to_\w+|is_\w+|arc\w+|(root|exp|log|name)_\d+"
)
_PREFACE = (
    "Each check-sat assumes what is given and denies the claim, so every answer must be unsat. Divisions are cleared, "
    "and a claim counts as denied where it is undefined."
)


def _comment(text: str) -> Iterator[str]:
    """Yield the text as comment lines in plain ASCII."""
    plain = text.encode("ascii", "backslashreplace").decode()
    yield from textwrap.wrap(plain, 118, initial_indent="; ", subsequent_indent=";   ")


def _name(node: sympy.Expr, number: int) -> str:
    """Return a name for an unknown that any solver accepts. A symbol keeps its own if that is plain and free."""
    if node is sympy.pi:
        return f"name_{number}"
    if not node.is_Symbol:
        return f"{node.func.__name__}_{number}"
    is_plain = re.fullmatch(r"[A-Za-z]\w*", node.name, re.ASCII) and not _RESERVED.fullmatch(node.name)
    return node.name if is_plain else f"name_{number}"


def _question(claim: Claim) -> Iterator[str]:
    """Yield the lines of one ``check-sat``, which assumes what is given and denies the claim."""
    statement, assumptions, facts, _ = claim
    translator = Translator()
    asserted = [(f"given: {given}", translator.truth(given).holds) for given in assumptions]
    asserted += [(f"ASSUMED, a fact about exp, log or powers: {fact.law}", translator.assumed(fact)) for fact in facts]
    denial = f"claim, denied: {statement}", z3.Not(translator.truth(statement).holds)
    definitions = translator.definitions([statement, *assumptions])
    asserted += [(f"the root of degree {degree} of {base}", term) for (base, degree), term in definitions.items()]

    # Each unknown has its variable in z3, its name in the file, and the expression for which it stands.
    unknowns = []
    for number, (node, variable) in enumerate(translator.variables.items(), 1):
        unknowns.append((variable, _name(node, number), node))
    for number, ((base, degree), (variable, _)) in enumerate(translator.roots.items(), 1):
        unknowns.append((variable, f"root_{number}", sympy.Pow(base, sympy.Rational(1, degree), evaluate=False)))

    yield "(push 1)"
    for _, name, node in unknowns:
        if name != str(node):
            yield from _comment(f"{name} stands for {node}")
        yield f"(declare-const {name} Real)"
    renames = [(variable, z3.Real(name)) for variable, name, _ in unknowns]
    for comment, term in (*asserted, denial):
        yield from _comment(comment)
        yield f"(assert {z3.substitute(term, *renames).sexpr()})"
    yield from ("(check-sat)", "(pop 1)")


def smtlib_text(subject: str, obligations: Sequence[Obligation]) -> str:
    """Return a script with every question of these obligations, under a comment that names their ``subject``."""
    lines = [*_comment(subject), *_comment(_PREFACE), "(set-info :smt-lib-version 2.6)", "(set-logic QF_NRA)"]
    with holding(LOCK):
        for number, (title, decision) in enumerate(obligations, 1):
            for part, claim in enumerate(decision.claims, 1):
                which = f", part {part} of {len(decision.claims)}" if len(decision.claims) > 1 else ""
                lines += ["", *_comment(f"Obligation {number}{which}: {title}"), *_question(claim)]
    return "\n".join([*lines, "", "(exit)", ""])
