"""The sensitivity analysis of Bae and Lee (section 3), as variants of any bridge."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from searoom.models import bridge as model
from searoom.models.bridge.method import transit_speed
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.method import FACTORS_OF_PA
from searoom.studies.paths import written
from searoom.studies.variants import Case
from searoom.studies.when import When
from searoom.tasks.bridge.analyses.track_variants import track_variants
from searoom.tasks.bridge.piers import pier_column, pier_index, pier_setting
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.shares import preliminary_risks
from searoom.tasks.run import Run
from searoom.units import KNOT

SPEEDS_KNOTS = (6.0, 8.0)
"""The speed limits that the paper tries."""


def standard_variants(
    run: Run[BridgeStudy], lanes: pd.DataFrame, vessels: pd.DataFrame, classes: pd.DataFrame
) -> list[Case]:
    """Return the paper's variants if the study asks for them. A factor that cannot be varied is left out, with a
    note.
    """
    if not run.study.analysis.sensitivity:
        return []
    run.log.mark_default_used(When.SENSITIVITY)
    scenario = Scenario.as_judged(run.study, lanes, vessels)
    cases = [
        *_class_widths(run),
        *_aberrancy(run),
        *track_variants(run, lanes, classes),
        *_speeds(run, scenario),
        *_shares(run, scenario),
    ]
    # The paper varies Method II, and the routes would take most of each variant's time.
    without_routes = {"routes": None} if run.study.routes else {}
    return [replace(case, settings={**case.settings, **without_routes}) for case in cases]


def _left_out(run: Run[BridgeStudy], what: str, why: str) -> None:
    """Note in the report that a factor is not varied, and why."""
    run.log.note(f"The sensitivity analysis leaves out {what}: {why}.")


def _class_widths(run: Run[BridgeStudy]) -> Iterator[Case]:
    """Yield the variants with classes of 10,000 t and of 20,000 t."""
    if run.study.traffic.format == "classes":
        _left_out(run, "the class width", "a table of classes is used as given")
        return
    for width in (10_000, 20_000):
        settings = {
            "traffic.class_width_t": width,
            "traffic.large_class_width_t": width,
        }
        yield Case(f"classes of {width:,} t", "Class width", settings)


def _aberrancy(run: Run[BridgeStudy]) -> Iterator[Case]:
    """Yield the variants with half the study's PA, and with one and a half times that PA."""
    pa = run.tables["aberrancy"].frame.set_index("vessel_type")["pa"]
    given = sorted(run.study.method.model_fields_set & FACTORS_OF_PA)
    for factor in (0.5, 1.5):
        settings: dict[str, Any] = {f"method.{key}": None for key in given}
        settings["waterway.aberrancy"] = factor * pa.get("ship", pa.iloc[0])
        if "barge" in pa:
            settings["waterway.barge_aberrancy"] = factor * pa["barge"]
        yield Case(f"PA × {factor}", "PA", settings)


def fastest_transit_knots(scenario: Scenario) -> float:
    """Return the highest speed at which any vessel transits, under the speed limits."""
    return round(float(transit_speed(scenario.site).max()) / KNOT, 9)


def _speeds(run: Run[BridgeStudy], scenario: Scenario) -> Iterator[Case]:
    """Yield the variants with a speed limit for all vessels."""
    study, fastest = run.study, fastest_transit_knots(scenario)
    speeds = list(SPEEDS_KNOTS)
    if fastest <= max(SPEEDS_KNOTS):  # The paper's limits would slow nothing, so the same fractions are tried.
        speeds = [round(fraction * fastest, 1) for fraction in (0.6, 0.8)]
    for speed in speeds:
        if speed < study.waterway.minimum_speed_knots or not speed:
            _left_out(run, f"a speed of {speed:g} knots", "it is below the minimum speed")
        else:
            yield Case(f"{speed:g} knots", "Speed", with_speed_limit(study, speed))


def with_speed_limit(study: BridgeStudy, speed: float, above: float = 0) -> dict[str, Any]:
    """Return the settings that add a speed limit in knots to the study's own, for vessels `above` a tonnage."""
    limit = {"speed_knots": speed}
    if above:
        limit["above_dwt_t"] = above
    return {"restrictions.speed_limits": [*map(written, study.restrictions.speed_limits), limit]}


def _shares(run: Run[BridgeStudy], scenario: Scenario) -> Iterator[Case]:
    """Yield the variants in which the piers divide their joint share anew. That share may be less than the whole
    limit.
    """
    own_shares = pier_column(run.study, run.tables["piers"].frame, "risk_share")
    members = own_shares > 0
    if members.sum() == 1:
        _left_out(run, "the risk shares", "there is one pier with a share. Vary its risk_share under [[variants]]")
        return
    costs = pier_setting(run.study, "replacement_cost").to_numpy()[members]
    risks, names = preliminary_risks(scenario)[members], pier_index(run.study)[members]
    ways = {"equal shares": [], "shares by cost": [costs], "shares by risk": [risks], "mean shares": [costs, risks]}
    for name, weights in ways.items():
        if not all((each > 0).all() for each in weights):
            _left_out(run, name, "a pier has no replacement_cost, or no preliminary risk")
            continue
        shares = own_shares.sum() * model.risk_shares(np.full(len(names), np.nan), *weights)
        settings = {
            f"{run.study.path_of(pier)}.risk_share": float(share) for pier, share in zip(names, shares, strict=True)
        }
        yield Case(name, "Risk shares", settings)
