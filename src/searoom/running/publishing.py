"""`searoom serve` copies runs to object storage here, in a thread of its own, so that a slow store delays nothing."""

import threading
import time
from collections.abc import Callable, Sequence

from searoom.messages.findings import RunError
from searoom.store.results import Results
from searoom.store.upload import Uploaded, upload_studies

__all__: list[str] = []

RETRY_SECONDS = 60
"""After a failure, the copying is tried again this often. The next assessment may be a day away."""


class Publisher:
    """The copier of a service's runs. `tell` hears of each study that is copied, and `warn` of each new failure."""

    def __init__(
        self,
        results: Results,
        studies: Sequence[str],
        address: str,
        tell: Callable[[Uploaded], None],
        warn: Callable[[str], None],
    ) -> None:
        self._results, self._studies, self.address = results, studies, address
        self._tell, self._warn = tell, warn
        self._due, self._is_stopped = threading.Event(), False
        self._failing_since: float | None = None
        self._copied: dict[str, list[str]] = {}
        """The runs that each study had when it was last copied. An unchanged study then costs no request."""

    def start(self) -> None:
        """Begin with any runs that the store lacks already."""
        self._due.set()
        threading.Thread(target=self._keep_copying, daemon=True).start()

    def wake(self) -> None:
        """Say that there may be a new run."""
        self._due.set()

    def stop(self) -> None:
        """Begin no more copying. An upload that the process's end cuts short is completed at the next start."""
        self._is_stopped = True
        self._due.set()

    def has_failed_for(self, seconds: float) -> bool:
        """Return whether every attempt has failed for at least this long."""
        since = self._failing_since
        return since is not None and time.monotonic() - since >= seconds

    def _keep_copying(self) -> None:
        warned: list[str] = []
        while True:
            self._due.wait(RETRY_SECONDS if warned else None)
            self._due.clear()
            if self._is_stopped:
                return
            try:
                failures = self._copy()
            except (RunError, OSError) as error:
                failures = [f"nothing is published: {error}"]
            self._failing_since = (self._failing_since or time.monotonic()) if failures else None
            for failure in (failure for failure in failures if failure not in warned):
                self._warn(failure)
            warned = failures

    def _copy(self) -> list[str]:
        """Copy the studies that have new runs, and return a message for each failure."""
        runs = {study: [run.name for run in self._results.runs(study)] for study in self._studies}
        due, failures = [study for study in runs if runs[study] != self._copied.get(study)], []
        for study, outcome in upload_studies(self._results, due, self.address):
            if isinstance(outcome, str):
                failures.append(outcome)
            else:
                self._copied[study] = runs[study]
                self._tell(outcome)
        return failures
