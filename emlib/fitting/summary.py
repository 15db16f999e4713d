"""A result in words and a table, for a terminal and for a notebook cell."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from emlib.fitting.encoding import Encoding


@dataclass(frozen=True)
class Grid:
    """A table whose first row and first column are headings."""

    rows: Sequence[Sequence[str]]


class Summary(str):
    """Text that shows as itself at a prompt, and with real tables in a notebook."""

    markup: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.markup


class Summarized(ABC):
    """A result that prints, and shows in a cell, as its summary."""

    @abstractmethod
    def summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().markup


def summary_of(headline: Sequence[str], *parts: Sequence[str] | Grid) -> Summary:
    """Paragraphs, as lists of lines, and tables. Empty ones are left out."""
    present = [headline, *filter(None, parts)]
    summary = Summary("\n\n".join(map(_as_text, present)))
    body = "".join(_as_html(part, bold=part is headline) for part in present)
    # The classes keep MathJax from reading a name such as $a$ as a formula.
    summary.markup = f'<div class="mathjax_ignore tex2jax_ignore">{body}</div>'
    return summary


def _as_text(part: Sequence[str] | Grid) -> str:
    if not isinstance(part, Grid):
        return "\n".join(map(printable, part))
    first, *widths = (max(map(len, cells)) for cells in zip(*part.rows, strict=True))
    return _as_text(
        [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
            for name, *cells in part.rows
        ]
    )


def _as_html(part: Sequence[str] | Grid, bold: bool) -> str:
    if not isinstance(part, Grid):
        first, *others = map(html.escape, part)
        return f"<p>{'<br>'.join([f'<b>{first}</b>' if bold else first, *others])}</p>"
    head, *rows = ([html.escape(cell) for cell in row] for row in part.rows)
    body = "".join(
        f"<tr><th>{name}</th><td>{'</td><td>'.join(cells)}</td></tr>" for name, *cells in rows
    )
    heading = f"<tr><th>{'</th><th>'.join(head)}</th></tr>"
    return f'<table style="margin-left:0"><thead>{heading}</thead><tbody>{body}</tbody></table>'


def column_names(encoding: Encoding) -> list[str]:
    """In the model's order. An array's columns are x1, x2, and so on."""
    places = zip(encoding.names, encoding.positions, strict=True)
    return [str(name) if encoding.named else f"x{position + 1}" for name, position in places]


def printable(line: str) -> str:
    """A file's control characters must not reach the terminal."""
    return "".join(character if character.isprintable() else " " for character in line)
