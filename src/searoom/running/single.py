"""This module runs one study. A mistyped or unchanged study is answered before Prefect is imported."""

import logging
import os
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from searoom.alerts.addresses import addresses_of
from searoom.flows.runtime.alerting import Alerter, under_a_command
from searoom.messages.findings import Finding, RunError, StudyError, quoted
from searoom.messages.progress import announce
from searoom.store.bulk import gather
from searoom.store.hashing import fingerprint
from searoom.store.outcome import Result, failure, unchanged_result_of
from searoom.store.results import DEFAULT_OUT, Results, folder_name
from searoom.studies.files import toml_files
from searoom.studies.kinds import KINDS, load
from searoom.studies.loader import InvalidStudyError, StudyFile, is_study, load_study

__all__: list[str] = []

log = logging.getLogger("searoom")


def run(
    study: str | os.PathLike[str],
    out: str | os.PathLike[str] = DEFAULT_OUT,
    *,
    force: bool = False,
    as_of: date | str | None = None,
    notify: str | Sequence[str] | None = None,
) -> Result:
    """Run one study and return its result.

    `study` is a study file, or a folder that holds exactly one. `out` is the results folder. With `force`, the
    study is computed even if nothing has changed. With `as_of`, a day such as "2024-03-31", only the records up to
    that day count.

    `notify` is an Apprise address for alerts, or a list of them. The default is those of SEAROOM_NOTIFY.

    As on the command line, a study that fails gives a result with the status `failed` and an `error`. That result's
    `tables` and `raise_if_failed()` raise the error.
    """
    try:
        paths, _ = find_studies([Path(study)])
        if len(paths) > 1:
            raise StudyError(Finding(f"the folder holds {len(paths)} studies. Call run() for each study.", str(study)))
        results = Results.at(Path(out))
        alerter = Alerter(results, addresses_of(notify, "notify"))
        planned = plan(paths[0], results, force, {}, last_day(as_of))
        result = planned if isinstance(planned, Result) else compute(planned, results, force)
        if not as_of:
            result = alerter.after_run(result, paths[0])
    except StudyError as error:
        result = failure(Path(study).name, None, error)
    if result.error:
        log.error("%s failed: %s", result.study, result.error)
    return result


def last_day(as_of: date | str | None) -> date | None:
    """Return the day that `--as-of` names, and refuse anything that is not a day or that lies in the future."""
    if as_of is None:
        return None
    try:
        day = date.fromisoformat(str(as_of))
    except ValueError:
        raise StudyError(Finding(f"{quoted(as_of)} is not a day. Write it as 2024-03-31.", key="--as-of")) from None
    if not date(1900, 1, 1) <= day <= date.today() + timedelta(days=1):
        raise StudyError(Finding(f"{day} is not a day from 1900 to today.", key="--as-of"))
    return day


