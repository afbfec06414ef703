"""Turning an AIS file of any packing and format into blocks of rows."""

import codecs
import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import IO

import pyarrow as pa

from searoom.readers.ais.columns import AIS, Block, Layout
from searoom.readers.ais.delimited import DelimitedReader
from searoom.readers.ais.formats import HEAD_BYTES, ais_members, refuse_inner_archive, refuse_other_formats, text_format
from searoom.readers.ais.json_messages import read_json
from searoom.readers.ais.json_objects import document_entries, is_document, line_entries
from searoom.readers.ais.line_buffers import line_buffers
from searoom.readers.ais.parquet import read_parquet
from searoom.readers.ais.sieve import Sieve
from searoom.readers.encoding import detect_encoding
from searoom.readers.table.grid import read_grid
from searoom.readers.table.header import Recogniser
from searoom.readers.unpack import (
    PARQUET,
    ZIP,
    UnreadableError,
    is_workbook,
    open_member,
    open_unpacked,
    read_whole,
)
from searoom.studies.base import TableSettings

PIECE_BYTES = 1 << 22


def read_blocks(
    path: Path, settings: TableSettings, sieve: Sieve | None = None, content: memoryview | None = None
) -> Iterator[Block]:
    """Yield every row of a file, or of each file in a zip. Only one block is in memory at a time.

    `content` holds the file's bytes, if the caller has read them already.
    """
    recogniser = _recogniser(tuple(settings.columns.items()))
    with path.open("rb") as file:
        magic = file.read(4)
        if magic == PARQUET:
            yield from read_parquet(file, recogniser)
            return
        if magic == ZIP and not is_workbook(archive := zipfile.ZipFile(file)):
            for member in ais_members(archive):
                with open_member(archive, member) as stream:
                    yield from _stream(stream, recogniser, settings, sieve)
            return
    with open_unpacked(path) as stream:
        is_held = content is not None and isinstance(stream, io.BufferedReader)  # The file is not packed.
        yield from _stream(pa.BufferReader(content) if is_held else stream, recogniser, settings, sieve)


@lru_cache(16)
def _recogniser(mapping: tuple[tuple[str, str], ...]) -> Recogniser:
    """Return the recogniser of AIS headers. A study's files share it, since it takes milliseconds to make."""
    return Recogniser(AIS, dict(mapping))


def _stream(stream: IO[bytes], recogniser: Recogniser, settings: TableSettings, sieve: Sieve | None) -> Iterator[Block]:
    """Yield the rows of an unpacked stream, which may be Parquet, a workbook, JSON, NMEA or CSV."""
    head = stream.read(HEAD_BYTES)
    if not head.strip():
        raise UnreadableError("the file is empty.")
    refuse_other_formats(head)
    if head.startswith(PARQUET):
        yield from read_parquet(pa.BufferReader(head + read_whole(stream)), recogniser)
    elif head.startswith(ZIP):
        content = head + read_whole(stream)
        if not is_workbook(zipfile.ZipFile(io.BytesIO(content))):
            refuse_inner_archive()
        grid = read_grid(content, recogniser, settings)
        layout, rows = Layout.of(grid.header, recogniser), grid.rows[grid.header.position + 1 :]
        rows = [row for row in rows if any(cell != "" for cell in row)]
        columns = {name: pa.array([str(row[i]) for row in rows], pa.string()) for name, i in layout.indices.items()}
        yield layout.block(pa.table(columns))
    else:
        yield from _text(head, stream, recogniser, settings, sieve)


def _text(
    head: bytes, stream: IO[bytes], recogniser: Recogniser, settings: TableSettings, sieve: Sieve | None
) -> Iterator[Block]:
    """Yield the rows of a stream of JSON, NMEA or CSV, whose `head` has been read already."""
    encoding = detect_encoding(head, settings.encoding, whole=False)
    opening = head.decode(encoding, "replace").encode()
    form = text_format(opening)
    if form == "JSON" and is_document(opening):
        chunks = chain([head], iter(lambda: stream.read(PIECE_BYTES), b""))
        texts = (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))
        yield from read_json(document_entries(texts), recogniser, settings.columns)
    elif form == "JSON":
        yield from read_json(line_entries(_pieces(head, stream, encoding)), recogniser, settings.columns)
    elif form == "NMEA":
        from searoom.readers.ais.nmea import read_nmea  # This imports Numba, which takes a while.

        yield from read_nmea(_pieces(head, stream, encoding))
    elif codecs.lookup(encoding).name.startswith("utf-8") and b"\n" in head:
        pieces = line_buffers(head.removeprefix(codecs.BOM_UTF8), stream, PIECE_BYTES)
        yield from DelimitedReader(recogniser, sieve).blocks(pieces)
    else:
        yield from DelimitedReader(recogniser, sieve).blocks(_pieces(head, stream, encoding))


def _pieces(head: bytes, stream: IO[bytes], encoding: str) -> Iterator[bytes]:
    """Yield the text as UTF-8, in large pieces. Each piece but the last ends at a line's end."""
    is_utf8 = codecs.lookup(encoding).name.startswith("utf-8")
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    returns_only = b"\r" in head and b"\n" not in head
    rest = b""
    first = head.removeprefix(codecs.BOM_UTF8) + stream.read(PIECE_BYTES)
    for chunk in chain([first], iter(lambda: stream.read(PIECE_BYTES), b"")):
        text = chunk if is_utf8 else decoder.decode(chunk).encode()
        if returns_only:
            text = text.replace(b"\r", b"\n")
        cut = text.rfind(b"\n") + 1
        if cut:
            yield b"".join([rest, memoryview(text)[:cut]])
            rest = text[cut:]
        else:
            rest += text
            if len(rest) > PIECE_BYTES:
                raise UnreadableError("the file is corrupt, or is not text: a line is megabytes long.")
    if rest:
        yield rest
