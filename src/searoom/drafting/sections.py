"""The sections of a drafted study. Each is a function that turns the findings into tables of commented keys."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from searoom.drafting.document import MARK, Key, Table, to_judge
from searoom.drafting.lanes import SPEED_QUANTILE, FoundLane, high_speed
from searoom.drafting.routes import FoundRoutes, route_tables
from searoom.drafting.survey import Survey
from searoom.messages.findings import counted
from searoom.tasks.bridge.readings import USUAL_TOW

__all__: list[str] = []

SAFE_CURRENT_KNOTS = 3
SAFE_CROSS_CURRENT_KNOTS = 0.5
SAFE_BEND_DEG = 45
SAFE_SPEED_KNOTS = 14
"""These values are on the safe side for most sites. The template data/examples/bridge has the same ones."""
FASTER_LANE_KNOTS = 1
"""A lane gets a speed of its own if its traffic is at least this much faster than all the traffic."""
MOST_SILENT = 0.05
"""If long silences take more than this fraction of the days, files are probably missing."""


@dataclass(frozen=True)
class Findings:
    """Everything that a draft is written from."""

    survey: Survey
    lanes: list[FoundLane]
    doubts: list[str]
    given: dict[str, dict[str, Any]]
    """The keys that the user gave, by their table, with paths that are relative to the study's folder."""
    routes: FoundRoutes | None = None
    """The routes, if the user asked for them."""

    def given_keys(self, table: str) -> list[Key]:
        """Return the keys that the user gave for one table."""
        return [Key(name, value) for name, value in self.given[table].items()]

    @property
    def speed_knots(self) -> float:
        """The transit speed of the waterway."""
        return high_speed(self.survey.transits) or SAFE_SPEED_KNOTS


def head(findings: Findings) -> Iterator[Table]:
    """Yield the opening comment, with the doubts, and the keys at the top of the file."""
    comment = (
        f"searoom drafted this study from {counted(len(findings.survey.transits), 'transit')} in AIS. It runs as it "
        f"is. Each value that is marked {MARK} needs an engineer's judgement, and is on the safe side for most sites. "
        "Put in the value for your site, and then delete the mark."
    )
    comment += "".join(f"\n\nCHECK: {doubt}" for doubt in findings.doubts)
    description = "A draft. The settings that need an engineer's judgement have not been reviewed."
    advice = "The report prints this description. Replace it when you have settled the other marks."
    yield Table("", [Key("kind", "bridge"), to_judge("description", description, advice)], comment)


def bridge(findings: Findings) -> Iterator[Table]:
    """Yield the table of the bridge's importance and its line."""
    ends, line = findings.given["bridge"], findings.survey.run.study.bridge.line
    assert line
    keys = [
        to_judge("importance", "critical", '"critical" allows 1e-4 collapses a year, and "typical" allows 1e-3.'),
        Key("start", ends["start"], f"The line is {line.length:,.0f} m long. Positions are distances from its start."),
        Key("end", ends["end"]),
    ]
    yield Table("bridge", keys)


def traffic(findings: Findings) -> Iterator[Table]:
    """Yield the table of the AIS files and the time that they cover, and a tow if tugs report none."""
    survey, given = findings.survey, findings.given["traffic"]
    found = [_coverage(survey)]
    if given.keys().isdisjoint({"period_start", "window_days"}):
        first, last = (day.date() for day in survey.days["date"].iloc[[0, -1]])
        comment = "The first and the last day in the files. Change or delete these two keys if you add files."
        found += [Key("period_start", first, comment), Key("period_end", last)]
    if len(findings.lanes) > len({lane.direction for lane in findings.lanes}):
        comment = "Each vessel keeps to the lane in which AIS shows it. The lanes' shares place only the others."
        found.append(Key("observed_lanes", True, comment))
    yield Table("traffic", [*findings.given_keys("traffic"), *(key for key in found if key.name not in given)])
    if survey.has_caveat("tug_without_tow") and "tow" not in given:
        comment = "Some tugs report only their own size. Each gets this tow, which is six loaded hopper barges."
        size = [Key(name, USUAL_TOW[name]) for name in ("loa_m", "beam_m")]
        yield Table("traffic.tow", [to_judge("displacement_t", USUAL_TOW["displacement_t"], comment), *size])


def _coverage(survey: Survey) -> Key:
    """Return the key that says which days count as observed."""
    days, empty = len(survey.days), int((survey.days["fixes"] == 0).sum())
    silent = survey.days_of_long_silences
    if survey.holds_only_crossings and silent <= MOST_SILENT * days:
        comment = "The files hold only crossings. A day with no fix is then a quiet day, and counts as observed."
        return Key("coverage", "continuous", comment)
    if not empty:
        return Key("coverage", "observed", "Every day has fixes. Outages of the feed do not count as observed.")
    comment = f"There is no fix on {empty:,} of the {days:,} days. Those days do not count, which raises the traffic."
    if survey.holds_only_crossings:
        comment += f" The files hold only crossings, but {silent:,} days lie in silences that are too long for chance."
    return to_judge("coverage", "observed", f'{comment} If no file is missing, set "continuous".')


