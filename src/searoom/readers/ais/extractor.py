"""Deciding what becomes of each row of an AIS file, and counting the outcomes."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from searoom.models.arrays import Bools, Floats
from searoom.readers.ais import tally
from searoom.readers.ais.clock import Clock, Times
from searoom.readers.ais.columns import Block, FarFixes
from searoom.readers.ais.descriptions import VALID, describe
from searoom.readers.ais.identifiers import identify_all
from searoom.readers.ais.kept import KeptRecords
from searoom.readers.ais.positions import in_degrees, is_out_of_range, is_placed
from searoom.readers.ais.summary import ExtractSettings, Summary
from searoom.readers.ais.time_coverage import TimeCoverage
from searoom.readers.ais.time_forms import Written
from searoom.readers.ais.values import each_distinct, is_garbled, numbers, plain, text_of

_NOT_A_VESSEL = re.compile("base station|aton|aid|sar |airborne|rescue|overboard|emergency", re.IGNORECASE)
_TIME_OF_DAY = r"^\s*(\d\d?:\d\d|\d{6}\s*$)"

_STATION_MESSAGES = (4, 9, 21)
"""These types of message come from a base station, an aircraft and an aid to navigation."""
_STATIC_MESSAGES = (5, 24)
_OTHER_MESSAGES = (6, 7, 8, *range(10, 18), 20, 22, 23, 25, 26)


class Extractor:
    """The counter of every row of a file, which keeps the rows near the bridge and those that describe a vessel."""

    def __init__(self, settings: ExtractSettings, clock: Clock, position_unit: str | None) -> None:
        self.clock, self.summary = clock, Summary()
        self.format: str | None = None
        self.rounded_identifiers = 0
        self.rounded_example = ""
        self.date_example = ""
        self._settings, self._position_unit = settings, position_unit
        self._out_of_range = 0
        self._kept = KeptRecords(settings, self.summary)
        self._coverage = TimeCoverage(self.summary)
        if position_unit:
            self.summary.add_note(f"The positions are read as {position_unit}, since that puts them near the bridge.")

    @property
    def may_have_another_unit(self) -> bool:
        """Whether so many positions are out of range that they may be in a unit other than degrees."""
        counts = self.summary.counts
        in_range = counts[tally.NEAR] + counts[tally.FAR]
        return self._out_of_range > (in_range if counts[tally.NEAR] else in_range / 10)

    def add(self, block: Block) -> None:
        """Count the rows of a block, and keep those that are near the bridge or that may give a vessel's size."""
        self._add_file_facts(block)
        counts, table = self.summary.counts, block.table
        if block.far:
            self._add_far(block.far, _time_header(block))
        if not table.num_rows:
            return
        cells = _time_cells(table)
        times = self.clock.read(cells, _time_header(block))
        if not self.clock.has_hours:
            self.date_example = self.date_example or text_of(cells, 0)
        lat, lon = (in_degrees(numbers(_column(table, name)), self._position_unit) for name in ("lat", "lon"))
        placed, timed = is_placed(lat, lon), ~np.isnan(times.seconds)
        is_fix = placed & timed
        fixes = slice(None) if is_fix.all() else is_fix
        self._cover(Times(*(each[fixes] for each in times)), lat[fixes], lon[fixes])

        message_type = _message_types(table)
        is_station = _is_station(table)
        is_other = np.zeros(len(table), dtype=bool)
        if "message_type" in table.column_names:
            is_station |= np.isin(message_type, _STATION_MESSAGES)
            is_other = np.isin(message_type, _OTHER_MESSAGES) & ~is_station
        is_vessel = ~(is_station | is_other)
        is_far = is_fix & ~self._settings.line.surrounds(lat, lon, self._settings.rules.reach)
        counts[tally.NOT_A_VESSEL] += int(is_station.sum())
        counts[tally.OTHER_MESSAGE] += int(is_other.sum())
        counts[tally.FAR] += int((is_vessel & is_far).sum())
        is_rest = is_vessel & ~is_far
        if is_rest.all():
            self._add_rest(block, table, cells, times, lat, lon, message_type)
        elif is_rest.any():
            rows, cells = table.filter(is_rest), cells.filter(is_rest)
            times = Times(*(each[is_rest] for each in times))
            self._add_rest(block, rows, cells, times, lat[is_rest], lon[is_rest], message_type[is_rest])

    def finish(self) -> pa.Table:
        """Complete the summary, and return all the rows that are kept."""
        self.summary.utc_offset_s = self.clock.stated_offset
        self._coverage.finish()
        records = self._kept.finish()
        self.summary.counts = +self.summary.counts
        return records

    def _add_file_facts(self, block: Block) -> None:
        """Take over what a block says about its file, and about the lines that gave no row."""
        summary, layout = self.summary, block.layout
        summary.counts.update(block.skipped)
        summary.examples = block.examples | summary.examples
        self.format = block.format or self.format
        self.clock.order = self.clock.order or block.date_order
        if layout:
            summary.unmatched_headers = list(layout.unmatched)
            if not layout.has_positions and _time_header(block):
                summary.add_note(
                    "No column of latitude or longitude is recognised, so only the vessels' sizes are read. If there "
                    "are positions, name their columns in traffic.columns."
                )

    def _add_far(self, far: FarFixes, time_header: str) -> None:
        """Count the fixes that a first pass has found to be far from the bridge."""
        self.summary.counts[tally.FAR] += len(far.clock)
        self._coverage.add(self.clock.in_utc(Written(slice(None), far.clock), time_header))
        self.summary.add_span("lat", *far.lat)
        self.summary.add_span("lon", *far.lon)

    def _cover(self, times: Times, lat: Floats, lon: Floats) -> None:
        """Add some fixes to the summary's spans and to its counts by slot of time."""
        if not len(lat):
            return
        self._coverage.add(times)
        self.summary.add_span("lat", lat.min(), lat.max())
        self.summary.add_span("lon", lon.min(), lon.max())

    def _add_rest(
        self, block: Block, rows: pa.Table, time_cells: pa.Array, times: Times, lat: Floats, lon: Floats, kind: Floats
    ) -> None:
        """Count and keep the rows of vessels that are not far from the bridge. `kind` is their type of message."""
        counts = self.summary.counts
        placed, timed = is_placed(lat, lon), ~np.isnan(times.seconds)
        columns = describe(block, rows, kind)
        is_static = ~placed
        is_misplaced = np.zeros(len(rows), dtype=bool)
        if is_static.any():
            out_of_range = is_out_of_range(lat, lon) & (block.layout is not None)
            self._out_of_range += int(out_of_range.sum())
            garbled = (is_garbled(_column(rows, name), values) for name, values in (("lat", lat), ("lon", lon)))
            is_misplaced = out_of_range | np.logical_or(*garbled)
            is_static &= ~is_misplaced & (_is_static_message(rows, kind) | _has_size(columns))

        identifiers = _column(rows, "mmsi" if "mmsi" in rows.column_names else "imo")
        identified = identify_all(identifiers, by_imo="mmsi" not in rows.column_names)
        if identified.is_rounded.any():
            self.rounded_identifiers += int(identified.is_rounded.sum())
            self.rounded_example = self.rounded_example or text_of(identifiers, int(identified.is_rounded.argmax()))

        # A record that only describes a vessel needs no time.
        usable = timed | is_static
        self._lose(tally.NO_TIME, ~usable, lambda row: text_of(time_cells, row))
        self._lose(tally.NO_MMSI, usable & ~identified.is_known, lambda row: text_of(identifiers, row))
        usable &= identified.is_known
        self._lose(tally.BAD_POSITION, usable & is_misplaced, lambda row: _position_text(rows, row))
        counts[tally.NEAR] += int((usable & placed).sum())
        counts[tally.STATIC] += int((usable & is_static).sum())
        counts[tally.NO_POSITION] += int((usable & ~(placed | is_static | is_misplaced)).sum())

        lat, lon = np.where(placed, lat, np.nan), np.where(placed, lon, np.nan)
        along, across = self._settings.line.project(lat, lon)
        columns |= {"mmsi": identified.number, "identifier": identified.text, "time": times.seconds}
        columns |= {"repeat": times.repeat, "lat": lat, "lon": lon, "along_m": along, "across_m": across}
        if not usable.all():
            columns = {name: values[usable] for name, values in columns.items()}
        self._kept.add(columns, block.layout)

    def _lose(self, reason: str, lost: Bools, quote: Callable[[int], str]) -> None:
        """Count some rows as lost, and keep the first of them as an example."""
        if lost.any():
            self.summary.counts[reason] += int(lost.sum())
            if reason not in self.summary.examples:
                self.summary.examples[reason] = quote(int(lost.argmax()))


