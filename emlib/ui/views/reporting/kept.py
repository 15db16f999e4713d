"""What a visitor has computed so far, for the report and the snippet."""

from collections.abc import Hashable
from contextlib import suppress

from emlib.analysis.reporting.computed import Computed
from emlib.analysis.result import Result
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.session import memory
from emlib.ui.views import searching

_KEPT = 3


def key_of(result: Result) -> Hashable:
    return result.solution or result.analysis.fit


def of_result(result: Result) -> Computed:
    """Always the same object, so a download button that was drawn earlier sees what is added."""
    computed = memory.remember("computed", key_of(result), Computed, _KEPT)
    with suppress(InputError):
        searched = of_search(result.prepared.table)
        computed.by_k, computed.tests = searched.by_k, searched.tests
    return computed


def of_search(table: Table) -> Computed:
    return memory.remember("computed_by_k", searching.key_of(table), Computed, _KEPT)
