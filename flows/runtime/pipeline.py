"""This module has what the flow of every kind of study does before and after its own stages."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefect import Flow, flow
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError
from searoom.store.bulk import WORKERS, gather
from searoom.store.draft import new_draft
from searoom.store.hashing import fingerprint
from searoom.store.manifest import Stage, read_manifest
from searoom.store.memo import Memo
from searoom.store.outcome import Result, result_of
from searoom.store.results import DEFAULT_OUT, Results
from searoom.store.settling import when_settled
from searoom.studies.loader import StudyFile, load_study
from searoom.studies.variants import cases
from searoom.tasks.publish import Presenter, Publication, publish
from searoom.tasks.run import Run
from searoom.tasks.variants import run_variants

__all__: list[str] = []

Stages = Callable[[Run[Any]], object]


@dataclass(frozen=True)
class Pipeline:
    """The stages of one kind of study, and the way in which its results are shown."""

    kind: str
    intake: Stages
    """The first stages alone, which read and validate the data."""
    stages: Stages
    presenter: Presenter


def study_flow(pipeline: Pipeline) -> Flow[..., Result]:
    """Return the Prefect flow of a kind, with the parameters `study`, `out`, `force` and `settle_seconds`.

    The flow reads the study, copies its inputs, runs the stages unless nothing has changed, and publishes. Its
    parameters are plain values, so it can be deployed like any other flow.
    """

    def assess(study: Path, out: Path = Path(DEFAULT_OUT), force: bool = False, settle_seconds: float = 0) -> Result:
        source = load_study(study)
        if source.study.kind != pipeline.kind:
            raise StudyError(Finding(f"this flow runs studies of kind {pipeline.kind}.", str(study), key="kind"))
        return _assess(source, Results.at(out), force, settle_seconds, pipeline)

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

        started = time.perf_counter()
        inputs = when_settled(source, settle_seconds, take_inputs)
        if may_be_unchanged and (latest := results.unchanged(study.name, fingerprint(study, inputs))):
            return result_of(*latest, status="unchanged")
        study_file = draft.copy_input("study", source.path.name, source.content)
        run = Run(study, str(source.path), inputs, results)
        run.memo = Memo(results, renew=force)
        run.lineage.stages.append(Stage(name="hash inputs", seconds=round(time.perf_counter() - started, 4)))
        run_dir = publish(run, Publication(draft, study_file, pipeline.presenter), pipeline.stages(run))
        return result_of(run_dir, read_manifest(run_dir), status="computed")


def check(source: StudyFile, pipeline: Pipeline) -> list[Finding]:
    """Run only the first stages of a study, with no server and no results folder, and return the warnings."""
    with tempfile.TemporaryDirectory() as scratch:
        results = Results.at(scratch)
        run = Run(source.study, str(source.path), gather(source, results, hash_later=True), results)
        pipeline.intake(run)
        for _ in run_variants(run, pipeline.intake, cases(run.study)):
            pass
    return run.log.warnings
