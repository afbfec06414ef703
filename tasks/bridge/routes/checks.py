"""The warnings about routes that can be given only once their collisions are known."""

import math

import numpy as np
import pandas as pd
import shapely

from searoom.messages.findings import quoted
from searoom.models.routes.network import open_ends
from searoom.models.routes.shapes import first_on_the_track
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.routes.legs import STUDY, WATERWAY
from searoom.tasks.bridge.routes.site import RouteSite
from searoom.tasks.run import Run

MOST_BEYOND_THE_ENDS = 0.25
"""Routes are too short if blackouts beyond their ends may add more than this fraction to the collisions."""


def warn_of_blocked_legs(run: Run[BridgeStudy], site: RouteSite, legs: pd.DataFrame) -> None:
    """Warn of a leg whose middle leads into an obstacle. Such a mistake shields the piers, and so looks safe."""
    for name, blocker in zip(legs["leg"], first_on_the_track(site.routes), strict=True):
        if blocker is not None:
            obstacle = site.obstacles[blocker]
            run.log.warn(
                f"routes.legs: the mean track of leg {quoted(name)} runs into {obstacle.type} {quoted(obstacle.name)}, "
                "which stops some or all of the vessels. Check the leg, the outline and the depth."
            )


def warn_of_unused_speeds(
    run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame, legs: pd.DataFrame
) -> None:
    """Warn if the vessels' own speeds overrule a leg's stated speed, or if a faster lane's speed is not used."""
    has_own = vessels["speed_knots"].notna()
    if has_own.any() and (legs["speed_from"] == STUDY).any():
        share = vessels["n_per_year"][has_own].sum() / vessels["n_per_year"].sum()
        run.log.warn(
            f"routes.legs: a leg's speed_knots does not apply to the {share:.0%} of the transits whose vessels have a "
            "speed of their own. To slow all vessels, use restrictions.speed_limits."
        )
    slower = legs[(legs["speed_from"] == WATERWAY) & (legs["speed_knots"] < lanes["transit_speed_knots"].max())]
    if len(slower) and not has_own.all():
        run.log.warn(
            f"routes.legs: leg {quoted(slower['leg'].iloc[0])} has the waterway's transit speed, although a lane is "
            "faster. The routes do not use a lane's speed. Give each leg its speed_knots."
        )


def warn_of_short_routes(run: Run[BridgeStudy], site: RouteSite, legs: pd.DataFrame, sources: pd.DataFrame) -> None:
    """Warn if the routes end where a loss of power still leads to many collisions.

    Beyond an end, the collisions for each metre of route are taken to fall with the square of the distance from the
    pier. Their sum is then the value at the end times the end's distance.
    """
    sources = sources[sources["mechanism"].isin(["drift", "coasting"])]
    outlines = {each.name: each.obstacle.outline for each in site.obstacles}
    firsts, lasts = open_ends(site.routes.legs)
    beyond = dict.fromkeys(legs["leg"], 0.0)
    for index, is_start in [*((each, True) for each in firsts), *((each, False) for each in lasts)]:
        leg, name = site.routes.legs[index], legs["leg"].iloc[index]
        own = sources[sources["leg"] == name]
        outermost = own[own["from_m"] == 0] if is_start else own[np.isclose(own["to_m"], leg.length)]
        end = shapely.Point(leg.start if is_start else leg.end)
        beyond[name] += math.fsum(
            row.collisions_per_year / (row.to_m - row.from_m) * end.distance(outlines[row.pier])
            for row in outermost.itertuples()
        )
    total = sources["collisions_per_year"].sum()
    if total and (fraction := sum(beyond.values()) / total) > MOST_BEYOND_THE_ENDS:
        run.log.warn(
            f"routes.legs: the routes end so near the bridge that blackouts beyond their ends may add some "
            f"{fraction:.0%} to the collisions without power. Unless the ships berth there, lengthen the routes, "
            f"first at leg {quoted(max(beyond, key=beyond.__getitem__))}."
        )
