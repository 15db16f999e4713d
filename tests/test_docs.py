"""The docs' examples run, their links lead somewhere, and the reference leaves nothing out."""

import re

import click
import pytest

import emlib
from emlib.analysis.settings.chosen import ALLOWED, RIVAL
from emlib.cli import main
from emlib.lessons.contents import LESSONS
from tests.support.chromium import ROOT

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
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
