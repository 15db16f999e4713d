"""The one EM loop, its starts, its results and model selection."""

from emlib.moved import keep_old_name

for _name in ("events", "steps", "stopping"):
    keep_old_name(f"{__name__}.{_name}", f"{__name__}.runs.{_name}")
