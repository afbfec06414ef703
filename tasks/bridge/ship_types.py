"""The stage that sums the traffic and its risk by type of ship."""

import numpy as np
import pandas as pd

from searoom.models.bridge.streams import weighted_quantile
from searoom.store.schemas.bridge_report import FLEET
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.fleet import tonnes_of
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run
from searoom.tasks.stage import stage

NOT_STATED = "not stated"


@stage("fleet")
def fleet_by_type(run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each stated type of ship or tow, the busiest first. Its risk is summed vessel by vessel."""
    collisions, af = np.zeros((2, len(vessels)))
    for own_collisions, own_af in Scenario.as_judged(run.study, lanes, vessels).parts_by_pier():
        collisions, af = collisions + own_collisions, af + own_af
    rows = vessels[["vessel_type", "n_per_year", "size_loa_m"]].assign(
        ship_type=vessels["stated_type"].str.strip().str.lower().fillna(NOT_STATED),
        tonnes=tonnes_of(vessels),
        estimated=vessels["n_per_year"] * vessels["estimated"],
        collisions_per_year=collisions,
        af=af,
    )
    groups = rows[rows["n_per_year"] > 0].groupby(["ship_type", "vessel_type"])
    table = groups[["n_per_year", "collisions_per_year", "af"]].sum(min_count=1)
    table["median_t"] = [weighted_quantile(own["tonnes"], own["n_per_year"], 0.5) for _, own in groups]
    table["heaviest_t"] = groups["tonnes"].max()
    table["longest_m"] = groups["size_loa_m"].max()
    table["estimated_share"] = groups["estimated"].sum() / table["n_per_year"]
    return run.add_table(FLEET, table.sort_values("n_per_year", ascending=False, kind="stable").reset_index())
