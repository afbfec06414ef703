"""The stage that turns the traffic as read into vessels, lanes and classes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from searoom.store.schemas.bridge import LANES, TRAFFIC_CLASSES, VESSELS
from searoom.store.tables import conform
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.classes import first_classes, split_to_match_vessels, summarise
from searoom.tasks.bridge.dimensions import with_dimensions
from searoom.tasks.bridge.lanes import directions_of, lanes_used, lay_out_lanes
from searoom.tasks.bridge.piers import pier_index
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.shares import share_the_limit
from searoom.tasks.bridge.vessels import vessels_of
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

MOST_ENCOUNTERS = 200_000_000
"""The limit on the number of piers times lanes times different vessels."""


class ConvertedTraffic(NamedTuple):
    """The tables that the factors of AF are computed from."""

    lanes: pd.DataFrame
    vessels: pd.DataFrame
    classes: pd.DataFrame
    pier_needs: pd.DataFrame
    """The `risk_share`, `design_resistance_mn` and `af_by_vessel` of each pier, by the pier's name."""


@stage("conversion")
def conversion(run: Run[BridgeStudy], traffic: pd.DataFrame) -> ConvertedTraffic:
    """Give each vessel a tonnage and a size, find what the piers need, and choose classes that show that result."""
    study = run.study
    run.files("pier_table.files")  # This records that every table from here on rests on the table of piers.
    vessels = vessels_of(run, traffic.assign(toward=directions_of(run, traffic)))
    if study.traffic.observed_lanes:
        vessels["lane"] = lanes_used(run, vessels)
    vessels["class_id"] = first_classes(run, vessels)
    vessels = conform(VESSELS, with_dimensions(run, vessels)[VESSELS.names])
    lanes = run.add_table(LANES, lay_out_lanes(run, vessels))

    scenario = Scenario.as_judged(study, lanes, vessels)
    by_vessel = scenario.vessel_by_vessel()
    _check_size(run, by_vessel)
    shares = share_the_limit(run, scenario)
    resistances = scenario.design_resistances(shares * study.bridge.limit)
    pier_needs = pd.DataFrame(
        {"risk_share": shares, "design_resistance_mn": resistances / 1e6, "af_by_vessel": by_vessel.af},
        index=pier_index(study),
    )

    if study.traffic.format != "classes" and study.traffic.split_classes:
        vessels = vessels.assign(class_id=split_to_match_vessels(run, by_vessel, shares, resistances))
    vessels = run.add_table(VESSELS, vessels)
    classes = run.add_table(TRAFFIC_CLASSES, summarise(study, vessels))
    return ConvertedTraffic(lanes, vessels, classes, pier_needs)


def _check_size(run: Run[BridgeStudy], by_vessel: Scenario) -> None:
    """Refuse a study whose tables, or whose sum over single vessels, would be too large."""
    crossings = len(run.study.members) * len(by_vessel.lanes)
    run.check_row_limit(crossings * by_vessel.vessels["class_id"].max(), "piers times lanes times classes", "piers")
    encounters = int(np.prod(by_vessel.site.shape))
    if encounters > MOST_ENCOUNTERS:
        cause = f"piers times lanes times different vessels is {encounters:,}, and the limit is {MOST_ENCOUNTERS:,}."
        raise run.refusal(cause, "piers")
