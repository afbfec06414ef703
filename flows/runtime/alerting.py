"""After each assessment, the alerts that it calls for are raised here, and all that are undelivered are sent.

The command does this, and not the flow, so that no address has to pass through Prefect.
"""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from uuid import UUID

from searoom.alerts.addresses import Address
from searoom.alerts.delivery import Receiver
from searoom.alerts.ledger import Ledger, LedgerFile, NewerLedgerError
from searoom.alerts.raising import FAILURE, examine_feeds, examine_runs, note_failure
from searoom.flows.runtime import engine
from searoom.flows.runtime.events import OWN_SERVER, PREFECT, Server
from searoom.store.outcome import Result, manifest_of
from searoom.store.results import Results

__all__: list[str] = []

SERVICE = "searoom serve"
"""An alert about `serve` itself has this name in the place of a study's."""

has_command: ContextVar[bool] = ContextVar("has_command", default=False)
"""Whether searoom has started the present flow, and will send its alerts. On a work pool, the flow sends them."""


@contextmanager
def under_a_command() -> Iterator[None]:
    """Leave the alerts of the flows inside the block to the caller."""
    token = has_command.set(True)
    try:
        yield
    finally:
        has_command.reset(token)


class Alerter:
    """The sender of one command's alerts. Each method returns warnings for the user, and none fails an assessment."""

    def __init__(self, results: Results, addresses: Sequence[Address], server_url: str | None = None) -> None:
        """Without a `server_url`, events go to the user's own Prefect server, if there is one."""
        self._results, self._addresses = results, list(addresses)
        self._server = Server(server_url, results) if server_url else None
        self._files: dict[Path, LedgerFile] = {}
        self._path_of: dict[str, Path] = {}
        for address in addresses:
            engine.bypass_proxy_for(address.host)

    def after_run(self, result: Result, path: Path, is_scheduled: bool = False) -> Result:
        """Send the alerts of a run of the study file at `path`, and return the result with any further warnings.

        A failure that is not scheduled raises an alert only if the command names an address. Otherwise it is
        someone's attempt by hand, who has seen the error.
        """
        path, study = path.absolute(), result.study
        if not result.error:
            self._path_of[study] = path
        # A file that cannot be read has no sure name, and a second file of one name must not speak for the first.
        owns_name = result.kind is not None and self._path_of.setdefault(study, path) == path
        of_file = self._kept(LedgerFile.of_other(self._results, str(path)))
        warnings = []
        if result.error and not (self._addresses or is_scheduled):
            if self._of_study(study).exists:
                warnings = self.retry(study)
        elif owns_name:
            if of_file.exists:
                warnings = self._update(of_file, lambda ledger: ledger.lift(FAILURE))
            warnings += self.assessed(result)
        else:
            warnings = self._update(of_file, lambda ledger: note_failure(ledger, study, None, str(result.error)))
        return replace(result, warnings=[*result.warnings, *warnings]) if warnings else result

    def assessed(self, result: Result, flow_run_id: UUID | None = None, send: bool = True) -> list[str]:
        """Raise the alerts that a result calls for, and `send` those of its study that are undelivered."""
        manifest = manifest_of(result)

        def examine(ledger: Ledger) -> None:
            examine_runs(ledger, self._results.study_dir(result.study), result.run_dir)
            if manifest and result.run_dir:
                ledger.lift(FAILURE)
                # Another command may have published a later run meanwhile, which knows the feeds better.
                if ledger.known and ledger.known.run == result.run_dir.name:
                    examine_feeds(ledger, manifest, result.run_dir)
            else:
                note_failure(ledger, result.study, result.kind, str(result.error), flow_run_id)

        return self._update(self._of_study(result.study), examine, send)

    def enrol(self, study: str) -> list[str]:
        """Make the receivers known to a study's ledger, so that no other command's alert can pass them by."""
        return self._update(self._of_study(study), lambda _: None, send=False)

    def retry(self, study: str) -> list[str]:
        """Send a study's undelivered alerts, also those of runs that other commands have made."""
        study_dir = self._results.study_dir(study)
        return self._update(self._of_study(study), lambda ledger: examine_runs(ledger, study_dir, None))

    def of_service(self, error: str | None, news: str = "no study is assessed") -> list[str]:
        """Raise an alert, with `news` in its title, if `serve` cannot work for this cause. None means that it can."""
        file = self._kept(LedgerFile.of_other(self._results, SERVICE))
        if error:
            return self._update(file, lambda ledger: note_failure(ledger, SERVICE, None, error, news=news))
        return self._update(file, lambda ledger: ledger.lift(FAILURE)) if file.exists else []

    def _of_study(self, study: str) -> LedgerFile:
        return self._kept(LedgerFile.of_study(self._results, study))

    def _kept(self, file: LedgerFile) -> LedgerFile:
        """Return the one object for a ledger's file, which remembers what could not be written."""
        return self._files.setdefault(file.path, file)

    def _update(self, file: LedgerFile, change: Callable[[Ledger], None], send: bool = True) -> list[str]:
        """Change a ledger and send its alerts under one lock, so that two commands cannot both send an alert."""
        try:
            with file.opened() as ledger:
                latest = ledger.alerts[-1:]
                change(ledger)
                receivers: list[Receiver] = [*self._addresses]
                if server := self._find_server(ledger, has_news=ledger.alerts[-1:] != latest):
                    receivers.append(server)
                ledger.enrol([receiver.identity for receiver in receivers])
                file.save()
                failures = [receiver.deliver(ledger, file.save) for receiver in receivers if send]
                return [*(file.problems if receivers else []), *filter(None, failures)]
        except NewerLedgerError as error:
            return [str(error)]
        except OSError as error:
            return [f"{error.filename or file.path}: {error.strerror}. No alert is sent."]
        except Exception as error:  # The assessment stands, and `serve` must go on. The message may quote an address.
            return [f"internal failure in the alerts of {file.path}: {type(error).__name__}. No alert is sent."]

    def _find_server(self, ledger: Ledger, has_news: bool) -> Server | None:
        """Return the Prefect server that gets the events, if there is one.

        Only Prefect can read the user's profile, and an unchanged study must not wait for Prefect's import. So the
        profile is read only if that costs nothing, or if there may be something to send.
        """
        if self._server is None:
            waiting = {receiver for alert in ledger.alerts for receiver in alert.waiting} - {OWN_SERVER}
            url = os.environ.get("PREFECT_API_URL")
            if "prefect" in sys.modules or has_news or any(each.startswith(PREFECT) for each in waiting):
                url = engine.configured_url()
            self._server = Server(url, self._results) if url else None
        return self._server
