"""Playback, the timeline and the transcript."""

import pytest
from playwright.sync_api import expect

from tests.service.page.actions import PHONE
from tests.service.page.archives import PAYROLL_SECONDS

LEAD_IN = 1.5
CURRENT = ".transcript [aria-current]"


def played_from(page, tag):
    """Waits until playback is under way, and gives the second at which it began."""
    page.wait_for_function(
        "media => !media.seeking && media.currentTime > media.sought + 0.05", arg=page.query_selector(tag)
    )
    return page.locator(tag).evaluate("media => media.sought")


def best_hit(page, term):
    return page.request.get("/api/search", params={"q": term}).json()["hits"][0]


@pytest.mark.parametrize(("term", "tag"), [("Kyrovanta", "audio"), ("lunchtime", "video")])
def test_one_click_plays_from_just_before_the_hit(visit, examples, term, tag):
    page = visit(examples, f"/?q={term}")
    page.get_by_role("button", name="Play").first.click()
    expect(page.locator(tag)).to_be_visible()
    assert played_from(page, tag) == pytest.approx(best_hit(page, term)["start"] - LEAD_IN, abs=0.1)


def test_keys_step_through_hits_and_play_them(visit, examples):
    page = visit(examples, "/?q=Kyrovanta")
    expect(page.locator(".hit")).to_have_count(2)
    for key in ["j", "j", "Enter", "p"]:
        page.keyboard.press(key)
    expect(page.locator(".hit").nth(1)).to_contain_class("current")
    expect(page.locator("audio[src]")).to_have_js_property("paused", True)
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()


def test_link_opens_a_recording_at_its_second_and_a_word_seeks(visit, examples):
    page = visit(examples, "/?view=evening-news&t=8.3&q=Kyrovanta")
    current = page.locator(".word[aria-current]")
    expect(current).to_have_text("Cairo")
    expect(page.locator(".doubtful")).to_contain_text(["Probably misrecognised", "Cairo"])
    expect(page.locator(".word:not(.doubtful)", has_text="business")).to_have_count(1)
    expect(page.locator(".marker")).to_have_count(2)
    assert page.locator("audio").evaluate("audio => audio.currentTime") == pytest.approx(8.3, abs=0.01)

    transcripts = page.request.get("/api/recordings/evening-news").json()["transcripts"]
    words = next(each["words"] for each in transcripts if each["recognizer"] == "whisper")
    start = next(word["start"] for word in words if word["text"] == "business")
    page.get_by_text("business", exact=True).click()
    assert played_from(page, "audio") == pytest.approx(start, abs=0.1)
    expect(current).not_to_have_text("business")


def test_long_transcript_opens_at_the_linked_word_and_builds_only_what_is_near(visit, examples):
    page = visit(examples, "/?view=long&t=3601")
    expect(page.locator(".word[aria-current]")).to_have_text("lunchtime")
    expect(page.locator(".word[aria-current]")).to_be_in_viewport()
    expect(page.locator(".speaker").last).to_have_text("agent")
    assert page.locator(".word").count() < 1800


@pytest.mark.parametrize("viewport", [None, PHONE])
def test_every_mark_of_an_hour_long_call_is_its_own_hit(visit, examples, viewport):
    page = visit(examples, "/?view=long&q=payroll", viewport=viewport)
    marks = page.locator(".marker")
    expect(marks).to_have_count(len(PAYROLL_SECONDS))
    marks.nth(20).click()
    assert played_from(page, "video") == pytest.approx(PAYROLL_SECONDS[20] - LEAD_IN, abs=0.1)
    page.keyboard.press("p")
    page.locator(".track").evaluate("track => track.scrollIntoView()")
    assert marks.evaluate_all("""marks => marks.every((mark) => {
        const { x, y, width, height } = mark.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, y + height / 2) === mark;
    })""")


def test_previous_and_next_step_through_the_hits(visit, examples):
    page = visit(examples, f"/?view=long&q=payroll&t={PAYROLL_SECONDS[57]}")
    expect(page.get_by_text("58 / 59")).to_be_visible()
    page.get_by_role("button", name="Next").click()
    assert played_from(page, "video") == pytest.approx(PAYROLL_SECONDS[58] - LEAD_IN, abs=0.1)
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    page.get_by_role("button", name="Previous").click()
    expect(page.get_by_text("58 / 59")).to_be_visible()


def test_opened_hit_is_the_current_word_and_its_mark_brings_it_back(visit, examples, calls):
    page = visit(examples, "/?q=Kyrovanta")
    page.get_by_role("link", name="Evening news").first.click()
    expect(page.locator(CURRENT)).to_have_text("Cairo")
    # Without media, so that no playback moves the word on.
    page = visit(calls, "/?q=cancel", viewport={"width": 340, "height": 400})
    page.get_by_role("link", name="call-00").click()
    expect(page.locator(CURRENT)).to_have_text("cancel")
    expect(page.locator(CURRENT)).to_be_in_viewport()
    page.locator(".transcript").evaluate("box => { box.scrollTop = 0; scrollTo(0, 0); }")
    expect(page.locator(CURRENT)).not_to_be_in_viewport()
    page.locator(".marker").click()
    expect(page.locator(CURRENT)).to_have_text("cancel")
    expect(page.locator(CURRENT)).to_be_in_viewport()


def test_hit_without_a_time_is_found_in_its_text(visit, examples):
    page = visit(examples, "/?q=giraffe")
    page.locator(".hit", has_text="One more").get_by_role("link").click()
    expect(page.locator(CURRENT)).to_have_text("giraffe")
    expect(page.locator(CURRENT)).to_be_in_viewport()
    expect(page.locator(".paragraph").last.locator("[aria-current]")).to_have_count(1)


def test_playback_goes_on_when_the_language_is_switched(visit, examples):
    page = visit(examples, "/?view=long&t=10")
    page.locator(".word[aria-current]").click()
    played_from(page, "video")
    page.locator("video").evaluate("video => { video.currentTime = 900; }")
    page.get_by_role("button", name="日本語").click()
    expect(page.get_by_role("heading", name="書き起こし")).to_be_visible()
    assert played_from(page, "video") == 900
    expect(page.locator("video")).to_have_js_property("paused", False)
