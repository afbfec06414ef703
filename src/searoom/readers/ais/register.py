"""Reading a vessel register, which holds what is known of ships by their IMO number or MMSI."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, quoted
from searoom.readers.ais.columns import ANTENNA_FIELDS
from searoom.readers.ais.identifiers import identify
from searoom.readers.ais.ship_types import imo_number, ship_type
from searoom.readers.encoding import decode
from searoom.readers.table import Dataset, Field, TableSpec, read_tables
from searoom.readers.table.dataset import listed
from searoom.readers.table.grid import Grid, cell_text, read_grid
from searoom.readers.table.header import Header, Recogniser
from searoom.readers.table.numbers import is_missing
from searoom.readers.table.reader import RowTest
from searoom.readers.table.rows import is_blank
from searoom.readers.traffic import HEIGHTS, VESSEL_FIELDS, without_heights
from searoom.readers.unpack import UnreadableError
from searoom.studies.base import TableSettings

REGISTERED = ["dwt_t", "gt", "displacement_t", "loa_m", "beam_m", "draught_m"]
"""The numbers that a register may give."""

_WHOLE_TOW = re.compile(r"barge|\btows?\b|convoy|\b[ai]tb\b|부선|바지", re.IGNORECASE)
_QUOTED_CELL = re.compile(r'(?<![^,;\t|]) *"(?:[^"]|"")*" *(?![^,;\t|])')
_UNKNOWN = {"to_bow_m": 511, "to_stern_m": 511, "to_port_m": 63, "to_starboard_m": 63, "draught_m": 25.5}
"""A file that was made from AIS has these values, or zeros, where a size is not known."""


def _gist_of_type(cell: str) -> tuple[str | None, bool]:
    """Return what a stated type means: the type, and whether it names barges and not only their tug."""
    return ship_type(cell), bool(_WHOLE_TOW.search(cell))


REGISTER = TableSpec(
    (
        Field("imo", "text", "imo number, imo no, imo 번호"),
        Field("mmsi", "text", "mmsi number, identifier, ship id, vessel id, ssvid"),
        Field("vessel_type", "text", "type, ship type, 선종, 선종코드, 선박용도, 선박종류", gist=_gist_of_type),
        *(item for item in VESSEL_FIELDS if item.name in (*REGISTERED, *HEIGHTS)),
        *ANTENNA_FIELDS,
    ),
    required=(("imo", "mmsi"), ("dwt_t", "gt", "displacement_t", "loa_m", "to_bow_m", *HEIGHTS)),
    settings_key="traffic.vessel_register",
)


def read_register(
    files: Sequence[InputFile],
    settings: TableSettings,
    bears_on_result: RowTest | None = None,
    with_heights: bool = False,
) -> Dataset:
    """Return one row for each entry. With `bears_on_result`, the other rows are set aside before they are checked.

    `imo` is a number, `key` is the vessel's number in an extract, and `ship_type` is in the terms of AIS.
    `names_barges` says whether the stated type is that of a whole tow.
    """
    spec = REGISTER if with_heights else without_heights(REGISTER)
    dataset = read_tables(files, spec, settings, _grid_despite_quotes, bears_on_result=bears_on_result)
    frame = dataset.frame
    if not with_heights:
        frame[HEIGHTS] = float("nan")
    frame["key"] = pd.array([_key(cell) for cell in frame["mmsi"].fillna("")], dtype="Int64")
    _read_imo_numbers(dataset)
    for name in (*REGISTERED, *HEIGHTS, *_UNKNOWN):
        is_antenna = name.startswith("to_")
        frame[name] = frame[name].mask((frame[name] == _UNKNOWN.get(name)) | ((frame[name] == 0) & (not is_antenna)))
    for name, ends in {"loa_m": ("to_bow_m", "to_stern_m"), "beam_m": ("to_port_m", "to_starboard_m")}.items():
        both = frame[ends[0]] + frame[ends[1]]
        frame[name] = frame[name].fillna(both.where(both != 0))
    types = frame["vessel_type"].fillna("")
    frame["ship_type"] = types.map(ship_type)
    frame["names_barges"] = types.str.contains(_WHOLE_TOW).astype(bool)
    return dataset


def row_of_any(keys: set[int], imo_numbers: set[float]) -> RowTest:
    """Return the test of whether a row names one of some vessels. A row with too many cells is of no use to any."""

    def names_one(row: list[Any], header: Header) -> bool:
        if not all(map(is_blank, row[len(header.cells) :])):
            return False
        cells = {each.field.name: cell_text(row[each.index]) for each in header.columns if each.index < len(row)}
        return _key(cells.get("mmsi", "")) in keys or imo_number(cells.get("imo", "")) in imo_numbers

    return names_one


def _key(cell: str) -> int | None:
    """Return the number by which an extract knows an identifier, without any apostrophe from a spreadsheet."""
    identity = identify(cell.removeprefix("'"))
    return identity[0] if identity else None


def _read_imo_numbers(dataset: Dataset) -> None:
    """Make each IMO number a number. One that is impossible is an error, unless the row's MMSI can serve."""
    frame = dataset.frame
    written = frame["imo"].fillna("")
    frame["imo"] = written.map(imo_number).astype(float)
    is_wrong = frame["imo"].isna() & ~written.map(lambda cell: is_missing(cell) or cell == "0").astype(bool)
    for index in frame.index[is_wrong & frame["key"].isna()]:
        file, row = frame.at[index, "file"], int(frame.at[index, "row"])
        cause = f"{quoted(written[index])} is not an IMO number, which has seven digits."
        dataset.findings.append(Finding(cause, file, row, dataset.headers[file]["imo"]))
        dataset.faulty.add((file, row, "imo"))
    for file, rows in frame[is_wrong & frame["key"].notna()].groupby("file", sort=False)["row"]:
        cause = f"an IMO number does not have seven digits, so only the MMSI is used (row {listed(rows.tolist())})."
        dataset.findings.append(Finding(cause, file, column=dataset.headers[file]["imo"], severity="warning"))


def _grid_despite_quotes(content: bytes, recogniser: Recogniser, settings: TableSettings) -> Grid:
    """Return a file's rows. A quotation mark in a ship's name, which some providers do not escape, is taken as text."""
    try:
        return read_grid(content, recogniser, settings)
    except UnreadableError as error:
        if "quotation mark" not in str(error):
            raise
    lines = decode(content, settings.encoding)[0].split("\n")
    mended = (line.replace('"', "'") if '"' in _QUOTED_CELL.sub("", line) else line for line in lines)
    return read_grid("\n".join(mended).encode(), recogniser, settings.model_copy(update={"encoding": "utf-8"}))
