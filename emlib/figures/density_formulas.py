"""A density f(x) worked through, to follow the E step that uses it."""

from dataclasses import replace

from emlib.analysis.density import Bell, Density
from emlib.figures.formulas import Line, cell_text, from_log, matrix, tex, two_lines
from emlib.figures.style import number

_CELLS = 8  # more would not fit the panel


def density_lines(found: Density, cells: dict[str, object], label: int) -> list[Line]:
    """`cells` are the row's own, and `label` is the number that the cluster goes by."""
    lines, factors = [], []
    if found.bell:
        lines += _bell_lines(found.bell)
        factors += [found.bell.log_peak, found.bell.log_falloff]
    if found.log_probabilities:
        lines.append(_probability_line(found.log_probabilities, cells))
        factors.append(sum(found.log_probabilities.values()))
    if lines:
        first = f"Where f(x) of cluster {label} comes from. {lines[0].words}"
        lines[0] = replace(lines[0], words=first)
    words = "Multiply them."
    if found.log_jacobian:
        words += " The last factor undoes the logarithms, for a density in the file's units."
        factors.append(found.log_jacobian)
    if found.blanks:
        words += " Blank cells are left out."
    result = tex(from_log(found.log_density))
    if len(factors) > 1:
        product = r" \times ".join(tex(from_log(factor)) for factor in factors)
        return [*lines, Line(words, two_lines(rf"f_{{{label}}}(x) &= {product}", result))]
    return [*lines, Line(words, rf"f_{{{label}}}(x) = {result}")]


def _bell_lines(bell: Bell) -> list[Line]:
    d, squared = len(bell.x), tex(number(bell.squared_distance, 4))
    if d == 1:
        offset, spread = matrix(bell.x - bell.mean), matrix(bell.covariance**0.5)
        given = Line(
            "The bell has the mean μ and the spread σ.",
            rf"\mu = {matrix(bell.mean)} \qquad \sigma = {spread}",
        )
        distance = rf"D^2 = \left(\frac{{x - \mu}}{{\sigma}}\right)^2 = \left(\frac{{{offset}}}"
        distance += rf"{{{spread}}}\right)^2 = {squared}"
        width = r"\sigma\sqrt{2\pi}"
    else:
        mean, covariance = rf"\mu = {matrix(bell.mean)}", rf"\Sigma = {matrix(bell.covariance)}"
        given = Line(
            "The bell has the mean μ and the covariance Σ.",
            rf"{mean} \quad {covariance}"
            if d == 2
            else rf"\begin{{gathered}} {mean} \\ {covariance} \end{{gathered}}",
        )
        distance = rf"D^2 = (x - \mu)^\top \Sigma^{{-1}} (x - \mu) = {squared}"
        width = r"2\pi\sqrt{|\Sigma|}" if d == 2 else rf"\sqrt{{(2\pi)^{{{d}}} |\Sigma|}}"
    peak, falloff = rf"\frac{{1}}{{{width}}}", "e^{-D^2/2}"
    words = "Find the height of its peak, and the part of that which is left at D."
    if bell.dof is not None:
        volume = r"\sigma" if d == 1 else r"\sqrt{|\Sigma|}"
        peak = rf"\frac{{\Gamma((\nu + {d})/2)}}{{\Gamma(\nu/2) (\nu\pi)^{{{d}/2}} {volume}}}"
        falloff = rf"(1 + D^2/\nu)^{{-(\nu + {d})/2}}"
        words += f" Its tails have ν = {number(bell.dof)}."
    heights = tex(from_log(bell.log_peak)), tex(from_log(bell.log_falloff))
    return [
        given,
        Line("D is the row's distance from the mean, in units of the bell's spread.", distance),
        Line(
            words,
            rf"\begin{{aligned}} {peak} &= {heights[0]} \\ {falloff} &= {heights[1]} "
            r"\end{aligned}",
        ),
    ]


def _probability_line(logs: dict[str, float], cells: dict[str, object]) -> Line:
    words = "Within a cluster the cells are independent, and each has a probability of its own."
    if len(logs) > _CELLS:
        words += f" The first {_CELLS} of {len(logs)} are shown."
    rows = [[f"{name} = {cell_text(cells[name])}", from_log(log)] for name, log in logs.items()]
    return Line(words, "", ["", "probability"], rows[:_CELLS])
