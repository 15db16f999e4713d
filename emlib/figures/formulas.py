"""A half step worked through: words, formulas with their numbers, and small tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emlib.analysis.arithmetic import ClusterStep, LeastSquares, RowStep
from emlib.analysis.run import Analysis
from emlib.figures.style import number
from emlib.models.gaussian_algebra.structures import ALIASES
from emlib.models.gaussian_variants.variational import MEAN_ROWS, VariationalGaussian
from emlib.models.rows import Array

_COLUMNS = 3  # of a vector or matrix; more would not fit the panel
_LEVELS = 12


@dataclass(frozen=True)
class Line:
    """`words` and the table are plain text; `formula` is LaTeX and never holds a user's text."""

    words: str = ""
    formula: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    clusters: Sequence[int | None] | None = None


def from_log(log_value: float) -> str:
    """exp(log_value), even where that is too small for a float."""
    if -9 < log_value < 20:
        return number(math.exp(log_value), 4)
    exponent = math.floor(log_value / math.log(10))
    mantissa = math.exp(min(max(log_value - exponent * math.log(10), 0.0), math.log(10)))
    return f"{mantissa:.3f}e{exponent}".replace("-", "−") if exponent > -1e6 else "≈ 0"


def row_lines(analysis: Analysis, step: RowStep) -> list[Line]:
    prepared, model = analysis.prepared, analysis.fit.model
    cells = prepared.original_row(step.row)
    names = list(prepared.roles)
    values = ", ".join(f"{name} = {cell_text(cells[name])}" for name in names[:4])
    lines = [Line(values + (f", and {len(names) - 4} more" if len(names) > 4 else ""))]
    clusters = list(range(analysis.fit.k))
    winner = int(step.assigned.argmax())

    if model.by_distance:
        distances = np.sqrt(np.maximum(-step.log_densities, 0))
        rows = [
            [f"Cluster {c + 1}", number(distances[c], 4), "✓" if c == winner else ""]
            for c in clusters
        ]
        units = "Distances are between standardized values." if prepared.standardized else ""
        formula = r"d_k = \lVert x - m_k \rVert = \sqrt{\textstyle\sum_j (x_j - m_{kj})^2}"
        table = Line(units, formula, ["", "distance d", "joins"], rows, clusters)
        return [*lines, table]

    if model.support.response is not None:
        lines.append(_residual_line(names[-1], step))
    if model.has_noise:
        clusters.append(-1)
    rows = [
        [
            str(c + 1) if c >= 0 else "Noise",
            f"{step.weights[c]:.4f}",
            from_log(step.log_densities[c]),
            from_log(step.log_products[c]),
            f"{step.posterior[c]:.4f}",
        ]
        for c in clusters
    ]
    rows.append(["Sum", f"{step.weights.sum():.4f}", "", from_log(step.log_sum), "1.0000"])
    density = "probability" if not model.support.continuous else "density"
    best = int(step.posterior.argmax())
    index = best + 1 if best < analysis.fit.k else r"\text{noise}"
    words = f"Multiply each cluster's weight π by its {density} f at this row."
    if model.has_noise:
        words += " The noise's density is 1 over the volume of the data's bounding box."
    if model.bayesian:
        words += " Here π is marked down for doubt: the fewer rows a cluster has, the more."
    lines += [
        Line(
            words,
            "",
            ["k", "π", "f(x)", "π × f(x)", "r"],
            rows,
            [*clusters, None],
        ),
        Line(
            "Divide each product by their sum to get the responsibility r.",
            rf"r_{{{index}}} = \frac{{\pi_{{{index}}} f_{{{index}}}(x)}}"
            rf"{{\sum_j \pi_j f_j(x)}} = \frac{{{tex(from_log(step.log_products[best]))}}}"
            rf"{{{tex(from_log(step.log_sum))}}} = {step.posterior[best]:.4f}",
        ),
    ]
    labels, assignment = analysis.fit.problem.rows.labels, analysis.fit.problem.assignment.name
    if labels is not None and labels[step.row] >= 0:
        lines.append(Line(f"Its label is known, so it goes wholly to cluster {winner + 1}."))
    elif assignment != "soft":
        how = "Hard EM gives" if assignment == "hard" else "The draw gave"
        whom = f"cluster {winner + 1}" if winner < analysis.fit.k else "the noise"
        lines.append(Line(f"{how} the whole row to {whom}."))
    return lines


