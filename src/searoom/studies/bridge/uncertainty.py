"""The [uncertainty] of a bridge study."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator

from searoom.messages.findings import quoted
from searoom.studies.base import Number, Section, Whole, setting
from searoom.studies.paths import PathError, Place, places, written
from searoom.studies.when import When

__all__: list[str] = []

SAMPLED = {
    "waterway": "aberrancy barge_aberrancy bend_angle_deg current_knots cross_current_knots transit_speed_knots "
    "minimum_speed_knots water_depth_m",
    "method": "ship_base_rate barge_base_rate location_factor current_factor cross_current_factor density_factor "
    "minimum_speed_loa",
    "method.barge": "force_factor",
    "lanes": "position_m width_m track_position_m sigma_loa sigma_m transit_speed_knots",
    "piers": "position_m width_m resistance_mn water_depth_m protection_factor",
    "spans": "clearance_m resistance_mn water_depth_m protection_factor",
    "piers.dolphin": "diameter_m distance_m resistance_mn",
}
"""The settings that may have a distribution, by their table."""

_PARAMETERS = {
    "normal": ({"mean", "sd"}, {"low", "high"}),
    "lognormal": ({"median", "log_sd"}, {"low", "high"}),
    "uniform": ({"low", "high"}, set[str]()),
    "triangular": ({"low", "mode", "high"}, set[str]()),
}
"""The parameters that each distribution needs, and the parameters that it may have."""


class Uncertain(Section):
    """A setting with a distribution. The parameters are in the unit that the path ends in."""

    path: str = setting(..., "The setting's dotted path, such as `piers.*.resistance_mn`")
    distribution: Literal["normal", "lognormal", "uniform", "triangular"] = setting(
        ..., "The shape of the distribution"
    )
    mean: Number | None = setting(None, "The mean of a normal distribution")
    sd: Number | None = setting(None, "The standard deviation of a normal distribution", gt=0)
    median: Number | None = setting(None, "The median of a lognormal distribution", gt=0)
    log_sd: Number | None = setting(
        None, "The standard deviation of the natural logarithm, for a lognormal distribution", gt=0, le=5
    )
    low: Number | None = setting(None, "The lowest value. A normal or a lognormal distribution is cut off there")
    mode: Number | None = setting(None, "The most likely value of a triangular distribution")
    high: Number | None = setting(None, "The highest value. A normal or a lognormal distribution is cut off there")
    relative: bool = setting(
        False, "Whether the drawn value is a factor on the study's own value", when=When.NEVER, strict=True
    )
    independent: bool = setting(
        False,
        "For a path with `*`: whether each entry has its own draw. Otherwise one draw serves all entries",
        when=When.NEVER,
        strict=True,
    )

    def conflicts(self) -> Iterator[str]:
        needed, optional = _PARAMETERS[self.distribution]
        given = self.model_fields_set - {"path", "distribution", "relative", "independent"}
        if not needed <= given <= needed | optional:
            found = ", ".join(sorted(given)) or "nothing"
            yield f"a {self.distribution} distribution takes {', '.join(sorted(needed))}. This one has {found}."
        elif self.low is not None and self.high is not None:
            if self.low >= self.high:
                yield "low must be below high."
            elif self.mode is not None and not self.low <= self.mode <= self.high:
                yield "mode must lie from low to high."


def _power_of_two(count: int) -> int:
    """Refuse a number of samples that is not a power of two."""
    if count & (count - 1):
        raise ValueError(f"{count} is not a power of two, which Sobol indices need. Try {1 << count.bit_length()}.")
    return count


class Uncertainty(Section):
    """The inputs that are uncertain, and how they are sampled."""

    inputs: list[Uncertain] = setting([], "The settings that have a probability distribution", max_length=50)
    counting_error: bool = setting(
        True,
        "Whether each class's transits are treated as a random (Poisson) count around an unknown true rate",
        strict=True,
    )
    counted_years: Number | None = setting(
        None,
        "The number of years of counting that a table of yearly numbers rests on",
        when=When.YEARLY_COUNTS,
        otherwise="1",
        gt=0,
        le=200,
    )
    tonnage_error: Number = setting(
        0.0,
        "The uncertainty of all estimated or converted tonnages. They share one lognormal factor, and this is "
        "the standard deviation of its logarithm",
        ge=0,
        le=2,
    )
    local_aberrancy: bool = setting(
        True, "Whether PA is drawn from the record in [incidents]", when=When.INCIDENTS, strict=True
    )
    samples: Whole = setting(16_384, "The number of samples for the percentiles of AF", ge=100, le=2_000_000)
    index_samples: Annotated[Whole, AfterValidator(_power_of_two)] = setting(
        2048, "The number of samples for each Sobol index. It must be a power of two", ge=128, le=262_144
    )
    seed: Whole = setting(0, "The seed of the scrambled Sobol sequence from which the samples are drawn", ge=0)


def family_of(place: Place) -> tuple[str, int]:
    """Return a setting's path without its entry, such as `piers.width_m`, and the number of that entry from 0."""
    family = ".".join([*(step for step in place.at if isinstance(step, str)), place.name])
    return family, next((step for step in place.at if isinstance(step, int)), 0)


def places_of(study: Section, uncertain: Uncertain) -> list[Place]:
    """Return the settings that a distribution applies to."""
    found = list(places(type(study), written(study), uncertain.path))
    table, _, name = family_of(found[0])[0].rpartition(".")
    if name not in SAMPLED.get(table, "").split():
        others = (
            f"Of {table}, these can: {SAMPLED[table].replace(' ', ', ')}." if table in SAMPLED else "Use a variant."
        )
        raise PathError(f"{name} cannot have a distribution. {others}")
    if uncertain.relative and name.endswith("position_m"):
        raise PathError("a position has no scale, so it cannot be relative. Give the distribution in metres.")
    return found


def input_faults(study: Section, uncertainty: Uncertainty) -> Iterator[str]:
    """Yield a fault for each path that leads to no setting that can be sampled, or to the same setting as another
    path.
    """
    seen: set[tuple[str, int]] = set()
    for number, uncertain in enumerate(uncertainty.inputs, 1):
        opening = f"uncertainty.inputs[{number}], at the path {quoted(uncertain.path, 200)}:"
        try:
            own = set(map(family_of, places_of(study, uncertain)))
        except PathError as error:
            yield f"{opening} {error}"
            continue
        if own & seen:
            yield f"{opening} that setting has a distribution already."
        seen |= own
