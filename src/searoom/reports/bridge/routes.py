"""The section of a bridge's report on its routes."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes

from searoom.messages.findings import quoted
from searoom.reports.bridge import features
from searoom.reports.bridge.features import POWERED, Feature, Tables, risk_measure, shares_of_risk
from searoom.reports.bridge.mapping import Bounds, Map, share_colour
from searoom.reports.charts import INK, MUTED, SERIES, brief, chart
from searoom.reports.formats import Sheet, Show, Units, number
from searoom.reports.topics import Drawn
from searoom.studies.bridge import BridgeStudy

MOST_SOURCE_PLANS, MOST_LEG_NAMES, MOST_SOURCES_OF_A_PIER = 4, 12, 3
LEAST_SHARE = 0.05
"""A source gets a row of the table if it has this share of its pier's risk."""
RAREST = 1e-12
"""A pier has no row for a mechanism with fewer collisions a year than this."""
MECHANISMS = {
    "on_course": "On course",
    "missed_turn": "Missed turn",
    "drift": "Drifting",
    "coasting": "Coasting",
    "all": "All mechanisms",
}
_SUMS = ["collisions_per_year", "af", "uniform_collisions_per_year", "uniform_af"]
_RISK = (
    Show("collisions_per_year", "Collisions a year", "e"),
    Show("af", "AF a year", "e", hide_empty=True),
    Show("uniform", "Rests on the uniform share", ".0%"),
)
_RARE = (
    Show("energy_10000_years_mj", "Energy, once in 10,000 years", "3s", "mj"),
    Show("force_10000_years_mn", "Force, once in 10,000 years", "3s", "mn"),
)


def routes_section(study: BridgeStudy, tables: Tables, units: Units) -> dict[str, Any]:
    """Return the plans, tables and figures that the template of the routes shows."""
    rows = tables["route_piers"]
    totals = rows[rows["mechanism"] == "all"].reset_index(drop=True)
    measure = risk_measure(totals)
    shares = dict(zip(totals["pier"], shares_of_risk(totals), strict=True))
    riskiest = [pier for pier in sorted(shares, key=lambda pier: -shares[pier]) if shares[pier] > 1e-6]
    by_mechanism = _with_uniform(rows.groupby("mechanism", sort=False)[_SUMS].sum(skipna=False).reset_index(), measure)
    risk = "AF" if measure == "af" else "collisions"
    return {
        "risk": risk,
        "plan": draw_routes(study, tables, units, shares, f"Share of {risk}"),
        "sources": [
            Drawn(
                draw_sources(study, tables, units, pier, measure),
                f"Where the {risk} of pier {quoted(pier)} {'comes' if risk == 'AF' else 'come'} from. The pier has "
                f"{_percent(shares[pier])} of the routes' total.",
            )
            for pier in riskiest[:MOST_SOURCE_PLANS]
        ],
        "uniform_share": by_mechanism["uniform"].fillna(0).iloc[-1],
        "has_uniform": bool((tables["route_offsets"]["distribution"] == "uniform").any()),
        "sheets": {
            "beside": _beside_method_ii(tables, _with_uniform(totals, measure), units),
            "mechanisms": units.sheet(by_mechanism, [Show("words", "Mechanism"), *_RISK]),
            "piers": units.sheet(
                _with_uniform(rows[(rows["mechanism"] != "all") & (rows["collisions_per_year"] >= RAREST)], measure),
                [Show("pier", "Pier"), Show("words", "Mechanism"), *_RISK, *_RARE],
            ),
            "sources": _main_sources(tables["route_sources"], measure, units),
            "legs": _legs(tables, units),
            "stopped": _stopped(tables["route_risk"], units),
        },
    }


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.005 else "under 1%"


