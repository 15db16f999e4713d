"""A pickle names each class by its module, so modules that have moved keep their old names too."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def keep_old_name(old: str, new: str, **renamed: str) -> None:
    """Let the module `old` stand for the classes of `new`, which is imported only if asked for."""

    def find_class(name: str) -> Any:
        if not name[:1].isupper():
            raise AttributeError(f"{old} has moved. Import {name} from {new}.")
        return getattr(import_module(new), renamed.get(name, name))

    sys.modules[old] = ModuleType(old)
    vars(sys.modules[old])["__getattr__"] = find_class
