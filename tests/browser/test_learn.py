import re

from playwright.sync_api import expect


def test_the_bound_follows_the_player(visit):
    visitor = visit("/learn?lesson=why-em-climbs")
    chart = visitor.page.get_by_test_id("em-bound")
    expect(chart).to_contain_text("Start at μ = 1.00")
    visitor.press("Next")
    expect(chart).to_contain_text("E step 1: the bound touches at μ = 1.00")
    visitor.press("Next")
    expect(chart).to_contain_text(re.compile(r"M step 1: to the bound's top at μ = (?!1\.00)"))


def test_a_lesson_has_a_link_and_opens_the_same_run_in_explore(visit):
    visitor = visit("/learn?lesson=local-optima")
    expect(visitor.page.get_by_text("The numbers")).to_have_count(0)
    visitor.page.get_by_role("button", name="Just show me").click()
    expect(visitor.page.get_by_role("heading", name="The numbers")).to_be_visible()
    visitor.settle().press("Last")
    ending = visitor.page.get_by_test_id("em-story").inner_text()

    visitor.page.get_by_role("button", name="Open in Explore").click()
    expect(visitor.page.get_by_label("Clusters, K")).to_be_visible()
    linked = visit(visitor.settle().page.url.removeprefix(visitor.url))
    for each in (visitor, linked):
        each.press("Last")
        expect(each.page.get_by_test_id("em-story")).to_have_text(ending)
    visitor.go_to("Learn")
    expect(visitor.page).to_have_url(re.compile("lesson=local-optima"))
