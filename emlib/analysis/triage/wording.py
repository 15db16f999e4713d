"""An answer in words: a headline, how far to trust it, and how it was found."""

from collections.abc import Sequence

from emlib.analysis.groups.stability import RESAMPLES, STABLE
from emlib.analysis.groups.valleys import CLEAR_DIP
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.answer import ENOUGH_ROWS, Answer
from emlib.analysis.triage.solutions import Solution
from emlib.analysis.triage.vote import WELL_AGREED
from emlib.analysis.triage.voters import AGREED
from emlib.wording import counted

UNDECIDED = "It is undecided whether there are groups."
_CLEAR_SIGNS = {
    "dip": "The rows clearly thin out between the groups",
    "gap": "A gap runs between the groups",
    "categories": "Few rows fall between the groups' patterns of categories",
}


def headline(answer: Answer, solution: Solution) -> str:
    """It says how far to trust the count, whoever chose it."""
    count, recommended = solution.count, answer.recommended
    if count == 1:
        if recommended > 1:
            return "All rows together."
        return UNDECIDED if answer.finding == "undecided" else "There is no evidence of groups."
    if answer.finding == "undecided":
        return f"{count} segments, which are not known to be groups."
    if recommended == 1:
        return f"{count} segments, cut through one population."
    if solution.support == "not supported":
        return f"{count} segments, which the data does not support as groups."
    more = count == recommended and (answer.at_limit or answer.stopped)
    many = f"at least {count}" if more else str(count)
    if solution.support == "clear":
        return f"The data falls into {many} groups."
    if answer.finding == "weak":
        return f"There is only weak evidence of {many} groups."
    return f"The data suggests {many} groups, some of which overlap."


def trust(answer: Answer, solution: Solution) -> str:
    """A sentence or two."""
    if answer.finding == "undecided":
        if answer.stopped:
            return "The search was stopped before it could tell."
        return f"Fewer than {ENOUGH_ROWS} different rows are too few to tell."
    if solution.count == 1:
        if answer.recommended > 1:
            return f"The data is better described by {answer.recommended} groups."
        return _one_population(answer)
    agree = f"other ways of looking {_how_far(solution.agreement)} ({solution.agreement:.0%})"
    if solution.support == "not supported":
        border = "Nothing parts these segments"
        if answer.recommended > 1:
            border = "At least one border is only a cut, with no thinning of the rows"
        return f"{border}; {agree} on where to cut."
    close = ""
    if answer.rival and solution.count == answer.recommended:
        close = f" {answer.rival} groups are nearly as good."
    if answer.dependent:
        return f"Take them as a hint. {answer.dependent}"
    if solution.support == "clear" and solution.border:
        shaky = [index for index, value in enumerate(solution.stability) if value < STABLE]
        but = f", but {_groups(shaky)} may shift with other rows" if shaky else ""
        return f"{_CLEAR_SIGNS[solution.border.sign]}, and {agree}{but}.{close}"
    if solution.agreement < AGREED:
        return f"Take them as a hint: the rows thin out between them, but {agree}.{close}"
    if answer.finding == "weak":
        return f"Take them as a hint: they overlap or have few rows, though {agree}.{close}"
    clear = max(n for n in answer.offered if answer.solutions[n].support == "clear")
    overlap = f"Rows near a border could go either way; {agree}."
    if close and answer.rival == clear:
        return f"{overlap} {clear} groups are clear, and nearly as good."
    return f"{overlap} {clear} groups are clear.{close}"


def _how_far(agreement: float) -> str:
    if agreement < AGREED:
        return "often disagree"
    return "agree" if agreement >= WELL_AGREED else "partly agree"


def _one_population(answer: Answer) -> str:
    best = min(answer.bics, key=answer.bics.__getitem__)
    if best > 1 and all(answer.encoding.level_counts):
        return (
            f"{best} latent classes fit far better than one, so the answers do go together. But no "
            "dip parts the classes, which may be steps along a gradual trait."
        )
    return "The rows form one lump, though groups that overlap heavily or have few rows would too."


def details(answer: Answer, solution: Solution) -> tuple[str, ...]:
    """For those who want the statistics. They hold no text of a user's."""
    return (
        *_agreement(solution),
        *_components(solution),
        *_border(solution),
        *_stability(solution),
        *caveats(answer, solution),
    )


def method(answer: Answer, solution: Solution) -> list[str]:
    """For a paper."""
    rows = f" on a random {len(answer.sample.rows):,} rows" if answer.sample.partial else ""
    told = [
        f"Finite mixture models were fitted by expectation-maximization (EM){rows}.",
        "They were compared by their mean adjusted Rand index with each other and with partitions "
        "by k-means, Ward's method and spectral clustering, on several scalings of the columns.",
        "Each border between groups was tested for a dip in density, on held-out rows.",
    ]
    if solution.count not in (answer.recommended, answer.segments):
        told.append(f"This count was chosen by hand; the recommended one is {answer.recommended}.")
    return told


def caveats(answer: Answer, solution: Solution) -> list[str]:
    found = []
    if answer.stopped:
        found.append("The search was stopped early, so it may have missed groups.")
    if answer.at_limit:
        found.append(f"The search ends at {MAX_K} components, so there may be more groups.")
    if answer.sample.partial:
        found.append(
            f"The groups were found on a random {len(answer.sample.rows):,} rows, which can miss "
            "a tiny one. Every row was then sorted into them."
        )
    border = solution.border
    if solution.support != "not supported" and border and border.sign == "categories":
        found.append("Categories cannot always tell groups from steps along one gradual trait.")
    return found


def _agreement(solution: Solution) -> list[str]:
    if solution.count == 1:
        return []
    asked = "that other methods and other scalings of the columns give"
    if solution.by_few:
        asked = "of only those methods and scalings that can see long or curved groups"
    return [
        f"The agreement is {solution.agreement:.2f}: the mean adjusted Rand index with the "
        f"partitions {asked}. Chance gives 0, and one population can reach 0.9, so it shows groups "
        "only together with a dip."
    ]


def _components(solution: Solution) -> list[str]:
    k = len(solution.params.weights)
    if solution.count == 1:
        traced = f"The {k} components together trace the shape of the rows, and count as one group."
        return [traced] if k > 1 else []
    told = []
    if joined := [index for index, group in enumerate(solution.groups) if len(group) > 1]:
        told.append(
            f"In {_groups(joined)}, several components are joined. "
            "A group's probability is the sum of its components'."
        )
    if solution.strays:
        told.append(
            f"Rows in {counted(len(solution.strays), 'component')} too small for a group count as "
            "strays."
        )
    return told


def _border(solution: Solution) -> list[str]:
    if (border := solution.border) is None:
        return []
    sides = sorted(solution.group_of(side[0]) for side in (border.one, border.other))
    where = f"The least clear border is between {_groups(sides)}."
    if border.sign == "gap":
        return [f"{where} The rows clearly thin out all along it, though it may be curved."]
    return [
        f"{where} On rows that the fit had not seen, the two sides lie {border.dip.distance:.1f} "
        f"standard deviations apart, and the dip between them scores {border.dip.score:.1f}, "
        f"where {CLEAR_DIP:g} is clear."
    ]


def _stability(solution: Solution) -> list[str]:
    if not solution.stability:
        return []
    return [
        f"Over {RESAMPLES} resamples, the least steady group comes back with a Jaccard index of "
        f"{min(solution.stability):.2f}; below {STABLE} is unstable."
    ]


def _groups(indices: Sequence[int]) -> str:
    *others, last = (str(index + 1) for index in indices)
    return f"groups {', '.join(others)} and {last}" if others else f"group {last}"