def _column(table: pa.Table, name: str) -> pa.Array:
    """Return a column, which is all null if the table does not have it."""
    return plain(table[name]) if name in table.column_names else pa.nulls(len(table))


def _time_header(block: Block) -> str:
    """Return the file's own headers of its date and its time, or an empty text if it has none."""
    headers = block.layout.headers if block.layout else {}
    return " ".join(headers[name] for name in ("date", "time") if name in headers)


def _time_cells(table: pa.Table) -> pa.Array:
    """Return the cells that hold each row's time. The date and the time of day may stand in two columns."""
    if "time" not in table.column_names:
        return _column(table, "date")
    time = plain(table["time"])
    if "date" not in table.column_names or pa.types.is_timestamp(time.type):
        return time
    day, time = pc.cast(plain(table["date"]), pa.string()), pc.cast(time, pa.string())
    day = pc.replace_substring_regex(day, r"[T ]00:00(:00(\.0+)?)?$", "")  # A spreadsheet's date is a midnight.
    return pc.if_else(pc.match_substring_regex(time, _TIME_OF_DAY), pc.binary_join_element_wise(day, time, " "), time)


def _message_types(table: pa.Table) -> Floats:
    """Return each row's type of message, or NaN."""
    if "message_type" not in table.column_names:
        return np.full(len(table), np.nan)

    def number(cell: str) -> float:
        match = re.fullmatch(r"(?:AIS\.)?(\d\d?)(?:[.,]0*)?", cell)
        return float(match[1]) if match else np.nan

    return np.asarray(each_distinct(plain(table["message_type"]), number))


