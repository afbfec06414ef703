"""Trying a bridge's caveats, and raising those that can be found only once the result is known."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from searoom.data.tonnage import BLOCK_COEFFICIENTS
from searoom.messages.findings import Caveat, counted, quoted
from searoom.models import bridge as model
from searoom.models.arrays import floats
from searoom.models.bridge.design import meets
from searoom.models.bridge.method import DEPTH_MARGIN, is_near_a_lane
from searoom.models.bridge.sizes import BALLAST_DRAUGHT, DEEPEST_INLAND_TOW, LONGEST_TUG, draught_of_tow
from searoom.models.bridge.tonnage import CARGO_DISPLACEMENT, PASSENGER_DISPLACEMENT, box
from searoom.reports.formats import scientific
from searoom.studies.bridge import BridgeStudy
from searoom.studies.bridge.caveats import TOPICS
from searoom.studies.when import When
from searoom.tasks.assessment import Judgement, Reassess
from searoom.tasks.bridge.ais.caveats import observed_caveats
from searoom.tasks.bridge.ais.sizes import BY_SHAPE, STUDY_TOW
from searoom.tasks.bridge.assessed import Assessed
from searoom.tasks.bridge.piers import pier_column
from searoom.tasks.bridge.readings import (
    has_unknown_loading,
    in_ballast,
    is_noticeable,
    unchanged,
    with_columns,
    with_resized,
    with_settings,
    worst_of,
)
from searoom.tasks.bridge.routes.caveats import TOPICS as ROUTE_TOPICS
from searoom.tasks.bridge.routes.caveats import RouteCaveats
from searoom.tasks.bridge.scenario import Scenario
from searoom.tasks.bridge.span_caveats import span_caveats
from searoom.tasks.bridge.vessels import PASSENGER_TYPES
from searoom.tasks.run import Run

MODEST_CURRENTS_KNOTS = {"current_knots": 1.0, "cross_current_knots": 0.2}
"""These currents are tried where the study states none."""
_LABELS = ["row", "name", "time", "gt"]
"""No adverse reading needs these columns of `vessels`, and each reading would otherwise copy them."""
_SEAGOING = r"\b(?:atb|itb)\b|articulated|integrated|ocean|sea.?going"


def prepare_caveats(run: Run[BridgeStudy], assessed: Assessed) -> Reassess:
    """Raise the last caveats, and return the function that judges the bridge under adverse readings."""
    study = run.study
    scenario = Scenario.as_judged(study, run.table("lanes"), run.table("vessels").drop(columns=_LABELS))
    limit, binding = study.bridge.limit, study.binding_shares()
    own = float(model.utilisation(pier_column(study, run.table("piers"), "af"), limit, binding))
    finders = (
        _seagoing_tows,
        _passenger_ships,
        _shielding_draughts,
        _dolphin_resistances,
        _unstated_currents,
        _piers_out_of_reach,
    )
    for find in finders:
        run.log.warnings += find(scenario)
    run.log.warnings += span_caveats(scenario, run.table("piers"))
    run.log.warnings += _local_aberrancy(run)
    run.log.warnings += _inbound_direction(run, scenario)
    if study.traffic.format == "ais":
        run.log.warnings += observed_caveats(run, scenario)
    routes = RouteCaveats(run, scenario, assessed.obstacles) if assessed.obstacles else None
    if routes:
        run.log.warnings += routes.caveats()

    def reassess(caveats: Sequence[Caveat]) -> Judgement:
        order = [*TOPICS]
        ordered = sorted(caveats, key=lambda caveat: order.index(caveat.topic) if caveat.topic in order else -1)
        adverse = scenario
        # Several caveats of one kind, such as one for each faulty row, share one reading.
        for reading in dict.fromkeys(caveat.reading for caveat in ordered):
            adverse = reading(adverse)
        utilisation = adverse.utilisation
        if {caveat.topic for caveat in caveats} != {"class_means"}:
            # The study's own result is by classes, and may lie a little above that of its vessels.
            utilisation = max(utilisation, own)
        if routes and any(caveat.topic in ROUTE_TOPICS for caveat in caveats):
            utilisation = max(utilisation, routes.utilisation(adverse, {caveat.topic for caveat in caveats}))
        return Judgement("within" if meets(utilisation, 1) else "exceeded", utilisation)

    return reassess


def _seagoing_tows(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if some tows draw too much to be inland barges, or are not known to draw little enough."""
    study = scenario.study

    def is_seagoing(vessels: pd.DataFrame) -> "pd.Series[bool]":
        is_tow = vessels["vessel_type"] == "barge"
        if not is_tow.any():
            return is_tow
        is_deep = vessels["draught_m"] > DEEPEST_INLAND_TOW
        if study.traffic.format == "ais":
            may_be_ship = (vessels["tonnage_from"] == BY_SHAPE) & (
                vessels["stated_type"].isna() | vessels["stated_type"].isin(BLOCK_COEFFICIENTS)
            )
            return is_tow & (vessels["size_loa_m"] > LONGEST_TUG) & (is_deep | may_be_ship | _is_unsounded(vessels))
        implied = draught_of_tow(1000 * floats(vessels["displacement_t"]), vessels["loa_m"], vessels["beam_m"])
        is_named = vessels["stated_type"].str.contains(_SEAGOING, case=False)
        return is_tow & (is_deep | is_named | (vessels["draught_m"].isna() & (implied > DEEPEST_INLAND_TOW)))

    def reading(adverse: Scenario) -> Scenario:
        vessels = adverse.vessels
        deadweight = vessels["dwt_t"].fillna(vessels["displacement_t"] / study.traffic.barge_displacement_ratio)
        return with_resized(adverse, is_seagoing(vessels).to_numpy(dtype=bool), as_ship_dwt_t=deadweight)

    transits = scenario.vessels["n_per_year"][is_seagoing(scenario.vessels)].sum()
    if transits:
        yield Caveat(
            f"The formula for inland barges is used for {transits:,.4g} transits a year of tows that may be "
            "a sea-going tug and barge, or a shallow ship. It is not confirmed which formula suits such a unit.",
            topic="seagoing_tug_and_barge",
            setting="List such a unit as a ship, with its deadweight, in the traffic or the vessel register.",
            adverse="In the adverse reading each such unit strikes as a ship of its deadweight.",
            reading=worst_of(unchanged, reading),
        )


