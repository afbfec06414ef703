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
from searoom.readers.table.numbers import Percentage
from searoom.readers.unpack import DAMAGE, ZIP, UnreadableError, refuse_oversize

Sheets = dict[str, list[list[Any]]]

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,10})["'][^<>/]*><(?:\w+:)?[vif]""")
_PERCENT_STYLE = re.compile(rb"""%|numFmtId=["'](9|10)["']""")
_PERCENT_WORD = re.compile("[%％]|percent|pct", re.IGNORECASE)
_LITERAL = re.compile(r'"[^"]*"|\\.')
"""In a number's format: text that is shown as it is. A percent sign there does not scale the number."""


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
        if is_xlsx(content) and (_has_error_cells(content) or _may_show_percentages(content, sheets)):
            sheets = _as_shown(content, list(sheets))
    except (*DAMAGE, CalamineError, expat.ExpatError) as error:
        raise UnreadableError(f"the workbook is corrupt or protected ({error}).") from None
    return sheets


def is_xlsx(content: bytes) -> bool:
    """Whether it is the one sort of workbook whose cells' formats are read."""
    return content.startswith(ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(content)).namelist()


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


def _may_show_percentages(content: bytes, sheets: Sheets) -> bool:
    """Under a header that says percent, it matters whether a cell that holds 0.03 shows 3%."""
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        styles = b"".join(book.read(name) for name in book.namelist() if name.endswith("styles.xml"))
    texts = (cell for rows in sheets.values() for row in rows for cell in row if isinstance(cell, str))
    return bool(_PERCENT_STYLE.search(styles)) and any(map(_PERCENT_WORD.search, texts))


def _shown(cell: Any) -> Any:
    if type(cell.value) in (int, float) and "%" in _LITERAL.sub("", cell.number_format or ""):
        return Percentage(cell.value)
    return "" if cell.value is None else cell.value


def _as_shown(content: bytes, names: list[str]) -> Sheets:
    """Calamine gives #REF! as an empty cell, and knows no formats. openpyxl is many times slower, and has both."""
    import openpyxl

    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in (sheet for sheet in book.worksheets if sheet.title in names):
            sheet.reset_dimensions()
            rows = [list(map(_shown, row)) for row in sheet.iter_rows()]
            for row in rows:
                while row and row[-1] == "":
                    row.pop()
            width = max(map(len, rows), default=0)
            while rows and not rows[-1]:
                rows.pop()
            sheets[sheet.title] = [row + [""] * (width - len(row)) for row in rows]
    return sheets
