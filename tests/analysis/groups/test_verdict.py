import numpy as np
import pytest

from emlib.analysis.groups.apartness import CLEAR_DIP
from emlib.analysis.groups.valleys import Placed, dip_of
from emlib.analysis.groups.verdict import judge
from tests.support.lumps import KINDS, generated, searched
from tests.support.mixtures import pair

SEEDS = (2_001, 2_002)  # 200 × 2, rounded, and 600 × 3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", [kind for kind, (groups, _) in KINDS.items() if groups == 1])
def test_one_lump_is_never_called_clear_groups(kind, seed):
    assert judge(searched(generated(kind, seed))).finding != "groups"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "kind", ["2 groups, 6 apart", "2 skewed groups, 6 apart", "3 yes/no classes", "2 mixed classes"]
)
def test_plain_groups_are_found_and_counted(kind, seed):
    verdict = judge(searched(generated(kind, seed)))
    assert (verdict.finding, verdict.n_groups) == ("groups", KINDS[kind][0])


def test_components_that_only_trace_a_skewed_lump_are_told_from_groups():
    verdict = judge(searched(np.random.default_rng(0).lognormal(0, 0.8, 800)))
    assert verdict.k > 1 and verdict.headline == "There is no evidence of groups."
    assert "skewed" in " ".join(verdict.details)


def test_k_means_on_noise_has_a_best_k_but_no_groups():
    verdict = judge(searched(np.random.default_rng(0).random((500, 2)), "k-means"))
    assert verdict.k > 1 and verdict.finding == "none"


def test_overlap_and_stability_follow_the_distance_between_groups():
    near = pair()
    near[100:, 0] -= 3
    far_verdict = judge(searched(pair()))
    near_verdicts = [judge(searched(near, seed=seed)) for seed in range(4)]
    assert max(far_verdict.overlap) < 0.01 < min(near_verdicts[0].overlap)
    # Ten resamples leave one verdict's index uncertain by 0.01.
    assert min(far_verdict.stability) > 0.98 > np.mean([each.stability for each in near_verdicts])
    told = " ".join(far_verdict.details)
    assert all(words in told for words in ("K = 2", "K = 3 is", "hardly overlap", "is stable"))


@pytest.mark.parametrize(("depth", "counts"), [(0.04, False), (0.2, True)])
def test_a_shallow_ripple_is_no_valley_however_many_rows_show_it(depth, counts):
    places = np.linspace(-0.5, 1.5, 2_000)
    weights = 1_000 * (1 - depth * (abs(places - 0.5) < 0.2))
    assert (dip_of(Placed(places, (places > 0.5) * 1, weights)).score > CLEAR_DIP) == counts
