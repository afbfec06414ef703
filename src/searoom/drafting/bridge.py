"""This module drafts a bridge study. It checks the arguments before it imports the stages, which takes seconds."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from searoom.drafting.document import Key, Table, as_text, keys_to_judge
from searoom.inputs.remote import is_address
from searoom.messages.findings import Finding, StudyError, collect_errors, quoted
from searoom.messages.progress import announce
from searoom.store.results import DEFAULT_OUT, Results
from searoom.studies.loader import StudyFile, parse_study

__all__: list[str] = []

STUDY_FILE = "study.toml"
TRACKS_KEPT_M = 10_000
"""Routes are drafted from the tracks within this distance. Few ships that lose power farther out reach the bridge."""
PathOrPattern = str | os.PathLike[str]
Given = dict[str, dict[str, Any]]

_OPTIONS = {
    "traffic.files": "--ais",
    "pier_table.files": "--piers",
    "bridge.start": "--start and --end",
    "bridge": "--start and --end",
}
"""The option of the command that stands for each of these keys of a study."""
_STAND_INS = (
    Table("waterway", [Key("aberrancy", 1), Key("transit_speed_knots", 1), Key("minimum_speed_knots", 1)]),
    Table("lanes", [Key("name", "any"), Key("position_m", 0), Key("width_m", 1)], is_entry=True),
)
"""These tables complete the study by which the AIS files are read. The survey does not use their values."""


@dataclass(frozen=True)
class DraftedStudy:
    """A study file that `draft` has written. `searoom.run` takes it in place of a path."""

    path: Path
    summary: list[str]
    """Sentences that say what was found in the traffic."""
    to_judge: list[str]
    """The keys whose values need an engineer's judgement. The file marks each with JUDGE."""
    warnings: list[str]
    """The signs that the line or the piers may be wrong."""

    def __fspath__(self) -> str:
        return str(self.path)


def draft(
    folder: PathOrPattern,
    *,
    ais: PathOrPattern | Sequence[PathOrPattern],
    start: Sequence[float] | str,
    end: Sequence[float] | str,
    piers: PathOrPattern,
    settings: Mapping[str, Any] | None = None,
    out: PathOrPattern = DEFAULT_OUT,
    routes: bool = False,
) -> DraftedStudy:
    """Write a commented bridge study as study.toml in `folder`, with the lanes, speeds and period that AIS shows.

    `ais` is a file or a pattern, or several. `start` and `end` are the bridge's ends, each a latitude and a longitude
    in degrees. `piers` is a table or a GeoJSON file. `settings` holds any further keys of `[traffic]` or
    `[pier_table]` that the files need, as in `{"traffic.time_zone": "Asia/Seoul"}`. Paths are relative to the
    current folder. The extracts of the AIS files are kept in the results folder `out`, so a run need not read the
    files again. With `routes`, the study also gets the legs that the tracks show.

    Bad input raises `StudyError`, and no study is written. An existing study is never overwritten.
    """
    path = Path(folder).expanduser() / STUDY_FILE
    _refuse_to_overwrite(path)
    given = _given(ais, start, end, piers, settings or {})
    if routes:
        given["traffic"].setdefault("keep_tracks_m", TRACKS_KEPT_M)
    results = Results.at(Path(out))
    with _in_the_words_of_the_command():
        source = _study_for_the_survey(given)
        results.prepare()
        announce(f"{source.study.name}: loading the stages")
        tables, summary, warnings = _drafted(source, results, _seen_from(path.parent, given), routes)
    _write(path, as_text(tables))
    return DraftedStudy(path, summary, keys_to_judge(tables), warnings)


def _drafted(
    source: StudyFile, results: Results, given: Given, with_routes: bool
) -> tuple[list[Table], list[str], list[str]]:
    """Survey the traffic, and return the tables of the study, the summary and the warnings."""
    from searoom.flows.runtime.logs import logging_to

    with logging_to(None):
        from searoom.drafting import sections
        from searoom.drafting.doubts import doubts
        from searoom.drafting.lanes import find_lanes
        from searoom.drafting.routes import find_routes
        from searoom.drafting.survey import survey

        surveyed = survey(source, results)
    lanes = find_lanes(surveyed)
    routes = find_routes(surveyed, lanes) if with_routes else None
    all_doubts = [*doubts(surveyed, lanes), *(routes.doubts if routes else ())]
    findings = sections.Findings(surveyed, lanes, all_doubts, given, routes)
    tables = [table for section in sections.SECTIONS for table in section(findings)]
    return tables, sections.summary(findings), findings.doubts


