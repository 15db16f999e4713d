"""An answer in words: a headline, how far to trust it, and how it was found."""

from collections.abc import Sequence

from emlib.analysis.groups.stability import RESAMPLES, STABLE
from emlib.analysis.settings.catalog import covariance_title
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.answer import FEWEST_ROWS, Answer
from emlib.analysis.triage.levels import Level
from emlib.wording import counted

UNDECIDED = "It is undecided whether there are groups."
_FEW_ROWS = 50
_CLEAR_SIGNS = {
    "dip": "the rows clearly thin out between them",
    "gap": "empty space lies between them",
    "agreement": "the columns agree on which group a row is in, and few rows fall between",
}


def headline(answer: Answer, level: Level) -> str:
    count, recommended = level.count, answer.recommended
    if recommended == 1 and count > 1:
        if answer.finding == "undecided":
            return f"{count} segments, which are not known to be groups."
        return f"{count} segments, cut through one population."
    if count != recommended:
        if count == 1:
            return "All rows together."
        if level.support == "not supported":
            return f"{count} segments, which the data does not support as groups."
        return f"A {'finer' if count > recommended else 'coarser'} view: {count} groups."
    at_least = "at least " * (answer.at_limit or answer.stopped)
    return {
        "groups": f"The data falls into {at_least}{count} groups.",
        "weak": f"There is only weak evidence of {at_least}{count} groups.",
        "none": "There is no evidence of groups.",
        "undecided": UNDECIDED,
    }[answer.finding]


def trust(answer: Answer, level: Level) -> str:
    """One sentence."""
    if answer.finding == "undecided":
        if answer.stopped:
            return "The search was stopped before it could tell."
        if len(answer.sample.rows) < FEWEST_ROWS:
            return f"Fewer than {FEWEST_ROWS} different rows are too few to tell."
        return "No fit with several groups was sound, so there was nothing to compare one with."
    if answer.finding == "none" and level.count > 1:
        return "Nothing parts these segments, so other cuts would serve as well."
    if answer.finding == "none":
        if len(answer.sample.rows) < _FEW_ROWS:
            return "The rows form one lump, though so few would show only groups far apart."
        return "The rows form one lump, though groups that overlap heavily would look the same."
    if level.count == 1:
        return f"The data is better described by {answer.recommended} groups."
    if level.support == "not supported":
        return "At least one of these borders is only a cut, with no thinning of the rows."
    if answer.finding == "weak":
        return "Take them as a hint: they overlap too much, or have too few rows, to be sure."
    shaky = [index for index, value in enumerate(level.stability) if value < STABLE]
    but = f", but {_groups(shaky)} may shift with other rows" if shaky else ""
    if level.support == "clear" and level.border:
        return f"The groups are clear: {_CLEAR_SIGNS[level.border.sign]}{but}."
    clear = [n for n in answer.offered if answer.levels[n].support == "clear" and n < level.count]
    beneath = f"; {max(clear)} broader groups are clear" if clear else ""
    return f"Some of these groups overlap, so rows near a border could go either way{beneath}."


def details(answer: Answer, level: Level) -> tuple[str, ...]:
    """For those who want the statistics. They hold no text of a user's."""
    return (
        *_search(answer, level),
        *_joining(level),
        *_border(level),
        *_stability(level),
        *caveats(answer, level),
    )


def caveats(answer: Answer, level: Level) -> list[str]:
    found = ["The search was stopped early, so it may have missed groups."] * answer.stopped
    if answer.at_limit:
        found.append(f"The search ends at {MAX_K} components, so there may be more groups.")
    if answer.sample.partial:
        found.append(
            f"The groups were found on a random {len(answer.sample.rows):,} rows, which can miss "
            "a tiny one. Every row was then sorted into them."
        )
    if level.count > 1 and level.border and level.border.sign == "agreement":
        found.append("Categories cannot always tell groups from steps along one gradual trait.")
    return found


def _search(answer: Answer, level: Level) -> list[str]:
    def named(k: int, covariance: str | None) -> str:
        if not covariance or k == 1:
            return f"K = {k}"
        n_numeric = answer.encoding.level_counts.count(0)
        return f"K = {k}, with the covariance “{covariance_title(covariance, n_numeric)}”"

    best, used = answer.ranking[0], (len(level.params.weights), level.model.structure_name)
    told = [
        f"Of {counted(len(answer.ranking), 'sound mixture')} fitted by EM, the best BIC is at "
        f"{named(best.k, best.covariance)}."
    ]
    if level.count > 1 and used != (best.k, best.covariance):
        told.append(f"These groups show best in the fit at {named(*used)}.")
    return told


def _joining(level: Level) -> list[str]:
    k = len(level.params.weights)
    if level.count == 1:
        if k == 1:
            return []
        return [f"The {k} components together trace the shape of the rows, and count as one group."]
    told = []
    if joined := [index for index, group in enumerate(level.groups) if len(group) > 1]:
        told.append(
            f"In {_groups(joined)}, several components are joined, those least apart first. "
            "A group's probability is the sum of its components'."
        )
    if level.strays:
        told.append(
            f"Rows in {counted(len(level.strays), 'component')} that are too small or too thinly "
            "spread for a group count as strays."
        )
    return told


def _border(level: Level) -> list[str]:
    if (border := level.border) is None:
        return []
    sides = sorted(level.group_of(side[0]) for side in (border.one, border.other))
    where = f"The least clear border is between {_groups(sides)}."
    if border.sign == "gap":
        return [f"{where} No row on one side has a mutual near neighbor on the other."]
    return [
        f"{where} On rows that the fit had not seen, the two sides lie {border.dip.distance:.1f} "
        f"standard deviations apart, and the dip between them scores {border.dip.score:.1f}, "
        "where 3 is clear."
    ]


def _stability(level: Level) -> list[str]:
    if level.count == 1 or not level.stability:
        return []
    return [
        f"Over {RESAMPLES} resamples, the least steady group comes back with a Jaccard index of "
        f"{min(level.stability):.2f}; below {STABLE} is unstable."
    ]


def _groups(indices: Sequence[int]) -> str:
    *others, last = (str(index + 1) for index in indices)
    return f"groups {', '.join(others)} and {last}" if others else f"group {last}"
