"""What is remembered between reruns belongs to one table, and an upload's to one visitor."""

import pytest

from emlib import load_model, read_table
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.ui.session.uploads import Upload
from emlib.ui.views.analyze.tabs import TITLES
from tests.support.pages import keeping, on_tab, searched
from tests.support.runs import played
from tests.support.uploads import MODELS


def rows(groups, gap, remark=""):
    lines = (
        f"{i % groups * gap + i * 7 % 31 / 10 + 1},{i * 5 % 17 + 1},{i * 11 % 23 * gap / 9:.2f},"
        f"row {i}{remark if i == 0 else ''}\n"
        for i in range(60)
    )
    return f"spend,visits,age,remark\n{''.join(lines)}".encode()


def send(app, content):
    app.session_state.offered = Upload("rows.csv", content)
    return searched(app.run())


def shown(app):
    """The page's words, tables, charts, choices and players."""
    parts = {"plotly_chart": "spec", "html": "body"}
    return [
        *(each.value for each in (*app.subheader, *app.markdown, *app.caption)),
        *(each.value.to_csv() for each in app.dataframe),
        *(run.content for run in app.session_state.visit.stores.get("players", {}).values()),
        *(list(each.options) for each in app.select_slider),
        *(getattr(each.proto, part) for kind, part in parts.items() for each in app.get(kind)),
    ]


@pytest.mark.parametrize(
    ("page", "query", "tab"),
    [
        ("explore", {"model": "soft-kmeans", "standardize": "false"}, None),
        *(("analyze", {}, tab) for tab in TITLES),
        ("compare", {"compare": "starts"}, None),
    ],
)
def test_a_new_file_with_the_same_name_and_columns_shows_nothing_of_the_old(
    open_app, page, query, tab
):
    old, new = rows(2, 20), rows(3, 900, remark="x" * 40_000)
    model = load_model(MODELS / "v1" / "gaussian.json")

    def after(*contents):
        app = open_app(page, data="upload", **query)
        app.session_state.scoring = {"saved_model": ("model.json", model)}
        keeping(app, analyze_tab=tab or TITLES[0], more_options=True, score_new_rows=True)
        for content in contents:
            assert not send(app, content).error
            yield shown(app)

    (first, second), (_, fresh) = after(old, new), after(new, new)
    assert second == fresh != first


def test_a_zoom_and_clusters_names_stay_with_their_table():
    settings = DEFAULTS.but(data="upload", k=1)
    old, new = (analyze(read_table(rows(2, gap)), settings) for gap in (20, 900))
    assert played(old)["viewId"] != played(new)["viewId"]
    assert result_of(old).profile.partition != result_of(new).profile.partition


@pytest.mark.parametrize(("page", "slot"), [("analyze", "search"), ("explore", "payload")])
def test_visitors_share_results_on_bundled_data_but_never_on_an_upload(open_app, page, slot):
    def result_on(data):
        app = on_tab(open_app(page, data=data, most_k=2), "Evidence", "scores_by_k")
        if data == "upload":
            send(app, rows(2, 20))
        (result,) = app.session_state.memory[slot].values()
        return result

    assert result_on("upload") is not result_on("upload")
    assert result_on("galaxies") is result_on("galaxies")


def test_names_for_the_groups_of_a_shared_answer_stay_with_their_visitor(open_app):
    first, second = (open_app("analyze", data="galaxies") for _ in range(2))
    plain = shown(second)
    first.text_input[0].set_value("Nearby").run()
    assert sum("Nearby" in str(part) for part in shown(first)) >= 3
    assert shown(second.run()) == plain == shown(open_app("analyze", data="galaxies"))
