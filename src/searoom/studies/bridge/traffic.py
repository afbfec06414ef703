"""The [traffic] table of a bridge study."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from searoom.inputs.archive import ArchiveRequest
from searoom.inputs.remote import WEB, scheme_of
from searoom.studies.base import ONE_OR_MANY, Files, Number, TableSettings, setting, stale_after_days_setting
from searoom.studies.bridge.ais import AisSettings
from searoom.studies.when import When

__all__: list[str] = []


def _as_day(value: Any) -> date:
    """Return a day that is written as a TOML date or as text, and refuse anything else."""
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            pass
    if isinstance(value, datetime) or not isinstance(value, date):
        raise ValueError(f"{value} is not a day. Write it as 2023-12-31.")
    return value


Day = Annotated[date, BeforeValidator(_as_day)]


def _as_text(value: Any) -> Any:
    """Return a number as text, so that a filter may name a code such as 20 without quotes."""
    return f"{value:.15g}" if isinstance(value, int | float) and not isinstance(value, bool) else value


Wanted = Annotated[list[Annotated[str, BeforeValidator(_as_text)]], Field(min_length=1, max_length=1000), ONE_OR_MANY]

CONVERSION_KEYS = (
    "split_classes",
    "conversion",
    "dimensions",
    "measured_dimensions",
    "class_width_t",
    "large_class_from_t",
    "large_class_width_t",
    "barge_class_width_t",
    "barge_displacement_ratio",
    "observed_lanes",
    "observed_speeds",
    "observed_tracks",
)
"""The keys that act on the traffic once it is read. The others decide what is read."""

_BINNED = ("calls", "ais")
_FORMATS_OF_KEY = {
    "transits_per_row": ("calls",),
    "filter": ("classes", "calls"),
    "window_days": _BINNED,
    "stale_after_days": _BINNED,
    "split_classes": _BINNED,
    "class_width_t": _BINNED,
    "large_class_width_t": _BINNED,
    "large_class_from_t": _BINNED,
    "barge_class_width_t": _BINNED,
    **dict.fromkeys(AisSettings.model_fields.keys() - TableSettings.model_fields.keys(), ("ais",)),
}


class _AnyTraffic(TableSettings):
    """The keys that are not for AIS alone."""

    format: Literal["classes", "calls", "ais"] = setting(
        ..., "The form of the traffic: a table of classes of vessels, a list of port calls, or AIS position reports"
    )
    files: Files = setting(
        [],
        "The traffic's files, as paths or patterns relative to the study file, or as addresses. This key is needed "
        "unless archive is given",
    )
    period_start: Day | None = setting(
        None, "The first day that was observed", when=When.PERIOD, otherwise="the first date in the files"
    )
    period_end: Day | None = setting(
        None, "The last day that was observed", when=When.PERIOD, otherwise="the last date in the files"
    )
    window_days: int | None = setting(
        None,
        "The length of a rolling window. Only this many days count, ending on the day of the latest record",
        ge=1,
        le=36_500,
        strict=True,
    )
    stale_after_days: int | None = stale_after_days_setting()
    transits_per_row: Number | None = setting(
        None,
        "The number of passages under the bridge for each call, if the list does not hold both directions",
        gt=0,
        le=1000,
    )
    filter: dict[str, Wanted] = setting(
        {}, 'The values that a row must have to count, by column, as in `{ port = ["Busan", "Ulsan"] }`', max_length=20
    )
    conversion: Literal["drewry"] = setting(
        "drewry", "The table of factors that convert gross tonnage to deadweight", when=When.GROSS_TONNAGE
    )
    dimensions: Literal["incheon", "regression"] = setting(
        "incheon",
        "The fit that gives a missing length or beam: the built-in fit to Incheon's fleet, or a regression on "
        "the study's own ships",
        when=When.FITTED_DIMENSIONS,
    )
    measured_dimensions: bool = setting(
        True,
        "Whether the ships' own lengths and beams are used. If false, the fit gives every ship's length and beam",
        when=When.MEASURED_DIMENSIONS,
        strict=True,
    )
    split_classes: bool = setting(
        True,
        "Whether classes are split until they give the vessel-by-vessel result. If false, they keep their widths",
        when=When.BINNED,
        strict=True,
    )
    class_width_t: Number = setting(20_000.0, "The width of a class of ships, in deadweight", when=When.BINNED, ge=1)
    large_class_from_t: Number = setting(
        100_000.0, "The deadweight at which the wider classes of large ships begin", when=When.BINNED, gt=0
    )
    large_class_width_t: Number = setting(
        50_000.0, "The width of a class of large ships, in deadweight", when=When.BINNED, ge=1
    )
    barge_class_width_t: Number = setting(
        2_000.0, "The width of a class of barge tows, in displacement", when=When.BINNED_BARGES, ge=1
    )
    barge_displacement_ratio: Number = setting(
        1.2,
        "A tow's displacement divided by its deadweight, for a tow of which only one of the two is known",
        when=When.ESTIMATED_DISPLACEMENT,
        ge=1,
        le=5,
    )


class Traffic(AisSettings, _AnyTraffic):
    """The traffic's files, and the settings that turn them into classes of vessels."""

    @property
    def bands_kg(self) -> tuple[float, float, float]:
        """The width of a class of ships, the deadweight at which the large classes begin, and their width, all in
        kg.
        """
        return 1000 * self.class_width_t, 1000 * self.large_class_from_t, 1000 * self.large_class_width_t

    @property
    def archive_request(self) -> ArchiveRequest | None:
        """What the study asks of a public archive, if it names one."""
        if not self.archive:
            return None
        return ArchiveRequest(self.archive, self.archive_address, self.period_start, self.period_end, self.window_days)

    def _archive_conflicts(self) -> Iterator[str]:
        if not self.archive:
            if not self.files:
                yield "files is missing." + (" Give it, or name an archive." if self.format == "ais" else "")
            if self.archive_address:
                yield 'archive_address needs archive = "noaa" or "denmark".'
            return
        if self.files:
            yield "files and archive are both given. Keep one of them."
        if not (self.window_days or self.period_start or self.period_end):
            yield "an archive needs window_days, or period_start and period_end."
        if self.time_zone:
            yield "time_zone would shift the archive's times, which are in UTC. Remove it."
        if self.coverage == "continuous":
            yield 'coverage = "continuous" would count the days that are not published as observed. Remove it.'
        address = self.archive_address or ""
        if self.archive == "denmark" and scheme_of(address) in WEB and "{Y" not in address:
            yield "Denmark's files are found by listing a bucket. Give an s3:// address, or one with {Y-M-D} in it."

    def conflicts(self) -> Iterator[str]:
        yield from self._archive_conflicts()
        if (self.period_start is None) != (self.period_end is None):
            yield "give both period_start and period_end, or neither."
        elif self.period_start and self.period_end and self.period_end < self.period_start:
            yield f"period_end ({self.period_end}) is before period_start ({self.period_start})."
        if self.window_days and self.period_start:
            yield "window_days and a period are both given. Keep one of them."
        if self.least_speed_knots >= self.top_speed_knots:
            yield "least_speed_knots is not below top_speed_knots."
        for key, formats in sorted(_FORMATS_OF_KEY.items()):
            if key in self.model_fields_set and self.format not in formats:
                yield f'{key} has no effect with format = "{self.format}". Remove it.'
