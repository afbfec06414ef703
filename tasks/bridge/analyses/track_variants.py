"""The variants of the sensitivity analysis that move and spread the aberrant tracks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import floats
from searoom.models.bridge import track_models
from searoom.models.bridge.fleet import vessel_at_quantile
from searoom.models.bridge.plan import width_along_bridge
from searoom.studies.bridge import BridgeStudy
from searoom.studies.variants import Case
from searoom.tasks.bridge.lanes import centres_on_the_line
from searoom.tasks.bridge.piers import pier_setting
from searoom.tasks.run import Run

SHIFTS = {"inward": -0.25, "outward": 0.25}
"""The paper moves the mean track by these fractions of the lane's width."""
SPREAD_FACTORS = (0.8, 1.2)


def track_variants(run: Run[BridgeStudy], lanes: pd.DataFrame, classes: pd.DataFrame) -> Iterator[Case]:
    """Yield the variants with moved tracks, with other spreads, and with Olsen's and Inoue's distributions."""
    lanes = lanes.assign(
        centre=centres_on_the_line(lanes),
        span=width_along_bridge(lanes["width_m"], np.radians(floats(lanes["skew_deg"]))),
    ).set_index("lane")
    middle = _mid_channel(run, lanes)
    exposed = _most_exposed_position(run)
    outward = lanes["centre"].map(lambda centre: track_models.outward_sign(centre, middle, exposed))

    tracks = lanes["track_position_m"].fillna(lanes["centre"])
    for name, shift in SHIFTS.items():
        yield _case(f"tracks {name}", "Track centre", lanes, track_position_m=tracks + shift * outward * lanes["span"])
    in_lengths = lanes["sigma_loa"].fillna(1).where(lanes["sigma_m"].isna())
    for factor in SPREAD_FACTORS:
        spreads = {"sigma_m": factor * lanes["sigma_m"], "sigma_loa": factor * in_lengths}
        yield _case(f"σ × {factor}", "Track spread", lanes, **spreads)
    yield _case("Olsen", "Track model", lanes, sigma_m=_olsen_sigma(run.study, classes))
    for name, offset in track_models.INOUE_OFFSETS.items():
        means = [
            track_models.inoue_track(lane.centre, lane.span, middle, offset * outward[lane.Index])
            for lane in lanes.itertuples()
        ]
        sigmas = lanes["width_m"].map(track_models.inoue_sigma)
        yield _case(f"Inoue, {name}", "Track model", lanes, track_position_m=means, sigma_m=sigmas)


def _case(name: str, group: str, lanes: pd.DataFrame, **settings: object) -> Case:
    """Return the variant that gives the lanes these settings. A lane keeps a setting whose new value is NaN."""
    values = pd.DataFrame(settings, index=lanes.index).stack().dropna()
    return Case(name, group, {f"lanes.{lane}.{key}": round(float(value), 4) for (lane, key), value in values.items()})


def _mid_channel(run: Run[BridgeStudy], lanes: pd.DataFrame) -> float:
    """Return the position of the channel's middle in m, as the study gives it or as the lanes imply it."""
    middle = run.study.analysis.midspan_m
    if middle is None:
        middle = track_models.mid_channel(
            lanes["centre"], lanes["span"], pier_setting(run.study, "position_m").dropna()
        )
    if not (lanes["centre"] - lanes["span"]).min() <= middle <= (lanes["centre"] + lanes["span"]).max():
        run.log.warn(
            f"analysis.midspan_m, {middle:,g} m, lies well outside the lanes. The variant with tracks inward "
            "moves them toward that position."
        )
    run.log.note(f"The sensitivity analysis takes the middle of the channel to be at {middle:z,.6g} m.")
    return middle


def _most_exposed_position(run: Run[BridgeStudy]) -> float:
    """Return the position in m of the pier with the highest AF or, if no pier has any, with the most collisions."""
    piers = run.tables["piers"].frame.query("member == 'pier'").set_index("pier")
    measure = "af" if piers["af"].sum() > 0 else "collisions_per_year"
    return float(pier_setting(run.study, "position_m")[piers[measure].idxmax()])


def _olsen_sigma(study: BridgeStudy, classes: pd.DataFrame) -> float:
    """Return Olsen's σ in m, for a ship at the top of the class that holds the 95th percentile of the transits."""
    large = classes.iloc[vessel_at_quantile(classes["loa_m"], classes["n_per_year"], track_models.OLSEN_QUANTILE)]
    if large["vessel_type"] == "barge":
        return track_models.olsen_sigma(large["loa_m"])
    top_t = float(model.class_upper_bound(1000 * large["dwt_t"], *study.traffic.bands_kg)) / 1000
    return track_models.olsen_sigma(large["loa_m"], top_t / large["dwt_t"])
