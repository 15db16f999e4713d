"""The controls that choose the algorithm, K and the start."""

import math

import streamlit as st

from emlib.analysis.prepare import prepare
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import ALLOWED, BY_HAND, MAX_K, Settings
from emlib.analysis.settings.columns import chosen_label, chosen_roles
from emlib.analysis.settings.resolved import ResolvedMethod, resolve, resolve_method
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.models.registry import FAMILIES
from emlib.ui.session import echoes, memory, state
from emlib.ui.session.state import bound
from emlib.ui.widgets import folded

_ASSIGNMENTS = {"soft": "Soft", "hard": "Hard", "stochastic": "Stochastic"}
_PRIORS = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)
_CONCENTRATIONS = (0.001, 0.01, 0.1, 1.0, 10.0, 100.0)


def method_section(
    table: Table | None, settings: Settings | None = None, side: str = "", with_k: bool = True
) -> None:
    """Controls for `settings.method`, or the session's. `side` is RIVAL for side B.

    Analyze has its own control for K, and so room for the covariance outside the folded options.
    """
    settings = settings or state.settings()
    offered, n_numeric = _offered(table, settings)
    method = resolve_method(settings, offered)
    algorithm_control(table, settings, side)
    if with_k:
        left, right = st.columns([6, 5], gap="xsmall")
        left.number_input("Clusters, K", 1, MAX_K, **bound(side + "k", method.k))
        with right:
            _seed(method, side)
    else:
        _covariance(method, n_numeric, side)
    by_hand = bool(method.centers or method.moves)
    titles = {"by hand": "Set by hand"} if by_hand else {}
    titles |= catalog.START_TITLES
    st.selectbox(
        "Initialization",
        list(titles),
        format_func=titles.__getitem__,
        **echoes.control(
            f"set_{side}init",
            "by hand" if by_hand else method.init,
            lambda init: _restart(side, init=init, restarts=None),
        ),
    )
    st.button(
        "New random start",
        icon=":material/casino:",
        width="stretch",
        key=f"{side}new_start",
        on_click=lambda: new_random_start(side, method),
    )

    def options() -> None:
        if with_k:
            _covariance(method, n_numeric, side)
        else:
            _seed(method, side)
        _options(table, settings, method, side)

    folded.section("More options", f"{side}more_options", options)


def algorithm_control(table: Table | None, settings: Settings, side: str = "") -> None:
    offered, _ = _offered(table, settings)
    method = resolve_method(settings, offered)
    st.selectbox(
        "Algorithm",
        offered,
        format_func=lambda option: FAMILIES[option].title,
        **bound(side + "model", method.model),
    )
    strays = " A noise component takes the strays." if method.noise else ""
    st.caption(method.family.purpose + strays)
    if method.family.honors("response") and table is not None:
        _response(table, settings, method, side)


def _response(table: Table, settings: Settings, method: ResolvedMethod, side: str) -> None:
    try:
        names = list(chosen_roles(table, settings.preparation))
    except InputError:
        return
    st.selectbox(
        "Response",
        names,
        help="The column that the lines explain. The other chosen columns are the predictors.",
        **bound(side + "response", method.response if method.response in names else names[-1]),
    )


def _offered(table: Table | None, settings: Settings) -> tuple[list[str], int]:
    """The algorithms that suit the columns, and how many of those are numeric."""
    if table is not None:
        try:
            roles = chosen_roles(table, settings.preparation)
            return catalog.suitable(table, roles), list(roles.values()).count("numeric")
        except InputError:
            pass
    return list(FAMILIES), 2


def _restart(side: str, **changes: object) -> None:
    state.reset(*(side + name for name in BY_HAND))
    state.change(**{side + name: value for name, value in changes.items()})


def new_random_start(side: str, method: ResolvedMethod) -> None:
    seed = (method.seed + 1) % int(ALLOWED["seed"].high)
    if method.init in ("auto", "hierarchical"):  # these would come out the same
        _restart(side, seed=seed, init="random-rows", restarts=None)
    else:
        _restart(side, seed=seed)


def _seed(method: ResolvedMethod, side: str) -> None:
    st.number_input("Seed", 0, int(ALLOWED["seed"].high), **bound(side + "seed", method.seed))