def cluster_lines(analysis: Analysis, step: ClusterStep) -> list[Line]:
    model = analysis.fit.model
    count = tex(number(step.count, 5))
    by_weight = ""
    if analysis.prepared.weights is not None:
        by_weight = " Each row also counts by its row weight."
    lines = [
        Line(
            f"Add up the rows' responsibilities r for the soft count.{by_weight}"
            if not model.by_distance
            else f"Count its rows: r is 1 for a member and 0 for the rest.{by_weight}",
            rf"N_k = \textstyle\sum_i r_{{ik}} = {count}",
        )
    ]
    if isinstance(model, VariationalGaussian):
        return [*lines, *_posterior_lines(analysis, model, step)]
    if model.holds_weights:
        lines.append(Line(f"The weight is held at {step.weight:.4f}."))
    elif model.prior:
        prior, k = f"{model.prior:g}", analysis.fit.k
        fraction = rf"\frac{{{count} + {prior}}}{{{step.total:g} + {k} \times {prior}}}"
        formula = rf"\pi_k = \frac{{N_k + s}}{{N + Ks}} = {fraction} = {step.weight:.4f}"
        lines.append(Line("The weight is its share, with the prior's s rows added.", formula))
    elif not model.by_distance:
        fraction = rf"\frac{{{count}}}{{{tex(f'{step.total:,.10g}')}}}"
        formula = rf"\pi_k = \frac{{N_k}}{{N}} = {fraction} = {step.weight:.4f}"
        lines.append(Line("The weight is its share of all rows.", formula))
    if step.count < 1e-9 and not model.prior:
        return [*lines, Line("It has no rows to learn from, so it stays where it was.")]
    if step.cluster < getattr(model, "held", 0):
        return [*lines, Line("Its center is held, so it stays where it was.")]
    if step.mean is not None:
        lines += _moment_lines(analysis, step)
    if step.ratios is not None:
        lines.append(_ratio_line(analysis, step))
    if step.line is not None:
        lines += _least_squares_lines(analysis, step.line)
    return lines


def _residual_line(response: str, step: RowStep) -> Line:
    if step.predictions is None or step.residuals is None or step.deviations is None:
        return Line("With a cell missing, the row says nothing about the lines: every f is 1.")
    numbers = np.column_stack([step.predictions, step.residuals, step.deviations])
    return Line(
        f"Each line predicts {response} here, and misses by a residual e. The smaller e is beside "
        "the line's spread σ, the higher the density f.",
        r"f_k = \frac{1}{\sigma_k \sqrt{2\pi}} \exp\left(-\frac{e_k^2}{2\sigma_k^2}\right)",
        ["k", "predicts", "e", "σ"],
        [[str(c + 1), *(number(value, 4) for value in own)] for c, own in enumerate(numbers)],
        list(range(len(numbers))),
    )


def _least_squares_lines(analysis: Analysis, line: LeastSquares) -> list[Line]:
    *predictors, response = analysis.prepared.roles
    sums = two_lines(r"X^\top\! R X &= \textstyle\sum_i r_{ik} x_i x_i^\top", matrix(line.gram))
    solved = two_lines(
        r"\beta_k &= (X^\top\! R X)^{-1} X^\top\! R y",
        rf"(X^\top\! R X)^{{-1}} {matrix(line.products)} = {matrix(line.coefficients)}",
    )
    rows, variance = float(line.gram[0, 0]), tex(number(line.variance, 4))
    quotient = rf"\frac{{{tex(number(line.squares, 5))}}}{{{tex(number(rows, 5))}}}"
    words, yields = "The variance is the weighted mean of the squared residuals e.", "="
    if not math.isclose(line.squares, line.variance * rows, rel_tol=1e-6):
        limits = ["the prior"] if analysis.fit.model.prior else []
        if getattr(analysis.fit.model, "shared_variance", False):
            limits.append("the other lines, which share it")
        words += f" It is then adjusted for {' and '.join(limits) or 'the variance floor'}."
        yields = r"\to"
    return [
        Line(
            f"Add up the weighted products of ({', '.join(_cut(['1', *predictors], '…'))}).", sums
        ),
        Line(f"Least squares on {response} gives the intercept, and then each slope.", solved),
        Line(
            words,
            rf"\sigma_k^2 = \frac{{\sum_i r_{{ik}} e_i^2}}{{\sum_i r_{{ik}}}} = {quotient} "
            f"{yields} {variance}",
        ),
    ]


def _posterior_lines(
    analysis: Analysis, model: VariationalGaussian, step: ClusterStep
) -> list[Line]:
    """The variational M step, in which the prior's imagined rows join the cluster's own."""
    assert step.mean is not None and step.weighted_sum is not None and step.covariance is not None
    prepared, scale, k = analysis.prepared, analysis.fit.problem.scale, analysis.fit.k
    count, alpha = tex(number(step.count, 5)), tex(f"{model.concentration:g}")
    total, divisor = tex(f"{step.total:,.10g}"), tex(number(step.count + MEAN_ROWS, 5))
    weight = two_lines(
        r"\pi_k &= (N_k + \alpha) \;/\; (N + K\alpha)",
        rf"\frac{{{count} + {alpha}}}{{{total} + {k} \times {alpha}}} = {step.weight:.4f}",
    )
    summed = step.weighted_sum + MEAN_ROWS * (scale.center * prepared.scale + prepared.shift)
    mean = two_lines(
        r"\mu_k &= \textstyle(\sum_i r_{ik} x_i + \beta \bar x) \;/\; (N_k + \beta)",
        rf"\frac{{1}}{{{divisor}}} {matrix(summed)} = {matrix(step.mean)}",
    )
    covariance = two_lines(r"\Sigma_k &= (W_k + d\,S) \;/\; (N_k + d)", matrix(step.covariance))
    return [
        Line("The weight is its share, with the prior's α rows added.", weight),
        Line(
            f"The mean is the weighted average of ({_columns(analysis)}), with the prior's "
            f"β = {MEAN_ROWS:g} of a row at the mean of all rows.",
            mean,
        ),
        Line(
            "W adds up the weighted outer products of those rows about the new mean. The prior "
            f"adds d = {scale.d} more with the columns' own variances, S.",
            covariance,
        ),
    ]


