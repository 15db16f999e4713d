"""A real nginx on loopback, set up as docs/teaching.md says."""

import os
import re
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.chromium import CLASSROOM, ROOT, free_port, wait_until_healthy

NGINX = shutil.which("nginx", path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
_AROUND = """
daemon off; master_process off; pid nginx.pid; error_log log;
events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
    uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {{ listen 127.0.0.1:{port}; {location} }}
}}
"""


@contextmanager
def proxying(upstream_port, keep_prefix):
    """Yields the dashboard's address, under /em, by a name other than localhost."""
    manual = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    location = location.replace(":8501/", f":{upstream_port}{'' if keep_prefix else '/'}")
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "conf").write_text(_AROUND.format(port=port, location=location))
        process = subprocess.Popen([NGINX, "-p", name, "-c", "conf", "-e", "log"])
        try:
            wait_until_healthy(f"http://127.0.0.1:{port}/em", process, folder / "log")
            yield f"http://{CLASSROOM}:{port}/em"
        finally:
            process.kill()
            process.wait()