def find_studies(arguments: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """Return the study files among these files and folders, each once, and the TOML files that are not studies.

    A folder with no study is returned as if it were a study, so that it fails when it is run.
    """
    studies: dict[Path, Path] = {}
    others: list[Path] = []
    for argument in arguments:
        found: list[Path] = []
        for path in toml_files(argument) if argument.is_dir() else []:
            if is_study(path):
                found.append(path)
            else:
                others.append(path)
        for path in found or [argument]:
            studies.setdefault(path.resolve(), path)
    return list(studies.values()), others


def no_study_in(folder: Path) -> StudyError:
    """Return the error for a folder that holds no study file."""
    return StudyError(Finding("there is no study file in this folder.", str(folder)))


def open_study(path: Path, thorough: bool = False) -> StudyFile | Result:
    """Return the study at a path, or a failed result that names the faults of the study and of its data.

    The data of a faulty study are read if all its settings are sound by themselves. With `thorough`, they are read
    in any case, as far as the sound settings allow. That takes some seconds, to import the checks.
    """
    if path.is_dir():
        return failure(path.name, None, no_study_in(path))
    try:
        return load_study(path)
    except InvalidStudyError as invalid:
        findings = list(invalid.findings)
        try:
            if invalid.readable:
                findings += check_data(invalid.readable)
            elif thorough and invalid.salvaged:
                findings += _check_salvaged(invalid.salvaged())
        except StudyError as error:
            findings += [finding for finding in error.findings if finding not in findings]
        return failure(invalid.name, invalid.kind, StudyError(*findings))


def _check_salvaged(source: StudyFile) -> list[Finding]:
    """Check the data of a faulty study until a stage needs a faulty setting, and return the warnings."""
    try:
        return check_data(source)
    except StudyError:
        raise
    except Exception as error:
        # A stage may fail in any way on settings that were refused. The user is told of those settings.
        log.debug("The data of %s were checked only in part.", source.path, exc_info=error)
        return []


def check_data(source: StudyFile) -> list[Finding]:
    """Read and validate a study's data, and return the warnings. Any error raises `StudyError`."""
    from searoom.flows.runtime.logs import logging_to

    announce(f"{source.study.name}: loading the checks")
    with logging_to(None):
        from searoom.flows.runtime.pipeline import check

        return check(source, load(KINDS[source.study.kind].pipeline))


def plan(
    path: Path, results: Results, force: bool, path_by_name: dict[str, Path], as_of: date | None = None
) -> StudyFile | Result:
    """Return the study if it must be computed. Return its result instead if it is unchanged or faulty."""
    source = open_study(path)
    if isinstance(source, Result):
        return source
    source, study = replace(source, as_of=as_of), source.study
    try:
        claim_name(source, path_by_name)
        if not force and results.runs(study.name):
            inputs = gather(source, results)
            if latest := results.unchanged(study.name, fingerprint(study, inputs, as_of)):
                return unchanged_result_of(*latest)
    except (StudyError, RunError, OSError) as error:
        return failure_result(source, error, results)
    return source


def claim_name(source: StudyFile, path_by_name: dict[str, Path]) -> None:
    """Add a study to `path_by_name`, or refuse the study if an earlier study there has the same name."""
    name = source.study.name
    other = path_by_name.setdefault(folder_name(name).casefold(), source.path)
    if other != source.path:
        cause = f"{other} is called {quoted(name)} too, and the two studies would share one history. Rename one study."
        raise StudyError(Finding(cause, str(source.path), key="name"))


def with_companions(sources: Sequence[StudyFile]) -> list[StudyFile]:
    """Return the studies of one command. Those that download bulk files then know each other, and share downloads."""
    sharing = tuple(source.path.absolute() for source in sources if source.downloads_bulk)
    return [replace(source, companions=sharing) if source.downloads_bulk else source for source in sources]


def flow_parameters(source: StudyFile, results: Results, force: bool) -> dict[str, Any]:
    """Return the parameters with which a study's flow is called."""
    optional = {"as_of": source.as_of, "companions": list(source.companions)}
    return {"study": source.path, "out": results.root, "force": force} | {k: v for k, v in optional.items() if v}


def compute(source: StudyFile, results: Results, force: bool, url: str | None = None) -> Result:
    """Run a study's flow on the server at `url`. With no `url`, use the user's server or the embedded one."""
    return run_flow_logged(source, results, url, lambda flow: flow(**flow_parameters(source, results, force)))


def run_flow_logged(source: StudyFile, results: Results, url: str | None, call: Callable[[Any], Result]) -> Result:
    """Pass the study's flow to `call`, and return the result.

    The libraries' messages go to the log file, and any failure is returned as a result.
    """
    from searoom.flows.runtime import engine
    from searoom.flows.runtime.logs import logging_to

    try:
        results.prepare()
        if not url:
            engine.start()
        with logging_to(results.log):
            if not url and engine.configured_url():
                url = engine.address()  # A server that is down is reported before the slow imports.
            flow = load(KINDS[source.study.kind].flow)
            with engine.connected(url), under_a_command():
                return call(flow)
    except Exception as error:
        return failure_result(source, error, results)


def failure_result(source: StudyFile, error: Exception, results: Results) -> Result:
    """Return the result of a study that `error` stopped. The traceback of an internal failure goes to the log."""
    message = None
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename or results.root}: {error.strerror}. Nothing was published."
    elif not isinstance(error, StudyError | RunError):
        message = f"internal failure: {type(error).__name__}: {error}."
        with suppress(OSError):
            results.log.parent.mkdir(exist_ok=True)
            with results.log.open("a", encoding="utf-8") as file:
                print(f"{source.study.name} failed", file=file)
                traceback.print_exception(error, file=file)
            message += f" The traceback is in {results.log}."
    return failure(source.study.name, source.study.kind, error, message)
