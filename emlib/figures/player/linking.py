"""An ES module and all that it imports, as the text of one module.

The offline page, a notebook cell and a Streamlit component have no folder to import from, and a
browser starts one module several times sooner than twenty. Each keeps a scope of its own.
"""

import re
from functools import partial
from graphlib import TopologicalSorter
from pathlib import Path

_IMPORT = re.compile(
    r'^import (?:(\w+)|(\{(?:\s*\w+,)*\s*\w*\s*\})) from "(\.\.?/[^"]+)";', re.MULTILINE
)
_NAMED = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)
_DEFAULT = re.compile(r"^export default ", re.MULTILINE)
_UNLINKED = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


def linked(entry: Path) -> str:
    """A module with `entry`'s default export.

    Imports are relative, not renamed and not circular. An export is the default, or one
    declaration of a constant, a class or a function.
    """
    sources: dict[Path, str] = {}
    imports: dict[Path, list[Path]] = {}
    waiting = [entry.resolve()]
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path] = path.read_text("utf-8")
            imports[path] = [_target(path, match) for match in _IMPORT.finditer(sources[path])]
            waiting += imports[path]
    order = list(TopologicalSorter(imports).static_order())
    scopes = "".join(_scope(path, sources[path], order) for path in order)
    return f"const $modules = [];\n{scopes}export default $modules.at(-1).default;\n"


def _scope(path: Path, source: str, order: list[Path]) -> str:
    exports = ", ".join(["default: $default", *_NAMED.findall(source)])
    body = _IMPORT.sub(partial(_binding, path, order), source)
    body = _DEFAULT.sub("$default = ", _NAMED.sub("", body))
    if unlinked := _UNLINKED.search(body):
        raise ValueError(f"{path.name} has a statement that cannot be linked: {unlinked[0]}")
    return f"{{ // {path.name}\nlet $default;\n{body}\n;$modules.push({{ {exports} }});\n}}\n"


def _binding(path: Path, order: list[Path], match: re.Match[str]) -> str:
    names = match[2] or f"{{ default: {match[1]} }}"
    return f"const {names} = $modules[{order.index(_target(path, match))}];"


def _target(path: Path, match: re.Match[str]) -> Path:
    return (path.parent / match[3]).resolve()
