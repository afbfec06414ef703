"""The stage that states the loads for the design of each pier."""

import numpy as np
import pandas as pd

from searoom.messages.findings import counted, quoted
from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge import loads
from searoom.models.bridge.tonnage import CARGO_DISPLACEMENT
from searoom.store.schemas.bridge_report import DESIGN_LOADS
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.run import Run
from searoom.tasks.stage import stage
from searoom.units import KNOT


@stage("loads")
def design_loads(run: Run[BridgeStudy], classes: pd.DataFrame, risk: pd.DataFrame, piers: pd.DataFrame) -> pd.DataFrame:
    """Return each pier's design force along and across the channel, and its design ship's energy and bow damage."""
    study = run.study
    table = piers.set_index("pier").loc[[pier.name for pier in study.piers]]
    depths = pd.Series([study.depth_at(pier) for pier in study.piers], table.index, dtype=float)
    table["minimum_impact_mn"] = _minimum_impacts(study, floats(depths)) / 1e6
    table["along_channel_mn"] = table[["design_resistance_mn", "minimum_impact_mn"]].max(axis=1)
    table["across_channel_mn"] = loads.ACROSS_THE_CHANNEL * table["along_channel_mn"]
    table["governed_by"] = np.where(table["minimum_impact_mn"] > table["design_resistance_mn"], "minimum impact", "AF")

    deadweight = table["design_vessel_dwt_t"].where(table["design_vessel_dwt_t"] > 0)
    table["displacement_t"] = CARGO_DISPLACEMENT * deadweight
    table["ch"] = _highest_coefficients(study, classes, risk, depths).where(deadweight.notna())
    energy = model.barge_energy(1000 * table["displacement_t"], study.design_speed_knots * KNOT, table["ch"])
    table["energy_mj"] = energy / 1e6
    table["bow_damage_m"] = loads.bow_damage(energy, 1e6 * table["design_resistance_mn"].where(deadweight.notna()))

    weak = table.index[table["resistance_mn"] < table["minimum_impact_mn"]]
    if len(weak):
        which = (
            f"pier {quoted(weak[0])}" if len(weak) == 1 else f"{counted(len(weak), 'pier')}, such as {quoted(weak[0])},"
        )
        run.log.warn(
            f"the resistance of {which} is below the minimum impact, which is that of a drifting empty barge. "
            "The verdict rests on AF alone."
        )
    return run.add_table(DESIGN_LOADS, table.reset_index()[DESIGN_LOADS.names])


def _coefficient(study: BridgeStudy, depth: Floats, draught: Floats | float) -> Floats:
    """Return CH by the study's settings."""
    barge = study.method.barge
    return model.hydrodynamic_coefficient(depth, draught, barge.deep_water_coefficient, barge.shallow_water_coefficient)


def _minimum_impacts(study: BridgeStudy, depths: Floats) -> Floats:
    """Return the minimum impact in N at each pier. It is 0 where even an empty barge does not float."""
    force = loads.minimum_impact(
        study.mean_current_knots * KNOT, _coefficient(study, depths, loads.EMPTY_BARGE_DRAUGHT)
    )
    return np.where(study.method.depth_limits_access & (depths < loads.EMPTY_BARGE_DRAUGHT), 0, force)


def _highest_coefficients(
    study: BridgeStudy, classes: pd.DataFrame, risk: pd.DataFrame, depths: "pd.Series[float]"
) -> "pd.Series[float]":
    """Return for each pier the highest CH among the ships that strike it. A design ship has no draught of her own."""
    ships = risk[(risk["vessel_type"] == "ship") & (risk["collisions_per_year"] > 0) & risk["pier"].isin(depths.index)]
    draughts = ships["class_id"].map(classes.set_index("class_id")["draught_m"])
    ch = _coefficient(study, floats(ships["pier"].map(depths)), floats(draughts))
    return pd.Series(ch, ships["pier"]).groupby(level=0).max().reindex(depths.index)
