"""The panel that works through one row's E step, or one cluster's M step."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import streamlit as st

from emlib.analysis import arithmetic
from emlib.analysis.density import density
from emlib.analysis.run import Analysis
from emlib.figures.density_formulas import density_lines
from emlib.figures.formulas import Line, cluster_lines, row_lines
from emlib.figures.player.narration import renamed
from emlib.figures.player.payload import drawn_order, identities
from emlib.ui import text

_SLOT = "picked"  # where the session keeps what is picked; None while the panel is closed


def pick(action: dict[str, Any], slot: str = _SLOT) -> None:
    """Follow the player: a new row or cluster, or the same at another step."""
    picked = st.session_state.get(slot)
    named = action if picked is None or {"row", "cluster"} & set(action) else picked
    if what := {name: int(named[name]) for name in ("row", "cluster", "side") if name in named}:
        st.session_state[slot] = what | {"step": int(action["step"]), "run": action["run"]}


def toggle_button(slot: str = _SLOT) -> None:
    is_open = st.session_state.get(slot) is not None
    st.button(
        "Close arithmetic" if is_open else "Arithmetic",
        icon=":material/close:" if is_open else ":material/function:",
        type="tertiary",
        key="arithmetic_toggle",
        on_click=lambda: st.session_state.update({slot: None if is_open else {}}),
    )


def resolved_pick(analysis: Analysis, run: str, slot: str = _SLOT) -> dict[str, Any] | None:
    """What is picked, made valid for this fit. With no choice yet, the least certain drawn row."""
    picked = st.session_state.get(slot)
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
        resp = fit.steps[1].responsibilities(fit.problem.rows.take(drawn))
        picked["row"] = int(positions[drawn[abs(resp.max(axis=0) - 0.7).argmin()]]) + 1
    return dict(picked)


def show(
    analysis: Analysis,
    picked: dict[str, Any],
    slot: str = _SLOT,
    runs: Sequence[Analysis] = (),
    noun: str = "cluster",
) -> None:
    """Of two `runs` side by side, `analysis` is one, and the first numbers the clusters."""
    iteration = min(max((picked["step"] + 1) // 2, 1), analysis.fit.n_iter)
    of_row = "row" in picked
    place = {"step": picked["step"], "run": picked["run"], "side": picked.get("side", 0)}

    def choose(what: dict[str, int]) -> None:
        st.session_state[slot] = what | place

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.session_state.pick_kind = "Row" if of_row else "Cluster"
        st.segmented_control(
            "Explain a",
            ["Row", "Cluster"],
            format_func=lambda kind: renamed(kind, noun),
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
        st.button(
            "Close",
            type="tertiary",
            key="arithmetic_close",
            on_click=lambda: st.session_state.update({slot: None}),
        )
    side, order = "", np.arange(analysis.fit.k)
    if len(runs) > 1:
        side = "A: " if analysis is runs[0] else "B: "
        order = np.argsort(identities(runs[0], analysis)[: analysis.fit.k])
    if of_row:
        st.markdown(f"**{side}E step {iteration} for row {picked['row']:,}**")
        fitted_row = int(np.searchsorted(analysis.prepared.positions, picked["row"] - 1))
        lines = _row_lines(analysis, iteration, fitted_row, order)
    else:
        st.markdown(f"**{side}M step {iteration} for {noun} {picked['cluster'] + 1}**")
        step = arithmetic.m_step(analysis, iteration, int(order[picked["cluster"]]))
        lines = cluster_lines(analysis, step)
    show_lines([replace(line, words=renamed(line.words, noun)) for line in lines])


def _row_lines(analysis: Analysis, iteration: int, row: int, order: np.ndarray) -> list[Line]:
    """The E step with the clusters in `order`, and then the likeliest one's density."""
    step, k = arithmetic.e_step(analysis, iteration, row), analysis.fit.k
    entries = np.r_[order, k : len(step.weights)]  # any noise stays last
    ordered: dict[str, Any] = {
        name: each[entries] for name, each in vars(step).items() if isinstance(each, np.ndarray)
    }
    step = replace(step, **ordered)
    lines = row_lines(analysis, step)
    # K-means has no density, and a regression's lines have its own.
    if analysis.fit.model.by_distance or analysis.fit.model.support.response is not None:
        return lines
    best = int(step.posterior[:k].argmax())
    found = density(analysis, iteration, row, int(order[best]))
    return lines + density_lines(found, analysis.prepared.original_row(row), best + 1)


def show_lines(lines: list[Line]) -> None:
    for line in lines:
        if line.words:
            st.caption(text.literal(line.words))
        if line.formula:
            st.latex(line.formula, width="content")
        if line.header:
            text.table(line.header, line.rows, line.clusters)
