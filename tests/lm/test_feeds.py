import gzip
import socket

import pytest

from stdsearch.errors import InputError
from stdsearch.lm.fetching import fetch
from stdsearch.lm.sources import gather
from tests.lm.rig import FRENCH, JAPANESE, NEWS, rss, write

RSS = """<?xml version="1.0"?><!-- A feed -->
<rss version="2.0" xmlns:content="http://purl.org/rss/1.0/modules/content/"><channel><title>Site</title>
<item><title>Ship &amp; crew arrive</title><link>http://127.0.0.1/story</link>
<pubDate>Mon, 01 Jan 2024 10:00:00 GMT</pubDate>
<description>&lt;p&gt;It came at noon. Blades for Kyrov…&lt;/p&gt;</description>
<content:encoded><![CDATA[<p>It came at noon.</p><script>x()</script><p>It left.</p>]]></content:encoded>
</item></channel></rss>"""
ATOM = """<feed xmlns="http://www.w3.org/2005/Atom"><title>Site</title>
<entry><title>Ship &amp; crew arrive</title><id>urn:story</id>
<summary>It came at noon. Blades for Kyrov...</summary>
<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><p>It came at noon.</p><p>It left.</p></div>
</content></entry></feed>"""


@pytest.mark.parametrize("feed", [RSS, ATOM], ids=["rss", "atom"])
def test_feed_gives_title_content_and_summary_once_each(site, tmp_path, feed):
    site.pages["/feed"] = feed
    expected = ["Ship & crew arrive", "It came at noon.", "It left.", "Blades for"]
    assert gather([f"{site.url}/feed"]).sentences == expected
    assert gather([write(tmp_path / "saved.xml", feed.encode("utf-16"))]).sentences == expected


def test_compressed_feed_in_a_legacy_encoding_is_read_behind_a_redirect(site):
    body = gzip.compress(rss(JAPANESE).encode("euc-jp"))
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/rss+xml; charset=EUC-JP"}
    site.pages["/old"] = lambda it: it.answer(301, b"Moved", {"Location": "/new"})
    site.pages["/new"] = lambda it: it.answer(200, body, headers)
    assert "".join(gather([f"{site.url}/old"]).sentences) == JAPANESE


def test_entry_in_another_language_is_skipped(tmp_path, caplog):
    assert gather([write(tmp_path / "a.rss", rss(NEWS, FRENCH))], "en").sentences == [NEWS]
    assert "entry 2: looks like French" in caplog.text


def test_damaged_feed_gives_its_whole_entries_or_an_error(tmp_path, caplog):
    feed = rss(NEWS, "Shares in Sarrodyne")
    assert gather([write(tmp_path / "a.rss", feed[: feed.index("dyne")])]).sentences == [NEWS]
    assert "line 1: the feed is not well-formed" in caplog.text
    [failure] = gather([write(tmp_path / "b.rss", feed[: feed.index("<item>")])]).failures
    assert "damaged or cut short" in failure.cause


def test_server_is_asked_whether_the_page_has_changed_since(site):
    date = "Mon, 01 Jan 2024 10:00:00 GMT"
    site.pages["/"] = lambda it: (
        it.answer(304)
        if it.headers["If-Modified-Since"] == date
        else it.answer(200, b"a", {"Last-Modified": date})
    )
    assert fetch(site.url, fetch(site.url).validators) is None


def trickle(handler):
    handler.answer(200)
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b" ")


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (None, "the server answered 503"),
        ("a" * 2000, "larger than"),
        (lambda it: it.answer(200, gzip.compress(b"a" * 2000), {"Content-Encoding": "gzip"}), "larger than"),
        (lambda it: it.answer(200, gzip.compress(gzip.compress(b"a" * 2000))), "larger than"),
        (lambda it: it.answer(200, b"a", {"Content-Length": "9"}), "cut short"),
        (lambda it: it.answer(302, b"", {"Location": it.path}), "redirects"),
        (lambda it: it.answer(302, b"", {"Location": it.server.url.replace("http", "ftp")}), "neither http"),
    ],
    ids=["down", "large", "large-unpacked", "large-nested", "cut", "loop", "ftp"],
)
def test_bad_answer_is_an_error_without_the_address_secrets(site, page, cause):
    site.pages["/feed?key=secret"] = page
    with pytest.raises(InputError, match=cause) as caught:
        fetch(site.url.replace("//", "//me:secret@") + "/feed?key=secret", max_bytes=1000)
    assert str(caught.value).startswith(f"{site.url}/feed: ")
    assert "secret" not in str(caught.value)


def trickle_headers(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b"a")


@pytest.mark.parametrize(
    "page", [trickle, trickle_headers, lambda it: it.server.closing.wait()], ids=["body", "headers", "silent"]
)
def test_answer_that_never_ends_is_given_up(site, page):
    site.pages["/"] = page
    with pytest.raises(InputError, match="no complete answer"):
        fetch(site.url, seconds=0.2)


def test_refused_connection_is_said_plainly(site):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"cannot be fetched \(Connection refused\)"):
            fetch(f"http://127.0.0.1:{deaf.getsockname()[1]}/")


def test_only_http_is_fetched(news):
    [failure] = gather([news.as_uri()]).failures
    assert "only http and https" in failure.cause
