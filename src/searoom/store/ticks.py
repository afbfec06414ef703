"""Each scheduled assessment has a record while it is in progress, so that one which is cut off can be found later.

The process that runs the assessment holds a lock on the record. The system frees that lock however the process ends.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from uuid import UUID

from filelock import FileLock, Timeout

from searoom.store.durable import write_whole
from searoom.store.results import Results

__all__: list[str] = []

CUT_OFF = "the assessment was cut off, because `searoom serve` was killed or its machine stopped."


class Tick:
    """The record of one scheduled assessment. If the disk is full, the assessment goes ahead with no record."""

    def __init__(self, results: Results, flow_run_id: UUID) -> None:
        self.flow_run_id = flow_run_id
        self.study = ""
        self.failure: str | None = None
        """The failure to record if the assessment is abandoned now. It is None once the outcome has been recorded."""
        self._scratch = results.work
        self._path = results.work / "ticks" / f"{flow_run_id}.json"
        self._lock = FileLock(self._path.with_suffix(".lock"), thread_local=False)

    def begin(self, study: str) -> bool:
        """Write the record and return True, or return False if another process has this assessment."""
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(blocking=False)
        except Timeout:
            return False
        except OSError:
            pass
        self.study = study
        self.note(CUT_OFF)
        return True

    def take_over(self, wait_seconds: float = 0) -> bool:
        """Read the record and return True, if there is one and its process has ended."""
        try:
            self._lock.acquire(timeout=wait_seconds)
        except OSError:  # That includes the lock's timeout.
            return False
        try:
            record = json.loads(self._path.read_bytes())
            self.study, self.failure = record["study"], record["failure"]
        except (OSError, ValueError, KeyError, TypeError):
            self.end()
            return False
        return True

    def note(self, failure: str | None) -> None:
        """Set the failure to record if the assessment is abandoned from now on."""
        self.failure = failure
        if self._lock.is_locked:
            with suppress(OSError):
                write_whole(self._path, json.dumps({"study": self.study, "failure": failure}).encode(), self._scratch)

    def abandon(self) -> None:
        """Leave the record for a later search, because the Prefect server could not be told of the outcome."""
        self._lock.release()

    def end(self) -> None:
        """Remove the record."""
        with suppress(OSError):
            self._path.unlink(missing_ok=True)
        self._lock.release()
        with suppress(OSError):
            self._path.with_suffix(".lock").unlink(missing_ok=True)


def abandoned_ticks(results: Results) -> Iterator[Tick]:
    """Take over and yield each record that no living process holds. The caller must `end` or `abandon` it."""
    for path in sorted((results.work / "ticks").glob("*.json")):
        try:
            tick = Tick(results, UUID(path.stem))
        except ValueError:
            continue
        if tick.take_over():
            yield tick
