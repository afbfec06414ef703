"""A bridge study as a whole."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from searoom.inputs.archive import ArchiveRequest
from searoom.messages.findings import quoted
from searoom.studies.base import Coordinate, ListTable, Number, Section, Study, list_rule, repeated_names, setting
from searoom.studies.bridge.ais import EXTRACT_KEYS
from searoom.studies.bridge.analyses import Analysis, Forecast, Incidents
from searoom.studies.bridge.caveats import TOPICS
from searoom.studies.bridge.layout import (
    MOST_PIERS,
    SHARE_TOLERANCE,
    STEEPEST_SKEW_DEG,
    Course,
    Lane,
    Pier,
    lane_share_faults,
    risk_share_faults,
)
from searoom.studies.bridge.method import FACTORS_OF_PA, Method
from searoom.studies.bridge.placing import line_between, placed, placing_faults
from searoom.studies.bridge.report import MAP_KEY, BridgeReport
from searoom.studies.bridge.restrictions import Restrictions
from searoom.studies.bridge.routes import Routes, fitting_faults, route_faults, shoal_key, track_reach
from searoom.studies.bridge.spans import MOST_SPANS, Span, span_faults
from searoom.studies.bridge.traffic import Traffic
from searoom.studies.bridge.uncertainty import Uncertainty, input_faults
from searoom.studies.when import When

if TYPE_CHECKING:
    from searoom.models.tracks.line import BridgeLine

__all__: list[str] = []

LIMITS_PER_YEAR = {"critical": 1e-4, "typical": 1e-3}
COMPASS_DEG = {"northbound": 0, "eastbound": 90, "southbound": 180, "westbound": 270}


class Bridge(Section):
    """The bridge, and the limit that it must meet."""

    importance: Literal["critical", "typical"] = setting(
        ...,
        "The bridge's class, which sets the limit on the annual frequency of collapse (AF): 1e-4 if critical, "
        "and 1e-3 if typical",
    )
    start: Coordinate | None = setting(None, "One end of the bridge's line. Positions are measured from this end")
    end: Coordinate | None = setting(
        None, "The other end of the bridge's line. The line must span all the water that vessels use"
    )
    limit_per_year: Number | None = setting(
        None, "An owner's own limit on AF, in place of the limit that importance sets", gt=0, le=1
    )
    design_speed_knots: Number | None = setting(
        None,
        "The speed at which a resistance is converted to the size of a design vessel",
        otherwise="the transit speed",
        gt=0,
        le=60,
    )
    risk_allocation: Literal["equal", "cost", "risk", "mean"] = setting(
        "equal",
        "How the piers without a risk_share divide the rest of the limit: equally, by replacement cost, by "
        "preliminary risk, or by the mean of the shares by cost and by risk",
        when=When.ALLOCATED_SHARES,
    )
    preliminary_resistance_mn: Number | None = setting(
        None,
        "The resistance that every pier is given when its preliminary risk is computed",
        when=When.PRELIMINARY_RISK,
        otherwise="none, so that every collision counts",
        gt=0,
    )

    def conflicts(self) -> Iterator[str]:
        if (self.start is None) != (self.end is None):
            yield "give both start and end, or neither."
        elif self.line and not 10 <= self.line.length <= 100_000:
            yield f"start and end are {self.line.length:,.0f} m apart. A bridge's line is from 10 m to 100 km long."

    @property
    def line(self) -> "BridgeLine | None":
        """The bridge's line on the Earth, if the study gives its ends."""
        return line_between(self.start, self.end) if self.start and self.end else None

    @property
    def limit(self) -> float:
        """The allowed annual frequency of collapse of the whole bridge."""
        return self.limit_per_year or LIMITS_PER_YEAR[self.importance]


