"""A flow that no command of searoom has started, as on a work pool, sends its own alerts."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from prefect.runtime import deployment, flow_run

from searoom.alerts.addresses import addresses_of
from searoom.flows.runtime.alerting import Alerter, has_command
from searoom.messages.findings import StudyError
from searoom.store.history import record_failure
from searoom.store.outcome import Result, failure
from searoom.store.results import Results
from searoom.studies.loader import name_of

__all__: list[str] = []


def with_alerts(assess: Callable[[], Result], study: Path, kind: str, results: Results) -> Result:
    """Call the body of a flow. If no command will send its alerts, send them to the server and to SEAROOM_NOTIFY."""
    if has_command.get() or not flow_run.id:
        return assess()
    alerter = Alerter(results, addresses_of(None, ""))
    try:
        result = assess()
    except Exception as error:
        failed = failure(study.stem, None, error, None if str(error) else type(error).__name__)
        with suppress(StudyError):
            failed = failure(name_of(study), kind, error, failed.error)
        if deployment.id and failed.kind:
            with suppress(OSError):
                record_failure(results.study_dir(failed.study), str(failed.error))
        _log(alerter.after_run(failed, study, is_scheduled=bool(deployment.id)).warnings[len(failed.warnings) :])
        raise
    announced = alerter.after_run(result, study)
    _log(announced.warnings[len(result.warnings) :])
    return announced


def _log(warnings: list[str]) -> None:
    for warning in warnings:
        logging.getLogger("searoom").warning(warning)
