"""Each pier's share of the bridge's limit."""

import numpy as np

from searoom.messages.findings import quoted
from searoom.models import bridge as model
from searoom.models.arrays import Bools, Floats, floats
from searoom.models.bridge.design import af_at_resistance, members_of_the_limit
from searoom.models.bridge.method import impacts_by_pier, is_near_a_lane
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.layout import SHARE_TOLERANCE
from searoom.studies.when import When
from searoom.tasks.bridge.piers import pier_setting
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.run import Run


def preliminary_risks(scenario: Scenario) -> Floats:
    """Return each pier's AF at the study's preliminary resistance, which is the same for all piers."""
    trial = 1e6 * (scenario.study.bridge.preliminary_resistance_mn or 0)
    return floats([af_at_resistance(collisions, force, trial) for collisions, force in impacts_by_pier(scenario.site)])


def share_the_limit(run: Run[BridgeStudy], scenario: Scenario) -> Floats:
    """Return each pier's share. A pier that is given none and is far from every lane has a share of 0."""
    bridge, piers = run.study.bridge, run.study.members
    given = floats(pier_setting(run.study, "risk_share"))
    if not np.isnan(given).any():
        return given
    is_near = is_near_a_lane(scenario.vessel_by_vessel().site)
    members = members_of_the_limit(given, is_near)
    if np.nansum(given) > 1 - SHARE_TOLERANCE:
        if (members & is_near).any():
            cause = f"the risk_share values sum to 1, which leaves nothing for {_names(run, members & is_near)}."
            raise run.refusal(cause, "piers")
        return floats(np.nan_to_num(given))
    run.log.mark_default_used(When.ALLOCATED_SHARES)
    weights = []
    if bridge.risk_allocation in ("cost", "mean"):
        costs = floats(pier_setting(run.study, "replacement_cost"))
        lacking = members & np.isnan(costs)
        if lacking.any():
            cause = f'there is no replacement_cost for {_names(run, lacking)}, and "{bridge.risk_allocation}" needs it.'
            raise run.refusal(cause, "bridge.risk_allocation")
        weights.append(costs)
    if bridge.risk_allocation in ("risk", "mean"):
        run.log.mark_default_used(When.PRELIMINARY_RISK)
        risks = preliminary_risks(scenario)
        if not risks[members].any():
            run.log.note(
                "No pier without a given share has any preliminary risk, so those piers count as equal in risk."
            )
            risks = np.ones(len(piers))
        weights.append(risks)
    return model.risk_shares(np.where(members, np.nan, np.nan_to_num(given)), *weights)


def _names(run: Run[BridgeStudy], which: Bools) -> str:
    """Return the names of some piers, for a message."""
    names = [quoted(pier.name) for pier, is_named in zip(run.study.members, which, strict=True) if is_named]
    if len(names) > 5:
        return f"{', '.join(names[:5])} and {len(names) - 5:,} more piers"
    return ", ".join(names)
