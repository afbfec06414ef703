"""The stage that turns the collisions along the routes into tables: by class, by pier, and by stretch of water."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from searoom.models import routes as model
from searoom.models.arrays import Floats, floats
from searoom.models.routes.frequencies import Collisions
from searoom.models.routes.shapes import offsets_toward
from searoom.models.routes.unpowered import RUNS
from searoom.store.schemas.routes import ROUTE_OFFSETS, ROUTE_PIERS, ROUTE_RISK, ROUTE_SOURCES
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.routes.checks import warn_of_blocked_legs, warn_of_short_routes, warn_of_unused_speeds
from searoom.tasks.bridge.routes.obstacles import Obstacles
from searoom.tasks.bridge.routes.site import Impacts, RouteSite
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT

RARE_PER_YEAR = 1e-4
"""The energy and the force are given for impacts of this frequency, which is once in 10,000 years."""
MOST_ENCOUNTERS = 20_000_000
"""The limit on the number of legs times obstacles times different vessels."""
MOST_IMPACTS = 30_000_000
"""The limit on the number of legs times different vessels times speeds of impact, which decides the memory."""
ALL = "all"
_SUMS = ["collisions_per_year", "af", "uniform_collisions_per_year", "uniform_af"]


@stage("routes")
def route_risk(
    run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame, legs: pd.DataFrame, obstacles: Obstacles
) -> pd.DataFrame:
    """Return the `route_piers` table, and add the tables `route_risk` and `route_sources`."""
    site = RouteSite(Scenario(run.study, lanes, vessels), legs, run.table(ROUTE_OFFSETS.name), obstacles)
    pairs = len(legs) * len(obstacles.each)
    if (encounters := pairs * len(site.class_ids)) > MOST_ENCOUNTERS:
        cause = f"legs times obstacles times different vessels is {encounters:,}, and the limit is {MOST_ENCOUNTERS:,}."
        raise run.refusal(cause, "routes")
    speeds = max(len(np.unique(floats(site.routes.ships.speed)[:, 0])), RUNS if site.routes.coasting else 1)
    if (impacts_in_all := len(legs) * len(site.class_ids) * speeds) > MOST_IMPACTS:
        cause = (
            f"legs times different vessels times speeds of impact is {impacts_in_all:,}, and the limit is "
            f"{MOST_IMPACTS:,}. Use fewer legs, or round the vessels' speeds and sizes."
        )
        raise run.refusal(cause, "routes")
    rows = len(_mechanisms(site)) * pairs * vessels["class_id"].nunique()
    run.check_row_limit(rows, "mechanisms times legs times obstacles times classes", "routes")

    by_class, sources, levels = [], list[dict[str, Any]](), dict[tuple[str, str], tuple[float, float]]()
    for index, of_obstacle in groupby(site.collisions(), key=lambda pair: pair[0].obstacle):
        named, found = obstacles.each[index], list(of_obstacle)
        for each, impacts in found:
            labels = {"mechanism": each.mechanism, "leg": legs["leg"].iloc[each.leg]}
            by_class.append(
                _by_class(site, each, impacts) | labels | {"obstacle": named.name, "obstacle_type": named.type}
            )
            if impacts:
                sources += (labels | {"pier": named.name} | row for row in _stretches(site, each, impacts))
        if named.type == "pier":
            levels |= {
                (named.name, mechanism): _rare_impact(found, mechanism) for mechanism in (*_mechanisms(site), ALL)
            }
    risk = run.add_table(ROUTE_RISK, _joined(by_class))
    warn_of_short_routes(run, site, legs, run.add_table(ROUTE_SOURCES, pd.DataFrame(sources)))
    warn_of_blocked_legs(run, site, legs)
    warn_of_unused_speeds(run, lanes, vessels, legs)
    return run.add_table(ROUTE_PIERS, _by_pier(site, risk, levels))


def _mechanisms(site: RouteSite) -> list[str]:
    """Return the mechanisms that the study asks for."""
    is_asked = {"drift": site.routes.drift, "coasting": site.routes.coasting}
    return [mechanism for mechanism in model.MECHANISMS if is_asked.get(mechanism, True)]


def _by_class(site: RouteSite, found: Collisions, impacts: Impacts | None) -> dict[str, Any]:
    """Return the columns of `route_risk` for each class that has collisions. The sums are over single vessels."""
    share = impacts.share if impacts else 1.0
    frequency, uniform = share * found.frequency, share * found.uniform_frequency
    collisions = np.bincount(site.class_ids, frequency.sum(axis=1))
    classes = np.flatnonzero(collisions > 0)

    def total(values: Floats) -> Floats:
        return floats(np.bincount(site.class_ids, values.sum(axis=1))[classes])

    collisions, unknown = collisions[classes], np.full(len(classes), np.nan)
    af = total(frequency * impacts.pc) if impacts else unknown
    return {
        "class_id": classes,
        "collisions_per_year": collisions,
        "speed_knots": total(frequency * found.speed) / collisions / KNOT,
        "energy_mj": total(frequency * impacts.energy) / collisions / 1e6 if impacts else unknown,
        "force_mn": total(frequency * impacts.force) / collisions / 1e6 if impacts else unknown,
        "pc": af / collisions,
        "af": af,
        "uniform_collisions_per_year": total(uniform),
        "uniform_af": total(uniform * impacts.pc) if impacts else unknown,
    }


def _joined(parts: list[dict[str, Any]]) -> pd.DataFrame:
    """Return one table from parts in which a column holds an array, or one value for all the part's rows."""
    if not parts:
        return pd.DataFrame()
    sizes = [len(part["class_id"]) for part in parts]
    columns = {
        name: np.repeat([part[name] for part in parts], sizes)
        if isinstance(first, str)
        else np.concatenate([part[name] for part in parts])
        for name, first in parts[0].items()
    }
    return pd.DataFrame(columns)


