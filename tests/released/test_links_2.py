"""The links that version 0.2 added."""

import pytest

from tests.released import test_links_1

LESSONS = ["how-many-clusters", "components-and-groups", "picture-in-k-colors"]
LINKS = [
    *(f"/learn?lesson={name}" for name in LESSONS),
    "/?data=coins&model=poisson",
    "/?data=blobs&model=variational&k=8&concentration=0.1",
    "/?data=outliers&noise=1",
    "/data?data=galaxies&level=2&undo=log&undo=outliers",
    "/?data=galaxies&replay=1",
]


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_as_it_was_written(link, visit):
    test_links_1.test_a_link_opens_as_it_was_written(link, visit)
