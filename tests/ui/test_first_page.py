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


_WARMING = """
import sys, threading
from emlib.ui.server import lifespan, turns
warming = threading.Thread(target=lifespan._warm_up)
warming.start()
warming.join(3)
print(warming.is_alive(), "scipy.special" in sys.modules)
with turns.taken():
    pass
warming.join()
print({"scipy.optimize", "emlib.lessons.contents"} <= set(sys.modules))
"""


def test_the_other_pages_are_imported_only_once_a_page_has_been_drawn():
    command = [sys.executable, "-c", _WARMING]
    ran = subprocess.run(command, cwd=paths.HOME, text=True, capture_output=True, timeout=180)
    assert ran.stdout.split() == ["True", "False", "True"] and "Traceback" not in ran.stderr
