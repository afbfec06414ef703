"""The keys of [traffic] that are for AIS alone."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator

from searoom.inputs.remote import address_fault, is_address
from searoom.studies.base import Files, Number, Section, TableSettings, setting
from searoom.studies.when import When

__all__: list[str] = []

RULE_KEYS = ("longest_gap_minutes", "top_speed_knots", "least_speed_knots", "clear_distance_m")
EXTRACT_KEYS = (*RULE_KEYS, *TableSettings.model_fields, "time_zone", "keep_tracks_m")
"""The keys that a file's extract depends on, beside the bridge's line."""


def zone_of(name: str) -> tzinfo:
    """Return the time zone of a name such as `Asia/Seoul`, or of an offset such as `+09:00`."""
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", name):
        sign = -1 if offset[1] == "-" else 1
        return timezone(sign * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is not a time zone. Give a name such as "Asia/Seoul", or an offset such as "+09:00".'
        ) from None


def _is_zone(name: str | None) -> str | None:
    """Return the name of a time zone, and refuse a name that is none."""
    if name is not None:
        zone_of(name)
    return name


def _is_archive_address(address: str | None) -> str | None:
    """Return the address of an archive, and refuse one that cannot give a file for each day."""
    if address is None:
        return None
    if not is_address(address):
        raise ValueError("it must be an address, such as https://host/ais. Name files on this machine with files.")
    if fault := address_fault(address):
        raise ValueError(fault)
    parts = set(re.findall(r"(?<!\$)\{[^}]*\}", address))
    if "*" in address or (parts and not (parts - {"{Y}"} and parts <= {"{Y}", "{Y-M-D}", "{Y_M_D}"})):
        raise ValueError("write the date as {Y-M-D} or {Y_M_D} and the year as {Y}, or give only the archive's folder.")
    if "?" in address and not parts:
        raise ValueError("an address with a question mark must be that of one day's file, with {Y-M-D} for the date.")
    return address


class Tow(Section):
    """The tow that a tug is taken to have."""

    displacement_t: Number = setting(..., "The displacement of the whole tow", gt=0, le=200_000)
    loa_m: Number = setting(..., "The length of the whole tow", gt=0, le=700)
    beam_m: Number = setting(..., "The beam of the whole tow", gt=0, le=130)


class Register(TableSettings):
    """The files of the vessel register."""

    files: Files = setting(..., "The register's files, as paths or patterns relative to the study file")


class AisSettings(TableSettings):
    """The settings that turn AIS fixes into transits of known size."""

    archive: Literal["noaa", "denmark"] | None = setting(
        None,
        "AIS: a public archive to fetch the days from, in place of files. It needs a period or window_days",
    )
    archive_address: Annotated[str | None, AfterValidator(_is_archive_address)] = setting(
        None,
        "AIS: the address of a copy of the archive. It may be the address of one day's file, with {Y-M-D} or {Y_M_D} "
        "in place of the date, and {Y} in place of the year",
    )
    longest_gap_minutes: Number = setting(
        30.0,
        "AIS: the longest time between the two fixes on either side of the bridge that still counts as a transit",
        when=When.AIS,
        gt=0,
        le=1440,
    )
    top_speed_knots: Number = setting(
        50.0,
        "AIS: a move between two fixes that needs a higher speed than this is a false jump",
        when=When.AIS,
        gt=0,
        le=200,
    )
    least_speed_knots: Number = setting(
        1.0,
        "AIS: a vessel that crosses more slowly than this counts only if it then goes beyond clear_distance_m",
        when=When.AIS,
        ge=0,
    )
    clear_distance_m: Number = setting(
        100.0,
        "AIS: the distance from the bridge's line at which a vessel is well clear of the bridge",
        when=When.AIS,
        gt=0,
        le=5000,
    )
    keep_tracks_m: Number | None = setting(
        None,
        "AIS: the distance from the bridge within which whole tracks are kept, for fitting routes. searoom raises it "
        "as far as the legs need. Give more if you will add legs farther out, so that the files are read only once",
        when=When.NEVER,
        gt=0,
        le=150_000,
    )
    time_zone: Annotated[str | None, AfterValidator(_is_zone)] = setting(
        None,
        'AIS: the zone of the times that state none, and of the period\'s days, as "Asia/Seoul" or "+09:00"',
        when=When.AIS,
        otherwise="UTC",
    )
    coverage: Literal["observed", "continuous", "receiving"] = setting(
        "observed",
        "AIS: the time that counts as observed. `observed` counts the days that have a fix, without the outages of "
        "a steady feed. `continuous` counts the whole period, and suits files that are cut to a quiet waterway. "
        "`receiving` leaves out every silence of an hour or more, and suits a survey of some hours a day",
        when=When.AIS,
    )
    skip_bad_files: bool = setting(
        False,
        "AIS: whether to leave out and list a truncated or corrupt file. Otherwise such a file stops the study",
        when=When.NEVER,
        strict=True,
    )
    vessel_register: Register | None = setting(
        None, "AIS: a table of ships by IMO number or MMSI, whose values replace those from AIS"
    )
    smallest_dwt_t: Number = setting(
        1000.0,
        "AIS: a ship with a lower deadweight is too small for the force formula. It is listed, but adds nothing to AF",
        when=When.AIS,
        ge=0,
    )
    deadweight_ratio: Number = setting(
        0.9,
        "AIS: a ship's deadweight as a fraction of its estimated displacement. If the study states this, every "
        "deadweight is estimated so, and not by the fit for the ship's type",
        when=When.ESTIMATED_BY_TYPE,
        gt=0,
        le=1,
    )
    ballast_share: Number = setting(
        0.5,
        "AIS: the fraction of its passages that a cargo ship or a tanker makes in ballast, if it always reports "
        "one draught",
        when=When.STATIC_DRAUGHT,
        ge=0,
        le=1,
    )
    unknown_loa_m: Number | None = setting(
        None,
        "AIS: the length that is assumed for a ship of unknown size",
        when=When.UNKNOWN_SIZE,
        otherwise="the lengths of the known ships of its type",
        gt=0,
        le=500,
    )
    tow: Tow | None = setting(None, "AIS: the tow that is assumed for each tug that reports only its own size")
    observed_lanes: bool = setting(
        False,
        "AIS: whether each vessel keeps to the lane in which it was seen. The lanes' shares then place only the "
        "transits whose position is not known",
        when=When.NEVER,
        strict=True,
    )
    observed_speeds: bool = setting(
        False, "AIS: whether to compute AF also with each vessel at its observed speed", when=When.NEVER, strict=True
    )
    observed_tracks: bool = setting(
        False,
        "AIS: whether to compute AF also with the observed centre and spread of the tracks",
        when=When.NEVER,
        strict=True,
    )
