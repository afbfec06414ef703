"""This module is the command `searoom publish`, and the option `--publish` of other commands."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from searoom.cli.terminal import AsJson, Exit, Terminal
from searoom.messages.findings import Finding, RunError, StudyError, counted

if TYPE_CHECKING:
    from searoom.store.results import Results
    from searoom.store.upload import Uploaded

__all__: list[str] = []

Publish = Annotated[
    str | None,
    typer.Option("--publish", metavar="URL", help="Copy finished runs to object storage, such as s3://bucket/results."),
]


def publish(
    folder: Annotated[
        str, typer.Argument(metavar="RESULTS", help="A results folder, or the folder of one study inside it.")
    ],
    address: Annotated[str, typer.Argument(metavar="URL", help="The copy's address, such as s3://bucket/results.")],
    as_json: AsJson = False,
) -> None:
    """Copy finished runs and their stored inputs to object storage. Files that are there already are not sent."""
    from searoom.audit.locate import studies_in
    from searoom.store.results import Results, runs_in
    from searoom.store.upload import Uploader

    terminal, statuses = Terminal(), []
    with terminal.reporting_errors(), terminal.showing_progress():
        results = Results.at(folder)
        if runs_in(results.root):
            studies, results = [results.root], Results(results.root.parent)
        elif not (studies := studies_in(results.root)):
            raise StudyError(Finding("there is no run in this folder.", folder))
        uploader = Uploader(results, address)
        uploader.require_bucket()
        for study_dir in studies:
            try:
                uploaded = uploader.upload(study_dir, repair=True)
            except (StudyError, RunError) as error:
                terminal.error(str(error))
                statuses.append(Exit.BAD_INPUT if isinstance(error, StudyError) else Exit.FAILURE)
            else:
                if as_json:
                    terminal.json(vars(uploaded))
                else:
                    terminal.say(_in_words(uploaded))
    raise typer.Exit(min(statuses, default=Exit.DONE))


def check_address(terminal: Terminal, address: str | None) -> None:
    """End the command if `--publish` is no address that could work. The store is not asked, since it may be down."""
    if address is not None:
        from searoom.store.places import Bucket

        with terminal.reporting_errors():
            Bucket(address)


def publish_studies(terminal: Terminal, results: "Results", studies: Iterable[str], address: str) -> bool:
    """Copy the runs of these studies that the store lacks, and return whether all of them are there now."""
    from searoom.store.upload import upload_studies

    is_complete = True
    with terminal.showing_progress():
        for _, outcome in upload_studies(results, studies, address):
            if isinstance(outcome, str):
                is_complete = False
                terminal.error(outcome)
            else:
                show_uploaded(terminal, outcome)
    return is_complete


def show_uploaded(terminal: Terminal, uploaded: "Uploaded") -> None:
    """Print what has been copied of a study, if anything has."""
    if uploaded.files:
        terminal.remark(_in_words(uploaded))


def _in_words(uploaded: "Uploaded") -> str:
    if not uploaded.files:
        return f"{uploaded.study}: {uploaded.address} is up to date."
    amount = f"{counted(uploaded.files, 'file')}, {uploaded.size / 1e6:,.1f} MB"
    return f"{uploaded.study}: published {counted(uploaded.runs, 'run')} to {uploaded.address} ({amount})."
