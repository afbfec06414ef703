"""Reading AIS in CSV, one block at a time. A clean block is parsed once, and only a faulty block is read line by
line.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from itertools import chain

import pyarrow as pa
import pyarrow.csv as arrow_csv

from searoom.messages.findings import quoted
from searoom.readers.ais import tally
from searoom.readers.ais.columns import DANISH_HEADER, Block, Layout
from searoom.readers.ais.sieve import Piece, Sieve, Sifted, worked_ahead
from searoom.readers.table.grid import choose_delimiter
from searoom.readers.table.header import HEADER_SEARCH_ROWS, Header, Recogniser
from searoom.readers.unpack import UnreadableError

_DANISH_ROW = re.compile(rb"\d\d[/-]\d\d[/-]\d{4} [\d:]{8}([,;])(Class [AB]|Base Station|AtoN)\1")
_GATHERED_BYTES = 1 << 23
_BYTES_FOR_THREADS = 1 << 21
_NO_CELLS = pa.array([], pa.string())
_NO_VALUE = ["", "NA", "N/A", "NaN", "nan", "None", "NULL", "null"]


def _cells(line: bytes, delimiter: str) -> list[str]:
    """Return the cells of one line."""
    text = line[:100_000].decode(errors="replace").strip("\r\n").replace("\r", " ").lstrip("\ufeff")
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])


def _best_header(lines: tuple[bytes, ...], recogniser: Recogniser) -> tuple[str, Header]:
    """Return the delimiter and the best header among some lines."""
    delimiter = choose_delimiter(b"\n".join(lines).decode(errors="replace").replace("\r", ""), recogniser)
    return delimiter, recogniser.best_header([_cells(line, delimiter) for line in lines])


@lru_cache(16)
def _header_among(lines: tuple[bytes, ...], recogniser: Recogniser) -> tuple[str, Header, Layout]:
    """Return the delimiter, the best header among some lines and its layout, or refuse that header."""
    delimiter, header = _best_header(lines, recogniser)
    return delimiter, header, Layout.of(header, recogniser)


@lru_cache(16)
def _header_alone(line: bytes, recogniser: Recogniser) -> tuple[str, Header, Layout] | None:
    """Return the same for a line that is a faultless header. Daily files have the same one, so it is remembered."""
    _, header = _best_header((line,), recogniser)
    return None if any(recogniser.faults(header)) else _header_among((line,), recogniser)


class DelimitedReader:
    """The reader of one CSV stream, which is given as UTF-8 in pieces that end at a line's end."""

    def __init__(self, recogniser: Recogniser, sieve: Sieve | None = None) -> None:
        self._recogniser, self._sieve = recogniser, sieve
        self._delimiter = ","
        self._marker = b"mmsi"
        """The header of the identifiers. A line with this cell may be a further header."""
        self._layouts: dict[bytes, Layout | None] = {}
        self._layout: Layout

    def blocks(self, pieces: Iterable[Piece]) -> Iterator[Block]:
        """Yield the stream's rows in blocks."""
        pieces = iter(pieces)
        try:
            first, lines = self._take_header(next(pieces, b""))
        except UnreadableError as error:
            raise type(error)(f"it is read as CSV, and {error}") from None
        yield replace(self._layout.block(self._empty(), Counter({tally.HEADER: lines})), format="CSV")
        pieces = chain([first], pieces)
        if self._sieve and self._sieve.suits(self._layout):
            yield from self._read_sifted(pieces, self._sieve)
        else:
            for piece in pieces:
                yield from self._read_piece(bytes(piece))

    def _read_sifted(self, pieces: Iterator[Piece], sieve: Sieve) -> Iterator[Block]:
        """Yield the far fixes of each piece, and the rows of the other lines once enough of those have gathered."""

        def sift(piece: Piece) -> tuple[Layout, Sifted | None]:
            layout = self._layout
            can_sift = piece[-1:] == b"\n" and sieve.suits(layout)
            return layout, sieve.sift(piece, layout, self._delimiter) if can_sift else None

        gathered: list[bytes] = []
        with closing(worked_ahead(pieces, sift)) as results:
            for piece, (layout, sifted) in results:
                if sifted is None or layout != self._layout or self._changes_layout(sifted.odd):
                    yield from self._read_piece(b"".join(gathered))
                    gathered = []
                    yield from self._read_piece(bytes(piece))
                    continue
                yield replace(layout.block(pa.table({})), far=sifted.far)
                gathered.append(sifted.rest)
                if sum(map(len, gathered)) >= _GATHERED_BYTES:
                    yield from self._read_piece(b"".join(gathered))
                    gathered = []
        yield from self._read_piece(b"".join(gathered))

    def _changes_layout(self, text: bytes) -> bool:
        """Return whether some lines hold a header with another layout than the present one."""
        if self._marker not in text.lower():
            return False
        lines = (line for line in text.decode(errors="replace").encode().split(b"\n") if self._marker in line.lower())
        return any(self._layout_in(line) not in (None, self._layout) for line in lines)

    def _read_piece(self, piece: bytes) -> Iterator[Block]:
        """Yield the rows of one piece."""
        if not piece or piece.isspace():
            return
        if not piece.endswith(b"\n"):
            last = piece[piece.rfind(b"\n") + 1 :]
            is_short = len(self._cells(last)) < self._layout.width and not last[-1:].isspace()
            if is_short and self._layout.has_positions and last.strip(b"\x1a"):
                ending = quoted(last[:200].decode(errors="replace"))
                raise UnreadableError(f"it is CSV, and is truncated: it ends in the middle of the row {ending}.")
            piece += b"\n"
        table = self._parse_clean(piece)
        if table is not None:
            yield self._layout.block(table)
        else:
            yield from self._parse_dirty(piece)

    def _cells(self, line: bytes) -> list[str]:
        """Return the cells of one line."""
        return _cells(line, self._delimiter)

    def _take_header(self, piece: Piece) -> tuple[Piece, int]:
        """Find the header, and return the bytes that follow it and the number of lines up to there."""
        lines = bytes(piece[: 1 << 18]).split(b"\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS]
        if match := _DANISH_ROW.match(lines[0]):  # The oldest Danish files have no header.
            self._delimiter = match[1].decode()
            names = DANISH_HEADER.split(",")[: len(self._cells(lines[0]))]
            self._layout = Layout.of(self._recogniser.header(0, names), self._recogniser)
            return piece, 0
        # Nearly every file opens with its header, and searching on for a better one is slow.
        found = _header_alone(lines[0], self._recogniser) or _header_among(tuple(lines), self._recogniser)
        self._delimiter, header, self._layout = found
        self._marker = (self._layout.headers.get("mmsi") or self._layout.headers["imo"]).encode().lower()
        self._layouts[lines[header.position].strip()] = self._layout
        above = lines[: header.position + 1]
        return piece[sum(len(line) + 1 for line in above) :], sum(bool(line.strip()) for line in above)

    def _empty(self) -> pa.Table:
        """Return a table with the layout's columns and no rows."""
        return pa.table(dict.fromkeys(self._layout.indices, _NO_CELLS))

    def _parse(self, piece: bytes, typed: bool) -> pa.Table:
        """Return the rows of a piece. If `typed`, its positions must be plain numbers."""
        layout = self._layout
        types = {str(index): pa.string() for index in layout.indices.values()}
        if typed:
            types |= {str(layout.indices[name]): pa.float64() for name in ("lat", "lon")}
        decimal_comma = self._delimiter != "," and re.search(rb"\d,\d{3}", piece[:2000])
        table = arrow_csv.read_csv(
            pa.BufferReader(piece),
            arrow_csv.ReadOptions(
                column_names=list(map(str, range(layout.width))), use_threads=len(piece) > _BYTES_FOR_THREADS
            ),
            arrow_csv.ParseOptions(delimiter=self._delimiter),
            arrow_csv.ConvertOptions(
                column_types=types,
                include_columns=list(types),
                decimal_point="," if decimal_comma else ".",
                null_values=_NO_VALUE,
                check_utf8=False,
            ),
        )
        return table.rename_columns(list(layout.indices))

    def _parse_clean(self, piece: bytes) -> pa.Table | None:
        """Return the rows of a piece, or None if any line of the piece is faulty or is no row."""
        # Without a column of numbers, a repeated header would pass for a row.
        if not self._layout.has_positions or b"\0" in piece:
            return None
        if b"#" in piece and (piece.startswith(b"#") or b"\n#" in piece):
            return None
        try:
            table = self._parse(piece, typed=True)
        except pa.ArrowInvalid:
            return None
        if table["lat"].null_count and self._delimiter.encode() * (self._layout.width - 1) in piece:
            return None
        # An unclosed quote swallows the lines after it, and raises nothing.
        if b'"' in piece:
            last = piece[piece.rfind(b"\n", 0, -1) + 1 :].rstrip(b"\r\n")
            if table.num_rows != piece.count(b"\n") or not self._sound_line().fullmatch(last):
                return None
        return table

    def _parse_dirty(self, piece: bytes) -> Iterator[Block]:
        """Yield the rows of a piece that has broken lines or further headers. A header may bring another order of
        columns.
        """
        if b"\0" in piece:
            raise UnreadableError("it is CSV, and is corrupt: it holds bytes that are not text.")
        lines: list[bytes] = []
        headers = 0
        for line in piece.decode(errors="replace").encode().split(b"\n"):
            if self._marker in line.lower() and (layout := self._layout_in(line)):
                headers += 1
                if layout != self._layout:
                    yield self._salvage(lines, headers)
                    lines, headers, self._layout = [], 0, layout
            elif line.startswith(b"#"):
                headers += 1
            elif line.strip(b",;\t| \r\x1a"):
                lines.append(line.rstrip(b"\r").replace(b"\r", b" "))
        yield self._salvage(lines, headers)

    def _layout_in(self, line: bytes) -> Layout | None:
        """Return the layout that a line gives, if the line is a header."""
        line = line.strip().removeprefix(codecs.BOM_UTF8)
        if line not in self._layouts:
            cells = self._cells(line)
            if self._marker not in (cell.strip().encode().lower() for cell in cells):
                return None
            header = self._recogniser.header(0, cells)
            self._layouts[line] = Layout.of(header, self._recogniser) if header.score >= 4 else None
        return self._layouts[line]

    def _sound_line(self) -> re.Pattern[bytes]:
        """Return the pattern of a line that has the layout's number of cells, and that closes all its quotes."""
        delimiter = re.escape(self._delimiter)
        cell = f'(?:"(?:[^"]|"")*+"|(?!"))[^{delimiter}]*+'
        return re.compile(f"{cell}(?:{delimiter}{cell}){{{self._layout.width - 1}}}".encode())

    def _salvage(self, lines: list[bytes], headers: int) -> Block:
        """Return the rows that can be read from some lines, and count the other lines as malformed."""
        delimiter, sound_line = self._delimiter.encode(), self._sound_line()
        sound: list[bytes] = []
        malformed: list[bytes] = []
        for line in lines:
            has_width = line.count(delimiter) == self._layout.width - 1
            if b'"' not in line:
                (sound if has_width else malformed).append(line)
            elif sound_line.fullmatch(line):
                sound.append(line)
            elif has_width:  # The quotes are part of the text, as in a name that begins with one.
                sound.append(delimiter.join(b'"%s"' % cell.replace(b'"', b'""') for cell in line.split(delimiter)))
            else:
                malformed.append(line)
        table = self._parse(b"\n".join(sound) + b"\n", typed=False) if sound else self._empty()
        block = self._layout.block(table, Counter({tally.HEADER: headers, tally.MALFORMED: len(malformed)}))
        if malformed:
            block.examples[tally.MALFORMED] = malformed[0][:200].decode(errors="replace")
        return block
