"""This module has what the flow of every kind of study does before and after its own stages."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from prefect import Flow, flow
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from searoom.flows.runtime.unattended import with_alerts
from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError
from searoom.store.bulk import WORKERS, gather
from searoom.store.draft import new_draft
from searoom.store.freshness import stale_warnings, today
from searoom.store.hashing import fingerprint
from searoom.store.manifest import Stage, read_manifest
from searoom.store.memo import Memo
from searoom.store.outcome import Result, result_of, unchanged_result_of
from searoom.store.results import DEFAULT_OUT, Results
from searoom.store.settling import when_settled
from searoom.studies.loader import StudyFile, load_study
from searoom.studies.variants import cases
from searoom.tasks.feeds import feeds_of
from searoom.tasks.own_suites import read_suites, ready_after_intake, run_suites
from searoom.tasks.publish import Presenter, Publication, publish
from searoom.tasks.run import Run
from searoom.tasks.variants import run_variants

__all__: list[str] = []

Stages = Callable[[Run[Any]], object]

MOST_CHECKED_DOWNLOAD_BYTES = 100_000_000
"""A check keeps nothing, so it downloads no more bulk data than this."""


@dataclass(frozen=True)
class Pipeline:
    """The stages of one kind of study, and the way in which its results are shown."""

    kind: str
    intake: Stages
    """The first stages alone, which read and validate the data."""
    stages: Stages
    presenter: Presenter

    def compute(self, run: Run[Any]) -> object:
        """Run all the stages, and then the study's own suites. Return what the stages return."""
        suites = read_suites(run)
        answer = self.stages(run)
        run_suites(run, suites)
        return answer


def study_flow(pipeline: Pipeline) -> Flow[..., Result]:
    """Return the Prefect flow of a kind, with the parameters `study`, `out`, `force` and `settle_seconds`.

    Its parameter `as_of` is the last day whose records count. `companions` names other study files, for which each
    bulk file that this study downloads is used too.

    The flow reads the study, copies its inputs, runs the stages unless nothing has changed, and publishes. Its
    parameters are plain values, so it can be deployed like any other flow.
    """

    def assess(
        study: Path,
        out: Path = Path(DEFAULT_OUT),
        force: bool = False,
        settle_seconds: float = 0,
        as_of: date | None = None,
        companions: list[Path] | None = None,
    ) -> Result:
        def body() -> Result:
            source = replace(load_study(study), as_of=as_of, companions=tuple(companions or ()))
            if source.study.kind != pipeline.kind:
                raise StudyError(Finding(f"this flow runs studies of kind {pipeline.kind}.", str(study), key="kind"))
            return _assess(source, Results.at(out), force, settle_seconds, pipeline)

        return body() if as_of else with_alerts(body, study, pipeline.kind, Results.at(out))

    # A deployment finds the flow again by its module and name.
    assess.__name__ = assess.__qualname__ = f"{pipeline.kind}_flow"
    assess.__module__, assess.__doc__ = pipeline.stages.__module__, pipeline.stages.__doc__
    return flow(
        name=f"searoom-{pipeline.kind}",
        flow_run_name=_run_name,
        task_runner=ThreadPoolTaskRunner(max_workers=WORKERS),
        persist_result=False,
    )(assess)


def _run_name() -> str:
    """Return the name that Prefect's UI shows for the current flow run: the study's folder, or its folder and file."""
    return "/".join(Path(flow_run.parameters["study"]).parts[-2:]).removesuffix("/study.toml")


def _assess(source: StudyFile, results: Results, force: bool, settle_seconds: float, pipeline: Pipeline) -> Result:
    """Compute and publish a run under the study's lock, unless the latest run has the same fingerprint."""
    study = source.study
    with new_draft(results, study.name) as draft:
        may_be_unchanged = bool(draft.previous) and not force

        def take_inputs() -> list[InputFile]:
            draft.drop_inputs()
            return gather(source, results, draft.copy_input, rehash=force, hash_later=not may_be_unchanged)

        def unchanged_result(inputs: list[InputFile]) -> Result | None:
            latest = may_be_unchanged and results.unchanged(study.name, fingerprint(study, inputs, source.as_of))
            return unchanged_result_of(*latest) if latest else None

        started = time.perf_counter()
        inputs = when_settled(source, settle_seconds, take_inputs)
        if unchanged := unchanged_result(inputs):
            return unchanged
        study_file = draft.copy_input("study", source.path.name, source.content)
        run = Run(study, str(source.path), inputs, results)
        run.memo = Memo(results, renew=force)
        run.as_of, run.companions = source.as_of, list(dict.fromkeys([source.path.absolute(), *source.companions]))
        run.lineage.stages.append(Stage(name="hash inputs", seconds=round(time.perf_counter() - started, 4)))
        computed = pipeline.compute(run)
        # Only now is the hash of a new download known. The file may have been uploaded again with the same content.
        if source.downloads_bulk and (unchanged := unchanged_result(run.inputs)):
            return unchanged
        run_dir = publish(run, Publication(draft, study_file, pipeline.presenter), computed)
        return result_of(run_dir, read_manifest(run_dir), status="computed")


def check(source: StudyFile, pipeline: Pipeline) -> list[Finding]:
    """Run only the first stages of a study, with no server and no results folder, and return the warnings."""
    with tempfile.TemporaryDirectory() as scratch:
        results = Results.at(scratch)
        run = Run(source.study, str(source.path), gather(source, results, hash_later=True), results)
        suites = read_suites(run)
        if (size := sum(file.size for file in run.inputs if file.remote)) > MOST_CHECKED_DOWNLOAD_BYTES:
            cause = f"its remote AIS files exist and have {size / 1e9:,.2g} GB. Only a run fetches and checks so much."
            return [Finding(cause, str(source.path), severity="warning")]
        pipeline.intake(run)
        run_suites(run, ready_after_intake(run, suites))
        for _ in run_variants(run, pipeline.intake, cases(run.study)):
            pass
    stale = stale_warnings(feeds_of(run, today()), today())
    return [*(Finding(warning, severity="warning") for warning in stale.values()), *run.log.warnings]