def _refuse_to_overwrite(path: Path) -> None:
    """Refuse a folder that has a study already, or that is a file."""
    if os.path.lexists(path):
        raise StudyError(Finding("a study is there already, and is never overwritten. Name another folder.", str(path)))
    if path.parent.exists() and not path.parent.is_dir():
        raise StudyError(Finding("this is a file. Name a folder for the study.", str(path.parent)))


def _given(
    ais: PathOrPattern | Sequence[PathOrPattern],
    start: Sequence[float] | str,
    end: Sequence[float] | str,
    piers: PathOrPattern,
    settings: Mapping[str, Any],
) -> Given:
    """Return the arguments as keys of a study, by their table."""
    patterns = [ais] if isinstance(ais, str | os.PathLike) else ais
    given: Given = {"bridge": {}, "traffic": {"format": "ais"}, "pier_table": {"files": [os.fspath(piers)]}}
    if patterns:
        given["traffic"]["files"] = [os.fspath(pattern) for pattern in patterns]
    collect_errors(
        lambda: given["bridge"].update(start=_coordinate(start, "--start")),
        lambda: given["bridge"].update(end=_coordinate(end, "--end")),
    )
    for path, value in settings.items():
        first, *inner = path.split(".")
        is_plain = inner and all(part.isidentifier() and part.isascii() for part in inner)
        if first not in ("traffic", "pier_table") or not is_plain or inner[0] in ("format", "files"):
            cause = "only a further key of [traffic] or [pier_table] can be set here. Edit the others in the study."
            raise StudyError(Finding(f"{quoted(path)}: {cause}", key="--set"))
        table = given[first]
        for part in inner[:-1]:
            table = table.setdefault(part, {})
            if not isinstance(table, dict):
                raise StudyError(Finding(f"{quoted(path)}: {part} is given as one value too.", key="--set"))
        table[inner[-1]] = deepcopy(value)
    return given


def _coordinate(place: Sequence[float] | str, option: str) -> dict[str, float]:
    """Return one end of the bridge, which is given as two numbers or as the text LAT,LON."""
    try:
        lat, lon = map(float, place.replace("−", "-").split(",") if isinstance(place, str) else place)
    except (TypeError, ValueError):
        cause = f"{quoted(place)} is not a latitude and a longitude in decimal degrees, as in 38.0197,-121.7515."
        raise StudyError(Finding(cause, key=option)) from None
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        cause = f"there is no place at latitude {lat:g} and longitude {lon:g}. Are lat and lon swapped?"
        raise StudyError(Finding(cause, key=option))
    return {"lat": lat, "lon": lon}


def _study_for_the_survey(given: Given) -> StudyFile:
    """Return a study in the current folder that has the user's line, files and piers."""
    keys = given | {"bridge": given["bridge"] | {"importance": "critical"}}
    tables = [Table(name, [Key(*pair) for pair in table.items()]) for name, table in keys.items()]
    text = as_text([Table("", [Key("kind", "bridge")]), *tables, *_STAND_INS])
    return parse_study(Path(STUDY_FILE), text.encode(errors="replace"), Path.cwd(), "draft")


@contextmanager
def _in_the_words_of_the_command() -> Iterator[None]:
    """Make an error name the command's options, since there is no study file yet that it could point to."""
    try:
        yield
    except StudyError as error:
        findings = []
        for finding in error.findings:
            if finding.file == STUDY_FILE:
                finding = replace(finding, file=None, key=_OPTIONS.get(finding.key or "", finding.key))
            findings.append(finding)
        if any(f"{table}." in finding.cause for finding in findings for table in ("traffic", "pier_table")):
            findings.append(Finding("A draft takes such a key as an option: --set 'KEY = VALUE'."))
        raise StudyError(*findings) from None


def _seen_from(folder: Path, value: Any, key: str = "") -> Any:
    """Return keys of a study with the paths of their files relative to the study's folder. Absolute paths stay."""
    if isinstance(value, dict):
        return {name: _seen_from(folder, inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_seen_from(folder, inner, key) for inner in value]
    if key != "files" or is_address(value) or Path(value).is_absolute() or value.startswith("~"):
        return value
    target = Path(value).parent.resolve() / Path(value).name
    try:
        return Path(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:  # On Windows, the two are on different drives.
        return target.as_posix()


def _write(path: Path, text: str) -> None:
    """Write the study, if it is valid in its folder and no other study has appeared there meanwhile."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        parse_study(path, text.encode(), path.absolute().parent)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise StudyError(Finding(f"the study cannot be written: {error.strerror}.", str(path))) from None
