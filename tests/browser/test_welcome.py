import re

import pytest
from playwright.sync_api import expect

PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}


def card(visitor):
    return visitor.page.get_by_role("group", name="Welcome")


@pytest.mark.parametrize("device", [{}, PHONE], ids=["laptop", "phone"])
def test_it_is_in_sight_plays_the_run_moves_nothing_and_comes_once(visit, device):
    visitor = visit(**device)
    expect(card(visitor)).to_contain_text("Each dot is one eruption")
    for button in card(visitor).get_by_role("button").all():
        expect(button).to_be_in_viewport(ratio=0.999)
    parts = [visitor.page.locator(part) for part in (".em-scene", ".em-curve", ".em-play")]
    before = [part.bounding_box() for part in parts]
    visitor.press("Play the run")
    expect(visitor.player).to_have_attribute("data-phase", "M")
    expect(card(visitor)).to_have_count(0)
    assert [part.bounding_box() for part in parts] == before
    expect(card(visitor.open("/"))).to_have_count(0)


def test_it_leads_to_the_other_pages_and_leaves_a_link_alone(visit):
    visitor = visit("/?data=faithful")
    expect(card(visitor)).to_have_count(0)
    for label, path in {"Use your own file": "/analyze", "Take a lesson": "/learn"}.items():
        visitor.open("/").press(label)
        expect(visitor.page).to_have_url(re.compile(path))
    visitor.open("/").choose("Algorithm", "K-means")  # its words would no longer be true
    expect(card(visitor)).to_have_count(0)
