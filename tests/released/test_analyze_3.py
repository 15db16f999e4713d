"""The links that came with the Analyze page."""

import pytest

from tests.released import test_links_1

LINKS = [
    "/analyze?data=galaxies&level=2&undo=outliers",
    "/analyze?data=iris&model=kmeans&k=4&prepared=1",
    "/analyze?data=iris&criterion=icl&most_k=3",
    "/?data=iris&level=4&prepared=1",
    "/compare?data=iris&prepared=1&b_model=student-t",
]


@pytest.mark.parametrize("link", LINKS)
def test_a_link_opens_as_it_was_written(link, visit):
    test_links_1.test_a_link_opens_as_it_was_written(link, visit)
