import numpy as np
import pytest
from scipy.spatial.distance import pdist

from emlib.data.generators import GENERATORS, generate
from emlib.data.samples import SAMPLES, load_sample


@pytest.mark.parametrize("name", GENERATORS)
@pytest.mark.parametrize(("groups", "dim"), [(1, 1), (4, 2), (12, 5)])
def test_a_seed_gives_one_table_of_the_size_asked(name, groups, dim):
    frame, ignored = generate(name, 600, groups, 4.0, dim, seed=1), GENERATORS[name].ignores
    assert frame.equals(generate(name, 600, groups, 4.0, dim, seed=1))
    assert not frame.equals(generate(name, 600, groups, 4.0, dim, seed=2))
    assert frame.shape == (600, 1 + (1 if "dim" in ignored else dim))
    assert len(set(frame["group"]) - {"outlier"}) == (1 if "groups" in ignored else groups)


@pytest.mark.parametrize("dim", [1, 2, 6])
def test_separation_is_the_gap_between_the_nearest_centers(dim):
    groups = generate("blobs", 40_000, 4, 3.0, dim, seed=0).groupby("group")
    assert pdist(groups.mean()).min() == pytest.approx(3, abs=0.06)
    np.testing.assert_allclose(groups.std(), 1, atol=0.03)


def test_one_row_in_twenty_is_a_far_outlier():
    frame = generate("outliers", 1000, 2, 5.0, 2, seed=0)
    stray, reach = frame["group"] == "outlier", np.hypot(frame["x"], frame["y"])
    assert stray.sum() == 50 and reach[stray].min() > 1.5 * reach[~stray].max()


@pytest.mark.parametrize(
    ("name", "rows"),
    list(zip(SAMPLES, [272, 150, 344, 178, 82, 1797], strict=True)),
)
def test_samples_are_whole(name, rows):
    assert len(load_sample(name).frame) == rows and f"{rows:,}" in SAMPLES[name].about
