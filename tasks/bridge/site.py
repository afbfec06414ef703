"""Building the inputs of Method II, in SI, from a study, its lanes and a fleet."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.method import given_or
from searoom.models.bridge.probability import DENSITY_FACTORS
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.layout import Pier
from searoom.studies.bridge.placing import place_of
from searoom.studies.bridge.uncertainty import SAMPLED
from searoom.tasks.bridge.fleet import Fleet
from searoom.tasks.bridge.lanes import SIGNS
from searoom.units import KNOT

Values = Mapping[str, Floats]
"""Settings by their path without the entry, such as `piers.width_m`. Each has a row for each entry (or one
row) and a column for each case (or one column). NaN stands for a setting that the study does not give."""

PA_FACTOR, COUNT_FACTOR, TONNAGE_FACTOR = "pa factor", "count factor", "tonnage factor"
"""These are the keys of three factors that only an uncertainty analysis sets to other values than 1."""


def own_values(study: BridgeStudy, lanes: pd.DataFrame) -> dict[str, Floats]:
    """Return the study's own value of each setting that an analysis may vary."""
    sections: dict[str, list[object]] = {
        "waterway": [study.waterway],
        "method": [study.method],
        "method.barge": [study.method.barge],
        "piers": [*study.piers],
        "spans": [*study.spans],
        "piers.dolphin": [pier.dolphin for pier in study.piers],
    }
    values = {f"lanes.{name}": floats(lanes[name].to_numpy())[:, None] for name in SAMPLED["lanes"].split()}
    for table, entries in sections.items():
        for name in SAMPLED[table].split():
            values[f"{table}.{name}"] = np.array([getattr(entry, name, None) for entry in entries], dtype=float)[
                :, None
            ]
    for key in ("lanes.sigma_loa", "piers.protection_factor", "spans.protection_factor"):
        values[key] = np.where(np.isnan(values[key]), 1, values[key])
    return values | dict.fromkeys((PA_FACTOR, COUNT_FACTOR, TONNAGE_FACTOR), np.ones((1, 1)))


def aberrancy_factors(study: BridgeStudy, values: Values, of_tows: bool) -> dict[str, Floats]:
    """Return PA for ships or for tows under the key `pa`. Unless the study gives PA, its five factors are there too."""
    given = values["waterway.aberrancy"]
    if of_tows:
        given = given_or(values["waterway.barge_aberrancy"], given)
    if not np.isnan(given).any():
        return {"pa": given * values[PA_FACTOR]}
    water, angle = study.waterway, np.radians(given_or(values["waterway.bend_angle_deg"], 0))
    current, cross_current = (KNOT * values[f"waterway.{name}_knots"] for name in ("current", "cross_current"))
    factors = {
        "br": values["method.barge_base_rate" if of_tows else "method.ship_base_rate"],
        "rb": given_or(values["method.location_factor"], model.location_factor(str(water.region), angle)),
        "rc": given_or(values["method.current_factor"], model.current_factor(current)),
        "rxc": given_or(values["method.cross_current_factor"], model.cross_current_factor(cross_current)),
        "rd": given_or(values["method.density_factor"], DENSITY_FACTORS[str(water.density)]),
    }
    return factors | {"pa": model.aberrancy_probability(*factors.values()) * values[PA_FACTOR]}


def site_of(study: BridgeStudy, lanes: pd.DataFrame, fleet: Fleet, values: Values | None = None) -> model.Site:
    """Return the inputs of Method II. `values` replaces the study's own values, and may hold many cases."""
    values = values or own_values(study, lanes)
    method = study.method
    coefficients = model.Coefficients(
        minimum_speed=KNOT * values["waterway.minimum_speed_knots"].ravel(),
        minimum_speed_loa=values["method.minimum_speed_loa"].ravel(),
        barge_force_factor=values["method.barge.force_factor"].ravel(),
        speed_to_face=study.waterway.speed_distance == "face",
        ship_formula=method.ship_force,
        deep_water_coefficient=method.barge.deep_water_coefficient,
        shallow_water_coefficient=method.barge.shallow_water_coefficient,
        depth_limits_access=method.depth_limits_access,
        dolphin_beam_factor=method.dolphin_beam_factor,
        dolphin_spread=math.radians(method.dolphin_spread_deg),
        barge_width=method.barge.width_m or math.nan,
        deckhouse_factor=math.nan if method.deckhouse_factor is None else method.deckhouse_factor,
        mast_factor=method.mast_factor,
    )
    piers = _piers(study, values)
    if study.spans:
        piers = piers.followed_by(_spans(study, values))
    return model.Site(piers, _lanes(lanes, values), _vessels(study, fleet, values), coefficients)