def _with_uniform(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return the rows with their mechanism in words, and the fraction of their risk that uniform offsets give."""
    return rows.assign(
        words=rows["mechanism"].map(MECHANISMS),
        uniform=rows[f"uniform_{measure}"] / rows[measure].where(rows[measure] > 0),
    )


def _beside_method_ii(tables: Tables, totals: pd.DataFrame, units: Units) -> Sheet:
    """Return the table with each pier's result by Method II beside its result along the routes."""
    rows = totals.merge(tables["piers"], on="pier", suffixes=("", "_method_ii"))
    shows = (
        Show("pier", "Pier"),
        Show("collisions_per_year_method_ii", "Method II: collisions", "e"),
        Show("af_method_ii", "Method II: AF", "e", hide_empty=True),
        Show("collisions_per_year", "Routes: collisions", "e"),
        Show("af", "Routes: AF", "e", hide_empty=True),
        _RISK[-1],
        *_RARE,
        Show("resistance_mn", "Resistance", ".2f", "mn", True),
    )
    return units.sheet(rows, shows)


def _main_sources(sources: pd.DataFrame, measure: str, units: Units) -> Sheet:
    """Return each pier's main pairs of a mechanism and a leg, with the stretch that gives 90% of each pair's risk."""
    sources = sources[sources[measure] > 0]
    pair = sources.groupby(["pier", "mechanism", "leg"], sort=False)[measure]
    below, whole = pair.cumsum(), pair.transform("sum")
    share = whole / sources.groupby("pier")[measure].transform("sum")
    middle = sources.assign(share=share)[(below > 0.05 * whole) & (below - sources[measure] < 0.95 * whole)]
    columns = {"share": "first", "from_m": "min", "to_m": "max", "offset_from_m": "min", "offset_to_m": "max"}
    rows = middle.groupby(["pier", "mechanism", "leg"], sort=False).agg(columns).reset_index()
    rows = rows.assign(order=pd.factorize(rows["pier"])[0], words=rows["mechanism"].map(MECHANISMS))
    rows = rows[rows["share"] >= LEAST_SHARE].sort_values(["order", "share"], ascending=[True, False], kind="stable")
    shows = (
        Show("pier", "Pier"),
        Show("words", "Mechanism"),
        Show("leg", "Leg"),
        Show("share", "Share of the pier's risk", ".0%"),
        Show("from_m", "Along the leg, from", ".0f", "m"),
        Show("to_m", "to", ".0f", "m"),
        Show("offset_from_m", "To starboard, from", ".0f", "m", True),
        Show("offset_to_m", "to", ".0f", "m", True),
    )
    return units.sheet(rows.groupby("pier").head(MOST_SOURCES_OF_A_PIER), shows)


def _legs(tables: Tables, units: Units) -> Sheet:
    """Return the table of the legs, with the distribution of each one's offsets in words."""

    def in_words(part: Any) -> str:
        if part.distribution == "normal":
            mean, sigma = (units.quantity(value, ".0f", "m") for value in (part.mean_m, part.sigma_m))
            return f"{part.share:.1%} normal, mean {mean}, σ {sigma}"
        low, high = (units.quantity(value, ".0f", "m") for value in (part.from_m, part.to_m))
        return f"{part.share:.1%} uniform, {low} to {high}"

    offsets, legs = tables["route_offsets"], tables["route_legs"]
    words = pd.Series(map(in_words, offsets.itertuples()), offsets["leg"]).groupby(level=0).agg("; ".join)
    shows = (
        Show("leg", "Leg"),
        Show("length_m", "Length", ".0f", "m"),
        Show("course_deg", "Course", ".0f", "deg"),
        Show("share", "Share of transits", ".1%"),
        Show("speed_knots", "Speed", ".1f", "knots"),
        Show("turns_at_end", "Turn at its end", "yes"),
        Show("offsets", "Offsets to starboard"),
        Show("fitted", "From AIS", hide_empty=True),
    )
    return units.sheet(
        legs.assign(offsets=legs["leg"].map(words), fitted=list(map(_from_ais, legs.itertuples()))), shows
    )


def _from_ais(leg: Any) -> str | None:
    """Return which values of a row of `route_legs` are fitted to AIS, and to how many tracks."""
    fitted = [name for name in ("share", "speed", "offsets") if getattr(leg, f"{name}_from") == "AIS"]
    return f"{', '.join(fitted)} ({number(leg.tracks, 'd')} tracks)" if fitted else None


def _stopped(risk: pd.DataFrame, units: Units) -> Sheet:
    """Return the table of the groundings, and of the collisions with dolphins."""
    others = risk[risk["obstacle_type"] != "pier"]
    rows = others.groupby(["obstacle", "obstacle_type"])["collisions_per_year"].sum().sort_values(ascending=False)
    shows = (
        Show("obstacle", "Obstacle"),
        Show("obstacle_type", "Type"),
        Show("collisions_per_year", "Ships stopped a year", "e"),
    )
    return units.sheet(rows.reset_index(), shows, 30)


def _bounds(*groups: list[Feature]) -> Bounds:
    west, south, east, north = shapely.total_bounds([feature.shape for group in groups for feature in group])
    return west, south, east, north


def _draw_legs(plan: Map, legs: list[Feature], colour: str, with_names: bool) -> None:
    """Draw each leg with an arrow on its starboard side, so that two opposite legs on one line can be told apart."""
    plan.draw([leg.shape for leg in legs], "Leg of a route", edgecolor=colour, linewidth=1.1, zorder=3.5)
    for leg in legs:
        start, end = shapely.get_coordinates(leg.shape)
        ahead = plan.point * (end - start) / math.dist(start, end)
        middle = 0.78 * start + 0.22 * end + 5 * np.array([ahead[1], -ahead[0]])
        plan.arrow(middle - 8 * ahead, middle + 8 * ahead, colour)
        if with_names and len(legs) <= MOST_LEG_NAMES:
            name = brief(leg.name, 28)
            side = math.copysign(plan.point * (2.6 * len(name) + 7), ahead[1])
            plan.label(name, middle[0] + side, middle[1], (0, -11, 11, -22, 22, -33, 33, -44, 44), colour)


@chart("Plan of the routes, with land and shoals")
def draw_routes(
    axes: Axes, study: BridgeStudy, tables: Tables, units: Units, shares: dict[str, float], heading: str
) -> None:
    """Draw all the legs and the ground. Each pier has the colour of its share of the routes' risk."""
    legs, structure = list(features.leg_features(tables)), list(features.structure_features(study, tables))
    plan = Map(axes, study, units, _bounds(legs, structure), (3.3, 6.2))
    plan.draw_structure(structure, shares, heading)
    plan.draw_ground(list(features.map_features(tables)))
    plan.name_riskiest(structure, shares, MOST_SOURCE_PLANS)
    _draw_legs(plan, legs, SERIES[0], with_names=True)
    plan.finish()


@chart("The stretches of water from which one pier's risk comes")
def draw_sources(axes: Axes, study: BridgeStudy, tables: Tables, units: Units, pier: str, measure: str) -> None:
    """Draw each stretch in the colour of its share of one pier's risk. Drifting and coasting are added together."""
    own = tables["route_sources"].query("pier == @pier")
    own = own.assign(mechanism=own["mechanism"].replace("coasting", "drift"))
    keys = ["pier", "mechanism", "leg", "from_m", "to_m", "offset_from_m", "offset_to_m"]
    own = own.groupby(keys, dropna=False)[["collisions_per_year", "af"]].sum().reset_index()
    own = own.assign(share=own[measure] / own[measure].sum()).query("share >= 0.001").sort_values("share")
    stretches = list(features.source_features(tables, own))
    structure = list(features.structure_features(study, tables))
    struck = [feature for feature in structure if feature.layer == "pier" and feature.name == pier]
    main = [stretch for stretch, share in zip(stretches, own["share"], strict=True) if share >= 0.01]
    plan = Map(axes, study, units, _bounds(main or stretches, struck), (3.3, 4.4))
    plan.add_share_key("Share of the pier's risk")
    labels = {True: "Under power", False: "After a blackout"}
    for stretch, share in zip(stretches, own["share"], strict=True):
        is_powered = stretch.values["mechanism"] in POWERED
        shape = stretch.shape.buffer(plan.point, join_style="mitre") if is_powered else stretch.shape
        outline = {"edgecolor": INK if is_powered else MUTED, "linestyle": "-" if is_powered else ":", "linewidth": 0.6}
        plan.draw([shape], labels.pop(is_powered, None), facecolor="none", zorder=2.2, **outline)
        plan.draw([shape], facecolor=share_colour(share), linewidth=0, zorder=2)
    _draw_missed_turns(plan, tables, own[(own["mechanism"] == "missed_turn") & (own["share"] >= 0.01)], struck[0])
    plan.draw_structure(structure, {each.name: 0.0 for each in study.piers}, None)
    centre = struck[0].shape.centroid
    plan.draw([centre.buffer(4 * plan.point)], "The pier", facecolor=INK, linewidth=0, zorder=7)
    plan.label(brief(pier), centre.x, centre.y, (16, -16, 28, -28))
    _draw_legs(plan, list(features.leg_features(tables)), SERIES[0], with_names=False)
    plan.draw_ground(list(features.map_features(tables)))
    plan.finish()


def _draw_missed_turns(plan: Map, tables: Tables, sources: pd.DataFrame, pier: Feature) -> None:
    """Draw the course from the end of each of these stretches to the pier, which a ship holds past the turn."""
    legs = {leg.leg: leg for leg in tables["route_legs"].itertuples()}
    courses = []
    for row in sources.itertuples():
        turn = features.place_on_leg(legs[row.leg], row.to_m, (row.offset_from_m + row.offset_to_m) / 2)
        courses.append(shapely.LineString([turn, pier.shape.centroid]))
    plan.draw(courses, "Course past a turn", edgecolor=INK, linewidth=0.8, linestyle="--", zorder=3)
