"""The flow of a bridge study."""

import pandas as pd

from searoom.flows.runtime.pipeline import Pipeline, study_flow
from searoom.reports.bridge import MEASURES, headline, report
from searoom.reports.bridge.geojson import plan_files
from searoom.reports.bridge.register import register_files
from searoom.store.schemas.bridge import BY_VARIANT
from searoom.studies.bridge import BridgeStudy
from searoom.tasks.assessment import Assessment
from searoom.tasks.bridge.ais.coverage import coverage
from searoom.tasks.bridge.ais.crossings import crossings
from searoom.tasks.bridge.ais.density import track_density
from searoom.tasks.bridge.ais.ingest import ingest_ais
from searoom.tasks.bridge.ais.observed import observed
from searoom.tasks.bridge.ais.transits import validate_ais
from searoom.tasks.bridge.analyses.forecast import forecast
from searoom.tasks.bridge.analyses.remedies import needs_remedies, remedies
from searoom.tasks.bridge.analyses.sensitivity import standard_variants
from searoom.tasks.bridge.analyses.uncertainty import local_aberrancy, uncertainty
from searoom.tasks.bridge.assessed import Assessed
from searoom.tasks.bridge.caveats import prepare_caveats
from searoom.tasks.bridge.conversion import ConvertedTraffic, conversion
from searoom.tasks.bridge.design import design, validate_results
from searoom.tasks.bridge.factors import aberrancy, frequency, geometry, impact
from searoom.tasks.bridge.intake import ingest, record_pier_table, validate
from searoom.tasks.bridge.loads import design_loads
from searoom.tasks.bridge.map_areas import map_areas
from searoom.tasks.bridge.period import is_outdated
from searoom.tasks.bridge.routes.legs import route_legs
from searoom.tasks.bridge.routes.obstacles import Obstacles, route_obstacles
from searoom.tasks.bridge.routes.risk import route_risk
from searoom.tasks.bridge.routes.tracks import RouteTracks, route_tracks
from searoom.tasks.bridge.ship_types import fleet_by_type
from searoom.tasks.caveats import try_caveats
from searoom.tasks.publish import Presenter
from searoom.tasks.run import Run
from searoom.tasks.variants import compare

__all__ = ["bridge_flow"]


def intake(run: Run[BridgeStudy]) -> tuple[pd.DataFrame, ConvertedTraffic, RouteTracks | None]:
    """Read and validate the traffic, and turn it into vessels, lanes and classes, and the tracks that routes need."""
    tracks = None
    if run.study.pier_table:
        record_pier_table(run)
    if run.study.traffic.format == "ais":
        extracts = ingest_ais(run)
        found = crossings(run, extracts)
        traffic = validate_ais(run, extracts, found, coverage(run, extracts, found))
        if run.study.routes and any(leg.needs_tracks for leg in run.study.routes.legs):
            tracks = route_tracks(run, extracts, found)
        if not run.is_trial:
            track_density(run, extracts, found)
    else:
        traffic = validate(run, ingest(run))
    return traffic, conversion(run, traffic), tracks


def lay_out_routes(
    run: Run[BridgeStudy], lanes: pd.DataFrame, tracks: RouteTracks | None = None
) -> tuple[pd.DataFrame, Obstacles]:
    """Place the legs and the obstacles in plan."""
    return route_legs(run, tracks), route_obstacles(run, lanes)


def read_everything(run: Run[BridgeStudy]) -> None:
    """Read and validate all the data of a study, as `searoom check` does."""
    _, converted, tracks = intake(run)
    if run.study.report.map_files:
        map_areas(run)
    if run.study.routes:
        lay_out_routes(run, converted.lanes, tracks)


def assess(run: Run[BridgeStudy]) -> Assessed:
    """Compute each pier's annual frequency of collapse and its design, starting from the traffic files."""
    traffic, (lanes, vessels, classes, pier_needs), tracks = intake(run)
    pa = aberrancy(run, lanes, classes)
    pg = geometry(run, lanes, vessels, classes)
    pc = impact(run, lanes, vessels, classes)
    risk = frequency(run, classes, pa, pg, pc)
    piers = validate_results(run, classes, risk, design(run, risk, pc, pier_needs))
    obstacles = None
    if run.study.routes:
        legs, obstacles = lay_out_routes(run, lanes, tracks)
        route_risk(run, lanes, vessels, legs, obstacles)
    return Assessed(traffic, lanes, vessels, classes, risk, piers, obstacles)


ASSESSMENT = Assessment(assess, headline, prepare_caveats, is_outdated)


def stages(run: Run[BridgeStudy]) -> pd.DataFrame:
    """Assess the annual frequency of a bridge's collapse under ship collision, by AASHTO Method II."""
    assessed = assess(run)
    traffic, lanes, vessels, classes, risk, piers, _ = assessed
    if run.study.traffic.format == "ais":
        observed(run, lanes, vessels, piers)
    if run.study.report.map_files:
        map_areas(run)
    design_loads(run, classes, risk, piers)
    fleet_by_type(run, lanes, vessels)
    try_caveats(run, ASSESSMENT, assessed)
    if needs_remedies(run.study, piers):
        remedies(run, traffic, lanes, vessels, piers)
    compare(run, ASSESSMENT, BY_VARIANT, standard_variants(run, lanes, vessels, classes))
    if run.study.incidents:
        local_aberrancy(run, risk)
    if run.study.uncertainty:
        uncertainty(run, lanes, vessels, classes, piers)
    if run.study.forecast:
        forecast(run, lanes, vessels)
    return piers


PIPELINE = Pipeline(
    "bridge", read_everything, stages, Presenter(headline, report, MEASURES, register_files, plan_files)
)
bridge_flow = study_flow(PIPELINE)
