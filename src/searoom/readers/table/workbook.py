"""The cells of a workbook's sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook

from searoom.findings import quoted
from searoom.limits import MOST_CELLS
from searoom.readers.unpack import DAMAGE, ZIP, UnreadableError, refuse_oversize

Sheets = dict[str, list[list[Any]]]

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,10})["'][^<>/]*><(?:\w+:)?[vif]""")


def read_sheets(content: bytes, sheet: str | None, key: str) -> Sheets:
    """The one sheet that the study's `key` names, or all."""
    try:
        if content.startswith(ZIP):
            _refuse_large(zipfile.ZipFile(io.BytesIO(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            names = ", ".join(map(quoted, book.sheet_names))
            raise UnreadableError(f"{key} is {quoted(sheet)}, but the sheets are {names}.")
        sheets: Sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([sheet] if sheet is not None else book.sheet_names)
        }
        if content.startswith(ZIP) and _has_error_cells(content):
            sheets = _with_error_cells(content, list(sheets))
    except (*DAMAGE, CalamineError, expat.ExpatError) as error:
        raise UnreadableError(f"the workbook is corrupt or protected ({error}).") from None
    return sheets


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """With an overlap, so that every tag is whole in one of them."""
    piece = b""
    while chunk := stream.read(1 << 22):
        yield (piece := piece[-200:] + chunk)


def _worksheets(book: zipfile.ZipFile) -> list[str]:
    return [name for name in book.namelist() if name.startswith("xl/worksheets/")]


def _refuse_large(book: zipfile.ZipFile) -> None:
    """Calamine holds a sheet as a full rectangle, so one stray cell far out would end the process."""
    refuse_oversize(sum(member.file_size for member in book.infolist()))
    cells = 0
    for columns, rows in _ods_extents(book) if "content.xml" in book.namelist() else _xlsx_extents(book):
        if (cells := cells + columns * rows) > MOST_CELLS:
            raise UnreadableError(
                f"a sheet reaches to column {_letters(columns)} and row {rows:,}, which makes over "
                f"{MOST_CELLS:,} cells. Clear any stray cell out there, or split the workbook."
            )


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _xlsx_extents(book: zipfile.ZipFile) -> Iterator[tuple[int, int]]:
    """The last column and row of each sheet that hold a value."""
    for name in _worksheets(book):
        last_column, last_row = b"", 0
        with book.open(name) as stream:
            for found in filter(None, map(_FILLED_CELL.findall, _pieces(stream))):
                columns, rows = map(set, zip(*found, strict=True))
                last_column = max(last_column, *columns, key=lambda letters: (len(letters), letters))
                last_row = max(last_row, *map(int, rows))
        yield sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last_column))), last_row


def _ods_extents(book: zipfile.ZipFile) -> list[tuple[int, int]]:
    """The same for OpenDocument, whose rows and cells have no address and say how often they repeat."""
    extents, row, column = [(0, 0)], 0, 0

    def repeats(attributes: dict[str, str], what: str) -> int:
        count = attributes.get(f"table:number-{what}-repeated", "1").strip()
        return int(count[:12]) if count.isdecimal() else 1

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag == "table:table":
            extents.append((0, row := 0))
        elif tag == "table:table-row":
            row, column = row + repeats(attributes, "rows"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            column += repeats(attributes, "columns")
            if "office:value-type" in attributes:
                extents[-1] = max(extents[-1][0], column), row

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    with book.open("content.xml") as stream:
        parser.ParseFile(stream)
    return extents


def _has_error_cells(content: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return any(b' t="e"' in piece for name in _worksheets(book) for piece in _pieces(book.open(name)))


def _with_error_cells(content: bytes, names: list[str]) -> Sheets:
    """Calamine gives #REF! as an empty cell. openpyxl is many times slower, and keeps it."""
    import openpyxl

    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in (sheet for sheet in book.worksheets if sheet.title in names):
            sheet.reset_dimensions()
            rows = list(sheet.iter_rows(values_only=True))
            width = max(map(len, rows), default=0)
            sheets[sheet.title] = [
                ["" if cell is None else cell for cell in row] + [""] * (width - len(row)) for row in rows
            ]
    return sheets
