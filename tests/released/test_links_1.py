"""The links of version 0.1. Each opens without a complaint and keeps its settings."""

from urllib.parse import parse_qs, urlsplit

import pytest

SOURCES = ["faithful", "iris", "penguins", "wine", "galaxies", "digits", "blobs", "stretched"]
SOURCES += ["unequal", "overlapping", "outliers", "moons", "rings", "uniform", "line", "coins"]
SOURCES += ["binary", "survey", "upload"]
LESSONS = [
    "by-hand",
    "on-a-line",
    "hard-to-soft",
    "two-coins",
    "why-em-climbs",
    "local-optima",
    "singularities",
    "shapes-and-outliers",
]
DRAWING = "data=drawn&drawn_dim=1&points=1_1.5_2_2.25_7_7.5_8_9"
LINKS = [
    *(f"/?data={name}" for name in SOURCES),
    *(f"/learn?lesson={name}" for name in LESSONS),
    "/?data=faithful&k=2",
    "/?data=blobs&n=2000&k=5&layers=regions&layers=contours&layers=bound",
    "/?data=blobs&groups=2&separation=7&dim=3&data_seed=4&view=pca",
    f"/?{DRAWING}&point_groups=0_0_0_0_1_1_1_1&known=50",
    f"/?{DRAWING}&covariance=fixed&k=2&centers=2_6&start_weights=0.5_0.5&start_variance=1&held=1",
    "/?data=faithful&k=2&moves=2_0_3_60",
    "/?data=iris&view=pair&x=Petal.Length&y=Sepal.Width&log=Petal.Length&standardize=1",
    "/?data=iris&columns=Sepal.Width&columns=Petal.Length&weight=Petal.Width&label=",
    "/?data=iris&covariance=VEV&init=k-means&seed=3&restarts=2&max_iter=20&assignment=hard",
    "/?data=iris&model=student-t&prior=1&fixed_weights=1",
    "/?data=iris&model=soft-kmeans&beta=2&assignment=stochastic",
    "/?data=iris&model=kmeans",
    "/?data=penguins&model=mixed&columns=body_mass_g&columns=sex&incomplete=drop",
    "/?data=coins&model=binomial&trials=10&view=probabilities",
    "/?data=binary&model=bernoulli",
    "/?data=survey&model=categorical",
    "/data?data=galaxies",
    "/choose_k?data=galaxies&criterion=icl&most_k=3",
    "/clusters?data=penguins&init=auto&columns=bill_length_mm&columns=body_mass_g",
    "/compare?data=stretched&model=kmeans&b_model=gaussian&b_k=3&b_covariance=tied",
    "/compare?data=faithful&compare=starts",
]


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_as_it_was_written(link, visit):
    page = visit(link)
    assert page.complaints == []
    written = parse_qs(urlsplit(link).query, keep_blank_values=True)
    assert {name: page.query.get(name) for name in written} == written


def test_a_senseless_setting_is_named_and_the_rest_apply(visit):
    page = visit("/?data=iris&k=99&seed=4")
    assert len(page.complaints) == 1 and "99" in page.complaints[0]
    assert page.query == {"data": ["iris"], "seed": ["4"]}
