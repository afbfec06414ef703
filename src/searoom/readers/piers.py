"""Reading a bridge's piers from a table or from GeoJSON.

The columns are worked out from the keys of `Pier`, so a new key of a pier is a new column too.
"""

import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np
import pandas as pd
from pydantic import ValidationError

from searoom.inputs.file import InputFile
from searoom.messages.findings import Finding, StudyError
from searoom.readers.geojson import CORNERS, read_grid_or_points
from searoom.readers.table import Dataset, Field, TableSpec, read_tables
from searoom.studies.base import Coordinate, Section, TableSettings
from searoom.studies.bridge.layout import MOST_PIERS, Pier
from searoom.studies.bridge.placing import line_between
from searoom.studies.keys import Location, choices, section_type
from searoom.studies.listed import Row, RowsRead
from searoom.units import split_unit

__all__: list[str] = []

_SYNONYMS = {
    "name": "pier, pier name, pier no, pier number, pier id, bent, id, 교각, 이름",
    "lat": "latitude, 위도",
    "lon": "longitude, long, lng, 경도",
    "width_m": "pier width, 폭",
    "length_m": "pier length",
    "resistance_mn": "lateral resistance, ultimate lateral resistance, lateral capacity, capacity",
    "resistance_basis": "basis, basis of resistance, capacity basis",
    "water_depth_m": "수심",
}
"""The other headers by which a column is recognised."""
_YES_OR_NO = {"true": "yes, y, 1", "false": "no, n, 0"}
_IN_PLAN = ("x_m", "y_m")
"""The columns that stand for `at_m`."""


def _types_in(annotation: Any) -> list[Any]:
    """Return an annotation and everything inside it. A generic type, such as `list[float]`, counts as its origin."""
    inner = (each for part in get_args(annotation) for each in _types_in(part))
    return [get_origin(annotation) or annotation, *inner]


def _columns(model: type[Section], at: tuple[str, ...] = ()) -> Iterator[tuple[Location, Field]]:
    """Yield each key that holds one value, with its column. The key `dolphin.diameter_m` is `dolphin_diameter_m`."""
    for key, info in model.model_fields.items():
        types, path = _types_in(info.annotation), (*at, key)
        if list in types or dict in types:
            continue
        if inner := section_type(info.annotation):
            yield from _columns(inner, path)
            continue
        name = "_".join(part for part in path if part != "location")
        synonyms = _SYNONYMS.get(name, "")
        if bool in types:
            yield path, Field(name, "choice", synonyms, _YES_OR_NO)
        elif allowed := choices(info.annotation):
            yield path, Field(name, "choice", synonyms, dict.fromkeys(allowed, ""))
        elif str in types:
            yield path, Field(name, "text", synonyms)
        elif name.endswith("_share"):
            yield path, Field(name, "share", synonyms)
        elif model is Coordinate:
            yield path, Field(name, "number", synonyms, loose_units="deg degrees")
        else:
            # Drawings are in feet and kips as often as in metres and meganewtons, so no unit is assumed.
            yield path, Field(name, "number", synonyms, needs_unit=bool(split_unit(name)[1]))


_COLUMNS = dict(_columns(Pier))
PIERS = TableSpec(
    (*_COLUMNS.values(), *(Field(name, "number", needs_unit=True) for name in _IN_PLAN), Field(CORNERS, "text")),
    (("name",), ("position_m", "lat", "x_m"), ("width_m", CORNERS)),
    "pier_table",
    most_rows=MOST_PIERS,
)


def read_piers(files: Sequence[InputFile], settings: TableSettings) -> Dataset:
    """Return the rows of the tables of piers."""
    return read_tables(files, PIERS, settings, read_grid_or_points)


def pier_rows(named_paths: Sequence[tuple[str, Path]], settings: TableSettings, study: dict[str, Any]) -> RowsRead:
    """Return the rows of these files as entries of `piers`. `study` is not yet validated."""
    files = [_identified(name, path) for name, path in named_paths]
    dataset = read_piers(files, settings)
    errors = [finding for finding in dataset.findings if finding.severity == "error"]
    faulty = {(finding.file, finding.row) for finding in errors}
    rows = []
    for cells in dataset.frame.to_dict("records"):
        file, number = cells["file"], cells["row"]
        if (file, number) in faulty:
            continue
        try:
            entry = _entry({name: cell for name, cell in cells.items() if not pd.isna(cell)}, study)
        except ValueError as error:
            errors.append(Finding(str(error), file, number))
        else:
            rows.append(Row(entry, file, number, _headers(dataset.headers[file])))
    return RowsRead(rows, errors, [file.sha256 for file in files])


def _identified(name: str, path: Path) -> InputFile:
    """Return a table's file with its hash."""
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return InputFile("pier_table.files", name, path, digest, path.stat().st_size)
    except OSError as error:
        raise StudyError(Finding(f"the file cannot be read: {error.strerror}.", name)) from None


def _headers(by_column: dict[str, str]) -> dict[Location, str]:
    """Return a file's own header for each key of a pier that the file has."""
    headers = {path: by_column[item.name] for path, item in _COLUMNS.items() if item.name in by_column}
    return headers | {("at_m", index): by_column[name] for index, name in enumerate(_IN_PLAN) if name in by_column}


def _entry(cells: dict[str, Any], study: dict[str, Any]) -> dict[str, Any]:
    """Return the filled cells of one row as a pier of a study file."""
    if abs(cells.get("lat", 0)) > 90:
        raise ValueError(f"there is no latitude {cells['lat']:g}. Are lat and lon swapped?")
    entry: dict[Any, Any] = {}
    for (*parents, key), item in _COLUMNS.items():
        if item.name in cells:
            table = entry
            for parent in parents:
                table = table.setdefault(parent, {})
            table[key] = cells[item.name] == "true" if item.choices is _YES_OR_NO else cells[item.name]
    in_plan = [cells[name] for name in _IN_PLAN if name in cells]
    if len(in_plan) == 1:
        raise ValueError("give both x and y, or neither.")
    if in_plan:
        entry["at_m"] = in_plan
    if CORNERS in cells:
        entry["outline_m"] = _outline(cells[CORNERS], study)
    return entry


def _outline(corners: str, study: dict[str, Any]) -> list[list[float]]:
    """Return the corners of a polygon in the plan of the bridge. They are given as JSON, by longitude and latitude."""
    try:
        start, end = (Coordinate.model_validate(study["bridge"][key]) for key in ("start", "end"))
    except (LookupError, TypeError, ValidationError):
        raise ValueError("a pier that is given as a polygon needs bridge.start and bridge.end.") from None
    try:
        lon, lat = np.array(json.loads(corners), dtype=float).T
    except (ValueError, TypeError, RecursionError):
        raise ValueError("the corners are not a list of pairs of longitude and latitude.") from None
    along, to_the_right = line_between(start, end).locate(lat, lon)
    return [[float(x), -float(right)] for x, right in zip(along, to_the_right, strict=True)]
