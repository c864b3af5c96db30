"""A news site on loopback, and plain views of corpora and model folders."""

import threading
from contextlib import contextmanager, suppress
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from xml.sax.saxutils import escape

from stdsearch.lm.arpa import read_arpa

BASE = """The ship came into the harbor today. The company will build a farm.
The ship is in the harbor. It will rain today. The company said that the ship is late.
"""
NEWS = "The first ship to reach Thessingmere carried blades for Kyrovanta."
LATER_NEWS = "Shares in Sarrodyne jumped today."
JAPANESE = "地域のニュースです。きょうから自動運転バスの運行が始まりました。"
FRENCH = (
    "Le gouvernement est dans une situation très difficile et nous ne savons pas ce que vous pouvez faire."
)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def rss(*titles):
    items = "".join(f"<item><title>{escape(title)}</title></item>" for title in titles)
    return f'<?xml version="1.0"?><rss version="2.0"><channel><title>Site</title>{items}</channel></rss>'


def shown(folder):
    """What other programs see."""
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def unigrams(folder, kind="word"):
    model = read_arpa(folder / f"{kind}.arpa")
    return dict(zip(model.tokens, 10 ** model.levels[0].logs, strict=True))


class Site(ThreadingHTTPServer):
    """`pages` has a text for each path, or a function that answers by itself. Other paths are down."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.pages, self.statuses, self.closing = {}, [], threading.Event()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        page = self.server.pages.get(self.path)
        if callable(page):
            with suppress(ConnectionError):
                page(self)
        elif page is None:
            self.answer(503)
        elif self.headers["If-None-Match"] == (etag := f'"{sha256(page.encode()).hexdigest()}"'):
            self.answer(304)
        else:
            self.answer(200, page.encode(), {"ETag": etag})

    def answer(self, status, body=b"", headers=None):
        self.server.statuses.append(status)
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Site() as site:
        threading.Thread(target=site.serve_forever, args=[0.01]).start()
        try:
            yield site
        finally:
            site.closing.set()
            site.shutdown()
