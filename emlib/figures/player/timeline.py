"""Which half steps the player keeps, and what it shows of one run at each."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emlib.analysis.run import Analysis
from emlib.figures.player import narration
from emlib.figures.player.scenes import Scene
from emlib.fitting import progress
from emlib.fitting.problem import append_noise
from emlib.fitting.result import Fit
from emlib.fitting.runs import events
from emlib.fitting.runs.steps import Step, responsibilities_of
from emlib.models.rows import Array, Rows


def kept_iterations(analyses: list[Analysis], room: int) -> list[int]:
    """At most `room`: every early one, fewer and fewer later ones, events, and each run's last."""
    last = max(analysis.fit.n_iter for analysis in analyses)
    if last <= room:
        return list(range(1, last + 1))
    eventful = [step.iteration for a in analyses for step in a.fit.steps if step.events]
    kept = (
        {a.fit.n_iter for a in analyses} | set(eventful[: room // 5]) | {*range(1, room // 2 + 1)}
    )
    later = np.geomspace(room // 2 + 1, last, max(room - len(kept), 0), endpoint=False)
    return sorted(kept | {int(iteration) for iteration in later})


def run_content(
    analysis: Analysis, scene: Scene, drawn: Rows, iterations: list[int], with_bound: bool
) -> dict[str, Any]:
    """One frame for the start and two for each of `iterations`. A finished run stays as it is."""
    fit = analysis.fit
    offset = analysis.objective_offset
    # K-means' sum of squares is its bound: it falls in both half steps.
    held = fit.model.by_distance

    def value(step: Step) -> float:
        return (step.bound if held else step.objective) + offset

    states: dict[int, Array] = {}
    packed: list[Array] = []
    bins: list[Array] = []

    def frame(index: int, text: str, counts: Array | None) -> dict[str, Any]:
        step = fit.steps[index]
        if index // 2 not in states:
            states[index // 2] = scene.state(step.params).astype(float)
        extras: dict[str, Any] = {}
        if fit.model.bayesian:
            extras["opacity"] = opacities(fit, step.params).tolist()
        if scene.floor is not None:
            extras["floor"] = scene.floor(step.params)
        return {
            "index": index,
            "state": list(states).index(index // 2),
            "eStep": len(packed) - 1,
            "counts": None if counts is None else counts.tolist(),
            "text": text,
            "alerts": [str(event) for event in step.events],
            "marks": _marks(fit, index),
            "value": value(step),
        } | extras

    frames = [frame(0, narration.start_sentence(analysis, value(fit.steps[0])), None)]
    reached = [iteration for iteration in iterations if iteration <= fit.n_iter]
    for iteration, responsibilities, switched in _e_steps(fit, drawn, reached):
        progress.report(len(frames) / (2 * len(iterations)), "Preparing the animation")
        e_step, m_step = fit.steps[2 * iteration - 1 : 2 * iteration + 1]
        counts = e_step.assigned.counts
        if fit.model.has_noise:
            counts = append_noise(counts, fit.problem.scale.total)
        packed.append(np.rint(responsibilities * 255).astype(np.uint8))
        if scene.bins is not None:
            bins.append(scene.bins(responsibilities))
        e_text = narration.e_sentence(analysis, e_step, counts, switched, len(drawn))
        m_text = narration.m_sentence(analysis, m_step, value(e_step), value(m_step))
        frames += [frame(2 * iteration - 1, e_text, counts), frame(2 * iteration, m_text, counts)]

    frames[-1] |= {
        "ending": narration.stop_sentence(analysis),
        "alerts": [str(flaw) for flaw in fit.flaws],
        "marks": [[flaw.cluster, flaw.kind] for flaw in fit.flaws],
    }
    kept = {entry["index"] for entry in frames}
    on_curve = [
        i for i, step in enumerate(fit.steps) if i in kept or not (held and step.phase == "M")
    ]
    curve = {
        "title": narration.objective_name(analysis).capitalize(),
        "x": np.array(on_curve) / 2,
        "y": np.array([value(fit.steps[index]) for index in on_curve]),
    }
    if held and analysis.prepared.standardized:
        curve["title"] = "Sum of squares, standardized"
    if fit.model.bayesian:
        curve["title"] = "Lower bound"
    if with_bound and not (held or fit.model.bayesian):
        curve["bound"] = np.array([fit.steps[index].bound + offset for index in sorted(kept)])
        curve["boundX"] = np.array(sorted(kept)) / 2
    return {
        "title": analysis.title,
        "k": fit.k,
        "soft": fit.problem.assignment.name == "soft",
        "scene": scene.still,
        "frames": frames,
        "states": list(states.values()),
        "responsibilities": packed,
        "bins": bins,
        "curve": curve,
    }


def _e_steps(fit: Fit, drawn: Rows, kept: list[int]) -> Iterator[tuple[int, Array, int | None]]:
    """Each kept iteration, its responsibilities, and how many rows have just switched cluster."""
    if not kept:
        return
    needed = sorted({*kept, *(iteration - 1 for iteration in kept)} - {0})
    found = responsibilities_of([fit.steps[2 * iteration - 1] for iteration in needed], drawn)
    before = None
    for iteration, of_clusters in zip(needed, found, strict=True):
        responsibilities = append_noise(of_clusters) if fit.model.has_noise else of_clusters
        likeliest = responsibilities.argmax(axis=0)
        if iteration in kept:
            switched = None if before is None else int(np.count_nonzero(likeliest != before))
            yield iteration, responsibilities, switched
        before = likeliest


def responsibilities_at(step: Step, rows: Rows) -> Array:
    """(k, n) responsibilities, and after them any noise's."""
    found = step.responsibilities(rows)
    return append_noise(found) if step.problem.model.has_noise else found


def opacities(fit: Fit, params: Any) -> Array:
    """(k,) it falls with the weight, and is 1 for every component that is there at the end."""
    lasting = fit.params.weights[~fit.model.faded(fit.params)]
    solid = min(1 / fit.k, lasting.min())
    return np.asarray(np.minimum(params.weights / solid, 1) ** 0.7 * ~fit.model.faded(params))


def _marks(fit: Fit, index: int) -> list[list[Any]]:
    """The clusters that are emptied or collapsed at a half step."""
    if index == 0:
        return []
    now = events.collapsed(fit.states[index // 2])
    now += events.emptied(fit.problem, fit.steps[index].assigned)
    return [[cluster, kind] for cluster, kind in {e.cluster: e.kind for e in now}.items()]
