"""The records that an extract keeps, brought to the canonical units and thinned as they come."""

from typing import Any

import numpy as np
import pyarrow as pa

from searoom.models.tracks.fixes import Fixes
from searoom.readers.ais import tally
from searoom.readers.ais.columns import Layout
from searoom.readers.ais.descriptions import VALID
from searoom.readers.ais.found_units import draught_unit, speed_unit
from searoom.readers.ais.records import SCHEMA, thin
from searoom.readers.ais.repeated_hour import settle_repeated_hour
from searoom.readers.ais.summary import ExtractSettings, Summary

THIN_EVERY_ROWS = 1_000_000
"""The records near the bridge are thinned whenever there are this many, which bounds the memory."""

_UNIT_FINDERS = {"speed_knots": speed_unit, "draught_m": draught_unit}


class KeptRecords:
    """The records of one file that are near the bridge or that describe a vessel."""

    def __init__(self, settings: ExtractSettings, summary: Summary) -> None:
        self._rules, self._summary = settings.rules, summary
        self._on_tracks = settings.on_tracks
        self._fresh: list[dict[str, Any]] = []
        self._fresh_rows = 0
        self._thinned: list[pa.Table] = []
        self._layouts: dict[str, Layout] = {}
        """The layout of the table that each column with a doubtful unit comes from."""
        self._divisors: dict[str, float] = {}

    def add(self, columns: dict[str, Any], layout: Layout | None) -> None:
        """Add some records. They have the columns of `SCHEMA`, and `repeat` as `clock.Times` has it."""
        if layout:
            self._layouts = dict.fromkeys(_UNIT_FINDERS.keys() & layout.indices.keys(), layout) | self._layouts
        # The batches have a fixed size, so that the extract does not depend on the size of the blocks.
        while rows := len(columns["time"]):
            room = THIN_EVERY_ROWS - self._fresh_rows
            self._fresh.append({name: values[:room] for name, values in columns.items()})
            self._fresh_rows += min(rows, room)
            columns = {name: values[room:] for name, values in columns.items()}
            if self._fresh_rows == THIN_EVERY_ROWS:
                self._thin()

    def finish(self) -> pa.Table:
        """Return all the records that are kept."""
        self._thin()
        return pa.concat_tables(self._thinned or [SCHEMA.empty_table()])

    def _thin(self) -> None:
        """Drop those of the fresh records that cannot bear on a crossing or on a vessel's size."""
        if not self._fresh:
            return
        columns = {name: np.concatenate([part[name] for part in self._fresh]) for name in self._fresh[0]}
        self._fresh, self._fresh_rows = [], 0
        repeat = columns.pop("repeat")
        if repeat.any():
            placed = ~np.isnan(columns["lat"])
            fixes = Fixes(*(columns[name][placed] for name in ("mmsi", "time", "along_m", "across_m", "speed_knots")))
            columns["time"][placed] = settle_repeated_hour(fixes, repeat[placed], self._rules)
        self._convert(columns)
        records, duplicates = thin(columns, self._rules, self._on_tracks)
        self._summary.counts.update({tally.DUPLICATE: duplicates, tally.NEAR: -duplicates})
        self._thinned.append(
            pa.table({name: pa.array(records[name], SCHEMA.field(name).type) for name in SCHEMA.names})
        )

    def _convert(self, columns: dict[str, Any]) -> None:
        """Bring the speeds and the sizes to their canonical units, and take out the values that stand for unknown.

        The first batch that has values in a column settles that column's unit for the whole file.
        """
        for name, find in _UNIT_FINDERS.items():
            if name in self._layouts and name not in self._divisors and (columns[name] > 0).any():
                self._divisors[name], note = find(columns, self._layouts[name])
                self._summary.add_note(note)
            columns[name] /= self._divisors.get(name, 1)
        for name, (low, high) in VALID.items():
            invalid = (columns[name] < low) | (columns[name] > high)
            self._summary.sentinels[name] += int(invalid.sum())
            columns[name][invalid] = np.nan
