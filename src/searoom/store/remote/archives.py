"""Finding the files that a public AIS archive holds for a period, or for a rolling window."""

import calendar
import json
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from searoom.inputs.archive import ArchiveRequest
from searoom.inputs.file import RemoteFile
from searoom.inputs.remote import STORES, scheme_of
from searoom.messages.findings import Finding, StudyError
from searoom.messages.progress import announce
from searoom.store.durable import write_whole
from searoom.store.freshness import today
from searoom.store.hashing import digest_of
from searoom.store.remote.downloads import Downloads
from searoom.store.remote.servers import Servers
from searoom.store.results import Results

__all__: list[str] = []

NOAA_DAILY = "https://noaaocm.blob.core.windows.net/ais/csv2"
NOAA_OLDER = "https://coast.noaa.gov/htdata/CMSP/AISDataHandler"
NOAA_OLDER_YEARS = range(2015, 2025)
DENMARK = "s3://aisdata.ais.dk"

LONGEST_LAG_DAYS = 3 * 366
"""The latest day of a rolling window is looked for as far back as this."""
RECENT_DAYS = 7
"""The publisher may still replace so many of the latest days, and add a day so near to a published one."""
ASK_AGAIN_SECONDS = 3600
"""The server is asked only this often for any other day that it did not have."""

_DATED_NAME = re.compile(r"(?<!\d)(20\d\d)[-_]?(\d\d)(?:[-_]?(\d\d))?(?!\d)[^/]*\.(?:zip|csv|zst|gz|parquet)$")
_DAY = timedelta(days=1)


def archive_files(
    request: ArchiveRequest, servers: Servers, results: Results, as_of: date | None, renew: bool
) -> list[RemoteFile]:
    """Return the published files of the days that a study asks for, oldest first.

    With `as_of`, no later day is taken. With `renew`, the server is asked about every day.
    """
    root = (request.address or (DENMARK if request.name == "denmark" else NOAA_DAILY)).rstrip("/")
    last = _last_day(request, as_of)
    earliest = request.first or last - timedelta(days=LONGEST_LAG_DAYS)
    if scheme_of(root) in STORES and "{Y" not in root:
        files = _from_listing(root, request, servers, earliest, last)
    else:
        files = _NamedDays(root, request, servers, results, renew).files(earliest, last)
    if not files:
        cause = f"the archive has no file for any day from {earliest} to {last}. Check the address and the period."
        raise StudyError(Finding(cause, root, key="traffic.archive"))
    return files


def is_still_wanted(request: ArchiveRequest, address: str, present: Iterable[str], as_of: date | None) -> bool:
    """Return whether a study would read a file if the archive had it, beside the files at the `present` addresses."""
    days = _days_in_name(address)
    if not days:
        return False
    first, last = request.first or date.min, _last_day(request, as_of)
    if request.window_days:
        latest = max(each[1] for each in (days, *map(_days_in_name, present)) if each)
        first = min(last, latest) - (request.window_days - 1) * _DAY
    return days[0] <= last and days[1] >= first


def _last_day(request: ArchiveRequest, as_of: date | None) -> date:
    """Return the latest day that a study may ask the archive for."""
    return min(day for day in (request.last, as_of, today()) if day)


def _days_back(first: date, last: date) -> Iterator[date]:
    """Yield the days from `last` back to `first`."""
    return (last - count * _DAY for count in range((last - first).days + 1))


def _days_in_name(address: str) -> tuple[date, date] | None:
    """Return the first and the last day of the day or the month that a file's name states, or None."""
    with suppress(ValueError):
        if found := _DATED_NAME.search(address.lower()):
            year, month = int(found[1]), int(found[2])
            first, last = (int(found[3]),) * 2 if found[3] else (1, calendar.monthrange(year, month)[1])
            return date(year, month, first), date(year, month, last)
    return None


def _from_listing(root: str, request: ArchiveRequest, servers: Servers, first: date, last: date) -> list[RemoteFile]:
    """Return the files of a bucket that cover the days. A file may lie in any folder, and may hold a whole month.

    All the files of a day are taken, since each may hold only a part of it. A fix that is repeated counts once.
    """
    by_days: dict[tuple[date, date], list[RemoteFile]] = {}
    for file in servers.files_at(f"{root}/**"):
        if (days := _days_in_name(file.address)) and days[0] <= last:
            by_days.setdefault(days, []).append(file)
    if not any(end >= first for _, end in by_days):
        return []
    last = min(last, max(end for _, end in by_days))
    if request.window_days:
        first = last - (request.window_days - 1) * _DAY
    chosen = {(day, day) for day in _days_back(first, last) if (day, day) in by_days}
    for start, end in (days for days in by_days if days[0] != days[1]):
        needed = {(day, day) for day in _days_back(max(start, first), min(end, last))}
        if needed - chosen:
            chosen.add((start, end))  # The files of its days stay, since the month's file may be incomplete.
    return [file for days in sorted(chosen) for file in _without_copies(root, by_days[days])]


