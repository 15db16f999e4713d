"""One model across K, for a paper: its table of scores, and a test of one K."""

from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
import streamlit as st

from emlib.analysis.reporting.by_k import require_likelihood
from emlib.analysis.reporting.choosing import Choice
from emlib.analysis.reporting.ratio_test import RatioTest, require_testable
from emlib.data.table import Table
from emlib.figures.choosing import ratio_figure
from emlib.figures.reporting import tables
from emlib.fitting.selection.scores import ranked
from emlib.models.contract import Model
from emlib.ui.server import reporting_jobs
from emlib.ui.session import current, jobs, memory, state
from emlib.ui.text import literal
from emlib.ui.views import downloads, searching
from emlib.ui.views.reporting import kept
from emlib.ui.widgets import charts, requests
from emlib.wording import counted

_FINISH = jobs.Work("finish", "Running each K to convergence")
_TEST = jobs.Work("ratio_test", "Fitting the real rows", keep=30)
_DRAWS = (99, 499, 999)


def show_table(table: Table, choice: Choice) -> None:
    if not _is_ready(choice, require_likelihood):
        return
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        model = _chosen_model(table, choice)
    with requests.answered():
        scores = _scores(table, choice, model)
        with controls:
            downloads.figures_button(table, lambda: scores, "scores-by-k")
        kept.of_search(table).by_k[scores["model"].iloc[0]] = scores
        st.html(tables.by_k_table(scores))
        st.caption(tables.by_k_legend(scores))


def show_test(table: Table, choice: Choice) -> None:
    if not _is_ready(choice, require_testable):
        return
    search = choice.search
    if len(search.ks) < 2:
        st.info("These rows allow only one component, so there is nothing to test.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = _chosen_model(table, choice)
        best = ranked((each for each in search.candidates if each.model == model), "bic")
        k = st.selectbox(
            "Components",
            search.ks[1:],
            max(best[0].k - 2, 0) if best else 0,
            format_func=lambda k: f"{k} against {k - 1}",
            key=f"tested_k_{hash((searching.key_of(table), model))}",
            persist_state="session",
            width=150,
        )
        draws = st.selectbox(
            "Simulated tables", _DRAWS, key="test_draws", persist_state="session", width=150
        )
        key = searching.key_of(table), model, k, draws
        asked = requests.asked("Run the test", _TEST, key)
    if not asked:
        st.markdown(
            f"One more component always fits a little better. This test simulates tables that "
            f"truly have {counted(k - 1, 'component')}, to see whether chance alone gains as much "
            "as your table does. It counts components, not groups."
        )
        return
    with requests.answered():
        arguments, shared = (table, choice, model, k, draws), current.is_public(table)
        test = jobs.result(_TEST, key, reporting_jobs.tested, *arguments, shared=shared)
        kept.of_search(table).tests[model, k] = test
        _write_test(test)


def _is_ready(choice: Choice, require: Callable[[Model[Any]], None]) -> bool:
    with requests.answered():
        require(choice.search.models[0])
        if choice.search.done:
            return True
        st.info("The search was stopped. Press **Search on** to finish it first.")
    return False


def _chosen_model(table: Table, choice: Choice) -> Model[Any]:
    search = choice.search
    models = {choice.title(each): each.model for each in search.candidates}
    if len(models) == 1:
        return search.models[0]
    leaders = ranked(search.candidates, state.settings().place.criterion) or search.candidates
    title = st.selectbox(
        "Model, the same at each K",
        list(models),
        list(models).index(choice.title(leaders[0])),
        key=f"reported_model_{hash(searching.key_of(table))}",
        persist_state="session",
        width=340,
    )
    return models[title]


def _scores(table: Table, choice: Choice, model: Model[Any]) -> pd.DataFrame:
    """They are kept with the search that they finished, and go when it does."""
    known: dict[Hashable, pd.DataFrame] = searching.finished_tables(table)
    if model not in known:
        key = searching.key_of(table), model, choice
        finished, scores = jobs.result(_FINISH, key, reporting_jobs.finished, table, choice, model)
        searching.adopt(table, finished, known | {model: scores})
        st.rerun()
    return known[model]


def _write_test(test: RatioTest) -> None:
    picture, words = st.columns(2, gap="medium")
    with picture:
        figure = memory.remember("ratio_figure", test, lambda: ratio_figure(test))
        charts.show(figure, "ratio_test", "The gain on simulated tables, and on yours")
    least = "" if test.as_large else f", the least that {len(test.simulated)} tables can give"
    with words:
        st.markdown(
            f"**{test.finding}** {test.evidence}\n\n"
            "This counts components, not groups: one skewed or curved group takes several.\n\n"
            f"**p = {test.p_value:.3f}**{least}."
        )
        st.caption(literal(" ".join(test.remarks)))
