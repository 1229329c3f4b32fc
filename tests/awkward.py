"""Models and results that are hard to show, for the tests of reports and figures."""

import random
from functools import cache

import minimaxlp as mm
from support import CASES, EXAMPLE, EXAMPLES, HUBER

ROWS = ["hours_a%&#", r"\input{x}$^~", "größe 日本 |*<b>", "W" * 150]
BOX = {"radius": "10%"}
L1 = BOX | {"penalty": "l1", "weights": "1/3"}


def awkward(size):
    """Return a model whose names LaTeX and Markdown would take for commands, and whose optimum has long fractions."""
    numbers = random.Random(size)
    matrix = [[numbers.randint(1, 999) + 3000 * (i == j) for j in range(size)] for i in range(size)]
    names = [*ROWS, *(f"[r{i}]" for i in range(size))][:size]
    return mm.Model.from_arrays(
        matrix[-1][::-1], matrix, [10**4] * size, maximize=True, row_names=names, column_names=[f"*{n}" for n in names]
    )


@cache
def results_of_every_kind():
    """Return results of most commands, many of them for the awkward models. They are computed once for all tests."""
    example = mm.read(EXAMPLE)
    found = [
        mm.derive(loss=HUBER),
        mm.derive(penalty="squared"),
        mm.audit(EXAMPLES / "paper.toml"),
        mm.prove("x_y**2 > 0"),
    ]
    found += [mm.solve(CASES / "barely_infeasible.lp"), mm.solve(CASES / "no_rows.lp"), mm.derive(example, **L1)]
    for model in (awkward(4), awkward(12)):
        found += [
            mm.solve(model),
            mm.sensitivity(model),
            mm.tolerance(model),
            mm.stability(model, **BOX, cost_radius=1),
            mm.plan(model, **L1),
        ]
        found += [
            mm.parametric(model, row=ROWS[0]),
            mm.fuzzy(model, **L1, tradeoff="z*h**2"),
            mm.formulas(model),
            mm.derive(model, **L1),
        ]
        found += [mm.sweep(model, samples=9, **BOX), mm.verify(model, mm.solve(model).certificate)]
    return found
