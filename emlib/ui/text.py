"""Showing text that may hold a user's names and cells, so that it appears as it is."""

import html
import re
from collections.abc import Iterable, Sequence

import streamlit as st

from emlib.figures.style import color

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit rewrites these even when they are escaped: emoji and icons, links, arrows and dashes.
_REWRITTEN = re.compile(r":\S+:|://|www\.|@|<-|->|--|[<>~]=", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that shows exactly `text`."""
    return " ".join(map(_literal_word, str(text).split()))


def _literal_word(word: str) -> str:
    if not _REWRITTEN.search(word):
        return _PUNCTUATION.sub(r"\\\1", word)
    fence = "`" * (1 + max(map(len, re.findall("`+", word)), default=0))
    return f"{fence} {word} {fence}"


def table(
    header: Sequence[object],
    rows: Iterable[Sequence[object]],
    clusters: Sequence[int | str | None] | None = None,
) -> None:
    """A compact table. `clusters` puts a cluster's color, or any CSS color, before each row."""

    def cells(tag: str, values: Sequence[object], dot: str = "") -> str:
        texts = [html.escape(str(value)) for value in values]
        return "".join(f"<{tag}>{text}</{tag}>" for text in [dot + texts[0], *texts[1:]])

    lines = []
    for index, row in enumerate(rows):
        cluster = None if clusters is None else clusters[index]
        tint = cluster if cluster is None or isinstance(cluster, str) else color(cluster)
        dot = f'<i class="em-dot" style="background:{html.escape(tint)}"></i>' if tint else ""
        lines.append(f"<tr>{cells('td', row, dot)}</tr>")
    st.html(
        f'<div class="em-table-box"><table class="em-table"><thead><tr>{cells("th", header)}</tr>'
        f"</thead><tbody>{''.join(lines)}</tbody></table></div>"
    )
