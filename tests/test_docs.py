"""The examples in the README and the docs, and the notebooks, run as they stand."""

import doctest
import re
import shlex

import nbclient
import nbformat
import pytest

import minimaxlp as mm
from minimaxlp.examples import demo
from support import EXAMPLE, ROOT, run

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pages_with("console")
def test_commands_print_what_is_shown(page, capsys, tmp_path):
    if page.name == "guide.md":
        (tmp_path / "promised.lp").write_text(*blocks(page, "lp"))
    # A file whose first line is a comment with its name is there for the page's commands to read.
    for text in (*blocks(page, "lp"), *blocks(page, "csv")):
        if named := re.match(r"[\\#] (\w+\.\w+)\n", text):
            (tmp_path / named[1]).write_text(text)
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        if command == "make demo":
            demo.main()
            printed = capsys.readouterr().out
        else:
            program, *arguments = shlex.split(command)
            answer = run(*arguments)
            printed = answer.out
            assert (program, answer.err) == ("minimaxlp", "") and answer.status in (0, 1), command
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), f"{command}\n{printed}"


@pages_with("pycon")
def test_python_gives_what_is_shown(page):
    run("example")
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


def test_the_commands_in_the_guides_table_run():
    run("example", "bakery")
    commands = re.findall(r"\? \| `(.*)` \|", (ROOT / "docs" / "guide.md").read_text("utf-8"))
    assert [run(*command.split()).status for command in commands] == [0] * 10


def test_the_files_shown_are_valid(tmp_path):
    run("example")
    for name, page in (("csv", "formats"), ("toml", "formats"), ("json", "certificates")):
        (tmp_path / f"shown.{name}").write_text(*blocks(ROOT / "docs" / f"{page}.md", name))
    assert mm.plan(EXAMPLE, uncertainty="shown.csv", penalty="l1").objective * 3 == -10100
    assert [claim.verdict for claim in mm.audit("shown.toml").claims] == ["holds"] * 3
    assert mm.verify(EXAMPLE, "shown.json").valid


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = path or page.name
        assert (page.parent / path).exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / path).read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-").rstrip("?") for heading in headings], anchor


def texts(notebook):
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return "".join(output.get("text") or output.data.get("text/markdown", "") for output in outputs)


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
@pytest.mark.thorough
def test_a_notebook_gives_its_stored_output(path):
    notebook = nbformat.read(path, as_version=4)
    stored = texts(notebook)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    assert stored and texts(notebook) == stored
