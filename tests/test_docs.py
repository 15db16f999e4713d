"""The docs' examples run, their links lead somewhere, and the reference leaves nothing out."""

import doctest
import inspect
import re
from concurrent.futures import ThreadPoolExecutor

import click
import nbformat
import pytest
from nbclient import NotebookClient

import emlib
from emlib.analysis.settings.chosen import ALLOWED, RIVAL
from emlib.cli import main
from emlib.lessons.contents import LESSONS
from tests.support.chromium import ROOT

PAGES = {path: path.read_text("utf-8") for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}
EXAMPLES = sorted(
    code for text in PAGES.values() for code in re.findall(r"```python\n(.*?)```", text, re.S)
)


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_runs(code, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(code, names := {})
    assert {"fit", "table", "clusters"} & set(names)


@pytest.mark.parametrize("name", emlib.__all__)
def test_a_public_name_explains_its_parameters_and_its_example_runs(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    public = getattr(emlib, name)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {"emlib": emlib}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
    if name not in ("Fit", "FitWarning", "InputError", "KMeans", "FixedCenters"):
        explained = public.__doc__.partition("Parameters")[2].partition("Examples")[0]
        parameters = inspect.signature(public).parameters
        assert [each for each in parameters if not re.search(rf"\b{each}\b", explained)] == []


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", 4)
    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(NotebookClient(notebook).execute, cwd=tmp_path).result()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert "bill_length_mm" in outputs[0].data["text/html"]
    assert any("application/vnd.plotly.v1+json" in output.get("data", ()) for output in outputs)
    assert (tmp_path / "run.html").exists()


@pytest.mark.parametrize("path", sorted(PAGES), ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(path):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[path]):
        target = (path.parent / file).resolve() if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_export_and_option_is_in_the_reference():
    commands = [main.get_command(None, name) for name in main.list_commands(None)]
    options = [p.opts[0] for c in commands for p in c.params if isinstance(p, click.Option)]
    assert [
        name for name in (*emlib.__all__, *options) if f"`{name}" not in page("reference")
    ] == []


def test_every_setting_of_a_link_and_every_lesson_is_listed():
    keys = [name for name in ALLOWED if not name.startswith(RIVAL)]
    sources = ALLOWED["data"].choices
    assert [name for name in (*keys, *sources) if f"`{name}`" not in page("links")] == []
    assert re.findall(r"lesson=([\w-]+)", page("teaching")) == [each.slug for each in LESSONS]
