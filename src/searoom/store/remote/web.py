"""Asking a web server about a file, and downloading the file.

fsspec's own client is not used for the web, since it neither resumes a download nor waits as a busy server asks.
"""

import logging
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from html import unescape
from importlib import metadata
from time import sleep
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import httpx

from searoom.inputs.file import RemoteFile
from searoom.inputs.remote import is_loopback, with_secrets, without_secrets
from searoom.messages.findings import Finding, RunError, StudyError
from searoom.store.remote.partial import PartialDownload

__all__: list[str] = []

T = TypeVar("T")

PAUSES_SECONDS: tuple[float, ...] = (1, 2, 4, 8)
"""The pause before each further attempt. A download that has made progress begins this series again."""
LONGEST_PAUSE_SECONDS = 300
"""If a server asks for a longer pause than this, the run fails and the next run tries again."""
TIMEOUT_SECONDS = 60
MOST_INDEX_BYTES = 20_000_000

_MAY_PASS = {408, 425, 429, 500, 502, 503, 504}
_ABSENT = {404, 410}
_of_thread = threading.local()


class _BusyError(Exception):
    """A server's answer says that a later attempt may succeed."""

    def __init__(self, response: httpx.Response) -> None:
        super().__init__(f"the server answered {response.status_code}")
        asked = response.headers.get("retry-after", "")
        moment = _as_time(asked)
        self.pause = (moment - datetime.now(UTC)).total_seconds() if moment else float(asked if asked.isdigit() else 0)


def _as_time(header: str) -> datetime | None:
    """Return the time in an HTTP header, or None if the header holds none."""
    with suppress(ValueError, TypeError):
        moment = parsedate_to_datetime(header)
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return None


@cache
def _hide_requests_from_the_log() -> None:
    """Keep httpx from logging our requests, since an address or a redirection may hold a secret."""
    logging.getLogger("httpx").addFilter(lambda _record: not getattr(_of_thread, "is_requesting", False))


class Web:
    """A connection to the web, which is kept open from one request to the next."""

    def __init__(self) -> None:
        self._clients: dict[bool, httpx.Client] = {}

    def close(self) -> None:
        """Close every connection."""
        for client in self._clients.values():
            client.close()

    def describe(self, address: str) -> RemoteFile | None:
        """Return the size and the version of the file at an address, or None if there is no file."""

        def ask(method: str) -> RemoteFile | None:
            with self._request(method, address) as response:
                if method == "HEAD" and response.status_code in (400, 403, 405, 501):
                    return ask("GET")  # A signed address allows only GET. The body is not read.
                if response.status_code in _ABSENT:
                    return None
                _require_success(response, address)
                return RemoteFile(address, _size_of(response), _version_of(response))

        return _with_retries(address, lambda: ask("HEAD"))

    def links_in(self, folder: str) -> list[str]:
        """Return the addresses that the index page of a folder links to."""

        def read() -> list[str]:
            with self._request("GET", folder) as response:
                if response.status_code in _ABSENT:
                    return []
                _require_success(response, folder)
                page = bytearray()
                for piece in response.iter_bytes():
                    page += piece
                    if len(page) > MOST_INDEX_BYTES:
                        raise StudyError(Finding("the folder's index page is over 20 MB.", folder))
            links = re.findall(r"""href\s*=\s*["']([^"'#?]+)["']""", page.decode(errors="replace"), re.IGNORECASE)
            return sorted({urljoin(folder, unescape(link)) for link in links})

        return _with_retries(folder, read)

    def download(self, file: RemoteFile, partial: PartialDownload) -> str | None:
        """Complete a download, and return the version that was received."""

        def receive() -> str | None:
            held = partial.held_of(file.version)
            headers = {"Range": f"bytes={held}-"} if held else {}
            if held and held == file.size:
                return file.version
            with self._request("GET", file.address, headers) as response:
                version = _version_of(response)
                is_rest = response.headers.get("content-range", "").startswith(f"bytes {held}-")
                if held and response.status_code in (206, 416) and not (is_rest and version == file.version):
                    partial.discard()  # The file has been replaced since the first part came.
                    return receive()
                _require_success(response, file.address)
                resume = held > 0 and response.status_code == 206
                with partial.writing(version, _size_of(response), resume) as write:
                    for piece in response.iter_raw():
                        write(piece)
                _require_whole(partial.path.stat().st_size, response, file)
                return version

        return _with_retries(file.address, receive, lambda: partial.held_of(file.version))

    @contextmanager
    def _request(self, method: str, address: str, headers: dict[str, str] | None = None) -> Iterator[httpx.Response]:
        """Give the response to a request, with its body still unread. An answer of "try later" raises."""
        _hide_requests_from_the_log()
        is_direct = is_loopback(urlsplit(address).hostname or "")  # No proxy can reach this machine's loopback.
        if is_direct not in self._clients:
            self._clients[is_direct] = httpx.Client(
                headers={"User-Agent": f"searoom/{metadata.version('searoom')}", "Accept-Encoding": "identity"},
                timeout=TIMEOUT_SECONDS,
                follow_redirects=True,
                max_redirects=5,
                mounts={"http://": None, "https://": None} if is_direct else None,
            )
        client = self._clients[is_direct]
        _of_thread.is_requesting = True
        try:
            response = client.send(client.build_request(method, with_secrets(address), headers=headers), stream=True)
        finally:
            _of_thread.is_requesting = False
        try:
            if response.status_code in _MAY_PASS:
                raise _BusyError(response)
            if method == "HEAD":
                response.read()  # This lets the next request use the same connection.
            yield response
        finally:
            response.close()


