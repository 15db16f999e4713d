"""One plain sentence for each half step, and why the run stopped."""

import re

from emlib.analysis.run import Analysis
from emlib.figures.style import listed, number
from emlib.fitting.runs.steps import Step
from emlib.fitting.runs.stopping import Stop
from emlib.models.rows import Array
from emlib.wording import counted

_STARTS = {
    "random-rows": "on rows picked at random",
    "k-means++": "on rows picked by k-means++ to lie far apart",
    "k-means": "from a quick k-means",
    "farthest-first": "on the rows farthest from each other",
    "random-centers": "at random",
    "random-responsibilities": "from random responsibilities, so almost alike",
    "hierarchical": "from a hierarchical clustering",
    "auto": "from the best of many starts",
}
_LISTED_COUNTS = 5


def objective_name(analysis: Analysis) -> str:
    model, hard = analysis.fit.model, analysis.fit.problem.assignment.name == "hard"
    if model.by_distance:
        return "sum of squares"
    if model.bayesian:
        return "lower bound"
    name = "classification log-likelihood" if hard else "log-likelihood"
    return f"penalized {name}" if model.prior else name


def start_sentence(analysis: Analysis, value: float) -> str:
    method, k = analysis.settings.method, analysis.fit.k
    where = _STARTS.get(method.init or "", "as shown")
    if method.centers or method.moves:
        where = "from the values set by hand"
    clusters = "one cluster begins" if k == 1 else f"{k} clusters begin"
    if analysis.fit.model.has_noise:
        where += ", over an even background of noise"
    return f"Start: {clusters} {where}, with a {objective_name(analysis)} of {_value(value)}."


def e_sentence(
    analysis: Analysis, step: Step, counts: Array, switched: int | None, drawn: int
) -> str:
    """`switched` of the `drawn` rows have a new likeliest cluster; None in the first step."""
    assignment = analysis.fit.problem.assignment.name
    if analysis.fit.model.by_distance:
        action = "each row joins its nearest center"
    else:
        action = {
            "soft": "each row is shared out by how well each cluster explains it",
            "hard": "each row goes wholly to the cluster that explains it best",
            "stochastic": "each row is dealt to one cluster at random, by its responsibilities",
        }[assignment]
    known = analysis.fit.problem.rows.labels
    if known is not None:
        action = action.replace("each row", "each unlabeled row")
    if known is not None and (known >= 0).all():
        action = "every row goes to the cluster of its known label"

    counts, strays = counts[: analysis.fit.k], counts[analysis.fit.k :]
    counts = counts[~analysis.fit.model.faded(step.params)]
    sizes = [f"{c:,.1f}" if assignment == "soft" else f"{c:,.0f}" for c in counts.tolist()]
    spread = f"from {sizes[int(counts.argmin())]} to {sizes[int(counts.argmax())]}"
    noun = "soft counts" if assignment == "soft" else "sizes"
    outcome = f"giving {noun} {'of ' + listed(sizes) if len(sizes) <= _LISTED_COUNTS else spread}"
    if len(strays):
        outcome += f", with {strays[0]:,.{int(assignment == 'soft')}f} left to the gray noise"
    if switched is not None:
        among = f" of the {drawn:,} drawn" if drawn < len(analysis.prepared.frame) else ""
        rows = {0: "no row", 1: "1 row"}.get(switched, f"{switched:,} rows")
        outcome += f"; {rows}{among} {'switches' if switched < 2 else 'switch'} cluster"
    return f"E step {step.iteration}: {action}, {outcome}."


def m_sentence(analysis: Analysis, step: Step, before: float, after: float) -> str:
    action = analysis.fit.model.m_step_summary
    change = after - before
    if abs(change) <= 1e-12 * abs(after):
        trend = f"stays at {_value(after)}"
    else:
        digit = 0.01 if abs(after) >= 10 else 0.001  # the last digit shown of a value of 1 or more
        unseen = abs(change) < digit / 2 and abs(after) >= 1
        amount = f"under {digit}" if unseen else number(abs(change))
        trend = f"{'rises' if change > 0 else 'falls'} by {amount} to {_value(after)}"
    told = f"M step {step.iteration}: {action}, and the {objective_name(analysis)} {trend}."
    faded = analysis.fit.model.faded(step.params)
    return f"{told} Clusters left: {(~faded).sum()} of {len(faded)}." if faded.any() else told


def stop_sentence(analysis: Analysis) -> str:
    fit = analysis.fit
    iterations = counted(fit.n_iter, "iteration")
    if fit.problem.assignment.name == "stochastic":
        return f"Stopped after {iterations}: stochastic EM wanders for ever and never converges."
    return {
        Stop.SETTLED: f"Converged after {iterations}: another step would change nothing.",
        Stop.TOLERANCE: f"Converged after {iterations}: what is left to gain is negligible.",
        Stop.COINCIDENT: f"Stopped after {iterations}: two clusters coincide and cannot part.",
        Stop.MAX_ITER: f"Stopped at the limit of {iterations}, before converging.",
        None: "",
    }[fit.stop]


def renamed(text: str, noun: str) -> str:
    """Our own words, with `noun` wherever they say "cluster"."""
    if noun == "cluster":
        return text
    text = re.sub(r"\bcluster(?=s?\b)", noun, text)
    return re.sub(r"\bCluster(?=s?\b)", noun.capitalize(), text)


def _value(objective: float) -> str:
    return number(objective, digits=4, decimals=2)
