"""Cutting one AIS file down to its extract: a small Parquet file with the fixes near one bridge, and a summary."""

import json
from collections import Counter
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from searoom.readers.ais.clock import Clock
from searoom.readers.ais.columns import SettingNeededError
from searoom.readers.ais.extractor import Extractor
from searoom.readers.ais.positions import position_unit
from searoom.readers.ais.records import SCHEMA
from searoom.readers.ais.refusals import LayoutError, refuse_if_unusable
from searoom.readers.ais.sieve import Sieve, is_worthwhile
from searoom.readers.ais.sources import read_blocks
from searoom.readers.ais.summary import ExtractSettings as ExtractSettings
from searoom.readers.ais.summary import Summary as Summary
from searoom.readers.unpack import DAMAGE, UnreadableError

_ROWS_FOR_ZSTD = 1000
"""For fewer rows, starting zstd takes longer than all the rest of the writing."""


def extract(path: Path, settings: ExtractSettings, content: memoryview | None = None) -> bytes:
    """Return the extract of a file. The extract of a file that cannot be read has no rows, and its summary says why.

    `content` holds the file's bytes, if the caller has read them already.
    """
    try:
        records, summary = _extract_records(path, settings, settings.table.date_order, content=content)
    except (UnreadableError, *DAMAGE) as error:
        fault = str(error) if isinstance(error, UnreadableError) else f"the file is truncated or corrupt ({error})."
        records = SCHEMA.empty_table()
        summary = Summary(
            fault=fault,
            is_damaged=not isinstance(error, SettingNeededError),
            is_layout_fault=isinstance(error, SettingNeededError | LayoutError),
        )
    sink = pa.BufferOutputStream()
    table = records.replace_schema_metadata({"summary": json.dumps(vars(summary), sort_keys=True)})
    packing = "zstd" if len(table) > _ROWS_FOR_ZSTD else "snappy"
    pq.write_table(table, sink, compression=packing, write_statistics=False, use_dictionary=["name", "identifier"])
    return bytes(sink.getvalue())


def read_summary(path: Path) -> tuple[Summary, int]:
    """Return an extract's summary, and the number of its rows."""
    with path.open("rb") as file:
        metadata = pq.read_metadata(file)
    raw = json.loads(metadata.metadata[b"summary"])
    counters = {name: Counter(raw.get(name, {})) for name in ("counts", "sentinels", "fixes_by_day", "fixes_by_slot")}
    return Summary(**raw | counters), metadata.num_rows


def read_records(path: Path) -> pa.Table:
    """Return an extract's rows, with the columns of the current format."""
    with path.open("rb") as file:
        table = pq.ParquetFile(file).read(use_threads=False).replace_schema_metadata()
    if "identifier" not in table.column_names:  # This is format 1.
        table = table.append_column("identifier", pa.nulls(len(table), pa.string()))
        table = table.append_column("inland", pa.repeat(False, len(table)))
    return table


def _extract_records(
    path: Path,
    settings: ExtractSettings,
    date_order: str | None,
    unit: str | None = None,
    content: memoryview | None = None,
) -> tuple[pa.Table, Summary]:
    """Return a file's records near the bridge, and its summary.

    The file is read again if its order of day and month shows late, or if its positions prove to be in a `unit` other
    than degrees.
    """
    clock = Clock(date_order, settings.time_zone)
    extractor = Extractor(settings, clock, unit)
    sieve = None
    if unit is None and is_worthwhile(path.stat().st_size):
        sieve = Sieve(settings.line, settings.rules.reach, date_order)
    for block in read_blocks(path, settings.table, sieve, content):
        extractor.add(block)
        if clock.doubt and clock.order:
            return _extract_records(path, settings, clock.order, unit)
    if unit is None and extractor.may_have_another_unit:
        unit = position_unit(read_blocks(path, settings.table), settings.line, settings.rules.reach)
        if unit:
            return _extract_records(path, settings, date_order, unit)
    refuse_if_unusable(extractor)
    return extractor.finish(), extractor.summary
