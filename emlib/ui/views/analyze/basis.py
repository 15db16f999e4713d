"""What a result rests on: the steps that prepared the table, and the offers to change them."""

from collections.abc import Callable

import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.settings.chosen import BY_HAND, RESHAPE, defaults
from emlib.analysis.triage.steps import PreparationStep
from emlib.data.table import Table
from emlib.notes import merged
from emlib.ui.session import best_answer, state
from emlib.ui.text import literal
from emlib.ui.views.analyze import file_tab
from emlib.wording import counted, listed

_READING_NOTES = 2


def show(result: Result) -> None:
    with st.container(gap="xxsmall", key="basis"):
        if result.solution is None:
            _offers_for_a_fit_by_hand(result)
        if origin := result.prepared.table.origin:
            _line("check", origin.sentence, "Undo", "step_reshape", lambda: state.reset(*RESHAPE))
        for step in result.steps:
            _step(step)
        _offer_weights(result)
        notes = [*(result.answer.recipe.notes if result.answer else ()), *result.prepared.notes]
        if notes:
            st.caption(literal(" ".join(merged(notes))))
        _reading_notes(result.prepared.table)


def _reading_notes(table: Table) -> None:
    """Show what was guessed or left out in reading, which must not stand only on the File tab."""
    notes = file_tab.notes_on(table)
    if told := notes[:_READING_NOTES]:
        more = len(notes) - len(told)
        rest = f" **File** has {counted(more, 'more note')}." if more else ""
        st.caption(literal(" ".join(told)) + rest)


def _line(icon: str, text: str, action: str, key: str, on_click: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key=f"line_{key}"):
        st.markdown(f":gray[:material/{icon}:] {literal(text)}", width="stretch")
        look = ":material/undo:" if action == "Undo" else ":material/redo:"
        st.button(literal(action), icon=look, type="tertiary", key=key, on_click=on_click)


def _step(step: PreparationStep) -> None:
    def on_click() -> None:
        undone = [name for name in state.settings().grouping.undo if name != step.name]
        state.change(undo=(*undone, step.name) if step.done else tuple(undone))

    icon, action = ("check", "Undo") if step.done else ("block", step.title)
    _line(icon, step.text, action, f"step_{step.name}", on_click)


def _offer_weights(result: Result) -> None:
    names = [column.name for column in result.prepared.table.columns if column.role == "weight"]
    if names and not result.preparation.weight and (name := names[0]) not in result.columns:
        text = f"Every row counts once, though {listed([name])} looks like a sampling weight."
        _line("balance", text, "Use it as weights", "weigh", lambda: state.change(weight=name))


def _offers_for_a_fit_by_hand(result: Result) -> None:
    text = "This fit was set by hand, and is not tested for groups."
    _line("tune", text, "Show the best answer", "best_answer", best_answer.return_to_it)
    # A regression's response is one of the file's own columns, which a preparation may blend.
    if result.answer is None and result.analysis.fit.model.support.response is None:
        text = "It takes the columns as they are, with none of the answer's preparation."
        _line("block", text, "Prepare the columns", "prepare", lambda: state.change(prepared=True))
    if start := _single_start(result):
        many = defaults(*BY_HAND, "restarts") | {"init": "auto"}
        text = f"It comes from {start}, so a better fit may exist."
        _line("casino", text, "Use the best of many starts", "many", lambda: state.change(**many))


def _single_start(result: Result) -> str:
    """In words, or "" if more starts could find nothing better."""
    method = result.analysis.settings.method
    if result.analysis.fit.k == 1:
        return ""
    if method.centers or method.moves:
        return "a start set by hand"
    if method.init == "auto":
        return ""
    if (method.restarts or 1) > 1:
        return f"{method.restarts} starts of one kind"
    return "one start" if method.init == "hierarchical" else "one random start"