def _covariance(method: ResolvedMethod, n_numeric: int, side: str) -> None:
    if method.family.honors("covariance"):
        titles = catalog.covariance_titles(n_numeric)
        st.selectbox(
            "Covariance",
            list(titles),
            format_func=titles.__getitem__,
            help="What the clusters' ellipses may differ in: size, shape and tilt.",
            **bound(side + "covariance", catalog.covariance_name(method.covariance, n_numeric)),
        )


def _options(table: Table | None, settings: Settings, method: ResolvedMethod, side: str) -> None:
    taken = [option.name for option in method.family.options]
    if "noise" in taken:
        st.toggle(
            "Noise component",
            help="An even background that takes stray rows, so that they do not distort the "
            "clusters. Its rows are gray.",
            **bound(side + "noise", method.noise),
        )
    if "shared_variance" in taken:
        st.toggle(
            "One spread for all lines", **bound(side + "shared_variance", method.shared_variance)
        )
    if "beta" in taken and table is not None:
        _beta(table, settings, side)
    if "concentration" in taken:
        st.select_slider(
            "Concentration, α",
            sorted({*_CONCENTRATIONS, method.concentration}),
            format_func=lambda rows: f"{rows:g}",
            help="As if each cluster had this many more rows. A small α lets the needless ones "
            "fade, and a large one keeps them all.",
            **bound(side + "concentration", method.concentration),
        )
    if "trials" in taken:
        trials = _resolved(table, settings).method.trials or 1
        most = int(ALLOWED["trials"].high)
        st.number_input("Trials a row", 1, most, **bound(side + "trials", trials))
    if "assignment" in taken:
        st.selectbox(
            "E step",
            list(_ASSIGNMENTS),
            format_func=_ASSIGNMENTS.__getitem__,
            help="Soft shares each row among the clusters. Hard gives it to the likeliest. "
            "Stochastic draws one at random.",
            **bound(side + "assignment", method.assignment),
        )
    if "prior" in taken:
        st.select_slider(
            "Prior strength (MAP)",
            sorted({*_PRIORS, method.prior}),
            format_func=lambda rows: f"{rows:g}" if rows else "off",
            help="As if each cluster had this many more ordinary rows. It prevents collapse.",
            **bound(side + "prior", method.prior),
        )
    if "fixed_weights" in taken:
        st.toggle("Hold the weights fixed", **bound(side + "fixed_weights", method.fixed_weights))
    if method.known or _has_label(table, settings):
        st.slider(
            "Known labels",
            0,
            100,
            format="%d%%",
            help="The part of the rows whose class is given to the fit.",
            **bound(side + "known", method.known),
        )
    if method.init != "auto":
        most = int(ALLOWED["restarts"].high)
        st.number_input("Starts to try", 1, most, **bound(side + "restarts", method.restarts or 1))
    limit = _resolved(table, settings).method.max_iter or method.usual_max_iter
    most = int(ALLOWED["max_iter"].high)
    st.number_input("Most iterations", 1, most, step=10, **bound(side + "max_iter", limit))


def _has_label(table: Table | None, settings: Settings) -> bool:
    try:
        return table is not None and chosen_label(table, settings.preparation) is not None
    except InputError:
        return False


def _resolved(table: Table | None, settings: Settings) -> Settings:
    try:
        return settings if table is None else resolve(table, settings)
    except InputError:
        return settings


def _beta(table: Table, settings: Settings, side: str) -> None:
    """Round values around the β that suits the data's scale."""
    try:
        preparation = resolve(table, settings).preparation
        variance = memory.remember(
            "variance",
            (table.digest, preparation),
            lambda: prepare(table, preparation).frame.var(ddof=0, numeric_only=True).mean(),
        )
    except InputError:
        return
    middle = round(-math.log10(variance)) if variance > 0 else 0
    ladder = [float(f"{m}e{e}") for e in range(middle - 1, middle + 3) for m in (1, 2, 5)]
    beta = settings.method.beta or 0.0
    st.select_slider(
        "Stiffness, β",
        sorted({0.0, beta, *ladder}),
        format_func=lambda value: f"{value:g}" if value else "auto",
        help="Large β is k-means. Small β shares every row so evenly that the centers merge.",
        **bound(side + "beta", beta, lambda value: value or None),
    )
