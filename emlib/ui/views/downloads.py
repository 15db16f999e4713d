"""Taking a fit away: the rows with their clusters, the model, and code that reproduces it."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from emlib.analysis.describe.memberships import file_name, memberships_of
from emlib.analysis.describe.profile import Profile
from emlib.analysis.run import Analysis
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import file_read_by, snippet
from emlib.data import export
from emlib.data.table import Table
from emlib.ui.session import cluster_names, memory, uploads
from emlib.ui.text import literal

_SLOW_CELLS = 1_000_000


def show(analysis: Analysis, profile: Profile) -> None:
    table, names = analysis.prepared.table, cluster_names.names(profile)
    rows, model = st.columns(2, border=True, gap="xsmall")
    with rows:
        st.markdown("**Your rows**, unchanged and in order, with their cluster and probabilities.")
        row_buttons(table, lambda: memberships_of(analysis).columns(names), "rows")
    with model:
        st.markdown("**The model**, to score new rows later, here or with `emlib.load_model`.")
        saved = file_name(table.name, "model.json")
        _button("Download model", lambda: model_as_json(analysis, names), saved, "model")
    _code(analysis)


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


def _excel_obstacle(table: Table) -> str:
    """A download that fails cannot say why, so Excel's limits are checked beforehand."""
    if len(table.frame) >= export.EXCEL_ROWS:
        return f"An Excel sheet holds only {export.EXCEL_ROWS - 1:,} rows."
    for _, cells in table.frame.select_dtypes(exclude=float).items():
        texts = cells.cat.categories if cells.dtype == "category" else cells.dropna()
        if len(texts) and texts.str.len().max() > export.EXCEL_CHARACTERS:
            return f"A cell is longer than Excel's {export.EXCEL_CHARACTERS:,} characters."
    return ""


def _code(analysis: Analysis) -> None:
    upload = uploads.current() if analysis.settings.source.data == "upload" else None
    needed = file_read_by(analysis)
    if needed is None:
        hint = ""
    elif upload is None:
        hint = " Run it in the folder that holds the downloaded CSV."
    else:
        hint = f" Run it in the folder that holds {literal(needed)}."
    st.markdown(f"**Python** that reproduces this fit.{hint}")
    st.code(snippet(analysis, upload.overrides if upload else None), "python")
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
