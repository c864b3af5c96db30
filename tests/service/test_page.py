"""The page, in headless Chromium, against a real server that holds the examples."""

import csv
import json
import os
import re
import shutil
import wave
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from stdsearch import Archive
from tests.selection.disputes import doubting_disputes
from tests.services.http_service import HttpService

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
# Readers drop a short tag as a mark for noise, like <unk>; a long one reaches the page.
MARKUP = "<img/src=x/alt=a-picture-that-must-never-be-drawn>"
ODD_ID = "a&b #1?"
LEAD_IN = 1.5
PATIENCE_MS = 30_000

# By the time a test looks, playback has moved on; so the page notes where each seek went.
NOTE_SEEKS = "addEventListener('seeking', ({ target }) => { target.sought = target.currentTime; }, true)"


def write_transcript(path, text):
    words = [
        {"word": f" {word}", "start": second, "end": second + 0.9, "speaker": "agent"}
        for second, word in enumerate(text.split())
    ]
    segment = {"start": 0, "end": len(words), "text": text, "speaker": "agent", "words": words}
    path.write_text(json.dumps({"language": "en", "text": text, "segments": [segment]}))


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        # A skip in CI would pass without having tested anything.
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install chromium to test the page.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    made = folder / "made"
    made.mkdir()
    write_transcript(made / f"{ODD_ID}.json", f"the invoice {MARKUP} was paid")
    write_transcript(made / "long.json", "and so on " * 600 + "until lunchtime")
    # A video element plays sound alone, so no encoder is needed.
    with wave.open(str(made / "long.mp4"), "wb") as sound:
        sound.setparams((1, 1, 4000, 0, "NONE", ""))
        sound.writeframes(b"\x80" * 4000 * 1803)
    with (EXAMPLES / "metadata.csv").open(encoding="utf-8") as file:
        metadata = {row.pop("recording"): row for row in csv.DictReader(file)}
    with Archive(folder / "page.db") as archive:
        sources = [EXAMPLES / "whisper", EXAMPLES / "pocketsphinx", made]
        assert not archive.index(sources, metadata=metadata | {ODD_ID: {"title": MARKUP}}).failures
    options = "--media", EXAMPLES, "--media", made, "--model", doubting_disputes(folder / "en.json")
    with HttpService(folder, folder / "page.db", *options) as running:
        yield running


@pytest.fixture
def visit(browser, service):
    """Opens an address as a new visitor. A script error or a breach of the content policy fails the test."""
    pages, problems = [], []

    def open_page(address, locale="en-GB", **options):
        page = browser.new_page(base_url=service.url, locale=locale, **options)
        page.on("pageerror", lambda error: problems.append(error.message))
        page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        page.add_init_script(NOTE_SEEKS)
        pages.append(page)
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert problems == []


def played_from(page, tag):
    """Waits until playback is under way, and gives the second at which it began."""
    page.wait_for_function(
        "media => !media.seeking && media.currentTime > media.sought + 0.05", arg=page.query_selector(tag)
    )
    return page.locator(tag).evaluate("media => media.sought")


def best_hit(page, term):
    return page.request.get("/api/search", params={"q": term}).json()["hits"][0]


def test_search_shows_what_was_heard_and_what_each_recognizer_wrote(visit):
    page = visit("/")
    expect(page.get_by_role("link", name="Evening news")).to_be_visible()
    page.get_by_role("searchbox").fill("Kyrovanta")
    page.keyboard.press("Enter")
    expect(page.locator(".hit mark")).to_contain_text(["Cairo Vanta", "Cairo Vanta"])
    page.get_by_text("What each recogniser wrote").first.click()
    expect(page.locator(".hit details[open] dt")).to_have_text(["pocketsphinx", "whisper"])


@pytest.mark.parametrize(("term", "tag"), [("Kyrovanta", "audio"), ("lunchtime", "video")])
def test_one_click_plays_from_just_before_the_hit(visit, term, tag):
    page = visit(f"/?q={term}")
    page.get_by_role("button", name="Play").first.click()
    expect(page.locator(tag)).to_be_visible()
    assert played_from(page, tag) == pytest.approx(best_hit(page, term)["start"] - LEAD_IN, abs=0.1)


def test_keys_step_through_hits_and_play_them(visit):
    page = visit("/?q=Kyrovanta")
    expect(page.locator(".hit")).to_have_count(2)
    for key in ["j", "j", "Enter", "p"]:
        page.keyboard.press(key)
    expect(page.locator(".hit").nth(1)).to_contain_class("current")
    expect(page.locator("audio[src]")).to_have_js_property("paused", True)
    page.keyboard.press("/")
    expect(page.get_by_role("searchbox")).to_be_focused()


