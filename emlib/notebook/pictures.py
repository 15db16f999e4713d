"""`emlib.plot` and `emlib.animate`. Plotly loads only when one of them is called."""

import html
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from emlib.analysis.from_fit import analysis_of
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import View
from emlib.analysis.triage.result import Triage
from emlib.figures.player.assets import standalone_page
from emlib.figures.player.merging import Merging
from emlib.figures.player.payload import payload
from emlib.figures.player.projection import views_of
from emlib.fitting.result import Fit
from emlib.fitting.selection.search import Selection
from emlib.fitting.terminal_bar import terminal_bar
from emlib.models.errors import InputError
from emlib.wording import listed

if TYPE_CHECKING:
    import plotly.graph_objects as go

Result = Fit | Selection | Triage
_FRAME_HEIGHT = 600


def plot(result: Result, columns: Sequence[str] | None = None) -> "go.Figure":
    """A still picture of a result.

    A fit is drawn as its rows and ellipses, as a histogram with curves for one column, or as
    each cluster's probabilities. A selection is drawn as its criterion against k. A triage is
    drawn as its rows, colored by group, in the view that parts the groups best.

    Parameters
    ----------
    result : what `fit`, `select` or `triage` returns
    columns : two names, optional
        The axes. If not given, a fit of more than two columns is shown by their principal
        components. An array's columns are named x1, x2, and so on.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal(size=(90, 3)) + np.repeat([[0], [6]], 45, axis=0)
    >>> emlib.plot(emlib.fit(data, 2), columns=["x1", "x3"]).layout.yaxis.title.text
    'x3'
    """
    from emlib.figures.groups import triage_figure
    from emlib.figures.results import fit_figure, selection_figure

    if isinstance(result, Triage):
        return triage_figure(result, () if columns is None else _two_of(result.columns, columns))
    if isinstance(result, Selection):
        if columns is not None:
            raise InputError("A selection's plot has no columns. Plot its `best` for those.")
        return selection_figure(result)
    analysis = _analysis(result)
    return fit_figure(analysis, _view(analysis, columns))


def animate(result: Result, columns: Sequence[str] | None = None) -> "Animation":
    """The player, with every E and M step of a fit. It needs no server and no network.

    Parameters
    ----------
    result : what `fit`, `select` or `triage` returns
        Of a selection, its best fit is played. A triage ends with the joining of components.
    columns : two names, optional
        The axes, as for `plot`.

    Returns
    -------
    Animation
        It plays in a notebook cell, and `save(path)` writes it as one HTML file. Either holds
        the drawn rows, up to 10,000.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal(size=(90, 2)) + np.repeat([[0], [6]], 45, axis=0)
    >>> emlib.animate(emlib.fit(data, 2, init="random-centers")).save("run.html")
    """
    analysis = _analysis(result)
    merging = Merging.of(result) if isinstance(result, Triage) else None
    with terminal_bar():
        packed = payload([analysis], _view(analysis, columns), merging=merging)
    return Animation(packed, f"{analysis.title}, K = {analysis.fit.k}")


class Animation:
    """What `animate` returns."""

    def __init__(self, packed: bytes, title: str) -> None:
        self._packed, self._title = packed, title

    def __repr__(self) -> str:
        return f"<Animation of {self._title}: show it in a trusted notebook, or .save('run.html')>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that plays offline."""
        try:
            Path(path).expanduser().write_text(standalone_page(self._packed, self._title), "utf-8")
        except OSError as error:
            raise InputError(
                f"Cannot write {str(path)!r}: {error.strerror}. Choose another."
            ) from error

    def _repr_html_(self) -> str:
        # In a frame of its own, a player shares no keys or styles with the notebook or another.
        page = html.escape(standalone_page(self._packed, self._title))
        return (
            f'<iframe srcdoc="{page}" title="EM player" allowfullscreen '
            f'style="width:100%;height:{_FRAME_HEIGHT}px;border:0"></iframe>'
        )


def _analysis(result: object) -> Analysis:
    if isinstance(result, Triage):
        return result.replay()
    if isinstance(result, Fit | Selection):
        return analysis_of(result if isinstance(result, Fit) else result.best)
    raise InputError(
        f"Only what `fit`, `select` or `triage` returns can be drawn, not {type(result).__name__}."
    )


def _view(analysis: Analysis, columns: Sequence[str] | None) -> View:
    if columns is None:
        return View()
    names = list(analysis.prepared.transforms)
    if len(names) < 2 or "pair" not in views_of([analysis]):
        raise InputError("This fit is not drawn on two axes. Leave `columns` out.")
    return View("pair", *_two_of(names, columns))


def _two_of(names: Sequence[str], columns: Sequence[str]) -> tuple[str, str]:
    chosen = list(map(str, columns)) if isinstance(columns, Iterable) else []
    if isinstance(columns, str) or len(chosen) != 2 or len(set(chosen) & set(names)) != 2:
        raise InputError(f"`columns` must be two of {listed(names, most=12)}.")
    return chosen[0], chosen[1]
