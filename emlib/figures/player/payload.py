"""Everything that the player needs, for one run or for two side by side."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.analysis.agreement import match_clusters
from emlib.analysis.placed_starts import can_drag
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import MAX_DRAWN, Source, View
from emlib.analysis.sources import drawn_rows
from emlib.figures import style
from emlib.figures.player import scenes
from emlib.figures.player.merging import Merging
from emlib.figures.player.narration import renamed
from emlib.figures.player.packing import pack
from emlib.figures.player.projection import (
    Projection,
    projection_for,
    resolved_view,
    shown_values,
    view_notes,
)
from emlib.figures.player.timeline import kept_iterations, responsibilities_at, run_content
from emlib.models.errors import InputError
from emlib.models.rows import Array

MOST_DRAWN = 10_000
_FRAME_BYTES = 3_400_000  # with the rows themselves, a payload stays under 5 MB
_MOST_ITERATIONS = 60
_FEWEST_ITERATIONS = 12
_HOVER_COLUMNS = 8
_PAD = (0.0, 10.0)  # the drawing pad's extent


@dataclass(frozen=True)
class Offer:
    """What a player lets its user do, and how it first appears."""

    drag: bool = False
    pick: bool = False
    draw: bool = False
    restart: bool = False  # K and a new start, in full screen, which hides the page's controls
    at_end: bool = False
    warnings: bool = True  # flaws of the fit, on the plot and in words
    plots_only: bool = False  # no curves or axis labels, so that two runs have more room
    noun: str = "cluster"
    welcome: str = ""  # what a first visitor is told of the picture


def payload(
    analyses: list[Analysis], view: View, offer: Offer | None = None, merging: Merging | None = None
) -> bytes:
    return pack(content_of(analyses, view, offer, merging))


def content_of(
    analyses: list[Analysis], view: View, offer: Offer | None = None, merging: Merging | None = None
) -> dict[str, Any]:
    """Two analyses must be of the same rows and columns. A `merging` ends the run of one."""
    offer, first = offer or Offer(), analyses[0]
    prepared, view = first.prepared, resolved_view(analyses, view)
    which = drawn_order(first)
    shown = shown_values(prepared, which)
    projection = None if view.view == "probabilities" else projection_for(first, view, shown)
    pictures = [scene_of(first, projection, shown, which)]
    for other in analyses[1:]:  # a regression has the same columns in another order
        cells = shown_values(other.prepared, which)
        own = None if projection is None else projection_for(other, view, cells)
        pictures.append(scene_of(other, own, cells, which))

    each = sum(
        analysis.fit.k * len(which) + 8 * scene.state(analysis.fit.params).size
        for analysis, scene in zip(analyses, pictures, strict=True)
    )
    room = int(np.clip(_FRAME_BYTES // each, _FEWEST_ITERATIONS, _MOST_ITERATIONS))
    iterations = kept_iterations(analyses, room)
    noun = "component" if merging else offer.noun
    runs: list[dict[str, Any]] = []
    for analysis, scene in zip(analyses, pictures, strict=True):
        drawn = analysis.fit.problem.rows.take(which)
        run = run_content(analysis, scene, drawn, iterations, "bound" in view.layers)
        run["frames"] = [_as_told(frame, noun, offer.warnings) for frame in run["frames"]]
        if analysis.cut_short and not offer.warnings:
            run["frames"][-1]["ending"] = ""
        runs.append(run | {"identity": identities(first, analysis)})
    steps = [[0, "start"], *([i, phase] for i in iterations for phase in "EM")]
    if merging:
        steps += merging.steps(first.fit.n_iter)
        runs[0]["frames"] += merging.frames(runs[0]["frames"][-1], first.fit.k)

    draggable = offer.drag and projection is not None and can_drag(prepared, first.fit.model)
    source = first.settings.source
    plotted = (view.view, view.x, view.y, list(prepared.roles), first.settings.preparation.log)
    remarks = merging.notes if merging else _fit_notes(analyses)
    content: dict[str, Any] = {
        "id": run_id(analyses, merging),
        "viewId": _digest(prepared.table.digest, *plotted),
        "steps": steps,
        "runs": runs,
        "rows": _rows(first, which),
        "layers": view.layers,
        "noun": noun,
        "notes": [
            *_notes(analyses, which, projection, iterations),
            *(remarks if offer.warnings else ()),
            *view_notes(analyses, view),
        ],
        "offer": {
            "drag": draggable,
            "pick": offer.pick,
            "restart": offer.restart,
            "plotsOnly": offer.plots_only,
            "atEnd": offer.at_end,
            "welcome": offer.welcome,
        },
    }
    if offer.draw and source.data == "drawn" and projection is not None:
        content |= _drawing(source)
        pad = content["drawing"]
        runs[0]["scene"] |= {"xRange": pad["xRange"]}
        if source.drawn_dim == 2:
            runs[0]["scene"] |= {"yRange": pad["yRange"]}
    return content | _LOOK


def _as_told(frame: dict[str, Any], noun: str, warnings: bool) -> dict[str, Any]:
    told = {name: renamed(frame[name], noun) for name in ("text", "ending") if name in frame}
    if not warnings:
        return frame | told | {"alerts": [], "marks": []}
    return frame | told | {"alerts": [renamed(alert, noun) for alert in frame["alerts"]]}


def blank_payload(source: Source, reason: str) -> bytes:
    """A drawing pad whose points cannot be fitted yet."""
    content = {"id": "", "steps": [], "runs": [], "notes": [], "reason": reason, "offer": {}}
    return pack(content | _drawing(source) | _LOOK)


def run_id(analyses: list[Analysis], merging: Merging | None = None) -> str:
    """The same for as long as the fits are."""
    asked = [(a.prepared.table.digest, a.settings.preparation, a.settings.method) for a in analyses]
    found = [(list(a.prepared.roles), a.fit.k, a.fit.steps[-1].objective) for a in analyses]
    return _digest(asked, found, merging and (merging, analyses[0].settings.grouping))


def drawn_order(analysis: Analysis) -> Array:
    """The fitted rows that are drawn, in the heatmap's order: by final cluster, surest first."""
    n = len(analysis.prepared.frame)
    which = np.arange(n)
    if n > MOST_DRAWN:
        which = np.sort(np.random.default_rng(0).choice(n, MOST_DRAWN, replace=False))
    fit = analysis.fit
    final = responsibilities_at(fit.steps[-1], fit.problem.rows.take(which))
    return np.asarray(which[np.lexsort((-final.max(axis=0), final.argmax(axis=0)))])


