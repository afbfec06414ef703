"""Recognising a table's header: which column is which field, and in what unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from searoom.messages.findings import Finding, StudyError, quoted, suggestion
from searoom.readers.table.spec import Field, TableSpec, compact, words
from searoom.units import split_unit, unit_named, units_like

HEADER_SEARCH_ROWS = 200


@dataclass(frozen=True)
class Column:
    """A column of a file that has been recognised."""

    index: int
    header: str
    field: Field
    unit: str | None = None
    """The unit that the file states, or None."""
    unknown_unit: str | None = None
    """The words that stand where a unit should, if they are no unit of this field."""

    @property
    def is_exact(self) -> bool:
        """Whether the header is the field's own name, which wins over a synonym in another column."""
        return compact(self.header) == compact(self.field.name)


@dataclass
class Header:
    """A row taken as the header."""

    position: int
    """The index of the header among the rows."""
    cells: list[str]
    columns: list[Column] = field(default_factory=list)

    @property
    def score(self) -> int:
        """The number of different fields that the header names."""
        return len({column.field.name for column in self.columns})


def stated_unit(item: Field, rest: Sequence[str]) -> tuple[bool, str | None]:
    """Return whether the words after a column's name suit its field, and the unit that they state, if any."""
    if len(rest) > 1 and rest[0] == "in":
        rest = rest[1:]
    spelling = "_".join(rest)
    if not rest or spelling in item.loose_units.split():
        return True, None
    if item.kind == "share" and spelling in ("percent", "pct"):
        return True, "percent"
    # In a header, "kn" after a speed can only be knots.
    unit = "knots" if spelling in ("kn", "kt") and item.unit == "knots" else unit_named(spelling)
    return (True, unit) if item.unit and unit in units_like(item.unit) else (False, None)


