import re
from html.parser import HTMLParser

import pytest
from click.testing import CliRunner

import emlib
from emlib.cli.triage import command
from emlib.figures.report.page import report_html
from tests.support.answers import KINDS, LEVELS, NAMES, answer_for, table_of


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_holds_the_answer_at_every_level_and_needs_nothing_else(kind):
    first = answer_for(kind)
    for found in (first, *map(first.at, first.levels[:2])):
        page = Parsed(report_html(found.result))
        sizes = [f"{(found.labels == group).sum()} row" for group in range(found.n_groups)]
        for text in (found.headline, found.trust, *sizes, *(step.text for step in found.steps)):
            assert text in page.text
        assert "svg" in page.tags and "Methods" in page.text
        assert not re.search(r"\bnan\b", page.text + str(page.attributes))
        links = [value for name, value in page.attributes if name in ("src", "href")]
        assert all(link.startswith(("#", "data:")) for link in links)


def test_users_text_stays_text():
    page = Parsed(report_html(answer_for("markup").result, ("<u>mine</u>", "")))
    assert not {"script", "img", "u"} & set(page.tags) and page.tags.count("table") == 2
    assert "onload" not in dict(page.attributes)
    for text in (*NAMES, *LEVELS, "<u>mine</u>"):
        assert text in page.text


def test_it_says_what_it_shows_of_rows_and_holds_no_identifier():
    page = report_html(answer_for("markup").result)
    assert "secret" not in page and Parsed(page).tags.count("use") == 150
    assert "shows 150 rows as points" in page and "can be read from it" in page
    bars = report_html(answer_for("one column").result)
    assert "contains no rows" in bars and "<use" not in bars


def test_the_command_and_the_function_write_the_same_file(tmp_path):
    source, by_command, by_function = (tmp_path / name for name in ("t.csv", "a.html", "b.html"))
    table_of("one column").to_csv(source, index=False)
    result = CliRunner().invoke(command, [str(source), "--groups", "5", "--report", by_command])
    assert result.exit_code == 0
    emlib.save_report(emlib.triage(source).at(5), by_function)
    assert by_command.read_text("utf-8") == by_function.read_text("utf-8")
    assert "chosen by hand" in by_command.read_text("utf-8")


def test_a_fit_or_a_missing_folder_is_refused_in_words(tmp_path):
    with pytest.raises(emlib.InputError, match="what `triage` returns"):
        emlib.save_report(answer_for("lump").fit, tmp_path / "r.html")
    with pytest.raises(emlib.InputError, match="Cannot write"):
        emlib.save_report(answer_for("lump"), tmp_path / "absent" / "r.html")


def test_it_has_the_rules_and_says_when_it_holds_names():
    frame = table_of("markup").assign(
        who=[f"<i>Ann {a}{b}" for a in "abcdefghij" for b in "abcdefghijklmno"]
    )
    result = emlib.triage(frame).result
    page = Parsed(report_html(result))
    assert "holds the names of typical rows" in page.text and result.typical[0][0] in page.text
    assert result.rules.rules[0].conditions in page.text
    assert "holds the names" not in report_html(answer_for("markup").result)


def test_long_names_are_whole():
    name, level = (
        "length of the flipper at its longest, measured in the field",
        "Adelie Penguin (Pygoscelis adeliae)",
    )
    frame = table_of("markup").set_axis([name, "b", "kind", "who"], axis=1)
    frame["kind"] = frame.kind.map(dict(zip(LEVELS, [level, level + " II"], strict=False)))
    page = report_html(emlib.triage(frame).result)
    assert "…" not in page.split("<main>")[1].split("What was done")[0]
    assert level in page