def piers(findings: Findings) -> Iterator[Table]:
    """Yield the table that names the file of piers."""
    all_piers = findings.survey.run.study.piers
    comment = f"The table has {counted(len(all_piers), 'pier')}."
    if unrated := sum(pier.resistance_mn is None for pier in all_piers):
        comment += (
            f" No resistance is given for {unrated:,}. Such a pier gets a design resistance, but no AF. "
            "For a verdict, fill in the column resistance_mn or resistance_kip."
        )
    yield Table("pier_table", findings.given_keys("pier_table"), comment)


def waterway(findings: Findings) -> Iterator[Table]:
    """Yield the table of the channel, the currents and the speeds."""
    speeds = findings.survey.transits["observed_speed_knots"]
    if high_speed(findings.survey.transits):
        comment = (
            f"In AIS, {SPEED_QUANTILE:.0%} of the tonnage passes at this speed or less. "
            f"The median speed of the transits is {speeds.median():.1f} knots."
        )
        speed = Key("transit_speed_knots", findings.speed_knots, comment)
    else:
        speed = to_judge("transit_speed_knots", findings.speed_knots, "The typical speed. The files show none.")
    keys = [
        to_judge("region", "bend", 'The reach in which the bridge stands: "straight", "transition" or "bend".'),
        to_judge("bend_angle_deg", SAFE_BEND_DEG, "The channel turns through this angle. A straight reach needs none."),
        to_judge("density", "high", 'How often vessels meet or overtake near the bridge: "low", "average" or "high".'),
        to_judge("current_knots", SAFE_CURRENT_KNOTS, "The current along the channel."),
        to_judge("cross_current_knots", SAFE_CROSS_CURRENT_KNOTS, "The current across the channel."),
        speed,
        to_judge(
            "minimum_speed_knots",
            min(SAFE_CURRENT_KNOTS, findings.speed_knots),
            "The speed of a drifting vessel. It is at least the yearly mean current.",
        ),
    ]
    yield Table("waterway", keys)


def lanes(findings: Findings) -> Iterator[Table]:
    """Yield an entry for each lane."""
    for lane in findings.lanes:
        width = (
            f"The hulls of 95% of the transits keep within {lane.used_width_m:,.0f} m. Vessels have their full speed "
            "inside a lane, so this width reaches at least to the nearest pier. Take the channel's edge from a chart."
        )
        keys = [
            Key("name", lane.name),
            Key("direction", lane.direction),
            Key("position_m", lane.position_m),
            to_judge("width_m", lane.width_m, width),
            Key("share", lane.share),
        ]
        if lane.skew_deg is not None:
            keys.append(Key("skew_deg", lane.skew_deg))
        if (speed := high_speed(lane.transits) or 0) >= findings.speed_knots + FASTER_LANE_KNOTS:
            keys.append(Key("transit_speed_knots", speed, "The vessels in this lane are faster than the others."))
        comment = (
            f"The position and the skew are the medians of {counted(len(lane.transits), 'transit')}. "
            f"The median vessel has {lane.transits['tonnes'].median():,.0f} t."
        )
        yield Table("lanes", keys, comment, is_entry=True)


def routes(findings: Findings) -> Iterator[Table]:
    """Yield the tables of the routes, if any were found."""
    if findings.routes and findings.routes.legs:
        drift_knots = min(SAFE_CURRENT_KNOTS, findings.speed_knots)
        yield from route_tables(findings.survey, findings.lanes, findings.routes, drift_knots)


SECTIONS: tuple[Callable[[Findings], Iterator[Table]], ...] = (head, bridge, traffic, piers, waterway, lanes, routes)
"""The sections in the order of the study file."""


def summary(findings: Findings) -> list[str]:
    """Return a few sentences that say what was found."""
    survey = findings.survey
    first, last = (day.date() for day in survey.days["date"].iloc[[0, -1]])
    lines = [f"{counted(len(survey.transits), 'transit')} from {first} to {last}."]
    if survey.holds_only_crossings:
        lines.append("The files hold only crossings.")
    lines.append(f"The transit speed is {findings.speed_knots:g} knots.")
    for lane in findings.lanes:
        skew = "" if lane.skew_deg is None else f", at a skew of {lane.skew_deg:z.0f}°"
        lines.append(f"Lane {lane.name} is at {lane.position_m:,.0f} m{skew}, with {lane.share:.1%} of the traffic.")
    if findings.routes and findings.routes.legs:
        length = sum(each.leg.length for each in findings.routes.legs)
        lines.append(f"The routes have {counted(len(findings.routes.legs), 'leg')}, of {length / 1000:.1f} km in all.")
    if unrated := sum(pier.resistance_mn is None for pier in survey.run.study.piers):
        lines.append(
            f"No resistance is given for {counted(unrated, 'pier')}. A run gives the resistance that each needs."
        )
    return lines
