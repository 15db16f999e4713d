"""A visitor's jobs, on a page whose fit is replaced by work that the test paces."""

from functools import partial

import pytest

from emlib.data.samples import load_sample
from emlib.ui import paths
from emlib.ui.server import pool
from emlib.ui.session import current, jobs, quick_fits
from emlib.ui.session.uploads import Upload
from tests.support import work
from tests.support.pages import button, messages, searched

WORK = jobs.Work("paced", "Pacing", concludes=True)


@pytest.fixture
def pace(monkeypatch, tmp_path):
    """Make Explore wait for this work before its fit, whenever K is 4."""
    analysis = current.analysis

    def install(function, *arguments):
        def paced(settings=None):
            if analysis(settings).fit.k == 4:
                table = current.table()
                key, shared = (tmp_path, table.digest), current.is_public(table)
                jobs.result(WORK, key, function, *arguments, shared=shared)
            return analysis(settings)

        monkeypatch.setattr(current, "analysis", paced)

    yield install
    pool.cancel_all()


def ask(app):
    app.number_input("set_k").set_value(4).run()
    work.wait_until(lambda: "paced" in app.run().session_state.tickets)
    return app.session_state.tickets["paced"].job


def test_a_job_outlives_reruns_and_ends_with_its_question(open_app, pace, tmp_path):
    pace(work.until_told, tmp_path / "gate")
    app = open_app()
    job = ask(app)
    app.switch_page(str(paths.page("learn"))).run()
    app.switch_page(str(paths.page("explore"))).run()
    assert app.session_state.tickets["paced"].job is job and not job.cancelled
    app.number_input("set_k").set_value(2).run()
    assert job.ended.wait(work.PATIENCE) and not job.returned


def test_one_visitors_stop_leaves_a_shared_job_to_the_other(open_app, pace, tmp_path):
    pace(partial(work.until_told, concludes=True), tmp_path / "gate")
    first, second = open_app(), open_app()
    job = ask(first)
    assert ask(second) is job
    work.wait_until(lambda: job.doing)
    button(first.run(), "Stop").click().run()
    assert "Stopped" in messages(first.markdown)
    (tmp_path / "gate").touch()
    assert list(searched(second).session_state.memory["paced"].values()) == ["all"]
    assert "explore" in searched(button(first, "Start again").click().run()).session_state


def test_work_on_the_same_upload_is_not_shared(open_app, pace, tmp_path):
    pace(work.until_told, tmp_path / "gate")
    content = load_sample("iris").frame.to_csv(index=False).encode()
    apps = [open_app(data="upload"), open_app(data="upload")]
    for app in apps:
        app.session_state.offered = Upload("flowers.csv", content)
        searched(app.run())
    assert ask(apps[0]) is not ask(apps[1])


def test_a_job_in_line_says_so(open_app, pace, tmp_path):
    pace(work.until_told, tmp_path / "gate")
    app = open_app()
    for _ in range(pool.LANE_WIDTH):
        pool.submit(pool.Job(work.until_told, tmp_path / "gate"))
    ask(app)
    assert "number 1 in line" in app.get("progress")[0].proto.text


def test_a_dead_worker_gets_a_message_and_a_retry(open_app, pace, tmp_path):
    pace(work.die_once, tmp_path / "mark")
    app = open_app()
    assert ask(app).ended.wait(work.PATIENCE)
    assert "ended unexpectedly" in messages(app.run().error)
    assert not searched(button(app, "Try again").click().run()).error


def test_a_fit_is_the_same_in_the_server_and_in_a_worker(open_app, monkeypatch):
    fits = []
    for cells in (10**9, 0):
        monkeypatch.setattr(quick_fits, "MOST_CELLS", cells)
        (analysis,) = open_app(data="iris", k=4).session_state.memory["analysis"].values()
        fits.append([step.objective for step in analysis.fit.steps])
    assert fits[0] == fits[1]
