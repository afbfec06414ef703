"""This module is the command `searoom export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from searoom.cli.terminal import Out, RunName, Terminal
from searoom.messages.findings import counted

__all__: list[str] = []


class Format(StrEnum):
    """What can be exported: the tables in two formats, the validation results, and the suites."""

    XLSX = "xlsx"
    CSV = "csv"
    DATA_DOCS = "data-docs"
    SUITES = "suites"


def export(
    run: RunName,
    to: Annotated[
        Path | None,
        typer.Argument(metavar="[TO]", help="An .xlsx file, a .csv file or a folder. Default: the run's name."),
    ] = None,
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            help="xlsx writes one workbook, and csv a file for each table. data-docs writes the results of the data "
            "checks as pages, and suites writes the checks as JSON. Default: xlsx.",
        ),
    ] = None,
    table: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Export only this table. You may repeat this option.")
    ] = None,
    out: Out = Path("results"),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist already.")] = False,
) -> None:
    """Write a run's tables for a spreadsheet program, with units in the headers. Or write its data checks."""
    from searoom.audit.export import chosen_tables, export_csv, export_data_docs, export_suites, export_xlsx
    from searoom.audit.locate import find_run
    from searoom.audit.stored import StoredRun
    from searoom.store.pruned import refuse_pruned
    from searoom.store.results import Results

    terminal = Terminal()
    # A destination that ends in .xlsx or .csv is a file. Any other destination is a folder.
    format_of_file = {f".{each}": each for each in (Format.XLSX, Format.CSV)}.get(to.suffix.lower()) if to else None
    file = to if format_of_file else None
    if form and format_of_file and form != format_of_file:
        raise terminal.stop(f"{to}: the file's name says {format_of_file}, but --format says {form}.")
    if table and form in (Format.DATA_DOCS, Format.SUITES):
        raise terminal.stop(f"--table does not apply to --format {form}, which writes every suite.")
    with terminal.reporting_errors(), terminal.showing_progress():
        stored = StoredRun(find_run(run, Results.at(out)))
        refuse_pruned(stored.folder, "exported")
        names = chosen_tables(stored, table or [])
        stem = f"{stored.folder.parent.parent.name}-{stored.folder.name}"
        written = counted(len(names), "table")
        if form == Format.SUITES:
            path = to or Path(f"{stem}-suites")
            written = counted(export_suites(stored, path, force), "suite")
        elif form == Format.DATA_DOCS:
            path = (to or Path(f"{stem}-data-docs")) / "index.html"
            written = f"the Data Docs of {counted(export_data_docs(stored, path.parent, force), 'suite')}"
        elif (form or format_of_file) != Format.CSV:
            path = file or (to or Path()) / f"{stem}.xlsx"
            for warning in export_xlsx(stored, names, path, force):
                terminal.warn(warning)
        elif not file:
            path = to or Path(stem)
            export_csv(stored, {name: f"{name}.csv" for name in names}, path, force)
        elif len(names) == 1:
            path = file
            export_csv(stored, {names[0]: file.name}, file.parent, force)
        else:
            raise terminal.stop(f"{to}: a CSV file holds one table. Choose the table with --table, or name a folder.")
    terminal.say(f"Wrote {written} to {path}")
