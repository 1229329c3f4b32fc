"""The checker shares nothing with the solver but the model's types and plain arithmetic."""

import ast
import subprocess
import sys

from support import ROOT

ALLOWED = ("minimaxlp.base.", "minimaxlp.lp.certificates.", "minimaxlp.lp.model.", "minimaxlp.lp.rationals.")
ALLOWED += ("minimaxlp.lp.affine.", "minimaxlp.lp.expressions.", "minimaxlp.lp.parameters.Place")
ALLOWED += ("minimaxlp.lp.entries.expression_entries",)


def names_imported_by(path):
    """Yield the full name of everything that the file imports, even in a function, but not for type checkers alone."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING:")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_it_imports_only_the_standard_library_and_the_models_types():
    names = {name for path in (ROOT / "lp" / "certificates").glob("*.py") for name in names_imported_by(path)}
    others = {name for name in names if name.partition(".")[0] not in sys.stdlib_module_names}
    assert "minimaxlp.lp.model.Model" in others
    assert sorted(name for name in others if not name.startswith(ALLOWED)) == []


def test_those_types_bring_no_reduction_with_them():
    script = "import sys, minimaxlp.lp.certificates.checker; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    solving = ("reductions", "solver", "algebra", "analysis", "regions", "intervals", "protection", "uncertain")
    assert "minimaxlp.lp.certificates.maps" in loaded
    assert not {f"minimaxlp.lp.{name}" for name in solving}.intersection(loaded)
