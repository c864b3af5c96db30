"""The filters, and their place in the address and the history."""

import pytest
from playwright.sync_api import expect

from tests.service.page.actions import expect_heading, exported, search, show_all


def with_filters_open(page):
    page.get_by_text("Filters", exact=True).click()
    expect(page.get_by_label("queue", exact=True)).to_be_visible()
    return page


def test_filter_holds_for_the_export_and_for_a_shared_link(visit, examples):
    page = visit(examples, "/?q=Sarrodyne", permissions=["clipboard-read", "clipboard-write"])
    expect(page.locator(".hit").filter(has_text="earnings call").first).to_be_visible()
    page.get_by_text("Filters", exact=True).click()
    page.get_by_label("department").select_option("news")
    expect(page.locator(".hit h2")).to_have_text(["Evening news"])
    assert [row["recording"] for row in exported(page)[1]] == ["evening-news"]
    page.get_by_role("button", name="Copy link").click()
    shared = visit(examples, page.evaluate("navigator.clipboard.readText()"))
    expect(shared.locator(".hit h2")).to_have_text(["Evening news"])


def test_filter_that_no_recording_meets_is_pointed_out(visit, examples):
    expect(visit(examples, "/?q=Kyrovanta&speaker=nobody").get_by_role("note")).to_contain_text(
        'speaker "nobody"'
    )


def test_typed_date_is_one_step_in_the_history_and_back_empties_its_box(visit, calls):
    page = with_filters_open(visit(calls, "/?q=revenue"))
    steps, box = page.evaluate("history.length"), page.get_by_label("From", exact=True)
    box.press_sequentially("11112023")
    box.press_sequentially("2024")  # Into the year again, which passes through valid dates.
    box.press("Shift+Tab")
    page.keyboard.type("11")
    expect(page.locator("#chips .chip")).to_have_count(0)
    page.keyboard.press("Enter")
    expect(page.locator("#chips .chip")).to_have_text(["From: 2024-11-11 ×"])
    assert page.evaluate("history.length") == steps + 1
    page.go_back()
    expect(page.locator("#chips .chip")).to_have_count(0)
    expect(box).to_have_value("")


def test_date_boxes_show_the_days_of_a_linked_month(visit, calls):
    page = with_filters_open(visit(calls, "/?since=2024-02&until=2024-02"))
    expect(page.get_by_label("From", exact=True)).to_have_value("2024-02-01")
    expect(page.get_by_label("To", exact=True)).to_have_value("2024-02-29")


@pytest.mark.parametrize("keys", [["ArrowDown"] * 3 + ["Enter"], ["s", "u", "Tab"]])
def test_keys_on_a_menu_choose_one_value(visit, calls, keys):
    page = with_filters_open(visit(calls, "/?q=revenue"))
    page.get_by_label("queue", exact=True).focus()
    for key in keys:
        page.keyboard.press(key)
    expect_heading(page, "54 hits for “revenue”")
    expect(page.locator("#chips .chip")).to_have_text(["queue: support ×"])


def test_filter_searches_for_what_has_been_typed(visit, calls):
    page = with_filters_open(visit(calls, "/"))
    page.get_by_role("searchbox").fill("revenue")
    page.get_by_label("Speaker", exact=True).select_option("caller")
    expect_heading(page, "54 hits for “revenue”")


def test_filters_narrow_the_recordings_on_the_home_page(visit, any_calls):
    page = with_filters_open(visit(any_calls, "/"))
    recordings = page.locator("ol.list > li")
    show_all(page, recordings, 54)
    page.get_by_label("queue", exact=True).select_option("billing")
    expect(recordings).to_have_count(18)
    page.get_by_label("Other condition").press_sequentially("minutes>=48\n")
    expect(recordings).to_have_count(2)
    expect(page.locator("#chips .chip")).to_have_text(["queue: billing ×", "minutes>=48 ×"])


def test_no_hits_are_blamed_on_the_filters_only_if_they_are_the_cause(visit, calls):
    page = visit(calls, "/?q=cancel&where=queue=sales")
    expect(page.locator(".notice")).to_contain_text("Nothing within these filtersWithout them: 18 hits.")
    search(page, "Xqwob")
    expect(page.locator(".notice")).to_contain_text("Nothing sounds like that")
    search(page, "cancel")
    page.get_by_role("button", name="Clear filters").click()
    expect_heading(page, "18 hits for “cancel”")
