"""Taking a result away: the rows with their clusters, the model, a report, and code."""

from collections.abc import Callable
from typing import Literal

import pandas as pd
import streamlit as st

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.memberships import file_name, memberships_of
from emlib.analysis.run import Analysis
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import file_read_by, snippet
from emlib.analysis.triage.result import Triage
from emlib.data import export
from emlib.data.table import Table
from emlib.figures.report.page import report_html
from emlib.ui.session import cluster_names, memory, uploads
from emlib.ui.text import literal

_SLOW_CELLS = 1_000_000


def show(result: Analysis | Triage, clustering: Clustering) -> None:
    table, names = clustering.prepared.table, cluster_names.names(clustering.profile)
    is_triage = isinstance(result, Triage)

    def added() -> pd.DataFrame:
        memberships = result.memberships if isinstance(result, Triage) else memberships_of(result)
        return memberships.columns(names)

    rows, model, *report = st.columns([4, 3, 3] if is_triage else 2, border=True, gap="xsmall")
    with rows:
        noun = "group" if is_triage else "cluster"
        st.markdown(f"**Your rows**, unchanged and in order, with their {noun} and probabilities.")
        row_buttons(table, added, "rows")
    with model:
        st.markdown("**The model**, to score new rows later, here or with `emlib.load_model`.")
        saved = file_name(table.name, "model.json")
        _button("Download model", lambda: model_as_json(result, names), saved, "model")
    if isinstance(result, Triage):
        with report[0]:
            st.markdown("**A report** in one HTML file, to send to a colleague or to print.")
            report_button(result, "Download report", "secondary")
    _code(result, clustering.analysis)


def report_button(found: Triage, label: str, kind: Literal["secondary", "tertiary"]) -> None:
    names = cluster_names.names(found.description)
    st.download_button(
        label,
        lambda: report_html(found, names).encode(errors="replace"),
        file_name(found.prepared.table.name, "report.html"),
        "text/html",
        key=f"download_report_{kind}",
        help="The answer, its pictures and its methods. It lists no rows.",
        icon=":material/download:",
        type=kind,
        on_click="ignore",
    )


def row_buttons(table: Table, added: Callable[[], pd.DataFrame], key: str) -> None:
    """Nothing is written until a button is pressed."""
    obstacle = memory.remember("excel", table.digest, lambda: _excel_obstacle(table), 2)
    with st.container(horizontal=True):
        _button(
            "Download CSV",
            lambda: export.rows_as_csv(table, added()),
            file_name(table.name, "clusters.csv"),
            f"{key}_csv",
        )
        _button(
            "Download Excel",
            lambda: export.rows_as_excel(table, added()),
            file_name(table.name, "clusters.xlsx"),
            f"{key}_excel",
            disabled=bool(obstacle),
        )
    if obstacle:
        st.caption(f"{obstacle} Use CSV.")
    elif table.frame.size > _SLOW_CELLS:
        st.caption("For a table this large, Excel can take minutes to write. CSV is much quicker.")


def figures_button(table: Table, figures: Callable[[], pd.DataFrame], name: str) -> None:
    saved = file_name(table.name, f"{name}.csv")
    _button("Download CSV", lambda: export.figures_as_csv(table, figures()), saved, name)


def _excel_obstacle(table: Table) -> str:
    """A download that fails cannot say why, so Excel's limits are checked beforehand."""
    if len(table.frame) >= export.EXCEL_ROWS:
        return f"An Excel sheet holds only {export.EXCEL_ROWS - 1:,} rows."
    for _, cells in table.frame.select_dtypes(exclude=float).items():
        texts = cells.cat.categories if cells.dtype == "category" else cells.dropna()
        if len(texts) and texts.str.len().max() > export.EXCEL_CHARACTERS:
            return f"A cell is longer than Excel's {export.EXCEL_CHARACTERS:,} characters."
    return ""


def _code(result: Analysis | Triage, analysis: Analysis) -> None:
    upload = uploads.current() if analysis.settings.source.data == "upload" else None
    needed = file_read_by(analysis)
    if needed is None:
        hint = ""
    elif upload is None:
        hint = " Run it in the folder that holds the downloaded CSV."
    else:
        hint = f" Run it in the folder that holds {literal(needed)}."
    st.markdown(f"**Python** that reproduces this result.{hint}")
    st.code(snippet(result, upload.overrides if upload else None), "python")
    if upload and upload.name == uploads.PASTED and isinstance(cells := upload.content, bytes):
        _button("Download the pasted cells", lambda: cells, upload.name, "pasted")


def _button(
    label: str, content: Callable[[], str | bytes], name: str, key: str, disabled: bool = False
) -> None:
    st.download_button(
        label,
        content,
        name,
        key=f"download_{key}",
        icon=":material/download:",
        on_click="ignore",
        disabled=disabled,
    )
