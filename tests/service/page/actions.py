"""What a visitor does and sees, for the page's tests."""

import csv

from playwright.sync_api import expect

PHONE = {"width": 340, "height": 700}


def search(page, text):
    page.get_by_role("searchbox").fill(text)
    page.keyboard.press("Enter")


def expect_heading(page, text):
    expect(page.get_by_role("heading", level=1)).to_have_text(text)


def show_all(page, items, count):
    """Presses the main list's button until the list has ended."""
    more = page.locator("ol.list + .more")
    expect(more).to_be_visible()
    while (shown := items.count()) < count:
        more.click()
        expect(items).not_to_have_count(shown)
    expect(items).to_have_count(count)
    expect(more).to_have_count(0)


def exported(page):
    """The file's name and its rows."""
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    with download.value.path().open(encoding="utf-8-sig") as file:
        return download.value.suggested_filename, list(csv.DictReader(file))