def _piers(study: BridgeStudy, values: Values) -> model.Piers:
    """Return the piers with their dolphins, each placed in plan."""
    line, piers = study.bridge.line, study.piers
    places = [place_of(line, pier) for pier in piers]

    def dolphins_of(pier: Pier, centre: tuple[float, float]) -> list[model.Dolphin]:
        dolphins = []
        for dolphin in pier.dolphins:
            x, y = np.subtract(place_of(line, dolphin), centre)
            dolphins.append(model.Dolphin(x, y, dolphin.diameter_m, 1e6 * (dolphin.resistance_mn or math.inf)))
        return dolphins

    outlines = [
        np.subtract(pier.outline_m, centre) if pier.outline_m else None
        for pier, centre in zip(piers, places, strict=True)
    ]
    dolphins = [dolphins_of(pier, centre) for pier, centre in zip(piers, places, strict=True)]
    return model.Piers(
        x=values["piers.position_m"],
        y=floats(places)[:, 1],
        width=values["piers.width_m"],
        length=np.array([pier.length_m for pier in piers], dtype=float),
        resistance=1e6 * values["piers.resistance_mn"],
        depth=given_or(values["piers.water_depth_m"], values["waterway.water_depth_m"]),
        protection_factor=values["piers.protection_factor"],
        dolphin_diameter=values["piers.dolphin.diameter_m"],
        dolphin_distance=values["piers.dolphin.distance_m"],
        dolphin_resistance=1e6 * values["piers.dolphin.resistance_mn"],
        outlines=outlines if any(pier.outline_m for pier in piers) else (),
        dolphins=dolphins if any(dolphins) else (),
    )


def _spans(study: BridgeStudy, values: Values) -> model.Piers:
    """Return the spans. The outline of each is the straight line between its ends."""
    line = study.bridge.line
    ends = floats([span.ends(line, study.piers) for span in study.spans])
    centres = ends.mean(axis=1)
    return model.Piers(
        x=centres[:, 0],
        y=centres[:, 1],
        width=np.ptp(ends[:, :, 0], axis=1),
        resistance=1e6 * values["spans.resistance_mn"],
        depth=values["spans.water_depth_m"],
        protection_factor=values["spans.protection_factor"],
        clearance=values["spans.clearance_m"],
        structure_depth=np.array([span.structure_depth_m for span in study.spans], dtype=float),
        outlines=list(ends - centres[:, None]),
    )


def _lanes(lanes: pd.DataFrame, values: Values) -> model.Lanes:
    """Return the lanes. A lane without its own speed has the waterway's."""
    return model.Lanes(
        x=values["lanes.position_m"],
        y=floats(lanes["y_m"]),
        width=values["lanes.width_m"],
        transit_speed=KNOT * given_or(values["lanes.transit_speed_knots"], values["waterway.transit_speed_knots"]),
        share=floats(lanes["share"]),
        direction=[SIGNS.get(side, 0) for side in lanes["toward"]],
        skew=np.radians(floats(lanes["skew_deg"])),
        track_x=values["lanes.track_position_m"],
        sigma=values["lanes.sigma_m"],
        sigma_loa=values["lanes.sigma_loa"],
    )


def _vessels(study: BridgeStudy, fleet: Fleet, values: Values) -> model.Vessels:
    """Return the fleet, with the PA of a ship or of a tow for each vessel."""
    aberrancy = aberrancy_factors(study, values, of_tows=False)["pa"]
    if fleet.has_pa_of_tow.any():
        of_tows = aberrancy_factors(study, values, of_tows=True)["pa"]
        aberrancy = np.where(fleet.has_pa_of_tow[:, None], of_tows, aberrancy)
    return model.Vessels(
        transits=fleet.transits[:, None] * values[COUNT_FACTOR],
        aberrancy=aberrancy,
        mass=1000 * fleet.tonnes[:, None] * values[TONNAGE_FACTOR],
        length=fleet.loa_m,
        beam=fleet.beam_m,
        is_barge=fleet.has_force_of_tow,
        draught=fleet.draught_m,
        least_draught=fleet.least_draught_m,
        speed=KNOT * fleet.speed_knots,
        speed_limit=KNOT * fleet.speed_limit_knots,
        lane=fleet.lane,
        forward_share=fleet.forward_share,
        backward_share=fleet.backward_share,
        bow_height=fleet.bow_height_m,
        deckhouse_height=fleet.deckhouse_height_m,
        air_draught=fleet.air_draught_m,
    )
