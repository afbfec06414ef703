"""A run's tables are exported here as one workbook or as CSV files, and its checks as suites or as Data Docs."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from searoom.audit.stored import StoredRun
from searoom.messages.findings import Finding, StudyError, counted, quoted, suggestion
from searoom.messages.progress import announce
from searoom.store.durable import move
from searoom.store.hashing import sha256_of
from searoom.store.manifest import MANIFEST, verdict_label
from searoom.store.results import is_run
from searoom.store.spreadsheets import CELL_CHARACTERS, WorkbookWriter, about_column, write_csv

__all__: list[str] = []


def chosen_tables(run: StoredRun, wanted: Sequence[str]) -> list[str]:
    """Return the names of the wanted tables, or of all the run's tables if none is named."""
    for name in wanted:
        if name not in run.table_hashes:
            known = f"{suggestion(name, run.table_hashes)} The run's tables are: {', '.join(run.table_hashes)}."
            raise StudyError(Finding(f"the run has no table {quoted(name)}.{known}", str(run.folder)))
    return list(dict.fromkeys(wanted or run.table_hashes))


def export_csv(run: StoredRun, files: dict[str, str], folder: Path, force: bool) -> None:
    """Write tables as CSV files in a folder. `files` gives the file's name for each table's name."""
    with _writing(folder, list(files.values()), force) as scratch:
        for done, (name, file) in enumerate(files.items()):
            announce("writing the tables", done, len(files))
            write_csv(scratch / file, run.arrow_table(name))


def export_xlsx(run: StoredRun, names: Sequence[str], path: Path, force: bool) -> list[str]:
    """Write tables as one workbook, and return any warnings.

    The workbook has a sheet about the run, a sheet for each table, and a sheet that explains the columns.
    """
    with _writing(path.parent, [path.name], force) as scratch:
        tables = {name: run.arrow_table(name) for name in names}
        book = WorkbookWriter()
        book.add_sheet("About", ("Item", "Value"), (28, 120), _about(run, tables))
        for done, (name, table) in enumerate(tables.items()):
            announce("writing the workbook", done, len(tables))
            book.add_table(name, table)
        columns = (
            (name, field.name, about_column(field, "unit") or None, about_column(field, "description"))
            for name, table in tables.items()
            for field in table.schema
        )
        book.add_sheet("Columns", ("Table", "Column", "Unit", "Meaning"), (28, 28, 10, 100), columns)
        book.save(scratch / path.name)
    cut = f"the text of {counted(book.cut, 'cell')} is cut at {CELL_CHARACTERS:,} characters. CSV keeps all text."
    return [cut] if book.cut else []


def export_suites(run: StoredRun, folder: Path, force: bool) -> int:
    """Write each suite of a run as the JSON that Great Expectations loads, and return their number."""
    from searoom.expectations.data_docs import suite_of

    files = {f"{stem}.json": _as_json(suite_of(document)) for stem, document in _documents(run).items()}
    _write_texts(files, folder, force)
    return len(files)


def export_data_docs(run: StoredRun, folder: Path, force: bool) -> int:
    """Write a run's validation results as Data Docs and as JSON, and return the number of suites."""
    from searoom.expectations.data_docs import index_page, pages_of

    documents, manifest, files = _documents(run), run.manifest, {}
    for done, (stem, document) in enumerate(documents.items()):
        announce("writing the Data Docs", done, len(documents))
        pages = pages_of(document, manifest.run, manifest.started_at)
        files[f"validations/{stem}.html"], files[f"expectations/{stem}.html"] = pages
        files[f"validations/{stem}.json"] = _as_json(document)
    files["index.html"] = index_page(f"{manifest.study}, run {manifest.run}", documents)
    _write_texts(files, folder, force)
    return len(documents)


def _documents(run: StoredRun) -> dict[str, dict[str, Any]]:
    """Return a run's validation results by names for their files. These are numbered, since a suite may run twice."""
    documents = {}
    for number, document in enumerate(run.validation_results(), 1):
        words = re.findall("[a-z0-9]+", document["suite_name"].lower().replace(".json", ""))
        documents["-".join([f"{number:02d}", *words])[:80]] = document
    return documents


def _as_json(value: object) -> str:
    return json.dumps(value, indent=2) + "\n"


def _write_texts(files: dict[str, str], folder: Path, force: bool) -> None:
    with _writing(folder, list(files), force) as scratch:
        for name, text in files.items():
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_text(text, encoding="utf-8")


def _about(run: StoredRun, tables: dict[str, pa.Table]) -> Iterator[tuple[str, str]]:
    """Yield the rows of the sheet that describes the run."""
    manifest = run.manifest
    yield from {
        "Study": manifest.study,
        "Kind": manifest.kind,
        "Run": manifest.run,
        "Verdict": verdict_label(manifest.headline.verdict, manifest.headline.provisional),
        "Result": manifest.headline.sentence,
        "searoom": manifest.code.version,
        "SHA-256 of the manifest": sha256_of(run.folder / MANIFEST),
    }.items()
    yield from (("Warning", warning) for warning in manifest.warnings)
    for name, table in tables.items():
        yield name, f"{table.schema.metadata[b'description'].decode()}: {counted(len(table), 'row')}"


@contextmanager
def _writing(folder: Path, files: Sequence[str], force: bool) -> Iterator[Path]:
    """Give a scratch folder. Its files are moved into `folder` only when all of them are complete."""
    place = folder.resolve()
    if any(is_run(each) and (each / MANIFEST).exists() for each in (place, *place.parents)):
        cause = "this place is inside a run's folder, which is never changed. Name another place."
        raise StudyError(Finding(cause, str(folder)))
    for path in (folder / name for name in files):
        if path.is_dir():
            raise StudyError(Finding("this is a folder. Name another place.", str(path)))
        if path.exists() and not force:
            raise StudyError(Finding("the file exists already. Add --force to replace it.", str(path)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = TemporaryDirectory(prefix=".searoom-", dir=folder)
    except OSError as error:
        raise StudyError(Finding(f"the folder cannot be written: {error.strerror}.", str(folder))) from None
    with scratch:
        yield Path(scratch.name)
        for name in files:
            move(Path(scratch.name, name), folder / name)
