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
    key: str, inside: Sequence[str] = (), outside: Sequence[str] = ()
) -> Callable[[Callable[P, None]], Callable[P, None]]:
    """Decorates a function that draws only in containers of its own. A page may have one.

    It reruns alone for its own widgets, and may change the settings named in `inside`. It also
    does for the controls of the settings named in `outside`, which show their own new value.
    Nothing else on the page may depend on either. Any other change reruns the page.
    """

    def decorate(draw: Callable[P, None]) -> Callable[P, None]:
        @wraps(draw)
        def as_fragment(*args: P.args, **kwargs: P.kwargs) -> None:
            # The page stores an upload's settings in the browser, so each change needs it.
            is_upload = state.settings().source.data == "upload"
            rest = _RestOfPage((), ()) if is_upload else _RestOfPage(inside, outside)
            fragment = Fragment(key, rest.is_current, rest.on_control)
            partial_reruns.name(fragment)
            st.fragment(_run, key=key)(fragment, partial(draw, *args, **kwargs))

        return as_fragment

    return decorate


class _RestOfPage:
    """What the page outside the fragment was drawn for."""

    def __init__(self, inside: Sequence[str], outside: Sequence[str]) -> None:
        self._inside, self._outside = inside, outside
        self._settings, self._notices = state.settings().without(*inside), list(state.notices())

    def on_control(self, key: str) -> None:
        if (name := key.removeprefix("set_")) in self._outside:
            self._settings = self._settings.but(**{name: state.settings().value_of(name)})

    def is_current(self) -> bool:
        return (
            state.settings().without(*self._inside) == self._settings
            and state.notices() == self._notices
            and "next_page" not in st.session_state
            and not uploads.need_the_page()
        )


def _run(fragment: Fragment, draw: Callable[[], None]) -> None:
    if fragment.runs == 0:  # as part of its page
        st.container()  # the place of the progress bar
        _draw(fragment, draw)
        return
    if partial_reruns.fragment_suffices():
        current.reconcile()
    if not partial_reruns.fragment_suffices():
        st.rerun()
    with partial_reruns.drawing_alone() as carried, working(at_once=False):
        state.write_address(carried)
        _draw(fragment, draw)
    jobs.drop_outdated()


def _draw(fragment: Fragment, draw: Callable[[], None]) -> None:
    fragment.runs, fragment.drawing = fragment.runs + 1, True
    with refusals.shown():  # Streamlit would show any exception that left a fragment
        draw()
    fragment.drawing = False
