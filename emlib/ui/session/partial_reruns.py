"""Whether a click needs the whole page again, or only the one fragment that the page has named."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import streamlit as st
from streamlit.errors import StreamlitAPIException


@dataclass
class Fragment:
    key: str
    rest_is_current: Callable[[], bool]  # whether all outside it still shows what it should
    on_control: Callable[[str], None]  # told the key of a control outside it that was changed
    runs: int = 0
    drawing: bool = False


@dataclass
class _Page:
    carried: Sequence[str] = ()  # the settings in its address
    fragment: Fragment | None = None
    whole: bool = False  # False while it is drawn, and if a click cut that short


@contextmanager
def drawing_page(carried: Sequence[str]) -> Iterator[None]:
    page = st.session_state.drawn_page = _Page(carried)
    yield
    page.whole = True


@contextmanager
def drawing_alone() -> Iterator[Sequence[str]]:
    """Yields the settings in the page's address."""
    page = _page()
    page.whole = False
    yield page.carried
    page.whole = True


def name(fragment: Fragment) -> None:
    _page().fragment = fragment


def in_fragment() -> bool:
    fragment = _page().fragment
    return fragment is not None and fragment.drawing


def fragment_suffices() -> bool:
    page = _page()
    return page.whole and page.fragment is not None and page.fragment.rest_is_current()


def narrow(control: str) -> None:
    """End the callback of a control with this, to run only the fragment where that suffices."""
    if fragment := _page().fragment:
        fragment.on_control(control)
        if fragment_suffices():
            with suppress(StreamlitAPIException):  # Streamlit no longer has it, so the page runs
                st.rerun(fragment.key)


def _page() -> _Page:
    return st.session_state.get("drawn_page") or _Page()
