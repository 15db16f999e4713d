"""One plain sentence a cluster."""

import math

from emlib.analysis.describe.profile import ColumnProfile, Profile

_MOST_CLAUSES = 3
_NOTABLE, _STRIKING = 0.3, 1.0  # overall standard deviations


def sentence(profile: Profile, cluster: int) -> str:
    """The few columns in which the cluster differs most from all rows together."""
    if not profile.rows[cluster]:
        return "No row is likeliest to belong here."
    if profile.rows[cluster] == profile.rows.sum():
        return "It holds every row, so there is nothing to set it apart from."
    notable = least_notable(profile, cluster)
    clauses = sorted(
        (_clause(column, cluster) for column in profile.columns), key=lambda pair: -pair[0]
    )
    told = [text for strength, text in clauses[:_MOST_CLAUSES] if strength >= notable]
    if not told:
        return "Its rows are close to the overall average in every column."
    return f"Its rows have {', '.join(told[:-1])}{' and ' * (len(told) > 1)}{told[-1]}."


def least_notable(profile: Profile, cluster: int) -> float:
    """The least deviation that is worth a word.

    A cluster with most of the rows is near the overall mean however distinct it is, so the
    yardstick is its distance from the other rows.
    """
    return float(_NOTABLE * min(1.0, 2 * (1 - profile.shares[cluster])))


def share(part: float) -> str:
    """A percentage that is 0% or 100% only if it is exactly so."""
    if math.isnan(part):
        return "–"
    if 1e-12 < part < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= part < 1 - 1e-12 else f"{part:.0%}"


def amount(value: float, gap: float) -> str:
    """Three significant digits, or as many more as a difference of `gap` needs to show."""
    if math.isnan(value):
        return "–"
    if abs(value) <= abs(gap) * 1e-9:
        return "0"
    size = math.floor(math.log10(abs(value)))
    last = min(size - 2, math.floor(math.log10(abs(gap))) if abs(gap) > 0 else size)
    last = max(last, size - 14)
    text = f"{value:,.{max(-last, 0)}f}" if -5 < size < 15 else f"{value:.{size - last}e}"
    return text.replace("-", "−")


def _clause(column: ColumnProfile, cluster: int) -> tuple[float, str]:
    trait, strength = column.most_marked(cluster)
    own, overall = column.averages[trait, cluster], column.overall_averages[trait]
    if column.levels:
        return strength, f"{column.title(trait)} ({share(own)} against {share(overall)} overall)"
    degree = "much " * int(strength >= _STRIKING) + ("higher" if own > overall else "lower")
    figures = f"{amount(own, own - overall)} against {amount(overall, own - overall)} overall"
    return strength, f"{degree} {column.name} ({figures})"