def _stretches(site: RouteSite, found: Collisions, impacts: Impacts) -> Iterator[dict[str, Any]]:
    """Yield a row of `route_sources` for each stretch of a leg from which collisions with a pier come."""
    leg, outline = site.routes.legs[found.leg], site.routes.obstacles[found.obstacle].outline
    collisions, af = found.by_stretch(impacts.share), found.by_stretch(impacts.share * impacts.pc)
    band = {}
    if found.mechanism in ("on_course", "missed_turn"):
        low, high = offsets_toward(outline, leg, float(floats(site.routes.ships.beam).max()))
        band = {"offset_from_m": low, "offset_to_m": high}
    ends = np.linspace(0, leg.length, len(collisions) + 1)
    for index in np.flatnonzero(collisions > 0):
        yield band | {
            "from_m": ends[index],
            "to_m": ends[index + 1],
            "collisions_per_year": collisions[index],
            "af": af[index],
        }


def _rare_impact(found: list[tuple[Collisions, Impacts | None]], mechanism: str) -> tuple[float, float]:
    """Return the energy in MJ and the force in MN that a mechanism's impacts on a pier reach once in 10,000 years."""
    own = [(at.share * each.frequency, at) for each, at in found if at and mechanism in (each.mechanism, ALL)]
    if sum(frequency.sum() for frequency, _ in own) < RARE_PER_YEAR:
        return np.nan, np.nan
    frequencies = np.concatenate([frequency[frequency > 0] for frequency, _ in own])
    energies = np.concatenate([at.energy[frequency > 0] for frequency, at in own])
    forces = np.concatenate([at.force[frequency > 0] for frequency, at in own])
    energy, force = (model.level_exceeded(frequencies, each, RARE_PER_YEAR) for each in (energies, forces))
    return energy / 1e6, force / 1e6


def _by_pier(site: RouteSite, risk: pd.DataFrame, levels: dict[tuple[str, str], tuple[float, float]]) -> pd.DataFrame:
    """Return the `route_piers` table. A pier that no ship meets has rows too."""
    piers = site.study.piers
    index = pd.MultiIndex.from_product(
        [[pier.name for pier in piers], [*_mechanisms(site), ALL]], names=["pier", "mechanism"]
    )
    of_piers = risk[risk["obstacle_type"] == "pier"].rename(columns={"obstacle": "pier"})
    both = pd.concat([of_piers, of_piers.assign(mechanism=ALL)])
    table = both.groupby(["pier", "mechanism"])[_SUMS].sum().reindex(index, fill_value=0.0).reset_index()
    table.loc[table["pier"].isin([pier.name for pier in piers if not pier.resistance_mn]), ["af", "uniform_af"]] = (
        np.nan
    )
    rare = floats([levels.get(key, (np.nan, np.nan)) for key in index])
    return table.assign(energy_10000_years_mj=rare[:, 0], force_10000_years_mn=rare[:, 1])
