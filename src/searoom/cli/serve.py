"""This module is the command `searoom serve`."""

import re
import signal
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from searoom.cli.publish import Publish, check_address, show_uploaded
from searoom.cli.run import addresses_among, show, studies_among
from searoom.cli.terminal import AsJson, Notify, Out, Studies, Terminal
from searoom.messages.findings import Finding, StudyError, quoted
from searoom.messages.progress import Step, watched_by

if TYPE_CHECKING:
    from searoom.running.serving import Service
    from searoom.store.outcome import Result
    from searoom.studies.loader import StudyFile

__all__: list[str] = []

_SECONDS = {"s": 1, "sec": 1, "second": 1, "m": 60, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}
_SECONDS |= {"d": 86_400, "day": 86_400, "w": 604_800, "week": 604_800}
_SECONDS |= {f"{unit}s": seconds for unit, seconds in _SECONDS.items() if len(unit) > 1}  # "ms" is not minutes.
_PART = r"(\d{1,9}(?:\.\d+)?)\s*([a-z]+)\s*"
LONGEST = timedelta(days=3660)


def serve(
    studies: Studies,
    cron: Annotated[
        str | None,
        typer.Option(metavar="EXPR", help='The times of the assessments, such as "0 6 * * *" for 06:00 each day.'),
    ] = None,
    every: Annotated[
        str | None, typer.Option(metavar="DURATION", help="The time between assessments, such as 15m, 6h or 1d.")
    ] = None,
    out: Out = Path("results"),
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The time zone of --cron, such as Asia/Seoul.")] = "UTC",
    settle: Annotated[
        str, typer.Option(metavar="DURATION", help="How long data files must be unchanged before they are read.")
    ] = "10s",
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The port of searoom's own Prefect server. Default: 4200, if it is free."),
    ] = None,
    as_json: AsJson = False,
    notify: Notify = None,
    publish: Publish = None,
) -> None:
    """Assess studies now, and then again on a Prefect schedule, until you press Ctrl-C."""
    from searoom.running.batch import flow_modules
    from searoom.running.publishing import Publisher
    from searoom.running.workers import preload
    from searoom.store.results import Results

    terminal = Terminal()
    check_address(terminal, publish)
    with terminal.reporting_errors():
        if (cron is None) == (every is None):
            raise StudyError(Finding("give one of --cron and --every."))
        interval = None if every is None else duration(every, "--every", least=1)
        settle_seconds = duration(settle, "--settle", least=0).total_seconds()
        _require_zone(timezone)
        addresses = addresses_among(notify, studies)
        sources = _load(studies_among(terminal, studies, "served"))
        from searoom.flows.runtime.deployments import schedule_of
        from searoom.running import serving

        when = f"every {every}" if every else f'at "{cron}" in {timezone}'
        printer = _Printer(terminal, as_json, when)
        service = serving.Service(
            sources, Results.at(out), schedule_of(cron, interval, timezone), settle_seconds, port, printer, addresses
        )
        if publish:
            names, tell = [source.study.name for source in sources], partial(show_uploaded, terminal)
            service.publisher = Publisher(service.results, names, publish, tell, terminal.warn)
        preload(flow_modules(sources))
        _stop_on_signals(service)
        with suppress(KeyboardInterrupt), watched_by(printer.step):
            serving.serve(service)
        terminal.remark("Stopped.")


def _stop_on_signals(service: "Service") -> None:
    """Make SIGINT and SIGTERM stop the service.

    The signal raises KeyboardInterrupt, which ends any wait at once. Python drops an exception that is raised in a
    finaliser, so the service's `stopping` flag is set as well.
    """
    report = sys.unraisablehook

    def interrupt(_number: int, _frame: object) -> None:
        service.stopping = True
        raise KeyboardInterrupt

    def dropped(what: "sys.UnraisableHookArgs") -> None:
        if what.exc_type is not KeyboardInterrupt:
            report(what)

    sys.unraisablehook = dropped
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)


def duration(text: str, option: str, least: int) -> timedelta:
    """Return the length of time that a text such as 90s, 1h30m or 2 days gives. It must be `least` seconds or more."""
    words = "0s" if text.strip() == "0" else text.strip().lower()
    parts = re.findall(_PART, words)
    if not re.fullmatch(f"({_PART})+", words) or any(unit not in _SECONDS for _, unit in parts):
        raise StudyError(Finding(f"{quoted(text)} is not a duration. Write it as 30s, 15m, 6h or 1d.", key=option))
    seconds = sum(float(count) * _SECONDS[unit] for count, unit in parts)
    if not least <= seconds <= LONGEST.total_seconds():
        raise StudyError(Finding(f"{quoted(text)} is not between {least} s and ten years.", key=option))
    return timedelta(seconds=seconds)


def _require_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise StudyError(
            Finding(f"{quoted(name)} is not a time zone. Write it as Asia/Seoul.", key="--timezone")
        ) from None


def _load(paths: list[Path]) -> list["StudyFile"]:
    """Return the studies at these paths, or raise the faults of all of them. Their data files need not exist yet."""
    from searoom.running.single import claim_name, no_study_in, with_companions
    from searoom.studies.loader import load_study

    sources, findings, names = [], list[Finding](), dict[str, Path]()
    for path in paths:
        try:
            if path.is_dir():
                raise no_study_in(path)
            sources.append(load_study(path, with_data=False))
            claim_name(sources[-1], names)
        except StudyError as error:
            findings += error.findings
    if findings:
        raise StudyError(*findings)
    return with_companions(sources)


class _Printer:
    """The printer of scheduled assessments. It prints a result in full, or in one line if nothing about it is new."""

    def __init__(self, terminal: Terminal, as_json: bool, when: str) -> None:
        self._terminal, self._as_json, self._when = terminal, as_json, when
        self._warnings: dict[str, list[str]] = {}
        """The warnings of each study's latest result."""
        self._last_step = ""

    def step(self, step: Step) -> None:
        """Print a step, unless it is one of the ordinary stages of a study, whose labels are "STUDY: STAGE"."""
        is_stage = ":" in step.label and ": waiting" not in step.label
        if step.label != self._last_step and not is_stage:
            self._last_step = step.label
            self._terminal.remark(step.label)

    def ready(self, address: str, own_server: bool) -> None:
        say = self._terminal.remark if self._as_json else self._terminal.say
        say(f"Prefect's UI is at {address}" if own_server else f"The deployments are on the server at {address}")
        say(f"Assessing now, and then {self._when}. Press Ctrl-C to stop.")

    def assessed(self, result: "Result") -> None:
        now = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"
        self._terminal.remark(f"{now}  {result.study}: {result.status}")
        self._last_step = ""
        if result.status != "unchanged" or result.warnings != self._warnings.get(result.study):
            show(self._terminal, result, self._as_json, named=True)
        elif self._as_json:
            self._terminal.json(result.to_json())
        self._warnings[result.study] = result.warnings

    def warn(self, text: str) -> None:
        self._terminal.warn(text)
