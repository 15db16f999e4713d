import subprocess
import sys
import zipfile

import psutil
from playwright.sync_api import expect

import emlib
from tests.support.chromium import ROOT, serving


def test_the_server_listens_on_loopback_alone_and_calls_no_one(server, visit):
    visit()
    sockets = psutil.Process(server.process.pid).net_connections("inet")
    assert any(s.status == "LISTEN" for s in sockets)
    addresses = {end.ip for s in sockets for end in (s.laddr, s.raddr) if end}
    assert addresses <= {"127.0.0.1", "::1"}


def test_a_wheel_serves_a_file_from_any_folder_under_a_base_path(visit, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"emlib"}
    assert (site / "emlib" / "py.typed").exists()
    assert (site / f"em_explorer-{emlib.__version__}.dist-info" / "licenses" / "LICENSE").exists()
    elsewhere.mkdir()
    (elsewhere / "mine.csv").write_text(
        "a,b\n" + "".join(f"{i % 7}.5,{i % 11}.25\n" for i in range(40))
    )

    env = {"PYTHONPATH": str(site), "STREAMLIT_SERVER_BASE_URL_PATH": "em"}
    with serving("mine.csv", cwd=elsewhere, env=env, base="/em") as running:
        visitor = visit("/", url=running.url)
        expect(visitor.page.get_by_text("mine.csv: 40 rows")).to_be_visible()
        visitor.press("Next")
        expect(visitor.player).to_have_attribute("data-phase", "E")
        expect(visitor.page.get_by_role("button", name="Deploy")).to_have_count(0)
        visitor.open("/compare?data=iris")
        expect(visitor.page.get_by_test_id("em-scene")).to_have_count(2)
        visitor.open("/learn?lesson=picture-in-k-colors")
        expect(visitor.page.get_by_role("group", name="A picture in 6 colors")).to_be_visible()
        visitor.context.close()
        assert "Traceback" not in running.log()