class Recogniser:
    """The matcher of headers to a spec's fields. The study's own mapping of columns comes first."""

    def __init__(self, spec: TableSpec, mapping: Mapping[str, str]) -> None:
        self.spec = spec
        self._stems = {stem: item for item in spec.fields for stem in item.stems}
        self._mapped: dict[str, Column] = {}
        self._digit_may_lead = bool(mapping) or any(stem[0].isdigit() for stem in self._stems)
        faults = []
        for name, header in mapping.items():
            target = self._canonical(name)
            if not target:  # The pair may be written the other way round, as pandas would have it.
                target, header = self._canonical(header), name
            if target:
                self._mapped[compact(header) or header] = Column(0, header, *target)
            else:
                known = [item.name for item in spec.fields]
                cause = f"no such column.{suggestion(name, known)} The columns: {', '.join(known)}."
                faults.append(Finding(cause, key=f"{spec.settings_key}.columns.{name}"))
        if faults:
            raise StudyError(*faults)
        self._taken = {column.field.name for column in self._mapped.values()}

    def _canonical(self, name: str) -> tuple[Field, str | None] | None:
        """Return the field and the unit that a canonical name such as `loa_ft` stands for, if any."""
        stem, unit = split_unit(name)
        for item in self.spec.fields:
            if name == item.name:
                return item, item.unit
            if item.unit and stem == split_unit(item.name)[0] and unit in units_like(item.unit):
                return item, unit
        return None

    def column(self, index: int, header: str) -> Column | None:
        """Return the column that one header names, if it names a field."""
        if header[:1].isdigit() and header.isascii() and not self._digit_may_lead:
            return None  # Most cells that are tried as a header are data, and this spares the work on them.
        text = unicodedata.normalize("NFKC", header)
        outside, *brackets = re.split(r"[(\[]", text, maxsplit=1)
        inside = words(brackets[0]) if brackets else []
        if mapped := self._mapped.get(compact(header) or header):
            if not inside and len(words(text)) > 1:
                inside = words(text)[-1:]  # The last word may be a unit.
            fits, unit = stated_unit(mapped.field, inside)
            if unit == "percent":
                return Column(index, header, mapped.field, unit)
            contradicted = fits and unit not in (None, mapped.unit)
            return Column(index, header, mapped.field, mapped.unit, " ".join(inside) if contradicted else None)
        parts = words(text)
        for cut in range(len(parts), 0, -1):
            item = self._stems.get("".join(parts[:cut]))
            if item and item.name not in self._taken:
                fits, unit = stated_unit(item, parts[cut:])
                if item.needs_unit and (unit_named("_".join(parts[cut:])) or fits) and not unit:
                    return Column(index, header, item, unknown_unit=" ".join(parts[cut:]) or header)
                if fits:
                    return Column(index, header, item, unit)
        item = self._stems.get(compact(outside))
        if item and item.kind == "time" and item.name not in self._taken and re.search("yy|dd|hh", "".join(inside)):
            return Column(index, header, item)  # The brackets show the time's format.
        if item and item.unit and item.name not in self._taken:
            # "Length overall (LOA)" repeats the name; anything else in brackets should be a unit.
            repeats = self._stems.get("".join(inside)) is item
            return Column(index, header, item, unknown_unit=None if repeats else " ".join(inside))
        return None

    def header(self, position: int, row: Sequence[object]) -> Header:
        """Return a row read as a header."""
        cells = [" ".join(str(cell).split()) for cell in row]
        found = (self.column(index, cell) for index, cell in enumerate(cells) if 0 < len(cell) < 200)
        return Header(position, cells, [column for column in found if column])

    def restricted_to(self, cells: Sequence[str]) -> tuple["Recogniser", list[str]]:
        """Return a recogniser that maps only the headers among `cells`, and the mapped headers that it leaves out."""
        present = {compact(cell) or cell for cell in cells}
        restricted = copy(self)
        restricted._mapped = {key: column for key, column in self._mapped.items() if key in present}
        restricted._taken = {column.field.name for column in restricted._mapped.values()}
        return restricted, [column.header for key, column in self._mapped.items() if key not in present]

    def best_header(self, rows: Sequence[Sequence[object]]) -> Header:
        """Return the first of the opening rows that names the most fields. Among such rows the widest wins."""
        opening = rows[:HEADER_SEARCH_ROWS]
        candidates = (self.header(position, row) for position, row in enumerate(opening))
        return max(candidates, key=lambda header: (header.score, sum(map(bool, header.cells))), default=Header(0, []))

    def faults(self, header: Header) -> Iterator[tuple[str | None, str]]:
        """Yield everything that stops this header from being used: the column, if there is one, and the cause."""
        key = f"{self.spec.settings_key}.columns"
        present = {column.field.name for column in header.columns}
        seen = ", ".join(quoted(cell, 30) for cell in header.cells[:30] if cell) or "nothing"
        for mapped in self._mapped.values():
            if mapped.field.name not in present:
                yield None, f"{key} names a column {quoted(mapped.header)}, but the header has {seen}."
        for group in self.spec.required:
            if not present & set(group) and not self._taken & set(group):
                cause = f"there is no column {' or '.join(group)}. The header has {seen}."
                yield None, f'{cause} Rename one, or set {key} = {{ {group[0]} = "its header" }}.'
        foreign = {
            column.field.unit: column for column in header.columns if column.unit not in (None, column.field.unit)
        }
        for column in header.columns:
            if column.field.unit == "m" and column.unit is None and column.unknown_unit is None and "m" in foreign:
                stem, other = split_unit(column.field.name)[0], foreign["m"]
                cause = f"it states no unit, and {quoted(other.header)} is in {other.unit}."
                yield column.header, f"{cause} Name it {stem}_m or {stem}_{other.unit}."
            if column.unknown_unit is not None:
                stem, unit = split_unit(column.field.name)
                names = ", ".join(f"{stem}_{other}" for other in units_like(str(unit)))
                cause = f"{quoted(column.unknown_unit)} does not settle the unit, or contradicts {key}."
                if unit == "bara":
                    cause = "it must say gauge or absolute."
                yield column.header, f"{cause} Name the column, or map it in {key}, as one of {names}."

    def near_misses(self, header: Header) -> Iterator[tuple[str, str]]:
        """Yield the header and the field's name for each unread column that looks like a field that is absent."""
        read = {column.index for column in header.columns}
        present = {column.field.name for column in header.columns}
        absent = {stem: item for stem, item in self._stems.items() if item.name not in present}
        passed_over = Recogniser(replace(self.spec, fields=self.spec.passed_over), {})
        for index, cell in enumerate(header.cells):
            parts = words(cell)
            if index in read or not parts or passed_over.column(index, cell):
                continue
            stem = "".join(parts[:-1] if len(parts) > 1 and unit_named(parts[-1]) else parts)
            nearest = get_close_matches(stem, [each for each in absent if len(each) > 3], n=1, cutoff=0.75)
            nearest = [each for each in nearest if abs(len(each) - len(stem)) <= 2]
            nearest += [part for part in parts if part in absent and absent[part].unit]
            if nearest and absent[nearest[0]].kind in ("number", "share"):
                yield cell, absent[nearest[0]].name
