"""What an answer rests on: the steps that prepared the table, and the evidence."""

import streamlit as st

from emlib.analysis.triage.result import Triage
from emlib.analysis.triage.steps import Step
from emlib.figures.groups import picture_figure
from emlib.figures.pictures import dip_picture
from emlib.ui.session import state
from emlib.ui.text import literal
from emlib.ui.widgets import charts, folded


def show(found: Triage) -> None:
    notes = [*found.answer.recipe.notes, *found.prepared.notes]
    with st.container(gap="xsmall", key="basis"):
        for step in found.steps:
            _step(step)
        if notes:
            st.caption(literal(" ".join(notes)))
        folded.section("How this was found", "how_found", lambda: _evidence(found))


def _step(step: Step) -> None:
    def on_click() -> None:
        undone = [name for name in state.settings().grouping.undo if name != step.name]
        state.change(undo=(*undone, step.name) if step.done else tuple(undone))

    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="small"):
        icon = "check" if step.done else "block"
        st.markdown(f":gray[:material/{icon}:] {literal(step.text)}", width="stretch")
        st.button(
            "Undo" if step.done else step.title,
            icon=":material/undo:" if step.done else ":material/redo:",
            type="tertiary",
            key=f"step_{step.name}",
            on_click=on_click,
        )


def _evidence(found: Triage) -> None:
    words = st.container()
    if dip := dip_picture(found):
        left, words = st.columns([11, 9], gap="medium")
        with left.container(gap="xxsmall"):
            figure = picture_figure(dip, found.clustering, height=230)
            charts.show(figure, "dip", "The rows between two groups")
            st.caption(dip.caption)
    words.markdown("\n".join(f"- {literal(sentence)}" for sentence in found.details))
