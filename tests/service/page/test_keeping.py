"""What a visitor writes to the archive: pronunciations, marks and watchlists."""

from playwright.sync_api import expect

from stdsearch import Archive
from tests.service.page.actions import expect_heading, exported, search, show_all
from tests.service.page.archives import index_calls
from tests.services.http_service import HttpService


def test_corrected_pronunciation_finds_the_term_and_can_be_kept(visit, examples):
    page = visit(examples, "/?q=Xqwob")
    expect(page.get_by_text("Nothing sounds like that")).to_be_visible()
    page.get_by_label("Correct it").fill("KY-roh-van-tuh")
    page.keyboard.press("Enter")
    expect(page.locator(".hit mark").first).to_contain_text("Cairo Vanta")
    page.get_by_role("button", name="Keep for all searches").click()
    expect(page.get_by_role("button", name="Remove the pronunciation KY-roh-van-tuh")).to_be_visible()
    page = visit(examples, "/?q=Xqwob")
    expect(page.locator(".hit mark").first).to_contain_text("Cairo Vanta")
    page.get_by_role("button", name="Remove the pronunciation KY-roh-van-tuh").click()
    expect(page.get_by_text("Nothing sounds like that")).to_be_visible()


def test_one_click_marks_a_wording_or_a_hit_and_another_undoes_it(visit, examples):
    page = visit(examples, "/?q=Kyrovanta")
    wording = page.get_by_role("button", name="“Cairo Vanta” is wrong everywhere")
    wording.click()
    expect(page.locator(".hit")).to_have_count(0)
    expect(wording).to_be_focused()
    wording.click()
    expect(page.locator(".hit")).to_have_count(2)
    hit = page.get_by_role("button", name="This hit is wrong").first
    hit.click()
    expect(page.locator(".hit.rejected")).to_have_count(1)
    expect(visit(examples, "/?q=Kyrovanta").locator(".hit")).to_have_count(1)
    hit.click()
    expect(page.locator(".hit:not(.rejected)")).to_have_count(2)
    assert page.request.get("/api/marks").json() == {"marks": []}


def test_keep_takes_what_is_in_the_box_and_the_saved_page_removes_it(visit, examples):
    page = visit(examples, "/?q=Zzyqx|KY-roh-van-tuh")
    expect(page.get_by_label("Correct it")).to_have_value("KY-roh-van-tuh")
    expect(page.get_by_role("searchbox")).to_have_value("Zzyqx")
    page.get_by_label("Correct it").fill("SAR-uh-dine")
    page.get_by_role("button", name="Keep for all searches").click()
    kept = page.get_by_role("button", name="Remove the pronunciation")
    expect(kept).to_have_text(["SAR-uh-dine ✕"])
    page.get_by_role("link", name="Saved").click()
    expect(page.get_by_role("link", name="Zzyqx")).to_be_visible()
    kept.click()
    expect(kept).to_have_count(0)
    assert page.request.get("/api/lexicon").json() == {"lexicon": []}


def test_unreadable_pronunciation_stays_in_its_box_beside_the_results(visit, examples):
    page = visit(examples, "/?q=Kyrovanta")
    page.get_by_label("Correct it").fill("???")
    page.keyboard.press("Enter")
    expect(page.locator("aside form").get_by_role("alert")).to_contain_text("???")
    expect(page.get_by_label("Correct it")).to_have_value("???")
    expect(page.get_by_label("Correct it")).to_be_focused()
    expect(page.locator(".hit")).to_have_count(2)


def test_wording_is_marked_from_a_query(visit, examples):
    page = visit(examples, "/?q=Kyrovanta OR lunchtime")
    expect_heading(page, "2 recordings, 3 hits")
    page.locator(".wordings").get_by_text("Kyrovanta").click()
    wording = page.get_by_role("button", name="“Cairo Vanta” is wrong everywhere")
    wording.click()
    expect_heading(page, "1 recording, 1 hit")
    wording.click()
    expect_heading(page, "2 recordings, 3 hits")


def test_searches_are_saved_in_a_watchlist_which_is_read_and_removed(visit, any_calls):
    page = visit(any_calls, "/")
    for text, detections in (("cancel BY caller", 18), ("revenue", 180)):
        search(page, text)
        page.get_by_role("button", name="More…").click()
        page.get_by_label("Name of a new or existing list").fill("risk / 解約?")
        page.get_by_role("button", name="Save as a watchlist").click()
        saved = page.get_by_role("link", name=f"Saved in “risk / 解約?”: {detections} detections")
        expect(saved).to_be_visible()
    saved.click()
    show_all(page, page.locator("ol.list > li"), 180)
    assert len(exported(page)[1]) == 180
    page.locator("li", has_text="cancel BY caller").first.get_by_role("link").click()
    expect(page.locator(".word[aria-current]")).to_have_text("cancel")
    page.get_by_role("link", name="Saved").click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove: risk").click()
    expect(page.get_by_text("None yet. Search")).to_be_visible()


def test_bound_key_sees_its_part_and_is_offered_only_what_it_may_change(visit, tmp_path_factory):
    store = tmp_path_factory.mktemp("bound") / "calls.db"
    index_calls(store, tmp_path_factory.mktemp("made"))
    with Archive(store) as archive:
        archive.watchlists.save("money", ["revenue"])
        login = {"username": "", "password": archive.keys.add("billing", where="queue=billing")}
    with HttpService(store.parent, store) as service:
        page = visit(service, "/?q=revenue", http_credentials=login)
        expect_heading(page, "54 hits for “revenue”")
        expect(page.locator(".wordings li").first).to_be_visible()
        expect(page.get_by_role("button", name="This hit is wrong")).to_have_count(50)
        expect(page.get_by_role("button", name="wrong everywhere")).to_have_count(0)
        page.get_by_role("link", name="Saved").click()
        expect(page.get_by_text("54 detections")).to_be_visible()
        expect(page.get_by_role("button", name="Remove")).to_have_count(0)
