import ast
import subprocess
import sys

import pytest

import minimaxlp as mm
from support import EXAMPLE, ROOT

LAYERS = ["lp", "symbolic", "numeric", "interface"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_only_downward(layer):
    names = {name for path in (ROOT / layer).rglob("*.py") for name in imports(path)}
    used = {[*name.split("."), ""][1] for name in names if name.startswith("minimaxlp")}
    assert max(LAYERS.index(name if name in LAYERS else "interface") for name in used) == LAYERS.index(layer)
    assert layer != "lp" or not any(name.startswith("sympy") for name in names)


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


def test_solve_never_imports_sympy():
    loaded = modules_after(
        f"from minimaxlp.cli.main import exit_status\nassert not exit_status(['solve', {str(EXAMPLE)!r}])"
    )
    assert "highspy" in loaded
    assert loaded.isdisjoint({"sympy", "z3", "scipy", "numba", "rich"})


def test_verify_loads_no_solver():
    stored = ROOT / "tests" / "stored" / "optimal.json"
    loaded = modules_after(f"import minimaxlp\nassert minimaxlp.verify({str(EXAMPLE)!r}, {str(stored)!r}).valid")
    assert loaded.isdisjoint({"flint", "highspy", "numpy", "sympy", "minimaxlp.lp.solver", "minimaxlp.lp.algebra"})


def test_every_public_name_exists():
    assert all(getattr(mm, name).__name__ == name for name in mm.__all__)
