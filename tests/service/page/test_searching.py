"""The box, the list of results, and errors."""

import re

import pytest
from playwright.sync_api import expect

from tests.service.page.actions import PHONE, expect_heading, search
from tests.service.page.archives import MARKUP


def test_search_shows_what_was_heard_and_what_each_recognizer_wrote(visit, examples):
    page = visit(examples, "/")
    expect(page.get_by_role("link", name="Evening news")).to_be_visible()
    search(page, "Kyrovanta")
    expect(page.locator(".hit mark")).to_contain_text(["Cairo Vanta", "Cairo Vanta"])
    page.get_by_text("What each recogniser wrote").first.click()
    expect(page.locator(".hit details[open] dt")).to_have_text(["pocketsphinx", "whisper"])


def test_japanese_browser_gets_japanese_labels_on_a_narrow_screen_and_can_switch(visit, examples):
    page = visit(examples, "/?q=瑞鳳堂製薬", locale="ja-JP", viewport=PHONE)
    expect(page.get_by_role("heading", level=1)).to_have_text("「瑞鳳堂製薬」の検索結果 2 件")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.get_by_role("link", name="薬理学の講義").first.click()
    expect(page.locator(".transcript")).to_contain_text("水報道製薬")
    page.get_by_role("button", name="English").click()
    page.reload()
    expect(page.get_by_role("heading", name="Transcript")).to_be_visible()


def test_markup_in_a_transcript_or_a_title_stays_text(visit, examples):
    page = visit(examples, "/?q=invoice")
    expect(page.locator(".context").first).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)
    expect(page.locator(".play").first).to_be_disabled()
    page.get_by_role("link", name=MARKUP).click()
    expect(page.locator(".transcript")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_refusal_is_shown_in_the_servers_words(visit, examples):
    page = visit(examples, "/?view=missing")
    message = page.request.get("/api/recordings/missing").json()["error"]
    expect(page.get_by_role("alert")).to_contain_text(message)


def test_search_can_be_retried_after_a_lost_connection(visit, examples):
    page = visit(examples, "/")
    page.route(re.compile("/api/search"), lambda route: route.abort(), times=1)
    search(page, "Kyrovanta")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".hit")).to_have_count(2)


def test_query_lists_its_recordings_and_one_opens_with_its_hits(visit, calls):
    page = visit(calls, "/")
    search(page, "revenue NEAR/10s cancel")
    expect_heading(page, "18 recordings, 36 hits")
    page.get_by_role("link", name="call-03").click()
    expect(page.locator(".word.found")).to_have_text(["revenue", "cancel"])


def test_operator_in_small_letters_that_finds_nothing_is_offered_in_capitals(visit, calls):
    page = visit(calls, "/?q=cancel or giraffe")
    page.get_by_role("button", name="Search for cancel OR giraffe").click()
    expect_heading(page, "18 recordings, 18 hits")


def test_fault_in_a_query_is_marked_and_the_text_can_be_searched_as_it_is(visit, calls):
    page = visit(calls, "/")
    search(page, "𠮷 OR (revenue")
    expect(page.get_by_role("alert")).to_contain_text("This bracket is never closed")
    expect(page.locator(".fault mark")).to_have_text("(")
    expect(page.get_by_role("searchbox")).to_have_js_property("selectionStart", 6)
    page.get_by_role("button", name="Search for it as one term").click()
    expect_heading(page, re.compile(r"for “𠮷 OR \(revenue”"))
    expect(page.get_by_role("note")).to_have_count(0)


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_every_example_in_the_help_is_read_without_a_fault(visit, examples, locale):
    page = visit(examples, "/", locale=locale)
    page.locator("#help summary").click()
    texts = page.locator("#help a").all_inner_texts()
    answers = [page.request.get("/api/parse", params={"q": text}).json() for text in texts]
    assert [bool(answer["term"]) for answer in answers] == [True] + [False] * 6
    page.locator("#help a").nth(1).click()
    expect(page.get_by_role("searchbox")).to_have_value(texts[1])
    expect(page.locator("#results")).to_be_visible()


@pytest.mark.parametrize("way", ["button", "link", "reload"])
def test_back_from_a_hit_returns_to_its_place_in_a_grown_list(visit, calls, way):
    page = visit(calls, "/?q=revenue")
    page.locator("ol.list + .more").click()
    opened = page.locator(".hit h2 a").nth(80)
    opened.click()
    expect(page.locator(".transcript")).to_be_visible()
    if way == "reload":
        page.reload()
    if way == "link":
        page.get_by_role("link", name="All results").click()
    else:
        page.go_back()
    expect(opened).to_be_in_viewport()


def test_page_leads_to_an_api_reference_that_can_be_read(visit, calls):
    page = visit(calls, "/")
    page.get_by_role("link", name="API").click()
    page.get_by_text("/api/count", exact=True).click()
    expect(page.locator(".responses-wrapper")).to_contain_text("position")