def _is_station(table: pa.Table) -> Bools:
    """Return which rows are marked as those of a base station, an aid to navigation, a beacon or an aircraft."""
    if "station" not in table.column_names:
        return np.zeros(len(table), dtype=bool)
    return np.asarray(each_distinct(plain(table["station"]), lambda cell: bool(_NOT_A_VESSEL.search(cell)), bool))


def _is_static_message(rows: pa.Table, message_type: Floats) -> Bools:
    """Return which rows are meant only to describe a vessel."""
    if "lat" not in rows.column_names:
        return np.ones(len(rows), dtype=bool)
    if "is_static" in rows.column_names:
        return np.asarray(pc.fill_null(plain(rows["is_static"]), False).to_numpy(zero_copy_only=False))
    return np.isin(message_type, _STATIC_MESSAGES)


def _has_size(columns: dict[str, Floats]) -> Bools:
    """Return which rows give a length, a beam or a draught."""
    has_size = (columns["draught_m"] > 0) & ~np.isin(columns["draught_m"], (25.5, 255))
    for name in ("loa_m", "beam_m"):
        low, high = VALID[name]
        has_size |= (columns[name] >= low) & (columns[name] <= high)
    return has_size


def _position_text(rows: pa.Table, row: int) -> str:
    """Return a row's latitude and longitude, to be quoted in a message."""
    texts = []
    for name in ("lat", "lon"):
        cell = _column(rows, name).slice(row, 1)
        [value] = numbers(cell)
        texts.append(text_of(cell, 0) if is_garbled(cell, np.array([value]))[0] else f"{value:.12g}")
    return ", ".join(texts)
