"""One model through every writer gives the same answers about moving data, or a warning that names the difference."""

import re
import subprocess
import sys
from fractions import Fraction as F

import pytest

import minimaxlp as mm
import writers

pytestmark = pytest.mark.filterwarnings("ignore::minimaxlp.InputWarning", "ignore::DeprecationWarning")

TOOLS = {
    **{tool: tool for tool in ("pulp", "pyomo", "cplex", "xpress", "ortools", "lp_solve")},
    "highs": "highspy",
    "gurobi": "gurobipy",
    "glpk": "glpsol",
}
LOST_SENSE = "GLPK's MPS files record neither|CPLEX writes a maximisation"
TWO_ROWS = "limit the same sum"
WHICH_LIMIT = f"{TWO_ROWS}|is a range"


def ends(result):
    return result.best, result.worst


def swept(path, word, values):
    """The scenarios give the first row whose name holds the word, as writers decorate names."""
    name = word if ":" in word else next(name for name in mm.read(path).row_names if word in name)
    return mm.sweep(path, {name: values})


# The optimum is 3 x + 2 y + lease + 50 offset + 7 with x = one - lease and y = span - x, which is 533. Each question
# has the answer that those two rows give, and the warnings that excuse another one.
QUESTIONS = {
    "radius": (lambda path: mm.stability(path, radius=1), (536, 530), TWO_ROWS),
    "percentage": (lambda path: mm.stability(path, radius="10%"), (F("535.6"), F("530.4")), WHICH_LIMIT),
    "cost percentage": (lambda path: mm.extremes(path, cost_radius="10%"), (F("535.6"), F("530.4")), "^$"),
    "cost radius": (lambda path: mm.extremes(path, cost_radius="1/4"), (536, 530), "^$"),
    "matrix": (lambda path: mm.extremes(path, matrix_radius="20%"), (F("539.5"), F(1586, 3)), TWO_ROWS),
    "sweep of a row": (lambda path: swept(path, "one", [5, 7]), (532, 534), "^$"),
    "sweep of the range": (lambda path: swept(path, "span", [8, 12]), (529, 537), WHICH_LIMIT),
    "sweep of a fixed cost": (lambda path: swept(path, "cost:offset", [0, 51]), (33, 543), "^$"),
}


@pytest.fixture(scope="module", params=[f"{writer}.{ending}" for writer in TOOLS for ending in ("lp", "mps")])
def path(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / request.param
    writers.need(TOOLS[path.stem])
    if path.stem == "ortools":
        subprocess.run([sys.executable, writers.__file__, path], check=True)
    else:
        getattr(writers, f"by_{path.stem}")(path, *writers.SHOP)
    return path


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_same_answer_or_a_warning(path, question):
    ask, wanted, excuses = QUESTIONS[question]
    result = ask(path)
    found = tuple(result.objective) if "sweep" in question else ends(result)
    if path.stem == "pulp":
        # PuLP leaves the constant out of its files, and no trace of it.
        wanted = tuple(value - 7 for value in wanted)
    assert found == wanted or any(re.search(f"{excuses}|{LOST_SENSE}", message) for message in result.warnings)
