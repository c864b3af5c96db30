"""One headless Chromium, and real servers, for all of the page's tests. A test undoes what it writes."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.selection.disputes import doubting_disputes
from tests.service.page.archives import EXAMPLES, index_calls, index_examples
from tests.services.http_service import HttpService

PATIENCE_MS = 30_000
# By the time a test looks, playback has moved on; so the page notes where each seek went.
NOTE_SEEKS = "addEventListener('seeking', ({ target }) => { target.sought = target.currentTime; }, true)"


@pytest.fixture(scope="package")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        # A skip in CI would pass without having tested anything.
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install chromium to test the page.")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="package")
def examples(browser, tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("page"), tmp_path_factory.mktemp("made")
    index_examples(folder / "page.db", made)
    options = "--media", EXAMPLES, "--media", made, "--model", doubting_disputes(folder / "en.json")
    with HttpService(folder, folder / "page.db", *options) as running:
        yield running


@pytest.fixture(scope="package")
def calls(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    index_calls(folder / "calls.db", tmp_path_factory.mktemp("made"))
    with HttpService(folder, folder / "calls.db") as running:
        yield running


@pytest.fixture(scope="package")
def cluster_calls(browser, opensearch2, tmp_path_factory):
    store = f"{opensearch2.url}/page-calls"
    index_calls(store, tmp_path_factory.mktemp("made"))
    with HttpService(tmp_path_factory.mktemp("page"), store) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor. A script error or a breach of the content policy fails the test."""
    pages, problems = [], []

    def open_page(service, address, locale="en-GB", **options):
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


@pytest.fixture(params=["calls", "cluster_calls"])
def any_calls(request):
    return request.getfixturevalue(request.param)
