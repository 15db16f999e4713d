"""The panel that works through one row's E step, or one cluster's M step."""

from typing import Any

import numpy as np
import streamlit as st

from emlib.analysis import arithmetic
from emlib.analysis.run import Analysis
from emlib.figures.formulas import Line, cluster_lines, row_lines
from emlib.figures.player.payload import drawn_order
from emlib.ui import text


def pick(action: dict[str, Any]) -> None:
    """Follow the player: a new row or cluster, or the same at another step."""
    picked = st.session_state.get("picked")
    named = action if picked is None or {"row", "cluster"} & set(action) else picked
    if what := {name: int(named[name]) for name in ("row", "cluster") if name in named}:
        st.session_state.picked = what | {"step": int(action["step"]), "run": action["run"]}


def toggle_button() -> None:
    is_open = st.session_state.get("picked") is not None
    st.button(
        "Close arithmetic" if is_open else "Arithmetic",
        icon=":material/close:" if is_open else ":material/function:",
        type="tertiary",
        key="arithmetic_toggle",
        on_click=lambda: st.session_state.update(picked=None if is_open else {}),
    )


def resolved_pick(analysis: Analysis, run: str) -> dict[str, Any] | None:
    """What is picked, made valid for this fit. With no choice yet, the least certain drawn row."""
    picked = st.session_state.get("picked")
    if picked is None:
        return None
    fit, positions = analysis.fit, analysis.prepared.positions
    if picked.get("run") != run:
        picked |= {"step": 1, "run": None}  # until the player says where it is
    if "cluster" in picked:
        picked["cluster"] = min(picked["cluster"], fit.k - 1)
    elif "row" in picked:
        nearest = min(np.searchsorted(positions, picked["row"] - 1), len(positions) - 1)
        picked["row"] = int(positions[nearest]) + 1
    else:
        drawn = drawn_order(analysis)
        shares = fit.steps[1].responsibilities(fit.problem.rows.take(drawn))
        picked["row"] = int(positions[drawn[abs(shares.max(axis=0) - 0.7).argmin()]]) + 1
    return dict(picked)


def show(analysis: Analysis, picked: dict[str, Any]) -> None:
    iteration = min(max((picked["step"] + 1) // 2, 1), analysis.fit.n_iter)
    of_row = "row" in picked
    place = {"step": picked["step"], "run": picked["run"]}

    def choose(what: dict[str, int]) -> None:
        st.session_state.picked = what | place

    with st.container(horizontal=True, vertical_alignment="center", gap="small", wrap=False):
        st.session_state.pick_kind = "Row" if of_row else "Cluster"
        st.segmented_control(
            "Explain a",
            ["Row", "Cluster"],
            key="pick_kind",
            required=True,
            label_visibility="collapsed",
            on_change=lambda: choose({"cluster": 0} if of_row else {}),
        )
        name, shift = ("row", 0) if of_row else ("cluster", 1)
        st.session_state[f"pick_{name}"] = picked[name] + shift
        st.number_input(
            f"{name.capitalize()} number",
            1,
            len(analysis.prepared.table.frame) if of_row else analysis.fit.k,
            key=f"pick_{name}",
            label_visibility="collapsed",
            on_change=lambda: choose({name: st.session_state[f"pick_{name}"] - shift}),
        )
    if of_row:
        st.markdown(f"**E step {iteration} for row {picked['row']:,}**")
        fitted_row = int(np.searchsorted(analysis.prepared.positions, picked["row"] - 1))
        show_lines(row_lines(analysis, arithmetic.e_step(analysis, iteration, fitted_row)))
    else:
        st.markdown(f"**M step {iteration} for cluster {picked['cluster'] + 1}**")
        show_lines(
            cluster_lines(analysis, arithmetic.m_step(analysis, iteration, picked["cluster"]))
        )


def show_lines(lines: list[Line]) -> None:
    for line in lines:
        if line.words:
            st.caption(text.literal(line.words))
        if line.formula:
            st.latex(line.formula, width="content")
        if line.header:
            text.table(line.header, line.rows, line.clusters)
