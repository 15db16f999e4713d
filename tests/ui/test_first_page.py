import subprocess
import sys

from emlib.ui import paths

_SCRIPT = """
import sys
from streamlit.testing.v1 import AppTest
app = AppTest.from_file(sys.argv[1], default_timeout=180).run()
assert app.session_state.players
print(*sys.modules)
"""


def test_the_first_picture_waits_for_none_of_scipys_slow_imports():
    command = [sys.executable, "-c", _SCRIPT, str(paths.ROUTER)]
    loaded = set(subprocess.check_output(command, cwd=paths.HOME, text=True).split())
    slow = ("sparse", "spatial", "special", "linalg", "optimize", "cluster", "stats")
    assert "scipy" in loaded and not loaded & {f"scipy.{name}" for name in slow}