def _size_of(response: httpx.Response) -> int | None:
    """Return the size of the whole file, if the server states it."""
    size = response.headers.get("content-range", "").partition("/")[2] or response.headers.get("content-length", "")
    return int(size) if size.isdigit() else None


def _version_of(response: httpx.Response) -> str | None:
    """Return a text that changes whenever the file does, or None if the server gives nothing to rely on."""
    tag, modified = response.headers.get("etag", ""), response.headers.get("last-modified", "")
    # The time has whole seconds, and many servers make the tag from it. Within that second the file may change again.
    if modified and modified == response.headers.get("date"):
        return None
    return f"{tag} {modified} {_size_of(response)}" if tag or modified else None


def _require_whole(received: int, response: httpx.Response, file: RemoteFile) -> None:
    """Treat a download as broken if it is shorter than its file.

    A server may send less than the range that was asked for. And if an answer states no length, a connection that
    breaks looks like the file's end, so the length from the earlier question about the file is used.
    """
    size = _size_of(response)
    states_its_end = "chunked" in response.headers.get("transfer-encoding", "")
    if size is None and not (states_its_end or file.is_final or "content-encoding" in response.headers):
        size = file.size
    if size and received < size:
        raise httpx.ReadError(f"the server sent {received:,} of {size:,} bytes")


def _require_success(response: httpx.Response, address: str) -> None:
    """Refuse an answer that does not hold the file."""
    if not response.is_success:
        cause = f"the server answered {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}."
        if response.status_code in (401, 403):
            cause += " If it needs a password or a token, put ${SEAROOM_SECRET_NAME} in the address."
        raise StudyError(Finding(cause, address))


def _with_retries(address: str, attempt: Callable[[], T], progress: Callable[[], int] = lambda: 0) -> T:
    """Return what `attempt` gives, and try again after a pause if the server is busy or the connection breaks."""
    pauses, furthest = iter(PAUSES_SECONDS), progress()
    while True:
        try:
            return attempt()
        except (httpx.InvalidURL, httpx.TooManyRedirects, httpx.UnsupportedProtocol, httpx.DecodingError) as error:
            raise StudyError(Finding(f"the address cannot be read: {without_secrets(str(error))}", address)) from None
        except (httpx.TransportError, _BusyError) as error:
            if progress() > furthest:
                pauses, furthest = iter(PAUSES_SECONDS), progress()
            pause, asked = next(pauses, None), getattr(error, "pause", 0)
            if pause is None or asked > LONGEST_PAUSE_SECONDS:
                cause = without_secrets(str(error)).rstrip(".") or type(error).__name__
                raise RunError(f"{address}: it cannot be fetched: {cause}. The next run goes on from here.") from None
            sleep(max(pause, asked))