def _passenger_ships(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if the low deadweight of passenger ships may hide a risk."""

    def is_flattered(vessels: pd.DataFrame) -> "pd.Series[bool]":
        # These conversions are those of cargo ships, and give a deadweight near the displacement already.
        as_cargo = vessels["tonnage_from"].isin(["gross tonnage", "length"])
        is_named = vessels["stated_type"].str.contains(PASSENGER_TYPES, case=False).fillna(False).astype(bool)
        return (vessels["vessel_type"] == "ship") & is_named & ~as_cargo

    def reading(adverse: Scenario) -> Scenario:
        vessels = adverse.vessels
        # The box of the hull bounds the displacement of a ship whose deadweight is high for her size.
        draught = vessels["draught_m"].fillna(vessels["size_beam_m"] / 4)
        most = 0.7 * box(vessels["size_loa_m"], vessels["size_beam_m"], draught) / 1000
        deadweight = np.fmax(
            np.fmin(PASSENGER_DISPLACEMENT * vessels["dwt_t"], most) / CARGO_DISPLACEMENT, vessels["dwt_t"]
        )
        return with_resized(adverse, is_flattered(vessels).to_numpy(dtype=bool), dwt_t=deadweight)

    transits = scenario.vessels["n_per_year"][is_flattered(scenario.vessels)].sum()
    if transits and is_noticeable(reading, scenario):
        yield Caveat(
            f"Passenger ships make {transits:,.4g} transits a year. The force formula takes a ship's deadweight, and a "
            f"cruise ship weighs about {PASSENGER_DISPLACEMENT:g} times her deadweight, so her force may be too low.",
            topic="passenger_ships",
            setting="List such a ship as a cargo ship, with four fifths of her displacement as the deadweight.",
            adverse="In the adverse reading each strikes as a cargo ship of her displacement.",
            reading=reading,
        )


def _is_unsounded(vessels: pd.DataFrame) -> "pd.Series[bool]":
    """Return which tows in AIS report their own size but no draught."""
    return vessels["draught_m"].isna() & (vessels["tonnage_from"] != STUDY_TOW)


def _shielding_draughts(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if a draught keeps a vessel from a pier, and nothing says how the vessel is loaded."""
    study, vessels = scenario.study, scenario.vessels
    is_shielded = (vessels["draught_m"] > study.least_depth_m * DEPTH_MARGIN) & has_unknown_loading(vessels)
    transits = vessels["n_per_year"][is_shielded].sum()
    if not transits:
        return

    if study.traffic.format == "ais":
        reason, setting = (
            "AIS draughts are often stale.",
            "Set method.depth_limits_access = false, or check the draughts.",
        )
    else:
        reason, setting = (
            "The traffic does not say how they are loaded.",
            "Give each row a loading, or a ballast_share.",
        )
    yield Caveat(
        f"In {transits:,.4g} transits a year, a vessel draws too much to reach a pier. {reason} "
        "A ship in ballast may reach a pier that its stated draught rules out.",
        topic="shielding_draught",
        setting=setting,
        adverse="In the adverse reading each such vessel draws its ballast draught. Where none is given, a ship draws "
        f"{BALLAST_DRAUGHT['ship']:.0%} of its stated draught and a tow {BALLAST_DRAUGHT['barge']:.0%}.",
        reading=in_ballast,
    )


def _dolphin_resistances(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if a dolphin is taken to stop every vessel, however heavy."""
    names = [
        pier.name
        for pier in scenario.study.piers
        if any(dolphin and not dolphin.resistance_mn for dolphin in (pier.dolphin, *pier.dolphins))
    ]
    if not names:
        return

    def reading(adverse: Scenario) -> Scenario:
        piers = []
        for pier in adverse.study.piers:
            dolphin, *dolphins = (
                each and each.model_copy(update={"resistance_mn": each.resistance_mn or pier.resistance_mn})
                for each in (pier.dolphin, *pier.dolphins)
            )
            piers.append(pier.model_copy(update={"dolphin": dolphin, "dolphins": dolphins}))
        return replace(adverse, study=adverse.study.model_copy(update={"piers": piers}))

    where = f"pier {quoted(names[0])}" if len(names) == 1 else counted(len(names), "pier")
    yield Caveat(
        f"A dolphin at {where} has no stated resistance, and is taken to stop every vessel that meets it.",
        topic="dolphin_resistance",
        setting="Give each dolphin its resistance_mn.",
        adverse="In the adverse reading each such dolphin is no stronger than its pier.",
        reading=reading,
    )


def _unstated_currents(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if the default of no current is what lets the bridge pass."""
    water, method = scenario.study.waterway, scenario.study.method
    overridden = {"current_knots": method.current_factor, "cross_current_knots": method.cross_current_factor}
    unstated = {
        key: knots
        for key, knots in MODEST_CURRENTS_KNOTS.items()
        if key not in water.model_fields_set and not overridden[key]
    }

    def reading(adverse: Scenario) -> Scenario:
        return with_settings(adverse, "waterway", **unstated)

    if unstated and not water.aberrancy and scenario.passes and not reading(scenario).passes:
        keys = " and ".join(f"waterway.{key}" for key in unstated)
        yield Caveat(
            f"The default of no current is used for {keys}, and the bridge is near its limit.",
            topic="unstated_current",
            setting=f"Give {keys}, as 0 if there is no such current.",
            adverse=f"In the adverse reading {' and '.join(f'{key} is {v:g}' for key, v in unstated.items())}.",
            reading=reading,
        )


def _piers_out_of_reach(scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if no pier is near a lane, since a mistaken position or unit would look like a safe bridge."""
    if not is_near_a_lane(scenario.vessel_by_vessel().site)[: len(scenario.study.piers)].any():
        yield Caveat(
            "No pier is within three ship lengths of a lane, so almost no vessel reaches the bridge.",
            topic="piers_out_of_reach",
            setting="Check that the piers and the lanes are measured from the same point, in the same unit.",
        )


def _local_aberrancy(run: Run[BridgeStudy]) -> Iterator[Caveat]:
    """Yield a caveat if the waterway's own record gives a higher PA than the verdict rests on."""
    record, own = run.study.incidents, run.table("aberrancy").set_index("vessel_type")["pa"]
    if not record or record.count / record.transits <= own.min():
        return
    local = model.local_aberrancy(record.count, record.transits)[1]

    def reading(adverse: Scenario) -> Scenario:
        of_tows = max(local, own.get("barge", 0), adverse.study.waterway.barge_aberrancy or 0)
        return with_settings(adverse, "waterway", aberrancy=max(local, own.get("ship", 0)), barge_aberrancy=of_tows)

    yield Caveat(
        f"The waterway's record gives a PA of {scientific(local, 3)}, and the study uses {scientific(own.min(), 3)}.",
        topic="local_aberrancy",
        setting="To rest the verdict on the record, give waterway.aberrancy.",
        adverse="In the adverse reading no vessel has a lower PA than the record gives.",
        reading=reading,
    )


def _inbound_direction(run: Run[BridgeStudy], scenario: Scenario) -> Iterator[Caveat]:
    """Yield a caveat if the result depends on which way "in" is, and the study does not say."""
    study, traffic = scenario.study, run.table("traffic")
    rows_say_in = bool((traffic["direction"].isin(["in", "out"]) & traffic["compass"].isna()).any())
    lanes_saying_in = [lane.name for lane in study.lanes if lane.direction in ("in", "out")]
    has_sides = any(pier.dolphins for pier in study.piers) or scenario.lanes["toward"].notna().any()
    if not (has_sides and (rows_say_in or lanes_saying_in)):
        return
    run.log.mark_default_used(When.INBOUND)
    opposite = {"+y": "-y", "-y": "+y"}

    def reading(adverse: Scenario) -> Scenario:
        lanes = adverse.lanes
        toward = lanes["toward"].mask(lanes["lane"].isin(lanes_saying_in), lanes["toward"].map(opposite))
        turned = replace(adverse, lanes=lanes.assign(toward=toward))
        if rows_say_in:
            turned = with_columns(turned, toward=turned.vessels["toward"].map(opposite).astype("str"))
        try:
            return worst_of(unchanged, lambda _: turned)(adverse)
        except ValueError:
            return adverse  # The lanes cannot carry the traffic the other way round, so the default is right.

    if "inbound" not in study.waterway.model_fields_set and is_noticeable(reading, scenario):
        yield Caveat(
            "Inbound vessels are taken to travel toward +y, and the result depends on that.",
            topic="inbound_direction",
            setting="Give waterway.inbound.",
            adverse="In the adverse reading inbound vessels travel toward -y.",
            reading=reading,
        )