def identities(reference: Analysis, other: Analysis) -> list[int]:
    """For each of `other`'s clusters, the number and color that it goes by. Any noise is −1."""
    ours, theirs, k = reference.fit.labels, other.fit.labels, other.fit.k
    noise = [-1] if other.fit.model.has_noise else []
    both = (ours >= 0) & (theirs >= 0)
    if other is reference or not both.any():
        return [*range(k), *noise]
    return [*map(int, match_clusters(ours[both], theirs[both], k)), *noise]


_LOOK = {"colors": style.COLORS, "shapes": style.SHAPES, "neutral": style.NEUTRAL}


def scene_of(
    analysis: Analysis, projection: Projection | None, shown: Array, which: Array
) -> scenes.Scene:
    if projection is None:
        return scenes.probability_scene(analysis)
    if np.isnan(projection.points(shown)).any(axis=0).all():
        raise InputError("No row has all the cells that this view needs. Choose other axes.")
    if analysis.fit.model.support.response is not None:
        return scenes.regression_scene(analysis, projection, shown)
    if len(projection.titles) == 2:
        return scenes.scatter_scene(analysis, projection, shown)
    weights = analysis.prepared.weights
    return scenes.line_scene(
        analysis, projection, shown, np.ones(len(which)) if weights is None else weights[which]
    )


def _rows(analysis: Analysis, which: Array) -> dict[str, Any]:
    """What a hover shows: each drawn row's number in the table, and its first few cells."""
    prepared = analysis.prepared.unreduced
    positions = prepared.positions[which]
    names = [] if scenes.pixel_grid(prepared) else list(prepared.roles)[:_HOVER_COLUMNS]
    columns = []
    for name in [*names, *([prepared.label] if prepared.label else [])]:
        cells = prepared.table.frame[name].iloc[positions]
        if cells.dtype == float:
            columns.append({"name": name, "values": cells.to_numpy()})
        else:
            codes, levels = cells.factorize()
            texts = [str(level)[:40] for level in levels]
            columns.append({"name": name, "values": codes.astype(np.float32), "levels": texts})
    return {
        "numbers": (positions + 1).astype(np.uint32),
        "columns": columns,
        "more": len(prepared.roles) - len(names),
    }


def _notes(
    analyses: list[Analysis], which: Array, projection: Projection | None, iterations: list[int]
) -> list[str]:
    prepared = analyses[0].prepared
    n, notes = len(prepared.frame), []
    if n > len(which):
        notes.append(f"The fit uses all {n:,} rows; a fixed random {len(which):,} are drawn.")
    if projection is not None:
        needed = np.array(list(prepared.transforms))[projection.matrix.any(axis=0)]
        if unplaced := int(prepared.frame[list(needed)].isna().any(axis=1).sum()):
            notes.append(
                f"Fitted, but missing a cell that this view needs: {unplaced:,} of {n:,} rows."
            )
    if len(iterations) < iterations[-1]:
        notes.append(f"The player keeps {len(iterations)} of the {iterations[-1]:,} iterations.")
    return notes


def _fit_notes(analyses: list[Analysis]) -> list[str]:
    prepared, notes = analyses[0].prepared, []
    for analysis in analyses:
        told = {str(flaw) for flaw in analysis.fit.flaws}  # on the last step
        prefix = f"{'AB'[analyses.index(analysis)]}: " if len(analyses) > 1 else ""
        notes += [
            note if note in prepared.notes else prefix + note
            for note in analysis.notes
            if note not in told
        ]
    return list(dict.fromkeys(notes))


def _drawing(source: Source) -> dict[str, Any]:
    rows = drawn_rows(source)
    lows = rows.min(axis=0, initial=_PAD[0]) - 0.5
    highs = rows.max(axis=0, initial=_PAD[1]) + 0.5
    drawing = {
        "dim": source.drawn_dim,
        "points": rows.tolist(),
        "most": MAX_DRAWN,
        "xRange": [lows[0], highs[0]],
        "yRange": [lows[-1], highs[-1]],
    }
    return {"drawing": drawing, "viewId": f"pad-{source.drawn_dim}"}


def _digest(*parts: object) -> str:
    return hashlib.sha1(repr(parts).encode(), usedforsecurity=False).hexdigest()
