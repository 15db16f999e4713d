"""The controls that choose the data and its columns."""

import streamlit as st

from emlib.analysis.prepare import numbers_in
from emlib.analysis.settings.chosen import ALLOWED
from emlib.analysis.settings.columns import chosen_label, role_of
from emlib.data.generators import GENERATORS
from emlib.data.samples import SAMPLES
from emlib.data.table import Table
from emlib.figures.style import shortened
from emlib.models.errors import InputError
from emlib.ui.controls import column_uses
from emlib.ui.session import current, echoes, state, uploads
from emlib.ui.session.state import bound
from emlib.ui.text import literal
from emlib.ui.widgets import folded, forgetting

_TITLES = {
    "upload": "Your own file",
    "drawn": "Draw your own",
    **{name: sample.title for name, sample in SAMPLES.items()},
    **{name: f"Generated: {g.title.lower()}" for name, g in GENERATORS.items()},
}
_STANDARDIZE = {None: "When the model needs it", True: "Always", False: "Never"}
_INCOMPLETE = {"keep": "Fit them on the cells they have", "drop": "Leave them out"}


def data_menu(afresh: bool, blank: bool = False) -> None:
    """With `afresh`, a fit set by hand does not carry over to the data that is chosen."""
    shown = None if blank else state.settings().source.data
    st.selectbox(
        "Data",
        list(_TITLES),
        index=None if blank else 0,
        format_func=_TITLES.__getitem__,
        placeholder="More examples",
        **echoes.control("set_data", shown, state.start_on if afresh else _change_data),
    )


def _change_data(data: str) -> None:
    state.change(data=data)


def data_section(with_columns: bool = True, afresh: bool = False) -> Table | None:
    """The sidebar's choice of data. None if there is no table; the page says why."""
    source = state.settings().source
    data_menu(afresh)
    try:
        table = current.table()
    except InputError:
        table = None
    if source.data in SAMPLES:
        sample = SAMPLES[source.data]
        st.caption(sample.about, help=f"Source: {sample.credit}")
    elif source.data in GENERATORS:
        st.caption(GENERATORS[source.data].about)
    elif source.data == "drawn":
        st.segmented_control(
            "Dimensions",
            [1, 2],
            format_func={1: "On a line", 2: "In a plane"}.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bound("drawn_dim", source.drawn_dim),
        )
    elif table is not None:
        st.caption(literal(f"{shortened(table.name, 30)}: {len(table.frame):,} rows"))
    if source.data == "upload":
        forgetting.button()

    if source.data in GENERATORS:
        folded.section("Size and shape", "size_and_shape", _generator_controls)
    elif table is not None and source.data != "drawn" and with_columns:
        folded.section("Columns", "columns_and_file", lambda: _columns_and_file(table))
    return table


def _columns_and_file(table: Table) -> None:
    uses = column_uses.of(table)
    usable = [name for name in uses if role_of(table, name)]
    fitted = [name for name in usable if uses[name].fitted]
    control = echoes.control("set_columns", fitted, column_uses.choose)
    st.multiselect("Columns to cluster", usable, **control)
    column_options(table)
    if state.settings().source.data == "upload":
        uploads.box("Another file", "sidebar_upload")


def _generator_controls() -> None:
    source = state.settings().source
    generator = GENERATORS[source.data]

    def limits(name: str) -> tuple[int, int]:
        return int(ALLOWED[name].low), int(ALLOWED[name].high)

    st.number_input("Rows", *limits("n"), step=100, **bound("n", source.n))
    if "groups" not in generator.ignores:
        st.slider("Groups", *limits("groups"), **bound("groups", source.groups or generator.groups))
    if "separation" not in generator.ignores:
        low, high = map(float, limits("separation"))
        st.slider(
            "Separation",
            low,
            high,
            step=0.5,
            format="%.1f",
            **bound("separation", source.separation),
        )
    if "dim" not in generator.ignores:
        st.number_input("Dimensions", *limits("dim"), **bound("dim", source.dim or generator.dim))
    next_seed = (source.data_seed + 1) % limits("data_seed")[1]
    st.button("New sample", width="stretch", on_click=lambda: state.change(data_seed=next_seed))


def column_options(table: Table) -> None:
    """The columns with a part of their own, and how the fitted ones are prepared."""
    wanted = state.settings().preparation
    roles = {column.name: role_of(table, column.name) for column in table.columns}
    usable = [name for name, role in roles.items() if role]
    chosen = [name for name, use in column_uses.of(table).items() if use.fitted]
    numeric = [name for name in usable if roles[name] == "numeric"]

    def optional(label: str, name: str, options: list[str], now: str | None, help: str) -> None:
        st.selectbox(
            label,
            ["", *options],
            format_func=lambda option: option or "None",
            help=help,
            **bound(name, now if now in options else ""),
        )

    label = wanted.label if wanted.label is not None else chosen_label(table, wanted)
    classes = [c.name for c in table.columns if roles[c.name] and 1 < c.distinct <= 100]
    optional("Known classes", "label", classes, label, "Compared with the clusters, not fitted.")
    amounts = [name for name in usable if numbers_in(table, name) is not None]
    optional("Row weights", "weight", amounts, wanted.weight, "How many times each row counts.")
    if fitted_numbers := [name for name in numeric if name in chosen]:
        logged = [name for name in wanted.log if name in fitted_numbers]
        st.multiselect(
            "Take the logarithm of",
            fitted_numbers,
            placeholder="No column",
            help="For skewed amounts such as prices or incomes.",
            **bound("log", logged, tuple),
        )
    if fitted_numbers and not current.rests_on_triage():  # the answer always scales its columns
        st.selectbox(
            "Standardize",
            list(_STANDARDIZE.values()),
            help="Gives every column the same spread. Results stay in the file's units.",
            **bound(
                "standardize",
                _STANDARDIZE[wanted.standardize],
                {title: value for value, title in _STANDARDIZE.items()}.get,
            ),
        )
    if any(table.column(name).missing for name in chosen):
        st.selectbox(
            "Rows with missing cells",
            list(_INCOMPLETE),
            format_func=_INCOMPLETE.__getitem__,
            **bound("incomplete", wanted.incomplete),
        )