def test_corrected_pronunciation_finds_the_term_and_can_be_kept(visit):
    page = visit("/?q=Xqwob")
    expect(page.get_by_text("Nothing sounds like that")).to_be_visible()
    page.get_by_label("Correct it").fill("KY-roh-van-tuh")
    page.keyboard.press("Enter")
    expect(page.locator(".hit mark").first).to_contain_text("Cairo Vanta")
    page.get_by_role("button", name="Keep for all searches").click()
    expect(page.get_by_text("Kept in")).to_be_visible()
    page = visit("/?q=Xqwob")
    expect(page.locator(".hit mark").first).to_contain_text("Cairo Vanta")
    page.get_by_role("button", name="Remove the pronunciation KY-roh-van-tuh").click()
    expect(page.get_by_text("Nothing sounds like that")).to_be_visible()


def test_one_click_marks_a_wording_or_a_hit_and_another_undoes_it(visit):
    page = visit("/?q=Kyrovanta")
    wording = page.get_by_role("button", name="“Cairo Vanta” is wrong everywhere")
    wording.click()
    expect(page.locator(".hit")).to_have_count(0)
    expect(wording).to_be_focused()
    wording.click()
    expect(page.locator(".hit")).to_have_count(2)
    hit = page.get_by_role("button", name="This hit is wrong").first
    hit.click()
    expect(page.locator(".hit.rejected")).to_have_count(1)
    expect(visit("/?q=Kyrovanta").locator(".hit")).to_have_count(1)
    hit.click()
    expect(page.locator(".hit:not(.rejected)")).to_have_count(2)
    assert page.request.get("/api/marks").json() == {"marks": []}


def test_filter_holds_for_the_export_and_for_a_shared_link(visit):
    page = visit("/?q=Sarrodyne", permissions=["clipboard-read", "clipboard-write"])
    expect(page.locator(".hit").filter(has_text="earnings call").first).to_be_visible()
    page.get_by_text("Filters", exact=True).click()
    page.get_by_label("department").select_option("news")
    expect(page.locator(".hit h2")).to_have_text(["Evening news"])
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        assert [row["recording"] for row in csv.DictReader(file)] == ["evening-news"]
    page.get_by_role("button", name="Copy link").click()
    shared = visit(page.evaluate("navigator.clipboard.readText()"))
    expect(shared.locator(".hit h2")).to_have_text(["Evening news"])


def test_bar_of_the_chart_narrows_the_period_and_back_undoes_it(visit):
    page = visit("/?q=Sarrodyne")
    page.get_by_role("link", name="2026-11: 1 hit").click()
    expect(page.locator(".hit h2")).to_have_text(["Evening news"])
    page.go_back()
    expect(page.locator(".hit").filter(has_text="earnings call").first).to_be_visible()


def test_link_opens_a_recording_at_its_second_and_a_word_seeks(visit):
    page = visit("/?view=evening-news&t=8.3&q=Kyrovanta")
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


def test_long_transcript_opens_at_the_linked_word_and_builds_only_what_is_near(visit):
    page = visit("/?view=long&t=1801")
    expect(page.locator(".word[aria-current]")).to_have_text("lunchtime")
    expect(page.locator(".word[aria-current]")).to_be_in_viewport()
    expect(page.locator(".speaker").last).to_have_text("agent")
    assert page.locator(".word").count() < 1802


def test_japanese_browser_gets_japanese_labels_on_a_narrow_screen_and_can_switch(visit):
    page = visit("/?q=瑞鳳堂製薬", locale="ja-JP", viewport={"width": 340, "height": 700})
    expect(page.get_by_role("heading", level=1)).to_have_text("「瑞鳳堂製薬」の検索結果 2 件")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    page.get_by_role("link", name="薬理学の講義").first.click()
    expect(page.locator(".transcript")).to_contain_text("水報道製薬")
    page.get_by_role("button", name="English").click()
    page.reload()
    expect(page.get_by_role("heading", name="Transcript")).to_be_visible()


def test_markup_in_a_transcript_or_a_title_stays_text(visit):
    page = visit("/?q=invoice")
    expect(page.locator(".context").first).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)
    expect(page.locator(".play").first).to_be_disabled()
    page.get_by_role("link", name=MARKUP).click()
    expect(page.locator(".transcript")).to_contain_text(MARKUP)
    expect(page.locator("main img")).to_have_count(0)


def test_refusal_is_shown_in_the_servers_words(visit):
    page = visit("/?view=missing")
    message = page.request.get("/api/recordings/missing").json()["error"]
    expect(page.get_by_role("alert")).to_contain_text(message)


def test_search_can_be_retried_after_a_lost_connection(visit):
    page = visit("/")
    page.route(re.compile("/api/search"), lambda route: route.abort(), times=1)
    page.get_by_role("searchbox").fill("Kyrovanta")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".hit")).to_have_count(2)


def test_filter_that_no_recording_meets_is_pointed_out(visit):
    expect(visit("/?q=Kyrovanta&speaker=nobody").get_by_role("note")).to_contain_text('speaker "nobody"')
