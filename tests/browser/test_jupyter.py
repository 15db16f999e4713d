import os
import secrets
import subprocess
import sys
from contextlib import contextmanager

import nbformat
import psutil
from playwright.sync_api import expect

from tests.support.chromium import ROOT, Visitor, free_port, wait_until_healthy

CELLS = [
    "import emlib\n"
    "from importlib.resources import files\n"
    "table = emlib.read_table(files('emlib') / 'data/samples/faithful.csv')\n"
    "fit = emlib.fit(table, 2, init='random-centers')\n"
    "emlib.animate(fit)",
    "emlib.animate(emlib.fit(table, 3, model=emlib.KMeans()))",
    "emlib.plot(fit)",
]
_OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@contextmanager
def jupyterlab(folder):
    """Yields its address and its token. It keeps its settings and its notebooks in `folder`."""
    port, token = free_port(), secrets.token_hex()
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = dict.fromkeys(homes, str(folder / ".home")) | {
        "PYTHONPATH": str(ROOT),
        "JUPYTER_TOKEN": token,
    }
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", *_OFFLINE]
    with (folder / "log").open("w") as log:
        process = psutil.Popen(
            [*command, "--ip=127.0.0.1", f"--port={port}"],
            cwd=folder,
            env=os.environ | env,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
    try:
        wait_until_healthy(f"http://127.0.0.1:{port}", process, folder / "log", "/api")
        yield f"http://127.0.0.1:{port}", token
    finally:
        for each in (*process.children(recursive=True), process):
            each.kill()
        process.wait()


def test_two_players_and_a_plot_share_a_notebook(browser, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "two.ipynb")
    with jupyterlab(tmp_path) as (url, token):
        visitor = Visitor(browser, url, viewport={"width": 1366, "height": 2300})
        page = visitor.page
        page.goto(f"{url}/lab/tree/two.ipynb?token={token}")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expect(page.locator(".js-plotly-plot .legendtext")).to_have_text(["Cluster 1", "Cluster 2"])

        frames = page.locator("iframe[title='EM player']")
        first, second = (frames.nth(i).content_frame.get_by_test_id("em-player") for i in (0, 1))
        for player in (first, second):
            expect(player).to_have_attribute("data-ready", "true")
        # JupyterLab soon reports the lost connection, in a dialog over the players.
        dismiss = page.locator(".jp-Dialog-footerButtons button").last
        page.add_locator_handler(dismiss, lambda: dismiss.click())
        visitor.context.set_offline(True)
        first.get_by_role("button", name="Play").click()
        expect(first).not_to_have_attribute("data-iteration", "0")
        expect(second).to_have_attribute("data-step", "0")
        second.get_by_role("button", name="Next").click()
        second.get_by_role("button", name="Next").press("ArrowRight")
        expect(second).to_have_attribute("data-step", "2")
        expect(second.get_by_test_id("em-story")).to_contain_text("sum of squares")
        visitor.context.close()
    assert [fault for fault in visitor.faults if "outside request" in fault] == []
