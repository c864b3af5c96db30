"""A webhook's receiver on loopback."""

import base64
import hashlib
import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Receiver:
    """`answer` gives the status for a detection. `posts` has every request's headers and body."""

    def __init__(self):
        self.answer = lambda detection: 200
        self.posts, self.accepted = [], []
        self._changed = threading.Condition()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                receiver._note(receiver.posts, (self.headers, body))
                status = receiver.answer(detection := json.loads(body)["data"])
                if status < 300:
                    receiver._note(receiver.accepted, detection)
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None  # A sender that was killed.
        self.origin = f"http://127.0.0.1:{self._server.server_port}"
        self.url = f"{self.origin}/hooks/token-in-path"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def wait_for(self, condition):
        with self._changed:
            assert self._changed.wait_for(condition, 120)

    def places(self):
        return sorted((it["recording"], round(it["offset"])) for it in self.accepted)

    def is_signed_with(self, secret):
        def expected(headers, body):
            signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.{body.decode()}"
            digest = hmac.new(base64.b64decode(secret[6:]), signed.encode(), hashlib.sha256).digest()
            return f"v1,{base64.b64encode(digest).decode()}"

        return {headers["webhook-signature"] == expected(headers, body) for headers, body in self.posts} == {
            True
        }

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def _note(self, items, item):
        with self._changed:
            items.append(item)
            self._changed.notify_all()
