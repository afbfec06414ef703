"""The caveat for files that the last run read, and that have gone. Its adverse reading puts them back."""

from dataclasses import dataclass, replace
from typing import Any

from searoom.inputs.file import GONE, GONE_UNUSABLE, InputFile, key_in_study
from searoom.messages.findings import Caveat, StudyError, counted
from searoom.store.gone import TOPIC
from searoom.studies.variants import cases, varied
from searoom.tasks.assessment import Assessment
from searoom.tasks.run import Run

__all__: list[str] = []

MOST_NAMED = 5


@dataclass(frozen=True)
class Restored:
    """The study, assessed with the stored copies of the files that have gone."""

    trial: Run[Any]
    assessed: object


def check_gone_files(run: Run[Any], assessment: Assessment[Any, Any]) -> Restored | None:
    """Raise a caveat if files have gone, and return the study with those files if it can be computed.

    The run forgets a file that could no longer count, such as one that a rolling window has left behind.
    """
    # The hash of a new download is known only now, and may show that a file has only been renamed.
    present = {(file.key, file.sha256) for file in run.inputs}
    run.inputs = [f for f in run.inputs if not (f.key.startswith(GONE) and (key_in_study(f.key), f.sha256) in present)]
    own_keys = run.study.inputs()  # A variant answers for its own files.
    gone = [file for file in run.inputs if file.key.startswith(GONE) and key_in_study(file.key) in own_keys]
    restored = _with_files_restored(run, assessment, gone) if gone else None
    if restored:
        outdated = [file for file in gone if assessment.is_outdated(restored.trial, file.name)]
        if not _may_count_elsewhere(run, outdated):
            run.inputs = [file for file in run.inputs if file not in outdated]
        gone = [file for file in gone if file not in outdated]
    if not gone:
        return None
    caveat = _caveat(gone)
    adverse = "In the adverse reading their stored copies count as before."
    run.log.raise_caveat(caveat.with_reading(adverse, TOPIC) if restored else caveat)
    return restored


def _may_count_elsewhere(run: Run[Any], files: list[InputFile]) -> bool:
    """Return whether files outside this run's period may lie in that of a variant or, after a backfill, in today's."""
    tables = {key_in_study(file.key).partition(".")[0] for file in files}
    variants = (varied(run.study, case.settings) for case in cases(run.study))
    return bool(run.as_of) or any(
        getattr(each, name) != getattr(run.study, name) for each in variants for name in tables
    )


def _with_files_restored(run: Run[Any], assessment: Assessment[Any, Any], gone: list[InputFile]) -> Restored | None:
    if any(file.key.startswith(GONE_UNUSABLE) for file in gone):
        return None
    trial = run.trial(run.study)
    trial.inputs = [replace(file, key=file.key.removeprefix(GONE)) for file in run.inputs]
    try:
        return Restored(trial, assessment.stages(trial))
    except StudyError:
        return None


def _caveat(gone: list[InputFile]) -> Caveat:
    names = ", ".join(file.name for file in gone[:MOST_NAMED])
    more = f" and {len(gone) - MOST_NAMED:,} more" if len(gone) > MOST_NAMED else ""
    return Caveat(
        f"This run lacks {counted(len(gone), 'file')} that an earlier run read: {names}{more}.",
        topic=TOPIC,
        setting=f"Put the files back. If they were removed on purpose, accept the caveat {TOPIC} for one run.",
    )
