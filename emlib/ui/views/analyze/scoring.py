"""Sorting new rows into the clusters of the present fit, or of a saved model."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.saving.model_reading import load_model
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.saved_model import SavedModel
from emlib.data import export
from emlib.data.table import Table
from emlib.figures.style import percent
from emlib.models.errors import InputError
from emlib.ui.controls import reading_controls
from emlib.ui.session import cluster_names, jobs, memory, uploads
from emlib.ui.text import literal
from emlib.ui.views import downloads
from emlib.ui.widgets import row_table
from emlib.wording import counted

_READING = jobs.Work("reading_new_rows", "Reading the file", brief=True)


def show(result: Result) -> None:
    """With a saved model and no new file, the present table is scored."""
    _drop_rows_meant_for_another(result.prepared.table)
    left, right = st.columns(2)
    with left.container(gap="xsmall"):
        new_rows = _held("new_rows", "A file of new rows, with the same columns", _read_rows)
        _reading_controls(memory.held("scoring"))
    with right.container(gap="xsmall"):
        saved = _held("saved_model", "A saved model, in place of this fit", _read_model)
    if new_rows is None and saved is None:
        st.caption(f"Each new row gets its likeliest {result.noun}. Nothing is fitted again.")
        return
    names = cluster_names.names(result.profile)
    model = saved or memory.remember(
        "own_model", (result, names), lambda: load_model(model_as_json(result, names))
    )
    try:
        _results(model, new_rows or result.prepared.table)
    except InputError as error:
        st.error(literal(error))


def _drop_rows_meant_for_another(table: Table) -> None:
    held = memory.held("scoring")
    if held.get("meant_for", table.name) != table.name:
        for slot in ("new_rows", "new_rows_upload", "new_rows_refused"):
            held.pop(slot, None)
    held["meant_for"] = table.name


def _read_rows(upload: uploads.Upload) -> Table:
    return uploads.read(upload, _READING)


def _read_model(upload: uploads.Upload) -> SavedModel:
    return load_model(upload.content)


def _held(slot: str, label: str, read: Callable[[uploads.Upload], Any]) -> Any:
    """What was read from the last good file. It stays through changes of tab and page."""
    held, waiting = memory.held("scoring"), f"{slot}_waiting"
    uploads.box(label, slot, receive=lambda upload: held.update({waiting: upload}))
    if upload := held.get(waiting):
        try:
            held[slot] = upload.name, read(upload)
        except InputError as error:
            st.error(literal(f"{upload.name} could not be read. {error}"))
            held[f"{slot}_refused"] = upload
        else:
            held.update({f"{slot}_upload": upload, f"{slot}_refused": None})
        del held[waiting]
    if slot not in held:
        return None
    name, content = held[slot]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"Using **{literal(name)}**", width="content")
        st.button("Remove", key=f"{slot}_remove", type="tertiary", on_click=held.pop, args=(slot,))
    return content


def _reading_controls(held: dict[str, Any]) -> None:
    """For the file that was refused last, or else for the one in use."""
    refused = held.get("new_rows_refused")
    if not refused and "new_rows" not in held:
        return
    with st.popover("Read it another way"), st.container(width=650):
        reading_controls.options_form(
            refused or held["new_rows_upload"],
            None if refused else held["new_rows"][1].reading,
            "new_rows_reading",
            offer=lambda upload: held.update(new_rows_waiting=upload),
            discard=lambda: held.update(new_rows_refused=None),
        )


def _results(model: SavedModel, table: Table) -> None:
    scores = memory.remember("scores", (model, table.digest), lambda: model.scores(table))
    memberships, table = scores.memberships, scores.table or table
    sizes = ", ".join(f"{size:,} in {title}" for title, size in memberships.sizes(model.names))
    of_all = f"{memberships.n_sorted:,} of {counted(len(table.frame), 'row')}"
    st.markdown(literal(f"Scored {of_all} of {table.name}: {sizes}."))
    if scores.doubts:
        st.warning("  \n".join(map(literal, scores.doubts)))
    if notes := [note for note in scores.notes if note not in scores.doubts]:
        st.caption("  \n".join(map(literal, notes)))

    def added() -> pd.DataFrame:
        return memberships.columns(model.names)

    downloads.row_buttons(
        table,
        len(model.names),
        lambda: export.rows_as_csv(table, added()),
        lambda: export.rows_as_excel(table, added()),
        "scored",
    )
    row_table.preview(table, _for_the_screen(added().head(row_table.PREVIEW_ROWS)))


def _for_the_screen(added: pd.DataFrame) -> pd.DataFrame:
    probabilities = added.select_dtypes(float)
    return added.assign(
        **{name: probabilities[name].map(percent, "ignore") for name in probabilities}
    )
