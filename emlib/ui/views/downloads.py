"""Buttons that download a report, rows or figures. Nothing is written until one is pressed."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import pandas as pd
import streamlit as st

from emlib.analysis.describe.memberships import file_name
from emlib.analysis.result import Result
from emlib.data import export
from emlib.data.table import Table
from emlib.figures.report.page import report_html
from emlib.figures.reporting.appendix import appendix_html
from emlib.ui.server import held_downloads
from emlib.ui.session import cluster_names, memory
from emlib.ui.views.reporting import kept

_SLOW_CELLS = 1_000_000
_OTHER_ADDED = 3  # columns beside the probabilities: the cluster, its name, and why left out


def report_button(result: Result, label: str, kind: Literal["secondary", "tertiary"]) -> None:
    names, computed = cluster_names.names(result.profile), kept.of_result(result)

    def report() -> bytes:
        appendix = appendix_html(result, computed, names)
        return report_html(result, names, appendix).encode(errors="replace")

    st.download_button(
        label,
        key=f"download_report_{kind}",
        help="The result, its pictures and its methods, in one file.",
        icon=":material/download:",
        type=kind,
        **held_downloads.arguments(report, file_name(result.prepared.table.name, "report.html")),
    )


def row_buttons(
    table: Table, k: int, csv: Callable[[], bytes], excel: Callable[[], bytes], key: str
) -> None:
    """For a table's rows with their `k` clusters."""
    check = partial(export.excel_obstacle, table, k + _OTHER_ADDED)
    obstacle = memory.remember("excel", (table.digest, k), check, 2)
    with st.container(horizontal=True):
        button("Download CSV", csv, file_name(table.name, "clusters.csv"), f"{key}_csv")
        saved = file_name(table.name, "clusters.xlsx")
        button("Download Excel", excel, saved, f"{key}_excel", disabled=bool(obstacle))
    if obstacle:
        st.caption(f"{obstacle} Use CSV.")
    elif table.frame.size > _SLOW_CELLS:
        st.caption("For a table this large, Excel can take minutes to write. CSV is much quicker.")


def figures_button(table: Table, figures: Callable[[], pd.DataFrame], name: str) -> None:
    saved = file_name(table.name, f"{name}.csv")
    button("Download CSV", lambda: export.figures_as_csv(table, figures()), saved, name)


def button(
    label: str, content: Callable[[], str | bytes], name: str, key: str, disabled: bool = False
) -> None:
    st.download_button(
        label,
        key=f"download_{key}",
        icon=":material/download:",
        disabled=disabled,
        **held_downloads.arguments(content, name),
    )
