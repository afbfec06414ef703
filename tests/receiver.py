"""A receiver of alerts on loopback, for Apprise's `json://` addresses."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Receiver:
    """A web server that lists the alerts that it has accepted. Use it in a `with` block.

    While it is down it answers 503, so it keeps its port. Each entry of `received` is the JSON that Apprise posts,
    with the keys `title`, `message` and `type`.
    """

    def __init__(self, up=True, path="alerts", delay_seconds=0):
        self.is_up, self.delay_seconds = up, delay_seconds
        self.received, self.refused = [], []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), self._handler())
        self.url = f"json://127.0.0.1:{self._server.server_port}/{path}"

    @property
    def titles(self):
        return [alert["title"] for alert in self.received]

    def up(self):
        self.is_up = True

    def down(self):
        self.is_up = False

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def _handler(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                alert, is_up = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), receiver.is_up
                time.sleep(receiver.delay_seconds)
                (receiver.received if is_up else receiver.refused).append(alert)
                self.send_response(200 if is_up else 503)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                pass

        return Handler