def _columns(analysis: Analysis) -> str:
    prepared = analysis.prepared
    names = [t.title(name) for name, t in prepared.transforms.items()] or list(prepared.roles)
    return ", ".join(_cut(names, "…"))


def _moment_lines(analysis: Analysis, step: ClusterStep) -> list[Line]:
    assert step.mean is not None and step.weighted_sum is not None and step.divisors is not None
    model = analysis.fit.model
    words = f"The mean is the weighted average of ({_columns(analysis)})."
    r, divisor = "r_{ik}", "N_k"
    if analysis.fit.model.degrees_of_freedom(analysis.fit.params) is not None:
        r, divisor = "r_{ik} u_{ik}", r"\sum_i r_{ik} u_{ik}"
        words += " u is smaller the farther out a row lies."
    if analysis.fit.problem.rows.missing is not None:
        skips = analysis.fit.model.by_distance
        words += f" A missing cell {'is skipped' if skips else 'counts as its expected value'}."
    even = np.ptp(step.divisors) == 0
    quotient = rf"\frac{{1}}{{{tex(number(step.divisors[0], 5))}}} {matrix(step.weighted_sum)}"
    if not even:
        quotient = rf"{matrix(step.weighted_sum)} \div {matrix(step.divisors)}"
    yields = r"\to" if model.prior else "="
    formula = two_lines(
        rf"\mu_k &= \textstyle\sum_i {r} x_i \;/\; {divisor}",
        f"{quotient} {yields} {matrix(step.mean)}",
    )
    if model.prior:
        words += " The prior then pulls it a little."
    lines = [Line(words, formula)]
    if step.outer_products is None or step.covariance is None:
        return lines

    outer = two_lines(
        rf"W_k &= \textstyle\sum_i {r} (x_i - \mu_k)(x_i - \mu_k)^\top",
        matrix(step.outer_products),
    )
    lines.append(Line("Add up the weighted outer products about the new mean.", outer))
    if np.allclose(step.outer_products / step.count, step.covariance, rtol=1e-6, atol=0):
        words, formula = "Divide by the soft count for the covariance.", r"\frac{W_k}{N_k} ="
    else:
        limits = ["the prior"] if model.prior else []
        structure = model.structure_name or "full"
        if ALIASES.get(structure, structure) not in ("VVV", "VVI"):
            limits.append(f"the {structure} structure")
        reason = " and ".join(limits) or "the variance floor"
        words = f"The covariance is W / N, adjusted for {reason}."
        formula = ""
    return [*lines, Line(words, rf"\Sigma_k = {formula} {matrix(step.covariance)}")]


def _ratio_line(analysis: Analysis, step: ClusterStep) -> Line:
    assert step.ratios and step.numerators is not None
    assert step.denominators is not None and step.estimates is not None
    encoding, words = analysis.fit.encoding, step.ratios.words
    names = [str(name) for name in encoding.names]
    order = list(range(len(names)))
    if analysis.fit.model.support.levels:
        columns = zip(names, encoding.levels, strict=True)
        names = [
            f"{name} = {cell_text(level)}" for name, levels in columns for level in levels or ()
        ]
        order = encoding.level_order.tolist()
    if analysis.fit.model.prior:
        words += " The prior's rows are added to both."
    if len(names) > _LEVELS:
        words += f" The first {_LEVELS} of {len(names)} are shown."
    numbers = zip(names, step.numerators, step.denominators, step.estimates, strict=True)
    rows = [[name, f"{a:,.3f}", f"{b:,.3f}", f"{p:.4f}"] for name, a, b, p in numbers]
    shown = [rows[at] for at in order[:_LEVELS]]
    return Line(words, step.ratios.formula, ["", "count", "out of", step.ratios.symbol], shown)


def two_lines(formula: str, numbers: str) -> str:
    return rf"\begin{{aligned}} {formula} \\ &= {numbers} \end{{aligned}}"


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return "missing" if math.isnan(value) else f"{value:,.10g}".replace("-", "−")
    return str(value)


def tex(text: str) -> str:
    text = text.replace("−", "-").replace(",", "{,}").replace("≈", r"\approx")
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else text


def matrix(values: Array) -> str:
    """A vector as a column. What does not fit is dots."""
    grid = values.reshape(len(values), -1)
    if grid.size == 1:
        return tex(number(grid[0, 0], 4))
    rows = [" & ".join(_cut([tex(number(v, 4)) for v in row], r"\cdots")) for row in grid]
    body = r" \\ ".join(_cut(rows, r"\vdots"))
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def _cut(items: list[str], dots: str) -> list[str]:
    return items if len(items) <= _COLUMNS else [*items[:_COLUMNS], dots]
