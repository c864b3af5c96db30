"""Totals, the chart, counts by field, and whole lists."""

from playwright.sync_api import expect

from tests.service.page.actions import PHONE, expect_heading, exported, search, show_all


def test_bar_of_the_chart_narrows_the_period_and_back_undoes_it(visit, examples):
    page = visit(examples, "/?q=Sarrodyne")
    page.get_by_role("link", name="Week of 2026-11-16: 1 hit").click()
    expect(page.locator(".hit h2")).to_have_text(["Evening news"])
    page.go_back()
    expect(page.locator(".hit").filter(has_text="earnings call").first).to_be_visible()


def test_total_chart_list_and_export_cover_every_hit(visit, any_calls):
    page = visit(any_calls, "/?q=revenue")
    expect_heading(page, "162 hits for “revenue”")
    expect(page.locator(".hit")).to_have_count(50)
    expect(page.locator(".bars a .column-of-bar")).to_have_text(["12"] * 12)
    expect(page.get_by_text("Not shown: 18 hits without a date.")).to_be_visible()
    show_all(page, page.locator(".hit"), 162)
    assert (
        len(
            set(page.locator(".hit h2 a").evaluate_all("links => links.map((a) => a.href.split('view=')[1])"))
        )
        == 162
    )
    name, rows = exported(page)
    assert (name, len(rows), rows[0]["queue"]) == ("hits-revenue.csv", 162, "billing")
    assert "/srv/private" not in str(rows)


def test_bar_opens_its_hits_within_the_dates_chosen(visit, calls):
    page = visit(calls, "/?q=revenue&since=2024-01-18&until=2024-06-07")
    for bar, chips in (
        ("2024-01: 3 hits", ["From: 2024-01-18 ×", "To: 2024-01-31 ×"]),
        ("2024-06: 3 hits", ["From: 2024-06-01 ×", "To: 2024-06-07 ×"]),
    ):
        page.get_by_role("link", name=bar).click()
        expect_heading(page, "3 hits for “revenue”")
        expect(page.locator("#chips .chip")).to_have_text(chips)
        page.go_back()


def test_counts_by_field_wait_behind_a_click_and_open_what_they_count(visit, calls):
    page = visit(calls, "/?q=revenue")
    expect(page.locator(".bars")).to_be_visible()
    for unasked in (".breakdown", ".actions", "#help-text"):
        expect(page.locator(unasked)).to_be_hidden()
    page.get_by_text("Counts by field").click()
    page.get_by_role("link", name="agent: 108 hits").click()
    expect_heading(page, "108 hits for “revenue”")
    page.get_by_role("link", name="sales: 36 hits").click()
    expect_heading(page, "36 hits for “revenue”")


def test_missing_disclosure_is_shown_by_week_and_queue(visit, any_calls):
    page = visit(any_calls, "/")
    search(page, 'NOT "may be recorded" BY agent FIRST/30s')
    expect_heading(page, "27 recordings")
    expect(page.locator(".match")).to_have_count(27)
    assert len(exported(page)[1]) == 27
    page.get_by_label("Period of a bar").select_option("week")
    page.get_by_label("As a share").check()
    page.get_by_role("link", name="billing: 9 of 18 recordings (50%)").click()
    expect_heading(page, "9 recordings")
    week = page.get_by_role("link", name="Week of 2024-01-15: 1 of 1 recording (100%)")
    expect(week).to_contain_text("100%")
    week.click()
    expect(page.locator(".match h2")).to_have_text(["call-03"])


def test_hits_are_grouped_by_recording(visit, calls):
    page = visit(calls, "/?q=revenue")
    page.get_by_role("button", name="More…").click()
    page.get_by_role("link", name="Group by recording").click()
    expect_heading(page, "54 recordings, 162 hits")
    expect(page.locator(".match").first.locator("h3")).to_have_text(["0:06", "0:12", "0:18"])
    show_all(page, page.locator(".match"), 54)


def test_chart_comes_before_the_hits_on_a_phone_and_for_a_keyboard(visit, calls):
    page = visit(calls, "/?q=revenue", viewport=PHONE)
    first = page.get_by_role("link", name="2024-01: 12 hits")
    expect(first).to_be_in_viewport()
    expect(page.locator(".bars a")).to_contain_text(["Jan", "Feb", "Mar", "Nov", "Dec"])
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.get_by_label("Period of a bar").press("Tab")
    expect(first).to_be_focused()
    page.get_by_role("button", name="More…").press("Tab")
    expect(page.get_by_label("Period of a bar")).to_be_focused()
