"""A real nginx on loopback, set up as docs/teaching.md says."""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.chromium import CLASSROOM, ROOT, free_port, wait_until_healthy

NGINX = shutil.which("nginx", path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
needs_nginx = pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="needs nginx")
_AROUND = """
daemon off; master_process off; pid nginx.pid; error_log log warn;
events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    {documented}
}}
"""


@contextmanager
def proxying(*ports, keep_prefix=False):
    """For one or two servers. Yields the `url`, under /em at a name other than localhost."""
    manual = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    block, port = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1], free_port()
    ours = {"8501": ports[0], "8502": ports[-1], "listen 80": f"listen 127.0.0.1:{port}"}
    block, replaced = re.subn("|".join(ours), lambda found: str(ours[found[0]]), block)
    assert replaced == 5
    if keep_prefix:
        block = re.sub("rewrite .*", "", block)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "conf").write_text(_AROUND.format(documented=block))
        process = subprocess.Popen([NGINX, "-p", name, "-c", "conf", "-e", "log"])
        try:
            wait_until_healthy(f"http://127.0.0.1:{port}/em", process, folder / "log")
            url = f"http://{CLASSROOM}:{port}/em"
            yield SimpleNamespace(url=url, port=port, log=(folder / "log").read_text)
        finally:
            process.kill()
            process.wait()
