"""Rules of thumb: a few conditions in the file's units that sort a row into a cluster."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emlib.analysis.describe.contrasts import Contrast
from emlib.analysis.describe.features import Feature, Indicator, features_of, some_of, values_of
from emlib.analysis.describe.profile import Profile
from emlib.analysis.describe.rule_tree import Condition, Leaf, grow, predict
from emlib.analysis.describe.sentences import share
from emlib.analysis.prepare import Prepared
from emlib.models.rows import Array

_ROWS, _COLUMNS, _FOLDS = 3_000, 30, 5
_ROUGH = 0.8  # an accuracy below this gets a warning


@dataclass(frozen=True)
class Rule:
    conditions: str
    cluster: int


@dataclass(frozen=True)
class Rules:
    """At most one rule holds for a row. `accuracy` is cross-validated."""

    rules: tuple[Rule, ...] = ()
    noun: str = "cluster"
    accuracy: float = math.nan
    unsorted: float = 0.0  # the part of the rows with a blank where a rule asks
    unnamed: tuple[int, ...] = ()  # clusters that have rows and no rule

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(f"{rule.conditions}: {self.noun} {rule.cluster + 1}" for rule in self.rules)

    @property
    def accuracy_text(self) -> str:
        if not self.rules:
            return ""
        told = f"Right for {share(self.accuracy)} of rows that the rules were not made from."
        if self.unsorted >= 0.005:
            told += f" The {share(self.unsorted)} with a blank where a rule asks count as wrong."
        if self.unnamed:
            numbers = " or ".join(str(cluster + 1) for cluster in self.unnamed)
            told += f" No short rule finds {self.noun} {numbers}."
        if self.accuracy < _ROUGH:
            told += " That is rough, so score new rows with the saved model if you can."
        return told

    @property
    def text(self) -> str:
        return "\n".join([*self.lines, self.accuracy_text])


def rules_of(
    prepared: Prepared,
    labels: Array,
    profile: Profile,
    contrasts: Sequence[Contrast | None],
    noun: str,
) -> Rules:
    """They ask about the best separating columns, and the pairs that tell neighbors apart."""
    filled = np.flatnonzero(profile.rows)
    if len(filled) < 2:
        return Rules()
    features = features_of(prepared, (column.name for column in profile.columns[:_COLUMNS]))
    features = list(dict.fromkeys([*features, *(each.feature for each in contrasts if each)]))
    rows = some_of(np.flatnonzero(labels >= 0), _ROWS)
    values, own = values_of(features, prepared, rows), labels[rows]
    weights = np.ones(len(rows)) if prepared.weights is None else prepared.weights[rows]
    members = np.eye(profile.k)[own] * weights[:, None]
    most_leaves = len(filled) + 3
    deepest = math.ceil(math.log2(len(filled))) + 2

    leaves = grow(values, members, most_leaves, deepest)
    if len(leaves) < 2:
        return Rules()
    folds, held_out = np.random.default_rng(0).permutation(len(rows)) % _FOLDS, np.empty_like(own)
    for fold in np.unique(folds):
        made = grow(values[folds != fold], members[folds != fold], most_leaves, deepest)
        held_out[folds == fold] = predict(made, values[folds == fold])
    leaves.sort(key=lambda leaf: leaf.cluster)
    return Rules(
        tuple(Rule(_in_words(leaf, features), leaf.cluster) for leaf in leaves),
        noun,
        accuracy=float(np.average(held_out == own, weights=weights)),
        unsorted=float(np.average(held_out < 0, weights=weights)),
        unnamed=tuple(sorted(set(filled.tolist()) - {leaf.cluster for leaf in leaves})),
    )


def _in_words(leaf: Leaf, features: list[Feature]) -> str:
    """All that is asked of one column, or of one pair, is said once."""
    asked: dict[object, list[Condition]] = {}
    for condition in leaf.conditions:
        feature = features[condition.feature]
        subject = feature.column if isinstance(feature, Indicator) else feature
        asked.setdefault(subject, []).append(condition)
    return " and ".join(_clause(conditions, features) for conditions in asked.values())


def _clause(conditions: list[Condition], features: list[Feature]) -> str:
    feature = features[conditions[0].feature]
    if isinstance(feature, Indicator):
        return _levels_clause(feature, conditions, features)
    low = max((each.threshold for each in conditions if each.over), default=None)
    high = min((each.threshold for each in conditions if not each.over), default=None)
    if high == 0 and feature.is_never_negative:
        return f"{feature.title} is 0"
    bounds = (("over", low), ("up to", high))
    told = [f"{word} {_exact(bound)}" for word, bound in bounds if bound is not None]
    return f"{feature.title} {', '.join(told)}"


def _levels_clause(first: Indicator, conditions: list[Condition], features: list[Feature]) -> str:
    codes = np.arange(len(first.levels))
    allowed = np.ones(len(codes), bool)
    for condition in conditions:
        indicator = features[condition.feature]
        assert isinstance(indicator, Indicator)
        allowed &= indicator.holds_for(codes) == condition.over
    levels = np.array([f"“{level}”" for level in first.levels])
    if first.ordered and allowed.sum() > 2:
        return f"{first.column} is {levels[allowed][0]} to {levels[allowed][-1]}"
    if allowed.sum() <= max((~allowed).sum(), 2 if first.ordered else 1):
        return f"{first.column} is {' or '.join(levels[allowed])}"
    return f"{first.column} is not {' or '.join(levels[~allowed])}"


def _exact(threshold: float) -> str:
    """Four digits get no comma, since they may be a year."""
    text = f"{threshold:z,.15g}" if abs(threshold) >= 10_000 else f"{threshold:z.15g}"
    return text.replace("-", "−")
