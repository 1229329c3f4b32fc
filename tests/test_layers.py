import ast
import doctest
import graphlib
import importlib
import inspect
import subprocess
import sys

import pytest

import minimaxlp as mm
from support import EXAMPLE, ROOT

LAYERS = ["base", "lp", "symbolic", "numeric", "interface"]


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


SOURCES = {
    ".".join(("minimaxlp", *path.relative_to(ROOT).with_suffix("").parts[layer == "interface" :])).removesuffix(
        ".__init__"
    ): path
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}
FLOW = [["render"], ["inputs"], ["outputs", "figures"], ["commands"], ["cli"]]


def used_modules(path):
    """Those imported inside a function count too. Those needed only for annotations do not."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in tree.body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            node.body = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (
                full if (full := f"{node.module}.{alias.name}") in SOURCES else node.module for alias in node.names
            )
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_no_module_is_in_a_circle():
    graph = {name: set(used_modules(path)) & SOURCES.keys() for name, path in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_data_flows_one_way_through_the_interface():
    stages = {part: stage for stage, parts in enumerate(FLOW) for part in parts}

    def stage_of(module, default=None):
        return stages.get(module.split(".")[1], default) if module.startswith("minimaxlp.") else default

    for name, path in SOURCES.items():
        if (own := stage_of(name)) is not None:
            assert all(stage_of(used, 0) <= own for used in used_modules(path)), name


def test_few_reach_into_the_private_attributes_of_another_object():
    def is_foreign(node):
        is_private = isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.endswith("__")
        return (
            is_private
            and node.attr not in ("_replace", "_fields", "_make")
            and ast.unparse(node.value) not in ("self", "cls", "twin")
        )

    trees = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in SOURCES.items()}
    reaches = {(name, node.lineno) for name, tree in trees.items() for node in ast.walk(tree) if is_foreign(node)}
    assert len(reaches) <= 5, reaches


FUNCTIONS = [name for name in mm.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_is_typed_and_documented(name):
    function = getattr(mm, name)
    assert all(heading in function.__doc__ for heading in ("Parameters", "Returns", "Examples"))
    for keyword, parameter in inspect.signature(function).parameters.items():
        assert str(parameter.annotation) not in ("typing.Any", str(inspect.Parameter.empty))
        assert keyword == "options" or keyword in function.__doc__.partition("Parameters")[2].partition("Returns")[0]


WITH_EXAMPLES = [
    # The example of audit checks the whole paper.
    pytest.param(name, marks=[pytest.mark.thorough] if name.endswith("audit.function") else [])
    for name, path in SOURCES.items()
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


@pytest.mark.parametrize("command", [["solve"], ["regret", "--cost-radius=30%"], ["optimality", "--radius=30%"]])
def test_commands_without_formulas_never_import_sympy(command):
    loaded = modules_after(
        f"from minimaxlp.cli.main import exit_status\nassert not exit_status({[*command, str(EXAMPLE)]!r})"
    )
    assert "highspy" in loaded
    assert loaded.isdisjoint({"sympy", "z3", "scipy", "numba", "rich"})


def test_verify_loads_no_solver():
    stored = ROOT / "tests" / "stored" / "optimal.json"
    loaded = modules_after(f"import minimaxlp\nassert minimaxlp.verify({str(EXAMPLE)!r}, {str(stored)!r}).valid")
    assert loaded.isdisjoint({"flint", "highspy", "numpy", "sympy", "minimaxlp.lp.solver", "minimaxlp.lp.algebra"})


def test_every_public_name_exists():
    assert all(getattr(mm, name).__name__ == name for name in mm.__all__)
