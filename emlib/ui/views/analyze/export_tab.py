"""The Export tab: the rows with their groups, a report, the model, code, and scoring new rows."""

from functools import partial

import streamlit as st

from emlib.analysis.describe.memberships import file_name
from emlib.analysis.reporting.computed import python_lines
from emlib.analysis.result import Result
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import file_read_by, snippet
from emlib.figures.report.workbook import rows_as_csv, workbook
from emlib.ui.session import cluster_names, state, uploads
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.views.analyze import scoring
from emlib.ui.views.reporting import kept
from emlib.ui.widgets import folded


def show(result: Result) -> None:
    table, names = result.prepared.table, cluster_names.names(result.profile)
    rows, report, model = st.columns([4, 3, 3], border=True, gap="xsmall")
    with rows:
        _rows(result, names)
    with report:
        st.markdown("**A report** in one HTML file, to send to a colleague or to print.")
        downloads.report_button(result, "Download report", "secondary")
    with model:
        st.markdown("**The model**, to score new rows later, here or with `emlib.load_model`.")
        saved = file_name(table.name, "model.json")
        downloads.button("Download model", partial(model_as_json, result, names), saved, "model")
    with st.container(gap="xsmall"):
        folded.section("Score new rows", "score_new_rows", partial(scoring.show, result))
        folded.section("Python that repeats this result", "python", partial(_code, result))


def _rows(result: Result, names: tuple[str, ...]) -> None:
    table = result.prepared.table
    st.markdown(
        f"**Your rows**, in order, with their {result.noun} and probabilities. "
        "Excel adds the profiles, the rules and the method."
    )
    buttons = st.container()
    fill = result.can_fill and st.checkbox(
        "Fill blanks",
        key=f"fill_{table.digest[:12]}",
        help="Each blank in a fitted column gets the value that the fit expects there.",
    )
    csv, excel = (partial(write, result, names, fill) for write in (rows_as_csv, workbook))
    with buttons:
        downloads.row_buttons(table, result.k, csv, excel, "rows")


def _code(result: Result) -> None:
    upload = uploads.current() if state.settings().source.data == "upload" else None
    if needed := file_read_by(result):
        file = literal(needed) if upload else "the downloaded CSV"
        st.markdown(f"Run it in the folder that holds {file}.")
    code = snippet(result, upload.overrides if upload else None)
    st.code(code + python_lines(result, kept.of_result(result)), "python")
    if upload and upload.name == uploads.PASTED and isinstance(cells := upload.content, bytes):
        downloads.button("Download the pasted cells", lambda: cells, upload.name, "pasted")
