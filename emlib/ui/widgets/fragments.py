"""A part of a page that reruns alone, so that a click does not rebuild all the rest."""

from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import ParamSpec

import streamlit as st

from emlib.ui.session import current, jobs, partial_reruns, state, uploads
from emlib.ui.session.partial_reruns import Fragment
from emlib.ui.widgets import refusals
from emlib.ui.widgets.progress_bar import working

P = ParamSpec("P")


def rerun_alone(
    key: str, settings: Sequence[str] = ()
) -> Callable[[Callable[P, None]], Callable[P, None]]:
    """Decorates a function that draws only in containers of its own. A page may have one.

    It reruns alone for its own widgets, and for any control of the named `settings`, on which
    nothing else on the page may depend. Any other change reruns the page.
    """

    def decorate(draw: Callable[P, None]) -> Callable[P, None]:
        @wraps(draw)
        def as_fragment(*args: P.args, **kwargs: P.kwargs) -> None:
            # The page stores an upload's settings in the browser, so each change needs it.
            own = () if state.settings().source.data == "upload" else settings
            drawn = _rest_of_page(own)
            fragment = Fragment(key, lambda: _rest_of_page(own) == drawn)
            partial_reruns.name(fragment)
            st.fragment(_run, key=key)(fragment, partial(draw, *args, **kwargs))

        return as_fragment

    return decorate


def _rest_of_page(own: Sequence[str]) -> object:
    """All that a callback can change and the rest of the page depends on."""
    leaving = "next_page" in st.session_state
    return state.settings().without(*own), list(state.notices()), leaving, uploads.need_the_page()


def _run(fragment: Fragment, draw: Callable[[], None]) -> None:
    if fragment.runs == 0:  # as part of its page
        st.empty()  # the place of the progress bar
        _draw(fragment, draw)
        return
    if partial_reruns.fragment_suffices():
        current.reconcile()
    if not partial_reruns.fragment_suffices():
        st.rerun()
    with partial_reruns.drawing_alone() as carried, working(st.empty()):
        state.write_address(carried)
        _draw(fragment, draw)
    jobs.drop_outdated()


def _draw(fragment: Fragment, draw: Callable[[], None]) -> None:
    fragment.runs, fragment.drawing = fragment.runs + 1, True
    with refusals.shown():  # Streamlit would show any exception that left a fragment
        draw()
    fragment.drawing = False
