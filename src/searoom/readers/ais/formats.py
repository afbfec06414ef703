"""Telling the format of an AIS file from its content, and naming the formats that searoom does not read."""

import re
import zipfile
from pathlib import PurePosixPath

from searoom.readers.ais.refusals import LayoutError
from searoom.readers.unpack import UnreadableError, data_members, open_member

HEAD_BYTES = 1 << 16
"""The format is told from this many bytes at the start."""

_SENTENCE = re.compile(rb"[!$]..VD[MO],\d,\d,\w*,\w?,[0-W`-w]*,[0-7]\*[0-9A-Fa-f]{2}")
_JSON_DOCUMENT = re.compile(rb'\s*(\[\s*)*(\{\s*["}]|(?<=[\[\s])\]\s*$)')
_JSON_LINE = re.compile(rb'^[-+\d :.,/TZ\t\[\]]{0,40}\{\s*"[^"\n]+"\s*:', re.MULTILINE)
_DECODED_HEADER = re.compile(rb"(?![#{])(?=.*\bmmsi\b)(?=.*\blat(itude)?\b)", re.IGNORECASE)
_AIS_IN_JSON = re.compile(rb'"(mmsi|userid)"\s*:\s*"?\d|VD[MO],\d', re.IGNORECASE)

_EXPORT_POINTS = "Export its points as CSV or GeoParquet, with longitude and latitude in EPSG:4326. QGIS can do that."
_EXPORT_TABLE = "Export its table of positions as CSV or Parquet."
_UNPACK = "Unpack it, and list the files that it holds. Each may be plain, or packed as gz, zip, zst, bz2 or xz."

_SHAPEFILE = "a shapefile", _EXPORT_POINTS
_GEODATABASE = "an Esri geodatabase", _EXPORT_POINTS
_BY_SIGNATURE = {
    rb"\x00\x00\x27\x0a": _SHAPEFILE,
    rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\x00\x00": ("a dBASE table, as in a shapefile", _EXPORT_POINTS),
    rb"[\x03\x04]\x00\x00\x00.{8}\x05\x00\x00\x00": _GEODATABASE,
    rb"SQLite format 3\x00.{52}GP": ("a GeoPackage", _EXPORT_POINTS),
    rb"SQLite format 3\x00": ("an SQLite database", _EXPORT_TABLE),
    rb".{8}DUCK.\x00": ("a DuckDB database", _EXPORT_TABLE),
    rb".{4}Standard (Jet|ACE) DB": ("an Access database", _EXPORT_TABLE),
    rb"fgb\x03": ("FlatGeobuf", _EXPORT_POINTS),
    rb"ARROW1\x00|FEA1": ("an Arrow or Feather file", _EXPORT_TABLE),
    rb"Obj\x01": ("an Avro file", _EXPORT_TABLE),
    rb"\x89HDF|CDF[\x01\x02\x05]": ("a NetCDF or HDF5 file", _EXPORT_TABLE),
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook (xls)", "Save it as xlsx or CSV."),
    rb"%PDF-": ("a PDF document", "Leave it out of traffic.files."),
    rb"II\*\x00|MM\x00\*": ("a TIFF image", "A map of traffic density has no tracks. Ask for the AIS positions."),
    rb"7z\xbc\xaf\x27\x1c": ("a 7z archive", _UNPACK),
    rb"Rar!\x1a\x07": ("a rar archive", _UNPACK),
    rb"\x04\x22\x4d\x18": ("packed with lz4", _UNPACK),
    rb".{257}ustar[\x00 ]": ("a tar archive", _UNPACK),
    rb"\x1f\x8b|\x28\xb5\x2f\xfd|BZh[1-9]1AY|\xfd7zXZ": ("a packed file inside a packed file", _UNPACK),
    rb"(?i)\s*<(!doctype html|html)": ("a web page", "The download may have failed. Fetch the file again."),
    rb"(\xef\xbb\xbf)?\s*<(\?xml|kml|gpx)": ("XML, such as KML or GPX", _EXPORT_POINTS),
    rb"version https://git-lfs": ("a Git LFS pointer", 'Run "git lfs pull" to fetch the file itself.'),
}
_BY_SUFFIX = {".shp": _SHAPEFILE, ".gdbtable": _GEODATABASE}


def _refusal(name: str, advice: str) -> LayoutError:
    """Return the error for a format that is not read."""
    return LayoutError(f"it is {name}, which searoom does not read. {advice}")


def refuse_other_formats(head: bytes) -> None:
    """Refuse a stream whose first bytes show a format that is not read."""
    for signature, (name, advice) in _BY_SIGNATURE.items():
        if re.match(signature, head, re.DOTALL):
            raise _refusal(name, advice)


def refuse_inner_archive() -> None:
    """Refuse a zip archive that was found inside a packed file."""
    raise _refusal("a zip archive inside a packed file", _UNPACK)


def ais_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Return the files of an archive that hold AIS. A .json file beside them may only describe them."""
    candidates = data_members(archive, with_json=True)
    suffixes = [PurePosixPath(member.filename.lower()).suffix for member in candidates]
    for suffix, (name, advice) in _BY_SUFFIX.items():
        if suffix in suffixes:
            raise _refusal(name, advice)
    members = []
    for member, suffix in zip(candidates, suffixes, strict=True):
        if suffix != ".json" or _shows_ais(archive, member):
            members.append(member)
    if not candidates:
        raise UnreadableError("the archive holds no data file.")
    return members or candidates


def _shows_ais(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Return whether the start of a JSON file in an archive has an MMSI or a sentence, or several lines of JSON."""
    with open_member(archive, member) as stream:
        head = stream.read(HEAD_BYTES)
    return bool(_AIS_IN_JSON.search(head)) or len(re.findall(rb'(?m)^\{".*\}\r?$', head)) > 1


def text_format(head: bytes) -> str:
    """Return "JSON", "NMEA" or "CSV" for the start of a text in UTF-8."""
    if not (b"{" in head or b"[" in head or b"!" in head or b"$" in head):
        return "CSV"
    lines = head[:HEAD_BYTES].splitlines()
    with_sentences = [line for line in lines if b"VD" in line and _SENTENCE.search(line)]
    # JSON may quote sentences, and gpsd opens a log of bare sentences with a few lines of JSON.
    is_json = _JSON_DOCUMENT.match(head) or _JSON_LINE.search(b"\n".join(lines[:20]))
    if is_json and all(b'"' in line for line in with_sentences):
        return "JSON"
    # Spire's tables have each message's sentences in a column, beside the decoded ones.
    if not with_sentences or (lines[0] not in with_sentences and _DECODED_HEADER.match(lines[0][:4096])):
        return "CSV"
    return "NMEA"
