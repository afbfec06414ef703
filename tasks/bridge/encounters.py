"""The result of Method II as a table, with a row for each encounter of a class in a lane with a pier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.arrays import Floats, floats
from searoom.models.bridge.classes import class_reach
from searoom.models.bridge.probability import impact_zone, resistance_ratio
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.bridge.fleet import fleet_of
from searoom.tasks.bridge.piers import pier_index, pier_setting
from searoom.tasks.bridge.site import site_of


def encounters(study: BridgeStudy, lanes: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Return every factor of AF, with a row for each pier, each class and each lane that the class may use."""
    class_ids, class_numbers = np.unique(vessels["class_id"].to_numpy(), return_inverse=True)
    fleet = fleet_of(study, lanes, vessels, "class")
    means = fleet.means(class_numbers)
    risk = model.method_ii(site_of(study, lanes, means))
    risk = replace(risk, reach=class_reach(site_of(study, lanes, fleet), class_numbers))

    shape = len(study.members), len(lanes), len(class_ids)
    pier, lane, number = np.indices(shape).reshape(3, -1)
    may_use_lane = np.isnan(means.lane[number]) | (means.lane[number] == lane)
    pier, lane, number = pier[may_use_lane], lane[may_use_lane], number[may_use_lane]

    def column(values: Floats) -> Floats:
        """Return an array of the model with one value for each encounter."""
        return floats(np.broadcast_to(values, (*shape, 1))[pier, lane, number, 0])

    names, of_class = pier_index(study)[pier], classes.set_index("class_id").loc[class_ids]
    x1, x2 = impact_zone(column(risk.offset), column(risk.pier_width), means.beam_m[number])
    force_mn = column(risk.force) / 1e6
    return pd.DataFrame(
        {
            "pier": names,
            "lane": lanes["lane"].to_numpy()[lane],
            "class_id": class_ids[number],
            "vessel_type": of_class["vessel_type"].to_numpy()[number],
            "dwt_t": of_class["dwt_t"].to_numpy()[number],
            "n_per_year": column(risk.transits),
            "pa": column(risk.pa),
            "sigma_m": column(risk.sigma),
            "x1_m": x1,
            "x2_m": x2,
            "pg": column(risk.pg),
            "distance_m": column(risk.distance),
            "speed_m_s": column(risk.speed),
            "ch": column(risk.ch),
            "energy_mj": column(risk.energy) / 1e6,
            "force_mn": force_mn,
            "resistance_ratio": resistance_ratio(floats(pier_setting(study, "resistance_mn"))[pier], force_mn),
            "pc": column(risk.pc),
            "protection_factor": column(risk.protection_factor),
            "reach": column(risk.reach),
            "pf": column(risk.pf),
            "collisions_per_year": column(risk.collisions),
            "af": column(risk.af),
        }
    )
