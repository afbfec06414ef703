"""A web server on loopback that serves a folder with `http.server`, lists its requests, and can be made to fail."""

import os
import threading
import time
from datetime import UTC, datetime
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pyarrow as pa
import pytest

from ais_support import DAY, HOUR, START, as_csv, elsewhere, passage


class Handler(SimpleHTTPRequestHandler):
    """Python's own handler, with ranges and with the faults that the server has been told to make."""

    def do_HEAD(self):
        if self._goes_on():
            super().do_HEAD()

    def do_GET(self):
        if not self._goes_on():
            return
        path, site = Path(self.translate_path(self.path)), self.server.site
        if not (path.is_file() and (site.has_ranges or site.cut_after)):
            return super().do_GET()
        content = path.read_bytes()
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if site.has_ranges else 0
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
        self.send_header("Content-Length", str(len(content) - start))
        self.send_header("Last-Modified", self.date_time_string(path.stat().st_mtime))
        self.end_headers()
        body = content[start:][: site.cut_after.pop(0) if site.cut_after else None]
        site.bytes_sent += len(body)
        self.wfile.write(body)

    def _goes_on(self):
        site = self.server.site
        site.requests.append((self.command, self.path))
        status, headers = site.answer(self) or (None, {})
        if status:
            self.send_response(status)
            for name, value in {"Content-Length": "0", **headers}.items():
                self.send_header(name, value)
            self.end_headers()
        return not status

    def log_message(self, *_):
        pass


class Site:
    """A served folder. `answer` may return a status and headers in place of a file.

    Each entry of `cut_after` breaks one download after so many bytes.
    """

    def __init__(self, folder):
        self.folder, self.requests, self.bytes_sent = folder, [], 0
        self.answer, self.has_ranges, self.cut_after = lambda _request: None, False, []
        self._modified = time.time() - 100_000
        folder.mkdir(parents=True)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder))
        self._server.site = self
        self.address = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def put(self, name, content):
        """Publish a file whole, with a time that is in the past and later than that of every earlier file."""
        path, scratch = self.folder / name, self.folder.with_suffix(".scratch")
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
        self._modified += 10
        os.utime(scratch, (self._modified, self._modified))
        scratch.replace(path)

    def downloads(self):
        """Return the names of the files that were asked for since the last call, and forget all requests."""
        requests, self.requests = self.requests, []
        return sorted(path.rpartition("/")[2] for method, path in requests if method == "GET" and path[-1] != "/")

    def stop(self):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def site(tmp_path):
    served = Site(tmp_path / "site")
    yield served
    served.stop()


def day_of_ais(day, ships=1, **more):
    """A made-up day in NOAA's layout, from midnight to midnight, in which so many ships pass at even intervals."""
    start = (datetime(day.year, day.month, day.day, tzinfo=UTC) - START).total_seconds()
    times = [start + HOUR + number * 22 * HOUR // ships for number in range(ships)]
    fixes = [each for number, at in enumerate(times) for each in passage(211000001 + number, at, **more)]
    return as_csv(fixes + elsewhere(start, start + DAY - 1))


def noaa_file(day, ships=1, **more):
    """The name and the content of a made-up day in NOAA's archive."""
    packed = pa.compress(day_of_ais(day, ships, **more).encode(), "zstd", asbytes=True)
    return f"csv{day.year}/ais-{day}.csv.zst", packed
