"""A solution by cases as one function of C99, made from the formulas and conditions that are printed.

Users' names appear only in its comment, and only in harmless characters.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence

import sympy

from minimaxlp.base.errors import InputError, quoted
from minimaxlp.numeric.maps.c_code import harmless

Branches = Sequence[tuple[sympy.Expr, Sequence[sympy.Basic]]]  # Each case has its formula and its conditions.

_AT_MOST = """/* A condition holds unless it fails by more than a rounding error, so that no border is a gap. */
static inline int at_most(double a, double b)
{
    return a <= b + 1e-12 * ((a < 0.0 ? -a : a) + (b < 0.0 ? -b : b));
}
"""


def _number(node: sympy.Expr) -> str:
    if not math.isfinite(value := float(node)):
        raise InputError("a number of these cases is too large for a double; rescale the model")
    return repr(value) if value >= 0 else f"({value!r})"


def _code(node: sympy.Basic, names: Mapping[sympy.Symbol, str]) -> str:
    """Return a quotient of polynomials, or a condition on such, as an expression of C."""
    if node.is_Symbol:
        return names[node]
    if node.is_Rational:
        return _number(node)
    if node.is_Pow and node.exp.is_Integer:
        power = " * ".join([_code(node.base, names)] * abs(node.exp.p))
        return f"({power})" if node.exp > 0 else f"(1.0 / ({power}))"
    parts = [_code(part, names) for part in node.args]
    for kind, sign in ((sympy.Add, " + "), (sympy.Mul, " * "), (sympy.And, " && "), (sympy.Or, " || ")):
        if isinstance(node, kind):
            return f"({sign.join(parts)})"
    if not node.is_Relational:
        raise InputError(f"C code takes only comparisons of quotients of polynomials, unlike {quoted(str(node))}")
    left, right = parts
    below, above = f"at_most({left}, {right})", f"at_most({right}, {left})"
    return {"<=": below, ">=": above, "==": f"({below} && {above})"}.get(node.rel_op, f"({left} {node.rel_op} {right})")


def c_code(
    objective: Branches,
    vectors: Mapping[str, Mapping[str, Branches]],
    symbols: Sequence[sympy.Symbol],
    assumptions: Sequence[sympy.Basic],
) -> str:
    """Return the text of the C file. ``vectors`` has the formulas of each array that it fills, by their names."""
    names = {name: f"parameters[{k}]" for k, name in enumerate(symbols)}
    text = (
        f"A policy in {len(objective)} case(s), by minimaxlp. minimaxlp_evaluate returns the index of the case, and "
        f"sets the objective and {' and '.join(vectors)}, each of which may be a null pointer. It returns -1, and sets "
        "nothing, where an assumption fails or no case holds."
    )
    comment = [*textwrap.wrap(text, 110), "", *(f"{code}: {harmless(name.name)}" for name, code in names.items())]
    comment += [f"{array}[{j}]: {harmless(key)}" for array, keys in vectors.items() for j, key in enumerate(keys)]
    arguments = ["parameters", "objective", *vectors]
    header = f"int minimaxlp_evaluate(const {', '.join(f'double *{name}' for name in arguments)})"
    body = [f"(void){name};" for name in arguments]
    for assumption in assumptions:
        body += [f"if (!{_code(assumption, names)})", "    return -1;"]
    for index, (value, conditions) in enumerate(objective):
        body.append(f"if ({' && '.join(_code(condition, names) for condition in conditions) or 1}) {{")
        body += ["    if (objective)", f"        *objective = {_code(value, names)};"]
        for array, formulas in vectors.items():
            lines = (
                f"        {array}[{j}] = {_code(own[index][0], names)};" for j, own in enumerate(formulas.values())
            )
            body += [f"    if ({array}) {{", *lines, "    }"]
        body += [f"    return {index};", "}"]
    lines_of_file = ["/*", *(f" * {line}".rstrip() for line in comment), " */", "", _AT_MOST, f"{header};", "", header]
    return "\n".join([*lines_of_file, "{", *(f"    {line}" for line in body), "    return -1;", "}", ""])
