"""Controls and tables as lessons use them. A control's value is the lesson's, not a setting."""

from collections.abc import Iterable, Sequence

import streamlit as st

from emlib.figures.style import number
from emlib.ui import text


def slider(
    label: str, options: Sequence[float], default: float, key: str, width: int = 300
) -> float:
    st.session_state.setdefault(f"lesson_{key}", default)  # a click on the plot may set it too
    return st.select_slider(
        label,
        options,
        format_func=plain,
        width=width,
        key=f"lesson_{key}",
        persist_state="session",
    )


def switch(label: str, options: Sequence[str], key: str) -> int:
    """The index of the chosen option."""
    chosen = st.segmented_control(
        label,
        options,
        default=options[0],
        required=True,
        key=f"lesson_{key}",
        persist_state="session",
    )
    return options.index(chosen)


def shelf() -> st.delta_generator.DeltaGenerator:
    """Tables stand side by side on it, as many as fit."""
    return st.container(horizontal=True, gap="medium")


def table(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    note: str = "",
    clusters: Sequence[int | str | None] | None = None,
) -> None:
    """`title` and `note` are Markdown."""
    with st.container(width=480, gap="xxsmall"):
        st.markdown(f"**{title}**")
        if note:
            st.caption(note)
        text.table(header, rows, clusters)


def plain(value: float) -> str:
    return f"{value:g}".replace("-", "−")


def fixed(value: float, decimals: int = 4) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def small(value: float) -> str:
    """Three significant digits, however small the value."""
    return number(value, 3)


def point(values: Iterable[float], decimals: int | None = None) -> str:
    texts = [plain(v) if decimals is None else fixed(v, decimals) for v in values]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"
