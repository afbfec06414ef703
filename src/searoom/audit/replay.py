"""A replay computes a run again from its stored inputs. It needs no server and writes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from searoom.audit.compare import Comparison, compare_tables
from searoom.audit.stored import StoredRun
from searoom.audit.verify import Verifier
from searoom.flows.runtime.logs import logging_to
from searoom.messages.findings import RunError, StudyError
from searoom.messages.progress import announce
from searoom.store.changes import Change, code_differences
from searoom.store.hashing import current_code
from searoom.store.manifest import Validation, Verdict
from searoom.store.pruned import refuse_pruned
from searoom.studies.kinds import KINDS, load

__all__: list[str] = []


@dataclass(frozen=True)
class Replay:
    """The comparison of a stored run with its recomputation."""

    tables: list[Comparison]
    """A comparison for each table, and then one for each of the study's own suites."""
    recorded_verdict: Verdict | None
    replayed_verdict: Verdict | None
    code: list[Change]
    """The differences between the installed software and the software that made the run."""
    extracts: int
    """The number of bulk files for which the replay began at the stored extract."""

    @property
    def reproduced(self) -> bool:
        """Whether every stored table and the verdict came out again."""
        return all(table.agrees for table in self.tables) and self.recorded_verdict == self.replayed_verdict


def replay(run_dir: Path) -> Replay:
    """Recompute a run, and compare its tables with the stored ones."""
    refuse_pruned(run_dir, "replayed")
    stored = StoredRun(run_dir)
    manifest = stored.manifest
    if faults := list(Verifier().inputs(run_dir, manifest)):
        raise RunError("\n".join(faults))
    before = stored.tables()
    announce(f"{manifest.study}: loading the stages")
    try:
        with logging_to(None):
            study = stored.study
            pipeline, run = load(KINDS[study.kind].pipeline), stored.new_run()
            pipeline.compute(run)
    except StudyError as error:
        raise RunError(f"this version of searoom refuses the run's inputs:\n{error}") from None
    after = run.frames
    return Replay(
        [*compare_tables(before, after), *_compare_suites(manifest.validation, run.log.validations)],
        manifest.headline.verdict,
        pipeline.presenter.headline(study, after).verdict,
        code_differences(manifest.code, current_code()),
        sum(file.bulk for file in run.inputs),
    )


def _compare_suites(recorded: list[Validation], replayed: list[Validation]) -> Iterator[Comparison]:
    """Yield for each of the study's own suites whether the same expectations are unmet."""
    before, after = ([suite for suite in suites if suite.own] for suites in (recorded, replayed))
    for old, new in zip(before, after, strict=False):
        if old.unmet == new.unmet:
            yield Comparison(f"suite {old.suite}", "identical")
        else:
            now, then = (", ".join(suite.unmet) or "none" for suite in (new, old))
            yield Comparison(f"suite {old.suite}", "different", f"not met now: {now}; not met in the run: {then}")
