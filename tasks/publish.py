"""The last stage of every kind of study writes the tables, the report and the manifest, and publishes them as one."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prefect.runtime import flow_run

from searoom.inputs.file import InputFile
from searoom.messages.progress import announce_verdict
from searoom.reports.caveats import with_caveats
from searoom.reports.page import Page
from searoom.reports.variants import Measures, with_variants
from searoom.store.draft import Draft
from searoom.store.hashing import current_code, fingerprint, sha256_of
from searoom.store.manifest import Default, Headline, Input, Manifest, Output, Validation, verdict_label
from searoom.store.results import REPORT, VALIDATION
from searoom.store.tables import as_parquet, table_path
from searoom.studies.keys import defaults
from searoom.tasks.as_of import state_the_day
from searoom.tasks.assets import show_lineage
from searoom.tasks.feeds import with_feeds
from searoom.tasks.lineage import Origin
from searoom.tasks.notices import notify
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

__all__: list[str] = []


@dataclass(frozen=True)
class Presenter:
    """The functions with which one kind of study shows its results."""

    headline: Callable[[Any, dict[str, Any]], Headline]
    """This gives the headline from the study and its tables."""
    report: Callable[[Page[Any]], str]
    measures: Measures
    files: Callable[[dict[str, Any]], dict[str, bytes]] = field(default=lambda _tables: {})
    """This gives any other files of the run folder from the tables, by file name."""
    drawings: Callable[[Page[Any]], dict[str, bytes]] = field(default=lambda _page: {})
    """This gives the files that need the study as well as its tables, such as a plan."""


class Publication:
    """What publishing needs besides the run. It is no dataclass, so that Prefect passes it on without a copy."""

    def __init__(self, draft: Draft, study_file: InputFile, presenter: Presenter) -> None:
        self.draft, self.study_file, self.presenter = draft, study_file, presenter


@stage("publish")
def publish(run: Run[Any], publication: Publication, *_upstream: object) -> Path:
    """Write the run folder and return its path. `_upstream` only shows Prefect which stages came before."""
    draft, presenter = publication.draft, publication.presenter
    frames = run.frames
    state_the_day(run)
    headline = with_variants(with_caveats(presenter.headline(run.study, frames), frames), frames, presenter.measures)
    if run.as_of:
        headline = headline.model_copy(update={"sentence": f"As of {run.as_of}: {headline.sentence}"})
    verdict = verdict_label(headline.verdict, headline.provisional)
    announce_verdict(f"Verdict of {run.study.name}: {verdict}. {headline.sentence}")
    outputs = []
    for name, table in run.tables.items():
        content = as_parquet(table.schema, table.frame, run.study.name, draft.run)
        outputs.append(_write(draft, table_path(name), content, table.origin, len(table.frame)))
    manifest = Manifest(
        study=run.study.name,
        kind=run.study.kind,
        run=draft.run,
        previous=draft.previous,
        started_at=draft.started_at,
        finished_at=datetime.now(UTC),
        as_of=run.as_of,
        fingerprint=fingerprint(run.study, run.inputs, run.as_of),
        headline=headline,
        warnings=[str(warning) for warning in run.log.warnings],
        notes=run.log.notes,
        code=current_code(),
        flow_run_id=flow_run.id,
        settings=run.study.model_dump(mode="json"),
        defaults=[Default(key=k, value=v, meaning=m) for k, v, m in defaults(run.study, run.log.circumstances)],
        study_file=_input(publication.study_file),
        inputs=[_input(file) for file in run.inputs],
        outputs=outputs,
        validation=run.log.validations,
        stages=run.lineage.stages,
    )
    manifest = with_feeds(manifest, run)
    page = Page(run.study, manifest, frames, presenter.measures)
    report = presenter.report(page).encode()
    everything = Origin("publish", list(frames), dict.fromkeys(file.name for file in run.inputs))
    files = presenter.files(frames) | presenter.drawings(page) | {VALIDATION: _validation_results(run.log.validations)}
    outputs += [_write(draft, name, content, everything) for name, content in files.items()]
    finished = {"outputs": [*outputs, _write(draft, REPORT, report, everything)], "finished_at": datetime.now(UTC)}
    manifest = manifest.model_copy(update=finished)
    run_dir = draft.publish(manifest)
    notify(manifest, run_dir)
    show_lineage(manifest, Path(run.study_name).parent)
    return run_dir


def _validation_results(validations: list[Validation]) -> bytes:
    """Return a JSON list with the validation result of each suite."""
    documents = [validation.document() for validation in validations if validation.document]
    return json.dumps(documents, indent=1, ensure_ascii=False).encode() + b"\n"


def _input(file: InputFile) -> Input:
    return Input(key=file.key, name=file.name, sha256=file.sha256, size=file.size, extract_sha256=file.extract)


def _write(draft: Draft, path: str, content: bytes, origin: Origin, rows: int | None = None) -> Output:
    """Write one file into the draft, and return its record for the manifest."""
    file = draft.folder / path
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(content)
    return Output(
        path=path,
        sha256=sha256_of(file),
        size=file.stat().st_size,
        rows=rows,
        stage=origin.stage,
        tables=origin.tables,
        inputs=list(origin.inputs),
    )