class Waterway(Section):
    """The water that the bridge crosses."""

    region: Literal["straight", "transition", "bend"] | None = setting(
        None,
        "The part of the channel that the bridge stands in: a straight reach, the transition to a bend, or a "
        "bend. This key is needed unless aberrancy is given",
    )
    bend_angle_deg: Number | None = setting(None, "The angle through which the channel turns", ge=0, le=180)
    current_knots: Number = setting(0.0, "The speed of the current along the lanes", when=When.COMPUTED_PA, ge=0, le=20)
    cross_current_knots: Number = setting(
        0.0, "The speed of the current across the lanes", when=When.COMPUTED_PA, ge=0, le=20
    )
    density: Literal["low", "average", "high"] | None = setting(
        None, "How often vessels meet, pass or overtake near the bridge. This key is needed unless aberrancy is given"
    )
    aberrancy: Number | None = setting(
        None,
        "PA, the probability that a vessel strays from its course in one transit, in place of the formula for PA",
        gt=0,
        le=1,
    )
    barge_aberrancy: Number | None = setting(None, "PA for barge tows, if it differs from that for ships", gt=0, le=1)
    transit_speed_knots: Number = setting(..., "The typical speed of vessels in the lanes", gt=0, le=60)
    minimum_speed_knots: Number = setting(..., "The speed of a vessel that drifts far from the lane", ge=0, le=60)
    speed_distance: Literal["face", "centre"] = setting(
        "face", "The point of the pier to which the distance from the lane is measured, for the impact speed"
    )
    water_depth_m: Number | None = setting(
        None, "The depth of water at each pier that states no depth of its own", gt=0, le=1000
    )
    skew_deg: Number | None = setting(
        None,
        "The angle of the ships' course from square to the bridge, positive from +y toward +x",
        when=When.SKEW,
        otherwise="as observed in AIS, and otherwise 0",
        ge=-STEEPEST_SKEW_DEG,
        le=STEEPEST_SKEW_DEG,
    )
    inbound: Course = setting(
        "+y", "The direction of travel of the vessels that the traffic lists as inbound", when=When.INBOUND
    )

    def conflicts(self) -> Iterator[str]:
        if self.aberrancy is None:
            for key in ("region", "density"):
                if getattr(self, key) is None:
                    yield f"{key} is missing. Give it, or give aberrancy."
            if self.region in ("transition", "bend") and self.bend_angle_deg is None:
                yield f'bend_angle_deg is missing, and region = "{self.region}" needs it.'
        if self.minimum_speed_knots > self.transit_speed_knots:
            yield (
                f"minimum_speed_knots ({self.minimum_speed_knots:g}) is above "
                f"transit_speed_knots ({self.transit_speed_knots:g})."
            )