def _without_copies(root: str, files: list[RemoteFile]) -> Iterator[RemoteFile]:
    """Yield one of each set of equal files. A file is remembered by its name alone, unless another has that name."""
    by_name: dict[str, dict[str, RemoteFile]] = {}
    for file in files:
        by_name.setdefault(file.address.rpartition("/")[2], {}).setdefault(file.version or file.address, file)
    for name, distinct in by_name.items():
        for file in distinct.values():
            # The publisher moves files to other folders, and a moved file need not be fetched again.
            yield replace(file, known_as=f"{root} {name}") if len(distinct) == 1 else file


class _NamedDays:
    """An archive that cannot be listed. It has one file a day, whose address follows from the date."""

    def __init__(self, root: str, request: ArchiveRequest, servers: Servers, results: Results, renew: bool) -> None:
        self._root, self._request, self._servers, self._results, self._renew = root, request, servers, results, renew
        self._downloads = Downloads(results)
        self._absence_record = results.root / "cache" / "remote" / f"absent-{digest_of(root)}"
        self._absent_at: dict[str, float] = {}
        """For each day that the server did not have, the time at which it was asked."""
        with suppress(OSError, ValueError, TypeError):
            self._absent_at = {
                day: float(at) for day, at in dict(json.loads(self._absence_record.read_bytes())).items()
            }

    def files(self, earliest: date, last: date) -> list[RemoteFile]:
        """Return the files of the period, or of the window that ends on the latest published day."""
        before, window = dict(self._absent_at), self._request.window_days
        latest = next((day for day in _days_back(earliest, last) if self._file_of(day, is_recent=True)), None)
        if not latest:
            return []
        days = list(_days_back(latest - (window - 1) * _DAY if window else earliest, latest))
        files = []
        for age, day in enumerate(days):
            if len(days) > 2 * RECENT_DAYS and not self._downloads.last(self._identity(day)):
                announce("Listing the archive", age, len(days))
            if file := self._file_of(day, is_recent=age < RECENT_DAYS):
                files.append(file)
        if self._absent_at != before:
            write_whole(self._absence_record, json.dumps(self._absent_at).encode(), self._results.work, flushed=False)
        return files[::-1]

    def _identity(self, day: date) -> str:
        return f"{self._root} {day}"

    def _addresses(self, day: date) -> list[str]:
        """Return the addresses at which a day's file may be, in the order of preference."""
        templates = [self._root]
        if "{Y" not in self._root:
            templates = [f"{self._root}/csv{{Y}}/ais-{{Y-M-D}}.csv.zst"]
            if day.year in NOAA_OLDER_YEARS:
                templates.append(f"{self._root if self._request.address else NOAA_OLDER}/{{Y}}/AIS_{{Y_M_D}}.zip")
        parts = {"{Y}": f"{day:%Y}", "{Y-M-D}": f"{day:%Y-%m-%d}", "{Y_M_D}": f"{day:%Y_%m_%d}"}
        return [re.sub(r"\{Y[^}]*\}", lambda found: parts[found[0]], template) for template in templates]

    def _file_of(self, day: date, is_recent: bool) -> RemoteFile | None:
        """Return a day's file, or None if it is not published. The server is asked only if the answer may be new."""
        identity, fetched = self._identity(day), self._downloads.last(self._identity(day))
        known = RemoteFile(fetched.address, fetched.size, fetched.version, identity, is_final=True) if fetched else None
        if fetched and not (is_recent or self._renew or fetched.is_faulty):
            return known
        if not fetched and not self._is_worth_asking(day):
            return None
        for address in [fetched.address] if fetched and not fetched.is_faulty else self._addresses(day):
            for file in self._servers.files_at(address):
                self._absent_at.pop(str(day), None)
                if fetched and not (file.version or self._renew or fetched.is_faulty) and file.size == fetched.size:
                    return known  # This server states no version, and a day is too large to fetch at every run.
                return replace(file, known_as=identity)
        if not fetched and time.time() - self._absent_at.get(str(day), 0) > ASK_AGAIN_SECONDS:
            self._absent_at[str(day)] = time.time()
        # A sound day that was fetched stays in use if the archive withdraws it.
        return None if fetched and fetched.is_faulty else known

    def _is_worth_asking(self, day: date) -> bool:
        """Return whether the server should be asked for a day that has not been fetched."""
        if self._renew or not 0 <= time.time() - self._absent_at.get(str(day), 0) <= ASK_AGAIN_SECONDS:
            return True
        return any(
            self._downloads.last(self._identity(each)) for each in _days_back(day - RECENT_DAYS * _DAY, day + _DAY)
        )
