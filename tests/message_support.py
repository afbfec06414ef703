"""Reading one AIS file of any format, without a study around it."""

import io
import json
import zipfile
from collections import Counter
from functools import reduce
from operator import xor

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from searoom.readers.ais.extract import extract
from searoom.readers.ais.sources import read_blocks
from searoom.readers.unpack import UnreadableError
from searoom.studies.base import TableSettings
from searoom.studies.loader import load_study
from searoom.tasks.bridge.ais.extracting import extract_settings_of

import ais_support
from ais_support import write_ais

FIXES = ais_support.FIXES


def has_the_two_transits(result):
    """A file of messages must also lose none of them."""
    assert result.ais_files.lost.sum() == 0
    return ais_support.has_the_two_transits(result)


def checksummed(text):
    return f"{text}*{reduce(xor, text.encode()):02X}"


def zip_of(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _written(folder, content):
    path = folder / "file"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, **settings):
    """The rows of a file without their empty cells, and the count of the records that gave no row."""
    rows, skipped = [], Counter()
    for block in read_blocks(_written(folder, content), TableSettings(**settings)):
        skipped += block.skipped
        for row in block.table.to_pylist():
            rows.append({name: cell for name, cell in row.items() if cell == cell and cell not in (None, "")})
    return rows, skipped


def refusal(folder, content, **settings):
    with pytest.raises(UnreadableError) as raised:
        read(folder, content, **settings)
    return str(raised.value)


def extracted(folder, content, changes=None):
    """The summary and the rows of a file's extract."""
    settings = extract_settings_of(load_study(write_ais(folder, "", changes=changes)).study)
    table = pq.ParquetFile(pa.BufferReader(extract(_written(folder, content), settings))).read(use_threads=False)
    return json.loads(table.schema.metadata[b"summary"]), table.to_pandas()


def damaged(text, edits):
    content = bytearray(text.encode() if isinstance(text, str) else text)
    for place, junk in edits:
        content[place : place + 3] = junk
    return bytes(content)
