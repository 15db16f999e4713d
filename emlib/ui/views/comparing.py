"""Compare's two views."""

import streamlit as st

from emlib.analysis import comparing
from emlib.analysis.agreement import adjusted_rand
from emlib.analysis.describe.classes import label_agreement
from emlib.analysis.run import Analysis
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import Settings, names_in
from emlib.data.table import Table
from emlib.figures.choosing import optimum_color, starts_figure
from emlib.figures.player.narration import objective_name
from emlib.figures.style import fixed, number
from emlib.ui import text
from emlib.ui.controls import toolbar
from emlib.ui.session import best_answer, current, jobs, state
from emlib.ui.widgets import charts, player
from emlib.wording import counted

_LISTED_OPTIMA = 10
_STARTS = jobs.Work("starts", "Trying starts")


def side_b() -> tuple[Table, Settings]:
    """The table that both sides are fitted to, and side B's settings."""
    table, settings = current.to_fit(_side_a())
    return table, comparing.rival_settings(table, settings)


def _side_a() -> Settings:
    """The answer on Analyze counts as a fit of its model, at its count."""
    settings = state.settings()
    return settings.but(**best_answer.as_fit_by_hand()) if best_answer.is_followed() else settings


def side_by_side(tools: st.delta_generator.DeltaGenerator) -> None:
    followed = best_answer.is_followed()
    first = best_answer.replayed(best_answer.found()) if followed else current.analysis()
    second = current.analysis(side_b()[1])
    with tools:
        view = toolbar.view_controls(first, second)
        st.space("stretch")
        toolbar.share_menu([first, second], view, (*links.RUN, *names_in("rival")))
    player.show(player.packed([first, second], view), "compare")
    _scores(first, second)


def _scores(first: Analysis, second: Analysis) -> None:
    def row(side: str, analysis: Analysis) -> list[str]:
        fit, dash = analysis.fit, "–"
        likelihoods = [analysis.log_likelihood, analysis.criterion("bic")]
        known = label_agreement(analysis)
        return [
            f"{side} · {analysis.title}" + (", degenerate" if fit.degenerate else ""),
            str(fit.k),
            f"{fit.n_iter:,}",
            *(dash if fit.model.by_distance else number(v, 4, 1) for v in likelihoods),
            number(fit.steps[-1].objective, 4, 1) if fit.model.by_distance else dash,
            dash if known is None else fixed(known, 2),
        ]

    scores = ["Log-likelihood", "BIC", "Sum of squares", "ARI with classes"]
    header = ["Side", "K", "Iterations", *scores]
    rows = [header, row("A", first), row("B", second)]
    used = [index for index in range(len(header)) if {rows[1][index], rows[2][index]} != {"–"}]
    header, *body = ([line[index] for index in used] for line in rows)
    agreement = adjusted_rand(first.fit.labels, second.fit.labels)
    remarks = [
        f"A and B agree with an adjusted Rand index (ARI) of **{fixed(agreement, 2)}**: "
        "1 is the same partition, and 0 is chance."
    ]
    both_kmeans = first.fit.model.by_distance and second.fit.model.by_distance
    if not (both_kmeans or comparing.likelihoods_compare(first, second)):
        remarks.append("Their scores measure different things, and cannot be compared.")
    with st.container(horizontal=True, vertical_alignment="center", key="scores"):
        text.table(header, body)
        st.caption(" ".join(remarks))


def many_starts() -> None:
    first = current.analysis(_side_a())
    table, settings = current.to_fit(comparing.start_settings(first.settings))
    base = comparing.start_settings(_side_a().but(init=settings.method.init))
    key = (table.digest, settings.preparation, settings.method)
    shared = current.is_public(table)
    optima = jobs.result(_STARTS, key, comparing.many_starts, table, settings, shared=shared)
    objective = objective_name(first)

    def replay(seed: int) -> None:
        state.open_page("explore", base.but(seed=seed))

    def on_select() -> None:
        if points := st.session_state.starts_chart.selection.points:
            replay(int(points[0]["customdata"]))

    left, right = st.columns([3, 2], gap="medium")
    with left:
        figure = starts_figure(optima, objective)
        description = f"The {objective} of each start, by iteration"
        charts.show(
            figure, "starts_chart", description, on_select=on_select, selection_mode="points"
        )
    with right, st.container(gap="xsmall"):
        ends = "all with the same end" if len(optima) == 1 else f"{len(optima)} different ends"
        st.subheader(f"{comparing.N_STARTS} starts, {ends}", anchor=False)
        st.caption(f"{first.title}, K = {first.fit.k}. Click a curve to replay its start.")
        for rank, optimum in enumerate(optima[:_LISTED_OPTIMA]):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                times = len(optimum.starts)
                remark = f" · {optimum.remark}" if optimum.remark else ""
                st.html(
                    f'<i class="em-dot" style="background:{optimum_color(rank)}"></i>'
                    f"<b>{number(optimum.objective, 4, 2)}</b> &nbsp; "
                    f"{counted(times, 'start')}{remark}"
                )
                seed = optimum.starts[0].settings.method.seed
                st.button(f"Replay seed {seed}", type="tertiary", on_click=replay, args=(seed,))
        if rest := optima[_LISTED_OPTIMA:]:
            st.caption(f"And {len(rest)} more, from {sum(len(o.starts) for o in rest)} starts.")