class BridgeStudy(Study):
    """A study of how often a ship brings a bridge down, by AASHTO Method II."""

    ANALYSES = (*Study.ANALYSES, "analysis", "incidents", "uncertainty", "forecast")
    CAVEATS = TOPICS
    LIST_TABLES: ClassVar = {"pier_table": ("piers", "searoom.readers.piers:pier_rows")}

    kind: Literal["bridge"] = setting(..., "The kind of study")
    report: BridgeReport = setting(BridgeReport(), "How the results are shown, the title block, and the map")
    bridge: Bridge = setting(..., "The bridge, and the limit that it must meet")
    traffic: Traffic = setting(..., "The vessels that pass the bridge")
    waterway: Waterway = setting(..., "The water that the bridge crosses")
    lanes: Annotated[list[Lane], list_rule(lambda lanes: [*repeated_names(lanes), *lane_share_faults(lanes)])] = (
        setting(..., "The navigation lanes under the bridge", min_length=1, max_length=100)
    )
    piers: Annotated[list[Pier], list_rule(lambda piers: [*repeated_names(piers), *risk_share_faults(piers)])] = (
        setting(
            ...,
            "The piers that a vessel could strike. They are not needed here if pier_table gives them",
            min_length=1,
            max_length=MOST_PIERS,
        )
    )
    pier_table: ListTable | None = setting(
        None, "Tables or GeoJSON files with a row for each pier. Their columns are the keys of a pier"
    )
    spans: Annotated[list[Span], list_rule(repeated_names)] = setting(
        [], "The spans that a high vessel could strike. They take part in AF as the piers do", max_length=MOST_SPANS
    )
    method: Method = setting(Method(), "The coefficients of Method II, for a study that departs from the usual values")
    restrictions: Restrictions = setting(Restrictions(), "Rules for the traffic. Every vessel is taken to obey them")
    routes: Routes | None = setting(
        None, "The routes to and from the bridge, for the risk from missed turns and from a loss of power"
    )
    analysis: Analysis = setting(Analysis(), "The sensitivity analysis and the remedies")
    incidents: Incidents | None = setting(None, "The waterway's own record of incidents, from which PA is estimated")
    uncertainty: Uncertainty | None = setting(None, "The inputs that are uncertain, and how they are sampled")
    forecast: Forecast | None = setting(None, "A forecast of AF for the years to come")

    @model_validator(mode="before")
    @classmethod
    def _place(cls, raw: Any) -> Any:
        return placed(raw)

    @model_validator(mode="after")
    def _keep_tracks(self) -> Self:
        """Raise `traffic.keep_tracks_m` as far as the legs need. A variant inherits it, and so shares the extracts."""
        reach = track_reach(self.routes, self.bridge.line) if self.routes else 0
        if reach <= (self.traffic.keep_tracks_m or 0):
            return self
        return self.model_copy(update={"traffic": self.traffic.model_copy(update={"keep_tracks_m": reach})})

    def conflicts(self) -> Iterator[str]:
        if self.traffic.format == "ais" and not self.bridge.line:
            yield 'bridge.start and bridge.end are missing, and format = "ais" needs them.'
        yield from placing_faults(self.bridge.line, self.lanes, self.piers)
        yield from span_faults(self.spans, self.piers)
        shares = sum(member.risk_share or 0 for member in self.members)
        if any(span.risk_share for span in self.spans) and shares > 1 + SHARE_TOLERANCE:
            yield f"the risk_share values of the piers and spans sum to {shares:.7g}. They may sum to at most 1."
        if self.routes:
            yield from route_faults(self.routes, self.bridge.line, self.piers)
            yield from fitting_faults(self.routes, self.bridge.line, self.traffic)
        for key in sorted(self.method.model_fields_set & FACTORS_OF_PA if self.waterway.aberrancy else ()):
            yield f"method.{key} has no effect, since waterway.aberrancy gives PA. Remove one of them."
        courses = {f"direction of lane {quoted(lane.name)}": lane.direction for lane in self.lanes}
        for key, course in ({"waterway.inbound": self.waterway.inbound} | courses).items():
            if course and course in COMPASS_DEG and not self.sign_of(course):
                yield f'{key} is "{course}", which runs along the bridge. Without coordinates, +y is north.'
        for lane in self.lanes:
            if lane.transit_speed_knots and lane.transit_speed_knots < self.waterway.minimum_speed_knots:
                yield f"transit_speed_knots of lane {quoted(lane.name)} is below waterway.minimum_speed_knots."
        for limit in self.restrictions.speed_limits:
            if limit.speed_knots < self.waterway.minimum_speed_knots:
                yield f"a speed limit of {limit.speed_knots:g} knots is below waterway.minimum_speed_knots."
        if unrated := next((member for member in self.members if member.resistance_mn is None), None):
            kind = "span" if isinstance(unrated, Span) else "pier"
            for key in (key for key in ("uncertainty", "forecast") if getattr(self, key)):
                yield f"[{key}] needs AF, and {kind} {quoted(unrated.name)} has no resistance_mn."
        if self.uncertainty:
            yield from input_faults(self, self.uncertainty)

    def as_it_ran(self, recorded: dict[str, Any]) -> Self:
        """Return the study as a stored run computed it.

        A manifest without `split_classes` had fixed classes and no skew. One without `ballast_share` had no passages in
        ballast, and estimated every deadweight from the hull's volume, as a study that states `deadweight_ratio` does.
        """
        keys, traffic, waterway = recorded.get("traffic", {}), self.traffic, self.waterway
        if "split_classes" not in keys and traffic.format != "classes":
            traffic = traffic.model_copy(update={"split_classes": False})
            waterway = waterway.model_copy(update={"skew_deg": 0.0})
        if "ballast_share" not in keys and traffic.format == "ais":
            traffic = traffic.model_copy(update={"ballast_share": 0.0, "deadweight_ratio": traffic.deadweight_ratio})
        return self.model_copy(update={"traffic": traffic, "waterway": waterway})

    @property
    def members(self) -> list[Pier | Span]:
        """The piers and then the spans. Every array and table over piers has the spans too, in this order."""
        return [*self.piers, *self.spans]

    def path_of(self, name: str) -> str:
        """Return the dotted path of the pier or the span that has this name."""
        return f"spans.{name}" if any(span.name == name for span in self.spans) else f"piers.{name}"

    @property
    def mean_current_knots(self) -> float:
        """The speed at which the empty barge of the minimum impact drifts."""
        if self.method.mean_current_knots is not None:
            return self.method.mean_current_knots
        return max(self.waterway.current_knots, self.waterway.minimum_speed_knots)

    @property
    def least_depth_m(self) -> float:
        """The least depth of water at a pier that can keep a vessel away. It is infinite if there is none."""
        depths = [depth for pier in self.members if (depth := self.depth_at(pier))]
        return min(depths) if depths and self.method.depth_limits_access else math.inf

    def inputs(self) -> dict[str, list[str]]:
        register = self.traffic.vessel_register
        return {
            "traffic.files": self.traffic.files,
            "traffic.vessel_register.files": register.files if register else [],
            "pier_table.files": self.pier_table.files if self.pier_table else [],
            MAP_KEY: self.report.map_files or [],
            **{shoal_key(shoal): [shoal.file] for shoal in (self.routes.shoals if self.routes else ()) if shoal.file},
        }

    def archives(self) -> dict[str, ArchiveRequest]:
        request = self.traffic.archive_request
        return {"traffic.files": request} if request else {}

    def bulk_inputs(self) -> dict[str, object]:
        if self.traffic.format != "ais":
            return {}
        return {
            "traffic.files": [self.bridge.start, self.bridge.end, *(getattr(self.traffic, k) for k in EXTRACT_KEYS)]
        }

    @property
    def design_speed_knots(self) -> float:
        """The speed at which a force is stated as a vessel."""
        return self.bridge.design_speed_knots or self.waterway.transit_speed_knots

    def lane_shares(self) -> list[float]:
        """Return each lane's share of the traffic."""
        return [1 / len(self.lanes) if lane.share is None else lane.share for lane in self.lanes]

    def sign_of(self, course: str) -> int:
        """Return 1 for a course that crosses toward +y and -1 toward -y. A course along the bridge gives 0."""
        if course in ("in", "out"):
            return self.sign_of(self.waterway.inbound) * (1 if course == "in" else -1)
        if course in ("+y", "-y"):
            return 1 if course == "+y" else -1
        line = self.bridge.line
        toward_y = math.cos(math.radians(COMPASS_DEG[course] - (line.left_bearing if line else 0)))
        return 0 if abs(toward_y) < 0.25 else int(math.copysign(1, toward_y))

    def binding_shares(self) -> list[float]:
        """Return the AF that each pier is allowed by the share that the study gives it, or NaN if it is given none."""
        return [(pier.risk_share or math.nan) * self.bridge.limit for pier in self.members]

    def depth_at(self, pier: Pier | Span) -> float | None:
        """Return the depth of water at a pier or under a span in m, if the study gives one."""
        if isinstance(pier, Span):
            return pier.water_depth_m  # The water between the piers may be deeper than the water at them.
        return self.waterway.water_depth_m if pier.water_depth_m is None else pier.water_depth_m
