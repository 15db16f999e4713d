from urllib.parse import parse_qs

import pytest

from emlib.analysis.placed_starts import with_move
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import ALLOWED, DEFAULTS
from emlib.analysis.settings.resets import revised


def followed(text):
    changes, problems = links.from_query(parse_qs(text, keep_blank_values=True))
    return DEFAULTS.but(**changes), problems


def test_every_kind_of_setting_survives_a_link():
    settings = DEFAULTS.but(
        data="drawn",
        points=(0.1 + 0.2, -1e-7, 1.7e9 + 0.25, 3.0),
        columns=("a, b & c", "größe_%{x}=1", "_"),
        label="",
        standardize=False,
        covariance="VEV",
        seed=0,
        beta=1e-5,
        fixed_weights=True,
        moves=(3.0, 1.0, -2.5, 4.0),
        layers=("bound", "regions"),
        b_model="kmeans",
    )
    assert followed(links.to_text(settings, list(ALLOWED))) == (settings, [])
    assert followed(links.to_text(DEFAULTS.but(columns=())))[0].preparation.columns == ()


def test_released_links_keep_their_meaning():
    assert followed("data=blobs&n=20000&k=5") == (DEFAULTS.but(data="blobs", n=20000, k=5), [])
    assert links.to_text(DEFAULTS.but(k=2)) == "data=faithful&k=2"


@pytest.mark.parametrize(
    "bad",
    [
        *("k=0", "k=31", "k=2.5", "k=", "n=1e9", "seed=-1", "prior=nan", "separation=inf"),
        *("data=../x", "model=svm", "standardize=maybe", "points=1_x", "layers=fog", "nonsense=1"),
        pytest.param("points=" + "1_" * 4000, id="too many points"),
        pytest.param("k=" + "9" * 5000, id="huge number"),
    ],
)
def test_nonsense_is_named_and_the_rest_is_kept(bad):
    settings, problems = followed(f"init=k-means&{bad}")
    assert settings == DEFAULTS.but(init="k-means")
    assert len(problems) == 1 and bad.split("=")[0] in problems[0] and len(problems[0]) < 400


@pytest.mark.parametrize(
    ("before", "change", "after"),
    [
        ({"columns": ("a",), "k": 4, "x": "a"}, {"data": "iris"}, {"k": 4}),
        ({"centers": (1.0, 2.0)}, {"k": 3}, {}),
        ({"centers": (1.0, 2.0)}, {"model": "kmeans"}, {"centers": (1.0, 2.0)}),
        ({"moves": (4.0, 0.0, 1.0, 1.0)}, {"prior": 1.0}, {}),
        ({"moves": (4.0, 0.0, 1.0, 1.0)}, {"layers": ("bound",)}, {"moves": (4.0, 0.0, 1.0, 1.0)}),
        ({"prior": 1.0, "covariance": "tied"}, {"model": "soft-kmeans"}, {"prior": 1.0}),
        ({"prior": 1.0, "b_prior": 1.0}, {"b_model": "kmeans"}, {"prior": 1.0}),
    ],
)
def test_a_change_resets_only_what_it_makes_meaningless(before, change, after):
    assert revised(DEFAULTS.but(**before), **change) == DEFAULTS.but(**change, **after)


def test_redragging_a_start_does_not_lengthen_the_link():
    moves = (0, 0, 1, 1, 0, 1, 2, 2)
    assert with_move(moves, (0, 0, 9, 9)) == (0, 0, 9, 9, 0, 1, 2, 2)
    assert with_move(moves, (3, 0, 9, 9)) == (*moves, 3, 0, 9, 9)
    assert with_move((*moves, 3, 1, 5, 5), (0, 0, 9, 9)) == (*moves, 3, 1, 5, 5, 0, 0, 9, 9)
