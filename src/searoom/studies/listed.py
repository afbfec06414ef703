"""A list of a study, such as a bridge's piers, whose entries may stand in a table instead of the study file.

The rows become entries of the list before the study is validated. So they obey the same rules as the entries of the
study file, and variants and dotted paths treat both alike.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from searoom.messages.findings import Finding, StudyError, quoted
from searoom.studies.base import ListTable, Study
from searoom.studies.faults import explain
from searoom.studies.keys import Keys, Location, describe
from searoom.studies.kinds import load

__all__: list[str] = []

FilesOfKey = Callable[[str, list[str]], list[tuple[str, Path]]]
"""Returns the name and the path of each file, for a key of the study and its patterns."""


@dataclass(frozen=True)
class Row:
    """A row of a table, as an entry of a list."""

    entry: dict[str, Any]
    file: str
    number: int
    headers: dict[Location, str]
    """The file's own header for each key of the entry."""


@dataclass
class RowsRead:
    """What the reader of a table gives."""

    rows: list[Row] = field(default_factory=list)
    """The rows that have no fault."""
    errors: list[Finding] = field(default_factory=list)
    hashes: list[str] = field(default_factory=list)
    """The hash of each file, as it was read."""


@dataclass
class ListedRows:
    """The rows that the tables of one study add to its lists, and the place that each entry came from."""

    study_name: str
    """The study file's name, for messages."""
    raw: dict[str, Any]
    """The study as it is written."""
    errors: list[Finding] = field(default_factory=list)
    hashes: dict[str, list[str]] = field(default_factory=dict)
    """The hashes of the files that were read, by the key that names them."""
    _rows: dict[Location, Row] = field(default_factory=dict)
    _written: dict[Location, int] = field(default_factory=dict)
    """For an entry of a joined list, its index in the study file's own list."""
    _incomplete: set[str] = field(default_factory=set)
    """The lists whose tables could not be read whole."""

    def added_to(self, model: type[Study], clean: dict[str, Any], files_of: FilesOfKey) -> dict[str, Any]:
        """Return a study that is not yet validated, with the rows of its tables in its lists."""
        for table_key, (list_key, reader) in model.LIST_TABLES.items():
            if table_key not in clean or not isinstance(clean.get(list_key, []), list):
                continue
            try:
                settings = ListTable.model_validate(clean[table_key])
                read = load(reader)(files_of(f"{table_key}.files", settings.files), settings, clean)
            except ValidationError:
                self._incomplete.add(list_key)  # The study's own validation names the fault.
                continue
            except StudyError as error:
                read = RowsRead(errors=list(error.findings))
            self.errors += read.errors
            self.hashes[f"{table_key}.files"] = read.hashes
            if read.errors:
                self._incomplete.add(list_key)
            clean = clean | {list_key: self._joined(list_key, read.rows, clean.get(list_key, []))}
        return clean

    def _joined(self, key: str, rows: list[Row], written: list[Any]) -> list[Any]:
        """Return the rows, and then the study file's entries. An entry with the name of a row adds its keys to it."""
        entries = [row.entry for row in rows]
        self._rows |= {(key, index): row for index, row in enumerate(rows)}
        index_by_name = {row.entry.get("name"): index for index, row in enumerate(rows)}
        for own_index, entry in enumerate(written):
            name = entry.get("name") if isinstance(entry, dict) else None
            index = index_by_name.pop(name.strip(), None) if isinstance(name, str) else None
            if index is None:
                self._written[key, len(entries)] = own_index
                entries.append(entry)
                continue
            self._written[key, index] = own_index
            row = rows[index]
            for twice in sorted(entry.keys() & row.entry.keys() - {"name"}):
                cause = f"row {row.number} of {quoted(row.file, 200)} gives it too. Keep one of them."
                self.errors.append(Finding(cause, self.study_name, key=describe((key, own_index, twice), self.raw)))
            entries[index] = entry | row.entry
        return entries

    def findings(self, detail: ErrorDetails, keys: Keys) -> Iterator[Finding]:
        """Yield the faults that one of pydantic's errors stands for, each at its place in a table or the study file."""
        at = detail["loc"]
        if at and at[0] in self._incomplete and detail["type"] in ("missing", "too_short"):
            return  # The table's own fault is the cause.
        entry, inside = at[:2], at[2:]
        row = self._rows.get(entry)
        if row and (entry not in self._written or (inside and inside[0] in row.entry)):
            header = row.headers.get(inside) or row.headers.get(inside[:1])
            place = Finding("", row.file, row.number, header, None if header else describe(inside, None) or None)
            yield from (replace(place, cause=cause) for _, cause in explain(detail, Keys()))
            return
        if entry in self._written:
            detail = detail.copy()
            detail["loc"] = (entry[0], self._written[entry], *inside)
        for place_in_study, cause in explain(detail, keys):
            yield Finding(cause, self.study_name, key=describe(place_in_study, self.raw) or None)
