"""A search's candidates, as curves and as a table to open any of them from."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from emlib.analysis.reporting.choosing import Choice
from emlib.figures.choosing import SCORE_TITLES, score_figure
from emlib.fitting.selection.scores import CRITERIA, ranked
from emlib.ui.session import jobs, memory, state
from emlib.ui.widgets import charts, waiting

_HINTS = {
    "bic": "Fit against complexity. Lower is better.",
    "icl": "BIC, plus a charge for overlap.",
    "aic": "A lighter charge, so it favors more clusters.",
    "sum_of_squares": "Look for the elbow, where the fall slows.",
    "silhouette": "How well apart the clusters are. Higher is better.",
}


def scores_of(choice: Choice) -> tuple[str, ...]:
    by_silhouette = choice.search.criterion == "silhouette"
    return ("sum_of_squares", "silhouette") if by_silhouette else CRITERIA


def growing_curves(ticket: jobs.Ticket) -> None:
    @st.fragment(run_every=4 * waiting.poll_interval() if ticket.pending else None)
    def so_far() -> None:
        if choice := ticket.job.interim:
            curves(choice)

    so_far()


def curves(choice: Choice) -> None:
    names = scores_of(choice)
    for column, name in zip(st.columns(len(names)), names, strict=True):
        with column.container(gap="xsmall"):
            st.markdown(f"**{SCORE_TITLES[name]}** &nbsp; :small[:gray[{_HINTS[name]}]]")
            figure = memory.attached(choice, name, partial(score_figure, choice, name))
            charts.show(figure, f"{name}_curve", f"{SCORE_TITLES[name]} by K")
    legend = []
    if len(choice.search.models) > 1:
        legend.append("The bold line is the best structure at each K; faint lines are the others.")
    if any(c.degenerate and c.fitted for c in choice.search.candidates):
        legend.append("A red cross is a degenerate fit, which is never chosen.")
    if legend:
        st.caption(" ".join(legend))


def table(choice: Choice) -> None:
    everyone = choice.search.candidates
    sound = ranked(everyone, choice.search.criterion_for(state.settings().place.criterion))
    order = [*sound, *(candidate for candidate in everyone if candidate.degenerate)]
    pages = {"Watch": "explore", "Describe": "analyze"}
    frame = pd.DataFrame(
        {
            "K": [candidate.k for candidate in order],
            "Model": [choice.title(candidate) for candidate in order],
            **{SCORE_TITLES[n]: [choice.score(c, n) for c in order] for n in scores_of(choice)},
            "Parameters": [candidate.n_parameters for candidate in order],
            **{label: [label if c.fitted else None for c in order] for label in pages},
            "Note": [
                f"Degenerate. {c.note}" if c.degenerate and c.fitted else c.note for c in order
            ],
        }
    )

    # A callback outlives the page, so it holds each candidate's settings and none of the rows.
    settings = state.settings()
    fits = [choice.settings_of(candidate, settings) for candidate in order]

    def opener(label: str) -> Any:
        def on_click() -> None:
            state.open_page(pages[label], fits[st.session_state[label].row])

        return st.column_config.ButtonColumn("", on_click=on_click, key=label, width="small")

    formats = {
        SCORE_TITLES[name]: st.column_config.NumberColumn(
            format="%.3f" if name == "silhouette" else "%,.1f"
        )
        for name in scores_of(choice)
    }
    st.dataframe(
        frame,
        hide_index=True,
        column_config={**formats, **{label: opener(label) for label in pages}},
        alt="Every candidate, best first",
    )
