"""The sea areas of a stability study."""

from collections.abc import Iterator
from typing import Literal

from searoom.data.stability import AREAS
from searoom.messages.findings import quoted, suggestion
from searoom.studies.base import Coordinate, Files, Name, Number, TableSettings, setting, stale_after_days_setting

__all__: list[str] = []

Method = Literal["naval", "solas"]


class Area(TableSettings):
    """A sea area, whose wave heights are built in, stated in the study, or read from files."""

    name: Name = setting(..., f"The area's name. These names have built-in figures: {', '.join(AREAS)}")
    p_calm: Number | None = setting(
        None, "The probability that the significant wave height is at most 8 ft (2.44 m)", ge=0, le=1
    )
    hs99_m: Number | None = setting(None, "The significant wave height that is exceeded 1% of the time", gt=0, le=30)
    files: Files | None = setting(
        None, "Files of wave heights: NDBC buoy text, tables of records, NetCDF, or scatter diagrams"
    )
    format: Literal["records", "scatter"] | None = setting(
        None, "Whether a table holds records or a scatter diagram. Give it only if the header does not show this"
    )
    bins: Literal["centre", "lower", "upper"] | None = setting(
        None,
        "Whether a single height in a scatter diagram is the centre, the lower limit or the upper limit of "
        "its bin. Give it only if the heights do not show this",
    )
    variable: str | None = setting(
        None, "For NetCDF: the variable that holds the significant wave height, if its name is unusual"
    )
    location: Coordinate | None = setting(
        None, "For NetCDF: read only the grid cell nearest to this place. Otherwise all cells are pooled"
    )
    good_flags: list[int | Name] | None = setting(
        None,
        "The values of the quality flag whose records count. Give them only if the file does not show which are good",
        min_length=1,
        max_length=100,
    )
    keep_constant_runs: bool = setting(
        False, "Whether long runs of zeros or of one height are true, and not a dead sensor or land", strict=True
    )
    stale_after_days: int | None = stale_after_days_setting()

    @property
    def built_in(self) -> tuple[float | None, float | None]:
        """`p_calm` and `hs99_m` as the paper gives them for an area of this name. Either may be None."""
        return AREAS.get("-".join(self.name.lower().replace("_", " ").split()), (None, None))

    @property
    def figures(self) -> tuple[float | None, float | None]:
        """`p_calm` and `hs99_m` as the study states them, or else as the paper gives them."""
        p_calm, hs99 = self.built_in
        return (p_calm if self.p_calm is None else self.p_calm), (hs99 if self.hs99_m is None else self.hs99_m)

    def conflicts(self) -> Iterator[str]:
        given = self.model_fields_set - {"name"}
        if self.files:
            for key in sorted(given & {"p_calm", "hs99_m"}):
                yield f"{key} and files are both given. Keep one of them."
            return
        for key in sorted(given - {"p_calm", "hs99_m"}):
            yield f"{key} has no effect without files."
        p_calm, hs99 = self.figures
        if p_calm is None:
            hint = suggestion(self.name, AREAS)
            yield f"{quoted(self.name)} is not a built-in area.{hint} Give files, or both p_calm and hs99_m."
        elif hs99 is None and self.built_in[0]:
            yield "hs99_m is missing, and the paper gives none for this area."
        elif hs99 is None:
            yield "hs99_m is missing."
        elif (hs99 < 2.4384 and p_calm < 0.99) or (hs99 > 2.4385 and p_calm > 0.99):
            yield f"p_calm = {p_calm:g} and hs99_m = {hs99:g} contradict each other, since 8 ft is 2.44 m."
