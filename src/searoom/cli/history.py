"""This module is the command `searoom history`."""

from pathlib import Path
from typing import Annotated

import typer

from searoom.cli.terminal import AsJson, Out, Terminal
from searoom.messages.findings import counted

__all__: list[str] = []


def history(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="The study's name, its study file, or its folder of results.")
    ],
    out: Out = Path("results"),
    as_json: AsJson = False,
) -> None:
    """List a study's runs, with the main results of each run and what changed. Also chart them on a page."""
    from searoom.audit.locate import find_study
    from searoom.reports.formats import EMPTY, moment
    from searoom.reports.history import figure_columns, figure_texts, write_history
    from searoom.store.history import read_failures, read_history
    from searoom.store.manifest import verdict_label
    from searoom.store.pruned import pruned_among
    from searoom.store.results import Results, sequence_of

    terminal = Terminal()
    with terminal.reporting_errors():
        study_dir = find_study(study, Results.at(out))
        entries, failures = read_history(study_dir), read_failures(study_dir)
    pruned = pruned_among(study_dir, (entry.run for entry in entries))
    for entry in entries:
        if entry.error:
            terminal.warn(entry.error)
    if as_json:
        for entry in entries:
            fields = {name: value for name, value in vars(entry).items() if name != "figures"}
            terminal.json(fields | {"run_dir": str(study_dir / "runs" / entry.run), "pruned": entry.run in pruned})
    else:
        columns = figure_columns(entries)
        header = ["Run", "Time (UTC)", "Verdict", *(figure["label"] for figure in columns.values()), "What changed"]
        rows = [
            [
                f"{sequence_of(entry.run)}{' (pruned)' if entry.run in pruned else ''}",
                f"as of {entry.as_of}" if entry.as_of else moment(entry.started_at or EMPTY),
                "damaged" if entry.error else verdict_label(entry.verdict, entry.provisional),
                *figure_texts(entry, list(columns)),
                entry.changed or "",
            ]
            for entry in entries
        ]
        terminal.listing([header, *rows])
    if failures:
        at, error = failures[-1]
        terminal.warn(f"{counted(len(failures), 'scheduled assessment')} failed, the last at {moment(at)}: {error}")
    try:
        page = write_history(study_dir, entries)
    except OSError as error:
        terminal.warn(f"the history page could not be written in {study_dir}: {error.strerror}.")
    else:
        say = terminal.remark if as_json else terminal.say
        say(f"\nPage: {page}")
